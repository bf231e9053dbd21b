"""One fluid and one set of observations: from a plan of what to vary to the best values."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...compiled import Vector
from ...equilibrium.solver import Solver
from ...errors import InputError
from ...fluid import Fluid
from ...models.adjustment import keys, parameter, with_parameters
from ...models.cubic import Cubic
from ...models.cubic.alphas import ALPHAS, fitted_form
from ...models.cubic.pure_fits import rough_slope
from . import search
from .observations import Observation, TieLine
from .variables import Plan, Variable

_SIGNIFICANCE = 0.01
_FINER_THAN_DATA = 0.01
"""A fit whose deviations are this share of the usual scatter has nothing left to gain."""
_TYPICAL_SLOPE = 0.8


class Solution(NamedTuple):
    variables: list[Variable]
    values: Vector
    errors: Vector
    is_converged: bool


class Regression:
    def __init__(self, fluid: Fluid, data: Sequence[Observation]) -> None:
        self._fluid, self._data = fluid, data
        self._kinds = [reading.quantity.name for one in data for reading in one.readings]

    def solve(self, plan: Plan) -> Solution:
        variables = plan.needed
        if not variables:
            return Solution([], np.zeros(0), np.zeros(0), True)
        if len(self._kinds) < len(variables):
            raise InputError(
                f"{len(self._kinds)} measured values cannot fix {len(variables)} parameters, "
                f"{', '.join(map(str, variables))}. Give more points, or name fewer in `vary`."
            )
        best, options = self._search(variables, []), list(plan.optional)
        while better := self._best_addition(variables, best, options):
            best, group = better
            variables = variables + options.pop(group)

        deviations, exact = self._deviations(variables), self._deviations(variables, is_exact=True)
        if not np.allclose(deviations(best.values), exact(best.values), equal_nan=True):
            # A second liquid, most likely. What counts is what the fluid will really give.
            deviations, best = exact, search.settle(exact, variables, best.values)
        errors = search.standard_errors(deviations, variables, best.values, self._kinds)
        return Solution(variables, best.values, errors, best.is_converged)

    def _search(self, variables: list[Variable], known: Iterable[float]) -> search.Optimum:
        """`known` are good values of the first variables."""
        start = [*known]
        start += [parameter(self._fluid, v.name, v.key)[0] for v in variables[len(start) :]]
        rough = None
        if any(isinstance(one, TieLine) for one in self._data):
            rough = self._each(variables, lambda one, solver: one.rough_deviations(solver))
        starts = [np.array(start), *self._alpha_starts(variables, start)]
        deviations = self._deviations(variables)
        if len(variables) > 1 and all(np.count_nonzero(one.z) == 1 for one in self._data):
            # A pure component's parameters have one valley, and these starts lie in it.
            optima = (search.settle(deviations, variables, start) for start in starts)
            return min(optima, key=lambda optimum: optimum.cost)
        return search.search(deviations, rough, variables, starts)

    def _best_addition(
        self, variables: list[Variable], best: search.Optimum, options: list[list[Variable]]
    ) -> tuple[search.Optimum, int] | None:
        """The optional group that passes the F-test best, if any does."""
        from scipy.special import fdtrc

        passed = []
        for place, group in enumerate(options):
            freedom = len(self._kinds) - len(variables) - len(group)
            if group and freedom > 1 and best.cost > len(self._kinds) * _FINER_THAN_DATA**2:
                trial = self._search(variables + group, best.values)
                gain = max(best.cost - trial.cost, 0) / len(group)
                chance = fdtrc(len(group), freedom, gain * freedom / max(trial.cost, 1e-30))
                if chance < _SIGNIFICANCE:
                    passed.append((trial, place))
        return min(passed, key=lambda both: both[0].cost, default=None)

    def _alpha_starts(self, variables: list[Variable], present: list[float]) -> list[Vector]:
        """An alpha function's parameters may lie in a narrow valley; its unknowns do not."""
        model = self._fluid.model
        if not isinstance(model, Cubic):
            return []
        alpha = ALPHAS[fitted_form(str(model.alpha))]
        n, deviations = len(alpha.parameters), self._deviations(variables)
        if tuple(variable.name for variable in variables[:n]) != alpha.parameters:
            return []

        def values(unknowns: Vector) -> Vector:
            return np.array([*alpha.from_unknowns(unknowns[:n]), *unknowns[n:]])

        slope = _slope(self._fluid, variables[0].key, self._data)
        start = np.array([*alpha.start(slope), *present[n:]], dtype=float)
        unknowns = [variable._replace(usual=(0.0, 1.0)) for variable in variables]
        return [values(search.settle(lambda u: deviations(values(u)), unknowns, start).values)]

    def _deviations(self, variables: list[Variable], is_exact: bool = False) -> search.Deviations:
        return self._each(variables, lambda one, solver: one.deviations(solver, is_exact))

    def _each(
        self, variables: list[Variable], ask: Callable[[Observation, Solver], list[float]]
    ) -> search.Deviations:
        names = [(variable.name, variable.key) for variable in variables]
        size = sum(len(ask(one, self._fluid._solver)) for one in self._data)

        def deviations(values: Vector) -> Vector:
            try:
                trial = with_parameters(self._fluid, dict(zip(names, values.tolist(), strict=True)))
            except InputError:  # The model refuses these values.
                return np.full(size, math.nan)
            found = np.array([value for one in self._data for value in ask(one, trial._solver)])
            return np.where(np.abs(found) < 1e100, found, math.nan)

        return deviations


def with_own_alpha(fluid: Fluid, name: str, data: Sequence[Observation]) -> Fluid:
    """A component without a vapor pressure has a generalized alpha, until it is given its own."""
    model = fluid.model
    if not isinstance(model, Cubic):
        return fluid
    alpha = ALPHAS[str(model.alpha)]
    if not alpha.parameters or keys(fluid, alpha.parameters[0], [name]):
        return fluid
    fits = (
        model.fit_alpha if isinstance(model.fit_alpha, Mapping) else dict.fromkeys(model.fit_alpha)
    )
    row = tuple(alpha.from_unknowns(np.array(alpha.start(_slope(fluid, name, data)))))
    return Fluid(fluid.components, replace(model, fit_alpha={**fits, name: row}))


def _slope(fluid: Fluid, name: str, data: Sequence[Observation]) -> float:
    """A rough one of the alpha function, from the coldest vapor pressure."""
    component, coldest = fluid.components[fluid.index(name)], min(data, key=lambda one: one.T)
    Tc, Pc = (component.require(constant, "an alpha function") for constant in ("Tc", "Pc"))
    if not coldest.P or Tc <= coldest.T or np.count_nonzero(coldest.z) > 1:
        return _TYPICAL_SLOPE
    return min(max(rough_slope(coldest.T / Tc, coldest.P / Pc), 0.1), 3.0)

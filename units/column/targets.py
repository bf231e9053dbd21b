"""Turn a `Column` and its feeds into a `Problem`."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...thermo.compiled import Vector
from ...thermo.fluid import Fluid
from ...thermo.models.contract import VAPOR
from ...thermo.quantities import MASS_FLOW
from ..stream import Stream
from .cascade import (
    DRAWN_LIQUID,
    DRAWN_VAPOR,
    FREE_DUTY,
    HEAT,
    ONWARD_LIQUID,
    ONWARD_VAPOR,
    SUBCOOLED,
    TEMPERATURE,
)
from .problem import Problem, Target, Term, adiabatic_cascade
from .reading import label, rate_and_dimension

if TYPE_CHECKING:
    from .column import Column

DRAW_KINDS = {"vapor_draws": DRAWN_VAPOR, "liquid_draws": DRAWN_LIQUID}
RATES = ("reflux_rate", "distillate_rate", "bottoms_rate")
COMPOSITIONS = ("distillate_purity", "bottoms_purity", "distillate_recovery", "bottoms_recovery")
SPECIFICATIONS = (
    *("reflux_ratio", "boilup_ratio", *RATES, "distillate_to_feed", "bottoms_to_feed"),
    *("condenser_duty", "reboiler_duty", *COMPOSITIONS, "stage_T"),
)


def weights_of(names: str, fluid: Fluid) -> Vector:
    """1 for each component in "ethane + propane", and 0 for the rest."""
    weights = np.zeros(len(fluid.components))
    weights[[fluid.index(name.strip()) for name in names.split(" + ")]] = 1.0
    return weights


def column_problem(column: Column, feeds: Sequence[tuple[int, Stream]]) -> Problem:
    problem = adiabatic_cascade(feeds, column._pressures(), VAPOR)
    cascade = problem.cascade
    for j, duty in (column.stage_duties or {}).items():
        cascade.setting[j - 1] = duty
    if column.reboiler:
        cascade.closure[-1] = FREE_DUTY
    if column.condenser:
        cascade.closure[0] = SUBCOOLED if column.subcooling or column.condenser_T else FREE_DUTY
        cascade.setting[0] = column.condenser_T or 0.0
    if column.efficiency is not None:
        _set_efficiencies(column, problem)

    fractions = (column.light_reflux_fraction, column.heavy_reflux_fraction)
    light, heavy = (None if fraction is None else 1 - fraction for fraction in fractions)
    problem = dataclasses.replace(
        problem,
        has_condenser=bool(column.condenser),
        has_reboiler=bool(column.reboiler),
        draws=[
            _rate(label(name, j), j - 1, DRAW_KINDS[name], rate, problem)
            for j, name, rate in column._side_draws()
            if rate_and_dimension(rate)[0]
        ],
        distillate_kind=DRAWN_LIQUID if column.condenser in ("total", "decanter") else DRAWN_VAPOR,
        decanted=(light, heavy),
        subcooling=column.subcooling or 0.0,
    )
    targets = [_target(*given, column.purity_basis, problem) for given in column._given()]
    return dataclasses.replace(problem, targets=targets)


def _set_efficiencies(column: Column, problem: Problem) -> None:
    cascade = problem.cascade
    if isinstance(column.efficiency, Mapping):
        cascade.efficiency[[j - 1 for j in column.efficiency]] = list(column.efficiency.values())
    else:
        trays = slice(bool(column.condenser), column.stages - column.reboiler)
        cascade.efficiency[trays] = column.efficiency
    for j, stream in problem.entering:
        if vapor := stream.state.vapor:
            cascade.feed_vapor[j] += stream.flow * vapor.fraction * vapor.x[problem.present]
    if not cascade.feed_vapor[-1].any():  # No vapor enters, so none can slip through.
        cascade.efficiency[-1] = 1.0


def _rate(name: str, stage: int, kind: int, rate: float | str, problem: Problem) -> Target:
    (number, dimension), weights = rate_and_dimension(rate), np.ones(len(problem.present))
    if dimension is MASS_FLOW:
        weights = problem.fluid.molar_masses[problem.present]
    return Target(name, [Term(stage, kind, weights)], [], math.log(number), "flow", dimension.SI)


def _target(name: str, key: Any, value: Any, purity_basis: str, problem: Problem) -> Target:
    ones, last = np.ones(len(problem.present)), problem.stages - 1
    top, bottom = problem.of_top(), Term(last, DRAWN_LIQUID, ones)
    reflux, boilup = problem.of_top(ONWARD_LIQUID), Term(last, ONWARD_VAPOR, ones)
    subject, _, aspect = name.partition("_")
    term = {"distillate": top, "bottoms": bottom, "reflux": reflux, "boilup": boilup}.get(subject)
    if name == "stage_T":
        T = Term(key - 1, TEMPERATURE, ones)
        return Target(label(name, key), [T], [], math.log(value), "T", "K")
    if term is None:
        heat = Term(0 if subject == "condenser" else last, HEAT, ones / abs(value))
        return Target(name, [heat], [], math.copysign(1.0, value), "duty", "W")
    if aspect == "rate":
        return _rate(name, term.stage, term.kind, value, problem)
    if aspect == "ratio":
        return Target(name, [term], [top if term is reflux else bottom], math.log(value), "flow")
    if aspect == "to_feed":
        share = term._replace(weights=ones / problem.feed.sum())
        return Target(name, [share], [], math.log(value), "flow")

    chosen = weights_of(key, problem.fluid)[problem.present]
    if aspect == "recovery":
        products = [top, bottom, *(draw.above[0] for draw in problem.draws)]
        above = term._replace(weights=chosen)
        below = [other._replace(weights=chosen) for other in products if other[:2] != term[:2]]
    else:
        basis = problem.fluid.molar_masses[problem.present] if purity_basis == "mass" else ones
        above = term._replace(weights=chosen * basis)
        below = [term._replace(weights=(1 - chosen) * basis)]
    return Target(label(name, key), [above], below, math.log(value / (1 - value)), "fraction")

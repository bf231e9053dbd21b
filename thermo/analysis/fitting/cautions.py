"""What a user must hear about a fitted fluid: above all, of a liquid split that is not real."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from ...compiled import Matrix
from ...constants import ATMOSPHERE, T_REFERENCE
from ...equilibrium.solver import Solver
from ...models.activity.sources import known_miscibility, should_split
from ...models.notes import listed
from . import equilibria
from .observations import Observation, Saturation, TieLine

_FRACTIONS = 1 / (1 + np.exp(np.sinh(np.linspace(-2.4, 2.4, 49))))
_POOR = 5.0
"""A root mean square deviation of this many times the scatter of good data."""
_REMEDY = "try Wilson, which cannot split a liquid, or another model or mixing rule"


def of_points(data: Sequence[Observation], deviations: Sequence[list[float]]) -> Iterator[str]:
    lost = [one for one, own in zip(data, deviations, strict=True) if np.isnan(own).any()]
    for source in dict.fromkeys(one.source for one in lost):
        rows = [str(one.row) for one in lost if one.source == source]
        yield (
            f"The model has no such state as that of {source}, row{'s' * (len(rows) > 1)} "
            f"{listed(rows)}: it may lie past the model's critical point, or where the model has "
            f"one liquid. The statistics leave out {len(rows)} of the {len(data)} points."
        )
    found = np.concatenate(deviations)
    if np.nanmean(found**2) > _POOR**2:
        worst = max(zip(data, deviations, strict=True), key=lambda b: np.nansum(np.square(b[1])))[0]
        yield (
            f"The model follows the data poorly, and worst in {worst.source}, row {worst.row}. "
            "Check the values, their units and which component they are of; or try another model."
        )


def of_splits(solver: Solver, places: Sequence[int], data: Sequence[Observation]) -> Iterator[str]:
    """For each pair that the data do not show to split, at their temperatures and at 25 °C."""
    temperatures = [one.T for one in data]
    # The pair that a tie line shows to split is the one that its liquids differ most in.
    steps = (one.liquids[0] - one.liquids[1] for one in data if isinstance(one, TieLine))
    shown = [{int(step.argmax()), int(step.argmin())} for step in steps]
    for i, j in itertools.combinations(places, 2):
        if {i, j} in shown:
            continue
        pair = solver.components[i], solver.components[j]
        names, is_miscible = f"{pair[0].name}/{pair[1].name}", known_miscibility(pair)
        tried = dict.fromkeys(np.linspace(min(temperatures), max(temperatures), 4).tolist())
        gaps = [(T, gap) for T in tried if (gap := _gap(solver, i, j, T)) is not None]
        if gaps and (any(_is_split(solver, one) for one in data) or not should_split(pair)):
            T, gap = gaps[0]
            yield (
                f"The model splits {names} into two liquids at {T:.1f} K, with "
                f"{min(gap[:, i]):.3g} and {max(gap[:, i]):.3g} of {pair[0].name}, and the data do "
                "not show that. If the split is real, add measurements of it; if it is a false "
                f"split, {_REMEDY}."
            )
        elif is_miscible and _gap(solver, i, j, T_REFERENCE) is not None:
            yield f"The model has a false liquid split for {names} at 25 °C; {_REMEDY}."
        elif is_miscible is False and _gap(solver, i, j, T_REFERENCE) is None:
            yield (
                f"The model misses the liquid split of {names} at 25 °C. If that matters, add "
                "measurements of it, and fit NRTL or UNIQUAC."
            )


def _gap(solver: Solver, i: int, j: int, T: float) -> Matrix | None:
    """Two liquids that a pair forms at T, just above a bubble point."""
    for x in _FRACTIONS:
        z = np.zeros(len(solver.components))
        z[[i, j]] = x, 1 - x
        near = T, float(equilibria.vapor_pressures(solver, T) @ z)
        bubble = equilibria.saturated(solver, z, equilibria.bubble_at(T), near, is_exact=False)
        if bubble and not bubble.is_stable:
            P = max(1.2 * bubble.P, ATMOSPHERE)
            if (liquids := equilibria.two_liquids(solver, z, T, P)) is not None:
                return liquids
    return None


def _is_split(solver: Solver, one: Observation) -> bool:
    """Whether the model splits a liquid that was measured as one."""
    if not isinstance(one, Saturation) or one.spec.value:
        return False
    P = equilibria.liquid_pressure(solver, one.z, one.T, 1.2 * (one.P or 0.0))
    return equilibria.two_liquids(solver, one.z, one.T, P) is not None

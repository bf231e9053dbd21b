"""Bubble points, dew points and states of given vapor fraction.

The compiled solver finds the ordinary ones. For the rest, the isotherm or isobar is scanned for
every change of phase; and where a window may be too thin for that, the traced lines show where
to look. Every point has been tested for stability.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..compiled import Matrix, Vector
from ..errors import InputError, suggest
from . import record as slot
from .absence import explain_absence
from .coexistence import LN_P, LN_T
from .outline import Outline
from .points import Point
from .scan import Change, Scan
from .search import Specification
from .solver import NO_START, Solver, describe
from .status import STABLE
from .vapor_fraction import NO_GLIDE
from .water import water_position

_MOST_PHASES = 5
_SAME_POINT, _NEARLY_SAME = 1e-6, 1e-3
_BRANCHES, _LIQUIDS = ("upper", "lower"), ("aqueous", "organic")


class _Candidate(NamedTuple):
    record: Vector
    is_ordinary: bool


def flash_to_vapor_fraction(
    solver: Solver, z: Vector, spec: Specification, max_phases: int
) -> Vector:
    if max_phases < 2:
        raise InputError("A vapor fraction needs a vapor and a liquid. Raise max_phases to 2.")
    record = solver.run(z, spec, max_phases, NO_START)
    if record[slot.STATUS] == STABLE:
        return record
    scan, outline = Scan(solver, z, spec, max_phases), Outline(solver, z, spec.value)
    changes = chain(_changes(solver, z, spec, scan, outline), scan.finer_changes())
    points = scan.vapor_fraction_points(changes)
    candidates = (_Candidate(p.record, _growth(p, spec) > -NO_GLIDE) for p in points)
    found = _choose(chain(candidates, _nearly_critical(outline, spec)), spec, None)
    if found is None:
        reason = explain_absence(spec, scan, outline)
        raise InputError(f"No state has {describe(spec)}: {reason}")
    if found[slot.COUNT] > max_phases:
        raise InputError(
            f"The state with {describe(spec)} has more than {max_phases} phases. Raise max_phases."
        )
    return _polished(found, spec, outline, len(z))


def saturation_point(
    solver: Solver, z: Vector, spec: Specification, branch: str | None, liquid: str | None = None
) -> Vector:
    """The bubble point if `spec.value` is 0, and the dew point if it is 1."""
    if branch is liquid is None:
        record = solver.run(z, spec, 2, NO_START)
        if record[slot.STATUS] == STABLE:
            return record
    _check_option("branch", branch, _BRANCHES)
    _check_option("liquid", liquid, _LIQUIDS)
    water = water_position(solver.components, z)
    if liquid == "aqueous" and water is None:
        raise InputError(
            'There is no water in z, so no aqueous liquid. Leave out liquid="aqueous".'
        )

    def kind(row: Vector) -> str:
        return "aqueous" if water is not None and row[slot.COMPOSITION + water] > 0.5 else "organic"

    scan, outline = Scan(solver, z, spec, _MOST_PHASES), Outline(solver, z)
    points = scan.boundaries(_changes(solver, z, spec, scan, outline))
    candidates = _saturated(points, spec, solver.model.Tc, kind, liquid)
    if liquid != "aqueous":
        candidates = chain(candidates, _nearly_critical(outline, spec))
    found = _choose(candidates, spec, branch)
    if found is None:
        name = f"{liquid or ''} {'dew' if spec.value else 'bubble'} point".strip()
        where = f"T = {spec.T:.6g} K" if spec.T else f"P = {spec.P:.6g} Pa"
        reason = explain_absence(spec, scan, outline, liquid)
        raise InputError(f"There is no {name} at {where}: {reason}")
    return _polished(found, spec, outline, len(z))


def _polished(record: Vector, spec: Specification, outline: Outline, components: int) -> Vector:
    known, unknown = (slot.TEMPERATURE, slot.PRESSURE)[:: 1 if spec.T else -1]
    x = slot.phase_rows(record, components)[:, slot.COMPOSITION :]
    if len(x) == 2 and np.count_nonzero(x[0]) > 1 and np.abs(x[0] - x[1]).max() < _NEARLY_SAME:
        # Newton's method is nearly singular here, and interpolation along the line is more exact.
        for interpolated in outline.beside_critical(spec):
            if math.isclose(interpolated[unknown], record[unknown], rel_tol=_NEARLY_SAME):
                record = interpolated
    record[known] = spec.T or spec.P  # exactly, not by its logarithm
    return record


def _check_option(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value is not None and not (isinstance(value, str) and value in choices):
        raise InputError(f"{name} = {value!r} is not known. {suggest(value, choices)}")


def _changes(
    solver: Solver, z: Vector, spec: Specification, scan: Scan, outline: Outline
) -> Iterator[Change]:
    """The changes of phase, those that are cheapest to find first. Some come twice."""
    yield from scan.changes()
    known, unknown = (LN_T, LN_P) if spec.T else (LN_P, LN_T)
    for node in outline.crossings(spec):
        rows = slot.phase_rows(node.record, len(z))
        yield Change(node.variables[unknown], rows, [int(rows[:, slot.FRACTION].argmin())])
    water = water_position(solver.components, z)
    if water is not None and z[water] < 1:
        # Beside free water, the other liquid's window closes about where the dry feed's does.
        dry = np.where(np.arange(len(z)) == water, 0.0, z)
        tip = Outline(solver, dry / dry.sum(), spec.value).highest(known)
        if tip and abs(tip.variables[known] - math.log(spec.T or spec.P)) < 0.05:
            yield from scan.changes(tip.variables[unknown] + np.linspace(-0.1, 0.1, 101))


def _nearly_critical(outline: Outline, spec: Specification) -> Iterator[_Candidate]:
    for record in outline.beside_critical(spec):
        yield _Candidate(record, is_ordinary=False)


def _saturated(
    points: Iterable[Point],
    spec: Specification,
    Tc: Vector,
    kind: Callable[[Vector], str],
    liquid: str | None,
) -> Iterator[_Candidate]:
    """The boundaries that are the bubble or dew points asked for."""
    for point in points:
        rows = slot.phase_rows(point.record, len(Tc))
        incipient = int(rows[:, slot.FRACTION].argmin())
        growth = _growth(point, spec)
        labeled = [int(k) for k in np.flatnonzero(rows[:, slot.IS_VAPOR])]
        for vapor in labeled + _dense_gas(rows, point.record[slot.TEMPERATURE], Tc):
            others = [kind(row) for k, row in enumerate(rows) if k not in (vapor, incipient)]
            if spec.value:
                is_first = kind(rows[incipient]) == liquid and liquid not in others
                is_wanted = vapor != incipient and (is_first if liquid else not others)
            elif labeled:
                is_wanted = vapor == incipient
            else:
                # Where a liquid splits into two dense phases as it expands, it is said to bubble,
                # whichever of them is the new one.
                is_wanted = (vapor == incipient or not others) and (growth > 0 or not spec.T)
            if is_wanted:
                is_ordinary = vapor in labeled and (-growth if spec.value else growth) > -NO_GLIDE
                yield _Candidate(_with_vapor(point.record, len(Tc), vapor), is_ordinary)
                break


def _dense_gas(rows: Matrix, T: float, Tc: Vector) -> list[int]:
    """The most volatile phase, if it is mostly supercritical components.

    A compressed gas, such as CO2 over an oil, can be as dense as a liquid and be labeled one. At a
    saturation point it still plays the part of the vapor.
    """
    x = rows[:, slot.COMPOSITION :]
    volatile = int((x @ Tc).argmin())
    return [volatile] if x[volatile] @ (Tc < T) > 0.5 else []


def _with_vapor(record: Vector, components: int, vapor: int) -> Vector:
    rows = slot.phase_rows(record, components)
    rows[:, slot.IS_VAPOR] = np.arange(len(rows)) == vapor
    record[slot.VAPOR_FRACTION] = rows[vapor, slot.FRACTION]
    return record


def _growth(point: Point, spec: Specification) -> float:
    """Positive if the first phase grows on heating or on expansion."""
    return float(-point.sensitivity[0, LN_P] if spec.T else point.sensitivity[0, LN_T])


def _choose(
    candidates: Iterable[_Candidate], spec: Specification, branch: str | None
) -> Vector | None:
    """The one on this branch. With no branch, the first ordinary one, or else the first.

    The branches are the two points nearest the vapor side. Any more belong to another region, as
    where a dense fluid splits again at a very high pressure.
    """
    unknown = slot.PRESSURE if spec.T else slot.TEMPERATURE
    found: dict[float, Vector] = {}
    for record, is_ordinary in candidates:
        if is_ordinary and branch is None:
            return record
        if not any(math.isclose(record[unknown], seen, rel_tol=_SAME_POINT) for seen in found):
            found[record[unknown]] = record
    pair = sorted(found, reverse=not spec.T)[:2]
    if not pair:
        return None
    return found[pair[0] if branch is None else max(pair) if branch == "upper" else min(pair)]

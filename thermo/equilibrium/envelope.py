"""The P-T phase envelope of a feed."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from ..compiled import Vector
from ..errors import ConvergenceError, InputError, warn
from ..frozen import FrozenDict
from ..quantities import FRACTION, to_si
from ..state import read_only
from .coexistence import LN_P, LN_T
from .continuation import HIGHEST_P, Node
from .critical import Conditions, conditions_of
from .outline import Outline, joined
from .quality_lines import QualityCurve
from .search import VAPOR_FRACTION, Specification
from .solver import Solver

_LOW_SHARE = 0.1
"""Of the highest pressure."""
_ISOTHERMS = (0.9, 0.7, 0.98)
"""Shares of the highest temperature."""


@dataclass(frozen=True, eq=False, repr=False)
class Line:
    """Points at which one vapor and one liquid coexist, in order along the line."""

    T: Vector
    P: Vector
    vapor_fraction: Vector
    """1 on a dew line and 0 on a bubble line."""
    stable: Any
    """False at the points that are not real states, because a further phase forms."""

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self.T)} points>"


@dataclass(frozen=True, eq=False, repr=False)
class Envelope(Line):
    """Up the dew line from low pressure, through the critical point and down the bubble line."""

    critical_points: tuple[Conditions, ...]
    cricondenbar: Conditions | None
    """The point of highest pressure; None if the line is still rising where it ends."""
    cricondentherm: Conditions | None
    """The point of highest temperature, likewise."""
    other_lines: tuple[Line, ...]
    """Dew and bubble lines that do not join this one, such as the water dew line of a wet gas."""
    quality_lines: FrozenDict[float, Line]
    """By vapor fraction."""
    notes: tuple[str, ...]
    """Where the line is open, is cut short or is not the true boundary."""

    def plot(self, ax: Any = None, *, units: str | Mapping[str, str] = "metric") -> Any:
        """Draw it as `envelope_diagram` does, and return matplotlib's axes."""
        from ..analysis.diagrams.drawing import draw
        from ..analysis.diagrams.envelope import envelope_picture

        return draw(envelope_picture(self), ax, units, None, None)


def trace_envelope(solver: Solver, z: Vector, vapor_fractions: Iterable[float]) -> Envelope:
    vapor_fractions = _checked(vapor_fractions)
    outline = Outline(solver, z)
    curve, lines = outline.curve, outline.lines
    if not lines:
        raise ConvergenceError(
            "No dew or bubble point was found at low pressure, so the envelope has no start. "
            "Check that the components' constants are realistic."
        )
    if whole := joined(lines):
        lines = [whole, *lines[2:]]
    traced, *others = map(curve.with_stability_limits, lines)
    nodes = _without_unstable_ends(traced)
    real = [line for line in others if any(node.is_stable for node in line)]
    qualities = {f: _quality_line(solver, z, f, nodes) for f in vapor_fractions}
    missing = [
        f"No state of vapor fraction {f:g} was found." for f in qualities if not qualities[f]
    ]

    if len(real) < len(others):
        missing.append("A line on which a further phase forms throughout is left out.")
    unreal = _unstable_stretches(nodes)
    for note in unreal:
        warn(note)
    return Envelope(
        **vars(_line(curve, nodes)),
        critical_points=tuple(conditions_of(node) for node in nodes if not node.gap),
        cricondenbar=_highest(nodes, LN_P),
        cricondentherm=_highest(nodes, LN_T),
        other_lines=tuple(_line(curve, line) for line in real),
        quality_lines=FrozenDict(
            {f: _line(curve, line) for f, line in qualities.items() if line}, "quality line"
        ),
        notes=(*unreal, *_endings(nodes, traced), *missing),
    )


def _checked(vapor_fractions: Any) -> list[float]:
    is_list = np.iterable(vapor_fractions) and not isinstance(vapor_fractions, str)
    listed = vapor_fractions if is_list else [vapor_fractions]
    values = [to_si(value, FRACTION, "vapor_fractions") for value in listed]
    if not all(0 <= value <= 1 for value in values):
        raise InputError(f"vapor_fractions = {values} has an impossible value. Give 0 to 1.")
    return values


def _quality_line(solver: Solver, z: Vector, fraction: float, envelope: list[Node]) -> list[Node]:
    curve = QualityCurve(solver, z)
    if start := curve.start(fraction):
        return curve.with_stability_limits(curve.follow(start, past_critical=False))
    # With much of a light gas, the line never comes down to low pressure.
    for T in max(node.T for node in envelope) * np.array(_ISOTHERMS):
        if start := curve.start_by_scan(Specification(T, 0.0, VAPOR_FRACTION, fraction)):
            return curve.with_stability_limits(curve.follow_both_ways(start, past_critical=False))
    return []


def _line(curve: QualityCurve, nodes: list[Node]) -> Line:
    T, P = np.exp(np.array([node.variables for node in nodes])[:, LN_T:]).T
    columns: Any = T, P, list(curve.vapor_fractions(nodes)), [node.is_stable for node in nodes]
    order = -1 if columns[2][0] < columns[2][-1] else 1  # The dew side comes first.
    return Line(*(read_only(np.array(column[::order])) for column in columns))


def _without_unstable_ends(nodes: list[Node]) -> list[Node]:
    """Most lines meet a second liquid when cold, at low pressure. The rest is of no use."""
    if nodes[0].is_stable and nodes[-1].is_stable:
        return nodes
    high = _LOW_SHARE * max(node.P for node in nodes)
    kept = [k for k, node in enumerate(nodes) if node.is_stable or not node.gap or high < node.P]
    first, last = kept[0], kept[-1]
    return nodes[
        first if nodes[first].is_stable else None : last + 1 if nodes[last].is_stable else None
    ]


def _highest(nodes: list[Node], which: int) -> Conditions | None:
    top = max(nodes, key=lambda node: node.variables.item(which))
    return None if top.gap and (top is nodes[-1] or top is nodes[0]) else conditions_of(top)


def _unstable_stretches(nodes: list[Node]) -> list[str]:
    runs = [list(run) for is_stable, run in groupby(nodes, lambda n: n.is_stable) if not is_stable]
    return [
        f"From {_place(run[0])} to {_place(run[-1])} the envelope is not the true boundary, "
        "because a further phase forms, such as free water or a second liquid. `stable` marks "
        "the real points; bubble_point and dew_point allow for every phase."
        for run in runs
    ]


def _endings(nodes: list[Node], traced: list[Node]) -> Iterator[str]:
    for end in (0, -1):
        if nodes[end] is not traced[end]:
            yield f"The line ends at {_place(nodes[end])}, where a further phase forms."
    last = traced[-1]
    if last.P > HIGHEST_P:
        yield f"The envelope is open: it is still rising at {_place(last)}."
    elif last.gap and last.P > 2 * traced[0].P:
        yield f"The envelope is not closed: the line was followed as far as {_place(last)}."


def _place(node: Node) -> str:
    return f"{node.T:.5g} K and {node.P:.4g} Pa"

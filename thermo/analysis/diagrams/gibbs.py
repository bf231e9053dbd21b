"""The Gibbs energy of mixing of two components, with its common tangents."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np

from ...compiled import Vector
from ...constants import R
from ...equilibrium import record as slot
from ...models.contract import LIQUID, LOWEST_G, VAPOR
from ..binaries import binary_feeds, splits
from ..subsystem import both_conditions, choose, names_of
from .diagram import Diagram, diagram_of
from .picture import Axis, Line, Mark, Picture, padded

if TYPE_CHECKING:
    from ...fluid import Fluid
    from ...quantities import Quantity

_STEPS, _FAINTEST = 200, 1e-5
_HEADROOM = 0.35
"""Of the range of the lowest curve. It is left above that, for a phase that is nearly stable."""


def gibbs_diagram(
    fluid: Fluid, components: Sequence[str] | None = None, *, T: Quantity, P: Quantity
) -> Diagram:
    """The Gibbs energy of each phase, counted from the stable pure components at T and P.

    The table has kind, x of the first component, G and stable. The kinds are "liquid", "vapor",
    and "common tangent" for the pairs of phases that coexist.
    """
    solver = choose(fluid, components, 2)
    T, P = both_conditions(fluid, T, P)
    pure = np.array([solver.evaluate(T, P, x, LOWEST_G).ln_phi @ x for x in np.eye(2)])

    def energy(x: Vector, root: int) -> tuple[float, int]:
        phase = solver.evaluate(T, P, x, root)
        ln_x = np.log(x, where=x > 0, out=np.zeros(2))
        return R * T * float(x @ (ln_x + phase.ln_phi - pure)), phase.root

    pairs = splits(solver, T, P)
    tangents = [
        np.array(sorted((x[0], energy(x, LOWEST_G)[0]) for x in rows[:, slot.COMPOSITION :]))
        for rows in pairs
    ]
    feeds = np.vstack([np.eye(2), binary_feeds(_STEPS, _FAINTEST), *(r[:, -2:] for r in pairs)])
    rows, lowest = [], []
    for kind, root in (("liquid", LIQUID), ("vapor", VAPOR)):
        for x in np.unique(feeds, axis=0):
            (G, found), (least, best) = energy(x, root), energy(x, LOWEST_G)
            is_split = any(ends[0, 0] < x[0] < ends[1, 0] for ends in tangents)
            lowest.append(least)
            if found == root:
                stable = best == root and not is_split
                rows.append({"kind": kind, "x": x[0], "G": G, "stable": stable})

    shapes: list[Line | Mark] = [*_curves(rows)]
    for ends in tangents:
        shapes += [Line("common tangent", ends), *(Mark("coexisting phases", end) for end in ends)]
        rows += [{"kind": "common tangent", "x": x, "G": G, "stable": True} for x, G in ends]
    names, (low, high) = names_of(solver), padded(lowest)
    up = Axis("Gibbs energy of mixing", (low, high + _HEADROOM * (high - low)), "G")
    across = Axis(f"Mole fraction of {names[0]}")
    return diagram_of(
        solver, rows, Picture(" + ".join(names), {"T": T, "P": P}, across, up, shapes)
    )


def _curves(rows: list[dict[str, Any]]) -> Iterator[Line]:
    """Each phase where it exists, and over that where it is stable."""
    points = np.array([(row["x"], row["G"]) for row in rows])
    # A phase exists on stretches of x, between which the model has only its other root.
    jumps = np.abs(np.diff(points[:, 0], prepend=0.0)) > 1.5 / _STEPS
    keys = [(row["kind"], piece) for row, piece in zip(rows, jumps.cumsum(), strict=True)]
    for (kind, _), piece in groupby(range(len(rows)), keys.__getitem__):
        places = list(piece)
        for is_stable, run in groupby(places, lambda k: rows[k]["stable"]):
            first, *_, last = 2 * list(run)
            if not is_stable:  # It reaches to the stable points on either side.
                first, last = max(first - 1, places[0]), min(last + 1, places[-1])
            yield Line(kind if is_stable else f"{kind}, not stable", points[first : last + 1])

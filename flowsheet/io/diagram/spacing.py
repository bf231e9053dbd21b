"""Positions along a line: as close as they may be. It serves across the page and down it."""

from collections.abc import Mapping, Sequence

import numpy as np

_GRAVITY = 1e-3
"""Draws toward zero whatever nothing else holds."""


def positions(
    count: int, gaps: Mapping[tuple[int, int], int], ties: Sequence[tuple[int, int, int, float]]
) -> list[int]:
    """Whole numbers x >= 0, with x[b] - x[a] >= gaps[a, b].

    They minimize the sum of weight * |x[b] - x[a] - distance| over the `ties`, which are
    (a, b, distance, weight). This linear program is a network's, so its vertices are whole.
    """
    if not gaps and not ties:
        return [0] * count
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    # The dual, a flow of least cost, has a row for each position and solves several times faster.
    arcs = [(a, b, gap, 0.0, np.inf) for (a, b), gap in gaps.items()]
    arcs += [(a, b, distance, -weight, weight) for a, b, distance, weight in ties]
    tails, heads, lengths, least, most = np.array(arcs).T
    places = np.concatenate([heads, tails]).astype(int), np.tile(np.arange(len(arcs)), 2)
    incidence = coo_array((np.repeat([1.0, -1.0], len(arcs)), places), shape=(count, len(arcs)))
    flow = linprog(  # type: ignore[call-overload]  # The stubs omit sparse matrices.
        -lengths,
        A_ub=incidence,
        b_ub=np.full(count, _GRAVITY),
        bounds=np.column_stack([least, most]),
        method="highs-ds",
    )
    return [round(-price) for price in flow.ineqlin.marginals]

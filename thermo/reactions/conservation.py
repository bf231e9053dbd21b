"""What reactions conserve: a matrix with a row for each quantity and a column for each species."""

import numpy as np

from ..compiled import Matrix, Vector
from ..errors import InputError

_ROUNDING = 1e-10


def conserved_with_inerts(atoms: Matrix, is_inert: Vector) -> Matrix:
    """The atoms of each element in the species that react, and the moles of each inert one."""
    return np.vstack([atoms * (1 - is_inert), np.diag(is_inert)[is_inert > 0]])


def conserved_by(reactions: Matrix) -> Matrix:
    """All that these reactions, one a row, leave unchanged: their null space."""
    reduced, pivots = _row_reduced(reactions)
    free = np.setdiff1d(np.arange(reactions.shape[1]), pivots)
    conserved = np.eye(reactions.shape[1])[free]
    conserved[:, pivots] = -reduced[:, free].T
    return conserved


def with_positive_first_row(conserved: Matrix, sizes: Vector) -> Matrix:
    """Independent rows that conserve the same, of which the first is positive, as mass is.

    `sizes` are positive and conserved, or nearly so, as rounded molar masses are.
    """
    reduced, pivots = _row_reduced(conserved)
    nearest = sizes[pivots] @ reduced
    if not (nearest > 0).all():
        raise InputError("Together the reactions make matter from nothing. Check their balances.")
    is_conserved = np.allclose(nearest, sizes, rtol=_ROUNDING, atol=0)  # Keep whole numbers whole.
    rows = np.vstack([sizes if is_conserved else nearest, conserved])
    return np.asarray(rows[_row_reduced(rows.T)[1]])


def _row_reduced(matrix: Matrix) -> tuple[Matrix, list[int]]:
    """The reduced echelon form without its zero rows, and the column that leads each row."""
    rows, pivots = np.array(matrix, dtype=float), list[int]()
    for column in range(rows.shape[1]):
        top = len(pivots)
        if rows[top:, column].any():
            best = top + int(np.abs(rows[top:, column]).argmax())
            rows[[top, best]] = rows[[best, top]]
            leading = rows[top] / rows[top, column]
            left = rows - np.outer(rows[:, column], leading)
            rows = np.where(np.abs(left) > _ROUNDING * np.abs(rows), left, 0.0)
            rows[top] = leading
            pivots.append(column)
    return rows[: len(pivots)], pivots

"""An order of the cases in which each has a close neighbor among the few before it."""

from collections.abc import Iterator

import numpy as np

from ...thermo.compiled import Matrix, Vector

_SMALL_BOX = 24


def walk(points: Matrix) -> Iterator[int]:
    """The rows of `points`, box by box, in n log n time for any number of columns.

    A box is halved across its longest side, and the half nearer the last point is visited first.
    In a small box each step is to the nearest point that is left.
    """
    if not len(points):
        return
    last = points.min(axis=0)
    boxes = [np.arange(len(points))]
    while boxes:
        rows = boxes.pop()
        box = points[rows]
        sides = np.ptp(box, axis=0)
        if not sides.any():
            yield from rows.tolist()
        elif len(rows) <= _SMALL_BOX:
            for place in _nearest_first(box, last):
                yield rows.item(place)
            last = box[place]
        else:
            along = box[:, sides.argmax()]
            middle = np.median(along)
            is_low = along <= middle if middle < along.max() else along < middle
            halves = [rows[is_low], rows[~is_low]]
            boxes += halves[::-1] if is_low[distances(box, last).argmin()] else halves


def distances(points: Matrix, point: Vector) -> Vector:
    """Squared."""
    return np.square(points - point).sum(axis=1)


def _nearest_first(box: Matrix, start: Vector) -> Iterator[int]:
    between = np.square(box[:, None] - box).sum(axis=-1)
    from_last = distances(box, start)
    for _ in box:
        place = int(from_last.argmin())
        yield place
        between[:, place] = np.inf
        from_last = between[place]

"""Hand out the cases that are left, in runs of neighbors."""

import itertools
import threading
import time

import numpy as np
from numpy.typing import NDArray

from ...thermo.compiled import Matrix, Vector
from .ordering import walk
from .solving import Chunk

_CHUNK_SECONDS = 1.0
"""Long enough to hide the cost of sending a chunk, and short enough to see progress."""


class Dealer:
    """`values` has a row for every case of the study. Safe for threads."""

    def __init__(self, values: Matrix, scales: Vector, is_done: NDArray[np.bool]) -> None:
        self._values, self._cases = values, np.flatnonzero(~is_done)
        self._order = walk(values[self._cases] * scales)
        self.left = len(self._cases)
        self._lock, self._began = threading.Lock(), time.monotonic()

    def deal(self, workers: int) -> Chunk:
        """A chunk for one of so many workers. They shrink at the end, so all end together."""
        with self._lock:
            seconds = max(time.monotonic() - self._began, _CHUNK_SECONDS)
            pace = (len(self._cases) - self.left) / seconds
            size = max(1, int(min(pace * _CHUNK_SECONDS, self.left / 2) / workers))
            cases = self._cases[list(itertools.islice(self._order, size))]
            self.left -= len(cases)
        return list(zip(cases.tolist(), self._values[cases].tolist(), strict=True))

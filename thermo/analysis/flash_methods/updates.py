"""The outer loop: ways to choose the next K values.

An update is a generator that begins at the first iterate. It yields the next ln K and is sent the
iterate that follows from it. If those K values are a dead end, the `yield` raises a Failure.
"""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Callable, Generator
from functools import partial
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from ...compiled import Vector
from .case import Failure, Iterate

if TYPE_CHECKING:
    from .method import FlashMethod

Update: TypeAlias = Generator[Vector, Iterate, None]
Ratio: TypeAlias = Callable[[Vector, Vector, Iterate], float]

_LONGEST_MEHRA_STEP = 6.0
_LARGEST_RISNES_EXPONENT = 1000.0
_SINGULAR = 1e-14


def substitution(now: Iterate, method: FlashMethod) -> Update:
    while True:
        now = yield _plain(now)


def mehra(ratio: Ratio, now: Iterate, method: FlashMethod) -> Update:
    """Mehra, Heidemann and Aziz: every step is stretched, by a factor that the last two suggest."""
    stretch = 1.0
    while True:
        before, now = now, (yield now.ln_K + stretch * now.d)
        stretch = _next_stretch(ratio, stretch, before, now)


def risnes(now: Iterate, method: FlashMethod) -> Update:
    """Risnes and Jensen: once progress is slow, every other step has a stretch for each K."""
    before, now = now, (yield _plain(now))
    while not (
        now.error > 0.5 * before.error
        and abs(now.V - before.V) < 0.01
        and 1e-5 < now.error < method.risnes_threshold
        and 0 < now.V < 1
    ):
        before, now = now, (yield _plain(now))
    while True:
        exponent = np.expm1(before.d) / (np.exp(before.d) - np.exp(now.d))
        exponent = np.nan_to_num(exponent).clip(-_LARGEST_RISNES_EXPONENT, _LARGEST_RISNES_EXPONENT)
        trial = yield now.ln_K + exponent * now.d
        before = now if trial.error > now.error else trial
        now = yield _plain(before)


def gdem(now: Iterate, method: FlashMethod, *, is_guarded: bool = False) -> Update:
    """Crowe and Nishio: each cycle ends with a leap to the limit that two eigenvalues imply."""
    while True:
        steps = [now.d]
        for _ in range(method.cycle - 1):
            now = yield _plain(now)
            steps.append(now.d)
        ln_K = now.ln_K + _promotion(*steps[-3:])[0]
        now = (yield from _guarded(ln_K, now)) if is_guarded else (yield ln_K)


def hybrid(now: Iterate, method: FlashMethod) -> Update:
    """Gammiero Morales: Mehra's type I, with a GDEM leap to end each cycle."""
    steps, stretch = [], 1.0
    for iteration in itertools.count(1):
        steps.append(now.d)
        if iteration % method.cycle == 0:
            leap, determinant = _promotion(*steps[-3:])
            if determinant > _SINGULAR:
                now, stretch = (yield now.ln_K + leap), 1.0
                continue
        before, now = now, (yield now.ln_K + stretch * now.d)
        stretch = _next_stretch(_type_1, stretch, before, now)


def _plain(now: Iterate) -> Vector:
    return now.ln_K + now.d


def _guarded(ln_K: Vector, now: Iterate) -> Generator[Vector, Iterate, Iterate]:
    """Go to `ln_K`, but if that fails or raises the Gibbs energy, take the plain step instead."""
    with contextlib.suppress(Failure):
        trial = yield ln_K
        if trial.gibbs_energy <= now.gibbs_energy:
            return trial
    return (yield _plain(now))


def _next_stretch(ratio: Ratio, stretch: float, before: Iterate, now: Iterate) -> float:
    stretch *= abs(ratio(before.d, before.d - now.d, now))
    return stretch if stretch * np.abs(now.d).max() <= _LONGEST_MEHRA_STEP else 1.0


def _type_1(p: Vector, q: Vector, now: Iterate) -> float:
    return float((p @ p) / (p @ q))


def _type_2(p: Vector, q: Vector, now: Iterate) -> float:
    return float((p @ q) / (q @ q))


def _type_3(p: Vector, q: Vector, now: Iterate) -> float:
    """Weighted by W, the derivative of the vapor's amounts by ln K."""
    s = now.x * now.y / ((1 - now.V) * now.x + now.V * now.y)
    Wp = s * p + s * (s @ p) / (1 - s.sum())
    return float((Wp @ p) / (Wp @ q))


def _promotion(d2: Vector, d1: Vector, d0: Vector) -> tuple[Vector, float]:
    """GDEM's step from the last three plain ones, oldest first; and the determinant behind it."""
    b01, b02, b11, b12, b22 = d0 @ d1, d0 @ d2, d1 @ d1, d1 @ d2, d2 @ d2
    D = b11 * b22 - b12**2
    mu1, mu2 = (b02 * b12 - b01 * b22) / D, (b01 * b12 - b02 * b11) / D
    leap = (d0 - mu2 * d1) / (1 + mu1 + mu2)
    return (leap if np.isfinite(leap).all() else d0), float(D)


UPDATES: dict[str, Callable[[Iterate, FlashMethod], Update]] = {
    "substitution": substitution,
    "mehra_1": partial(mehra, _type_1),
    "mehra_2": partial(mehra, _type_2),
    "mehra_3": partial(mehra, _type_3),
    "risnes": risnes,
    "gdem": gdem,
    "guarded_gdem": partial(gdem, is_guarded=True),
    "hybrid": hybrid,
}

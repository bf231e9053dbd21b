"""A vapor in which carboxylic acids pair up, behind the model contract.

It is an ideal gas of single molecules and dimers in chemical equilibrium, with Kij = 2 sqrt(Ki Kj)
between unlike acids. Let ki = sqrt(Ki P), and let s² be the dimers' share of the molecules. Then

    Σ yi ki/(1 + 2 ki s) = s/(1 + s²)        φi = (1 + s²)/(1 + 2 ki s)        Z = 1/(1 + s²)

The enthalpy and entropies are those in the abstract of J. Chem. Eng. Data 44 (1999) 48, from the
compressibility of six acids at 30 to 150 °C. They are taken to hold for the acrylic acids too.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..compiled import Matrix, Vector, entry, kernel, unpack
from ..components import Component
from ..constants import ATMOSPHERE, R
from .contract import VAPOR, Indices, link

_ENTHALPY = -58_500.0
_ENTROPIES = {
    "64-18-6": -149.0,  # formic
    "64-19-7": -136.0,  # acetic
    "79-09-4": -136.0,  # propionic
    "107-92-6": -136.0,  # butyric
    "79-31-2": -136.0,  # isobutyric
    "109-52-4": -136.0,  # valeric
    "79-10-7": -136.0,  # acrylic
    "79-41-4": -136.0,  # methacrylic
}
"""Of forming a mole of dimers, in J/mol and J/(mol K)."""
_HYDROGEN_FLUORIDE = "7664-39-3"
_LOWEST_T = 50.0
"""Below this, K is held, so that it cannot overflow."""
_MOST_ITERATIONS = 50


class _Parameters(NamedTuple):
    hot_root_K: Vector
    """sqrt(K) at infinite T, with K in 1/Pa. It is zero for what is no acid."""
    # Written by `prepare`.
    root_K: Vector
    # Scratch.
    k: Vector
    u: Vector
    """-∂ln φi/∂s, halved."""


def dimerizes(component: Component) -> bool:
    return component.cas in _ENTROPIES


def association_notes(components: Sequence[Component], *, has_dimers: bool = False) -> list[str]:
    """What a user should hear about the association that a model's vapor lacks."""
    acids = [c.name for c in components if dimerizes(c) and not has_dimers]
    fluoride = [c.name for c in components if c.cas == _HYDROGEN_FLUORIDE]
    return [
        f"The vapor model ignores the association of {', '.join(names)}. That can give a false "
        "azeotrope and a separation in the wrong direction, and vapor density and enthalpy are "
        f"wrong. {remedy}"
        for names, remedy in (
            (acids, 'Use model="NRTL", or GammaPhi(..., vapor="dimers").'),
            (fluoride, "Fit its pairs to measured T-x-y data."),
        )
        if names
    ]


def dimer_blocks(components: Sequence[Component]) -> Callable[[Indices], Vector]:
    """Without an acid the block is empty, which stands for an ideal gas."""
    entropies = np.array([_ENTROPIES.get(c.cas or "", -math.inf) for c in components])
    hot_root_K = np.sqrt(np.exp(entropies / R) / ATMOSPHERE)

    def block(some: Indices) -> Vector:
        if not hot_root_K[some].any():
            return np.zeros(0)
        parameters = _Parameters(hot_root_K[some], *np.zeros((3, len(some))))
        return link((prepare, evaluate, by_amounts, by_conditions), parameters)

    return block


@entry
def prepare(block: Vector, T: float) -> None:
    model = unpack(block, _Parameters)
    growth = math.exp(-_ENTHALPY / (2 * R * max(T, _LOWEST_T)))
    for i in range(len(model.k)):
        model.root_K[i] = model.hot_root_K[i] * growth


@entry
def evaluate(
    block: Vector, T: float, P: float, x: Vector, root: int, ln_phi: Vector
) -> tuple[float, int]:
    model = unpack(block, _Parameters)
    s, _ = _pair_up(model, P, x)
    for i in range(len(x)):
        ln_phi[i] = math.log((1 + s * s) / (1 + 2 * model.k[i] * s))
    return R * T / (P * (1 + s * s)), np.int64(VAPOR).item()


@entry
def by_amounts(block: Vector, T: float, P: float, x: Vector, root: int, by_n: Matrix) -> None:
    model = unpack(block, _Parameters)
    _, slope = _pair_up(model, P, x)
    for i in range(len(x)):
        for j in range(len(x)):
            by_n[i, j] = 2 * model.u[i] * model.u[j] / slope


@entry
def by_conditions(
    block: Vector, T: float, P: float, x: Vector, root: int, by_ln_T: Vector, by_ln_P: Vector
) -> None:
    model = unpack(block, _Parameters)
    s, slope = _pair_up(model, P, x)
    s_by_ln_k = 0.0
    for i in range(len(x)):
        s_by_ln_k -= x[i] * model.k[i] / (1 + 2 * model.k[i] * s) ** 2 / slope
    # T and P act only through the product K P.
    ln_K_by_ln_T = _ENTHALPY / (R * T) if T > _LOWEST_T else 0.0
    for i in range(len(x)):
        by_ln_P[i] = -model.k[i] * s / (1 + 2 * model.k[i] * s) - model.u[i] * s_by_ln_k
        by_ln_T[i] = by_ln_P[i] * ln_K_by_ln_T


@kernel
def _pair_up(model: _Parameters, P: float, x: Vector) -> tuple[float, float]:
    """s, and the slope of its equation, which is convex: Newton's method is safe from below."""
    mean = largest = 0.0
    for i in range(len(x)):
        model.k[i] = model.root_K[i] * math.sqrt(P)
        mean += x[i] * model.k[i]
        largest = max(largest, model.k[i])
    s, slope = 2 * mean / (1 + math.sqrt(1 + 8 * mean * largest)), -1.0
    for _ in range(_MOST_ITERATIONS):
        residual, slope = 0.0, (s * s - 1) / (1 + s * s) ** 2
        for i in range(len(x)):
            term = model.k[i] / (1 + 2 * model.k[i] * s)
            model.u[i] = term - s / (1 + s * s)
            residual += x[i] * model.u[i]
            slope -= 2 * x[i] * term * term
        step = -residual / slope
        s += step
        if step <= 1e-14 * s:
            break
    return s, slope

"""Independent judges of flash results.

They share no algorithm with the package: the tangent-plane search is by brute force, from many
starts. `Judge` shares no model either, but has its own Peng-Robinson equation from the textbook.
"""

import functools
import itertools
import math

import numba
import numpy as np

R = 8.31446261815324
SQRT2 = math.sqrt(2)
LOWEST_DISTANCE = -1e-9

_LATTICE = {2: 40, 3: 12}
"""Divisions of each side of the triangle, by the number of components."""


class BruteForce:
    """A subclass has the model: `parameters(T, P)`, and a compiled `fill_ln_phi` of those."""

    def ln_phi(self, T, P, x):
        result = np.empty(len(x))
        self.fill_ln_phi(self.parameters(T, P), np.array(x), result)
        return result

    def lowest_distance(self, T, P, phases_x, plane):
        n, ln_K = len(plane), np.clip(self.ln_psat(T), -60, 80)
        starts = list(_fixed_starts(n))
        for x in phases_x:
            starts += [x * np.exp(power * ln_K) for power in (1, -1, 1 / 3, -1 / 3, 0.05, -0.05)]
            starts += [share * x + (1 - share) * y for y in phases_x for share in (0.2, 0.5)]
            starts += [x + share * pure for pure in np.eye(n) for share in (0.3, 3)]
        return _search(self.fill_ln_phi, self.parameters(T, P), plane, np.array(starts) + 1e-200)

    def fault(self, state):
        """What is wrong with a state whose components are all present; None if nothing is."""
        fractions = np.array([phase.fraction for phase in state.phases])
        x = np.array([phase.x for phase in state.phases])
        if not np.allclose(fractions @ x, state.z, rtol=1e-9, atol=0):
            return "it does not balance"
        ln_f = np.log(x + 1e-300) + [self.ln_phi(state.T, state.P, row) for row in x]
        plane = ln_f[x.argmax(axis=0), np.arange(x.shape[1])]
        gap = np.abs(ln_f - plane)[x > 1e-50].max()
        if gap > 1e-7:
            return f"fugacities differ by {gap:.2g}"
        distance = self.lowest_distance(state.T, state.P, x, plane)
        if distance < LOWEST_DISTANCE - 2 * gap:
            return f"a trial phase has tangent-plane distance {distance:.3g}"
        return None


class Judge(BruteForce):
    def __init__(self, fluid, kij):
        self.Tc, self.Pc, self.omega = (
            np.array([getattr(c, name) for c in fluid.components]) for name in ("Tc", "Pc", "omega")
        )
        self.kij = np.array(kij, dtype=float)
        self.fill_ln_phi = _ln_phi

    def parameters(self, T, P):
        """The matrix A and the vector B, both without dimension."""
        m = 0.37464 + 1.54226 * self.omega - 0.26992 * self.omega**2
        Tr, Pr = T / self.Tc, P / self.Pc
        A = 0.4572355289213822 * (1 + m * (1 - np.sqrt(Tr))) ** 2 * Pr / Tr**2
        return np.sqrt(np.outer(A, A)) * (1 - self.kij), 0.07779607390388846 * Pr / Tr

    def ln_psat(self, T):
        return np.log(self.Pc) + 5.373 * (1 + self.omega) * (1 - self.Tc / T)


@numba.njit
def _ln_phi(parameters, x, result):
    A_ij, B_i = parameters
    A = B = 0.0
    for i in range(len(x)):
        result[i] = 0.0
        for j in range(len(x)):
            result[i] += A_ij[i, j] * x[j]
        A += x[i] * result[i]
        B += x[i] * B_i[i]
    liquid, vapor = _root_from(B, A, B), _root_from(1 + B, A, B)
    Z = liquid if _gibbs(liquid, A, B) < _gibbs(vapor, A, B) else vapor
    attraction = A / (2 * SQRT2 * B) * math.log((Z + (1 + SQRT2) * B) / (Z + (1 - SQRT2) * B))
    for i in range(len(x)):
        result[i] = (
            B_i[i] / B * (Z - 1) - math.log(Z - B) - attraction * (2 * result[i] / A - B_i[i] / B)
        )


@numba.njit
def _root_from(Z, A, B):
    """Newton's method from one side. It moves one way only, unless that side has no root."""
    direction = 1.0 if Z == B else -1.0
    for _ in range(200):
        value = ((Z - 1 + B) * Z + A - 3 * B * B - 2 * B) * Z - A * B + B * B + B**3
        slope = (3 * Z - 2 * (1 - B)) * Z + A - 3 * B * B - 2 * B
        if slope <= 0:
            return math.nan
        Z -= value / slope
        if abs(value / slope) < 1e-13 * Z or direction * value > 0:
            break
    return Z if Z > B and abs(value / slope) < 1e-9 * Z else math.nan


@numba.njit
def _gibbs(Z, A, B):
    if math.isnan(Z):
        return math.inf
    ratio = (Z + (1 + SQRT2) * B) / (Z + (1 - SQRT2) * B)
    return Z - math.log(Z - B) - A / (2 * SQRT2 * B) * math.log(ratio)


@functools.cache
def _fixed_starts(n):
    starts = [*(np.eye(n) + 1e-4), *np.random.default_rng(0).dirichlet(np.full(n, 0.5), 12)]
    if parts := _LATTICE.get(n):
        points = itertools.product(range(parts + 1), repeat=n)
        starts += [np.array(point) + 0.1 for point in points if sum(point) == parts]
    return starts


@numba.njit
def _search(fill_ln_phi, parameters, plane, starts):
    """Successive substitution, with the step halved wherever it does not lead downhill."""
    n, lowest = len(plane), math.inf
    ln_phi, base, step = np.empty(n), np.empty(n), np.empty(n)
    for k in range(len(starts)):
        w, previous, length = starts[k], math.inf, 1.0
        for _ in range(2000):
            total = 0.0
            for value in w:
                total += value
            for i in range(n):
                w[i] = max(w[i] / total, 1e-300)
            fill_ln_phi(parameters, w, ln_phi)
            distance = 0.0
            for i in range(n):
                distance += w[i] * (math.log(w[i]) + ln_phi[i] - plane[i])
            lowest = min(lowest, distance) if distance == distance else lowest
            if abs(previous - distance) < 1e-13 + 1e-6 * abs(distance):
                break
            if distance < previous:
                previous, length = distance, min(1.5 * length, 1.0)
                for i in range(n):
                    base[i] = math.log(w[i])
                    step[i] = min(max(plane[i] - ln_phi[i] - base[i], -300.0), 300.0)
            elif previous == math.inf or length < 1e-6:
                break
            else:
                length /= 2
            for i in range(n):
                w[i] = math.exp(base[i] + length * step[i])
    return lowest

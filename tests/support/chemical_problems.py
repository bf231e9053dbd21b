"""Random problems of chemical equilibrium, and a judge that shares no code with the solver."""

from typing import NamedTuple

import numpy as np


class Problem(NamedTuple):
    atoms: np.ndarray
    """A row for each element."""
    is_gas: np.ndarray
    g: np.ndarray
    """μ°/RT, at the pressure of the problem."""
    feed: np.ndarray


def random_problem(seed):
    """Up to 50 species of up to 6 elements, often with more solids than elements.

    Feeds are sparse, stoichiometric, of solids only, or spread over decades, at any scale.
    """
    rng = np.random.default_rng(seed)
    elements = rng.integers(1, 7)
    solids = rng.choice([0, rng.integers(1, elements + 1), rng.integers(elements + 1, 16)])
    n = solids + rng.integers(0 if solids else 1, rng.choice([8, 51 - solids]))
    atoms = rng.integers(1, rng.choice([3, 5, 9]), (elements, n))
    atoms *= rng.random((elements, n)) < rng.uniform(0.2, 0.8)
    for i in np.flatnonzero(~atoms.any(axis=0)):
        atoms[rng.integers(elements), i] = rng.integers(1, 3)
    if elements > 1 and rng.random() < 0.15:  # dependent rows
        atoms[0] += atoms[1]
        atoms[1] = 2 * atoms[0]
    is_gas = rng.permutation(n) >= solids
    g = rng.normal(0, rng.choice([1, 5, 20, 60]), n) + rng.normal(-10, 10, elements) @ atoms
    g += is_gas * rng.choice([0, rng.uniform(-10, 30)])

    kind = rng.integers(4)
    amounts = [rng.random(n), rng.integers(1, 4, n), 10 ** rng.uniform(-15, 0, n), rng.random(n)]
    allowed = np.flatnonzero(~is_gas) if kind == 3 and solids else np.arange(n)
    fed = rng.choice(allowed, rng.integers(1, rng.choice([3, 2 * elements + 1])))
    feed = np.zeros(n)
    feed[fed] = amounts[kind][fed] * rng.choice([1, 10 ** rng.uniform(-20, 20)])
    return Problem(atoms.astype(float), is_gas, g, feed)


def faults(problem, amounts, potentials, tolerance=1e-9):
    """The conditions of the minimum that fail. They prove it, whatever gave the `potentials`.

    Those are over RT, one for each element, and NaN for one that is not fed.
    """
    atoms, is_gas, g, feed = problem
    fed = atoms @ feed
    is_possible = ~atoms[fed == 0].any(axis=0)
    z = np.where(is_possible, np.where(fed > 0, potentials, 0) @ atoms - g, -np.inf)
    gas, solids = amounts[is_gas], amounts[~is_gas]
    x = gas / (gas.sum() or 1)
    with np.errstate(over="ignore"):
        y = np.exp(z[is_gas])
    checks = {
        "signs": (amounts >= 0).all(),
        "balances": (np.abs(atoms @ amounts - fed) <= 1e-11 * fed).all(),
        "gas": np.allclose(x, y, rtol=tolerance, atol=1e-100) or not gas.any(),
        "absent gas": y.sum() <= 1 + tolerance,
        "solids": (np.abs(z[~is_gas][solids > 0]) <= tolerance).all(),
        "absent solids": (z[~is_gas] <= tolerance).all(),
    }
    return [name for name, holds in checks.items() if not holds]

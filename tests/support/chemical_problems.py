"""Problems of chemical equilibrium, and a judge that shares no code with the solver.

Run as a script, it solves the full campaign: three graphite grids and 10,000 random problems.
"""

from typing import NamedTuple

import numpy as np
from references import load

from tieline.thermo import ChemicalSystem, Component, Cubic, Species, TielineError, equilibrate
from tieline.thermo.constants import ATMOSPHERE, R

DATA = load("chemical_equilibrium")
RUNS = {run["id"]: run for run in DATA["runs"]}
GRID_SPECIES = (
    *("graphite", "H2", "O2", "H2O", "CO", "CO2", "CH4", "H", "O", "OH", "HO2", "H2O2", "C(g)"),
    *("CH", "CH2", "CH3", "HCO", "formaldehyde", "CH2OH", "CH3O", "methanol", "C2H", "acetylene"),
    *("ethylene", "ethane", "ketene", "HCCO", "propane", "acetaldehyde"),
)


class Problem(NamedTuple):
    atoms: np.ndarray
    """A row for each element."""
    is_gas: np.ndarray
    g: np.ndarray
    """μ°/RT, at the pressure of the problem."""
    feed: np.ndarray


def reference_species(run, minimum):
    """The species of a reference run, with the data of one of its minima."""
    species = []
    for name, g in zip(run["species"], minimum["g"], strict=True):
        (phase, elements), component = DATA["species"][name], None
        if run.get("real"):
            Tc, Pc, omega, _ = DATA["prsv"][name]
            component = Component.custom(name, Tc=Tc, Pc=Pc, omega=omega)
        mu0 = f"{g * R * run['T']!r} J/mol"
        species.append(Species(name, elements=elements, phase=phase, mu0=mu0, component=component))
    return species


def reference_system(run, minimum):
    model = None
    if run.get("real"):
        # The reference model has no kappa1 above Tc, where ours would match its slope.
        rows = [DATA["prsv"][name] for name in run["species"]]
        kappa1 = [[kappa * (run["T"] < Tc)] for Tc, _, _, kappa in rows]
        model = Cubic(
            "PR", alpha="stryjek_vera", alpha_parameters=kappa1, supercritical="boston_mathias"
        )
    return ChemicalSystem(reference_species(run, minimum), P_ref=minimum["P_ref"], model=model)


def graphite_grid(T, steps=100):
    """The species and the feeds of a triangle of C, H and O: 5,151 points in 100 steps."""
    listed = [Component(name) for name in GRID_SPECIES]
    species = [
        Species(
            c.name,
            elements=c.elements,
            phase="solid" if c.phase == "solid" else "gas",
            mu0=standard_potential(c, T),
        )
        for c in listed
    ]
    points = [(c, h, steps - c - h) for c in range(steps + 1) for h in range(steps + 1 - c)]
    feeds = np.zeros((len(points), len(species)))
    feeds[:, :3] = np.divide(points, [1, 2, 2])
    return species, feeds


def standard_potential(component, T):
    """H - TS, by integrating Cp numerically. It holds where there is no transition."""
    nodes, weights = np.polynomial.legendre.leggauss(60)
    t = 298.15 + (T - 298.15) * (nodes + 1) / 2
    return (
        component.Hf
        - T * component.S0
        + (T - 298.15) / 2 * weights @ (component.cp(t) * (1 - T / t))
    )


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
    if rng.random() < 0.15:  # formulas like Fe0.947O
        atoms = atoms * np.where(rng.random(atoms.shape) < 0.1, 0.947, 1.0)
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


def result_faults(species, feed, result, P_ref=1e5):
    """`faults`, for the result of an ideal gas and species that have a constant mu0."""
    elements = sorted({element for one in species for element in one.elements})
    atoms = np.array([[one.elements.get(e, 0) for one in species] for e in elements])
    is_gas, RT = np.array([one.phase == "gas" for one in species]), R * result.T
    g = np.array([one.mu0 for one in species]) / RT + is_gas * np.log(result.P / P_ref)
    found = result.element_potentials
    potentials = np.array([found.get(element, np.nan) for element in elements]) / RT
    return faults(Problem(atoms, is_gas, g, feed), result.amounts, potentials)


def random_faults(seed):
    return solved(random_problem(seed))[1]


def boundary_faults(seed):
    """Those on the way to a pressure at which the phases change, by bisection to rounding."""
    problem, low, high, found = random_problem(seed), 0.0, 30.0, []
    first, _ = solved(problem)
    for _ in range(52):
        ln_P = (low + high) / 2
        phases, some = solved(problem._replace(g=problem.g + ln_P * problem.is_gas))
        low, high = (ln_P, high) if phases == first else (low, ln_P)
        found += some
    return found


def solved(problem):
    """The phases that Tieline finds, and its faults."""
    atoms, is_gas, g, feed = problem
    species = [
        Species(
            f"s{i}",
            elements={f"e{k}": count for k, count in enumerate(atoms[:, i].tolist())},
            phase="gas" if is_gas[i] else "solid",
            mu0=R * 1000.0 * g[i],
        )
        for i in range(len(g))
    ]
    try:
        result = equilibrate(species, feed, T=1000.0, P=1e5)
    except TielineError as error:
        return None, [str(error)]
    phases = [result.amounts[is_gas].any(), *(result.amounts[~is_gas] > 0)]
    return phases, result_faults(species, feed, result)


def grid_faults(T, steps=100):
    species, feeds = graphite_grid(T, steps)
    system = ChemicalSystem(species)
    return [
        result_faults(species, feed, system.equilibrate(feed, T=T, P=ATMOSPHERE)) for feed in feeds
    ]


if __name__ == "__main__":
    campaigns = {f"graphite grid at {T:g} K": grid_faults(T) for T in (500.0, 600.0, 923.0)}
    campaigns["random problems"] = [random_faults(seed) for seed in range(10_000)]
    for name, found in campaigns.items():
        failures = {place: some for place, some in enumerate(found) if some}
        print(f"{name}: {len(failures)} failures in {len(found)}", failures or "")

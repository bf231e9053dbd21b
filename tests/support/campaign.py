"""Seeded random states, each judged independently. As a script: campaign.py STATES [SEED]."""

import sys

import numpy as np
from judge import Judge

from tieline.thermo import Component, Cubic, Fluid, TielineError
from tieline.thermo.components import cubic_kij

HYDROCARBONS = [
    "methane",
    "ethane",
    "ethylene",
    "propane",
    "propylene",
    "isobutane",
    "n-butane",
    "isopentane",
    "n-pentane",
    "n-hexane",
    "cyclohexane",
    "benzene",
    "toluene",
    "n-heptane",
    "n-octane",
    "n-decane",
    "n-dodecane",
    "n-hexadecane",
]
OTHERS = ["water", "carbon dioxide", "hydrogen sulfide", "nitrogen", "methane", "hydrogen"]
OTHERS_CHANCE = [0.4, 0.4, 0.35, 0.4, 0.5, 0.1]
STATES_PER_FLUID = 25


def random_fluid(rng):
    size = rng.integers(2, rng.choice([5, 13]))
    others = [
        str(name) for name in rng.permutation(np.compress(rng.random(6) < OTHERS_CHANCE, OTHERS))
    ]
    names = list(dict.fromkeys(others + list(map(str, rng.permutation(HYDROCARBONS)))))[:size]
    return judged_fluid(names)


def judged_fluid(names):
    components = [Component(name) for name in names]
    kij = cubic_kij(components, "PR")[0]
    fluid = Fluid(components, Cubic("PR", alpha="peng_robinson", kij=kij))
    return fluid, Judge(fluid, kij)


def random_conditions(rng, fluid):
    """A composition, T and P: often cryogenic, or near a mean or a pure critical point."""
    z = rng.dirichlet(np.full(len(fluid.components), rng.choice([0.2, 1.0, 3.0]))) + 1e-12
    z /= z.sum()
    if rng.random() < 0.3:
        Tc, Pc = z @ [(c.Tc, c.Pc) for c in fluid.components]
        return z, max(90.0, Tc * rng.uniform(0.85, 1.1)), Pc * rng.uniform(0.5, 1.8)
    if rng.random() < 0.5:
        near = rng.choice(fluid.components)
        return z, max(90.0, near.Tc * rng.uniform(0.85, 1.1)), near.Pc * rng.uniform(0.4, 1.8)
    T = rng.uniform(90, 220) if rng.random() < 0.5 else rng.uniform(220, 650)
    return z, T, 10 ** rng.uniform(4, 7.7)


def random_cases(count, seed):
    rng = np.random.default_rng(seed)
    for _ in range(count // STATES_PER_FLUID):
        fluid, judge = random_fluid(rng)
        for _ in range(STATES_PER_FLUID):
            yield fluid, judge, *random_conditions(rng, fluid)


def sides_of_boundary(fluid, z, T, P):
    """States a hair to either side of a change in the number of phases, if one is near.

    A flash that overlooks a phase misplaces the boundary, so this is where its faults show.
    """
    ends = [flash(fluid, z, T * factor**0.1, P / factor) for factor in (0.6, 1.7)]
    if len(ends[0].phases) == len(ends[1].phases):
        return []
    for _ in range(22):
        middle = flash(fluid, z, (ends[0].T + ends[1].T) / 2, (ends[0].P + ends[1].P) / 2)
        ends[len(middle.phases) != len(ends[0].phases)] = middle
    return ends


def flash(fluid, z, T, P):
    return fluid.flash(z, T=f"{T} K", P=f"{P} Pa", max_phases=12)


def faults(count, seed):
    for fluid, judge, z, T, P in random_cases(count, seed):
        try:
            for state in [flash(fluid, z, T, P), *sides_of_boundary(fluid, z, T, P)]:
                if fault := judge.fault(state):
                    yield f"{fault}: {fluid.names}, {z.tolist()}, T={state.T}, P={state.P}"
        except TielineError as error:
            yield f"{error} {fluid.names}, {z.tolist()}, T={T}, P={P}"


if __name__ == "__main__":
    count, seed = int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0
    found = 0
    for found, fault in enumerate(faults(count, seed), 1):
        print(found, fault, flush=True)
    print(f"{found} faults in {count} states")
    sys.exit(bool(found))

"""Random flashes of strongly non-ideal mixtures, with any preset, judged by brute force.

As a script, binaries and ternaries of every preset: polar_campaign.py FLUIDS_PER_PRESET [SEED].
"""

import math
import sys
import warnings

import numpy as np
from campaign import flash, sides_of_boundary
from judge import BruteForce

from tieline.thermo import Fluid, InputError, TielineError, TielineWarning
from tieline.thermo.compiled import entry
from tieline.thermo.models.contract import LOWEST_G, evaluate, prepare, resume
from tieline.thermo.models.presets import PRESETS

LIQUIDS = [
    *("water", "water", "water", "methanol", "ethanol", "1-propanol", "1-butanol", "acetone"),
    *("methyl ethyl ketone", "ethyl acetate", "benzene", "toluene", "n-hexane", "cyclohexane"),
    *("n-decane", "chloroform", "acetonitrile", "acetic acid", "phenol", "ethylene glycol"),
    *("tetrahydrofuran", "furfural", "diethyl ether", "propane"),
]
GASES = ["nitrogen", "hydrogen", "carbon dioxide", "methane"]
AWKWARD = ["ammonia", "hydrogen sulfide", "n-hexadecane", "sulfur dioxide", "ethane", "pyridine"]
STATES_PER_FLUID = 20


class ModelJudge(BruteForce):
    """It shares the model with the flash."""

    def __init__(self, fluid):
        self.model, self.block = fluid._solver.model, fluid._solver._whole_model.copy()
        self.fill_ln_phi = _ln_phi

    def parameters(self, T, P):
        _prepare(self.block, T, P)
        return self.block, T, P

    def ln_psat(self, T):
        return self.model.ln_psat_intercept - self.model.ln_psat_slope / T


@entry
def _prepare(block, T, P):
    prepare(block, T, P)


@entry
def _ln_phi(parameters, x, result):
    block, T, P = parameters
    evaluate(resume(block, T, P), x, LOWEST_G, result)


def fault(state):
    """What is wrong with a state; None if nothing is."""
    return ModelJudge(state.fluid).fault(state)


def random_fluid(rng, model):
    def names():
        liquids = rng.choice(LIQUIDS, rng.integers(2, 6)).tolist()
        return liquids + rng.choice(GASES, rng.choice([0, 0, 1, 2]), replace=False).tolist()

    return _first_fluid(names, model)


def small_fluid(rng, model):
    pool = LIQUIDS + GASES + AWKWARD
    return _first_fluid(lambda: rng.choice(pool, rng.integers(2, 4)).tolist(), model)


def _first_fluid(draw, model):
    while True:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", TielineWarning)
                if len(names := list(dict.fromkeys(draw()))) > 1:
                    return Fluid(names, model)
        except InputError:  # The model does not cover them, as where UNIFAC lacks a pair of groups.
            continue


def random_conditions(rng, fluid):
    """A composition, often dilute; T; and P, often near where the feed would boil or condense."""
    n, model = len(fluid.names), fluid._solver.model
    z = 10 ** rng.uniform(-5, 0, n) if rng.random() < 0.6 else rng.dirichlet(np.ones(n)) + 1e-9
    z /= z.sum()
    Tc = rng.choice(model.Tc)
    T = max(Tc * rng.uniform(0.45, 1.0), 150.0 if model.is_equation_of_state else 250.0)
    power = rng.choice([-1, 1])
    raoult = (z @ np.exp(power * (model.ln_psat_intercept - model.ln_psat_slope / T))) ** power
    P = raoult * math.exp(rng.normal()) if rng.random() < 0.6 else 10 ** rng.uniform(3, 7.3)
    return z, float(T), float(np.clip(P, 200.0, 2e7 if model.is_equation_of_state else 3e6))


def faults(model, fluids, seed):
    rng = np.random.default_rng(seed)
    for fluid in (small_fluid(rng, model) for _ in range(fluids)):
        judge, earlier = ModelJudge(fluid), None
        for _ in range(STATES_PER_FLUID):
            z, T, P = random_conditions(rng, fluid)
            case = f"{model}, {fluid.names}, {z.tolist()}"
            try:
                given = flash(fluid, z, T, P)
                for state in [given, *sides_of_boundary(fluid, z, T, P)]:
                    if problem := judge.fault(state):
                        yield f"{problem}: {case}, T={state.T}, P={state.P}"
                        break
                    if state is given and (problem := _search_fault(given, earlier)):
                        yield f"{problem}: {case}, T={T}, P={P}"
                earlier = given
            except TielineError as error:
                yield f"{error}: {case}, T={T}, P={P}"


def _search_fault(state, start):
    """Its enthalpy must lead back to it, from an unrelated start or from none."""
    found = state.fluid.flash(state.z, P=f"{state.P} Pa", H=state.H, max_phases=12, start=start)
    return f"its enthalpy gives {found.T} K" if abs(found.T - state.T) > 1e-5 else None


if __name__ == "__main__":
    fluids, seed = int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0
    found = 0
    for place, model in enumerate(PRESETS):
        for problem in faults(model, fluids, [seed, place]):
            found += 1
            print(found, problem, flush=True)
    print(f"{found} faults in {len(PRESETS) * fluids * STATES_PER_FLUID} states")
    sys.exit(bool(found))

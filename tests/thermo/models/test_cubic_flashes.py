"""Flashes with every cubic and mixing rule, and the presets that are built from them."""

import functools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tieline.thermo import Component, ConvergenceError, Cubic, Fluid
from tieline.thermo.constants import R
from tieline.thermo.models.activity import NRTL, UNIFAC
from tieline.thermo.models.contract import LOWEST_G, VAPOR, evaluate_phase

LIQUIDS = ["water", "methanol", "ethanol", "acetone", "benzene", "toluene", "n-hexane", "1-butanol"]
GASES = ["methane", "nitrogen", "carbon dioxide", "hydrogen"]
EXCESS_RULES = ["HV", "MHV1", "PSRK", "LCVM", "HVOS", "CHV", "WS"]
MODELS = [
    *(Cubic(equation) for equation in ("VDW", "RK", "SRK", "PR", "TST", "PT", "SW")),
    *(
        Cubic(equation, mixing=mixing, activity=UNIFAC(table="psrk"))
        for equation in ("VDW", "RK", "SRK", "PR", "TST")
        for mixing in EXCESS_RULES
    ),
]

component = functools.cache(Component)


def block_of(names, model):
    return model.bind([component(name) for name in names]).block(np.arange(len(names)))


def assert_equilibrium(fluid, state, rng):
    """Equal fugacities, and no random phase below the tangent plane."""
    block = block_of(fluid.names, fluid.model)

    def ln_f(x):
        return np.log(x) + evaluate_phase(block, state.T, state.P, x, LOWEST_G).ln_phi

    plane = ln_f(state.phases[0].x)
    assert sum(phase.fraction * phase.x for phase in state.phases) == approx(state.z, rel=1e-8)
    for phase in state.phases:
        assert ln_f(phase.x) == approx(plane, abs=1e-7)
    for w in rng.dirichlet(np.full(len(plane), 0.4), 40) + 1e-30:
        assert w @ (ln_f(w) - plane) > -1e-8


@pytest.mark.parametrize("model", MODELS, ids=lambda model: f"{model.equation}-{model.mixing}")
@settings(max_examples=12, derandomize=True, deadline=None)
@given(seed=st.integers(0, 2**32))
def test_flashes_of_random_mixtures(model, seed):
    rng = np.random.default_rng(seed)
    liquids = rng.choice(LIQUIDS, rng.integers(2, 5), replace=False).tolist()
    # Wong-Sandler is singular in hot light gases, which a test below covers.
    gases = rng.choice(GASES, rng.integers(2) * (model.mixing != "WS")).tolist()
    fluid = Fluid(map(component, liquids + gases), model)
    z, T, P = (
        rng.dirichlet(np.ones(len(fluid.names))),
        rng.uniform(280, 520),
        10 ** rng.uniform(4, 7),
    )

    state = fluid.flash(z, T=T, P=P, max_phases=5)
    assert_equilibrium(fluid, state, rng)
    assert approx(T, abs=1e-4) == fluid.flash(z, H=state.H, P=P, max_phases=5).T

    fraction = 1.0 if gases else rng.choice([0.0, 0.4, 1.0])
    state = fluid.flash(z, P=10 ** rng.uniform(4.5, 6), vapor_fraction=fraction, max_phases=5)
    assert state.vapor_fraction == approx(fraction, abs=1e-8)
    assert_equilibrium(fluid, state, rng)


def test_wong_sandler_reports_its_singularity():
    names, T, P = ["hydrogen", "n-decane"], 400.0, 1e5
    zero = np.zeros((2, 2))
    model = Cubic("PR", mixing="WS", activity=NRTL(a=zero, b=zero, alpha=0.3))
    block, bound = block_of(names, model), model.bind([component(name) for name in names])
    # b = Q/(1 - θ), with θ and Q from the textbook formulas.
    Tc, Pc, omega = np.transpose([(c.Tc, c.Pc, c.omega) for c in map(component, names)])
    m = 0.37464 + 1.54226 * omega - 0.26992 * omega**2
    theta = 0.4572355 / 0.0777961 * Tc / T * (1 + m * (1 - np.sqrt(T / Tc))) ** 2
    virial = 0.0777961 * R * Tc / Pc * (1 - theta)
    singular = []
    for heavy in np.geomspace(1e-4, 0.5, 60):
        x = np.array([1 - heavy, heavy])
        volume = evaluate_phase(block, T, P, x, VAPOR).volume
        assert np.isnan(volume) == (x @ virial / (1 - x @ theta) <= 0)
        singular += [x] if np.isnan(volume) else []
    assert singular
    with pytest.raises(ConvergenceError, match="Wong-Sandler"):
        Fluid(names, model).flash(singular[len(singular) // 2], T=T, P=P)
    assert any("singular" in note and "hydrogen" in note for note in bound.notes(np.arange(2)))


@pytest.mark.parametrize("preset", ["PRSV", "PSRK"])
@pytest.mark.parametrize(
    ("name", "Tb"), [("water", 373.12), ("ethanol", 351.4), ("methane", 111.67)]
)
def test_presets_boil_pure_fluids(preset, name, Tb):
    assert approx(Tb, abs=0.5) == Fluid([name], preset).flash([1.0], P=101325.0, vapor_fraction=0).T


def test_psrk_finds_the_azeotrope_of_ethanol_and_water():
    fluid, x = Fluid(["ethanol", "water"], "PSRK"), np.linspace(0.7, 0.99, 59)
    T = [fluid.flash([e, 1 - e], P=101325.0, vapor_fraction=0).T for e in x]
    assert x[np.argmin(T)] == approx(0.894, abs=0.04)
    assert min(T) == approx(351.3, abs=0.5)


def test_psrk_dissolves_a_gas_in_water():
    """Henry's constant of CO2 in water at 25 °C is 166 MPa (IAPWS G7-04)."""
    state = Fluid(["carbon dioxide", "water"], "PSRK").flash([0.5, 0.5], T=298.15, P=1e5)
    vapor, liquid = state.phases
    assert vapor.x[0] * state.P / liquid.x[0] == approx(166e6, rel=0.15)

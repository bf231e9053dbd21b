"""The options of a gamma-phi model, and what it needs from its components."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tieline.thermo import Antoine, Component, Cubic, Fluid, InputError
from tieline.thermo.constants import R
from tieline.thermo.models.activity import NRTL, UNIFAC, UNIQUAC, Margules, VanLaar, Wilson
from tieline.thermo.models.gamma_phi import GammaPhi

WATER = Component("water")
PAIR = [[0, 900.0], [900.0, 0]]


def bare(name, molar_mass):
    psat = Antoine(9.0, 1200.0 + 1000 * molar_mass, -50.0)
    return Component.custom(name, psat=psat, cp=[80.0], molar_mass=molar_mass)


@pytest.mark.parametrize("vapor", ["ideal", "virial", "PR", Cubic("SRK")])
@pytest.mark.parametrize("poynting", [False, True])
@settings(derandomize=True, deadline=None, max_examples=10)
@given(T=st.floats(280, 600))
def test_a_pure_liquid_boils_as_its_correlations_say(vapor, poynting, T):
    fluid = Fluid([WATER], GammaPhi(NRTL(), vapor=vapor, poynting=poynting))
    state = fluid.flash([1], T=T, vapor_fraction=0.5)
    assert pytest.approx(WATER.psat(T), rel=1e-6) == state.P
    assert pytest.approx(WATER.hvap(T), rel=1e-6) == state.vapor.H - state.liquid.H
    assert pytest.approx(1 / WATER.liquid_density(T), rel=0.02) == state.liquid.V


@pytest.mark.parametrize("vapor", ["ideal", "virial", "PR"])
def test_compression_raises_the_fugacity_and_never_brings_the_vapor_back(vapor):
    fluid, P = Fluid([WATER], GammaPhi(None, vapor=vapor, poynting=True)), np.geomspace(1e4, 1e10)
    assert not fluid.flash_many([1], T=300.0, P=P).vapor_fraction.any()
    low, high = (fluid.flash([1], T=300.0, P=P) for P in (1e5, 1e7))
    rise = high.liquid.ln_phi - low.liquid.ln_phi + np.log(100)
    assert rise == pytest.approx(9.9e6 / WATER.liquid_density(300.0) / (R * 300))


def test_a_vapor_pressure_is_enough_and_only_liquid_volumes_are_refused():
    fluid = Fluid([bare("heavy", 0.1), bare("light", 0.05)], GammaPhi(NRTL(b=PAIR, alpha=0.2)))
    state = fluid.flash([0.5, 0.5], T=300.0, P=1e5)
    assert [phase.x.argmax() for phase in state.liquids] == [1, 0]
    assert pytest.approx(300) == fluid.flash([0.5, 0.5], P=1e5, H=state.H).T
    assert pytest.approx(1) == fluid.flash([0.5, 0.5], T=500.0, P=1e5).Z
    for ask in (
        lambda: state.density,
        lambda: state.phases[0].V,
        lambda: fluid.flash([0.5, 0.5], T=300.0, V=1e-3),
        lambda: fluid.flash_many([0.5, 0.5], T=[300.0, 500.0], P=1e5).V,
        lambda: Fluid(fluid.components, GammaPhi(None, poynting=True)),
    ):
        with pytest.raises(InputError, match=r"'heavy' has no .*\(liquid_density\)"):
            ask()


def test_heat_capacity_is_the_slope_of_the_enthalpy():
    fluid = Fluid(["ethanol", "water"], "NRTL")
    cool, middle, warm = (fluid.flash([0.3, 0.7], T=T, P=1e5) for T in (319.9, 320.0, 320.1))
    assert middle.Cp == pytest.approx((warm.H - cool.H) / 0.2, rel=1e-5)


def test_a_given_henry_constant_is_used_and_the_fluid_can_be_pickled():
    model = GammaPhi(UNIFAC(), henry={("N2", "ethanol"): "3000 bar"})
    fluid = pickle.loads(pickle.dumps(Fluid(["ethanol", "nitrogen"], model)))
    state = fluid.flash([0.5, 0.5], T=300.0, P=1e5)
    assert 1e5 * state.vapor.x[1] / state.liquid.x[1] == pytest.approx(3e8, rel=1e-3)
    assert fluid.model == model


def test_a_gas_follows_henry_unless_it_was_given_activity_parameters():
    def has_constant(b):
        fluid = Fluid(["CO2", "methanol"], GammaPhi(NRTL(b=b, alpha=0.3)))
        return any("Henry" in p.name for p in fluid._solver.model.parameters())

    assert has_constant(np.zeros((2, 2)))
    assert not has_constant(PAIR)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: NRTL(b=PAIR), "needs alpha"),
        (lambda: NRTL(b=PAIR, alpha=[[0, 0.3], [0, 0]]), "symmetric"),
        (lambda: Wilson(a=[[1, 2], [3, 1]]), "diagonal"),
        (lambda: Wilson(b=[[0, np.nan], [1, 0]]), "not usable"),
        (lambda: UNIQUAC(r=[1, 2], q=[1, 2]), "only with a, b or both"),
        (lambda: UNIFAC(table="dortmond"), "Did you mean 'dortmund'"),
        (lambda: UNIFAC(R=[1.0]), "all of R, Q, counts and a"),
        (lambda: Margules(), "two components"),
        (lambda: VanLaar(a=[[0, 1], [-1, 0]]), "same sign"),
        (lambda: GammaPhi("NRTL"), r"such as NRTL\(\)"),
        (lambda: GammaPhi(NRTL(), vapor="viral"), "Did you mean 'virial'"),
        (lambda: GammaPhi(NRTL(), henry={("N2", "water"): -1}), "henry of .* above zero"),
        (lambda: Fluid(["water"], GammaPhi(Wilson(b=PAIR))), "given for 2 components"),
        (lambda: Fluid([Component.custom("x")], "ideal"), "'x' has no .*psat"),
        (lambda: Fluid([bare("x", 0.1)], GammaPhi(None, vapor="virial")), "a virial vapor"),
    ],
)
def test_unsuitable_input_is_refused_by_name(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_an_activity_model_alone_is_pointed_to_gamma_phi():
    with pytest.raises(InputError, match=r"model=GammaPhi\(Wilson"):
        Fluid(["ethanol", "water"], Wilson())

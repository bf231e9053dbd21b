"""Fluids that carry solids, and gases that have no critical constants."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from tieline.thermo import (
    NRTL,
    Component,
    Cubic,
    Fluid,
    GammaPhi,
    InputError,
    Margules,
    TielineWarning,
)

ASH = Component.custom("ash", phase="solid", cp=[50.0], molar_mass=0.06, density=2000.0)
WET = Fluid(["sand", "water", "iron", "nitrogen"])
CLEAR = Fluid(["water", "nitrogen"])


def test_solids_follow_the_fluid_phases_and_leave_them_unchanged():
    state = WET.flash([0.2, 0.4, 0.3, 0.1], T=350.0, P=1e5)
    clear = CLEAR.flash([0.8, 0.2], T=350.0, P=1e5)
    assert [phase.kind for phase in state.phases] == ["vapor", "liquid", "solid", "solid"]
    assert sum(p.fraction * p.x for p in state.phases) == pytest.approx(state.z)
    assert (state.vapor_fraction, state.solid_fraction) == pytest.approx(
        (clear.vapor_fraction, 0.5)
    )
    assert state.liquid.x[[1, 3]] == pytest.approx(clear.liquid.x)
    assert state.vapor.ln_phi[[1, 3]] == pytest.approx(clear.vapor.ln_phi)
    assert (state.liquid.density, state.liquid.viscosity) == pytest.approx(
        (clear.liquid.density, clear.liquid.viscosity)
    )
    solids = list(zip([0.2, 0.3], map(Component, ["sand", "iron"]), strict=True))
    H = sum(z * (c.Hf + quad(c.cp, 298.15, 350)[0]) for z, c in solids)
    S = sum(z * (c.S0 + quad(lambda T, c=c: c.cp(T) / T, 298.15, 350)[0]) for z, c in solids)
    Cp = sum(z * c.cp(350.0) for z, c in solids)
    expected = H + clear.H / 2, S + clear.S / 2, Cp + clear.Cp / 2
    assert pytest.approx(expected, rel=1e-9) == (state.H, state.S, state.Cp)
    assert pickle.loads(pickle.dumps(state)).solids[1].H == state.solids[1].H


share = st.sampled_from([0.0, 1e-12, 1e-4]) | st.floats(0.01, 1)


@settings(derandomize=True, deadline=None, max_examples=120)
@given(
    st.lists(share, min_size=4, max_size=4).filter(lambda z: sum(z) > 0),
    st.floats(280, 2500),
    st.floats(1e4, 5e6),
    st.sampled_from(["H", "S"]),
)
def test_enthalpy_and_entropy_lead_back_to_the_temperature(amounts, T, P, name):
    z = np.array(amounts) / sum(amounts)
    value = getattr(WET.flash(z, T=T, P=P), name)
    start = WET.flash([0.25] * 4, T=360.0, P=1e5)
    for state in (WET.flash(z, P=P, **{name: value}, start=s) for s in (None, start)):
        assert pytest.approx(T, abs=1e-5) == state.T
        assert getattr(state, name) == pytest.approx(value, abs=1e-5)


@pytest.mark.parametrize("name", ["H", "S"])
@pytest.mark.parametrize("quality", [0.0, 1e-6, 0.4, 1.0])
def test_a_pure_fluid_boils_beside_sand(name, quality):
    z = [0.7, 0.3, 0, 0]
    boiling = WET.flash(z, P=1e5, vapor_fraction=quality)
    assert pytest.approx(CLEAR.bubble_point([1, 0], P=1e5).T) == boiling.T
    state = WET.flash(z, P=1e5, **{name: getattr(boiling, name)})
    assert (state.T, state.vapor_fraction) == pytest.approx((boiling.T, quality), abs=1e-7)


@pytest.mark.parametrize("z", [[0, 0, 1, 0], [0.1, 0, 0.5, 0.4]])
@pytest.mark.parametrize("T", [1184.0, 1809.0])
def test_an_enthalpy_inside_a_transition_gives_its_temperature(z, T):
    below, above = (WET.flash(z, T=T + step, P=1e5) for step in (-1e-7, 1e-7))
    assert above.H - below.H > 400
    state = WET.flash(z, H=0.75 * below.H + 0.25 * above.H, P=1e5)
    assert pytest.approx((T, 0.75 * below.S + 0.25 * above.S), abs=1e-6) == (state.T, state.S)


def test_volumes_count_a_solid_or_are_refused():
    fluid = Fluid(["nitrogen", ASH])
    state = fluid.flash([0.5, 0.5], T=300.0, P=1e7)
    assert pytest.approx(0.5 * state.vapor.V + 0.5 * 3e-5) == state.V
    assert state.solids[0].density == pytest.approx(2000)
    for pair in ({"T": 300.0, "V": state.V}, {"P": 1e7, "V": state.V}, {"T": 300.0, "S": state.S}):
        found = fluid.flash([0.5, 0.5], **pair)
        assert pytest.approx((300, 1e7)) == (found.T, found.P)
    dusty = WET.flash([0.1, 0, 0, 0.9], T=300.0, P=1e5)
    many = WET.flash_many(dusty.z, T=[300.0], P=1e5)
    for ask in (lambda: dusty.density, lambda: dusty.solids[0].V, lambda: many.V):
        with pytest.raises(InputError, match=r"Component\('sand', density="):
            ask()
    assert WET.flash([0, 0, 0, 1], T=300.0, P=1e5).V > 0


def test_flash_many_agrees_with_single_flashes():
    z = np.array([[0.2, 0.4, 0.3, 0.1], [0, 0.5, 0, 0.5], [1, 0, 0, 0]])
    states = WET.flash_many(z, T=350.0, P=1e5)
    assert states.phase_count.tolist() == [4, 2, 1]
    assert pytest.approx([WET.flash(row, T=350.0, P=1e5).H for row in z]) == states.H
    assert pytest.approx(350) == WET.flash_many(z, H=states.H, P=1e5).T


def test_saturation_ignores_the_solids():
    point = WET.dew_point([0.5, 0.25, 0, 0.25], P=1e5)
    assert pytest.approx(CLEAR.dew_point([0.5, 0.5], P=1e5).T) == point.T
    assert point.incipient.kind == "liquid" and point.solid_fraction == 0.5
    assert WET.stability([0.5, 0.25, 0, 0.25], T=300.0, P=1e5).distance < 0


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: WET.flash([1, 0, 0, 0], P=1e5, vapor_fraction=0.5), "only solids"),
        (lambda: Fluid(["CO2", "sand"], Cubic("PR", kij=np.zeros((3, 3)))), "solids: silica"),
        (lambda: WET.bubble_point([1, 0, 0, 0], P=1e5), "only solids"),
        (lambda: WET.flash([1, 0, 0, 0], T=150.0, P=1e5), "data of silica cover 298.15"),
        (lambda: Fluid(["pyrite"]).flash([1], T=1600.0, P=1e5), "data of pyrite"),
        (lambda: WET.flash([0.5, 0, 0, 0.5], H=1e7, P=1e5), "above 6000 K"),
        (lambda: WET.flash([0.5, 0, 0, 0.5], H=-1e7, P=1e5), "below 50 K"),
        (lambda: WET.flash([1, 0, 0, 0], T=300.0, P=1e5).phases[0].ln_phi, "no fugacity"),
        (lambda: WET.flash([1, 0, 0, 0], T=300.0, P=1e5).phases[0].viscosity, "is a solid"),
        (lambda: WET.water_shortcut([0.2, 0.6, 0, 0.2], T=300.0, P=1e5), "cannot take solids"),
        (lambda: Fluid(["nitrogen", ASH]).flash([0.5, 0.5], T=300.0, V=1e-5), "solids alone"),
    ],
)
def test_what_cannot_be_done_is_refused(ask, message):
    with pytest.raises(InputError, match=message):
        ask()


def spread(matrix):
    return np.insert(np.insert(matrix, 1, 0, axis=0), 1, 0, axis=1)


B = np.array([[0.0, -50.0], [650.0, 0.0]])


@pytest.mark.parametrize(
    "make",
    [
        lambda shape: Cubic("PR", kij=shape(np.array([[0, -0.1], [-0.1, 0]]))),
        lambda shape: GammaPhi(NRTL(b=shape(B), alpha=0.3)),
    ],
)
@pytest.mark.parametrize("shape", [np.array, spread])
def test_a_matrix_may_have_rows_for_the_solids_or_not(make, shape):
    expected = Fluid(["ethanol", "water"], make(np.array)).bubble_point([0.2, 0.8], P=1e5).T
    fluid = Fluid(["ethanol", ASH, "water"], make(shape))
    assert pytest.approx(expected) == fluid.bubble_point([0.1, 0.5, 0.4], P=1e5).T


def test_a_model_for_two_components_does_not_count_the_solid():
    fluid = Fluid(["ethanol", ASH, "water"], GammaPhi(Margules(a=[[0, 1.6], [0.8, 0]])))
    assert "ash" in set(fluid.describe().subject)


@pytest.mark.parametrize("model", ["PR", "NRTL"])
def test_radicals_are_nearly_ideal_gases_with_their_own_enthalpy(model):
    fluid = Fluid(["water", "nitrogen", "OH", "H", "graphite"], model)
    state = fluid.flash([0, 0, 1, 0, 0], T=3000.0, P=1e5)
    assert pytest.approx(127077, abs=10) == state.H  # by the `cea` package
    assert pytest.approx(1, abs=1e-3) == state.Z and state.vapor.viscosity > 0
    assert "no critical constants for OH." in fluid._solver.notes(np.array([0, 2, 4]))[-1]
    assert len(fluid.flash([0.3, 0.699, 0.001, 0, 0], T=300.0, P=1e5).phases) == 2


def test_much_of_a_cold_gas_without_constants_warns_every_time():
    fluid = Fluid(["H2O2", "water"])
    for ask in (fluid.flash, fluid.flash, fluid.flash_many):
        with pytest.warns(TielineWarning, match="H2O2.*does not condense"):
            ask([0.3, 0.7], T=300.0, P=1e5)
    given = Fluid([Component("H2O2", Tc=730.0, Pc=2.2e7, omega=0.36)])
    assert given.flash([1], T=300.0, P=1e5).vapor is None

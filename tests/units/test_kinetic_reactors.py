"""The stirred tank and plug flow, against closed forms for ideal gases with constant Cp."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import brentq

from tieline.thermo import Antoine, Component, Dippr100, Fluid, GammaPhi, InputError, TielineWarning
from tieline.units import Infeasible, Stream
from tieline.units.cstr import CSTR
from tieline.units.pfr import PFR

R = 8.31446261815324
CP, HEAT = 100.0, 20e3


def gas(name, atoms, Hf, S0=200.0):
    values = {"formula": f"C{atoms}", "cp": [CP * atoms], "Hf": Hf, "S0": S0}
    values["liquid_density"] = Dippr100(1e4)
    return Component.custom(name, psat=Antoine(9.0, 300.0, 0.0), **values)


GASES = Fluid(
    [gas("A", 1, 0.0), gas("B", 1, -HEAT, 150.0), gas("C", 1, -HEAT), gas("D", 2, -HEAT)],
    GammaPhi(None),
)
T0, P0 = 400.0, 1e5
C0 = P0 / (R * T0)
FEED = Stream(GASES, T=T0, P=P0, flows=[C0, 0, 0, 0])
"""1 m³/s, so that k times the volume is the Damköhler number."""


def solved(kind, feed=FEED, **specifications):
    (outlet,), report = kind(**{"volume": 1.0} | specifications).solve([feed])
    return outlet.flows / C0, report


def near(expected, rel=1e-10):
    return pytest.approx(expected, rel=rel, abs=0)


@pytest.mark.parametrize("k", [1e-6, 0.7, 20.0])
def test_first_order(k):
    flows, report = solved(PFR, reaction="A -> B", k=k, T=T0)
    assert flows[:2] == near([math.exp(-k), -math.expm1(-k)], rel=1e-9 if k > 10 else 1e-10)
    assert report.duty == near(-HEAT * C0 * flows[1], rel=1e-8)
    assert report.residence_time == near(1.0)
    flows, report = solved(CSTR, reaction="A -> B", k=k, T=T0)
    assert flows[:2] == near([1 / (1 + k), k / (1 + k)])
    assert (report.conversion, report.residence_time) == near((k / (1 + k), 1.0), rel=1e-9)
    assert not report.notes


def test_second_order_with_a_change_in_moles():
    X, e, k = 0.8, -0.5, 0.01  # The design equations with expansion factor e.
    plug = 2 * e * (1 + e) * math.log(1 - X) + e**2 * X + (1 + e) ** 2 * X / (1 - X)
    tank = X * (1 + e * X) ** 2 / (1 - X) ** 2
    for kind, integral in ((PFR, plug), (CSTR, tank)):
        common = {"reaction": "2 A -> D", "T": T0, "volume": integral / (2 * k * C0)}
        assert solved(kind, k="600 L/(mol min)", **common)[1].conversion == near(X)
        on_pressures = f"{k * (1e5 / (R * T0)) ** 2!r} mol/(m3 s bar^2)"
        _, report = solved(kind, k=on_pressures, basis="partial_pressure", **common)
        assert report.conversion == near(X)


@settings(max_examples=10, derandomize=True, deadline=None)
@given(st.floats(-2, 1), st.floats(1.1, 8))
def test_reactions_in_series_however_stiff(first, second):
    a, b = 10**first, 10**second
    common = {"reactions": ["A -> B", "B -> C"], "k": [a, b], "T": T0}
    flows, _ = solved(PFR, **common)
    assert flows[1] == pytest.approx(a / (b - a) * (math.exp(-a) - math.exp(-b)), 1e-9, 1e-12)
    assert flows.sum() == near(1.0, rel=2e-12)
    flows, _ = solved(CSTR, **common)
    assert flows[1] == near(a / (1 + a) / (1 + b))
    assert flows.sum() == near(1.0, rel=2e-12)


@pytest.mark.parametrize(
    ("order", "damkohler", "plug", "tank"),
    [(0, 0.4, 0.6, 0.6), (0, 3.0, 0, 0), (0.5, 1.5, 1 / 16, 1 / 4), (0.5, 3.75, 0, 1 / 16)],
)
def test_a_reactant_of_low_order_runs_out_and_stays_out(order, damkohler, plug, tank):
    k = damkohler * C0 ** (1 - order)
    for kind, left in ((PFR, plug), (CSTR, tank)):
        flows, _ = solved(kind, reaction="A -> B", k=k, orders={"A": order}, T=T0)
        assert flows[:2] == near([left, 1 - left])


def arrhenius(k, E, T):
    return k * math.exp(E / R * (1 / T0 - 1 / T))


def test_adiabatic_plug_flow():
    def slowness(X):
        T = T0 + HEAT / CP * X
        return T / T0 / (arrhenius(0.1, 60e3, T) * (1 - X))

    law = {"reaction": "A -> B", "k": "6 1/min", "activation_energy": "60 kJ/mol"}
    volume = quad(slowness, 0, 0.1, epsabs=0, epsrel=1e-13)[0]
    _, report = solved(PFR, T_reference=T0, volume=volume, **law)
    assert (report.conversion, report.T) == near((0.1, T0 + 0.1 * HEAT / CP), rel=3e-10)
    flows, report = solved(PFR, T_reference=T0, volume=100.0, **law)
    assert (flows[0], report.T) == near((0.0, T0 + HEAT / CP))


def test_a_tank_with_several_steady_states_says_so():
    def excess(X):
        T = T0 + HEAT / CP * X
        return arrhenius(0.01, 80e3, T) * (1 - X) * T0 / T - X

    law = {"reaction": "A -> B", "k": 0.01, "activation_energy": 80e3, "T_reference": T0}
    cold, hot = (brentq(excess, *ends, xtol=1e-15) for ends in ((0, 0.1), (0.8, 1)))
    for ignited, own, other in ((False, cold, hot), (True, hot, cold)):
        _, report = solved(CSTR, ignited=ignited, **law)
        assert report.conversion == near(own)
        assert f"another steady state, with a conversion of {other:.4g}" in report.notes[0]


def test_cooling_a_duty_and_a_pressure_drop():
    cooling = {"reaction": "A -> B", "k": 1e-30, "UA": 2 * C0 * CP, "coolant_T": 350.0}
    assert near(350 + 50 * math.exp(-2)) == solved(PFR, **cooling)[1].T
    assert near(350 + 50 / 3) == solved(CSTR, **cooling)[1].T
    for kind in (PFR, CSTR):
        _, report = solved(kind, reaction="A -> B", k=1.0, duty="-20 kW")
        rise = (HEAT * report.conversion - 20e3 / C0) / CP
        assert (report.duty, report.T) == near((-20e3, T0 + rise))
        with pytest.raises(Infeasible, match="out of range") as caught:
            solved(kind, reaction="A -> B", k=1.0, duty="-20 MW")
        assert caught.value.nearest[0][0].flow == FEED.flow

    flows, report = solved(PFR, reaction="A -> B", k=1.0, T=T0, pressure_drop="0.4 bar")
    assert flows[0] == near(math.exp(-0.8))
    profile = pickle.loads(pickle.dumps(report)).profile(units="metric")
    assert profile.loc[0.5, "P [bar]"] == near(0.8)
    assert profile.loc[0.5, "A [kmol/h]"] == near(3.6 * C0 * math.exp(-0.45))


@pytest.mark.parametrize("k", [1.0, 1e9])
def test_a_reversible_reaction_approaches_the_thermodynamic_K(k):
    K = math.exp(HEAT / (R * T0) - 50 / R)
    equilibrium, speed = K / (1 + K), k * (1 + 1 / K)
    _, report = solved(PFR, reaction="A <=> B", k=k, T=T0)
    assert report.conversion == near(-equilibrium * math.expm1(-speed))
    _, report = solved(CSTR, reaction="A <=> B", k=k, T=T0)
    assert report.conversion == near(k / (1 + speed))


@pytest.mark.parametrize("kind", [PFR, CSTR])
def test_a_fast_adiabatic_reaction_in_a_real_gas_ends_at_the_least_G(kind):
    fluid = Fluid(["CO", "H2", "methanol"])
    feed = Stream(fluid, T=520.0, P=8e6, flows=[1.0, 4.0, 0.0])
    (outlet,), _ = kind(reaction="CO + 2 H2 <=> CH3OH", k=1.0, volume=1.0).solve([feed])

    def gibbs(step):
        flows = outlet.flows + step * np.array([-1, -2, 1])
        return flows.sum() * Stream(fluid, T=outlet.T, P=8e6, flows=flows).state.G

    assert abs(gibbs(1e-5) - gibbs(-1e-5)) / 2e-5 < 1e-5 * R * outlet.T
    assert outlet.flows[0] + outlet.flows[2] == near(1.0, rel=1e-13)


def test_a_rate_function():
    def rate(state):
        assert state.fugacity["A"] == pytest.approx(state.partial_pressure["a"])
        assert dict(state.composition)["A"] * state.P == state.partial_pressure["A"]
        assert math.log(state.K[0]) == pytest.approx(HEAT / (R * state.T) - 50 / R)
        return state.concentration["A"] / (1 + state.concentration["A"] / C0)

    _, report = solved(PFR, reaction="A -> B", rate=rate, T=T0, volume=math.log(2) + 0.5)
    assert report.conversion == near(0.5)
    for wrong in (math.nan, None, [1, 2], "fast", 1j):
        with pytest.raises(InputError, match="must return 1 finite"):
            solved(CSTR, reaction="A -> B", rate=lambda _, value=wrong: value)


def test_results_are_smooth_enough_to_differentiate():
    law = {"reaction": "A -> B", "k": 0.2, "activation_energy": 30e3, "T_reference": T0}
    for kind in (PFR, CSTR):
        X = [solved(kind, volume=1 + 1e-7 * n, **law)[1].conversion for n in range(6)]
        assert np.abs(np.diff(X, 2)).max() < 1e-10


def test_an_activation_energy_in_the_wrong_unit_is_suspected():
    with pytest.warns(TielineWarning, match='"80 kJ/mol"'):
        PFR(reaction="A -> B", k=1.0, activation_energy=80, volume=1.0)


def test_liquids_and_two_phases():
    fluid = Fluid(["n-pentane", "isopentane", "H2"])
    law = {"reaction": "n-pentane -> isopentane", "k": 0.01, "T": 320.0}
    liquid = Stream(fluid, T=320.0, P=1e6, flows=[100.0, 0, 0])
    both = Stream(fluid, T=320.0, P=1e6, flows=[100.0, 0, 20.0])
    for feed, phase in ((liquid, None), (both, "liquid")):
        (outlet,), _ = CSTR(volume=2.0, phase=phase, **law).solve([feed])
        held = outlet.state.liquid
        assert outlet.flows[1] == near(2.0 * 0.01 * held.x[0] / held.V)

    (outlet,), _ = PFR(volume=1e-5, phase="liquid", **law).solve([both])
    held = both.state.liquid
    assert outlet.flows[1] == near(1e-7 * held.fraction * held.x[0] / both.state.V, rel=1e-6)
    for kind in (PFR, CSTR):
        with pytest.raises(Infeasible, match="Say which reacts"):
            kind(volume=1.0, **law).solve([both])
        with pytest.raises(Infeasible, match="no vapor to react"):
            kind(volume=1.0, phase="vapor", **law).solve([liquid])
        with pytest.raises(Infeasible, match="partial pressures"):
            kind(volume=1e-6, basis="partial_pressure", **law).solve([liquid])


@pytest.mark.parametrize("kind", [PFR, CSTR])
def test_a_solid_is_used_up_but_has_no_concentration(kind):
    feed = Stream(Fluid(["C(gr)", "O2", "CO2"]), T=900.0, P=1e5, flows=[1.0, 4.0, 0.0])
    law = {"reaction": "C(gr) + O2 -> CO2", "k": 5.0, "volume": 1.0, "T": 900.0}
    (outlet,), _ = kind(orders={"O2": 1}, **law).solve([feed])
    assert outlet.flows == near([0, 3, 1])
    with pytest.raises(InputError, match="has no concentration"):
        kind(**law).solve([feed])


@pytest.mark.parametrize("kind", [PFR, CSTR])
def test_nothing_to_react(kind):
    assert solved(kind, FEED.scaled(0), reaction="A -> B", k=1.0)[1].conversion == 0
    flows, _ = solved(kind, reaction="A + B -> 2 B", k=10.0, T=T0)
    assert flows == near([1, 0, 0, 0])


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"volume": None}, "needs a volume"),
        ({"volume": "2 m2"}, "not a unit of volume"),
        ({"k": None}, "one of k or rate"),
        ({"k": "1 L/(mol s)"}, "rate constant of order 1.*1/s"),
        ({"k": [1, 2]}, "does not fit"),
        ({"k": -1}, "zero or more"),
        ({"k": None, "rate": abs, "orders": {"A": 1}}, "too many"),
        ({"orders": {"E": 1}}, "'E' is not a component"),
        ({"orders": {"B": -1}}, "negative order"),
        ({"UA": 5.0}, "together"),
        ({"T": 400.0, "UA": 5.0, "coolant_T": 300.0}, "too many"),
        ({"phase": "gas"}, "'vapor' or 'liquid'"),
        ({"reaction": "A -> D"}, "C has 1 on the left and 2"),
    ],
)
def test_bad_specifications(keywords, message):
    with pytest.raises(InputError, match=message):
        solved(PFR, **{"reaction": "A -> B", "k": 1.0} | keywords)


@pytest.mark.parametrize("kind", [CSTR, PFR])
@pytest.mark.parametrize("duty", [None, 1234.5])
def test_a_duty_that_is_given_or_left_out_is_reported_exactly(kind, duty):
    for k in (0.3, 0.7, 1.9):
        assert solved(kind, reaction="2 A -> D", k=k / C0, duty=duty)[1].duty == (duty or 0.0)

"""Each unit on its own, against closed forms for an ideal gas and against balances."""

import math
import pickle
import pydoc
from dataclasses import FrozenInstanceError

import numpy as np
import pytest

from tieline.thermo import Component, Fluid, GammaPhi, InputError, TielineWarning
from tieline.units import (
    ComponentSplitter,
    Compressor,
    Decanter,
    Expander,
    Flash,
    Heater,
    HeatExchanger,
    Mixer,
    Pump,
    Splitter,
    Stream,
    ThreePhaseSeparator,
    Valve,
)

R, CP = 8.31446261815324, 30.0
# So far from its critical point that it is ideal to a part in a million.
IDEAL = Fluid([Component.custom("gas", Tc=5, Pc=1e9, omega=-0.2, molar_mass=0.028, cp=[CP])])
WELL = Fluid(["methane", "propane", "n-decane", "water"])
STEAM = Fluid(["water", "nitrogen"])


def gas(T, flow=1.0, P=1e5):
    return Stream(IDEAL, T=T, P=P, flow=flow)


def well(flows=(3, 1, 4, 2), T=330.0, P=2e6):
    return Stream(WELL, T=T, P=P, flows=flows)


def assert_balanced(inlets, outlets, added=0.0):
    assert sum(s.flows for s in outlets) == pytest.approx(sum(s.flows for s in inlets), rel=1e-12)
    gained = sum(s.enthalpy_flow for s in outlets) - sum(s.enthalpy_flow for s in inlets)
    assert gained == pytest.approx(added, abs=1e-4)


def test_a_stream_can_be_given_by_moles_or_by_mass():
    fluid, at = Fluid(["methane", "water"]), {"T": 300.0, "P": 1e5}
    methane, water = (component.molar_mass for component in fluid.components)
    expected = [1 / methane, 3 / water]
    for amounts in (
        {"flows": {"methane": "3600 kg/h", "water": 3 / water}},
        {"flow": "4 kg/s", "mass_composition": [0.25, 0.75]},
        {"flow": "4 kg/s", "composition": np.array(expected) / sum(expected)},
    ):
        assert Stream(fluid, **at, **amounts).flows == pytest.approx(expected)


def test_mixer_weights_temperatures_and_takes_the_lowest_pressure_that_flows():
    (mixed,), _ = Mixer().solve([gas(300, 1, 3e5), gas(400, 3, 2e5), gas(900, 0, 1e5)])
    assert (mixed.T, mixed.P, mixed.flow) == pytest.approx((375, 2e5, 4), rel=1e-5)


def test_mixer_with_one_empty_inlet_returns_the_other():
    feed = well()
    (mixed,), _ = Mixer().solve([well([0, 0, 0, 0], T=200.0, P=1e5), feed])
    assert (mixed.T, mixed.P, mixed.flows.tolist()) == (feed.T, feed.P, feed.flows.tolist())


def test_a_boiling_pure_fluid_survives_a_valve_splitters_and_pickling():
    propane = Stream(Fluid(["propane"]), T=300.0, P="12 bar", flow=1)
    (cold,), _ = Valve(P="2 bar").solve([propane])
    parts = [*Splitter(fractions=[0.3, 0.7]).solve([cold])[0], pickle.loads(pickle.dumps(cold))]
    parts += ComponentSplitter(fractions=[0.4]).solve([cold])[0]
    for stream in (cold, *parts):
        assert pytest.approx(247.7, abs=0.2) == stream.T
        assert stream.vapor_fraction == pytest.approx(0.323, abs=0.004)


def test_component_splitter_reports_the_duty_that_closes_its_balance():
    feed = well()
    (dry, rest), report = ComponentSplitter(fractions={"C1": 1, "propane": "50 %"}).solve([feed])
    assert dry.flows.tolist() == [3, 0.5, 0, 0]
    assert (dry.T, rest.T) == (feed.T, feed.T)
    assert_balanced([feed], [dry, rest], report.duty)


@pytest.mark.parametrize("vapor_fraction", [0, 0.3, 1])
@pytest.mark.parametrize("trace", ["n-pentane", "ethane"])
def test_taking_a_trace_from_a_boiling_fluid_keeps_its_vapor_fraction(trace, vapor_fraction):
    fluid = Fluid(["propane", trace])
    feed = Stream(fluid, P=8e5, vapor_fraction=vapor_fraction, flows=[1, 1e-8])
    (_, rest), _ = ComponentSplitter(fractions={trace: 1}).solve([feed])
    assert rest.vapor_fraction == pytest.approx(vapor_fraction, abs=1e-4)


def test_heater_specifications_agree_with_each_other():
    (hot,), report = Heater(T=350.0, pressure_drop="0.2 bar").solve([gas(300, 2)])
    assert (report.duty, hot.P) == pytest.approx((2 * CP * 50, 0.8e5), rel=1e-5)
    feed = well()
    (warm,), report = Heater(T=420.0).solve([feed])
    for given in ({"duty": report.duty}, {"vapor_fraction": warm.vapor_fraction}):
        assert pytest.approx(420, abs=1e-6) == Heater(**given).solve([feed])[0][0].T
    (same,), _ = Heater(T=420.0, vapor_fraction=warm.vapor_fraction).solve([feed])
    assert pytest.approx(feed.P, rel=1e-7) == same.P


@pytest.mark.parametrize(
    ("unit", "T_ratio"),
    [
        (Compressor(P=4e5, isentropic_efficiency=0.8), 1 + (4 ** (R / CP) - 1) / 0.8),
        (Compressor(pressure_ratio=4, polytropic_efficiency=0.8), 4 ** (R / CP / 0.8)),
        (Expander(P=2.5e4, isentropic_efficiency=0.8), 1 + (4 ** (-R / CP) - 1) * 0.8),
        (Expander(pressure_ratio=0.25, polytropic_efficiency=0.8), 4 ** (-0.8 * R / CP)),
    ],
)
def test_machines_follow_the_ideal_gas_formulas(unit, T_ratio):
    (outlet,), report = unit.solve([gas(300, 2)])
    assert pytest.approx(300 * T_ratio, rel=1e-5) == outlet.T
    assert report.power == pytest.approx(2 * CP * 300 * (T_ratio - 1), rel=1e-4)


@pytest.mark.parametrize("model", ["PR", "NRTL", GammaPhi(None)])
def test_pump_power_is_volume_times_pressure_rise(model):
    water = Stream(Fluid(["water"], model), T="25 degC", P="1 bar", flow="3600 kg/h")
    _, report = Pump(pressure_rise="10 bar", efficiency=0.5).solve([water])
    assert report.power == pytest.approx(1 / 997.0 * 1e6 / 0.5, rel=0.005)


def test_drums_send_each_phase_to_its_outlet():
    feed = well()
    (vapor, oil, water), report = ThreePhaseSeparator(P=1e6).solve([feed])
    assert [s.composition.argmax() for s in (vapor, oil, water)] == [0, 2, 3]
    assert_balanced([feed], [vapor, oil, water])
    assert report.duty == 0
    (top, bottom), _ = Flash(P=1e6).solve([feed])
    assert top.flows == pytest.approx(vapor.flows)
    assert bottom.flows == pytest.approx(oil.flows + water.flows)
    for outlet, kind in [(vapor, "vapor"), (oil, "liquid"), (water, "liquid")]:
        again = WELL.flash(outlet.composition, P=outlet.P, H=outlet.H)
        assert [phase.kind for phase in again.phases] == [kind]
        assert pytest.approx(outlet.T, abs=1e-6) == again.T


@pytest.mark.parametrize(
    ("flows", "flowing"),
    [
        ([1, 0, 0, 0], [True, False, False]),
        ([0, 0, 1, 0], [False, True, False]),
        ([0, 0, 0, 1], [False, False, True]),
        ([0, 0, 1, 1], [False, True, True]),
        ([1, 0, 0, 1], [True, False, True]),
        ([0, 0, 0, 0], [False, False, False]),
    ],
)
def test_absent_phases_leave_empty_outlets_that_keep_t_and_p(flows, flowing):
    outlets, _ = ThreePhaseSeparator().solve([well(flows)])
    assert [outlet.flow > 0 for outlet in outlets] == flowing
    assert all((outlet.T, outlet.P) == (330, 2e6) for outlet in outlets)


def test_carry_over_moves_those_shares_of_whole_phases():
    feed = well()
    (vapor, oil, water), _ = ThreePhaseSeparator().solve([feed])
    unit = ThreePhaseSeparator(
        liquid_in_vapor=0.01, vapor_in_light=0.02, heavy_in_light=0.05, light_in_heavy=0.1
    )
    outlets, _ = unit.solve([feed])
    shares = [[0.98, 0.01, 0.01], [0.02, 0.89, 0.05], [0, 0.1, 0.94]]
    expected = shares @ np.array([vapor.flows, oil.flows, water.flows])
    assert np.array([outlet.flows for outlet in outlets]) == pytest.approx(expected)
    assert_balanced([feed], outlets)


def test_decanter():
    (oil, water), _ = Decanter().solve([well([0, 0, 1, 2])])
    assert (oil.composition[2], water.composition[3]) == pytest.approx((1, 1), abs=0.005)
    with pytest.raises(InputError, match="no outlet for vapor"):
        Decanter().solve([well()])


def test_exchanger_follows_the_effectiveness_formula_by_every_specification():
    inlets, UA = [gas(400, 1), gas(300, 2)], 60.0
    decay = math.exp(-UA / CP * (1 - 0.5))
    duty = (1 - decay) / (1 - 0.5 * decay) * CP * 100
    expected = {
        "UA": UA,
        "duty": duty,
        "hot_outlet_T": 400 - duty / CP,
        "cold_outlet_T": 300 + duty / CP / 2,
        "minimum_approach": 100 - duty / CP,
    }
    for name, value in expected.items():
        outlets, report = HeatExchanger(**{name: value}).solve(inlets)
        assert {key: report[key] for key in expected} == pytest.approx(expected, rel=1e-4)
        assert_balanced(inlets, outlets)


def steam_and_nitrogen():
    steam = Stream(STEAM, T=500.0, P="1 atm", flows=[1, 0])
    return [steam, Stream(STEAM, T=300.0, P="1 atm", flows=[0, 10])]


def test_exchanger_finds_the_pinch_where_steam_starts_to_condense():
    steam, nitrogen = inlets = steam_and_nitrogen()
    dew = steam.at(vapor_fraction=1)
    at_pinch = nitrogen.at(T=dew.T - 10).enthalpy_flow - nitrogen.enthalpy_flow
    _, report = HeatExchanger(minimum_approach=10).solve(inlets)
    assert report.duty == pytest.approx(at_pinch + steam.enthalpy_flow - dew.enthalpy_flow)
    assert HeatExchanger(UA=report.UA).solve(inlets)[1].duty == pytest.approx(report.duty)


def test_exchanger_refuses_a_cross_that_its_ends_do_not_show():
    with pytest.raises(InputError, match="cross inside"):
        HeatExchanger(cold_outlet_T=400.0).solve(steam_and_nitrogen())


def test_a_huge_exchanger_pinches_and_does_not_cross():
    (hot, _), _ = HeatExchanger(UA=1e9).solve([gas(400, 1), gas(300, 2)])
    assert pytest.approx(300, abs=1e-5) == hot.T


@pytest.mark.parametrize(
    ("unit", "inlets", "message"),
    [
        (HeatExchanger(hot_outlet_T=290), [gas(400), gas(300, 5)], "would cross"),
        (HeatExchanger(hot_outlet_T=410), [gas(400), gas(300)], "from cold to hot"),
        (HeatExchanger(UA=10), [gas(300), gas(400)], "hot stream first"),
        (HeatExchanger(minimum_approach=20), [gas(310), gas(300)], "closer than"),
        (HeatExchanger(duty=10), [gas(400), gas(300, 0)], "cold side has no flow"),
        (Flash(duty="-1 MW"), [well()], r"duty of -1e\+06 W is impossible"),
        (Heater(duty=10), [gas(300, 0)], "No stream flows"),
        (Valve(P=2e5), [gas(300)], "above the inlet"),
        (Valve(pressure_drop=2e5), [gas(300)], "more than the inlet"),
        (Pump(P=3e6), [well()], "cannot take vapor"),
        (Compressor(P=3e6), [well([0, 0, 1, 0])], "all liquid"),
        (Compressor(P=5e4), [gas(300)], "below the inlet"),
        (Heater(T=300), [gas(300), gas(300)], "2 inlets"),
        (Mixer(), [gas(300), well()], "one Fluid"),
    ],
)
def test_what_cannot_be_done_is_refused(unit, inlets, message):
    with pytest.raises(InputError, match=message):
        unit.solve(inlets)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (Heater, "too few specifications"),
        (lambda: Heater(T=300, duty=1), "too many specifications: T and duty"),
        (lambda: Flash(T=300, P=1e5, vapor_fraction=0.5), "too many"),
        (lambda: Heater(temperature=300), "no specification 'temperature'"),
        (lambda: Valve(P="30 degC"), "Valve P.*not a unit of pressure"),
        (lambda: Compressor(P=1e6, isentropic_efficiency=78), "at most 1"),
        (lambda: Heater(T=300, pressure_drop=-1e3), "0 or more"),
        (lambda: Splitter(fractions=[0.5, 0.4]), "add up to 0.9"),
        (lambda: Splitter(fractions=[1.5, -0.5]), "Give 0 to 1"),
        (lambda: well([1, -1, 0, 0]), "propane .* cannot be negative"),
        (lambda: Stream(WELL, T=300, P=1e5, flow=1), "composition"),
    ],
)
def test_a_bad_specification_is_refused_at_once(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_a_bare_25_warns_on_the_users_line():
    with pytest.warns(TielineWarning, match='"25 degC"') as caught:
        Heater(T=25)
    assert caught[0].filename == __file__


def test_help_shows_a_units_specifications():
    assert "Valve(*, P=None, pressure_drop=None)" in pydoc.plain(pydoc.render_doc(Valve))


def test_units_are_values():
    unit = Flash(T="40 degC", P="1 bar")
    assert unit == Flash(T=313.15, P=1e5) == pickle.loads(pickle.dumps(unit))
    with pytest.raises(FrozenInstanceError):
        unit.T = 300.0


def test_a_compressor_takes_dense_co2_on_either_side_of_its_label():
    co2, compressor = Fluid(["CO2"]), Compressor(P="200 bar", isentropic_efficiency=0.8)
    feeds = [Stream(co2, T=T, P="80 bar", flow=1) for T in (303.0, 305.0)]
    cooler, warmer = (compressor.solve([feed])[1].power for feed in feeds)
    assert 0 < cooler < warmer < 1.2 * cooler


def test_an_exchanger_says_when_its_temperatures_meet():
    _, report = HeatExchanger(UA=1e9).solve([gas(400, 1), gas(300, 2)])
    assert "not used" in report.notes[0]

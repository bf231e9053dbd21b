"""The Gibbs and equilibrium reactors, alone and in the shipped examples."""

import numpy as np
import pytest

from tieline.examples import ammonia_loop, lime_kiln, methanol_loop, steam_reformer
from tieline.thermo import Component, Fluid, InputError, equilibrate
from tieline.units import EquilibriumReactor, GibbsReactor, Infeasible, Stream

GAS = Fluid(["CH4", "water", "CO", "CO2", "H2", "argon"])
FEED = Stream(GAS, T=800.0, P=2.5e6, flows=[1.0, 3.0, 0.0, 0.0, 0.0, 0.1])
REFORMING, SHIFT = "CH4 + H2O = CO + 3 H2", "CO + H2O = CO2 + H2"


def outlet(unit, feed=FEED, start=None):
    return unit.solve([feed], start)[0][0]


def test_the_outlet_is_at_equilibrium_and_the_duty_closes_the_balance():
    (out,), report = GibbsReactor(T=1100.0, P=2e6, inert=["argon"]).solve([FEED])
    expected = equilibrate(GAS, FEED.flows, T=1100.0, P=2e6)
    np.testing.assert_allclose(out.flows, expected.amounts, rtol=1e-11)
    assert report.duty == pytest.approx(expected.H - FEED.enthalpy_flow, rel=1e-10)
    assert (out.T, out.P, report.notes) == (1100.0, 2e6, ())


@pytest.mark.parametrize("approach", [0.0, -25.0])
def test_a_duty_leads_back_to_its_temperature(approach):
    (hot,), report = GibbsReactor(T=1100.0, approach=approach).solve([FEED])
    np.testing.assert_allclose(
        hot.flows, outlet(GibbsReactor(T=1100.0 + approach)).flows, rtol=1e-12
    )
    fired = outlet(GibbsReactor(duty=report.duty, approach=approach))
    assert pytest.approx(1100.0, rel=1e-10) == fired.T
    np.testing.assert_allclose(fired.flows, hot.flows, rtol=1e-10)


def test_a_full_set_of_reactions_is_the_gibbs_reactor_even_with_one_too_many():
    reactions = [REFORMING, SHIFT, "CH4 + 2 H2O = CO2 + 4 H2"]
    listed = outlet(EquilibriumReactor(reactions=reactions, T=1000.0))
    np.testing.assert_allclose(listed.flows, outlet(GibbsReactor(T=1000.0)).flows, rtol=1e-11)


def test_only_the_listed_reactions_occur_and_inerts_pass_exactly():
    feed = Stream(GAS, T=650.0, P=2e6, flows=[0.3, 3.0, 1.0, 0.0, 0.0, 0.0])
    shifted, spared = (
        outlet(EquilibriumReactor(reaction=SHIFT), feed),
        outlet(GibbsReactor(inert="CH4"), feed),
    )
    np.testing.assert_allclose(shifted.flows, spared.flows, rtol=1e-10)
    assert shifted.flows[0] == spared.flows[0] == 0.3
    assert shifted.enthalpy_flow == pytest.approx(feed.enthalpy_flow, rel=1e-13)


@pytest.mark.parametrize("given", [{"T": 700.0}, {"duty": 1e4}])
def test_outlets_are_smooth_and_do_not_depend_on_the_start(given):
    unit, report, found = GibbsReactor(**given), None, []
    for step in range(5):
        feed = Stream(GAS, T=800.0, P=2.5e6, flows=[1 + 1e-7 * step, 3.0, 0.0, 0.0, 0.0, 0.1])
        (warm,), report = unit.solve([feed], report)
        np.testing.assert_allclose(warm.flows, outlet(unit, feed).flows, rtol=3e-12)
        found.append(warm.flows)
    assert np.abs(np.diff(np.log(found), 2, axis=0)).max() < 5e-12


@pytest.mark.parametrize("given", [{"T": 900.0}, {}])
@pytest.mark.parametrize("flows", [{}, {"argon": 1.0}, {"H2": 2.0}])
def test_feeds_in_which_nothing_can_react(given, flows):
    feed = Stream(GAS, T=800.0, P=1e5, flows=flows)
    out = outlet(GibbsReactor(**given), feed)
    assert out.flows.tolist() == feed.flows.tolist()
    assert pytest.approx(given.get("T", 800.0)) == out.T


def test_components_without_a_formula_react_only_by_listed_reactions():
    common = {"Tc": 500.0, "Pc": 4e6, "omega": 0.2, "molar_mass": 0.06, "cp": [100.0], "S0": 300.0}
    fluid = Fluid(
        [Component.custom("A", Hf=0.0, **common), Component.custom("B", Hf=-5e3, **common)]
    )
    feed = Stream(fluid, T=600.0, P=1e5, flows=[1.0, 0.0])
    A, B = outlet(EquilibriumReactor(reaction="A = B", T=600.0), feed).flows
    assert pytest.approx(np.exp(5e3 / (8.314462618 * 600))) == B / A
    with pytest.raises(InputError, match="'A' and 'B' can only be inert"):
        outlet(GibbsReactor(), feed)


def test_a_duty_that_burns_only_part_of_the_stone():
    stone = Stream(Fluid(["CO2", "CaCO3", "CaO"]), T=300.0, P=1e5, flows={"CaCO3": 1.0})
    some, more = (outlet(GibbsReactor(duty=duty), stone) for duty in (1.5e5, 2e5))
    assert 0 < some.flows[2] < more.flows[2] < 1
    assert pytest.approx(more.T, rel=1e-9) == some.T == pytest.approx(1160, abs=15)
    assert outlet(GibbsReactor(duty=5e4), stone).flows.tolist() == [0, 1, 0]


def test_a_duty_that_melts_only_part_of_a_solid():
    fluid = Fluid(["O2", "Al(s)", "Al2O3"])
    feed = Stream(fluid, T=300.0, P=1e5, flows=[0.001, 1.0, 0.0])
    out = outlet(GibbsReactor(duty=2.2e4), feed)
    assert pytest.approx(Component("Al(s)").Tm) == out.T
    assert out.enthalpy_flow == pytest.approx(feed.enthalpy_flow + 2.2e4)


def test_an_unlisted_solid_goes_to_the_notes():
    dry = Stream(GAS, T=800.0, P=1e5, flows={"CH4": 1.0, "water": 0.5})
    (note,) = GibbsReactor(T=1000.0).solve([dry])[1].notes
    assert "graphite" in note
    assert not EquilibriumReactor(reaction=REFORMING, T=1000.0).solve([dry])[1].notes


@pytest.mark.parametrize(
    ("given", "error", "message"),
    [
        ({"duty": -1e7}, Infeasible, "duty of -1e\\+07 W is impossible"),
        ({"T": 6500.0}, Infeasible, "data for 'methane'"),
        ({"T": 900.0, "duty": 0.0}, InputError, "too many"),
        ({"vapor_fraction": 0.5}, InputError, "Give T or duty"),
        ({"inert": ["helium"]}, InputError, "'helium' is not"),
        ({"inert": 3}, InputError, "list of text"),
        ({"T": 900.0, "approach": -900.0}, InputError, "approach"),
    ],
)
def test_mistakes_are_named(given, error, message):
    with pytest.raises(error, match=message):
        outlet(GibbsReactor(**given))


@pytest.mark.parametrize(
    ("example", "feed", "product", "inert"),
    [(methanol_loop, "syngas", "crude methanol", "N2"), (ammonia_loop, "makeup", "ammonia", "Ar")],
)
def test_the_loops_converge_from_empty_recycles(example, feed, product, inert):
    result = example.build().solve()
    streams = result.streams
    assert result.passes < 40
    assert streams["purge"].flow == pytest.approx(0.02 * streams["gas"].flow)
    fed, purged, dissolved = (
        streams[name].flows[streams[feed].fluid.index(inert)] for name in (feed, "purge", product)
    )
    assert purged + dissolved == pytest.approx(fed, rel=1e-7)
    assert streams[product].mass_flow > 0.9 * streams[feed].mass_flow


def test_the_furnace_fires_the_reformer():
    result = steam_reformer.build().solve()
    assert result.get("furnace.duty") == pytest.approx(-result.get("reformer.duty"), rel=1e-6)
    assert result.get("raw H2.composition[CO]") < 0.005


def test_the_kiln_leaves_stone_when_it_is_short_of_fuel():
    kiln = lime_kiln.build()
    assert kiln.solve().get("lime.flows[CaCO3]") == 0
    kiln.set("fuel.flow", "54 kmol/h")
    assert 0 < kiln.solve().get("lime.composition[CaCO3]") < 0.2

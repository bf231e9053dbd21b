"""An impossible column is refused by the name of what makes it so."""

import dataclasses
import re

import pytest
from reference_columns import reference_column

from tieline.thermo import Fluid, InputError
from tieline.units import Column, Extractor, Infeasible, Stream

NO_REFLUX = {"reflux_ratio": None}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"feed_stages": [21]}, "feed_stages names stage 21, which does not exist"),
        ({"feed_stages": [2.5]}, "feed_stages names stage 2.5"),
        ({"feed_stages": []}, "needs feed_stages"),
        ({"stages": "many"}, "stages = 'many'"),
        ({"stages": 1, "feed_stages": [1]}, "too few"),
        ({"P_top": None}, "needs P_top"),
        ({"P_bottom": "8 bar"}, "pressure falls"),
        ({"condenser": "full"}, "condenser = 'full'"),
        ({"reflux_ratio": -1}, "reflux_ratio = -1"),
        ({"distillate_rate": "3 bar"}, "distillate_rate = '3 bar'"),
        (NO_REFLUX, "too few specifications: distillate_rate"),
        ({"boilup_ratio": 2}, "too many specifications"),
        (NO_REFLUX | {"bottoms_to_feed": 0.5}, "say the same thing"),
        (NO_REFLUX | {"condenser_duty": "1 MW"}, "give a negative one"),
        (NO_REFLUX | {"distillate_purity": 0.99}, "must be a dict"),
        (NO_REFLUX | {"distillate_purity": {"propane": 1}}, "distillate_purity[propane] = 1"),
        ({"condenser": None}, "reflux_ratio needs a condenser"),
        ({"condenser": "partial", "subcooling": 5}, "subcooling needs a total condenser"),
        ({"condenser": "decanter"}, "light_reflux_fraction"),
        ({"efficiency": 70}, "efficiency = 70"),
        ({"efficiency": {3: None}}, "efficiency[3] = None"),
        ({"stage_duties": {20: 1e3}}, "stage_duties[20] is on the reboiler"),
        ({"liquid_draws": {1: 1.0}}, "liquid_draws[1] is where the distillate leaves"),
    ],
)
def test_bad_specifications(changes, words):
    with pytest.raises(InputError, match=re.escape(words)):
        dataclasses.replace(reference_column("debutanizer")[0], **changes)


@pytest.mark.parametrize(
    ("changes", "pattern"),
    [
        ({"distillate_rate": 101}, "distillate_rate = 101 mol/s is impossible: .* only 100 mol/s"),
        ({"distillate_rate": "30 t/h"}, "distillate_rate = 8.33333 kg/s is impossible"),
        ({"liquid_draws": {5: 60}}, r"distillate_rate = 45 mol/s and liquid_draws\[5\] = 60"),
        (NO_REFLUX | {"distillate_purity": {"propane": 0.5}}, "4.5 times as much of that"),
        (NO_REFLUX | {"bottoms_recovery": {"n-butane": 1e-7}}, "bottoms_recovery.*total reflux"),
        (
            {"distillate_rate": None, "distillate_purity": {"propane": 0.9}, "reflux_ratio": 0.5},
            r"distillate_purity\[propane\] = 0.9 cannot be reached with reflux_ratio = 0.5",
        ),
        ({"distillate_rate": None, "stage_T": {20: 500}}, r"stage_T\[20\] = 500 K cannot be"),
        ({"reflux_ratio": 0.5, "liquid_draws": {5: 30}}, r"reflux_ratio.*dries.*liquid_draws\[5\]"),
        (NO_REFLUX | {"reboiler_duty": "10 kW"}, "reboiler_duty = 10000 W cannot .* dries up"),
        (NO_REFLUX | {"condenser": None}, "dries up: no liquid .* feed_stages"),
        ({"P_top": "60 bar", "P_bottom": None}, r"P_top = 6e\+06 Pa cannot .* up to 3\.\d+e\+06"),
        ({"condenser_T": 345.0}, "condenser_T = 345 K is above"),
        ({"condenser": "decanter", "light_reflux_fraction": 0.7}, "only one liquid"),
    ],
)
def test_impossible_columns(changes, pattern):
    column, feeds = reference_column("debutanizer")
    with pytest.raises(Infeasible, match=pattern) as caught:
        dataclasses.replace(column, **changes).solve(feeds)
    outlets, report = caught.value.nearest
    assert sum(outlet.flows for outlet in outlets) == pytest.approx(feeds[0].flows)
    gained = sum(outlet.enthalpy_flow for outlet in outlets) - feeds[0].enthalpy_flow
    assert report.duty == pytest.approx(gained, abs=1e-2)


def test_a_purity_beyond_an_azeotrope():
    feed = Stream(Fluid(["ethanol", "water"], "NRTL"), flows=[3, 7], P=101325, vapor_fraction=0)
    purities = {"distillate_purity": {"ethanol": 0.95}, "bottoms_purity": {"water": 0.99}}
    with pytest.raises(Infeasible, match=r"purity\[ethanol\] = 0.95.* has 0\.8[89].* azeotrope"):
        Column(stages=40, feed_stages=[30], P_top=101325, **purities).solve([feed])


def test_too_little_reflux_for_a_vapor_feed():
    column, (feed,) = reference_column("debutanizer")
    with pytest.raises(Infeasible, match=r"reflux_ratio = 0.5 cannot .* has 1\.\d.* no vapor"):
        dataclasses.replace(column, reflux_ratio=0.5).solve([feed.at(vapor_fraction=1)])


def test_ports_and_components():
    column, feeds = reference_column("debutanizer")
    with pytest.raises(InputError, match="one stage for each inlet"):
        column.solve(feeds * 2)
    with pytest.raises(InputError, match="'water' is not a component"):
        dataclasses.replace(column, **NO_REFLUX, bottoms_purity={"water": 0.1}).solve(feeds)
    with pytest.raises(InputError, match="two components"):
        column.solve(feeds)[1].mccabe_thiele()


def test_solids_are_refused_only_if_they_are_fed():
    fluid = Fluid(["benzene", "C(s)", "toluene"])
    column = Column(stages=8, feed_stages=[4], P_top=1e5, reflux_ratio=2, distillate_rate=1)
    (top, _), _ = column.solve([Stream(fluid, flows=[1, 0, 1], T=350.0, P=1e5)])
    assert top.flows[0] > 0.8
    with pytest.raises(InputError, match="Column cannot take"):
        column.solve([Stream(fluid, flows=[1, 0.1, 1], T=350.0, P=1e5)])


@pytest.mark.parametrize(
    ("feed", "solvent", "T", "words"),
    [
        ([10, 90, 0], [0, 0, 1], None, "one liquid"),
        ([80, 20, 0], [0, 0, 15], 380.0, "would boil"),
        ([80, 20, 0], [0, 0, 0], None, "solvent has no flow"),
        ([30, 70, 0], [0, 0, 5], None, "cannot be kept on stage"),
    ],
)
def test_impossible_extractors(feed, solvent, T, words):
    fluid = Fluid(["water", "acetone", "toluene"], "UNIFAC")
    inlets = [Stream(fluid, flows=flows, T=300.0, P=1e5) for flows in (feed, solvent)]
    with pytest.raises(Infeasible, match=words):
        Extractor(stages=6, T=T).solve(inlets)


@pytest.mark.parametrize(("oil", "words"), [(1e-9, "all vapor.*more liquid"), (1e3, "more vapor")])
def test_an_absorber_in_which_one_phase_takes_up_the_other(oil, words):
    fluid = Fluid(["methane", "n-decane"], "PR")
    feeds = [Stream(fluid, T=300.0, P=3e6, flows=flows) for flows in ([0, oil], [1, 0])]
    column = Column(stages=3, feed_stages=[1, 3], P_top=3e6, condenser=None, reboiler=False)
    with pytest.raises(Infeasible, match=words):
        column.solve(feeds)


def aromatics(flows, **specifications):
    feed = Stream(Fluid(["benzene", "toluene", "p-xylene"]), flows=flows, T=350.0, P=1e5)
    return Column(stages=20, feed_stages=[10], P_top=1e5, **specifications).solve([feed])


SAME, CONTRADICTORY = "say the same thing, given", "are contradictory: no division"
BINARY, TERNARY = [5, 5, 0], [4, 4, 2]


@pytest.mark.parametrize(
    ("flows", "top", "others", "words"),
    [
        (BINARY, {"benzene": 0.95, "toluene": 0.05}, {}, SAME),
        (BINARY, {"toluene": 1e-8, "benzene": 0.99999999}, {"purity_basis": "mass"}, SAME),
        (BINARY, {"benzene": 0.95, "benzene + p-xylene": 0.95}, {}, SAME),
        (TERNARY, {"benzene": 0.9, "toluene + p-xylene": 0.1}, {"liquid_draws": {5: 1}}, SAME),
        (BINARY, {"benzene": 0.95, "toluene": 0.01}, {}, CONTRADICTORY),
        (TERNARY, {"benzene": 0.95, "toluene": 0.2}, {}, CONTRADICTORY),
        (TERNARY, {"benzene": 0.95, "toluene": 0.05}, {}, CONTRADICTORY),
        (BINARY, {"benzene": 0.95}, {"bottoms_purity": {"benzene": 0.6}}, CONTRADICTORY),
        (BINARY, {"benzene": 0.95}, {"stage_T": {1: 354.0}}, "temperature fixes its composition"),
    ],
)
def test_purities_that_are_not_two_conditions(flows, top, others, words):
    with pytest.raises(Infeasible, match=words):
        aromatics(flows, distillate_purity=top, **others)


def test_two_recoveries_of_one_component_need_a_side_draw():
    top = {"distillate_recovery": {"benzene": 0.95}}
    for left, words in ((0.05, SAME), (0.01, CONTRADICTORY), (0.1, CONTRADICTORY)):
        with pytest.raises(Infeasible, match=words):
            aromatics(TERNARY, **top, bottoms_recovery={"benzene": left})
    top = {"distillate_recovery": {"benzene": 0.8}, "liquid_draws": {5: 1}}
    (_, _, side), _ = aromatics(TERNARY, **top, bottoms_recovery={"benzene": 0.01})
    assert side.flows[0] == pytest.approx(0.19 * 4)


def test_a_split_that_the_column_cannot_help_beating():
    feed = Stream(Fluid(["propane", "n-hexane"]), flows=[5, 5], T="40 degC", P="12 bar")
    layout = {"feed_stages": [4], "P_top": "12 bar", "bottoms_purity": {"n-hexane": 0.95}}
    with pytest.raises(Infeasible, match=r"more sharply.*sharper split"):
        Column(stages=30, **layout, distillate_purity={"propane": 0.9}).solve([feed])
    Column(stages=30, **layout, distillate_purity={"propane": 0.99}).solve([feed])


@pytest.mark.parametrize("purity", ["99 wt%", "99 % w/w", "50 ppmw"])
def test_a_purity_by_mass_points_to_the_basis(purity):
    with pytest.raises(InputError, match='purity_basis="mass"'):
        aromatics(BINARY, reflux_ratio=2, distillate_purity={"benzene": purity})


def test_a_trace_that_is_trapped_by_an_exact_cut():
    fluid = Fluid(["n-pentane", "n-heptane", "n-decane"])
    feed = Stream(fluid, flows=[60, 1e-8, 40], P=2e5, vapor_fraction=0)
    column = Column(stages=60, feed_stages=[30], P_top=2e5, reflux_ratio=4, distillate_rate=60)
    with pytest.raises(Infeasible, match=r"heptane is trapped.*Change that rate a little"):
        column.solve([feed])
    (top, _), _ = dataclasses.replace(column, distillate_rate=60.01).solve([feed])
    assert top.flows[1] == pytest.approx(1e-8)

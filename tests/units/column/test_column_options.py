"""Every option of a column, and the inputs that are awkward for a solver."""

import dataclasses
import pickle

import numpy as np
import pytest
from column_campaign import verdict
from column_judge import faults
from hypothesis import given, settings
from hypothesis import strategies as st
from reference_columns import reference_column
from references import load

from tieline.flowsheet import Flowsheet
from tieline.thermo import Antoine, Component, Fluid, GammaPhi
from tieline.units import Column, Extractor, Mixer, Splitter, Stream

CASE = load("columns")["columns"]["debutanizer"]
NAMES = [component["name"] for component in CASE["fluid"]["components"]]
TOP, BOTTOM = np.array(CASE["products"])
MASSES = np.array([component["molar_mass"] for component in CASE["fluid"]["components"]])


def debutanizer(**changes):
    column, feeds = reference_column("debutanizer")
    return dataclasses.replace(column, **changes), feeds


def judged(column, feeds, start=None):
    outlets, report = column.solve(feeds, start)
    assert faults(column, feeds, outlets, report) == []
    gained = sum(outlet.enthalpy_flow for outlet in outlets) - sum(f.enthalpy_flow for f in feeds)
    assert report.duty == pytest.approx(gained, rel=1e-8, abs=1e-3)
    return outlets, report


@pytest.mark.parametrize(
    "specifications",
    [
        {"reflux_rate": "405 kmol/h", "bottoms_rate": 55},
        {"reflux_ratio": 2.5, "boilup_ratio": CASE["report"]["boilup_ratio"]},
        {"condenser_duty": CASE["report"]["condenser_duty"], "distillate_to_feed": "45 %"},
        {"reboiler_duty": CASE["report"]["reboiler_duty"], "bottoms_to_feed": 0.55},
        {"reflux_ratio": 2.5, "distillate_rate": f"{3600 * TOP @ MASSES} kg/h"},
        {"reflux_rate": f"{2.5 * TOP @ MASSES} kg/s", "stage_T": {14: CASE["T"][13]}},
        {
            "distillate_purity": {NAMES[3]: TOP[3] / 45},
            "bottoms_purity": {NAMES[2]: BOTTOM[2] / 55},
        },
        {"distillate_recovery": {NAMES[2]: TOP[2] / 25, NAMES[3]: TOP[3] / 20}},
        {"bottoms_recovery": {(NAMES[3], NAMES[4]): BOTTOM[3:].sum() / 55}, "distillate_rate": 45},
        {
            "purity_basis": "mass",
            "bottoms_purity": {NAMES[2]: BOTTOM[2] * MASSES[2] / (BOTTOM @ MASSES)},
            "reflux_ratio": 2.5,
        },
    ],
    ids=lambda given: "+".join(given),
)
def test_any_two_specifications_give_the_reference_column(specifications):
    column, feeds = debutanizer(**{"reflux_ratio": None, "distillate_rate": None} | specifications)
    outlets, _ = judged(column, feeds)
    np.testing.assert_allclose([outlet.flows for outlet in outlets], CASE["products"], rtol=1e-4)


@pytest.mark.parametrize(
    "changes",
    [
        {"liquid_draws": {4: 5.0, 15: 0.0}, "vapor_draws": {4: "1 t/h", 17: 3.0}},
        {"condenser": "partial", "liquid_draws": {1: 20.0}, "distillate_rate": 25.0},
        {"stage_duties": {5: "-300 kW", 16: "500 kW"}, "P_bottom": "9 bar", "stage_P": {2: 8.6e5}},
        {"efficiency": 0.5, "vapor_draws": {12: 5.0}},
        {"efficiency": {3: 0.2, 10: "70 %"}, "condenser": "partial"},
        {"subcooling": "15 K"},
        {"condenser_T": "30 degC"},
        {"feed_stages": [1]},
        {"feed_stages": [20]},
        {"stages": 2, "feed_stages": [2]},
        {"stages": np.int64(120), "feed_stages": [60.0]},
        {"reflux_ratio": 2000},
        {"reflux_ratio": 0.01},
        {"distillate_rate": 0.01, "reflux_ratio": 3000},
        {"distillate_rate": 99.99},
        {"P_top": "2 kPa", "P_bottom": "6 kPa", "reflux_ratio": 5},
        {"P_top": "32 bar", "P_bottom": "32 bar"},
        {"condenser": None, "reflux_ratio": None, "feed_stages": [1]},
    ],
    ids=str,
)
def test_option(changes):
    judged(*debutanizer(**changes))


def test_a_rectifier_has_no_reboiler():
    column, (feed,) = debutanizer(reboiler=False, distillate_rate=None, feed_stages=[20])
    judged(column, [feed.at(T="450 K")])


def test_traces_keep_their_accuracy():
    """With a constant relative volatility at nearly total reflux, Fenske's equation holds."""
    cp, psat = [30.0], [Antoine(10 + np.log10(alpha), 1800.0, 0.0) for alpha in (6.0, 2.0, 1.0)]
    components = [Component.custom(f"c{k}", psat=one, cp=cp) for k, one in enumerate(psat)]
    feed = Stream(Fluid(components, GammaPhi(None)), flows=[1, 1, 1], P=1e5, vapor_fraction=0)
    column = Column(stages=61, feed_stages=[31], P_top=1e5, reflux_ratio=1e4, distillate_rate=0.5)
    (top, _), report = judged(column, [feed])
    ratios = report.x[:12, 2] / report.x[:12, 0]
    assert top.composition[2] < 1e-20
    np.testing.assert_allclose(ratios[1:] / ratios[:-1], 6.0, rtol=2e-4)


def test_a_very_long_column():
    column, feeds = reference_column("extractive_nrtl")
    draws = {"liquid_draws": {100: 1.0}, "stage_duties": {400: 1e5}}
    judged(dataclasses.replace(column, stages=500, feed_stages=[350, 220], **draws), feeds)


def test_an_absorber_follows_kremser():
    fluid = Fluid(["nitrogen", "acetone", "water"], "NRTL")
    wet = fluid.flash([0.5, 0, 0.5], T=300.0, P=1e5)
    liquid = Stream(fluid, flows=200 * wet.liquid.x, T=300.0, P=1e5)
    gas = Stream(fluid, flows=100 * wet.vapor.x + [0, 1e-9, 0], T=300.0, P=1e5)
    column = Column(stages=8, feed_stages=[1, 8], condenser=None, reboiler=False, P_top=1e5)
    (cleaned, _), _ = judged(column, [liquid, gas])
    A = 2 / np.exp(wet.liquid.ln_phi - wet.vapor.ln_phi)[1]
    assert cleaned.flows[1] / 1e-9 == pytest.approx((A - 1) / (A**9 - 1), rel=1e-6)


def test_an_extractor_follows_kremser():
    fluid = Fluid(["water", "acetone", "toluene"], "UNIFAC")
    organic, aqueous = fluid.flash([0.5, 0, 0.5], T=300.0, P=1e5).phases
    feed = Stream(fluid, flows=100 * aqueous.x + [0, 1e-9, 0], T=300.0, P=1e5)
    solvent = Stream(fluid, flows=20 * organic.x, T=300.0, P=1e5)
    (_, raffinate), report = Extractor(stages=6).solve([feed, solvent])
    E = 0.2 * np.exp(aqueous.ln_phi - organic.ln_phi)[1]
    assert raffinate.flows[1] / 1e-9 == pytest.approx((E - 1) / (E**7 - 1), rel=1e-6)
    assert "extract flow [mol/s]" in report.table()


@pytest.mark.parametrize(("solvent", "T"), [("toluene", None), ("chloroform", 310.0)])
def test_each_stage_of_an_extractor_is_a_flash_of_what_enters_it(solvent, T):
    fluid = Fluid(["water", "acetone", solvent], "UNIFAC")
    feed = Stream(fluid, flows=[80, 20, 0], T=290.0, P=2e5)
    fresh = Stream(fluid, flows=[0, 0, 15], T=320.0, P=2e5)
    (extract, raffinate), report = Extractor(stages=5, T=T).solve([feed, fresh])
    falling = np.vstack([feed.flows, report.liquid_flow[:, None] * report.x])
    rising = np.vstack([report.vapor_flow[:, None] * report.y, fresh.flows])
    for j in range(5):
        stage = Stream(fluid, flows=falling[j] + rising[j + 1], T=report.T[j], P=2e5)
        layers = sorted(stage.state.phases, key=lambda phase: phase.x[0])
        flows = [stage.flow * phase.fraction * phase.x for phase in layers]
        np.testing.assert_allclose(flows, [rising[j], falling[j + 1]], rtol=1e-7)
    gained = sum(s.at(T=s.T).enthalpy_flow for s in (extract, raffinate))
    assert gained == pytest.approx(feed.enthalpy_flow + fresh.enthalpy_flow + report.duty, rel=1e-9)
    assert extract.flows[1] > raffinate.flows[1] and (
        report.duty == pytest.approx(0, abs=1e-6)
    ) == (T is None)


@pytest.mark.parametrize("z", [[1, 0], [0.5, 0.5], "azeotrope"])
@pytest.mark.parametrize("superheat", [-40, 60])
def test_pure_and_azeotropic_feeds(z, superheat):
    fluid = Fluid(["ethanol", "water"], "NRTL")
    if z == "azeotrope":
        z = [0.9, 0.1]
        for _ in range(300):
            z = fluid.bubble_point(z, P=1e5).vapor.x
    feed = Stream(fluid, flow=10, composition=z, P=1e5, T=352 + superheat)
    column = Column(stages=30, feed_stages=[15], P_top=1e5, reflux_ratio=4, distillate_rate=4)
    judged(column, [feed])


def test_two_liquids_on_the_stages_and_in_a_decanter():
    fluid = Fluid(["1-butanol", "water"], "UNIFAC")
    feed = Stream(fluid, flows=[60, 40], T=340.0, P=1e5)
    layout = {"stages": 10, "feed_stages": [4], "P_top": 1e5}
    _, report = judged(Column(**layout, reflux_ratio=3, distillate_rate=30), [feed])
    assert report.heavy_liquid_flow[:3].all() and "two liquids" in report.notes[0]

    layout |= {"condenser": "decanter", "light_reflux_fraction": 1, "condenser_T": 313.0}
    dry = {"bottoms_purity": {"water": 1e-3}}
    (water, _), _ = judged(Column(**layout, heavy_reflux_fraction=0, **dry), [feed])
    assert water.composition == pytest.approx(fluid.flash([0.3, 0.7], T=313.0, P=1e5).phases[1].x)
    (same, _), report = judged(Column(**layout, reflux_ratio=2, **dry), [feed])
    assert same.flows == pytest.approx(water.flows) and report.reflux_ratio == pytest.approx(2)


@pytest.mark.parametrize(
    "condenser",
    [{"condenser": "partial"}, {"condenser": "decanter", "heavy_reflux_fraction": 0}],
)
def test_water_and_gas_in_a_hydrocarbon_column(condenser):
    fluid = Fluid(["hydrogen", "water", "propane", "n-butane", "n-hexane"])
    gas = 1.0 if condenser["condenser"] == "partial" else 0.0
    feed = Stream(fluid, flows=[gas, 2, 30, 30, 40], T=330.0, P=12e5)
    layout = {"stages": 20, "feed_stages": [10], "P_top": 12e5}
    _, report = judged(Column(**layout, **condenser, reflux_ratio=3, distillate_rate=33), [feed])
    assert report.heavy_liquid_flow[0] > 0 and report.x_heavy[0, 1] > 0.99


@settings(derandomize=True, deadline=None, max_examples=15)
@given(st.floats(0.5, 20), st.floats(5, 80), st.sampled_from([None, 0, 1, 4]))
def test_a_start_changes_nothing(ratio, distillate, absent):
    column, (feed,) = debutanizer()
    flows = feed.flows * (np.arange(5) != absent)
    other = dataclasses.replace(
        column, reflux_ratio=ratio, distillate_rate=distillate * flows.sum() / 100
    )
    _, start = other.solve([Stream(feed.fluid, flows=flows, T=feed.T, P=feed.P)])
    cold, warm = (
        column.solve([feed], near)[0] for near in (None, pickle.loads(pickle.dumps(start)))
    )
    np.testing.assert_allclose([s.flows for s in warm], [s.flows for s in cold], rtol=1e-10)


def test_results_are_smooth_enough_to_difference():
    column, feeds = debutanizer()
    _, start = column.solve(feeds)
    varied = (dataclasses.replace(column, reflux_ratio=2.5 * (1 + k * 1e-5)) for k in range(-2, 3))
    slips = np.array([one.solve(feeds, start)[0][0].flows[3] for one in varied])
    assert np.abs(np.diff(slips, 3)).max() < 1e-11 * slips[0]


def test_a_loop_that_starts_with_too_little_feed():
    column, (feed,) = debutanizer(distillate_rate=120.0)
    fs = Flowsheet(feed.fluid)
    fs.feed("fresh", T=feed.T, P=feed.P, flows=feed.flows)
    fs.add("M1", Mixer(), ["fresh", "returned"], "feed")
    fs.add("C1", column, "feed", ["top", "bottoms"])
    fs.add("S1", Splitter(fractions=[0.375, 0.625]), "top", ["product", "returned"])
    assert fs.solve().get("product.flow") == pytest.approx(45)
    fs.set("C1.distillate_rate", "20 t/h")
    fs.set("C1.feed_stages[0]", 9.0)
    assert fs.solve().get("top.mass_flow", "t/h") == pytest.approx(20)


def test_no_feed_gives_empty_outlets():
    column, (feed,) = debutanizer(liquid_draws={5: 1.0})
    outlets, report = column.solve([feed.scaled(0)])
    assert [outlet.flow for outlet in outlets] == [0, 0, 0] and report.duty == 0


def test_a_column_is_a_value():
    column, _ = debutanizer(
        distillate_rate="9 t/h", stage_duties={"5": "1 kW"}, efficiency={4: 0.5}
    )
    twin = pickle.loads(pickle.dumps(column))
    assert column == twin == Column(**column._specifications()) and hash(column) == hash(twin)


def test_tables_and_plots():
    import matplotlib.figure

    fluid = Fluid(["benzene", "toluene", "n-octane"])
    feed = Stream(fluid, flows=[1, 1, 0], P=1e5, vapor_fraction=0.3)
    column = Column(stages=12, feed_stages=[6], P_top=1e5, reflux_ratio=2, distillate_rate=1)
    (top, _), report = column.solve([feed])
    first = report.table(units="metric").loc[1]
    assert (first["T [degC]"], first["x benzene"]) == pytest.approx((top.T - 273.15, top.flows[0]))
    axes = matplotlib.figure.Figure().subplots(1, 5)
    for ax, profile in zip(axes, ("x", "y", "T", "flows"), strict=False):
        assert len(report.plot(profile, ax=ax).lines[0].get_xdata()) == 12
    lines = {line.get_label(): line for line in report.mccabe_thiele(ax=axes[-1]).lines}
    x, y = lines["equilibrium at 1 bar"].get_data()
    assert np.interp(report.x[1:, 0], x, y) == pytest.approx(report.y[1:, 0], abs=1e-3)


def test_stages_without_a_duty_have_exactly_none():
    column, feeds = debutanizer(stage_duties={5: 1234.5})
    duties = column.solve(feeds)[1].table()["duty [W]"].loc[2:19]
    assert duties[duties != 0].to_dict() == {5: 1234.5}


@pytest.mark.parametrize("glycol", [0.01, 1, 1000])
@pytest.mark.parametrize("stages", [1, 3, 20])
def test_a_glycol_contactor_at_any_ratio_of_liquid_to_vapor(stages, glycol):
    fluid = Fluid(["methane", "water", "triethylene glycol"], "PR")
    solvent = Stream(fluid, T="35 degC", P="70 bar", flows=[0, 0.05 * glycol, glycol])
    gas = Stream(fluid, T="30 degC", P="70 bar", flows=[300, 0.2, 0])
    ends = {"condenser": None, "reboiler": False}
    column = Column(stages=stages, feed_stages=[1, stages], P_top="70 bar", **ends)
    (dried, _), _ = judged(column, [solvent, gas])
    assert dried.flows[1] < gas.flows[1]


@pytest.mark.parametrize("gas", [1e-4, 0.05, 2])
def test_a_stripper_with_next_to_no_gas(gas):
    fluid = Fluid(["N2", "acetone", "water"], "PR")
    feeds = [Stream(fluid, T=293.0, P=1e5, flows=f) for f in ([0, 0.01, 100], [gas, 0, 0])]
    judged(Column(stages=8, feed_stages=[1, 8], P_top=1e5, condenser=None, reboiler=False), feeds)


@pytest.mark.parametrize("seed", range(40))
def test_a_slice_of_the_campaign(seed):
    outcome = verdict(seed)
    assert (outcome.error, outcome.wrong) == ("", "")

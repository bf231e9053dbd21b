"""The shortcut column, against closed forms and a rigorous column."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tieline.flowsheet import Flowsheet
from tieline.thermo import Antoine, Component, Cubic, Fluid, GammaPhi, InputError
from tieline.units import Infeasible, Splitter, Stream
from tieline.units.fenske_underwood import underwood_reflux
from tieline.units.shortcut import ShortcutColumn

ALPHAS = {"A": 5.0, "B": 2.5, "C": 1.5, "D": 1.0, "E": 0.4}
IDEAL = Fluid(
    [
        Component.custom(name, psat=Antoine(9.5 + math.log10(alpha), 1700.0, 0.0), cp=[100.0])
        for name, alpha in ALPHAS.items()
    ],
    GammaPhi(None),
)
"""Its relative volatilities and its heat of vaporization are constant."""
LATENT = 1700.0 * math.log(10) * 8.31446261815324
SPLIT = {"light_key": "B", "heavy_key": "D", "light_key_recovery": 0.95, "heavy_key_recovery": 0.95}
LIGHT_ENDS = Fluid(["ethane", "propane", "n-butane", "n-pentane", "n-hexane"])


def solved(flows=(0, 1, 0, 1, 0), vapor_fraction=0.0, **specifications):
    feed = Stream(IDEAL, P=1e5, vapor_fraction=vapor_fraction, flows=list(flows))
    return ShortcutColumn(**SPLIT | specifications).solve([feed])


def test_a_binary_by_hand():
    _, report = solved(reflux_factor=1.5)
    least_stages, y = math.log(19 * 19) / math.log(2.5), 2.5 / 3.5
    least_reflux = (0.95 - y) / (y - 0.5)  # McCabe and Thiele's pinch
    assert report.minimum_stages == pytest.approx(least_stages + 1)
    assert report.minimum_reflux_ratio == pytest.approx(least_reflux)
    X = 0.5 * least_reflux / (1.5 * least_reflux + 1)
    Y = (report.stages - report.minimum_stages) / report.stages
    assert pytest.approx(0.75 * (1 - X**0.5668), abs=0.015) == Y  # Eduljee's fit to the same chart
    assert report.feed_stage == pytest.approx(2 + (report.stages - 1) / 2)
    assert report.condenser_duty == pytest.approx(-(1.5 * least_reflux + 1) * LATENT, rel=0.01)
    assert solved(stages=report.stages)[1].reflux_ratio == pytest.approx(report.reflux_ratio)

    (top, _), partial = solved(vapor_fraction=1.0, reflux_ratio=4.0, condenser="partial")
    assert partial.minimum_reflux_ratio == pytest.approx(0.45 / (0.5 - 1 / 3.5))
    assert (partial.minimum_stages, top.vapor_fraction) == pytest.approx((least_stages, 1))
    assert partial.condenser_duty == pytest.approx(-4 * LATENT, rel=0.02)


def test_other_components_distribute_as_at_total_reflux():
    (top, bottom), report = solved([1, 2, 1e-6, 3, 1], reflux_factor=1.2)
    ratios = np.array(list(ALPHAS.values())) ** (math.log(361) / math.log(2.5)) / 19
    assert top.flows / bottom.flows == pytest.approx(ratios, rel=1e-8)
    assert top.flows + bottom.flows == pytest.approx([1, 2, 1e-6, 3, 1], rel=1e-14)
    assert report.duty == pytest.approx(report.condenser_duty + report.reboiler_duty)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.floats(0.01, 1), min_size=5, max_size=5), st.floats(0.05, 1))
def test_minimum_reflux_when_everything_distributes(amounts, share):
    """The pinch is then at the feed, so the distillate follows from a balance around it."""
    alpha, z = np.array(list(ALPHAS.values())), np.array(amounts) / sum(amounts)
    y = alpha * z / (alpha @ z)
    V = 0.99 * share * z[0] / (y[0] - z[0] * y[-1] / z[-1])
    L = 0.999 * V * y[-1] / z[-1]
    d = V * y - L * z
    recoveries = d[1] / z[1], d[3] / z[3]
    assert underwood_reflux(alpha, z, 1.0, (1, 3), recoveries) == pytest.approx(L / d.sum())


def test_a_sharp_ternary_split():
    # With α = 4, 2, 1 and equal amounts of liquid, θ solves 7θ² - 28θ + 24 = 0.
    theta = 2 + math.sqrt(4 - 24 / 7)
    found = underwood_reflux(np.array([4.0, 2, 1]), np.full(3, 1 / 3), 1.0, (0, 1), (1.0, 0.0))
    assert found == pytest.approx(4 / (4 - theta) - 1)


def test_it_is_near_a_rigorous_depropanizer():
    """The figures are from a solution of the stage equations with thermo 0.6.1's Peng-Robinson."""
    kij = np.zeros((5, 5))
    kij[np.triu_indices(5, 1)] = np.array([11, 89, 78, -400, 33, 267, 7, 174, -56, 0]) * 1e-4
    fluid = Fluid(LIGHT_ENDS.components, Cubic("PR", kij=kij + kij.T))
    feed = Stream(fluid, T=330.0, P=1.7e6, flows=[1.0, 39.0, 30.0, 20.0, 10.0])
    split = {"light_key_recovery": 38.93238 / 39, "heavy_key_recovery": 29.93239 / 30}
    column = ShortcutColumn(light_key="propane", heavy_key="n-butane", reflux_ratio=2.5, **split)
    (top, bottom), report = column.solve([feed])
    assert pytest.approx((320.36, 403.09), abs=0.5) == (top.T, bottom.T)
    assert (report.condenser_duty, report.reboiler_duty) == pytest.approx((-1.783e6, 2.585e6), 0.01)
    assert (report.stages, report.feed_stage) == pytest.approx((30, 15), rel=0.15)


def test_light_gas_in_a_total_condenser_is_noted():
    fluid = Fluid(["methane", "n-pentane", "n-hexane"])
    feed = Stream(fluid, T=330.0, P=2e5, flows=[0.2, 1, 1])
    column = ShortcutColumn(**SPLIT | {"light_key": "nC5", "heavy_key": "nC6"}, reflux_ratio=3.0)
    assert 'condenser="partial"' in column.solve([feed])[1].notes[0]


def test_solids_are_refused_only_if_they_are_fed():
    fluid = Fluid(["n-pentane", "n-hexane", "C(gr)"])
    column = ShortcutColumn(**SPLIT | {"light_key": "nC5", "heavy_key": "nC6"}, reflux_ratio=3.0)
    assert column.solve([Stream(fluid, T=330.0, P=2e5, flows=[1, 1, 0])])[0][
        0
    ].flow == pytest.approx(1)
    with pytest.raises(Infeasible, match="SolidsSeparator"):
        column.solve([Stream(fluid, T=330.0, P=2e5, flows=[1, 1, 0.1])])


def test_in_a_loop():
    fs = Flowsheet(IDEAL)
    fs.feed("feed", T=330.0, P=1e5, flows=[0.1, 1, 0, 1, 0.1])
    column = ShortcutColumn(reflux_factor=1.3, P_bottom="1.2 bar", **SPLIT)
    fs.add("C1", column, ["feed", "back"], ["top", "bottom"])
    fs.add("S1", Splitter(fractions=[0.5, 0.5]), "bottom", ["back", "out"])
    assert fs.solve().get("top.flows[B]") == pytest.approx(0.95 / (1 - 0.025))
    fs.set("feed.flow", 0.0)
    assert fs.solve().get("C1.reboiler_duty") == 0


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"reflux_ratio": 1.0}, "the minimum for these recoveries is 1.1"),
        ({"stages": 7}, "take 7.427 stages even at total reflux"),
        ({"reflux_factor": 1.3, "light_key": "D", "heavy_key": "B"}, "Swap the keys"),
        ({"reflux_factor": 1.3, "light_key": "A"}, "The feed has no A"),
        ({"reflux_factor": 1.3, "light_key_recovery": 0.1}, "needs no reflux"),
    ],
)
def test_what_cannot_be_met_still_balances(keywords, message):
    with pytest.raises(Infeasible, match=message) as caught:
        solved(**keywords)
    assert sum(outlet.flow for outlet in caught.value.nearest[0]) == pytest.approx(2)


def test_an_azeotrope_and_a_pressure_too_high():
    split = {"light_key_recovery": 0.99, "heavy_key_recovery": 0.99, "reflux_factor": 1.3}
    wash = Stream(Fluid(["ethanol", "water"], "NRTL"), T=350.0, P=1e5, flows=[1.0, 1.0])
    with pytest.raises(Infeasible, match="azeotrope"):
        ShortcutColumn(light_key="ethanol", heavy_key="water", **split).solve([wash])
    dense = Stream(LIGHT_ENDS, T=330.0, P=6e6, flows=[1.0] * 5)
    with pytest.raises(Infeasible, match="Lower the pressure"):
        ShortcutColumn(light_key="propane", heavy_key="n-butane", **split).solve([dense])


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"light_key": None}, "needs light_key"),
        ({"light_key": "D"}, "Both keys are D"),
        ({"light_key_recovery": 1.0}, "below 1"),
        ({"heavy_key_recovery": 0.01}, "into the bottoms"),
        ({"reflux_factor": 0.9}, "above 1"),
        ({"stages": 20}, "too many"),
        ({"condenser": None}, "'total' or 'partial'"),
        ({"P_top": "2 bar", "P_bottom": "1 bar"}, "P_bottom"),
    ],
)
def test_bad_specifications(keywords, message):
    with pytest.raises(InputError, match=message):
        solved(**{"reflux_factor": 1.3} | keywords)

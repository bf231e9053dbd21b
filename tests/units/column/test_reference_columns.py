"""Columns whose answers were found separately, and one with a published answer."""

import dataclasses

import numpy as np
import pytest
from column_judge import faults
from reference_columns import constants_of, reference_column
from references import load

from tieline.examples import azeotropic_column, butadiene, ethanol_dehydration, fractionation_train
from tieline.flowsheet import Flowsheet
from tieline.thermo import NRTL, UNIFAC, Component, Fluid, GammaPhi
from tieline.units import Column, Heater, Makeup, Stream

CASES = load("columns")
BUTADIENE = 6


@pytest.mark.parametrize("name", CASES["columns"])
def test_reference_column(name):
    case, (column, feeds) = CASES["columns"][name], reference_column(name)
    outlets, report = column.solve(feeds)
    # The tolerance is relative alone, so that it holds for traces of 1e-13 too.
    np.testing.assert_allclose([outlet.flows for outlet in outlets], case["products"], rtol=1e-7)
    np.testing.assert_allclose(report.T, case["T"], atol=1e-4, rtol=0)
    assert {key: report[key] for key in case["report"]} == pytest.approx(case["report"], rel=1e-7)
    assert faults(column, feeds, outlets, report) == []


def test_the_judge_sees_a_wrong_column():
    column, feeds = reference_column("debutanizer")
    outlets, report = column.solve(feeds)
    for change in ({"feed_stages": [11]}, {"reflux_ratio": 2.50001}, {"efficiency": 0.9999}):
        assert faults(dataclasses.replace(column, **change), feeds, outlets, report)


def test_methylcyclohexane_with_phenol():
    case, (column, (feed, phenol)) = CASES["phenol"], reference_column("phenol")
    (distillate, _), report = column.solve([feed, phenol])
    ideal = case["ideal"]
    assert distillate.composition == pytest.approx(ideal["x_distillate"], abs=1e-4)
    np.testing.assert_allclose(report.T, ideal["T_profile"], atol=0.05, rtol=0)
    duties = report.condenser_duty, report.reboiler_duty
    assert duties == pytest.approx((ideal["Q_condenser"], ideal["Q_reboiler"]), rel=2e-3)
    assert abs(distillate.T - case["published"]["T_condenser"]) < 0.2
    for flow, published, computed, _ in case["sweep"]:
        (distillate, _), report = column.solve([feed, phenol.scaled(flow / phenol.flow)], report)
        assert distillate.composition[0] == pytest.approx(computed, abs=1e-4)
        assert distillate.composition[0] == pytest.approx(published, abs=0.005)


def test_a_real_vapor_brings_phenol_nearer_to_the_published_answer():
    case, (column, _) = CASES["phenol"], reference_column("phenol")
    model = GammaPhi(UNIFAC(), vapor="virial", poynting=True, excess_enthalpy=False)
    listed = case["fluid"]["components"]
    fluid = Fluid([Component(**constants_of(one)) for one in listed], model)
    (distillate, _), _ = column.solve([Stream(fluid, **feed) for feed in case["feeds"]])
    assert distillate.composition[0] == pytest.approx(
        case["published"]["x_distillate"][0], abs=15e-4
    )


def butadiene_plant(model):
    case = CASES["butadiene"]
    activity = NRTL(**case["nrtl"]) if model == "nrtl" else UNIFAC(table="dortmund")
    components = [Component(**constants_of(one)) for one in case["components"]]
    fs = Flowsheet(Fluid(components, GammaPhi(activity, excess_enthalpy=False)))
    fs.feed("feed", T=323.15, P=4.7e5, flow=50.0, composition=case["z"])
    pressures = {"P_top": 4.2e5, "P_bottom": 4.8e5}
    first = Column(stages=80, feed_stages=[45, 6], **pressures, reflux_ratio=4, distillate_rate=28)
    pressures = {"P_top": 1.2e5, "P_bottom": 1.35e5}
    second = Column(stages=12, feed_stages=[5], **pressures, reflux_ratio=3, distillate_rate=22.01)
    fs.add("C1", first, ["feed", "solvent"], ["raffinate", "rich"])
    fs.add("C2", second, "rich", ["crude", "lean"])
    makeup = Makeup(flow=360.0, composition=np.eye(8)[-1], T=318.15, P=5e5)
    fs.add("M1", makeup, ["lean", "makeup"], "hot")
    fs.add("E1", Heater(T=318.15, P=5e5), "hot", "solvent")
    return fs, first


@pytest.mark.parametrize("model", ["dortmund", "nrtl"])
def test_butadiene_loop_from_empty(model):
    expected, (fs, first) = CASES["butadiene"]["expected"][model], butadiene_plant(model)
    result = fs.solve()
    streams = result.streams
    assert streams["crude"].flows[BUTADIENE] / 22 == pytest.approx(
        expected["butadiene_recovery"], abs=2e-4
    )
    assert streams["makeup"].flow == pytest.approx(expected["makeup"], rel=1e-5)
    assert result.get("E1.duty") == pytest.approx(expected["Q_cooler"], rel=2e-3)
    for name in ("C1", "C2"):
        for end in ("condenser", "reboiler"):
            assert result.get(f"{name}.{end}_T") == pytest.approx(
                expected[name][f"T_{end}"], abs=0.05
            )
            assert result.get(f"{name}.{end}_duty") == pytest.approx(
                expected[name][f"Q_{end}"], rel=2e-3
            )
    if profile := expected.get("profile"):
        T = result.reports["C1"].T[np.subtract(profile["stage"], 1)]
        np.testing.assert_allclose(T, profile["T"], atol=0.05, rtol=0)
    feeds, outlets = [streams["feed"], streams["solvent"]], [streams["raffinate"], streams["rich"]]
    assert faults(first, feeds, outlets, result.reports["C1"]) == []


def test_butadiene_column_alone():
    case, (fs, column) = CASES["butadiene"], butadiene_plant("dortmund")
    feed = Stream(fs.fluid, T=323.15, P=4.7e5, flow=50.0, composition=case["z"])
    bare = {"solvent": 0, "reflux_ratio": 4, "butadiene_recovery": case["recovery_without_solvent"]}
    for row in [*case["alone"], bare]:
        solvent = Stream(fs.fluid, T=318.15, P=5e5, flows=row["solvent"] * np.eye(8)[-1])
        varied = dataclasses.replace(column, reflux_ratio=row["reflux_ratio"])
        (_, bottoms), _ = varied.solve([feed, solvent])
        assert bottoms.flows[BUTADIENE] / 22 == pytest.approx(row["butadiene_recovery"], abs=2e-4)


@pytest.mark.parametrize(
    ("example", "path", "low", "high"),
    [
        (butadiene, "butadiene.composition[1,3-butadiene]", 0.975, 0.995),
        (ethanol_dehydration, "dry ethanol.composition[ethanol]", 0.998 - 1e-9, 0.998 + 1e-9),
        (azeotropic_column, "dry ethanol.composition[water]", 0.0, 1e-3),
        (fractionation_train, "propane.composition[propane]", 0.95, 0.985),
    ],
)
def test_example(example, path, low, high):
    result = example.build().solve()
    assert low < result.get(path) < high
    assert result.audit.stable

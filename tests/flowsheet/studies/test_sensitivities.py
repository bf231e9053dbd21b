"""Derivatives by the implicit function theorem, against differences of tight solves."""

import numpy as np
import pytest
from small_plants import blender, chilled_recycle

from tieline.examples import (
    butadiene,
    cavett,
    gas_plant,
    methanol_loop,
    refrigeration,
    separation_train,
)
from tieline.flowsheet import Flowsheet, sensitivities
from tieline.thermo import Fluid, InputError, TielineWarning
from tieline.units import Column, Heater


def specified_recycle():
    fs = chilled_recycle()
    fs.adjust("rate", vary="V1.T", bounds=(200, 300), output="ngl.flow", target=3.0)
    fs.link("butane", set="gas.flows[n-butane]", to="sales.flow", factor=0.05)
    return fs


def debutanizer():
    fs = Flowsheet(Fluid(["propane", "n-butane", "n-pentane", "n-hexane"]))
    fs.feed("feed", T=350.0, P=9e5, flows=[1, 4, 3, 2])
    specs = {"reflux_ratio": 3, "bottoms_purity": {"n-butane": "100 ppm"}}
    fs.add("C1", Column(stages=30, feed_stages=[12], P_top=8e5, **specs), "feed", ["top", "rest"])
    return fs


def by_differences(fs, path, outputs):
    """Fourth-order central differences of cold, tight solves."""
    value = fs._input(path)[0]

    def at(steps):
        changed = fs.copy()
        changed.set(path, value * (1 + steps * 3e-4))
        result = changed.solve(tolerance=1e-12)
        return np.array([result.get(output) for output in outputs])

    return (8 * (at(1) - at(-1)) - (at(2) - at(-2))) / (12 * 3e-4 * value)


@pytest.mark.parametrize(
    ("build", "inputs", "outputs"),
    [
        (
            cavett.build,
            ["FL3.T", "FL1.P", "feed.flows[methane]", "fluid.kij[CO2/ethane]"],
            ["P1.flow", "P2.flows[nitrogen]", "P1.flows[n-undecane]", "FL2.duty"],
        ),
        (separation_train.build, ["E1.T", "well.T"], ["export_oil.flow", "K2.power"]),
        (gas_plant.build, ["JT.P", "E1.minimum_approach"], ["ngl.flow", "K1.power"]),
        (refrigeration.build, ["valve.P", "liquid.flow"], ["chiller.duty", "compressor.power"]),
        (
            methanol_loop.build,
            ["S1.fractions[1]", "R1.T", "syngas.composition[CO2]"],
            ["crude methanol.flows[methanol]", "purge.flows[N2]", "K2.power", "R1.duty"],
        ),
        (
            butadiene.build,
            ["C1.reflux_ratio", "M1.flow", "C4 cut.T"],
            ["raffinate.flows[1,3-butadiene]", "C1.reboiler_duty", "C2.condenser_duty"],
        ),
        (debutanizer, ["C1.bottoms_purity[n-butane]", "C1.P_top"], ["C1.reboiler_duty", "top.T"]),
        (chilled_recycle, ["gas.P", "gas.T"], ["V1.duty", "mixed.T"]),
        (specified_recycle, ["rate.target", "butane.factor", "gas.P"], ["V1.T", "V1.duty"]),
    ],
)
def test_derivatives_match_differences(build, inputs, outputs):
    table = sensitivities(build(), inputs, outputs)
    for path in inputs:
        found = table.derivative[table.input == path].to_numpy()
        assert found == pytest.approx(by_differences(build(), path, outputs), rel=1e-5, abs=0)


def test_all_flows_scale_with_the_feed():
    table = sensitivities(cavett.build(), "feed.flow", ["R1.flows", "FL1.duty", "P1.T"])
    assert table.elasticity.to_numpy() == pytest.approx([1] * 17 + [0], abs=1e-7)
    assert list(table.unit[-3:]) == ["", "W/(mol/s)", "K/(mol/s)"]


def test_inputs_at_their_limits_have_one_sided_derivatives():
    fs = chilled_recycle()
    fs.set("S1.fractions[0]", 0)
    outputs = ["recycle.flow", "sales.flows[n-butane]", "ngl.flows[n-butane]"]
    slopes = sensitivities(fs, ["S1.fractions[0]", "gas.flows[n-butane]"], outputs).derivative
    assert slopes[0] == pytest.approx(fs.solve().get("liquid.flow"), rel=1e-6)
    assert slopes[4] + slopes[5] == pytest.approx(1, rel=1e-6)


def test_a_sharp_curve_gets_a_shorter_step():
    def steep(result):
        return np.arctan(1e5 * (1 - result.get("b.flow")))

    assert sensitivities(blender(), "b.flow", steep).derivative[0] == pytest.approx(-1e5, rel=1e-4)


def test_a_kink_is_pointed_out():
    with pytest.warns(TielineWarning, match="out.P: the slope is not the same on the two sides"):
        assert sensitivities(blender(), "a.P", "out.P").derivative[0] == pytest.approx(0.5)


def test_the_plant_is_converged_only_once():
    calls = []

    class Counting(Heater):
        def solve(self, inlets, start=None):
            calls.append(self.T)
            return super().solve(inlets, start)

    fs = chilled_recycle()
    fs.add("E1", Counting(T=300.0), "sales", "warm")
    sensitivities(fs, "V1.T", "E1.duty")
    alone = len(calls)
    sensitivities(fs, ["V1.T", "gas.T", "gas.P", "gas.flow"], "E1.duty")
    assert len(calls) - 2 * alone <= 3 * 10  # single passes, for each further input


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ("V1.duty", "not specified"),
        ("ngl.T", "is a result"),
        ([], "at least one input"),
        (["gas.flows[C1]", "gas.flows[methane]"], "same input"),
    ],
)
def test_bad_inputs(inputs, message):
    with pytest.raises(InputError, match=message):
        sensitivities(chilled_recycle(), inputs, "ngl.flow")

"""Solids on their way through units and flowsheets."""

import math

import numpy as np
import pytest

from tieline.flowsheet import Flowsheet
from tieline.thermo import Component, Fluid, InputError
from tieline.units import (
    Compressor,
    Decanter,
    Expander,
    Flash,
    Heater,
    HeatExchanger,
    Infeasible,
    Mixer,
    Pump,
    SolidsSeparator,
    Splitter,
    Stream,
    ThreePhaseSeparator,
    Valve,
)

ASH = Component.custom("ash", phase="solid", cp=[50.0], molar_mass=0.06, density=2000.0)
FLUID = Fluid(["nitrogen", "water", "n-decane", "sand", ASH, "tin"])


def stream(T=300.0, P=1e5, **flows):
    return Stream(FLUID, T=T, P=P, flows=flows)


def test_hot_solids_heat_what_they_are_mixed_with():
    (mixed,), _ = Mixer().solve([stream(T=900.0, ash=1.0), stream(T=300.0, ash=3.0)])
    assert pytest.approx(450) == mixed.T
    (quenched,), _ = Mixer().solve([stream(T=1200.0, ash=1.0), stream(water=2.0)])
    assert 0 < quenched.vapor_fraction < 1 and pytest.approx(372.8, abs=0.3) == quenched.T
    _, report = Heater(T=500.0).solve([stream(ash=2.0)])
    assert report.duty == pytest.approx(2 * 50 * 200)


@pytest.mark.parametrize(
    ("drum", "gas"),
    [(Flash(), 1.0), (ThreePhaseSeparator(heavy_in_light=0.1), 1.0), (Decanter(), 0)],
)
@pytest.mark.parametrize("water", [0.0, 2.0])
def test_solids_leave_a_drum_by_its_last_outlet(drum, gas, water):
    feed = stream(nitrogen=gas, water=water, decane=1.0, sand=0.5, ash=0.2)
    outlets, _ = drum.solve([feed])
    assert outlets[-1].flows[3:5] == pytest.approx([0.5, 0.2])
    assert sum(o.enthalpy_flow for o in outlets) == pytest.approx(feed.enthalpy_flow, rel=1e-12)
    assert isinstance(drum, Flash) or outlets[-2].flows[2] > 0.99
    for outlet in (o for o in outlets if o.flow):
        again = outlet.at(H=outlet.H)
        assert (again.T, again.vapor_fraction) == pytest.approx(
            (300, outlet.vapor_fraction), abs=1e-6
        )


def test_the_separator_catches_its_share_and_holds_liquid_in_the_cake():
    feed = stream(nitrogen=1.0, water="9 kg/s", sand="1 kg/s")
    (rest, cake), _ = SolidsSeparator(efficiency=0.9, cake_liquid_fraction=0.25).solve([feed])
    assert (cake.mass_flows[3], cake.mass_flow) == pytest.approx((0.9, 1.2))
    assert cake.vapor_fraction == 0 and rest.flows + cake.flows == pytest.approx(feed.flows)
    (gas, dust), _ = SolidsSeparator().solve([stream(nitrogen=1.0, sand=1.0)])
    assert (gas.solid_fraction, gas.vapor_fraction, dust.solid_fraction) == (0, 1, 1)
    assert not SolidsSeparator(cake_liquid_fraction=0.2).solve([stream(water=1.0)])[0][1].flow
    with pytest.raises(Infeasible, match="too little liquid"):
        SolidsSeparator(cake_liquid_fraction=0.95).solve([feed])
    with pytest.raises(InputError, match="needs a solid"):
        SolidsSeparator().solve([Stream(Fluid(["water"]), T=300.0, P=1e5, flow=1.0)])


def test_machines_move_solids_and_say_so():
    def pumped(**solids):
        return Pump(P=11e5, efficiency=0.5).solve([stream(water=10.0, **solids)])[1]

    assert pumped(ash=2.0).power - pumped().power == pytest.approx(2 * 3e-5 * 1e6 / 0.5, rel=1e-3)
    assert "silica is left out" in pumped(sand=2.0).notes[0]
    compressor = Compressor(P=3e5, polytropic_efficiency=1.0)
    (outlet,), report = compressor.solve([stream(nitrogen=1.0, sand=1.0)])
    heat_capacity = 29.1 + Component("sand").cp(320.0)
    assert pytest.approx(300 * 3 ** (8.314 / heat_capacity), abs=0.2) == outlet.T
    assert "50.00% solids" in report.notes[0]
    for machine in (Pump(P=2e5), compressor, Expander(P=5e4)):
        with pytest.raises(Infeasible, match="only solids"):
            machine.solve([stream(sand=1.0)])
    with pytest.raises(Infeasible, match="all liquid"):
        compressor.solve([stream(water=1.0, sand=9.0)])


def test_an_exchanger_finds_the_pinch_where_a_solid_starts_to_melt():
    tin = FLUID.components[-1]
    inlets = [stream(T=700.0, ash=1.0), stream(T=300.0, tin=1.0)]
    _, report = HeatExchanger(duty=14e3).solve(inlets)
    to_melt = inlets[1].at(T=tin.Tm - 1e-6).enthalpy_flow - inlets[1].enthalpy_flow
    assert report.minimum_approach == pytest.approx(700 - (14e3 - to_melt) / 50 - tin.Tm, abs=1e-4)


def test_a_slurry_loop_closes_and_its_table_shows_the_solids():
    fs = Flowsheet(FLUID)
    fs.feed("slurry", T="20 degC", P="1 bar", flows={"water": 10.0, "sand": 1.0, "tin": 0.1})
    fs.add("M", Mixer(), ["slurry", "back"], "mixed")
    fs.add("P", Pump(P="60 bar"), "mixed", "pumped")
    fs.add("H", Heater(T=520.0), "pumped", "hot")
    fs.add("V", Valve(P="1 bar"), "hot", "flashed")
    fs.add("D", Flash(), "flashed", ["steam", "thick"])
    fs.add(
        "F", SolidsSeparator(efficiency=0.8, cake_liquid_fraction=0.3), "thick", ["thin", "cake"]
    )
    fs.add("S", Splitter(fractions=[0.5, 0.5]), "thin", ["back", "purge"])
    result = fs.solve()
    assert result.streams["cake"].flows[3] == pytest.approx(0.8 / 0.9)
    warnings = " ".join(result.audit.warnings)
    assert "In stream hot, tin is molten" in warnings and "melting point" not in warnings
    assert "silica is known from 298.15" in warnings
    table = result.stream_table(units="SI", basis="mass", transport=True)
    assert table.loc["solid mass fraction", "cake"] == pytest.approx(0.7)
    assert table.loc["solids-free density [kg/m3]", "slurry"] == pytest.approx(998, rel=0.01)
    assert math.isfinite(np.sum(table.to_numpy()))
    assert result.stream_table().loc["solid fraction", "slurry"] == pytest.approx(1.1 / 11.1)

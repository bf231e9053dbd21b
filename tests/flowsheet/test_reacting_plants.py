"""Reactors in flowsheets: loops, paths, and the audit of elements."""

from dataclasses import dataclass

import numpy as np
import pytest

from tieline.flowsheet import Flowsheet
from tieline.thermo import Component, ConvergenceError, Fluid, InputError
from tieline.units import ComponentSplitter, Flash, Infeasible, Mixer, Splitter, Stream
from tieline.units.conversion import ConversionReactor
from tieline.units.cstr import CSTR
from tieline.units.pfr import PFR

FLUID = Fluid(["CO", "H2", "methanol", "methane", "water", "argon"])
SYNTHESIS, METHANATION = "CO + 2 H2 -> CH3OH", "CO + 3 H2 -> CH4 + H2O"


def plant(reactor, purge=0.02, hydrogen=2.2, separator=None):
    fs = Flowsheet(FLUID)
    fs.feed("syngas", T=500.0, P=8e6, flows=[1.0, hydrogen, 0, 0, 0, 0.01])
    fs.add("M1", Mixer(), ["syngas", "recycle"], "mixed")
    fs.add("R1", reactor, "mixed", "reacted")
    fs.add("V1", separator or Flash(T=300.0), "reacted", ["gas", "crude"])
    fs.add("S1", Splitter(fractions=[1 - purge, purge]), "gas", ["recycle", "purge"])
    return fs


def test_a_loop_with_a_conversion():
    reactor = ConversionReactor(reactions=[SYNTHESIS], conversions=[0.3], T=500.0)
    fs = plant(reactor, separator=ComponentSplitter(fractions=[1, 1, 0, 1, 0, 1], T=300.0))
    for conversion in (0.3, 0.6):
        fs.set("R1.conversions[0]", conversion)
        result = fs.solve()
        made = conversion / (1 - 0.98 * (1 - conversion))
        assert result.get("crude.flow") == pytest.approx(made, rel=1e-7)
    assert result.audit.overall.component.startswith("element")
    assert "element where they react" in str(result.audit)
    fs.set("syngas.flows[H2]", 1.5)
    with pytest.raises(Infeasible, match=r"Unit R1: A conversion of 0.6 .* of hydrogen"):
        fs.solve()


@pytest.mark.parametrize("method", ["anderson", "wegstein", "substitution"])
def test_a_product_that_piles_up_in_the_recycle_still_closes_its_elements(method):
    reactor = ConversionReactor(reaction=METHANATION, conversion=0.9, T=500.0)
    result = plant(reactor, purge=0.05, hydrogen=3.1).solve(method=method)
    assert result.audit.overall.material < 3e-8


def test_a_product_with_no_way_out_is_named():
    reactor = ConversionReactor(reaction=METHANATION, conversion=0.9, T=500.0)
    separator = ComponentSplitter(fractions={"methane": 1}, T=500.0)
    with pytest.raises(ConvergenceError, match="methane accumulates"):
        plant(reactor, purge=0.0, hydrogen=3.1, separator=separator).solve()


@pytest.mark.parametrize(("kind", "k"), [(CSTR, 1e-3), (PFR, 1e-3), (PFR, 0.1)])
def test_a_loop_with_kinetics_converges_even_on_a_nearly_spent_reactant(kind, k):
    law = {"reactions": [SYNTHESIS], "k": [1.0], "orders": [{"CO": 1}], "T": 500.0}
    fs = plant(kind(volume=1.0, **law), purge=0.2)
    fs.set("R1.k[0]", f"{k} 1/s")
    fs.set("R1.volume", "200 L")
    result = fs.solve()
    assert result.passes < 40
    assert result.get("R1.volume", "L") == pytest.approx(200)
    assert result.audit.units["R1"].material < 1e-11
    assert 0 < result.get("R1.conversion", "%") <= 100


@dataclass
class Transmuter:
    """A user's unit that derives from nothing."""

    change: tuple
    reacts: bool = True

    def solve(self, inlets, start=None):
        (feed,) = inlets
        outlet = Stream(feed.fluid, T=feed.T, P=feed.P, flows=feed.flows + np.array(self.change))
        return [outlet], {"duty": outlet.enthalpy_flow - feed.enthalpy_flow}


def audited(unit, fluid=FLUID):
    fs = Flowsheet(fluid)
    fs.feed("in", T=700.0, P=1e5, flows=[3.0] * len(fluid.names))
    fs.add("R1", unit, "in", "out")
    return fs.solve().audit


def test_the_audit_holds_a_users_reactor_to_its_elements():
    assert audited(Transmuter((-1, -2, 1, 0, 0, 0))).overall.material < 1e-15
    with pytest.raises(InputError, match="R1 does not conserve element H"):
        audited(Transmuter((-1, -2.001, 1, 0, 0, 0)))
    with pytest.raises(InputError, match=r"does not conserve hydrogen.*reacts = True"):
        audited(Transmuter((-1, -2, 1, 0, 0, 0), reacts=False))


def test_components_without_formulas_close_by_mass_and_a_default_Hf_is_noted():
    values = {"Tc": 550.0, "Pc": 2.5e6, "omega": 0.35, "cp": [170.0]}
    cut = Component.custom("C7+", molar_mass=0.08416, **values)
    fluid = Fluid([cut, "propylene", "ethylene"])
    audit = audited(ConversionReactor(reaction="C7+ -> 2 propylene", conversion=0.5), fluid)
    assert audit.overall.component == "mass"
    assert "Unit R1: The enthalpy of formation of C7+ is zero by default" in audit.warnings[0]
    with pytest.raises(InputError, match="does not conserve mass"):
        audited(Transmuter((-1, 1.9, 0)), fluid)
    # While it only passes through, the others still close by elements.
    assert "formation" not in str(audited(Transmuter((0, -2, 3)), fluid))
    with pytest.raises(InputError, match="does not conserve element"):
        audited(Transmuter((0, -2, 3.0001)), fluid)

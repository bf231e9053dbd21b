"""Overrides, custom components and the correlations that a user writes."""

import math
import pickle

import numpy as np
import pint
import pytest

from tieline.thermo import InputError, TielineWarning
from tieline.thermo.components import Antoine, Component, Dippr101, Dippr106


def test_an_override_changes_one_value_and_its_source():
    plain, changed = Component("methane"), Component("C1", omega=0.02)
    assert (changed.omega, changed.Tc, changed.cas) == (0.02, plain.Tc, plain.cas)
    assert "user" in changed.sources["omega"]
    assert changed.sources["Tc"] == plain.sources["Tc"]
    assert repr(changed) == "Component('methane', omega=0.02)"
    assert Component("methane").omega == plain.omega != 0.02


@pytest.mark.parametrize(
    "make",
    [
        lambda: Component("water"),
        lambda: Component.custom("X", cp=[30, 0.1], psat=Antoine(9, 1200, -50)),
        lambda: Component.pseudo("C7+", specific_gravity=0.8, Tb=450.0),
    ],
)
def test_components_are_values(make):
    component = make()
    copy = pickle.loads(pickle.dumps(component))
    assert len({component, copy, make()}) == 1
    assert (copy.sources, copy.notes, copy.query) == (component.sources, component.notes, copy.name)
    assert component != Component("water", cp=[33.6])
    with pytest.raises(AttributeError):
        component.Tc = 1.0
    with pytest.raises(TypeError):
        component.sources["Tc"] = "elsewhere"


def test_a_custom_component_looks_nothing_up():
    component = Component.custom("methane", Tc=20)
    assert (component.Tc, component.Pc, component.cas, component.cp) == (20, None, None, None)
    assert (component.Hf, component.S0) == (0, 0)


def test_values_take_units():
    component = Component.custom(
        "X", Tc="100 degC", Pc=pint.Quantity(20, "bar"), molar_mass="2500 g/mol", Hf="-0.5 kJ/mol"
    )
    values = component.Tc, component.Pc, component.molar_mass, component.Hf
    assert values == pytest.approx((373.15, 2e6, 2.5, -500))


def test_require_names_the_component_the_value_the_purpose_and_the_remedy():
    assert Component.custom("X", omega=0.0).require("omega", "anything") == 0
    with pytest.raises(
        InputError, match=r"'X'.*critical temp.*the flash.*custom\('X', Tc=\.\.\.\)"
    ):
        Component.custom("X").require("Tc", "the flash")
    with pytest.raises(InputError, match=r"Component\('CO2', Tb=\.\.\.\)"):
        Component("CO2").require("Tb", "the flash")


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"molar_mass": 180}, '"180 kg/kmol"'),
        ({"molar_mass": 2.016}, "plausible molar mass"),
        ({"Pc": 46.0}, '"46 bar"'),
        ({"Pc": 4599}, "plausible critical pressure"),
        ({"Vc": 0.0986}, "m3/kmol"),
        ({"omega": 11}, "plausible acentric factor"),
        ({"Hf": -7.452e7}, "plausible enthalpy"),
        ({"Tc": -82.6}, "above zero"),
        ({"Tc": "46 bar"}, "not a unit of temperature"),
        ({"Tc": math.nan}, "finite"),
        ({"Tc": 400, "Tb": 400}, "boils below its critical"),
        ({"omgea": 0.1}, "Did you mean 'omega'"),
        ({"tc": 300}, "Did you mean 'Tc'"),
        ({"cp": 35.0}, "list of 1 to 6"),
        ({"cp": [30] * 7}, "list of 1 to 6"),
        ({"cp": [4.2, 1e-3]}, "divided by R"),
        ({"cp": [33000, 10]}, "per kmol"),
        ({"psat": (9, 1200, -50)}, "not a correlation"),
        ({"formula": "heavy"}, "not a formula"),
        ({"Tb": 373.15, "psat": Antoine(5.0768, 1659.8, -45.85)}, "Convert its coefficients to Pa"),
        ({"Tc": 647.1, "hvap": Dippr106(647.1, 5.2e7, 0.32)}, "to J/mol"),
    ],
)
def test_slips_are_refused(values, message):
    with pytest.raises(InputError, match=message):
        Component.custom("X", **values)


def test_an_enthalpy_that_looks_like_kilojoules_warns():
    with pytest.warns(TielineWarning, match="kJ/mol"):
        Component.custom("X", Hf=-74.5)


def test_correlations_follow_their_equations():
    assert Antoine(9, 1200, -50)(350.0) == pytest.approx(1e5)
    assert Antoine(9, 1200, -50)(40.0) == 0
    assert Dippr101(1, -600, 2, 1e-5, 2)(300.0) == pytest.approx(300**2 * math.exp(-0.1))
    hvap = Dippr106(400, 3e4, 0.5, 0.4, 0.8)
    assert hvap(np.array([200.0, 400.0, 4000.0])) == pytest.approx([3e4 * 0.5**0.9, 0, 0])


@pytest.mark.parametrize(
    "make",
    [
        lambda: Antoine("9", 1200, -50),
        lambda: Antoine(9, math.nan, -50),
        lambda: Antoine(9, 1200, -50, T_min=400, T_max=300),
    ],
)
def test_malformed_correlations_are_refused(make):
    with pytest.raises(InputError, match="Antoine"):
        make()


def test_a_correlation_heeds_the_unit_of_its_temperature():
    """Water boils at 100 °C."""
    psat, units = Component("water").psat, pint.UnitRegistry()
    for T in ("212 degF", units.Quantity(100, "degC"), units.Quantity([100.0, 100.0], "degC")):
        assert psat(T) == pytest.approx(101325, rel=0.003)

"""The shipped values, against outside references and against each other."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

from tieline.thermo.components import Component, Correlation, search

FLUIDS = json.loads((Path(__file__).parents[2] / "data/components_reference.json").read_text())[
    "fluids"
]
DATABANK = search("")


def having(key):
    return [name for name, reference in FLUIDS.items() if key in reference]


@pytest.mark.parametrize("name", FLUIDS)
def test_constants_match_the_reference_equations_of_state(name):
    component, reference = Component(name), FLUIDS[name]
    assert component.molar_mass == pytest.approx(reference["molar_mass"], rel=2e-4)
    assert component.Tc == pytest.approx(reference["Tc"], rel=2e-3)
    assert component.Pc == pytest.approx(reference["Pc"], rel=0.015)
    assert component.omega == pytest.approx(reference["omega"], abs=0.004)
    assert component.notes == ()


@pytest.mark.parametrize("name", FLUIDS)
def test_saturation_matches_the_reference_equations_of_state(name):
    component = Component(name)
    T, psat, density, hvap = np.array(FLUIDS[name]["saturation"]).T
    assert component.psat(T) == pytest.approx(psat, rel=0.003 if name == "water" else 0.03)
    assert component.liquid_density(T) == pytest.approx(density, rel=0.025)
    assert component.hvap(T) == pytest.approx(hvap, rel=0.06)


@pytest.mark.parametrize("name", having("density_at_25C"))
def test_liquid_density_at_ambient_temperature(name):
    density = Component(name).liquid_density(298.15)
    assert density == pytest.approx(FLUIDS[name]["density_at_25C"], rel=0.008)


@pytest.mark.parametrize("name", FLUIDS)
def test_heat_capacity_from_100_to_1000_kelvin(name):
    for T, cp in FLUIDS[name]["cp"]:
        assert Component(name).cp(T) == pytest.approx(cp, rel=0.01 if T < 1000 else 0.02)


@pytest.mark.parametrize("name", having("liquid_at_300K"))
@pytest.mark.parametrize(("state", "T"), [("liquid_at_300K", 300.0), ("vapor_at_450K", 450.0)])
def test_transport_properties(name, state, T):
    for attribute, value in FLUIDS[name][state].items():
        assert getattr(Component(name), attribute)(T) == pytest.approx(value, rel=0.1), attribute


@pytest.mark.parametrize("name", ["N2", "O2", "H2", "CO", "CO2", "H2O"])
def test_formation_values_match_published_tables_at_one_bar(name):
    import chemicals

    component = Component(name)
    entropy, enthalpy = chemicals.S0g(component.cas, "CRC"), chemicals.Hfg(component.cas, "CRC")
    assert abs(component.S0 - entropy) < 0.07  # the values for 1 atm are 0.11 lower
    assert abs(component.Hf - enthalpy) < 60


def test_every_vapor_pressure_meets_its_boiling_and_critical_points():
    assert len(DATABANK) > 400
    for c in DATABANK:
        if c.Tb and c.Tb > (c.Tm or 0) and c.name != "helium":
            assert c.psat(c.Tb) == pytest.approx(101325, rel=0.05), c
        assert c.psat(c.Tc) == pytest.approx(c.Pc, rel=0.1), c
        assert -1 - math.log10(c.psat(0.7 * c.Tc) / c.Pc) == pytest.approx(c.omega, abs=0.04), c
        assert np.all(np.diff(c.psat(np.linspace(0.45 * c.Tc, c.Tc))) > 0), c


def test_every_value_has_a_source_and_every_correlation_a_range_where_it_is_positive():
    for component in DATABANK:
        values = {key: value for key, value in vars(component).items() if not key.startswith("_")}
        assert component.sources.keys() == values.keys() - {"name", "query", "notes"}
        for form in (value for value in values.values() if isinstance(value, Correlation)):
            assert np.all(form(np.linspace(form.T_min, form.T_max)[:-1]) > 0), component


def test_repairs_and_doubts_are_declared():
    assert "Ambrose-Walton" in Component("styrene").sources["psat"]
    assert "CoolProp" in Component("H2S").sources["omega"]
    assert Component("H2S").sources["Tb"] == "ChemSep 8.3"
    assert "estimated" in Component("terephthalic acid").notes[0]
    assert Component("2-methyl-2-heptanol").Hf is None

"""Look-up by name, in the databank, in `chemicals` and within a fluid."""

import contextlib
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tieline.thermo import InputError, TielineWarning
from tieline.thermo.components import Component, find_component, search


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("methane", ["METHANE", " Methane ", "C1", "c1", "CH4", "ch4", "74-82-8", "metano"]),
        ("n-butane", ["butane", "nC4", "n-C4", "N-Butane", "n butane", "butano", "n–butane"]),
        ("isobutane", ["iC4", "i-butane", "iso-butane", "2-methylpropane"]),
        ("carbon dioxide", ["CO2", "co2", "CO₂", "Dióxido de Carbono", "dioxido de carbono"]),
        ("carbon monoxide", ["CO"]),
        ("hydrogen", ["H2", "hidrógeno", "HIDROGENO"]),
        ("hydrogen chloride", ["HCl", "HCL", "hcl"]),
        ("methanol", ["CH3OH", "MeOH"]),
        ("ethanol", ["C2H5OH", "etanol"]),
        ("diethanolamine", ["DEA"]),
        ("methyldiethanolamine", ["MDEA"]),
        ("ethylene glycol", ["MEG"]),
        ("helium", ["He", "helium-4"]),
        ("dimethyl ether", ["DME", "methoxymethane"]),
    ],
)
def test_spellings(name, spellings):
    for text in spellings:
        assert (Component(text).name, Component(text).query) == (name, text)


def test_every_compound_answers_to_its_name_and_cas_number():
    for component in search(""):
        assert Component(component.name.upper()).cas == component.cas
        assert Component(component.cas).name == component.name


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("C4", ["'n-butane'", "'isobutane'"]),
        ("butene", ["'1-butene'", "'cis-2-butene'", "'isobutene'"]),
        ("2-butene", ["'cis-2-butene'", "'trans-2-butene'"]),
        ("xileno", ["'o-xylene'", "'m-xylene'", "'p-xylene'"]),
        ("propanol", ["'1-propanol'", "'isopropanol'"]),
        ("C2H6O", ["'ethanol'", "'dimethyl ether'"]),
        ("C4H10", ["'n-butane'", "'isobutane'"]),
        ("C7+", ["Component.pseudo('C7+'"]),
        ("LPG", ["mixture"]),
        ("Natural Gas", ["mixture"]),
        ("metane", ["Did you mean 'methane'"]),
        ("C02", ["Did you mean 'carbon dioxide'"]),
        ("methylene chloride", ["write '75-09-2'"]),
        ("unobtainium", ["not a known component", "Component.custom"]),
        ("", ["needs a name"]),
        (None, ["needs a name"]),
    ],
)
def test_what_is_unclear_is_refused_with_candidates(text, expected):
    with pytest.raises(InputError) as error:
        Component(text)
    assert all(words in str(error.value) for words in expected)


def test_a_formula_that_could_have_isomers_warns():
    with pytest.warns(TielineWarning, match="read as nitroethane"):
        Component("C2H5NO2")  # also glycine


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.text(max_size=12) | st.text("CHNOn-()=+,. 0124", max_size=10))
def test_any_text_gives_a_component_or_an_input_error(text):
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(InputError):
        assert Component(text).query == text


def test_a_compound_outside_the_databank_comes_from_chemicals_and_says_so():
    with pytest.warns(TielineWarning, match="75-09-2"):
        component = Component("dichloromethane")
    assert "chemicals" in component.notes[0]
    assert component.formula == "CH2Cl2"
    assert component.psat(component.Tb) == pytest.approx(101325, rel=0.02)
    assert component.liquid_density(293.15) * component.molar_mass == pytest.approx(1326, rel=0.01)

    import chemicals

    row = chemicals.heat_capacity.TRC_gas_data.loc[component.cas]
    T = np.linspace(row.Tmin, row.Tmax)
    expected = [chemicals.TRCCp(t, *row["a0":"a7"]) for t in T]
    assert component.cp(T) == pytest.approx(expected, rel=1e-3)


def test_search_ranks_exact_matches_first():
    assert [c.name for c in search("ethane")][:2] == ["ethane", "methane"]
    assert {c.name for c in search("C4H10")} == {"n-butane", "isobutane"}
    assert "triethylene glycol" in [c.name for c in search("glycol")]
    assert search("tolune")[0].name == "toluene"
    assert search("zzzz") == []


FLUID = [
    Component("C1"),
    Component("n-butane"),
    Component("isobutane"),
    Component("water", omega=0.3),
    Component.custom("Heavy"),
    Component.custom("heavy"),
    Component.custom("C3"),
    Component("propane"),
]


@pytest.mark.parametrize(
    ("index", "texts"),
    [
        (0, ["C1", "methane", "Metano", "CH4", "74-82-8"]),
        (2, ["iC4"]),
        (3, ["H2O", "AGUA"]),
        (4, ["Heavy"]),
        (5, ["heavy"]),
        (6, ["C3", "c3"]),
        (7, ["C3H8"]),
    ],
)
def test_find_component(index, texts):
    assert [find_component(text, FLUID) for text in texts] == [index] * len(texts)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("C4", "'n-butane' or 'isobutane'"),
        ("HEAVY", "'Heavy' or 'heavy'"),
        ("watr", "Did you mean 'water'"),
        ("argon", "not a component of the fluid"),
        (3, "not a component of the fluid"),
    ],
)
def test_find_component_refuses_what_is_unclear(text, message):
    with pytest.raises(InputError, match=message):
        find_component(text, FLUID)

"""NASA's gases and condensed species: their names, their values, and users' own solids."""

import math
import pickle

import numpy as np
import pytest
from scipy.optimize import brentq

from tieline.thermo import InputError, TielineWarning
from tieline.thermo.components import (
    Component,
    candidate_species,
    find_component,
    is_water,
    nasa,
    search,
)
from tieline.thermo.constants import R


def enthalpy_entropy(component, T):
    _, m2, m1, *a, h, s = next(row for row in component.cp.pieces if row[0] >= T)
    h += -m2 / T + m1 * math.log(T) + sum(c * T ** (p + 1) / (p + 1) for p, c in enumerate(a))
    s += -m2 / (2 * T**2) - m1 / T + a[0] * math.log(T) + sum(a[p] * T**p / p for p in range(1, 6))
    return component.Hf + h, component.S0 + s


def ln_K(reaction, T):
    H, S = sum(n * np.array(enthalpy_entropy(Component(c), T)) for c, n in reaction.items())
    return -(H - T * S) / (R * T)


@pytest.mark.parametrize(
    ("name", "phase", "spellings"),
    [
        ("graphite", "solid", ["C", "C(s)", "C(gr)", "c(S)", "C (cr)", "carbon", "Grafito"]),
        ("calcium carbonate", "solid", ["CaCO3", "CaCO3(s)", "caco3", "CACO3", "limestone"]),
        ("calcium oxide", "solid", ["CaO", "lime", "lime(s)"]),
        ("calcium hydroxide", "solid", ["Ca(OH)2", "Ca(OH)2(s)"]),
        ("iron", "solid", ["Fe", "Fe(s)", "Fe(l)", "Fe(a)"]),
        ("magnetite", "solid", ["Fe3O4"]),
        ("wustite", "solid", ["wüstite", "Fe0.947O", "FeO(s)"]),
        ("silica", "solid", ["SiO2", "sand", "SiO2(a-qz)"]),
        ("sulfur", "solid", ["S", "S(s)", "S(L)"]),
        ("cobalt", "solid", ["Co", "co(s)"]),
        ("BaS(s)", "solid", ["BaS"]),
        ("H2O(l)", "liquid", ["H2O(L)", "ice", "H2O(s)"]),
        ("water", "fluid", ["H2O", "H2O(g)"]),
        ("carbon monoxide", "fluid", ["CO", "co", "CO(g)"]),
        ("ethane", "fluid", ["C2"]),
        ("C2(g)", "fluid", ["C2(g)"]),
        ("C(g)", "fluid", ["C(g)", "C(gas)"]),
        ("OH", "fluid", ["OH", "OH(g)", "hydroxyl"]),
        ("H", "fluid", ["H", "atomic hydrogen"]),
        ("CH3", "fluid", ["methyl"]),
        ("C2H3,vinyl", "fluid", ["C2H3"]),
    ],
)
def test_what_engineers_type(name, phase, spellings):
    for text in spellings:
        assert (Component(text).name, Component(text).phase) == (name, phase), text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("FeO", ["'wustite' (Fe0.947O)", "'FeO(g)'"]),
        ("iron oxide", ["wustite", "hematite", "magnetite"]),
        ("I2", ["'I2(s)'", "'I2(g)'"]),
        ("H2SO4", ["'H2SO4(l)'", "'H2SO4(g)'"]),
        ("cs", ["'Cs(s)'", "'CS'"]),
        ("C3H7", ["n-propyl", "i-propyl"]),
        ("OH(s)", ["no solid OH"]),
        ("C(l)", ["no liquid C", "graphite"]),
        ("CO2(s)", ["no pure solid CO2"]),
        ("methanol(l)", ["Write 'methanol'"]),
        ("CaCo3", ["Did you mean", "calcium carbonate"]),
        ("magnetit", ["Did you mean", "magnetite"]),
    ],
)
def test_an_unclear_phase_is_refused_with_the_choices(text, expected):
    with pytest.raises(InputError) as error:
        Component(text)
    assert all(words in str(error.value) for words in expected)


def test_every_species_answers_to_its_name_and_has_rising_enthalpy_and_continuous_gibbs_energy():
    assert len(nasa.species()) > 1250
    for name in nasa.species():
        component = Component(name)
        assert component.name == name and component.Gf is not None
        assert component.cp(np.geomspace(10, 6000, 40)).min() > 0, name
        for T in component.cp.pieces[:-1, 0]:
            (H0, S0), (H1, S1) = (enthalpy_entropy(component, t) for t in (T, T * (1 + 1e-15)))
            assert H1 - H0 > -1e-3 and abs(H1 - H0 - T * (S1 - S0)) < 1e-3, name


@pytest.mark.parametrize(
    ("reaction", "T", "K"),  # from Cantera 3.2.0's nasa_gas.yaml, with no correction of pressure
    [
        ({"CH4": -1, "H2O": -1, "CO": 1, "H2": 3}, 1100, 311.4),
        ({"CO": -1, "H2O": -1, "CO2": 1, "H2": 1}, 500, 137.1),
        ({"CO": -1, "H2": -2, "CH3OH": 1}, 525, 1.885e-3),
        ({"N2": -1, "H2": -3, "NH3": 2}, 700, 8.778e-5),
    ],
)
def test_equilibrium_constants(reaction, T, K):
    # Taking 1 atm for 1 bar would move all but the shift by 2.7 %.
    assert math.exp(ln_K(reaction, T)) == pytest.approx(K, rel=0.008)


def test_limestone_decomposes_and_wustite_is_stable_where_nasa_has_them():
    calcination = {"CaCO3": -1, "CaO": 1, "CO2": 1}
    assert brentq(lambda T: ln_K(calcination, T), 900, 1400) == pytest.approx(1159, abs=1)
    eutectoid = {"wustite": -4, "magnetite": 1, "iron": 4 * 0.947 - 3}
    assert brentq(lambda T: ln_K(eutectoid, T), 700, 1000) == pytest.approx(869, abs=1)


@pytest.mark.parametrize(
    ("name", "T", "H"),  # as the solver of the `cea` package evaluates them
    [
        ("iron", 1100, 30603),
        ("iron", 1500, 45908),
        ("iron", 2000, 81484),
        ("sand", 1000, -865349),
        ("sulfur", 500, 8581),
        ("graphite", 923, 10153),
        ("ice", 250, -294572),
        ("OH", 3000, 127077),
        ("water", 4000, -55974),
    ],
)
def test_enthalpy_across_transitions(name, T, H):
    assert enthalpy_entropy(Component(name), T)[0] == pytest.approx(H, abs=10)


def test_ranges_elements_and_melting_points():
    iron, water = Component("Fe"), Component("H2O")
    assert (iron.cp.T_min, iron.cp.T_max, iron.Tm) == (298.15, 6000, 1809)
    assert water.cp.T_max == 6000 and water.cp.T_min < 273
    assert Component("wustite").elements == {"Fe": 0.947, "O": 1}
    assert Component("slaked lime").elements == {"Ca": 1, "O": 2, "H": 2}
    assert Component("air").elements is None is Component.custom("X").elements
    with pytest.raises(TypeError):
        water.elements["H"] = 3
    assert pickle.loads(pickle.dumps(iron)) == iron and repr(iron) == "Component('iron')"
    assert not is_water(Component("H2O(l)"))


def test_a_solid_of_ones_own_takes_gf_in_place_of_s0():
    lime = Component("CaO")
    own = Component.custom(
        "own", phase="solid", formula="CaO", cp=[42.0], Hf=lime.Hf, Gf=lime.Gf, density="3.3 g/cm3"
    )
    assert (own.phase, own.density) == ("solid", pytest.approx(3300))
    assert (own.S0, own.molar_mass) == pytest.approx((lime.S0, lime.molar_mass))
    import chemicals

    # The entropy of formation is over 80 J/(mol K), so this tests the elements' entropies.
    S0 = Component("methane", Gf=-50.5e3).S0
    assert pytest.approx(chemicals.S0g("74-82-8", "CRC"), abs=0.3) == S0


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Component.custom("X", Hf=-1e5, Gf=-9e4), "needs a formula"),
        (lambda: Component.custom("X", formula="Xx2", Hf=-1e5, Gf=-9e4), "needs a formula"),
        (lambda: Component.custom("X", formula="CaO", Gf=-9e4), "needs Hf"),
        (lambda: Component("CO", S0=200.0, Gf=-9e4), "both S0 and Gf"),
        (lambda: Component.custom("X", phase="solido"), "Did you mean 'solid'"),
        (lambda: Component.custom("X", phase="solid", cp=[0.8]), "no solid has"),
        (lambda: Component.custom("X", phase="solid", density=2.7), "plausible density"),
        (lambda: Component.custom("X", formula="Ca(OH2"), "not a formula"),
        (lambda: Component("water", density=1000.0), "is a fluid"),
        (lambda: Component("naphthalene", phase="solid"), "cannot be changed"),
        (lambda: candidate_species("CHO"), "not a list"),
        (lambda: candidate_species(["c"]), "not the symbol"),
        (lambda: candidate_species(["C"], condensed="no"), "condensed = 'no'"),
    ],
)
def test_slips_with_solids_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_candidates_are_made_only_of_the_elements():
    def names(*elements, **options):
        return {component.name for component in candidate_species(elements, **options)}

    assert names("N", "H") >= {"ammonia", "nitrogen", "hydrogen", "NH2", "H"}
    assert names("C", "H", "O", condensed=True) == {"graphite", "H2O(l)"}
    assert names("C", "H", "O", condensed=True, T="650 degC") == {"graphite"}
    assert names("Fe", "O", condensed=True) == {"iron", "wustite", "magnetite", "hematite"}
    assert names("O", condensed=False) == {"oxygen", "ozone", "O"}


def test_search_and_find_component_know_the_new_species():
    assert [c.name for c in search("CaO")][:2] == ["calcium oxide", "CaO(g)"]
    assert {"magnetite", "hematite", "wustite"} <= {c.name for c in search("iron")}
    assert search("magnetit")[0].name == "magnetite"
    fluid = [Component(name) for name in ("water", "H2O(l)", "graphite", "lime", "OH")]
    fluid.append(Component.custom("ash", phase="solid"))
    texts = ["H2O", "H2O(g)", "ice", "C", "C(s)", "CaO", "quicklime", "hydroxyl", "ash(s)"]
    assert [find_component(text, fluid) for text in texts] == [0, 0, 1, 2, 2, 3, 3, 4, 5]
    for text in ["C(g)", "CaCO3"]:
        with pytest.raises(InputError, match="not a component"):
            find_component(text, fluid)


def test_nmp_comes_from_chemicals_with_all_that_a_column_needs():
    with pytest.warns(TielineWarning, match="872-50-4"):
        nmp = Component("NMP")
    assert nmp.psat(nmp.Tb) == pytest.approx(101325) and "estimated" in nmp.sources["cp"]
    assert find_component("N-methylpyrrolidone", [Component("water"), nmp]) == 1


def test_the_fallback_points_to_a_solid_that_it_would_take_for_a_fluid():
    with pytest.warns(TielineWarning, match="write 'calcium carbonate'"):
        Component("471-34-1")

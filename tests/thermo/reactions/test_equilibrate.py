"""`equilibrate` as a user meets it: the databank, real fluids, enthalpies and mistakes."""

import functools
import math
import pickle
import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from chemical_problems import RUNS, standard_potential
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tieline.thermo import (
    ChemicalSystem,
    Component,
    Fluid,
    InputError,
    Species,
    TielineWarning,
    candidate_species,
    equilibrate,
)
from tieline.thermo.constants import R

REFORMING = ["CH4", "H2O", "CO", "CO2", "H2"]
KILN = ["CaCO3", "CaO", "CO2"]
no_deposit_warning = pytest.mark.filterwarnings("ignore:The list of species lacks")


@pytest.mark.parametrize("name", ["5.1", "5.4", "propane-air 2200 K, rich", "440 K, 15 bar"])
@no_deposit_warning
def test_the_databank_comes_close_to_the_older_nasa_data(name):
    run = RUNS[name]
    result = equilibrate(run["species"], run["feed"], T=run["T"], P=run["P"])
    expected = run["minima"][-1]["amounts"]
    np.testing.assert_allclose(result.amounts, expected, rtol=0.02, atol=1e-3 * sum(expected))


def test_a_flame_among_all_the_candidates():
    species = candidate_species(["C", "H", "O", "N"], T=2200.0)
    result = equilibrate(species, {"CH4": 1, "O2": 2, "N2": 7.52}, T_feed="25 degC", P="1 atm")
    assert len(species) > 100
    assert pytest.approx(RUNS["adiabatic methane-air flame"]["T"], abs=3) == result.T
    assert pytest.approx(Component("CH4").Hf, rel=1e-9) == result.H


def test_P_ref_applies_to_the_users_data_only():
    names, T = ["NO2", "N2O4"], 350.0
    databank = equilibrate(names, [1, 0], T=T, P=2e5, P_ref="1 atm")
    shift = R * T * math.log(101325 / 1e5)
    own = [Species(name, mu0=standard_potential(Component(name), T) + shift) for name in names]
    given = equilibrate(own, [1, 0], T=T, P=2e5, P_ref="1 atm")
    np.testing.assert_allclose(given.amounts, databank.amounts, rtol=1e-6)


def test_formation_data_give_the_potential_of_the_textbook():
    Hf, Gf, a, b, g, T, T0 = -1.2e6, -1.1e6, 100.0, 0.02, -2e6, 900.0, 298.15
    dH = a * (T - T0) + b / 2 * (T**2 - T0**2) - g * (1 / T - 1 / T0)
    dS = a * math.log(T / T0) + b * (T - T0) - g / 2 * (T**-2 - T0**-2)
    solid = Species("CaCO3", phase="solid", Hf=Hf, Gf=Gf, cp={0: a, 1: b, -2: g})
    result = equilibrate([solid], [2.0], T=T, P=1e5)
    assert pytest.approx(Gf * T / T0 + Hf * (1 - T / T0) + dH - T * dS) == result.G / 2
    assert pytest.approx(Hf + dH) == result.H / 2


def test_formation_data_mix_with_the_databank():
    known = Component("N2O4")
    own = Species("N2O4", Hf=known.Hf, Gf=known.Gf, cp=[float(known.cp(305.0))])
    mixed, databank = (equilibrate(["NO2", one], [1, 0], T=310.0, P=1e5) for one in (own, known))
    np.testing.assert_allclose(mixed.amounts, databank.amounts, rtol=1e-4)
    with pytest.warns(TielineWarning, match="'N2O4' has mu0"):
        equilibrate(["NO2", Species("N2O4", mu0=1e4)], [1, 0], T=310.0, P=1e5)


def test_a_function_mu0_is_asked_every_time():
    gap = [0.0]
    species = [
        Species(name, elements={"X": 1}, mu0=mu0)
        for name, mu0 in (("A", 0), ("B", lambda T: gap[0]))
    ]
    for gap[0] in (0.0, R * 500 * math.log(3)):
        ratio = np.divide(*equilibrate(species, [1, 0], T=500.0, P=1e5).amounts)
        assert ratio == pytest.approx(3 if gap[0] else 1)


@functools.cache
def prepared_fluid(names, model, reactions):
    fluid = Fluid(names.split(", "), model)
    return fluid, ChemicalSystem(fluid, reactions=reactions)


@no_deposit_warning
@pytest.mark.parametrize(
    ("names", "model", "reactions", "T", "P", "most_phases"),
    [
        ("H2, CO, CO2, water, methanol, N2", "PR", (), (350, 600), (1e6, 3e7), 2),
        ("n-pentane, isopentane, neopentane, H2, water", "PR", (), (290, 400), (1e5, 3e6), 3),
        ("H2, CO, CO2, water, CH4, graphite", "PR", (), (300, 900), (1e5, 1e7), 3),
        ("n-butane, isobutane", "PR", (), (280, 430), (2e5, 4e6), 1),
        ("acetic acid, ethanol, ethyl acetate, water", "NRTL", (), (300, 380), (5e4, 2e5), 2),
    ],
)
def test_chemical_and_phase_equilibrium_hold_together(names, model, reactions, T, P, most_phases):
    """The judge is a separate flash, and Cp integrated by quadrature."""
    fluid, system = prepared_fluid(names, model, reactions)
    components, seen = fluid.components, set()
    atoms = np.array([[c.elements.get(e, 0) for c in components] for e in "CHON"])

    @settings(derandomize=True, deadline=None, max_examples=40)
    @given(st.integers(0, 2**32), st.floats(*T), st.floats(*P))
    def check(seed, T, P):
        feed = np.random.default_rng(seed).random((2, len(components)))
        feed = feed[0] * (feed[1] < 0.8)
        assume(feed.any())
        result = system.equilibrate(feed, T=T, P=P)
        np.testing.assert_allclose(atoms @ result.amounts, atoms @ feed, rtol=1e-12)
        state = fluid.flash(result.amounts / result.amounts.sum(), T=T, P=P)
        assert [phase.kind for phase in state.phases] == [phase.kind for phase in result.phases]
        seen.add(len(state.phases))
        for phase in state.phases:
            for i in np.flatnonzero(phase.x > 1e-80):
                mu = standard_potential(components[i], T)
                if phase.kind != "solid":
                    mu += R * T * (math.log(phase.x[i] * P / 1e5) + phase.ln_phi[i])
                of_atoms = (
                    n * result.element_potentials[e] for e, n in components[i].elements.items()
                )
                assert mu == pytest.approx(sum(of_atoms), abs=0.05)

    check()
    assert max(seen) == most_phases


@no_deposit_warning
def test_condensation_drives_a_reaction_further():
    names, conditions = ["CO", "H2", "methanol"], {"T": 480.0, "P": 1.5e7}
    ideal, real = (equilibrate(names, [1, 2.2, 0], model=m, **conditions) for m in (None, "PR"))
    assert [phase.kind for phase in real.phases] == ["vapor", "liquid"]
    assert real["CO"] < 0.5 * ideal["CO"]
    K = real.equilibrium_constant("CO + 2 H2 = CH3OH")
    assert K.from_activities == pytest.approx(K.from_potentials, rel=1e-9)


def test_an_enthalpy_on_the_plateau_of_a_decomposition():
    stone, burnt = (equilibrate(KILN, [1, 0, 0], T=T, P=1e5) for T in (1100.0, 1200.0))
    assert (stone["CO2"], burnt["CaCO3"]) == (0, 0)
    results = [equilibrate(KILN, [1, 0, 0], H=stone.H + gain, P=1e5) for gain in (5e4, 1e5)]
    assert pytest.approx(results[1].T, rel=1e-10) == results[0].T
    K = results[0].equilibrium_constant("CaCO3 = CaO + CO2")
    assert K.from_potentials == pytest.approx(1, rel=1e-9)
    heat_of_reaction = 5e4 / (results[1]["CaO"] - results[0]["CaO"])
    assert heat_of_reaction == pytest.approx(167e3, rel=0.02)


def test_an_enthalpy_at_which_a_pure_fluid_boils():
    steam = Fluid(["water"])
    wet = steam.flash([1.0], P=1e5, vapor_fraction=0.3)
    result = equilibrate(steam, [2.0], H=2 * wet.H, P=1e5)
    assert pytest.approx(wet.T, rel=1e-9) == result.T
    assert [phase.amount for phase in result.phases] == pytest.approx([0.6, 1.4])


def test_an_unlisted_solid_is_named_only_where_it_would_form():
    with pytest.warns(TielineWarning, match="at equilibrium: graphite. Add"):
        equilibrate(REFORMING, [1, 0.5, 0, 0, 0], T=1000.0, P=1e5)
    assert equilibrate([*REFORMING, "graphite"], {"CH4": 1, "H2O": 0.5}, T=1000.0, P=1e5)[
        "graphite"
    ]
    assert not equilibrate([*REFORMING, "graphite"], {"CH4": 1, "H2O": 2}, T=1000.0, P=1e5)[
        "graphite"
    ]
    equilibrate([*REFORMING, "Fe(s)"], {"CH4": 1, "H2O": 9}, T=900.0, P=1e5)  # No iron is fed.


@pytest.mark.parametrize(
    ("species", "feed", "T", "lacking"),
    [
        # A rich flame makes no soot while it has more oxygen atoms than carbon atoms.
        (["CH4", "O2", "CO2", "H2O", "H2"], [1, 0.8, 0, 0, 0], 1800.0, {"carbon monoxide"}),
        # Left to all reactions, organic matter ends as these.
        (
            ["acetic acid", "ethanol", "ethyl acetate", "water"],
            [1, 1, 0, 0],
            400.0,
            {"methane", "carbon dioxide", "graphite"},
        ),
    ],
)
def test_a_solid_is_not_blamed_for_gases_that_the_list_lacks(species, feed, T, lacking):
    with pytest.warns(TielineWarning, match="give the reactions that do occur") as caught:
        equilibrate(species, feed, T=T, P=1e5)
    assert set(re.search(": (.*). Add", str(caught[0].message))[1].split(", ")) == lacking


def test_unlisted_solids_where_the_potentials_are_not_unique():
    with pytest.warns(TielineWarning, match="at equilibrium: graphite. Add"):
        equilibrate(["CO", "CO2"], [1, 0], T=700.0, P=1e5)
    thermite = equilibrate(["Al(s)", "Fe2O3", "Fe(s)", "Al2O3"], [2, 1, 0, 0], T=1000.0, P=1e5)
    assert thermite.amounts.tolist() == [0, 0, 2, 1]


def test_a_liquid_beyond_its_data_gives_way_to_its_vapor():
    assert equilibrate(["H2O(l)", "H2O"], [1, 0], T=900.0, P=1e5).amounts.tolist() == [0, 1]


def test_a_species_beyond_its_data_is_refused_unless_it_is_gone():
    species, hot = ["n-decane", "O2", "CO2", "H2O"], 1.2 * Component("n-decane").cp.T_max
    assert equilibrate(species, [1, 16, 0, 0], T=hot, P=1e5)["CO2"] == pytest.approx(10)
    with pytest.raises(InputError, match="data for 'n-decane' run from"):
        equilibrate(species, [1, 15, 0, 0], T=hot, P=1e5)


def test_systems_and_results_can_be_pickled_and_shared_by_threads():
    system = ChemicalSystem(Fluid(["N2", "H2", "NH3", "argon"]), inert="argon")
    solve = functools.partial(pickle.loads(pickle.dumps(system)).equilibrate, [1, 3, 0, 0.1], P=2e7)
    temperatures = np.linspace(300, 900, 200).tolist()
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda T: solve(T=T), temperatures))
    for T, result in zip(temperatures, pickle.loads(pickle.dumps(results)), strict=True):
        assert result.amounts.tolist() == solve(T=T).amounts.tolist()
        assert result["Ar"] == 0.1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"feed": [1, 2]}, "Give 5 amounts"),
        ({"feed": [1.0, -2.0, 0, 0, 0]}, "water is -2.0. It cannot be negative"),
        ({"feed": [1.0, math.nan, 0, 0, 0]}, "finite"),
        ({"feed": [0.0] * 5}, "feed is empty"),
        ({"feed": {"CH4": 1, "methane": 1}}, "twice"),
        ({"feed": {"CH4": "1 kg"}}, "not a unit of amount"),
        ({"feed": {"argon": 1}}, "'argon' is not"),
        ({"T": None}, "exactly one of T, H and T_feed"),
        ({"H": 0.0}, "exactly one of T, H and T_feed"),
        ({"P": -1.0}, "above zero"),
        ({"T": 30000.0}, "data for 'methane' run from"),
        ({"T": None, "H": -1e7}, "below 50 K"),
        ({"species": "CH4"}, "list of species"),
        ({"species": [*REFORMING[:4], "methane"]}, "listed twice"),
        ({"species": [*REFORMING[:4], "unobtainium"]}, "unobtainium"),
        ({"species": [*REFORMING[:4], Component.custom("tar")]}, "'tar' can only be inert"),
        ({"species": [*REFORMING[:4], Component.custom("X", formula="H2")]}, "'X' has no Hf"),
        ({"species": Fluid(REFORMING), "model": "SRK"}, "its own model"),
        ({"inert": ["helium"]}, "'helium' is not"),
        ({"reactions": ["CO + H2O = CO2"]}, "does not balance"),
        ({"reactions": "CO + H2O = CO2 + H2", "inert": "CO"}, "is inert, and yet"),
        ({"species": [Species("CO", mu0=1.0)], "feed": [1], "T": None, "H": 0}, "no enthalpy"),
        ({"species": [Species("CO", mu0=lambda T: math.nan)], "feed": [1]}, "mu0 at 1000 K"),
    ],
)
def test_mistakes_are_named(changes, message):
    call = {"species": REFORMING, "feed": [1, 3, 0, 0, 0], "T": 1000.0, "P": 1e5} | changes
    with pytest.raises(InputError, match=message):
        equilibrate(**call)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "has no data"),
        ({"Hf": 1.0}, "all of Hf, Gf and cp"),
        ({"mu0": 1.0, "phase": "vapor"}, "phase = 'vapor'"),
        ({"mu0": 1.0, "elements": {"C": -1}}, "needs its atoms"),
        ({"mu0": "1 bar"}, "not a unit of molar energy"),
    ],
)
def test_mistakes_in_a_species_are_named(given, message):
    with pytest.raises(InputError, match=message):
        Species("CO", **given)

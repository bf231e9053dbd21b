"""Reading and changing one parameter of a fluid."""

import math
import pickle

import numpy as np
import pytest

from tieline.thermo import (
    BWR,
    NRTL,
    SGM,
    UNIFAC,
    UNIQUAC,
    ChaoSeader,
    Component,
    Cubic,
    Fluid,
    GammaPhi,
    InputError,
    Margules,
)
from tieline.thermo.models.adjustment import parameter, with_parameter
from tieline.thermo.models.contract import LIQUID

GAS = ["methane", "propane", "CO2"]
WET = ["methane", "propane", "water"]
POLAR = ["ethanol", "water", "1-hexanol", "nitrogen"]
BINARY = ["ethanol", "water"]
B = [[0, -29.2], [624.9, 0]]
OWN_GROUPS = UNIFAC(R=[2.1, 0.9], Q=[2.0, 1.4], counts=[[1, 0], [0, 1]], a=[[0, 90], [20, 0]])
OWN_SIZES = UNIQUAC(b=[[0, -20], [-90, 0]], r=[2.1, 0.9], q=[2.0, 1.4])
BY_NAME = NRTL(b={("EtOH", "H2O"): -29.2, ("H2O", "EtOH"): 624.9}, alpha=0.29)

CASES = [
    (GAS, "PR", "kij", "propane/methane"),
    (GAS, "PR", "kij_inverse", "methane/CO2"),
    (GAS, "PR", "lij", "methane/CO2"),
    (GAS, "PR", "Tc", "C3"),
    (GAS, "SRK", "omega", "CO2"),
    (GAS, Cubic("PR"), "kij", "methane/propane"),
    (GAS, Cubic("PR", kij={("C3", "C1"): 0.02}), "kij", "methane/propane"),
    (GAS, Cubic("PR", kij=0.1 - 0.1 * np.eye(3)), "kij", "CO2/propane"),
    (GAS, Cubic("PR", alpha="twu"), "L", "methane"),
    (GAS, Cubic("PT"), "zeta", "methane"),
    (GAS, Cubic("PT"), "F", "methane"),
    (GAS, "PRSV", "kappa1", "methane"),
    (WET, "PR", "c2", "water"),
    (GAS, "SGM", "beta", "propane"),
    (GAS, SGM(parameters="tabulated"), "a_c", "propane"),
    (GAS, SGM(), "kij", "methane/propane"),
    (GAS, BWR(), "kij", "methane/propane"),
    (GAS, ChaoSeader(), "omega", "propane"),
    (POLAR, "NRTL", "b", "water/ethanol"),
    (POLAR, "NRTL", "alpha", "1-hexanol/ethanol"),
    (POLAR, "UNIQUAC", "a", "water/1-hexanol"),
    (POLAR, "Wilson", "b", "ethanol/water"),
    (POLAR, "Dortmund", "b", "CH2/H2O"),
    (POLAR, "PSRK", "a", "OH/H2O"),
    (POLAR, GammaPhi(BY_NAME), "a", "water/1-hexanol"),
    (POLAR, GammaPhi(NRTL(), henry={("N2", "water"): 8e9}), "henry", "nitrogen/water"),
    (BINARY, GammaPhi(NRTL(b=B, alpha=0.3)), "alpha", "ethanol/water"),
    (BINARY, GammaPhi(NRTL(b=B, alpha=0.3)), "a", "water/ethanol"),
    (BINARY, GammaPhi(Margules(a=[[0, 1.6], [0.9, 0]])), "a", "water/ethanol"),
    (BINARY, GammaPhi(OWN_GROUPS), "a", "1/0"),
    (BINARY, GammaPhi(OWN_GROUPS), "Q", "1"),
    (BINARY, GammaPhi(OWN_SIZES), "r", "water"),
    (BINARY, GammaPhi(NRTL(), vapor="PR"), "kij", "water/ethanol"),
    (BINARY, Cubic("PR", mixing="WS", activity=NRTL()), "b", "water/ethanol"),
    (BINARY, Cubic("PR", mixing="WS", activity=NRTL()), "kij", "water/ethanol"),
]


def ln_phi(fluid):
    """On both roots, below and above the critical temperatures."""
    x = np.full(len(fluid.names), 1 / len(fluid.names))
    states = [(T, root) for T in (170.0, 350.0, 700.0) for root in (LIQUID, 1 - LIQUID)]
    return np.array([fluid._solver.evaluate(T, 1e5, x, root).ln_phi for T, root in states])


def described(fluid):
    return {(row.subject, row.name): row for row in fluid.describe().itertuples(index=False)}


@pytest.mark.parametrize(("names", "model", "name", "key"), CASES)
def test_one_parameter_changes_and_no_other(names, model, name, key):
    fluid = Fluid(names, model)
    value, _ = parameter(fluid, name, key)
    assert with_parameter(fluid, name, key, value) == fluid

    # The least change takes the whole road, and would show anything that is lost on it.
    nudged = with_parameter(fluid, name, key, math.nextafter(value, math.inf))
    assert nudged != fluid
    assert ln_phi(nudged) == pytest.approx(ln_phi(fluid), abs=1e-9)

    new = 1.02 * value or 0.02
    changed = with_parameter(fluid, name, key, new)
    assert parameter(changed, name, key)[0] == pytest.approx(new, rel=1e-12)
    assert np.abs(ln_phi(changed) - ln_phi(fluid)).max() > 1e-9
    copy = pickle.loads(pickle.dumps(changed))
    assert copy == changed and described(copy) == described(changed)
    before, after = described(fluid), described(changed)
    derived = ("b", "volume translation", "Chao-Seader omega")
    for (subject, label), row in before.items():
        if label != name and not (label in derived and "/" not in subject) and label != "alpha":
            assert after[subject, label] == row


def test_other_pairs_keep_their_origins_and_their_notes():
    for fluid, name, key in [
        (Fluid(POLAR, "NRTL"), "b", "1-hexanol/ethanol"),
        (Fluid(GAS, Cubic("PR")), "kij", "methane/propane"),
    ]:
        changed = with_parameter(fluid, name, key, 0.01)
        before, after = described(fluid), described(changed)
        assert after.pop((key, name)).origin == "given" != before.pop((key, name)).origin
        assert after == before
        [note, *_] = changed._solver.notes(np.arange(3))
        assert "estimated" in note or "zero is used for methane/carbon dioxide, propane" in note


def test_subgroups_stand_for_their_main_groups():
    fluid = with_parameter(Fluid(BINARY, "UNIFAC"), "a", "CH2/H2O", 1000.0)
    assert parameter(fluid, "a", "CH3/H2O")[0] == 1000
    assert parameter(fluid, "a", "H2O/CH3")[0] == 300  # as published
    assert parameter(with_parameter(fluid, "a", "ch3/h2o", 900.0), "a", "CH2/H2O")[0] == 900


def test_a_pair_by_name_is_the_users_and_the_others_are_the_databanks():
    fluid, preset = Fluid(POLAR, GammaPhi(BY_NAME)), Fluid(POLAR, "NRTL")
    whole = Fluid(BINARY, GammaPhi(NRTL(b=B, alpha=0.29)))
    assert (
        pytest.approx(whole.bubble_point([0.3, 0.7], P=1e5).T, abs=1e-8)
        == fluid.bubble_point([0.3, 0.7, 0, 0], P=1e5).T
    )
    assert parameter(fluid, "b", "water/1-hexanol") == parameter(preset, "b", "water/1-hexanol")


@pytest.mark.parametrize("n", [2, 3])
def test_solids_are_no_part_of_a_matrix(n):
    fluid = Fluid(["graphite", "methane", "propane"], Cubic("PR", kij=0.1 - 0.1 * np.eye(n)))
    fluid = with_parameter(fluid, "kij", "methane/propane", 0.03)
    fluid = with_parameter(fluid, "density", "graphite", 2000.0)
    assert parameter(fluid, "kij", "propane/methane")[0] == 0.03
    assert fluid.components[0].density == 2000


def test_units_and_names_with_slashes():
    cut = Component.pseudo("C7/C8", specific_gravity=0.73, Tb=380.0)
    fluid = with_parameter(Fluid(["methane", cut]), "Tc", "C7/C8", "290 degC")
    value, dimension = parameter(fluid, "Tc", "C7/C8")
    assert (value, dimension.SI) == (pytest.approx(563.15), "K")
    fluid = with_parameter(fluid, "kij", "C7/C8/methane", "0.04")
    assert parameter(fluid, "kij", "methane/C7/C8") == (0.04, None)


@pytest.mark.parametrize(
    ("names", "model", "name", "key", "value", "message"),
    [
        (GAS, "PR", "b", "methane/propane", 1, "has kij, kij_linear, .* omega"),
        (GAS, "PR", "kij", None, 0.1, r"kij\[methane/propane\]"),
        (GAS, "PR", "kij", "methane/propan e2", 0.1, "not a component"),
        (GAS, "PR", "kij", "methane/C1", 0.1, "twice"),
        (GAS, "PR", "kij", "methane/propane", 5, "impossible"),
        (GAS, "PR", "kij", "methane/propane", math.nan, "finite"),
        (GAS, "PR", "omega", "methane", 11, "plausible"),
        (WET, "PR", "c1", "methane", 0.4, "has one for water"),
        (POLAR, "NRTL", "b", "nitrogen/water", 1, "no b for nitrogen/water"),
        (POLAR, "UNIFAC", "a", "CH2/CH3", 1, "one main group"),
        (POLAR, "UNIFAC", "a", "ethanol/water", 1, "no UNIFAC subgroup"),
    ],
)
def test_a_bad_change_is_refused(names, model, name, key, value, message):
    with pytest.raises(InputError, match=message):
        with_parameter(Fluid(names, model), name, key, value)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"b": {("ethanol", "water"): 1.0}, "alpha": 0.3}, "give both"),
        ({"b": dict(BY_NAME.b), "alpha": {}}, "one without the other"),
        ({"b": dict(BY_NAME.b), "a": B, "alpha": 0.3}, "alike"),
        ({"b": {"ethanol": 1.0}, "alpha": 0.3}, "pair of names"),
    ],
)
def test_half_a_pair_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Fluid(BINARY, GammaPhi(NRTL(**arguments)))

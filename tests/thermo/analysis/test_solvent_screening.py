"""Solvent screening, and the correlations for infinite dilution."""

import json
import math
import pickle
from pathlib import Path

import pandas as pd
import pytest

from tieline.thermo import NRTL, UNIQUAC, Component, InputError, Wilson
from tieline.thermo.analysis.dilution import PierottiDealDerr, WeimerPrausnitz
from tieline.thermo.analysis.solvents import screen_solvents

REFERENCE = json.loads((Path(__file__).parents[2] / "data/solvent_screening.json").read_text())
KEYS = ["n-heptane", "toluene"]


@pytest.mark.filterwarnings("ignore:1-methyl-2-pyrrolidinone")
@pytest.mark.parametrize("model", ["Dortmund", "UNIFAC"])
def test_volatilities_of_the_C4s_match_another_program(model):
    for k, solute in enumerate(REFERENCE["solutes"]):
        keys = [solute, "1,3-butadiene"]
        table = screen_solvents(keys, REFERENCE["alpha"], T=REFERENCE["T"], model=model)
        expected = {solvent: alphas[model][k] for solvent, alphas in REFERENCE["alpha"].items()}
        found = table["relative_volatility"].to_dict()
        assert found == pytest.approx(expected, rel=REFERENCE["tolerance"])


def test_the_order_and_the_reasons():
    novel = Component.custom("novel", Tb=500.0)
    candidates = ["no such solvent", "n-decane", novel, "water", "acetone", "phenol", "toluene"]
    table = screen_solvents(KEYS, candidates, T="100 degC")
    assert list(table.index[3:]) == ["n-decane", "no such solvent", "novel", "toluene"]
    assert table["selectivity"].iloc[:4].is_monotonic_decreasing
    assert table["performance"].iloc[:4].idxmin() == "water"
    assert table.loc[["phenol", "water", "acetone"], "splits"].tolist() == [False, True, False]
    assert table.loc["phenol", "boiling_margin"] == pytest.approx(455.0 - 383.8, abs=0.3)
    assert "two liquids with n-heptane and toluene" in table.loc["water", "remarks"]
    assert "does not boil above" in table.loc["acetone", "remarks"]
    assert "no Dortmund UNIFAC groups for 'novel'" in table.loc["novel", "remarks"]
    assert "not a known component" in table.loc["no such solvent", "remarks"]
    assert table.loc["novel", "selectivity"] is pd.NA
    assert table.loc["novel", "Tb"] == 500


@pytest.mark.parametrize("model", ["NRTL", Wilson()])
def test_a_pair_that_the_databank_lacks_is_not_taken_for_ideal(model):
    table = screen_solvents(KEYS, [Component.custom("novel"), "phenol"], T=373.0, model=model)
    assert "has no parameters for n-heptane with novel" in table.loc["novel", "remarks"]
    assert table.loc["phenol", "selectivity"] > 1.5
    assert (table.loc["phenol", "splits"] is pd.NA) == (model != "NRTL")


def test_own_parameters_are_for_the_keys_and_then_the_candidates():
    a = [[0, 0, 0.4, 1.5], [0, 0, 0, 0.3], [0.2, 0, 0, 0], [2.0, 0.5, 0, 0]]
    table = screen_solvents(KEYS, ["aniline", "phenol"], T=350.0, model=NRTL(a=a, alpha=0.3))
    first, second = (math.exp(a[3][i] + a[i][3] * math.exp(-0.3 * a[i][3])) for i in (0, 1))
    assert table.loc["phenol", "selectivity"] == pytest.approx(first / second)
    assert table.loc["phenol", "capacity"] == pytest.approx(1 / second)
    assert table.loc["phenol", "splits"]
    for model in (NRTL(a=a, alpha=0.3), UNIQUAC(a=a)):
        table = screen_solvents(KEYS, ["aniline", "phenol"], T=350.0, model=model)
        assert "no parameters for toluene with aniline" in table.loc["aniline", "remarks"]
    with pytest.raises(InputError, match="n-heptane, toluene, phenol"):
        screen_solvents(KEYS, ["phenol"], T=350.0, model=NRTL(a=a, alpha=0.3))


def test_weimer_prausnitz_in_the_units_of_its_tables():
    """The constants are made up."""
    nonpolar = {"heptane": 7.4, "toluene": 8.9, "furfural": 9.0}
    model = WeimerPrausnitz(
        nonpolar={name: f"{value} (cal/cm3)^0.5" for name, value in nonpolar.items()},
        polar={"furfural": "7.6 (cal/cm3)^0.5"},
        induction={"heptane": 0.4, "toluene": 0.45},
        volumes={"heptane": "150 cm3/mol", "furfural": "75 cm3/mol"},
    )
    expected = 150 * (1.6**2 + 0.2 * 7.6**2) / (1.987204 * 298.15) + math.log(2) - 1
    assert math.log(model.gamma("n-heptane", "furfural", T=298.15)) == pytest.approx(expected)
    model = pickle.loads(pickle.dumps(model))
    table = screen_solvents(KEYS, ["phenol", "furfural"], T=298.15, model=model)
    v = 106.8  # toluene, cm³/mol
    ln_gamma = v * (0.1**2 + 0.1 * 7.6**2) / (1.987204 * 298.15) + math.log(v / 75) + 1 - v / 75
    assert table["capacity"].iloc[0] == pytest.approx(math.exp(-ln_gamma), rel=0.01)
    assert "no nonpolar for phenol" in table.loc["phenol", "remarks"]
    with pytest.raises(InputError, match=r"no plausible.*cal/cm3"):
        WeimerPrausnitz(nonpolar=nonpolar, polar={}, induction={})


def test_pierotti_deal_derr():
    """The constants are made up."""
    K = {("n-heptane", "phenol"): 0.5, ("benzene", "phenol"): 0.1}
    model = PierottiDealDerr(K=K, B={"phenol": 0.05}, C={"n-heptane": 0.0, "benzene": -0.6})
    table = screen_solvents(["n-heptane", "benzene"], ["aniline", "phenol"], T=300.0, model=model)
    assert table["selectivity"].iloc[0] == pytest.approx(10 ** (0.85 - 0.3))
    assert "no K for n-heptane in aniline" in table.loc["aniline", "remarks"]
    with pytest.raises(InputError, match=r"\(solute, solvent\)"):
        PierottiDealDerr(K={"phenol": 0.5}, B={}, C={})


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"keys": ["toluene"]}, "not a pair"),
        ({"candidates": "phenol"}, "not a list"),
        ({"model": "PR"}, "not an activity model"),
        ({"model": "ideal"}, "not an activity model"),
        ({"model": "Dortmond"}, "Dortmund"),
    ],
)
def test_bad_input(keywords, message):
    with pytest.raises(InputError, match=message):
        screen_solvents(**{"keys": KEYS, "candidates": ["phenol"], "T": 350.0} | keywords)

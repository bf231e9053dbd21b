"""Pairs that the databank lacks are fitted to UNIFAC, and must follow it."""

import itertools

import numpy as np
import pytest

from tieline.thermo import NRTL, UNIFAC, UNIQUAC, Component, Fluid, InputError, Wilson
from tieline.thermo.models.activity.binary import Binary
from tieline.thermo.models.contract import LIQUID, evaluate_phase

each_model = pytest.mark.parametrize(
    "model", [NRTL(), Wilson(), UNIQUAC()], ids=lambda model: type(model).__name__
)
TEMPERATURES = (283.0, 320.0, 375.0)
DORTMUND = {
    ("n-hexadecane", "benzene"): [[0.87, 0.13], [0.44, -0.01], [-0.06, -0.17]],
    ("n-hexadecane", "chloroform"): [[0.86, 0.10], [0.46, -0.04], [-0.03, -0.19]],
    ("n-eicosane", "benzene"): [[0.88, 0.01], [0.35, -0.13], [-0.27, -0.29]],
    ("n-eicosane", "chloroform"): [[0.89, -0.02], [0.40, -0.15], [-0.21, -0.30]],
}
"""ln γ at infinite dilution, from the `thermo` package 0.6.1. It changes sign along the way."""
SOLVENTS = [
    *("n-pentane", "n-dodecane", "methylcyclohexane", "1-octene", "cumene", "diisopropyl ether"),
    *("3-pentanone", "n-butyl acetate", "1-hexanol", "1,2-dichloroethane"),
]


def block(model, *names):
    return model.bind([Component(name) for name in names]).block(np.arange(2))


def dilute_ln_gamma(model, names, T):
    ends = (evaluate_phase(block(model, *names), T, 0.0, x, LIQUID) for x in ([0, 1], [1, 0]))
    return [end.ln_phi[i] for i, end in enumerate(ends)]


@each_model
@pytest.mark.parametrize("names", DORTMUND, ids="/".join)
def test_an_estimate_keeps_to_one_branch(model, names):
    found = [dilute_ln_gamma(model, names, T) for T in TEMPERATURES]
    assert np.abs(np.subtract(found, DORTMUND[names])).max() < 0.3


@each_model
def test_estimates_follow_unifac_between_and_beyond_their_temperatures(model):
    checked = 0
    for names in itertools.combinations(SOLVENTS, 2):
        origins = {p.origin for p in model.bind(list(map(Component, names))).parameters()}
        if "estimated from Dortmund UNIFAC" in origins:
            checked += 1
            for T in TEMPERATURES:
                expected = dilute_ln_gamma(UNIFAC(table="dortmund"), names, T)
                assert dilute_ln_gamma(model, names, T) == pytest.approx(expected, abs=0.3, rel=0.3)
            assert Binary(block(model, *names), 298.15).split() is None
    assert checked > 30


@each_model
@pytest.mark.parametrize("alcohol", ["ethanol", "1-butanol"])
def test_ammonia_mixes_with_alcohols(model, alcohol):
    """They form hydrogen bonds. PSRK's table, fitted to ammonia's solubility, has ln γ above 25."""
    assert all(-2.5 < value < 0 for value in dilute_ln_gamma(model, ["ammonia", alcohol], 298.15))
    said = Fluid(["ammonia", alcohol], type(model).__name__)._solver.notes(np.arange(2))
    assert "Two liquids" not in " ".join(said)


@pytest.mark.parametrize("model", [NRTL(), UNIQUAC()], ids=["NRTL", "UNIQUAC"])
def test_ammonia_does_not_mix_with_an_alkane(model):
    assert Binary(block(model, "ammonia", "n-decane"), 298.15).split() is not None


@pytest.mark.parametrize("names", [("pyridine", "methylcyclohexane"), ("1-butanol", "thiophene")])
def test_dortmund_pairs_that_run_wild_are_not_used(names):
    """A polar liquid and a nonpolar one deviate upward from Raoult's law."""
    with pytest.raises(InputError, match="Dortmund UNIFAC table lacks"):
        Fluid(names, "Dortmund")
    for T in (298.15, 400.0):
        assert all(0 < value < 3 for value in dilute_ln_gamma(UNIQUAC(), names, T))

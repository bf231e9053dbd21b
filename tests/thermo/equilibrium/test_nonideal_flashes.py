"""Mixtures so far from ideal that a trial phase can leap over the phase it should find."""

import numpy as np
import polar_campaign
import pytest

from tieline.thermo import Fluid


@pytest.mark.filterwarnings("ignore::tieline.thermo.TielineWarning")
@pytest.mark.parametrize(
    ("model", "names", "share", "T", "P"),
    [
        ("PSRK", ["methane", "water"], 0.988, 170.27, 8.4565e6),
        ("PSRK", ["ammonia", "carbon dioxide"], 0.996, 284.09, 116480.0),
        ("PSRK", ["water", "nitrogen"], 0.00137182, 143.26974, 6793678.0),
        ("PSRK", ["ammonia", "n-hexadecane"], 0.9940815, 678.3034, 2e7),
        ("Wilson", ["n-hexadecane", "benzene"], 0.99943, 486.09, 11330.0),
    ],
)
def test_a_phase_between_the_starts_is_found(model, names, share, T, P):
    state = Fluid(names, model).flash([share, 1 - share], T=T, P=P)
    assert polar_campaign.fault(state) is None


def test_two_components_of_low_activity_form_a_liquid_together():
    fluid = Fluid(["ammonia", "methyl ethyl ketone", "carbon dioxide"], "PSRK")
    state = fluid.flash([0.346428, 0.601454, 0.052118], T=248.404, P=1.204434e6)
    assert polar_campaign.fault(state) is None


@pytest.mark.parametrize("model", ["PSRK", "Wilson"])
def test_random_binaries_and_ternaries(model):
    assert list(polar_campaign.faults(model, 15, seed=0)) == []


def test_a_heteroazeotrope_boils_at_its_own_composition():
    fluid = Fluid(["water", "benzene"], "NRTL")
    boiling = fluid.bubble_point([0.5, 0.5], P="1 atm")
    for shift in (0.0, 1e-13, -1e-11):
        z = boiling.vapor.x + np.array([shift, -shift])
        state = fluid.bubble_point(z, P="1 atm")
        assert pytest.approx(boiling.T, rel=1e-9) == state.T
        assert len(state.liquids) == 2

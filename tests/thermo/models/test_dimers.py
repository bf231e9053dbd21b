"""Carboxylic acids, whose vapor is largely dimers."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tieline.thermo import (
    NRTL,
    Component,
    Fluid,
    GammaPhi,
    TielineWarning,
    azeotropes,
    residue_curve_map,
    txy_diagram,
)
from tieline.thermo.models.contract import VAPOR

R = 8.31446261815324
PAIR = ["water", "acetic acid"]


@pytest.mark.parametrize("preset", ["NRTL", "UNIQUAC", "Wilson", "UNIFAC", "Dortmund"])
def test_water_is_always_more_volatile_than_acetic_acid(preset):
    fluid = Fluid(PAIR, preset)
    for x in (0.001, 0.1, 0.5, 0.8, 0.9, 0.95, 0.999):
        assert fluid.flash([x, 1 - x], P=101325.0, vapor_fraction=0).vapor.x[0] > x


@pytest.mark.parametrize("name", ["acetic", "propionic", "n-butyric", "acrylic", "methacrylic"])
def test_the_vapor_has_the_volume_that_clapeyron_gives(name):
    acid = Component(f"{name} acid")
    T = acid.Tb
    state = Fluid([acid], "NRTL").flash([1], T=T, vapor_fraction=0.5)
    growth = acid.hvap(T) / (T * (acid.psat(T + 0.5) - acid.psat(T - 0.5)))
    assert pytest.approx(growth, rel=0.06) == state.vapor.V - state.liquid.V
    assert pytest.approx(acid.hvap(T), rel=1e-5) == state.vapor.H - state.liquid.H
    assert pytest.approx(acid.psat(T), rel=1e-6) == state.P


@settings(derandomize=True, deadline=None)
@given(T=st.floats(100, 1000), log_P=st.floats(0, 6), log_y=st.floats(-12, 0))
def test_single_molecules_and_dimers_add_up(T, log_P, log_y):
    P, y = 10**log_P, np.array([1 - 10**log_y, 10**log_y])
    fluid = Fluid(PAIR, GammaPhi(None, vapor="dimers"))
    water, single = y * P * np.exp(fluid._solver.evaluate(T, P, y, VAPOR).ln_phi)
    dimers = np.exp(-136 / R + 58_500 / (R * T)) * single**2 / 101325
    assert water + single + dimers == pytest.approx(P, rel=1e-9)
    assert (single + 2 * dimers) / (P + dimers) == pytest.approx(y[1], rel=1e-9)


@pytest.mark.parametrize(
    ("function", "others"), [(azeotropes, []), (txy_diagram, []), (residue_curve_map, ["methanol"])]
)
def test_a_vapor_without_dimers_is_warned_of(function, others):
    with pytest.warns(TielineWarning, match='false azeotrope.*wrong direction.*vapor="dimers"'):
        function(Fluid(PAIR + others, GammaPhi(NRTL())), P="1 atm")


@pytest.mark.parametrize("model", ["PSRK", "ideal", GammaPhi(NRTL(), vapor="PR")])
def test_every_other_vapor_has_the_note_once(model):
    notes = Fluid(PAIR, model)._solver.notes(np.arange(2))
    assert sum("wrong direction" in note for note in notes) == 1

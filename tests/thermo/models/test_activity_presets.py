"""The activity presets, from names alone."""

import numpy as np
import pytest
from measured_binaries import RECORDS, is_met
from polar_campaign import fault, random_fluid

from tieline.thermo import Component, Fluid, InputError, TielineWarning, azeotropes

SPLIT_WITH_WATER = [
    *("1-butanol", "2-butanol", "2-methyl-1-propanol", "1-pentanol", "MEK", "cyclohexanone"),
    *("methyl isobutyl ketone", "methyl acetate", "ethyl acetate", "vinyl acetate", "benzene"),
    *("toluene", "n-hexane", "n-decane", "diethyl ether", "chloroform", "aniline"),
]
MIX_WITH_WATER = [
    *("methanol", "ethanol", "1-propanol", "isopropanol", "2-methyl-2-propanol", "acetone"),
    *("acetic acid", "acetonitrile", "THF", "1,4-dioxane", "pyridine", "ethylene glycol"),
    *("diethylene glycol", "triethylene glycol", "glycerol", "dimethyl sulfoxide"),
]
PAIRS = [
    *(("water", name, True) for name in SPLIT_WITH_WATER),
    *(("methanol", name, True) for name in ("n-hexane", "n-heptane", "n-octane", "cyclohexane")),
    *(("water", name, False) for name in MIX_WITH_WATER),
    *(("methanol", name, False) for name in ("benzene", "toluene", "acetone", "p-xylene")),
    *(("ethanol", name, False) for name in ("n-hexane", "n-octane", "cyclohexane")),
]


def notes(fluid):
    return " ".join(fluid._solver.notes(np.arange(len(fluid.names))))


def test_the_presets_meet_the_measurements():
    """Peng-Robinson is for the records at high pressure, and NRTL for the rest."""
    assert sum(is_met(r, "PR" if r["P_Pa"] > 2e5 else "NRTL") for r in RECORDS) >= 27


@pytest.mark.parametrize("preset", ["NRTL", "UNIQUAC", "Wilson", "UNIFAC", "Dortmund"])
def test_ethanol_and_water_have_their_azeotrope(preset):
    fluid = Fluid(["ethanol", "water"], preset)
    below, above = (
        fluid.flash([x, 1 - x], P=101325.0, vapor_fraction=0).vapor.x[0] - x for x in (0.88, 0.90)
    )
    assert below > 0 > above


@pytest.mark.parametrize("preset", ["NRTL", "UNIQUAC", "Wilson"])
@pytest.mark.parametrize(
    ("light", "heavy", "has_azeotrope"),
    [
        ("acetone", "water", False),
        ("acetaldehyde", "water", False),
        ("ethylene oxide", "water", False),
        ("water", "dimethyl sulfoxide", False),
        ("ethanol", "aniline", False),
        ("toluene", "sulfolane", False),
        ("benzene", "biphenyl", False),
        ("acetone", "chloroform", True),
    ],
)
def test_a_row_neither_invents_nor_loses_an_azeotrope(preset, light, heavy, has_azeotrope):
    fluid = Fluid([light, heavy], preset)
    is_enriched = [
        fluid.flash([x, 1 - x], P=101325.0, vapor_fraction=0).vapor.x[0] > x
        for x in (1e-6, 0.99, 1 - 1e-6)
    ]
    assert is_enriched == [not has_azeotrope, True, True]


def test_an_azeotrope_that_other_models_deny_is_called_doubtful():
    fluid = Fluid(["methyl formate", "methanol"], "Wilson")
    with pytest.warns(TielineWarning, match="doubtful for methyl formate/methanol"):
        assert len(azeotropes(fluid, P="1 atm")) == 1
    assert not notes(Fluid(["methyl formate", "methanol"], "NRTL"))


@pytest.mark.parametrize("preset", ["NRTL", "UNIQUAC"])
@pytest.mark.parametrize(("first", "second", "splits"), PAIRS)
def test_miscibility(preset, first, second, splits):
    x = np.linspace(0.01, 0.99, 99)
    states = Fluid([first, second], preset).flash_many(np.c_[x, 1 - x], T=298.15, P=2e5)
    assert states.phase_count.max() == 1 + splits


def test_an_estimate_is_reported_and_does_not_depend_on_the_order():
    forth, back = (Fluid(["water", "acetic acid"][::step], "NRTL") for step in (1, -1))
    assert "estimated from UNIFAC, not fitted to data, for water/acetic acid" in notes(forth)
    listed = [p for p in forth._solver.model.parameters() if p.name == "b"]
    assert [p.origin for p in listed] == ["estimated from Dortmund UNIFAC"] * 2
    assert set(listed) <= set(back._solver.model.parameters())
    assert not notes(Fluid(["ethanol", "water"], "NRTL"))


def test_a_pair_that_cannot_be_estimated_is_not_a_silent_zero():
    with pytest.warns(TielineWarning, match="no parameters for water/phosgene"):
        assert "zero is used" in notes(Fluid(["water", "phosgene"], "NRTL"))
    with pytest.raises(InputError, match="groups for 'phosgene'"):
        Fluid(["water", "phosgene"], "UNIFAC")
    with pytest.raises(InputError, match=r"lacks H2O \(in water\) with ACNO2"):
        Fluid(["water", "nitrobenzene"], "Dortmund")


def test_wilson_says_where_liquids_would_split():
    said = notes(Fluid(["water", "ethanol", "1-butanol"], "Wilson"))
    assert "Two liquids are likely for water/1-butanol, but" in said


@pytest.mark.parametrize(
    ("gas", "solvent", "kind"), [("N2", "water", "IAPWS"), ("H2", "methanol", "PSRK")]
)
def test_gases_dissolve_by_henrys_law(gas, solvent, kind):
    fluid = Fluid([gas, solvent], "NRTL")
    (constant,) = (p for p in fluid._solver.model.parameters() if "Henry" in p.name)
    state = fluid.flash([0.5, 0.5], T=298.15, P=1e5)
    assert 1e5 * state.vapor.x[0] / state.liquid.x[0] == pytest.approx(constant.value, rel=0.01)
    assert kind in constant.origin
    assert ("Henry constant is estimated" in notes(fluid)) == (kind == "PSRK")
    assert pytest.approx(1) == fluid.flash([1, 0], T=298.15, P=2e7).Z


def test_nitrogen_in_water_follows_the_guideline():
    """By hand from IAPWS G7-04: ln(H/Psat) is 14.808 at 298.15 K."""
    state = Fluid(["N2", "water"], "NRTL").flash([0.5, 0.5], T=298.15, P=1e5)
    H = 1e5 * state.vapor.x[0] / state.liquid.x[0]
    assert np.log(H / Component("water").psat(298.15)) == pytest.approx(14.808, abs=0.01)


@pytest.mark.parametrize("preset", ["NRTL", "Dortmund"])
def test_random_polar_mixtures_pass_a_brute_force_search(preset):
    rng = np.random.default_rng(5)
    for fluid in (random_fluid(rng, preset) for _ in range(12)):
        for z in rng.dirichlet(np.ones(len(fluid.names)), 40):
            T, P = rng.uniform(270, 480), 10 ** rng.uniform(3, 6.5)
            assert fault(fluid.flash(z, T=T, P=P, max_phases=5)) is None


def test_an_enthalpy_is_found_on_a_steep_boiling_curve():
    fluid = Fluid(["chloroform", "n-decane", "propane", "CO2"], "NRTL")
    z = [0.877, 0.018, 0.0384, 0.0666]
    for T in np.linspace(280, 287, 71):
        assert pytest.approx(T) == fluid.flash(z, P=18977.0, H=fluid.flash(z, T=T, P=18977.0).H).T


@pytest.mark.filterwarnings("ignore:NRTL. The databank has no parameters")
def test_a_supersaturated_nearly_pure_liquid_splits():
    fluid = Fluid(["acetic acid", "cyclohexane", "ethylene glycol"], "NRTL")
    assert len(fluid.flash([0.0116, 0.9589, 0.0295], T=273.15, P=1e6).liquids) == 2

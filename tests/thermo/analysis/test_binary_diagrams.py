"""T-x-y, P-x-y, x-y and Gibbs energy diagrams, against references, formulas and flashes."""

import numpy as np
import pytest
from diagram_checks import misplaced_feeds, wrong_tie_lines
from hypothesis import given, settings
from hypothesis import strategies as st
from references import load
from scipy.optimize import brentq

from tieline.examples.studies import phase_diagrams as example
from tieline.thermo import (
    NRTL,
    Antoine,
    Component,
    Fluid,
    GammaPhi,
    InputError,
    TielineWarning,
    gibbs_diagram,
    pxy_diagram,
    txy_diagram,
    xy_diagram,
)

R = 8.314462618
SYSTEMS = ["water_and_benzene", "methane_and_hexane"]


def cases(kind):
    return [(name, case) for name in SYSTEMS for case in load("binary_diagrams")[name][kind]]


def of_kind(table, kind):
    return table[table.kind == kind]


def regular_solution(b, ratio=1.0):
    """gE/RT = (2 b/T) x1 x2, which splits below T = b. The vapor pressures are in this ratio."""
    components = [
        Component.custom(name, psat=Antoine(10.0 + np.log10(factor), 1750.0, 0.0))
        for name, factor in (("a", ratio), ("b", 1.0))
    ]
    return Fluid(components, GammaPhi(NRTL(b=[[0, b], [b, 0]], alpha=0.0)))


@pytest.mark.parametrize(("system", "case"), cases("three_phases"))
def test_three_phase_lines_match_the_reference(system, case):
    fluid = getattr(example, system)()
    for diagram in (pxy_diagram(fluid, T=case["T"]), txy_diagram(fluid, P=case["P"])):
        line = of_kind(diagram.table, "vapor + 2 liquids")
        assert line[["T", "P"]].to_numpy() == pytest.approx(np.tile([case["T"], case["P"]], (2, 1)))
        assert sorted(line.x) == pytest.approx(case["x"], abs=2e-5)
        assert line.y.tolist() == pytest.approx([case["y"]] * 2, abs=2e-5)


@pytest.mark.parametrize(("system", "case"), cases("tie_lines"))
def test_common_tangents_match_the_reference(system, case):
    table = gibbs_diagram(getattr(example, system)(), T=case["T"], P=case["P"]).table
    tangents = of_kind(table, "common tangent")[["x", "G"]].to_numpy().reshape(-1, 2, 2)
    assert np.abs(tangents[:, :, 0] - case["x"]).max(axis=1).min() < 1e-5
    curves = table[table.kind != "common tangent"]
    for ends in tangents:
        assert (curves.G - np.polyval(np.polyfit(*ends.T, 1), curves.x)).min() > -1e-5
        assert not curves.stable[(curves.x > ends[0, 0]) & (curves.x < ends[1, 0])].any()


@pytest.mark.parametrize(
    ("names", "model", "given", "landmarks"),
    [  # The numbers of regions, critical points, three-phase lines and azeotropes.
        (["propane", "n-pentane"], "SRK", {"T": 340.0}, (1, 0, 0, 0)),
        (["methane", "propane"], "PR", {"T": 300.0}, (1, 1, 0, 0)),
        (["methane", "propane"], "PR", {"P": 7e6}, (1, 2, 0, 0)),
        (["ethane", "propane"], "PR", {"P": 5e6}, (1, 2, 0, 0)),
        (["CO2", "ethane"], "PR", {"T": 250.0}, (1, 0, 0, 1)),
        (["CO2", "ethane"], "PR", {"T": 298.0}, (2, 2, 0, 0)),
        (["hydrogen", "n-hexane"], "PR", {"T": 300.0}, (1, 0, 0, 0)),
        (["water", "n-decane"], "PR", {"P": 1e5}, (3, 0, 1, 1)),
        (["acetone", "chloroform"], "NRTL", {"P": 1e5}, (1, 0, 0, 1)),
        (["water", "1-butanol"], "NRTL", {"T": 350.0}, (3, 0, 1, 1)),
        (["nitrogen", "water"], "NRTL", {"T": 300.0}, (1, 0, 0, 0)),
    ],
)
def test_flashes_on_either_side_agree(names, model, given, landmarks):
    fluid = Fluid(names, model)
    table = (pxy_diagram if "T" in given else txy_diagram)(fluid, **given).table
    kinds = ("critical point", "vapor + 2 liquids", "azeotrope")
    critical, three_phase, azeotropes = (len(of_kind(table, kind)) for kind in kinds)
    assert (table.region.max(), critical, three_phase // 2, azeotropes) == landmarks
    assert not table.isna().any(axis=None)
    assert wrong_tie_lines(fluid, table) == []
    assert misplaced_feeds(fluid, table) == []


def test_the_judge_sees_a_line_across_a_gap_and_a_missing_region():
    fluid = Fluid(["water", "1-butanol"], "NRTL")
    table = txy_diagram(fluid, P=1e5).table
    assert misplaced_feeds(fluid, table[(table.region != 1)])
    assert wrong_tie_lines(fluid, txy_diagram(Fluid(fluid.names, "Wilson"), P=1e5).table)


@pytest.mark.parametrize("T", [178.4, 190.56, 192.6, 192.65])
def test_narrow_regions_near_critical_end_points(T):
    """The reference's end points are at 178.28 and 192.71 K, and methane's Tc is 190.56 K."""
    table = pxy_diagram(example.methane_and_hexane(), T=T).table
    assert table.region.max() == 3
    assert of_kind(table, "azeotrope").empty


def test_an_isotherm_ends_at_the_critical_point_of_that_mixture():
    fluid = Fluid(["methane", "propane"])
    end = of_kind(pxy_diagram(fluid, T=300.0).table, "critical point").iloc[0]
    assert fluid.critical_point([end.x, 1 - end.x]) == pytest.approx((300.0, end.P), rel=1e-4)


def test_a_liquid_gap_that_touches_no_boiling_line():
    table = txy_diagram(regular_solution(300.0), P=1e5).table
    top, gap = of_kind(table, "critical point"), of_kind(table, "2 liquids")
    assert top[["T", "x"]].to_numpy() == pytest.approx(np.array([[300.0, 0.5]]), abs=1e-3)
    assert np.log(gap.x / (1 - gap.x)).tolist() == pytest.approx(600 / gap["T"] * (2 * gap.x - 1))


@settings(derandomize=True, max_examples=15, deadline=None)
@given(st.floats(-1.5, 1.8).filter(lambda A: abs(A) > 0.01), st.floats(-12, 12))
def test_no_azeotrope_is_too_near_a_pure_component(A, ln_ratio):
    x = 1 / (1 + np.exp(-ln_ratio))
    fluid = regular_solution(A * 175.0, ratio=np.exp(A * (2 * x - 1)))
    (found,) = of_kind(pxy_diagram(fluid, T=350.0).table, "azeotrope").x
    assert np.log(found / (1 - found)) == pytest.approx(ln_ratio, abs=1e-2)


def test_the_xy_diagram_has_no_liquid_inside_the_gap():
    edge = brentq(lambda x: np.log(x / (1 - x)) - 3 * (2 * x - 1), 0.01, 0.4)
    table = xy_diagram(regular_solution(525.0, ratio=2.0), T=350.0).table
    assert set(table.kind) == {"vapor + liquid", "vapor + 2 liquids", "azeotrope"}
    assert np.abs(of_kind(table, "vapor + liquid").x - 0.5).min() == pytest.approx(0.5 - edge)


def test_gibbs_energy_of_a_regular_solution():
    liquid = of_kind(gibbs_diagram(regular_solution(525.0), T=350.0, P=1e6).table, "liquid")[1:-1]
    x = liquid.x
    expected = R * 350 * (x * np.log(x) + (1 - x) * np.log(1 - x) + 3 * x * (1 - x))
    assert liquid.G.tolist() == pytest.approx(expected.tolist(), abs=1e-6)


def test_a_tangent_narrower_than_any_grid():
    """Raoult's law, with vapor pressures of 100.1 and 100 kPa."""
    table = gibbs_diagram(regular_solution(0.0, ratio=1.001), T=350.0, P=100031.0).table
    assert of_kind(table, "common tangent").x.tolist() == pytest.approx(
        [0.31, 0.31 * 100100 / 100031]
    )


@pytest.mark.parametrize("model", ["PR", "NRTL", "Dortmund"])
def test_any_two_of_a_larger_fluid_in_any_order(model):
    larger = Fluid(["nitrogen", "water", "toluene", "ethanol"], model)
    ours = txy_diagram(larger, ["EtOH", "H2O"], P="1 bar").table
    assert wrong_tie_lines(Fluid(["ethanol", "water"], model), ours) == []
    assert ours.attrs["units"] == {"T": "K", "P": "Pa", "x": "", "y": ""}
    assert set(ours.P) == {1e5}
    assert (ours.x.min(), ours.x.max()) == (0, 1)


def test_a_liquid_on_the_verge_of_splitting_everywhere():
    """Wilson's equation cannot split. Water and toluene then boil at the sum of their pressures."""
    table = pxy_diagram(Fluid(["water", "toluene"], "Wilson"), T=350.0).table
    assert table.region.max() == 1
    assert of_kind(table, "azeotrope").P.tolist() == pytest.approx([41.7e3 + 34.8e3], rel=0.01)


def test_solids_are_left_out():
    fluid = Fluid(["methane", "graphite", "propane"])
    assert wrong_tie_lines(Fluid(["methane", "propane"]), pxy_diagram(fluid, T=250.0).table) == []
    with pytest.raises(InputError, match="is a solid"):
        pxy_diagram(fluid, ["methane", "graphite"], T=250.0)


def test_an_activity_model_beyond_a_critical_point_is_flagged():
    with pytest.warns(TielineWarning, match="no critical points"):
        pxy_diagram(Fluid(["ethanol", "water"], "NRTL"), T=560.0)


@pytest.mark.parametrize(
    ("components", "given", "message"),
    [
        (["methane", "ethane"], {"T": 400.0}, "both supercritical.* below 305"),
        (["methane", "ethane"], {"P": 2e7}, "both supercritical.* lower P"),
        (None, {"T": 200.0}, r"takes 2 components, not 3\. Choose them"),
        (["methane", "CH4"], {"T": 200.0}, "twice"),
        ("methane", {"T": 200.0}, "not a list"),
        (["methane", "ethan"], {"T": 200.0}, "Did you mean 'ethane'"),
        (["methane", "ethane"], {}, "either T or P"),
    ],
)
def test_bad_input(components, given, message):
    with pytest.raises(InputError, match=message):
        xy_diagram(Fluid(["methane", "ethane", "propane"]), components, **given)

"""Azeotropes, ternary diagrams and residue curves."""

import numpy as np
import pytest
from diagram_checks import misplaced_feeds, wrong_tie_lines
from references import load
from scipy.optimize import brentq

from tieline.thermo import (
    NRTL,
    Antoine,
    Component,
    Fluid,
    GammaPhi,
    InputError,
    azeotropes,
    residue_curve_map,
    ternary_diagram,
)

DRYING = ["ethanol", "water", "benzene"]
MEASURED = [r for r in load("activity_measured_binaries")["records"] if r["kind"] == "azeotrope"]


def mixture(ratios, activity=None):
    """Its vapor pressures are these multiples of 1 bar at 350 K."""
    components = [
        Component.custom(f"c{i}", psat=Antoine(10 + np.log10(ratio), 1750.0, 0.0))
        for i, ratio in enumerate(ratios)
    ]
    return Fluid(components, GammaPhi(activity))


def symmetric(n, A):
    """gE/RT = A Σ xi xj over the pairs."""
    return mixture([1.0] * n, NRTL(a=A / 2 * (1 - np.eye(n)), alpha=0.0))


def fractions(table):
    return table.filter(like="x[").to_numpy()


@pytest.mark.parametrize(("A", "kind"), [(0.8, "minimum-boiling"), (-0.8, "maximum-boiling")])
def test_every_subset_of_a_symmetric_mixture_has_an_azeotrope_at_its_center(A, kind):
    table = azeotropes(symmetric(5, A), T=350.0)
    sizes = np.count_nonzero(fractions(table), axis=1)
    assert np.bincount(sizes).tolist() == [0, 0, 10, 10, 5, 1]
    assert fractions(table).max(axis=1) == pytest.approx(1 / sizes)
    assert table.P.tolist() == pytest.approx(1e5 * np.exp(A * (1 - 1 / sizes) / 2))
    assert set(table.kind) == {kind}


def test_both_azeotropes_of_a_pair_that_has_two_close_together():
    tau, alpha, x = np.array([[0, 2.0], [-1.2, 0]]), 0.3, np.linspace(0, 1, 200001)
    G = np.exp(-alpha * tau)
    gE = (
        x
        * (1 - x)
        * (
            tau[1, 0] * G[1, 0] / (x + (1 - x) * G[1, 0])
            + tau[0, 1] * G[0, 1] / (1 - x + x * G[0, 1])
        )
    )
    ln_gamma_ratio = np.gradient(gE, x)
    (turn,) = np.flatnonzero(np.diff(np.sign(np.diff(ln_gamma_ratio[::100])))) * 100
    ln_ratio = -ln_gamma_ratio[turn + 300]
    expected = x[np.flatnonzero(np.diff(ln_gamma_ratio + ln_ratio > 0))]
    assert 0 < np.ptp(expected) < 0.005
    table = azeotropes(mixture([np.exp(ln_ratio), 1.0], NRTL(a=tau, alpha=alpha)), T=350.0)
    assert sorted(table["x[c0]"]) == pytest.approx(expected, abs=2e-5)


def test_heterogeneous_azeotropes_boil_without_changing():
    fluid = Fluid([*DRYING, "nitrogen"], "NRTL")
    table = azeotropes(fluid, P="1 atm")
    assert list(zip(table.components, table.liquids, strict=True)) == [
        ("ethanol + water + benzene", 2),
        ("ethanol + benzene", 1),
        ("water + benzene", 2),
        ("ethanol + water", 1),
    ]
    for x, T, liquids in zip(fractions(table), table["T"], table.liquids, strict=True):
        below, above = (fluid.flash(x, T=T + step, P="1 atm") for step in (-1e-3, 1e-3))
        assert (below.vapor_fraction, len(below.phases), above.vapor_fraction) == (0, liquids, 1)


@pytest.mark.parametrize("record", MEASURED[:6], ids=lambda record: "/".join(record["components"]))
def test_measured_azeotropes_are_found(record):
    table = azeotropes(Fluid(record["components"], "NRTL"), P=record["P_Pa"])
    assert table["T"].tolist() == pytest.approx([record["T_K"]], abs=1.5)


def test_no_azeotrope_gives_an_empty_table():
    table = azeotropes(Fluid(["methane", "propane", "n-hexane"]), T=300.0)
    assert table.empty
    assert table.attrs["units"]["T"] == "K"


@pytest.mark.parametrize(
    ("names", "model", "T", "P", "kinds"),
    [
        (DRYING, "NRTL", 298.0, 1e5, {"2 liquids", "critical point"}),
        (DRYING, "NRTL", 339.0, 1e5, {"2 liquids", "vapor + liquid", "vapor + 2 liquids"}),
        (
            ["methane", "n-butane", "n-decane"],
            "PR",
            344.0,
            2e7,
            {"vapor + liquid", "critical point"},
        ),
    ],
)
def test_flashes_agree_with_ternary_diagrams(names, model, T, P, kinds):
    fluid = Fluid(names, model)
    table = ternary_diagram(fluid, T=T, P=P).table
    assert set(table.kind) == kinds
    assert wrong_tie_lines(fluid, table) == []
    assert misplaced_feeds(fluid, table) == []


@pytest.mark.parametrize("P", [1.27e5, 1.3e5])
def test_an_island_of_vapor_that_touches_no_edge(P):
    fluid = symmetric(3, 0.8)  # Its binaries boil at 1.221 bar at most, and its center at 1.306.
    table = ternary_diagram(fluid, T=350.0, P=P).table
    x = fractions(table)
    assert table.region.max() == 1
    assert len(table) < 500
    ln_gamma = 0.8 * (1 - x - (1 - (x**2).sum(axis=1, keepdims=True)) / 2)
    assert (x * np.exp(ln_gamma)).sum(axis=1) == pytest.approx(P / 1e5)
    assert misplaced_feeds(fluid, table) == []


def test_three_liquids():
    table = ternary_diagram(symmetric(3, 3.0), T=350.0, P=1e6).table
    trace = brentq(lambda x: np.log(x / (1 - 2 * x)) - 3 * (3 * x - 1), 0.01, 0.2)
    assert table.region.max() == 3
    corners = np.sort(fractions(table[table.kind == "3 liquids"]))
    assert corners == pytest.approx(np.tile([trace, trace, 1 - 2 * trace], (2, 1)))


def test_residue_curves_of_constant_volatility_follow_rayleighs_equation():
    table = residue_curve_map(mixture([4.0, 2.0, 1.0]), P=1e5).table
    assert table.curve.max() > 5
    for _, curve in table[table.curve > 0].groupby("curve"):
        x = fractions(curve)
        assert (x[0].tolist(), x[-1].tolist()) == ([1, 0, 0], [0, 0, 1])
        assert np.ptp(np.log(x[1:-1]) @ [1, -3, 2]) < 1e-3


@pytest.mark.parametrize(
    ("names", "boundaries"), [(["acetone", "chloroform", "methanol"], 4), (DRYING, 3)]
)
def test_residue_curves_point_away_from_the_vapor_and_get_hotter(names, boundaries):
    fluid = Fluid(names, "NRTL")
    table = residue_curve_map(fluid, P=1e5).table
    assert table[table.kind == "distillation boundary"].curve.nunique() == boundaries
    for _, curve in table[table.curve > 0].groupby("curve"):
        assert np.diff(curve["T"]).min() > -1e-3
        x, k = fractions(curve), len(curve) // 2
        step, rate = x[k + 1] - x[k - 1], x[k] - fluid.bubble_point(x[k], P=1e5).vapor.x
        assert step @ rate > 0.99 * np.linalg.norm(step) * np.linalg.norm(rate)


def test_nothing_to_draw():
    fluid = Fluid(["methane", "propane", "n-hexane"])
    with pytest.raises(InputError, match=r"every mixture .* is one phase"):
        ternary_diagram(fluid, T=600.0, P=1e5)
    with pytest.raises(InputError, match="methane is supercritical"):
        residue_curve_map(fluid, T=300.0)

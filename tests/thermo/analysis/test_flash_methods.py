"""The parts of the classic flashes, and their comparison, on fluids that the study lacks."""

import pickle
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

from tieline.thermo import Component, FlashMethod, Fluid, InputError, compare_flash_methods
from tieline.thermo.analysis.flash_methods import starting, updates, vapor_fraction
from tieline.thermo.analysis.flash_methods.case import FAILURES, Case
from tieline.thermo.analysis.flash_methods.method import _CHOICES
from tieline.thermo.analysis.flash_methods.run import Run

OIL = Fluid(["methane", "propane", "toluene", "n-decane", "water"])
DRY = [0.4, 0.2, 0.1, 0.3, 0.0]


def oil(P=3e6, z=DRY):
    return OIL.flash(z, T=350.0, P=P)


def outcomes(state, methods=None):
    return set(compare_flash_methods(state, methods).runs()["outcome"][1:])


@pytest.mark.parametrize(
    ("option", "name"),
    [(option, name) for option, names in _CHOICES.items() for name in names if name != "ahmed"],
)
def test_every_part_solves_an_easy_case(option, name):
    assert outcomes(oil(), FlashMethod(**{option: name})) == {"solved"}


@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    st.builds(FlashMethod, **{option: st.sampled_from(list(n)) for option, n in _CHOICES.items()}),
    st.lists(st.sampled_from([0, 1e-9, 0.1, 1]), min_size=5, max_size=5).filter(any),
    st.floats(200, 650),
    st.floats(4, 7.7),
)
def test_any_parts_go_together_and_only_the_true_answer_is_solved(method, amounts, T, log_P):
    state = OIL.flash(np.array(amounts) / sum(amounts), T=T, P=10**log_P)
    run = Run(method, Case(state))
    assert run.outcome(state) in ("solved", *FAILURES)
    if run.outcome(state) == "solved" and len(state.phases) > 1:
        V = run.iterates[-1].V
        fractions = sorted(phase.fraction for phase in state.phases)
        assert sorted([V, 1 - V]) == pytest.approx(fractions, abs=2e-3)


@pytest.mark.parametrize("equation", vapor_fraction.EQUATIONS.values())
@pytest.mark.parametrize("finder", vapor_fraction.ROOT_FINDERS.values())
def test_the_root_of_a_binary(equation, finder):
    z, K = np.array([0.4, 0.6]), np.array([3.0, 0.5])
    V = finder(equation(z, K), vapor_fraction.midpoint, [])
    assert pytest.approx(-z[0] / (K[1] - 1) - z[1] / (K[0] - 1), abs=2e-6) == V


@pytest.mark.parametrize("finder", ["halving", "exact"])
def test_a_lone_phase_ends_at_an_edge_of_the_window(finder):
    method = FlashMethod(vapor_fraction="rachford_rice", root_finder=finder)
    for state, edge in (oil(1.6e7), 0), (oil(2e3), 1):
        comparison = compare_flash_methods(state, {"it": method})
        assert comparison.runs()["outcome"][1] == "solved"
        assert comparison.trace(0, "it")["V"].iloc[-1] == edge


@pytest.mark.parametrize(("update", "outcome"), [("gdem", "diverged"), ("guarded_gdem", "solved")])
def test_the_guard_takes_back_a_leap_to_a_dead_end(update, outcome, monkeypatch):
    monkeypatch.setattr(updates, "_promotion", lambda *steps: (1e4 * np.array([1, 1, -1, -1]), 1))
    assert outcomes(oil(), FlashMethod(update=update, cycle=3)) == {outcome}


def test_a_mirrored_solution_is_turned_back():
    # Above the convergence pressure, Whitson and Torp's K values are in reverse order.
    liquid = oil(1.6e7)
    method = FlashMethod(starting_K="whitson_torp", convergence_pressure="60 bar")
    comparison = compare_flash_methods(liquid, {"it": method})
    assert comparison.trace(0, "it")["V"].iloc[-1] > 1
    assert comparison.runs()["outcome"][1] == "solved"


def test_a_lone_phase_under_the_other_name_is_not_solved():
    run = Run(FlashMethod(), Case(oil(1.6e7)))
    assert [run.outcome(oil(P)) for P in (1.6e7, 3e6, 2e3)] == ["solved", "wrong", "other_label"]


def test_two_phases_are_wrong_where_there_are_three():
    wet = oil(z=[0.3, 0.1, 0.1, 0.3, 0.2])
    assert len(wet.phases) == 3
    assert "solved" not in outcomes(wet)
    limited = OIL.flash(wet.z, T=wet.T, P=wet.P, max_phases=2)
    assert "solved" not in outcomes(limited)


def test_an_activity_model_on_both_sides_of_its_azeotrope():
    fluid = Fluid(["acetone", "chloroform"], model="NRTL")
    splits = [fluid.flash([x, 1 - x], P=1e5, vapor_fraction=0.5) for x in (0.1, 0.8)]
    liquids = [fluid.flash(state.z, T=state.T - 0.6, P=1e5) for state in splits]
    method = FlashMethod(starting_K="raoult", vapor_fraction="rachford_rice", root_finder="exact")
    assert outcomes(splits + liquids, method) == {"solved"}


def test_standing_for_a_component_outside_his_table():
    # b puts the line of log K p through the normal boiling point and the critical point.
    toluene = Component("toluene")
    b, Tb = starting._standing_constants(toluene, 100.0, 600.0)
    assert Tb == pytest.approx(1.8 * toluene.Tb)
    assert 101353 * 10 ** (b * (1 / Tb - 1 / (1.8 * toluene.Tc))) == pytest.approx(toluene.Pc)

    cut = Component.custom("cut", Tc=600.0, Pc=2e6, omega=0.45)
    state = Fluid(["methane", cut]).flash([0.5, 0.5], T=350.0, P=3e6)
    with pytest.raises(InputError, match=r"'cut' has no .*Tb.*Standing"):
        compare_flash_methods(state, FlashMethod(starting_K="standing"))


@pytest.mark.parametrize("estimate", ["oil", "condensate"])
def test_a_fluid_with_no_convergence_pressure(estimate):
    state = Fluid(["ethane", "propane"]).flash([0.5, 0.5], T=280.0, vapor_fraction=0.5)
    method = FlashMethod(starting_K="varotsis", convergence_pressure=estimate)
    comparison = compare_flash_methods(state, {"it": method})
    assert comparison.summary().loc["it", "not_applicable"] == 1
    assert comparison.trace(0, "it").empty
    comparison.plot_traces(0, ax=Figure().subplots())
    comparison.plot_summary(ax=Figure().subplots())


def test_tables_of_a_grid():
    grid = OIL.flash_many(DRY, T=[[300.0], [350.0]], P=[1e6, 3e6, 6e7])
    methods = [FlashMethod(), FlashMethod(update="gdem", cycle=4)]
    comparison = pickle.loads(pickle.dumps(compare_flash_methods(grid, methods)))
    summary, runs = comparison.summary(), comparison.runs()
    assert summary.index.tolist() == ["main flash", "substitution", "gdem, cycle=4"]
    assert summary[["solved", *FAILURES]].sum(axis=1).tolist() == [6, 6, 6]
    assert summary["common"].tolist() == [4, 4, 4]
    split = runs[(runs["method"] == "substitution") & (runs["phases"] == 2)]
    assert summary.loc["substitution", "iterations"] == split["iterations"].sum()

    last = comparison.trace((1, 1), "substitution").iloc[-1]
    assert [last["V"], last["y[methane]"], last["Z_x"]] == pytest.approx(
        [oil().vapor_fraction, oil().vapor.x[0], oil().liquid.Z], abs=1e-5
    )


def test_plots_keep_names_as_text():
    name = r"_costs $\oops$"
    comparison = compare_flash_methods({"a": oil(), "b": oil(6e7)}, {name: FlashMethod()})
    figure = Figure()
    traces, bars = figure.subplots(2)
    assert comparison.plot_traces("b", ax=traces) is traces
    assert comparison.plot_summary(ax=bars) is bars
    figure.draw_without_rendering()
    assert traces.get_legend().get_texts()[0].get_text().endswith("(no root)")
    assert traces.lines[0].get_ydata().tolist() == comparison.trace("b", name)["error"].tolist()
    assert [bar.get_width() for bar in bars.patches] == [2, 1, 0, 1]


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: FlashMethod(update="mehra"), "Did you mean 'mehra_"),
        (lambda: FlashMethod(vapor_fraction="halving"), "root_finder='halving'"),
        (lambda: FlashMethod(half_start=True), "Choose from 'auto'"),
        (lambda: FlashMethod(cycle=2), "Give 3 or more"),
        (lambda: FlashMethod(risnes_threshold=1e-6), "above 1e-05"),
        (lambda: FlashMethod(convergence_pressure="oils"), "Did you mean 'oil'"),
        (lambda: FlashMethod(convergence_pressure="5 K"), "not a unit of pressure"),
        (lambda: compare_flash_methods([]), "`cases` is empty"),
        (lambda: compare_flash_methods(OIL), "fluid.flash(z"),
        (lambda: compare_flash_methods(oil(), "hybrid"), 'FlashMethod(update="hybrid")'),
        (lambda: compare_flash_methods(oil(), {"main flash": FlashMethod()}), "is taken"),
        (lambda: compare_flash_methods(oil()).trace(0, "hybird"), "Did you mean 'hybrid'"),
        (lambda: compare_flash_methods(oil()).trace(0, "main flash"), "keeps no trace"),
        (lambda: compare_flash_methods(oil()).plot_traces(3), "no case 3"),
    ],
)
def test_bad_input(mistake, message):
    with pytest.raises(InputError, match=re.escape(message)):
        mistake()

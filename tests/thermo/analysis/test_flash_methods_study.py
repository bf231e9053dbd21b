"""The example's comparison on 226 reservoir fluids, against an independent program's."""

import functools
from dataclasses import replace

import numpy as np
import pytest
from references import load

from tieline.examples.studies import flash_methods as study
from tieline.thermo import FlashMethod, compare_flash_methods
from tieline.thermo.analysis.flash_methods import starting
from tieline.thermo.analysis.flash_methods.case import Case

EXPECTED = load("flash_methods")
states = functools.cache(study.flash_samples)


def two_phase_states():
    return {number: state for number, state in states().items() if len(state.phases) == 2}


def summary_of(methods):
    return compare_flash_methods(two_phase_states(), methods).summary().drop("main flash")


def listed(group, key):
    """In the order of the example's methods."""
    return [figures[key] for figures in EXPECTED[group].values()]


def test_the_main_flash_matches_every_reference_answer():
    assert study.count_confirmed(states()) == 226
    assert len(two_phase_states()) == 187
    assert study.count_confirmed(states() | {4: states()[5]}) == 225


def test_updates():
    comparison = compare_flash_methods(two_phase_states(), study.UPDATES)
    summary, runs = comparison.summary(), comparison.runs()
    assert summary.loc[["main flash", "hybrid"], "solved"].tolist() == [187, 187]
    assert runs[runs["restarted"]][["method", "case"]].to_numpy().tolist() == [
        ["hybrid", 48],
        ["hybrid", 49],
    ]
    summary = summary.drop("main flash")
    assert summary["solved"].tolist() == pytest.approx(listed("updates", "solved"), abs=3)
    assert summary["common"].iloc[0] == pytest.approx(187 - len(EXPECTED["not_common"]), abs=3)
    iterations = listed("updates", "iterations_on_common")
    assert summary["iterations"].tolist() == pytest.approx(iterations, rel=0.05)


def test_vapor_fraction_methods():
    summary = summary_of(study.VAPOR_FRACTION)
    assert summary["solved"].tolist() == pytest.approx(listed("vapor_fraction", "solved"), abs=3)
    inner = listed("vapor_fraction", "inner_per_outer")
    assert summary["inner_per_outer"].tolist() == pytest.approx(inner, rel=0.05)


@pytest.mark.parametrize("name", EXPECTED["starting_K"])
def test_starting_k(name, monkeypatch):
    if name == "Standing as printed":
        monkeypatch.setitem(starting._tables()["standing"], "c", [0.890, -1.7e-4, 3.5e-8])
    key, expected = name.split()[0].lower().replace("-", "_"), EXPECTED["starting_K"][name]
    solved = summary_of([study.STARTING_K[key], study.STARTING_K[f"{key}, V = 0.5 first"]])[
        "solved"
    ]
    assert solved.tolist() == pytest.approx(
        [expected["solved"], expected["solved_with_half_start"]], abs=3
    )


@pytest.mark.parametrize("name", ["wilson", "whitson_torp", "standing", "varotsis"])
def test_k_values(name):
    for check in EXPECTED["K"]:
        method = FlashMethod(convergence_pressure=check["convergence_pressure"])
        K = starting.STARTING_K[name](Case(states()[check["sample"]]), method)
        assert pytest.approx(check[name], rel=1e-5) == K, check["sample"]


def test_estimates_of_the_convergence_pressure():
    estimate = starting.CONVERGENCE_PRESSURES
    assert estimate["oil"](Case(states()[11])) == pytest.approx(7722.6)
    assert estimate["condensate"](Case(states()[22])) == pytest.approx(4560, abs=10)


def test_the_hybrid_takes_the_steps_that_were_printed():
    numbers = [printed["sample"] for printed in EXPECTED["printed"]]
    comparison = compare_flash_methods(
        {n: states()[n] for n in numbers}, FlashMethod(update="hybrid")
    )
    traces = {number: comparison.trace(number, "hybrid") for number in numbers}
    assert [len(trace) for trace in traces.values()] == [
        p["iterations"] for p in EXPECTED["printed"]
    ]
    first = EXPECTED["printed"][0]
    trace = traces[first["sample"]]
    assert trace["error"].iloc[-1] == pytest.approx(first["error"], rel=0.01, abs=0)
    assert trace["inner_steps"].map(len).sum() == first["inner_iterations"]


def test_the_negative_flash_names_a_lone_phase_or_ends_trivially():
    cases = {number: states()[int(number)] for number in EXPECTED["one_phase"]}
    runs = compare_flash_methods(cases, FlashMethod(update="hybrid")).runs()
    expected = [
        "trivial" if end == "trivial" else "solved" for end in EXPECTED["one_phase"].values()
    ]
    assert runs[runs["method"] == "hybrid"]["outcome"].tolist() == expected


def test_identification_by_saturation_pressure():
    expected = {
        1: "solved",  # an oil below its bubble pressure
        29: "solved",  # and above it
        15: "solved",  # a condensate between its dew pressures
        69: "not_applicable",  # beyond the cricondentherm
        176: "not_applicable",  # an oil that Li's rule takes for a condensate
        206: "not_applicable",  # and the reverse
    }
    cases = {number: states()[number] for number in expected}
    gas = cases[15]
    cases |= {P: gas.fluid.flash(gas.z, T=gas.T, P=P) for P in ("600 Pa", "400 bar")}
    runs = compare_flash_methods(cases, study.IDENTIFICATION["saturation_pressure"]).runs()
    runs = runs[runs["method"] != "main flash"]
    *outcomes, dense = runs["outcome"]
    assert outcomes == [*expected.values(), "solved"]
    assert dense == ("solved" if cases["400 bar"].vapor else "other_label")
    assert (runs["iterations"] > 0).tolist() == [True, False, True] + [False] * 5


def test_a_false_solution_counts_as_wrong_and_the_guard_avoids_it():
    cases, gdem = {n: states()[n] for n in range(43, 47)}, FlashMethod(update="gdem", cycle=6)
    comparison = compare_flash_methods(
        cases, {"free": gdem, "guarded": replace(gdem, update="guarded_gdem")}
    )
    runs = comparison.runs()
    wrong = runs[runs["outcome"] == "wrong"]
    assert set(wrong["method"]) == {"free"}
    for number in wrong["case"]:
        last = comparison.trace(number, "free").iloc[-1]
        assert last["error"] < 1e-12 and not 0 < last["V"] < 1
    assert np.diff(comparison.summary().loc[["free", "guarded"], "solved"]) > 0


def test_the_example_prints_its_tables_and_saves_its_plots(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    monkeypatch.setattr(study, "SAMPLES", [s for s in study.SAMPLES if s["sample"] in (1, 29, 181)])
    study.main()
    assert "matches 3 of 3" in capsys.readouterr().out
    assert len(list(tmp_path.glob("*.png"))) == 2

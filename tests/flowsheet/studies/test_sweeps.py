import gc
import itertools
import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from study_plants import FLUID, logged, probed, recycle

from tieline.flowsheet import Result, convert, sweep, swings
from tieline.flowsheet.studies.cases import read_cases
from tieline.flowsheet.studies.ordering import walk
from tieline.flowsheet.studies.runner import Study
from tieline.thermo import Cubic, Fluid, InputError, TielineWarning
from tieline.units import Report, Unit

UNITS = pint.UnitRegistry()


def test_a_grid_matches_separate_cold_solves_and_leaves_the_flowsheet_alone():
    fs = recycle()
    table = sweep(fs, {"V1.T": ["-10 degC", "-30 degC"], "V1.P": "20:40:3 bar"}, ["ngl.flow"])
    assert list(table) == ["V1.T", "V1.P", "ngl.flow", "error", "warnings"]
    assert table["V1.T"].tolist() == pytest.approx([263.15] * 3 + [243.15] * 3)
    assert table["V1.P"].tolist() == pytest.approx([2e6, 3e6, 4e6] * 2)
    assert table.attrs["units"] == {"V1.T": "K", "V1.P": "Pa", "ngl.flow": "mol/s"}
    assert not table.isna().any().any()
    assert fs.units == recycle().units
    for T, P, flow in table.iloc[:, :3].to_numpy():
        fs.set("V1.T", T)
        fs.set("V1.P", P)
        assert flow == pytest.approx(fs.solve().get("ngl.flow"), rel=1e-7)


@pytest.mark.parametrize(
    "values",
    [
        "-30:-20:2 degC",
        " −30 : −20 : 2°C",
        [243.15, "-4 degF"],
        np.array([243.15, 253.15]),
        pd.Series([243.15, 253.15], index=[5, 3]),
        UNITS.Quantity(np.array([-30, -20]), "degC"),
        [UNITS.Quantity(-30, "degC"), UNITS.Quantity(253.15, "K")],
        (f"{T} degC" for T in (-30, -20)),
    ],
)
def test_values_may_be_written_in_many_ways(values):
    assert sweep(recycle(), {"V1.T": values}, "ngl.T")["ngl.T"].tolist() == pytest.approx(
        [243.15, 253.15]
    )


def test_a_models_parameters_are_inputs():
    cases = {"fluid.kij[C1/C3]": [0.0, 0.1], "fluid.kij[C1/nC5]": 0.05}
    fs = recycle(Fluid(FLUID.names, Cubic("PR", kij=np.zeros((3, 3)))))
    for k13, k15, flow in sweep(fs, cases, "ngl.flow").iloc[:, :3].to_numpy():
        model = Cubic("PR", kij=[[0, k13, k15], [k13, 0, 0], [k15, 0, 0]])
        assert flow == pytest.approx(recycle(Fluid(FLUID.names, model)).solve().get("ngl.flow"))


def test_a_components_flow_may_be_a_mass():
    for values in (["1 kg/s", "7200 kg/h"], "1:2:2 kg/s"):
        table = sweep(recycle(), {"gas.flows[C3]": values}, "gas.mass_flows[C3]")
        assert table["gas.mass_flows[C3]"].tolist() == pytest.approx([1, 2])


def test_counts_stay_whole_and_inputs_may_depend_on_each_other():
    @dataclass(frozen=True)
    class Tower(Unit):
        stages: int = 20
        feed_stage: int = 15

        def check(self):
            if type(self.stages) is not int or self.feed_stage > self.stages:
                raise InputError("No such stage.")

        def solve(self, inlets, start=None):
            return inlets, Report(below=self.stages - self.feed_stage)

    fs = probed()
    fs.set("U", Tower())
    table = sweep(fs, {"U.stages": "4:12:3", "U.feed_stage": range(3, 7, 3)}, "U.below")
    assert table["U.stages"].dtype.kind == "i"
    assert table["U.below"].tolist() == pytest.approx([1, np.nan, 5, 2, 9, 6], nan_ok=True)


def test_several_fractions_all_take_their_values():
    grid = {"gas.composition[C1]": [0.5, 0.9], "gas.composition[C3]": [0.1, 0.3]}
    table = sweep(recycle(), grid, {"z": "gas.composition"})
    found = table[["z[methane]", "z[propane]", "z[n-pentane]"]][:3]
    assert found.to_numpy() == pytest.approx(np.array([[5, 1, 4], [5, 3, 2], [9, 1, 0]]) / 10)
    assert "add up to 1.2" in table["error"][3]


def test_tables_of_cases(tmp_path):
    expected = sweep(recycle(), {"V1.T": "-30:-20:2 degC", "gas.flows[C1]": 20}, "ngl.flow")
    frame = pd.DataFrame({"V1.T [degC]": [-30, -20], "gas.flows[C1]": [20, "72 kmol/h"]})
    (tmp_path / "cases.csv").write_text(
        "case;V1.T [°C];gas.flows[C1] [kmol/h]\ncold;-30,0;72\nwarm;-20,0;72\n", encoding="cp1252"
    )
    for cases, labels in [
        (frame.set_axis(["a", "b"]), ["a", "b"]),
        (frame.to_dict("records"), [0, 1]),
        (convert(expected, "field"), [0, 1]),
        (tmp_path / "cases.csv", ["cold", "warm"]),
    ]:
        table = sweep(recycle(), cases, "ngl.flow")
        assert table.index.tolist() == labels
        assert table.iloc[:, :3].to_numpy() == pytest.approx(expected.iloc[:, :3].to_numpy())


def test_outputs_expand_and_convert():
    def lift(result):
        return result.get("gas.T") - result.get("ngl.T")

    outputs = {
        "ngl.flows": "ngl.flows",
        "lift": (lift, "temperature difference"),
        "cold": (lambda result: result.get("ngl.T", "degC"), "degC"),
        "parts": lambda result: {"a": 1, "b": [2, 3]},
    }
    table = sweep(recycle(), {"V1.T": "-20 degC"}, outputs)
    flows = [f"ngl.flows[{name}]" for name in FLUID.names]
    assert table[flows].to_numpy()[0] == pytest.approx(recycle().solve().get("ngl.flows"))
    assert table[["parts[a]", "parts[b][0]", "parts[b][1]"]].to_numpy().tolist() == [[1, 2, 3]]
    assert table["cold"][0] == pytest.approx(253.15)
    field = convert(table, "field")
    assert field[["V1.T", "lift", "cold"]].to_numpy()[0] == pytest.approx([-4, 90, -4])
    again = convert(field, {"ngl.flows": "kmol/h", "lift": "degC"})
    assert again[flows].to_numpy() == pytest.approx(3.6 * table[flows].to_numpy())
    assert again["lift"][0] == pytest.approx(50)
    assert (again.attrs["units"]["lift"], table.attrs["units"]["lift"]) == ("degC", "K")
    for units, message in [({"V1.T": "bar"}, "not a unit of"), ({"parts": "K"}, "not known")]:
        with pytest.raises(InputError, match=message):
            convert(table, units)
    assert list(sweep(recycle(), {"V1.T": 250}, [lift, lambda r: 1]))[1:3] == ["lift", "output 2"]


@pytest.mark.parametrize(
    ("cases", "outputs", "options", "message"),
    [
        ({"gsa.T": [300]}, "out.T", {}, "Did you mean 'gas'"),
        ({"U.cuont": [1]}, "out.T", {}, "Did you mean 'count'"),
        ({"out.T": [300]}, "out.T", {}, "is a result"),
        ({"gas.T": [300, "3 bar"]}, "out.T", {}, "not a unit of temperature"),
        ({"gas.T": "1:2:3 bar"}, "out.T", {}, "not a unit of temperature"),
        ({"gas.T": "300:310 K"}, "out.T", {}, "first:last:count"),
        ({"gas.T": "300:310:0.5 K"}, "out.T", {}, "first:last:count"),
        ({"gas.T": [300, np.nan]}, "out.T", {}, "finite"),
        ({"gas.T": []}, "out.T", {}, "list of values"),
        ({"gas.T": [[300, 310]]}, "out.T", {}, "not a temperature"),
        ({"gas.flow": ["1 kg/s"]}, "out.T", {}, "gas.mass_flow"),
        ({"gas.flows": [1]}, "out.T", {}, "single numbers"),
        ({"gas.flow": [1], "gas.flows[C1]": [1]}, "out.T", {}, "cannot both"),
        ({"gas.flows[methane]": [1], "gas.flows[C1]": [1]}, "out.T", {}, "cannot both"),
        (dict.fromkeys(["U.x", "U.y", "U.z"], range(1000)), "out.T", {}, "1,000,000,000 cases"),
        ({"fluid.kij[C1/C3]": [0], "fluid.kij[propane/C1]": [0]}, "out.T", {}, "cannot both"),
        ({}, "out.T", {}, "needs an input"),
        ([{"U.x": 1}, {"U.y": 1}], "out.T", {}, "Case 1 has no value for U.x"),
        ({"U.x": [1]}, "out.flwo", {}, "Did you mean 'flow'"),
        ({"U.x": [1]}, "out.flows[argon]", {}, "argon"),
        ({"U.x": [1]}, "out.T[C1]", {}, "one number"),
        ({"U.x": [1]}, [], {}, "needs outputs"),
        ({"U.x": [1]}, [3], {}, "function of the result"),
        ({"U.x": [1]}, {"error": "out.T"}, {}, "Rename"),
        ({"U.x": [1]}, "out.T", {"workers": 0}, "whole number"),
        ({"U.x": [1]}, "out.T", {"workers": [2]}, "number of processes"),
        ({"U.x": [1]}, "out.T", {"workers": "two"}, "number of processes"),
        ({"U.x": [1]}, "out.T", {"solve_options": "newton"}, "not a dict"),
        ({"U.x": [1]}, "out.T", {"checkpoint": True}, "name of a file"),
        ({"U.x": [1]}, "out.T", {"timeout": 0}, "above zero"),
        ({"U.x": [1]}, "out.T", {"solve_options": {"tol": 1}}, "tolerance"),
        ({"U.x": [1]}, "out.T", {"solve_options": {"method": "fast"}}, "no method"),
        ({"U.x": [1]}, "out.T", {"checkpoint": "no/such/folder"}, "folder that exists"),
    ],
)
def test_a_fault_of_the_study_is_an_error_before_any_case(
    cases, outputs, options, message, tmp_path
):
    with pytest.raises(InputError, match=message):
        sweep(probed(log=str(tmp_path / "log")), cases, outputs, **options)
    assert not logged(tmp_path / "log")


def test_a_misspelled_report_is_an_error_at_the_first_result(tmp_path):
    with pytest.raises(InputError, match="Did you mean 'square'"):
        sweep(probed(log=str(tmp_path / "log")), {"U.x": range(9)}, "U.sqare")
    assert len(logged(tmp_path / "log")) == 1


def test_an_input_that_the_unit_cannot_take_or_a_spec_would_undo_is_an_error():
    with pytest.raises(InputError, match="too many specifications"):
        sweep(recycle(), {"V1.duty": [0, 1]}, "ngl.flow")
    fs = recycle()
    fs.link("ratio", set="gas.flows[C3]", to="gas.flows[C1]", factor=0.3)
    with pytest.raises(InputError, match="link 'ratio' would change it"):
        sweep(fs, {"gas.flow": [10, 20]}, "ngl.flow")


def test_a_bare_number_that_looks_like_celsius_warns():
    with pytest.warns(TielineWarning, match="25 degC"):
        sweep(probed(), {"gas.T": [25, 300]}, "out.T")


def test_failed_cases_are_rows_with_reasons():
    cases = {"gas.T": ["-300 degC", "300 K"], "U.x": [0, 1, 2, 3]}
    outputs = {
        "inverse": lambda r: 1 / r.get("U.x"),
        "odd": lambda r: [0, 0, np.nan, 0][int(r.get("U.x"))],
    }
    table = sweep(probed(traps=((1, "raise"),)), cases, outputs)
    reasons = ["above zero"] * 4 + ["ZeroDivision", "trapped It was raised in unit U", "is nan", ""]
    assert all(reason in error for reason, error in zip(reasons, table["error"], strict=True))
    assert table["inverse"].isna().tolist() == [True] * 7 + [False] == list(table["error"] != "")
    assert table["gas.T"][0] == pytest.approx(-26.85)
    assert sweep(probed(), {"gas.T": ["-1 K"]}, "out.T")["out.T"].isna().all()


def test_warnings_are_kept_with_their_case():
    def doubtful(result):
        warnings.warn("Doubtful.", RuntimeWarning, stacklevel=1)
        return 1

    table = sweep(recycle(), {"V1.P": ["30 bar", "50 bar"]}, doubtful)
    assert ["Unit V1" in text for text in table["warnings"]] == [False, True]
    assert all(text.endswith("Doubtful.") for text in table["warnings"])


def test_a_case_starts_from_its_neighbor_and_a_warm_failure_is_tried_cold():
    fs, cases = probed(traps=((30, "raise if warm"),)), {"U.x": [40, 10, 30, 0, 20]}
    assert sweep(fs, cases, "U.previous")["U.previous"].tolist() == [30, 0, -1, -1, 10]
    assert set(sweep(fs, cases, "U.previous", cold_start=True)["U.previous"]) == {-1}


def test_rows_come_one_by_one_and_few_results_are_kept():
    def results():
        gc.collect()
        return sum(isinstance(thing, Result) for thing in gc.get_objects())

    fs, before = recycle(), results()
    study = Study(fs, read_cases(fs, {"V1.T": "240:260:500 K"}), "ngl.flow")
    rows = study.rows()
    assert len(list(itertools.islice(rows, 200))) == 200
    assert results() - before < 40


@settings(derandomize=True, deadline=None, max_examples=50)
@given(arrays(float, st.tuples(st.integers(0, 90), st.integers(1, 3)), elements=st.floats(0, 1)))
def test_the_walk_visits_every_case_once(points):
    assert sorted(walk(points)) == list(range(len(points)))


def test_the_walk_leaves_a_near_neighbor_among_the_last_few():
    grid = np.random.default_rng(0).permutation(np.indices((40, 50)).reshape(2, -1).T) * 1.0
    path = grid[list(walk(grid))]
    steps = [np.abs(path[max(k - 32, 0) : k] - path[k]).sum(axis=1).min() for k in range(1, 2000)]
    assert np.mean(np.equal(steps, 1)) > 0.97


def test_swings_move_one_input_at_a_time():
    outputs = {"sum": lambda r: r.get("U.x") + 10 * r.get("U.y"), "T": "out.T"}
    bounds = {"U.x": (0, 3), "U.y": (1, 5), "gas.T": ("0 degC", "50 degC")}
    table = convert(swings(probed(x=1.0, y=2.0), bounds, outputs), "metric")
    found = table.set_index(["output", "input"]).iloc[:, :5]
    assert found.loc["sum", "U.x"].tolist() == [0, 3, 21, 20, 23]
    assert found.loc["sum", "U.y"].tolist() == [1, 5, 21, 11, 51]
    assert found.loc["T", "gas.T"].tolist() == pytest.approx([0, 50, 26.85, 0, 50])


def test_the_progress_bar_counts_failures(capsys):
    sweep(probed(traps=((1, "raise"),)), {"U.x": range(3)}, "U.square", progress=True)
    assert "3/3 cases, 1 failed" in capsys.readouterr().err
    sweep(probed(), {"U.x": range(3)}, "U.square")
    assert not capsys.readouterr().err

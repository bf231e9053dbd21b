import csv
import inspect
import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pint
import pytest
from scipy import stats
from small_plants import blender
from typer.testing import CliRunner

from tieline import flowsheet
from tieline.flowsheet import Flowsheet, convert, sweep
from tieline.flowsheet.app.cli import app
from tieline.flowsheet.studies import distributions, stored
from tieline.flowsheet.studies.run_options import RunOptions
from tieline.thermo import InputError

SAMPLE = Path(__file__).parents[2] / "data" / "cases" / "v1" / "specs_and_studies.toml"
BOUNDS = {"a.flow": ("18 kmol/h", 20.0)}
DRAWN = {"a.flow": (stats.norm(36, 2), "kmol/h"), "b.flow": stats.triang(0.5, scale=2)}
TABLE = pd.DataFrame({"a.T [degC]": [5, 35], "a.flow": ["30 kmol/h", 9.5]}, index=["cold", "hot"])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def kept(kind, **arguments):
    """The plant with a study "s", after a trip through a file."""
    fs = blender()
    fs.add_study("s", kind, **arguments)
    return Flowsheet.from_bytes(fs.to_bytes())


@pytest.mark.parametrize(
    ("kind", "arguments"),
    [
        ("sweep", {"cases": {"a.T": "10:30:3 degC", "b.flow": range(1, 3)}, "cold_start": True}),
        ("sweep", {"cases": {"a.P": np.array([2, 3]) * pint.UnitRegistry().bar}}),
        ("sweep", {"cases": TABLE}),
        ("sweep", {"cases": [{"a.flow": 1, "b.flow": np.float64(2)}]}),
        ("swings", {"bounds": BOUNDS}),
        ("monte_carlo", {"distributions": DRAWN | {"a.T": (290, 310)}, "samples": 5, "seed": 2}),
        ("morris", {"distributions": DRAWN, "trajectories": 3}),
        ("sobol", {"distributions": DRAWN, "samples": 4}),
        ("sensitivities", {"inputs": "a.flow"}),
    ],
)
def test_a_kept_study_gives_what_its_function_does(kind, arguments):
    if kind in ("morris", "sobol"):
        pytest.importorskip("SALib")
    direct = getattr(flowsheet, kind)(blender(), outputs=["out.flow"], **arguments)
    found = kept(kind, outputs=["out.flow"], **arguments).run_study("s")
    tables = (getattr(one, "table", one) for one in (found, direct))
    pd.testing.assert_frame_equal(*tables, check_exact=True, check_names=False)


def test_a_kept_optimization_keeps_its_open_limit():
    fs = kept("optimize", bounds=BOUNDS, maximize="a.flow", constraints={"out.flow": (None, 15)})
    assert fs.run_study("s").objective == pytest.approx(14)


def test_a_file_of_cases_and_a_studys_own_table_are_kept_inline():
    Path("cases.csv").write_text("case;a.T (°C);a.flow [kmol/h]\nwinter;5,5;36\n", "utf-8")
    fs = kept("sweep", cases="cases.csv", outputs="out.flow")
    Path("cases.csv").unlink()
    table = fs.run_study("s")
    assert table.loc["winter", ["a.T", "out.flow"]].tolist() == pytest.approx([278.65, 11])
    again = kept("sweep", cases=convert(table, "field"), outputs="out.flow").run_study("s")
    assert again.loc["winter", ["a.T", "out.flow"]].tolist() == pytest.approx([278.65, 11])


def test_studies_are_listed_removed_and_not_shared_with_a_copy():
    fs, values = blender(), [1.0, 2.0]
    fs.add_study("one", "sweep", cases={"a.flow": values}, outputs=lambda r: r.get("out.flow"))
    values.append(3.0)
    twin = fs.copy()
    twin.add_study("two", "sensitivities", inputs="a.flow", outputs="out.flow")
    twin.remove_study("one")
    assert [(name, study.kind) for name, study in twin.studies.items()] == [
        ("two", "sensitivities")
    ]
    fs.set("b.flow", 5.0)
    assert fs.run_study("one", checkpoint="kept")["output 1"].tolist() == [6, 7]
    assert Path("kept").exists()


def test_keeping_a_study_does_not_spoil_a_checkpoint():
    fs, cases = blender(), {"a.flow": [1.0]}
    first = sweep(fs, cases, "out.flow", checkpoint="kept")
    fs.add_study("s", "sweep", cases=cases, outputs="out.flow")
    assert fs.run_study("s", checkpoint="kept").equals(first)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fs: fs.add_study("s", "swings", bounds=BOUNDS, outputs="a.T"), "name is taken"),
        (lambda fs: fs.add_study("t", "swing"), "Did you mean 'swings'"),
        (lambda fs: fs.add_study("t", "swings", bounds=BOUNDS), "swings needs outputs"),
        (lambda fs: fs.add_study("t", "swings", bounds=BOUNDS, outputs="a.flwo"), "mean 'flow'"),
        (lambda fs: fs.add_study("t", "sobol", distributions={"a.T": stats.levy()}), "be kept"),
        (lambda fs: fs.run_study("ss"), "Did you mean 's'"),
        (lambda fs: fs.run_study("s", worker=2), "Did you mean 'workers'"),
        (lambda fs: fs.remove_study("ss"), "Did you mean 's'"),
    ],
)
def test_a_refused_call_changes_nothing(call, message):
    fs = kept("swings", bounds=BOUNDS, outputs="out.flow")
    with pytest.raises(InputError, match=message):
        call(fs)
    assert list(fs.studies) == ["s"]


@pytest.mark.parametrize("name", stored.KINDS)
def test_every_argument_of_a_study_is_accounted_for(name):
    parameters = set(inspect.signature(getattr(flowsheet, name)).parameters)
    if "options" in parameters:
        parameters |= RunOptions.__annotations__.keys()
    assert parameters - {"flowsheet", "options"} == {k for ks in stored.KINDS[name] for k in ks}


def test_the_parameters_of_each_distribution_are_scipys():
    for name, shapes in distributions.SHAPES.items():
        assert ", ".join(shapes) == (getattr(stats, name).shapes or "")


def tieline(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def test_an_example_is_saved_with_its_changes_and_run_swept_and_reported():
    first = tieline("run", "gas_plant", "--set", "JT.P=40 bar", "--save", "case.toml")
    assert 'P = "40 bar"' in Path("case.toml").read_text("utf-8")
    second = tieline("run", "case.toml", "--report", "r.json", "--report", "r.svg")
    assert second.stdout == first.stdout
    assert "sales gas" in json.loads(Path("r.json").read_bytes())["streams"]
    assert "<svg" in Path("r.svg").read_text("utf-8")
    swept = tieline("sweep", "case.toml", "--vary", "K1.P=60, 70 bar", "--output", "ngl.P")
    assert swept.stdout.splitlines()[1].startswith("60,40,")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "cavett", "--save", "plant.py"], r"End it in \.toml"),
        (["run", "cavett", "--save", "a.toml", "--report", "r.doc"], r"End it in \.html"),
        (["run", "absent.toml"], "There is no file"),
        (["study", SAMPLE, "gird"], "Did you mean 'grid'"),
        (["study", SAMPLE, "most", "--csv", "a.csv"], "no table"),
        (["study", SAMPLE, "slopes", "--checkpoint", "a"], "no option 'checkpoint'"),
    ],
)
def test_a_bad_command_writes_nothing(arguments, message):
    with pytest.raises(InputError, match=message):
        tieline(*arguments)
    assert not list(Path().iterdir())


def test_the_command_lists_studies():
    assert ["risk", "monte_carlo"] in map(str.split, tieline("study", SAMPLE).stdout.splitlines())
    assert "keeps no studies" in tieline("study", "cavett").stdout


@pytest.mark.parametrize(
    ("name", "start", "count"),
    [
        ("grid", ["V1.T [degC]", "gas.P [bar]", "yield [kmol/h]"], 4),
        ("seasons", ["case", "gas.T [degC]"], 2),
        ("swing", ["input", "input unit", "output", "output unit", "low"], 1),
        ("risk", ["V1.T [degC]"], 4),
        ("screen", ["output", "input", "mu_star"], 1),
        ("shares", ["output", "input", "first"], 1),
        ("slopes", ["input", "output", "derivative"], 1),
    ],
)
def test_the_command_runs_each_study_of_the_sample(name, start, count):
    if name in ("screen", "shares"):
        pytest.importorskip("SALib")
    tieline("study", SAMPLE, name, "--csv", "out.csv")
    header, *rows = csv.reader(io.StringIO(Path("out.csv").read_text("utf-8")))
    assert (header[: len(start)], len(rows)) == (start, count)


def test_the_command_prints_an_optimum():
    assert "(-10 degC), at its upper limit" in tieline("study", SAMPLE, "least").stdout

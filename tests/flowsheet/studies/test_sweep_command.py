import csv
import io
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from tieline.flowsheet.app.cli import app
from tieline.thermo import InputError

PLANT = """\
from tieline.flowsheet import Flowsheet
from tieline.thermo import Fluid
from tieline.units import Heater

fs = Flowsheet(Fluid(["methane"]))
fs.feed("in", T="25 degC", P="1 bar", flow="1 kg/s")
fs.add("H", Heater(T="50 degC"), "in", "@out")
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    Path("plant.py").write_text(PLANT)


def run(*arguments):
    command = ["sweep", "plant.py", "--output", "@out.T", *arguments]
    return CliRunner().invoke(app, command, catch_exceptions=False)


def test_a_grid_goes_to_csv_with_units_and_to_a_picture():
    varied = ["--vary", "H.T=-300, -40, 60 degC", "--vary", "in.P=1:2:2 bar"]
    done = run(*varied, "--output", "@out.flows", "--csv", "out.csv", "--plot", "out.png")
    header, *rows = csv.reader(io.StringIO(Path("out.csv").read_text("utf-8")))
    assert header[:3] == ["H.T [degC]", "in.P [bar]", "'@out.T [degC]"]
    assert [row[:3] for row in rows[1:4]] == [
        ["-300", "2", ""],
        ["-40", "1", "-40"],
        ["-40", "2", "-40"],
    ]
    assert "above zero" in rows[0][4]
    assert "Solved 4 of 6 cases" in done.stderr
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")


def test_a_file_of_cases_is_printed_and_its_text_stays_text():
    Path("cases.csv").write_text("case,H.T (degC)\n=1+1,100\n-x,0\n")
    printed = run("--cases", "cases.csv", "--units", "field", "--set", "in.T=0 degC").stdout
    assert printed.splitlines()[1:] == ["'=1+1,212,212,,", "'-x,32,32,,"]


def test_a_terminal_gets_columns_in_place_of_csv(monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "dumb")
    solved = run("--vary", "H.T=40, 2500 degC")
    header, _, *rows = solved.stdout.strip().splitlines()
    assert header.split() == ["H.T", "[degC]", "@out.T", "[degC]"]
    assert [row.split() for row in rows] == [["40", "40"], ["2500", "2500"]]
    assert "Solved 2 of 2 cases" in solved.stderr
    assert "above zero" in " ".join(run("--vary", "H.T=-300, 40 degC").stdout.split())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "either --vary"),
        (["--vary", "H.T"], "has no value"),
        (["--vary", "H.T=300", "--vary", "H.T=310"], "twice"),
        (["--vary", "H.T=300,,310"], "not a temperature"),
        (["--vary", "H.T=-1 K"], "No case was solved"),
        (["--vary", "H.T=300", "--units", "imperial"], "no set of units"),
        (["--vary", "H.T=300", "--csv", "missing/out.csv"], "folder that exists"),
        (["--vary", "H.T=300", "--csv", "out.xlsx"], r"End it in \.csv"),
        (["--vary", "H.T=300", "--csv", "plant.py"], "overwritten"),
        (["--vary", "H.T=300", "--plot", "out.doc"], r"\.png, \.svg or \.pdf"),
        (["--vary", "H.T=300", "--workers", "-1"], "whole number"),
    ],
)
def test_mistakes_are_explained(arguments, message):
    with pytest.raises(InputError, match=message):
        run(*arguments)


def test_the_command_imports_nothing_heavy_until_it_runs():
    code = "import sys, tieline.flowsheet.app.sweep_command; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numba", "pandas", "matplotlib"} & set(loaded)

"""`tieline flash` and `tieline diagram`."""

import re

import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

from tieline.flowsheet.app.diagram_command import diagram
from tieline.flowsheet.app.flash_command import flash
from tieline.thermo import InputError

app = typer.Typer()
app.command()(flash)
app.command()(diagram)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")


def tieline(line):
    return CliRunner().invoke(app, line.split(), catch_exceptions=False).output


def test_flash_prints_three_phases():
    feed = "water=0.2 methane=0.2 propane=0.1 isobutane=0.1 n-butane=10% n-decane=0.3"
    output = tieline(f"flash {feed} -T 94degC -P 25bar --units field")
    assert "201.2 degF and 362.594 psia" in output
    assert re.search("vapor +liquid 1 +liquid 2", output)
    shares = re.search("phase fraction(.*)", output)[1].split()
    assert list(map(float, shares)) == pytest.approx([1, 0.267, 0.545, 0.188], abs=0.01)


def test_a_name_may_hold_commas_and_a_temperature_may_be_negative():
    output = tieline("flash 1,3-butadiene -T -4.5degC --vapor-fraction 0")
    assert float(re.search(r"and (\S+) bar", output)[1]) == pytest.approx(1.013, rel=0.03)


@pytest.mark.parametrize(
    "line",
    [
        "txy 1,3-butadiene n-pentane -P 1atm",
        "pxy methane propane -T 250",
        "xy methane propane -T 250",
        "gibbs methane propane -T 250 -P 20bar",
        "ternary methane propane n-pentane -T 250 -P 20bar",
        "residue propane n-butane n-pentane -P 2bar",
        "envelope methane=0.7 propane=0.3",
        "map methane=0.7 propane=0.3",
    ],
)
def test_every_kind_writes_a_picture_and_a_table(line, tmp_path):
    tieline(f"diagram {line} --plot a.svg --csv a.csv")
    assert "<svg" in (tmp_path / "a.svg").read_text("utf-8")
    assert {"kind", "T [degC]", "P [bar]"} < set(pd.read_csv("a.csv"))


def test_azeotropes_are_printed():
    assert "minimum-boiling" in tieline("diagram azeotropes ethanol water -P 1atm --model NRTL")
    assert "no azeotrope" in tieline("diagram azeotropes propane n-pentane -P 1atm")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("flash methane propane -T 300 -P 1bar", "not one component with its mole fraction"),
        ("flash methane=0.5,propane=0.5 -T 300 -P 1bar", "with spaces between"),
        ("flash methane -T 300", "cannot be specified by T"),
        ("diagram tyx methane propane -P 1bar", "Did you mean"),
        ("diagram txy methane propane -T 300", "Give -P"),
        ("diagram txy methane propane -P 1bar --plot a.doc", "End it in"),
        ("diagram txy methane propane -P 1bar --plot nowhere/a.png", "folder that exists"),
        ("diagram envelope methane=0.5 propane=0.5 -P 1bar", "Leave out -T and -P"),
        ("diagram azeotropes methane propane -P 1bar --plot a.png", "listed, not drawn"),
    ],
)
def test_bad_input(line, message):
    with pytest.raises(InputError, match=message):
        tieline(line)

"""`tieline fit`."""

import pytest
import typer
from typer.testing import CliRunner

from tieline import thermo
from tieline.flowsheet.app.fit_command import fit

app = typer.Typer()
app.command()(fit)


@pytest.fixture
def data(tmp_path):
    """Bubble points of the NRTL preset, as a German spreadsheet saves them."""
    fluid, lines = thermo.Fluid(["ethanol", "water"], "NRTL"), ["x ethanol;T (°C)"]
    for x in (0.05, 0.2, 0.4, 0.6, 0.8):
        lines.append(f"{x};{fluid.bubble_point([x, 1 - x], P=1e5).T - 273.15:.2f}")
    (tmp_path / "vle.csv").write_text("\n".join(lines).replace(".", ","), "cp1252")
    return [str(tmp_path / "vle.csv"), "ethanol", "water", "-P", "1 bar"]


def test_it_prints_a_fluid_that_python_accepts(data):
    output = CliRunner().invoke(app, [*data, "--model", "Wilson"], catch_exceptions=False).output
    fluid = eval(output.splitlines()[-1], {name: getattr(thermo, name) for name in thermo.__all__})
    expected = thermo.Fluid(["ethanol", "water"], "NRTL").bubble_point([0.3, 0.7], P=1e5).T
    assert pytest.approx(expected, abs=0.3) == fluid.bubble_point([0.3, 0.7], P=1e5).T
    assert "RMSD" in output and "standard_error" in output


def test_it_compares_models_and_saves_a_plot(data, tmp_path):
    options = ["--model", "pr/hv/wilson", "--model", "UNIQUAC", "--plot", tmp_path / "fit.png"]
    output = CliRunner().invoke(app, [*data, *map(str, options)], catch_exceptions=False).output
    assert output.count("In Python:") == 2
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")

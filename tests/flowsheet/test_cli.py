import re
import subprocess
import sys

import pytest

from tieline.flowsheet.app import cases

WITHOUT_LOOPS = ("azeotropic_column", "fractionation_train", "steam_reformer")
SCRIPT = """\
from tieline.flowsheet import Flowsheet
from tieline.thermo import Fluid
from tieline.units import Heater

fs = Flowsheet(Fluid(["water"]))
fs.feed("[bold]in", T="25 degC", P="1 bar", flow="1 kg/s")
fs.add("H", Heater(T="50 degC"), "[bold]in", "out")
"""


def tieline(*arguments, cwd, after=""):
    code = f"from tieline.flowsheet.app.cli import main\ntry: main()\nfinally: {after or 'pass'}"
    command = [sys.executable, "-X", "utf8", "-c", code, *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8", cwd=cwd, check=False)


@pytest.mark.parametrize("name", cases.examples())
def test_every_example_runs(name, tmp_path):
    run = tieline("run", name, "--units", "field", "--basis", "mass", cwd=tmp_path)
    assert run.returncode == 0, run.stderr
    assert "mass flow [lb/h]" in run.stdout
    assert "tangent-plane test" in run.stdout
    assert ("Converged in" in run.stdout) == (name not in WITHOUT_LOOPS)
    assert "…" not in run.stdout


def test_every_example_is_listed(tmp_path):
    assert cases.examples().keys() <= set(tieline("examples", cwd=tmp_path).stdout.split())


def test_a_users_file_runs_with_changes_and_its_text_stays_text(tmp_path):
    (tmp_path / "plant.py").write_text(SCRIPT, encoding="utf-8-sig")
    run = tieline("run", "plant.py", "--set", "H.T=61.25 degC", cwd=tmp_path)
    assert "[bold]in" in run.stdout
    assert "61.25" in run.stdout


def test_the_values_that_specs_and_links_found_are_printed(tmp_path):
    spec = 'fs.adjust("warm", vary="H.T", bounds=(280, 350), output="H.duty", target="0 kW")\n'
    (tmp_path / "plant.py").write_text(SCRIPT + spec)
    lines = tieline("run", "plant.py", cwd=tmp_path).stdout.splitlines()
    assert any(re.match(r"warm +design spec +H\.T \[degC\] +25 +H\.duty", line) for line in lines)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "cavet"], "Did you mean 'cavett'"),
        (["run", "plnat.py"], "Did you mean 'plant.py'"),
        (["run", "plant.py"], "plant.py, line 7: Heater T"),
        (["components", "qqqqqq"], "Nothing in the databank"),
    ],
)
def test_errors_are_messages_not_tracebacks(tmp_path, arguments, message):
    (tmp_path / "plant.py").write_text(SCRIPT.replace("50 degC", "50 bar"))
    run = tieline(*arguments, cwd=tmp_path)
    assert run.returncode == 1
    assert message in run.stderr
    assert "Traceback" not in run.stderr


def test_components_are_found_by_spanish_name(tmp_path):
    assert "71-43-2" in tieline("components", "benceno", cwd=tmp_path).stdout


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [(["--help"], ["numba", "pint"]), (["run", "cavett"], ["pandas", "chemicals", "matplotlib"])],
)
def test_commands_import_only_what_they_need(tmp_path, arguments, unwanted):
    after = f"import sys; print([name for name in {unwanted} if name in sys.modules])"
    assert tieline(*arguments, cwd=tmp_path, after=after).stdout.endswith("[]\n")

"""A parser answers or raises one of our errors, within caps on time and memory."""

import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("resource")


@pytest.fixture(scope="module")
def faults():
    script = Path(__file__).with_name("support") / "parser_fuzz.py"
    run = subprocess.run([sys.executable, script, "1500"], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return run.stdout.splitlines()


@pytest.mark.parametrize("parser", ["quantity", "path", "reaction", "table"])
def test_damaged_text_raises_only_our_own_errors(faults, parser):
    assert [line for line in faults if line.startswith(parser)] == []

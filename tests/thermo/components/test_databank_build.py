"""The databank can be rebuilt, and is quick to load."""

import importlib.metadata
import json
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]


def missing_pins():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    installed = {f"{d.name}=={d.version}" for d in importlib.metadata.distributions()}
    return sorted(set(project["dependency-groups"]["databank"]) - installed)


def leaves(tree, path=()):
    if not isinstance(tree, dict | list):
        return {path: tree}
    branches = tree.items() if isinstance(tree, dict) else enumerate(tree)
    return {k: v for key, branch in branches for k, v in leaves(branch, (*path, key)).items()}


def contents(folder):
    return leaves({path.name: json.loads(path.read_bytes()) for path in folder.glob("*.json")})


def test_a_rebuild_reproduces_the_shipped_data(tmp_path):
    if missing := missing_pins():
        pytest.skip(f"needs the `databank` dependency group: {', '.join(missing)}")
    subprocess.run([sys.executable, ROOT / "tools/databank/build.py", tmp_path], check=True)
    rebuilt, shipped = contents(tmp_path), contents(ROOT / "thermo/components/data")
    assert rebuilt.keys() == shipped.keys()
    changed = [key for key in shipped if rebuilt[key] != shipped[key]]
    # Machines may round the last of the seven digits differently.
    assert [rebuilt[key] for key in changed] == pytest.approx(
        [shipped[key] for key in changed], rel=1e-5, abs=0
    ), changed[:10]


def test_every_correction_gives_its_reason():
    text = (ROOT / "tools/databank/corrections.toml").read_text(encoding="utf-8")
    assert all(entry["reason"] for group in tomllib.loads(text).values() for entry in group)


def test_the_databank_needs_no_heavy_imports():
    script = """
import os, sys
import tieline.thermo
opened = set()
sys.addaudithook(lambda event, a: event == "open" and opened.add(os.path.basename(str(a[0]))))
already = set(sys.modules)
from tieline.thermo.components import Component, cubic_kij, find_component, search
gas = [Component(name) for name in ["C1", "CO2", "N2", "agua"]]
gas += [Component("C2", omega=0.1), Component.pseudo("C7+", specific_gravity=0.8, Tb=450.0)]
cubic_kij(gas, "SRK"), find_component("H2O", gas)
assert "nasa.json" not in opened and "constants.json" in opened
search("butene"), Component("lime")
print(*{"pandas", "scipy", "pint", "numba"} & (sys.modules.keys() - already))
print(*{"chemicals"} & sys.modules.keys())
"""
    run = subprocess.run([sys.executable, "-P", "-c", script], capture_output=True, text=True)
    assert (run.returncode, run.stdout.split()) == (0, []), run.stderr


def test_a_compound_from_chemicals_leaks_no_deprecation():
    """In a new process, because `chemicals` loads each table only once."""
    script = "from tieline.thermo import Component; Component('formic acid')"
    command = [sys.executable, "-P", "-W", "error::DeprecationWarning", "-c", script]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr

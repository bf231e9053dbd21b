"""Rules of the project as a whole."""

import ast
import importlib
import re
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = ["thermo", "units", "flowsheet"]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def imported_modules(path):
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.ImportFrom):
            base = ("tieline", *package)[: len(package) + 2 - node.level] if node.level else ()
            yield from (".".join([*base, node.module or alias.name]) for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    above = tuple(f"tieline.{other}" for other in LAYERS[LAYERS.index(layer) + 1 :])
    paths = [path for path in (ROOT / layer).rglob("*.py") if path.parent.name != "app"]
    modules = {module for path in paths for module in imported_modules(path)}
    assert f"tieline.{LAYERS[0]}.errors" in modules
    assert not [name for name in modules if name.startswith((*above, "tieline.flowsheet.app"))]


def test_every_package_is_installed():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    folders = [
        path.parent for top in [*LAYERS, "examples"] for path in (ROOT / top).rglob("__init__.py")
    ]
    names = {".".join(["tieline", *folder.relative_to(ROOT).parts]) for folder in folders}
    assert names == set(settings["tool"]["setuptools"]["packages"])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_code_of_the_docs_runs_and_its_links_lead_somewhere(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    text, names = page.read_text("utf-8"), {"__name__": "__main__"}
    for block in re.findall(r"^```python\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        exec(compile(block, str(page), "exec"), names)
    links = re.findall(r"\]\((?!https?:|#)([^)# ]+)[)#]", text)
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("layer", LAYERS)
def test_the_reference_lists_every_public_name(layer):
    text = (ROOT / "docs" / "reference.md").read_text("utf-8")
    section = text.partition(f"## `tieline.{layer}`")[2].partition("\n## ")[0]
    package = importlib.import_module(f"tieline.{layer}")
    assert set(re.findall(r"`(\w+)`", section)) == set(package.__all__)
    assert [name for name in package.__all__ if not getattr(package, name).__doc__] == []

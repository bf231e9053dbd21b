"""Find the flowsheet that a command names: an installed example, a case file or a Python file."""

from __future__ import annotations

import ast
import importlib.resources
import runpy
import sys
import traceback
from pathlib import Path
from typing import TYPE_CHECKING

from ...thermo.errors import InputError, TielineError, suggest
from ..io.files import CASE_SUFFIX
from .options import assignments

if TYPE_CHECKING:
    from ..flowsheet import Flowsheet


def examples() -> dict[str, Path]:
    folder = Path(str(importlib.resources.files("tieline.examples")))
    return {path.stem: path for path in sorted(folder.glob("[!_]*.py"))}


def summary(path: Path) -> str:
    """The first line of a file's docstring, read without running it."""
    return (ast.get_docstring(ast.parse(path.read_bytes())) or "").partition("\n")[0]


def load(case: str, changes: list[str] | None = None) -> Flowsheet:
    """`changes` are those of --set."""
    from ..flowsheet import Flowsheet

    file = _locate(case)
    flowsheet = Flowsheet.load(file) if file.suffix.lower() == CASE_SUFFIX else _run(file)
    for path, value in assignments("--set", changes).items():
        flowsheet.set(path, value)
    return flowsheet


def _run(path: Path) -> Flowsheet:
    """Run the file, and take the flowsheet that its `build()` returns or that it leaves behind."""
    from ..flowsheet import Flowsheet

    sys.path.append(str(path.parent))  # As for a script, its neighbors can be imported.
    try:
        names = runpy.run_path(str(path))
        found = [names["build"]()] if callable(names.get("build")) else names.values()
    except Exception as error:  # The fault is in the user's file, so our frames are no help.
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(path)]
        place = f"{path}, line {lines[-1]}" if lines else path
        kind = "" if isinstance(error, TielineError) else f"{type(error).__name__}: "
        raise InputError(f"{place}: {kind}{error}") from error
    flowsheets = {id(value): value for value in found if isinstance(value, Flowsheet)}
    if len(flowsheets) != 1:
        raise InputError(
            f"{path} gives {len(flowsheets)} flowsheets. Define a function build() that returns "
            'the one to run. Code under `if __name__ == "__main__"` is not run.'
        )
    return flowsheets.popitem()[1]


def _locate(case: str) -> Path:
    path, installed = Path(case), examples()
    if path.suffix.lower() in (".py", CASE_SUFFIX):
        if not path.is_file():
            nearby = [str(other) for other in path.parent.glob(f"*{path.suffix}")]
            raise InputError(
                f"There is no file {case!r}. {suggest(case, nearby) if nearby else ''}"
            )
        return path
    if case not in installed:
        raise InputError(
            f"{case!r} is neither an example nor a .py or .toml file. {suggest(case, installed)}"
        )
    return installed[case]

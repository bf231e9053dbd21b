"""The arguments and options that several commands share, so that each has one name and meaning."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from ...thermo.errors import InputError

CASE_HELP = "An example, or a .toml or .py file."

Case = Annotated[str, typer.Argument(metavar="CASE", help=CASE_HELP)]
Changes = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="PATH=VALUE", help='Change an input: "V1.T=-20 degC". Repeatable.'
    ),
]
Units = Annotated[str, typer.Option(metavar="SET", help="SI, metric or field.")]
CsvFile = Annotated[
    Path | None, typer.Option("--csv", metavar="FILE", help="Write the table to a .csv file.")
]
PlotFile = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Draw to a .png, .svg or .pdf file.")
]

Workers = Annotated[
    str | None,
    typer.Option(metavar="N|ADDRESS", help="A number of processes, or a Dask scheduler."),
]
Timeout = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Stop a case after this long.")
]
Checkpoint = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Keep each row here, and resume from it.")
]

Temperature = Annotated[str | None, typer.Option("-T", help='Temperature, like "30 degC".')]
Pressure = Annotated[str | None, typer.Option("-P", help='Pressure, like "40 bar".')]
Preset = Annotated[str, typer.Option(help="A preset, such as PR, SRK, NRTL or Dortmund.")]


def assignments(option: str, texts: list[str] | None) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts or []:
        path, equals, value = (part.strip() for part in text.rpartition("="))
        if not equals or not value:
            raise InputError(f'{option} {text!r} has no value. Write it like "V1.T=-20 degC".')
        if path in found:
            raise InputError(f"{option} names {path!r} twice. Give it once.")
        found[path] = value
    return found


def read_feed(mixture: Sequence[str]) -> tuple[list[str], list[str]]:
    """Names and fractions from NAME=FRACTION. Nothing is split at commas, which names may hold."""
    if len(mixture) == 1 and "=" not in mixture[0]:
        return list(mixture), ["1"]
    parts = [item.rpartition("=") for item in mixture]
    for item, (name, _, fraction) in zip(mixture, parts, strict=True):
        if not (name and fraction) or "=" in name:
            raise InputError(
                f"{item!r} is not one component with its mole fraction. Write them like "
                'methane=0.7 "carbon dioxide=0.3", with spaces between.'
            )
    return [name.strip() for name, _, _ in parts], [fraction for _, _, fraction in parts]

"""Puts together the UNIFAC tables, and the Henry constants in water."""

import csv
from pathlib import Path
from typing import Any

from thermo import unifac

HERE = Path(__file__).resolve().parent

_PUBLISHED = {
    "original": ("UFSG", "UFIP"),
    "dortmund": ("DOUFSG", "DOUFIP2016"),
    "psrk": ("PSRKSG", "PSRKIP"),
    "lle": ("LLEUFSG", "LLEUFIP"),
}
_LLE_BY_NUMBER = {20: 21, 26: 29, 27: 30}
"""The aldehyde and ether groups, whose names are ambiguous or differ between the two tables."""
_LEFT_OUT = {
    ("dortmund", 18, 42),  # Pyridine with cyclic CH2: cyclohexane has ln γ = -197 at 25 °C.
    ("dortmund", 5, 52),  # OH with thiophene: its ln γ in ethanol falls to -63 by 420 K.
}
"""Pairs of main groups whose energies are absurd at ordinary temperatures."""


def read_csv(name: str) -> list[dict[str, str]]:
    with (HERE / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def unifac_tables(additions: dict[str, dict[str, str]]) -> dict[str, dict[str, Any]]:
    """Each table has the keys "subgroup 1", ..., "main 1", ..., and CAS numbers."""
    unifac.load_unifac_ip()
    assigned: dict[str, dict[str, dict[int, int]]] = {name: {} for name in _PUBLISHED}
    for row in read_csv("unifac-assignments.csv"):
        assigned[row["model"]][row["cas"]] = _counts(row["groups"])
    tables = {}
    for name, published in _PUBLISHED.items():
        if name == "lle":
            assigned[name] = _in_lle_groups(assigned["original"])
        assigned[name] |= {cas: _counts(text) for cas, text in additions[name].items()}
        subgroups, pairs = (getattr(unifac, attribute) for attribute in published)
        table: dict[str, Any] = {
            f"subgroup {number}": [group.group, group.main_group_id, group.R, group.Q]
            for number, group in sorted(subgroups.items())
        }
        for main, row in sorted(pairs.items()):
            table[f"main {main}"] = {
                other: list(energy) if isinstance(energy, tuple) else [energy, 0, 0]
                for other, energy in sorted(row.items())
                if (name, *sorted([main, other])) not in _LEFT_OUT
            }
        tables[f"unifac_{name}"] = table | assigned[name]
    return tables


def henry_table() -> dict[str, list[float]]:
    columns = ("A", "B", "C", "Tmin_K", "Tmax_K")
    return {row["cas"]: [float(row[key]) for key in columns] for row in read_csv("henry-iapws.csv")}


def _counts(text: str) -> dict[int, int]:
    return {int(group): int(count) for group, count in (part.split(":") for part in text.split())}


def _in_lle_groups(original: dict[str, dict[int, int]]) -> dict[str, dict[int, int]]:
    by_name = {group.group.upper(): number for number, group in unifac.LLEUFSG.items()}
    numbers = {number: by_name.get(group.group.upper()) for number, group in unifac.UFSG.items()}
    numbers |= _LLE_BY_NUMBER
    return {
        cas: {numbers[group]: count for group, count in counts.items()}
        for cas, counts in original.items()
        if all(numbers[group] for group in counts)
    }

"""The gases and condensed species that only NASA's data describe, and their names."""

import functools
import re
from collections import defaultdict
from typing import Any

from ..errors import InputError
from .databank import table
from .formulas import elements_of
from .heat_capacity import HeatCapacity
from .names import close_spellings, fold
from .record import Record

SOURCE = "NASA CEA 3.3.4"

_PHASE_SUFFIX = re.compile(r"(.+?)\s*\((s|c|cr|solid|l|liq|liquid|g|gas)\)", re.IGNORECASE)
_PHASES = {"s": "solid", "c": "solid", "l": "liquid", "g": "gas"}
_CONSTANTS = ("formula", "phase", "molar_mass", "Hf", "S0", "Tm")


def species() -> dict[str, dict[str, Any]]:
    """Each entry by its name. The file is large, so an ordinary fluid must never ask for it."""
    return table("nasa")


def nasa_record(name: str) -> Record:
    entry = species()[name]
    make = HeatCapacity._condensed if "phase" in entry else HeatCapacity._interpolating
    record = Record(name)
    record.add(SOURCE, cp=make(**entry["cp"]), **{k: entry[k] for k in _CONSTANTS if k in entry})
    return record


def split_phase(text: str) -> tuple[str, str | None]:
    """From "Fe(s)", "Fe" and "solid". The phase is None where the text gives none."""
    match = _PHASE_SUFFIX.fullmatch(text.strip())
    return (match[1], _PHASES[match[2][0].lower()]) if match else (text.strip(), None)


def resolve(text: str) -> str | None:
    """The name of the species that `text` means, or None if there is none."""
    if text in species():
        return text
    stem, phase = split_phase(text)
    matches = candidates(text)
    if not matches and (others := candidates(stem)):
        raise InputError(f"The databank has no {phase} {stem}. Did you mean {listed(others)}?")
    if len(matches) > 1 and not _means_the_solid(matches):
        raise InputError(f"{text!r} fits more than one species. Write {listed(matches)}.")
    return matches[0] if matches else None


def candidates(text: str) -> list[str]:
    """Every species that `text` is a name or the formula of, in the phase that it gives.

    A solid comes before its gas, as it does in the file.
    """
    stem, phase = split_phase(text)
    formulas, names = _spellings()
    key = stem if stem in formulas else fold(stem)
    # Case counts in a formula only where it is mixed, as in "Co".
    by_formula = formulas.get(key, []) if key == stem or stem.isupper() else []
    matches = dict.fromkeys([*by_formula, *names.get(fold(stem), [])])
    return [name for name in matches if phase is None or _occurs_as(species()[name], phase)]


def with_atoms(formula: str) -> list[str]:
    """The species with the atoms of `formula`, in whatever order it writes them."""
    atoms = elements_of(formula)
    return [name for name, entry in species().items() if elements_of(entry["formula"]) == atoms]


def containing(text: str) -> list[str]:
    """The species with `text` inside a name other than their formula, the shortest names first."""
    key, names = fold(text), _spellings()[1]
    return [name for known in sorted(names, key=len) if key in known for name in names[known]]


def spelled_like(text: str) -> list[str]:
    """The species with a name, or the solids with a formula, that `text` may be a slip for."""
    solids = {fold(e["formula"]): [name] for name, e in species().items() if "phase" in e}
    known = solids | _spellings()[1]
    close = close_spellings(split_phase(text)[0], known)
    return list(dict.fromkeys(name for key in close for name in known[key]))


def listed(names: list[str]) -> str:
    return " or ".join(map(_described, names))


def _described(name: str) -> str:
    formula = species()[name]["formula"]
    return repr(name) if name.startswith(formula) else f"{name!r} ({formula})"


def _means_the_solid(matches: list[str]) -> bool:
    """A formula that fits a solid and its gas does, unless the gas forms at modest temperatures."""
    first, second, *others = (species()[name] for name in matches)
    is_one_substance = not others and first["formula"] == second["formula"]
    return is_one_substance and "phase" in first and "is_volatile" not in first


def _occurs_as(entry: dict[str, Any], phase: str) -> bool:
    return phase == entry.get("phase", "gas") or (phase != "gas" and "Tm" in entry)


@functools.cache
def _spellings() -> tuple[dict[str, list[str]], dict[str, list[str]]]:
    """The species by formula, both as written and folded; and by each other name, folded."""
    formulas, names = defaultdict(list), defaultdict(list)
    for name, entry in species().items():
        for key in (entry["formula"], fold(entry["formula"])):
            formulas[key].append(name)
        for alias in (split_phase(name)[0], *entry["aliases"]):
            if alias != entry["formula"]:
                names[fold(alias)].append(name)
    return dict(formulas), dict(names)

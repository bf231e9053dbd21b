"""What the text of one cell means: a number with either decimal mark, a name, a unit."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

from ..errors import InputError

Cell: TypeAlias = float | str | None

SEMICOLONS = "semicolons"
"""Among a table's marks: its cells are separated as they are where the comma marks decimals."""

_LONGEST_HEADER, _MOST_CUTS = 200, 10
_PLAIN = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans(
    {"−": "-", "℃": "°C", "℉": "°F", "º": "°", "˚": "°", "\ufeff": "", "\u200b": ""}
)
"""Full-width characters, and others that only look like those that were meant."""
_NUMBER = re.compile(
    r"(?P<sign>[-+]?)"
    r"(?:(?P<grouped>[1-9]\d{0,2}(?P<gap>[., '\u2019])\d{3}(?:(?P=gap)\d{3})*)(?!\d)"
    r"|(?P<whole>\d*+))"
    r"(?:(?P<mark>[.,])(?P<decimals>\d*+))?"
    r"(?P<exponent>[eE][-+]?\d++)?"
    r"(?P<unit> ?(?:[°%]|[^\W\d_]).*)?"
)
_UNITS = (
    "K C F R degC degF degR deg Pa hPa kPa MPa kPag MPag kPaa bar mbar bara barg atm psi psia psig "
    "mmHg torr mol kmol lbmol kgmol g kg lb t s min h hr day W kW MW hp J kJ MJ Btu MMBtu m cm ft "
    "L mL dm Nm Sm MMSCFD MSCFD kelvin celsius ppm wt mass mole molar frac fraction percent"
)
_BY_LETTERS = {unit.casefold(): unit for unit in _UNITS.split()}
_LETTERS = re.compile(r"[^\W\d_²³]+")
_NO_UNIT = ("", "-", "–", "—", "1")
_BEFORE_UNIT = re.compile(r"[(\[{/, _]")
_CLOSING = {"(": ")", "[": "]", "{": "}"}


def tidy(text: str) -> str | None:
    return " ".join((text if text.isascii() else text.translate(_PLAIN)).split()) or None


def is_number(cell: Cell) -> bool:
    match = _match(cell)
    return isinstance(cell, float) or bool(match and not match["unit"])


def is_quantity(cell: Cell) -> bool:
    """Whether it is a number, with or without a unit."""
    return isinstance(cell, float) or bool(_match(cell))


def marks_in(cells: Iterable[Cell]) -> set[str]:
    """What these cells prove: ", decimal", ". decimal", ", thousands" or ". thousands"."""
    proven = set()
    for match in filter(None, map(_match, cells)):
        if match["mark"]:
            proven.add(f"{match['mark']} decimal")
        if match["gap"] and not _is_ambiguous(match):
            proven.add(f"{match['gap']} thousands")
    return proven


def read(cell: Cell, marks: set[str]) -> Cell:
    """A number as a float, and one with a unit as text with a decimal point. Else unchanged."""
    if not (match := _match(cell)):
        return cell
    digits = re.sub(r"\D", "", match["grouped"] or match["whole"])
    text = f"{digits}.{match['decimals']}" if match["mark"] else digits
    if _is_ambiguous(match) and _is_decimal(match["gap"], marks, match[0]):
        text = match["grouped"].replace(",", ".")
    text = match["sign"] + text + (match["exponent"] or "")
    if not math.isfinite(float(text)):
        return cell
    return text + match["unit"] if match["unit"] else float(text)


def _match(cell: Cell) -> re.Match[str] | None:
    match = _NUMBER.fullmatch(cell) if isinstance(cell, str) else None
    has_digits = match and (match["grouped"] or match["whole"] or match["decimals"])
    return match if match and has_digits and (match["mark"] or "none") != match["gap"] else None


def _is_ambiguous(match: re.Match[str]) -> bool:
    """As 101,325 and 101.325 are. Nobody groups the digits before an exponent."""
    return match["gap"] in (".", ",") and not match["mark"] and match[0].count(match["gap"]) == 1


def _is_decimal(mark: str, marks: set[str], text: str) -> bool:
    other = "," if mark == "." else "."
    if f"{mark} thousands" in marks and f"{mark} decimal" not in marks:
        return False
    is_shown = f"{mark} decimal" in marks or (mark == "." and SEMICOLONS not in marks)
    if re.search(r"\d[eE][-+]?\d", text) or (is_shown and f"{other} decimal" not in marks):
        return True
    if mark == "." and SEMICOLONS in marks:
        raise InputError(
            f"in {text!r} the point may mark decimals or thousands, since semicolons usually go "
            "with decimal commas, and the other cells do not settle it. Write "
            f"{text.replace('.', '')!r} for thousands; for decimals, add a zero to them."
        )
    raise InputError(
        f"in {text!r} the {'point' if mark == '.' else 'comma'} may mark decimals or thousands, "
        "and the other cells do not settle it. Write decimals with a point throughout, and leave "
        "thousands unmarked."
    )


def split_header(header: str, known: Callable[[str], bool]) -> tuple[str, str | None]:
    """The name and the unit in "T (°C)", "P/kPa", "P [bar]", "T, K" or "P_kPa"."""
    header = header.removeprefix("#").strip() or header
    if len(header) > _LONGEST_HEADER or known(header):
        return header, None
    readings = [
        (header[:cut].strip(), unit, header[cut])
        for cut in [match.start() for match in _BEFORE_UNIT.finditer(header, 1)][-_MOST_CUTS:]
        if (unit := _unit_in(header[cut:]))
    ]
    for name, unit, _ in reversed(readings):
        if known(name):
            return name, unit
    # Of a name that the caller does not know, only what is plainly a unit is taken for one.
    for name, unit, mark in readings:
        if _is_unit(unit) and mark not in " _":
            return name, unit
    return header, None


def _unit_in(ending: str) -> str | None:
    mark, rest = ending[0], ending[1:].strip()
    if mark in _CLOSING:
        return _unbracketed(ending) if ending.endswith(_CLOSING[mark]) else None
    if mark in "/,":
        return _unbracketed(rest)
    rest = re.sub("(?i)^in ", "", rest)
    return rest if _is_unit(rest) and rest[:1] not in "([{/" else None


def _unbracketed(text: str) -> str:
    return text[1:-1].strip() if text[-1:] == _CLOSING.get(text[:1]) else text


def _is_unit(text: str) -> bool:
    words = _LETTERS.findall(text)
    if not words or text[0].isdigit():
        return text in ("%", "-")
    return all(word.casefold() in _BY_LETTERS for word in words)


def units_in(cells: Sequence[Cell]) -> list[str | None] | None:
    """The units of a row that holds nothing else."""
    if any(map(is_number, cells)):
        return None
    units = [_unbracketed(str(cell or "")) for cell in cells]
    named = [unit for unit in units if unit not in _NO_UNIT]
    return (
        [unit if unit in named else None for unit in units] if all(map(_is_unit, named)) else None
    )


def usual_spelling(unit: str) -> str:
    """A common unit in its own letter case, such as "kPa" for "KPA". Empty for no unit."""
    if unit in _NO_UNIT:
        return ""
    # Where the prefix is the only small letter, it was meant.
    if not _is_unit(unit) or re.search(r"\bm(Pa|W|J)\b", unit):
        return unit
    return _LETTERS.sub(lambda word: _BY_LETTERS[word[0].casefold()], unit)


def with_unit(cell: Cell, unit: str) -> Cell:
    """A cell that has a unit of its own keeps it."""
    if isinstance(cell, float):
        return f"{cell!r} {unit}" if unit else cell
    if (match := _match(cell)) and match["unit"]:
        return f"{match[0][: match.start('unit')]} {usual_spelling(match['unit'].strip())}"
    return cell

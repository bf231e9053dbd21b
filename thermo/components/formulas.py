"""Molecular formulas."""

import functools
import re
from collections import Counter
from typing import Any

from ..frozen import FrozenDict

_TOKEN = re.compile(r"\(|([A-Z][a-z]?|\))(\d{1,4}(?:\.\d+)?)?")


def count_atoms(formula: str) -> Counter[str]:
    """The atoms in a formula such as "CH3OH", "Ca(OH)2" or "Fe0.947O". Empty for any other text."""
    if _TOKEN.sub("", formula):
        return Counter()
    groups: list[Counter[str]] = [Counter()]
    for symbol, digits in _TOKEN.findall(formula):
        if not symbol:
            groups.append(Counter())
            continue
        inner = groups.pop() if symbol == ")" else {symbol: 1}
        if not groups:
            return Counter()
        times: Any = float(digits) if "." in digits else int(digits or 1)
        for element, count in inner.items():
            groups[-1][element] += count * times
    return groups[0] if len(groups) == 1 and all(groups[0].values()) else Counter()


@functools.cache
def elements_of(formula: str) -> FrozenDict[str, float]:
    return FrozenDict(count_atoms(formula), "element")


@functools.cache
def is_hydrocarbon(formula: str) -> bool:
    return count_atoms(formula).keys() == {"C", "H"}


@functools.cache
def is_aromatic(formula: str) -> bool:
    """Whether a hydrocarbon lacks as much hydrogen as a benzene ring does."""
    atoms = count_atoms(formula)
    return atoms["C"] >= 6 and atoms["H"] <= 2 * atoms["C"] - 6

"""Parameters that a user gives for some pairs by name, leaving the other pairs to the databank."""

import math
import numbers
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from ...errors import InputError
from ...frozen import FrozenDict
from ..traced import Traced, traced

ByPair: TypeAlias = ArrayLike | Mapping[tuple[str, str], float] | None


def frozen_by_name(given: Mapping[Any, Any], what: str) -> FrozenDict[tuple[str, str], float]:
    for pair, value in given.items():
        is_number = isinstance(value, numbers.Real) and math.isfinite(value)
        if not (isinstance(pair, tuple) and len(pair) == 2 and is_number):
            raise InputError(
                f"{what} has the entry {pair!r}: {value!r}. Give a number for a pair of names, as "
                'in {("ethanol", "water"): -29.2, ("water", "ethanol"): 624.9}.'
            )
    return FrozenDict(given)


def by_place(
    given: Any, what: str, place: Callable[[str], int], *, is_symmetric: bool = False
) -> dict[tuple[int, int], Traced]:
    """The entries of a mapping, by the places of the names and in both orders; else nothing."""
    found: dict[tuple[int, int], Traced] = {}
    names = {}
    for pair, value in given.items() if isinstance(given, Mapping) else ():
        i, j = map(place, pair)
        if i == j or (i, j) in found:
            raise InputError(f"{what} of {pair!r}: name an unlike pair, and each pair once.")
        found[i, j], names[i, j] = traced(value), pair
        if is_symmetric:
            found[j, i] = found[i, j]
    for (i, j), pair in names.items():
        if (j, i) not in found:
            raise InputError(
                f"{what} is given for {pair!r} but not for {pair[::-1]!r}. The two were fitted "
                "together, so give both."
            )
    return found

"""The binary parameters of a cubic: as the user gives them, as a matrix, and as notes."""

import itertools
import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ...components import Component, cubic_kij, find_component
from ...errors import InputError
from ...frozen import FrozenDict
from ..contract import Indices, Parameter
from ..notes import pair_notes
from ..traced import Traced, traced

Kij: TypeAlias = ArrayLike | Mapping[tuple[str, str], float] | None

FAMILIES = ("PR", "SRK")
"""The equations for which the databank has kij."""
UNITS = {"kij": "", "kij_linear": "1/K", "kij_inverse": "K", "lij": ""}
UNSET = Traced(0.0, "not given, so zero", "unset")

_LIMITS = {"kij": 2.0, "kij_linear": 0.1, "kij_inverse": 1e5, "lij": 1.0}
_SENTENCES = {
    "unset": "No kij were given, so zero is used for {}.",
    "missing": "The databank has no kij for {}; zero is used.",
    "estimated": "kij is estimated, not fitted to data, for {}.",
}


def frozen_kij(given: Any, name: str) -> Kij:
    """`given` checked, and in a form that later changes to the user's object cannot reach."""
    databank = ' "databank",' if name == "kij" else ""
    forms = f'Give a square matrix,{databank} or pairs such as {{("CO2", "methane"): 0.1}}.'
    if given is None or (databank and isinstance(given, str) and given == "databank"):
        return given
    if isinstance(given, Mapping):
        for pair, value in given.items():
            if not (isinstance(pair, tuple) and len(pair) == 2 and isinstance(value, numbers.Real)):
                raise InputError(f"{name} has the entry {pair!r}: {value!r}. {forms}")
        _check_range(given.values(), name)
        return FrozenDict(given)
    try:
        matrix = np.array(given, dtype=float)
    except (TypeError, ValueError):
        matrix = np.zeros(0)
    if matrix.ndim != 2 or len(matrix) != len(matrix.T):
        raise InputError(f"{name} = {given!r} is not a square matrix. {forms}")
    _check_range(matrix.flat, name)
    for i, j in np.argwhere(np.abs(matrix - matrix.T) > 1e-12):
        raise InputError(
            f"{name}[{i}][{j}] is {matrix[i, j]:g} but {name}[{j}][{i}] is {matrix[j, i]:g}. "
            "The matrix must be symmetric: fill both triangles."
        )
    if matrix.diagonal().any():
        raise InputError(
            f"{name} has values on its diagonal. A component's {name} with itself is zero."
        )
    return tuple(map(tuple, matrix.tolist()))


class Pairs:
    """One binary parameter for a list of components, and where each value came from.

    Pairs that a mapping leaves out are the databank's for `family`, or zero without one.
    """

    def __init__(self, given: Kij, name: str, components: Sequence[Component], family: str) -> None:
        self._name, self._components, self._family = name, components, family
        n = len(components)
        pairs = list(itertools.combinations(range(n), 2))
        values = dict.fromkeys(pairs, UNSET)
        if family and isinstance(given, str | Mapping):
            matrix, origins = cubic_kij(components, family)
            values = {p: Traced(matrix[p], o.text, o.kind) for p, o in origins.items()}
        if isinstance(given, Mapping):
            values |= self._by_place(given)
        elif isinstance(given, tuple):
            if len(given) != n:
                raise InputError(
                    f"{name} has {len(given)} rows, but the fluid has {n} components. "
                    "Give a row and a column for each, in the same order."
                )
            values = {(i, j): Traced(given[i][j]) for i, j in pairs}
        self._values, self.matrix = values, np.zeros((n, n))
        for (i, j), value in values.items():
            self.matrix[i, j] = self.matrix[j, i] = value

    def kinds(self, some: Indices) -> dict[tuple[int, int], str]:
        """Of the pairs among some of the components. It is empty for one that was given."""
        pairs = itertools.combinations(sorted(some.tolist()), 2)
        return {pair: self._values[pair].doubt for pair in pairs}

    def notes(self, some: Indices) -> list[str]:
        """The doubtful pairs among some of the components."""
        templates = dict(_SENTENCES)
        if self._family:
            templates["unset"] += ' Cubic(..., kij="databank") looks them up.'
        return pair_notes(templates, self.kinds(some), some, self._components)

    def parameters(self) -> list[Parameter]:
        unit = UNITS[self._name]
        return [
            Parameter(self._subject(pair), self._name, value, unit, value.origin)
            for pair, value in self._values.items()
        ]

    def _by_place(self, given: Mapping[Any, Any]) -> dict[tuple[int, int], Traced]:
        found = {}
        for pair, value in given.items():
            i, j = sorted(find_component(name, self._components) for name in pair)
            if i == j or (i, j) in found:
                raise InputError(
                    f"{self._name} of {pair!r}: name two different components, and each pair once."
                )
            found[i, j] = traced(value)
        return found

    def _subject(self, pair: tuple[int, int]) -> str:
        return "/".join(self._components[i].name for i in pair)


def _check_range(values: Iterable[Any], name: str) -> None:
    for value in values:
        if not abs(value) < _LIMITS[name]:
            raise InputError(
                f"{name} = {value:g} is impossible. Real values lie well within ±{_LIMITS[name]:g}."
            )

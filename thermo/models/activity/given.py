"""Check the parameters that a user gives to an activity model, and list them."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...components import Component
from ...errors import InputError
from ..contract import Parameter
from ..traced import traced

_SHAPES = ("a number", "a list of numbers", "a matrix, as a list of rows of equal length")


def frozen_array(values: Any, what: str, dimensions: int) -> Any:
    """`values` as nested tuples, which later changes to the user's object cannot reach."""
    if values is None:
        return None
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        array = np.array(np.nan)
    if array.ndim != dimensions or not array.size or not np.isfinite(array).all():
        raise InputError(f"{what} = {values!r} is not usable. Give {_SHAPES[dimensions]}.")
    return tuple(map(tuple, array.tolist())) if dimensions == 2 else _plain(array.tolist())


def _plain(values: Any) -> Any:
    return tuple(values) if isinstance(values, list) else values


def frozen_square(values: Any, what: str) -> Any:
    rows = frozen_array(values, what, 2)
    if rows and len(rows) != len(rows[0]):
        raise InputError(f"{what} is {len(rows)} by {len(rows[0])}. Give a square matrix.")
    return rows


def frozen_pairs(values: Any, what: str) -> Any:
    """A square matrix with nothing on its diagonal."""
    rows = frozen_square(values, what)
    if rows and np.diagonal(rows).any():
        raise InputError(f"{what} has values on its diagonal. Only unlike pairs have parameters.")
    return rows


def frozen_sizes(values: Any, what: str) -> Any:
    sizes = frozen_array(values, what, 1)
    if sizes and min(sizes) <= 0:
        raise InputError(f"{what} holds {min(sizes):g}. Every value must be above zero.")
    return sizes


def for_each(values: Any, what: str, components: Sequence[Component]) -> Any:
    """`values` as an array that has a row for each component. None is a matrix of zeros."""
    n = len(components)
    array = np.zeros((n, n)) if values is None else np.array(values)
    if len(array) != n:
        raise InputError(
            f"{what} is given for {len(array)} components, but the fluid has {n}. Give it for "
            f"each, in the order {', '.join(component.name for component in components)}."
        )
    return array


def pair_parameters(
    components: Sequence[Component], matrices: Mapping[tuple[str, str], Any]
) -> list[Parameter]:
    """`matrices` is keyed by name and unit."""
    return [
        Parameter(f"{components[i].name}/{components[j].name}", name, value, unit, value.origin)
        for pair in itertools.combinations(range(len(components)), 2)
        for i, j in (pair, pair[::-1])
        for (name, unit), matrix in matrices.items()
        for value in [traced(matrix[i, j])]
    ]

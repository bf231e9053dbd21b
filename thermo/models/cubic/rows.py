"""Numbers that the user gives for each component: in the fluid's order, or by name."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from ...components import Component, find_component
from ...errors import InputError
from ...frozen import FrozenDict

Row: TypeAlias = tuple[float, ...] | None
Rows: TypeAlias = Iterable[Any] | Mapping[str, Any] | None


def frozen_rows(given: Any, name: str, labels: Sequence[str]) -> Rows:
    """`given` checked and copied. Each row has a number for each of `labels`, or is None."""
    if given is None:
        return None
    if isinstance(given, Mapping):
        return FrozenDict({key: _row(row, name, labels) for key, row in given.items()})
    if isinstance(given, str | set) or not np.iterable(given):
        raise InputError(
            f"{name} = {given!r} is not understood. Give a list with an entry for each component, "
            "or a dict by name."
        )
    return tuple(_row(row, name, labels) for row in given)


def rows_for(frozen: Any, name: str, components: Sequence[Component]) -> list[Row]:
    if isinstance(frozen, tuple):
        if len(frozen) != len(components):
            raise InputError(
                f"{name} has {len(frozen)} entries, but the fluid has {len(components)} "
                "components. Give one for each, in the same order, or a dict by name."
            )
        return list(frozen)
    rows = {find_component(key, components): row for key, row in (frozen or {}).items()}
    if len(rows) < len(frozen or {}):
        raise InputError(f"{name} names a component twice. Give each once.")
    return [rows.get(i) for i in range(len(components))]


def _row(row: Any, name: str, labels: Sequence[str]) -> Row:
    try:
        values = np.atleast_1d(np.array([] if row is None else row, dtype=float))
    except (TypeError, ValueError):
        values = np.array([np.nan])
    if not values.size:
        return None
    if values.shape != (len(labels),) or not np.isfinite(values).all():
        wanted = f"Give {', '.join(labels)} as numbers, or None" if labels else "Leave it out"
        count = len(labels) or "none"
        raise InputError(
            f"{name} has the entry {row!r}, but this model takes {count} for each component. "
            f"{wanted}."
        )
    is_plain = isinstance(row, tuple) and all(isinstance(value, float) for value in row)
    return row if is_plain else tuple(values.tolist())  # A plain row may carry its origins.

"""Any object with a `solve` method can serve as a unit, whether or not it derives from `Unit`."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from ..thermo.errors import InputError
from .base import Report, Solution, Unit
from .stream import Stream


def as_unit(candidate: Any) -> Unit:
    if isinstance(candidate, Unit):
        return candidate
    if isinstance(candidate, type) or not callable(getattr(candidate, "solve", None)):
        raise InputError(f"{candidate!r} is not a unit. Pass an instance of one, like Mixer().")
    return _Foreign(candidate)


@dataclasses.dataclass(frozen=True)
class _Foreign(Unit):
    _inner: Any

    def solve(self, inlets: Sequence[Stream], start: Report | None = None) -> Solution:
        return self._inner.solve(inlets, start)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._inner, name)

    @property
    def reacts(self) -> bool:  # type: ignore[override]
        return bool(getattr(self._inner, "reacts", False))

    @property
    def _kind(self) -> str:
        return type(self._inner).__name__

    def _fields(self) -> tuple[dataclasses.Field[Any], ...]:
        return dataclasses.fields(self._inner) if dataclasses.is_dataclass(self._inner) else ()

    def _replaced(self, name: str, value: Any) -> Unit:
        if name not in (field.name for field in self._fields()):
            raise InputError(f"{self._kind} is not a dataclass with a field {name!r}.")
        return _Foreign(dataclasses.replace(self._inner, **{name: value}))

"""A digest of what an object means, which is the same in every process that builds it alike.

A pickle would not do. It holds caches, line numbers and the order of sets, and for a function only
a name, where a checkpoint must notice a change to the code or to a constant that the code reads.
"""

import contextlib
import dataclasses
import dis
import functools
import hashlib
import numbers
from collections.abc import Iterator, Mapping, Set
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
import pint

from ...thermo.fluid import Fluid
from ...units import Stream
from ..feeds import Feed
from .shipping import is_users

_DEEPEST = 150


def fingerprint(thing: Any) -> str:
    seen: dict[int, tuple[Any, str]] = {}  # It holds each object, so that no id is used again.

    def digest(value: Any, depth: int) -> str:
        if isinstance(value, numbers.Integral | float):
            return repr(float(value))
        if value is None or isinstance(value, str | bytes | complex):
            return repr(value)
        if id(value) not in seen:
            seen[id(value)] = value, "itself"
            parts = [digest(part, depth + 1) for part in _parts(value) if depth < _DEEPEST]
            text = repr(sorted(parts) if isinstance(value, Mapping | Set) else parts)
            seen[id(value)] = value, hashlib.sha256(text.encode()).hexdigest()[:32]
        return seen[id(value)][1]

    return digest(thing, 0)


def _parts(value: Any) -> Any:
    match value:
        case Mapping():
            return value.items()
        case list() | tuple() | Set():
            return value
        case np.ndarray() if value.dtype != object:
            return value.shape, value.dtype.str, hashlib.sha256(value.tobytes()).digest()
        case Fluid():  # A model may leave its parameters to the databank.
            return value.components, value.model, value._solver.model.parameters()
        case Feed():
            return [value._given]
        case Stream():
            return value.flows, value.P, value.H
        case pint.UnitRegistry() | np.random.RandomState():  # Mere use changes them.
            return [type(value)]
        case ModuleType():
            return [value.__name__]
        case CodeType():
            return value.co_code, value.co_consts, value.co_names
        case FunctionType() if is_users(value.__module__):
            return value.__code__, value.__defaults__, value.__kwdefaults__, dict(_read_by(value))
        case FunctionType():
            return value.__module__, value.__qualname__, dict(_enclosed(value))
        case type() if is_users(value.__module__):
            return value.__name__, value.__bases__, dict(_members(value))
        case type():
            return value.__module__, value.__qualname__
        case property():
            return [value.fget]
        case functools.cached_property():
            return [value.func]
        case staticmethod() | classmethod():
            return [value.__func__]
    if wrapped := getattr(value, "__dict__", {}).get("__wrapped__"):
        return [wrapped]
    if dataclasses.is_dataclass(value):
        fields = [field.name for field in dataclasses.fields(value) if field.compare]
        return type(value), {name: getattr(value, name) for name in fields}
    try:
        reduced = value.__reduce_ex__(4)
    except Exception:  # An open file or a lock: there is no value to compare.
        return [type(value)]
    if isinstance(reduced, str):
        return [reduced]
    return [list(part) if isinstance(part, Iterator) else part for part in reduced]


def _read_by(function: FunctionType) -> Iterator[tuple[str, Any]]:
    """The variables outside a function that it uses, also through the user's own modules."""
    steps = list(_instructions(function.__code__))
    loaded = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    names = {step.argval for step in steps if step.opcode in dis.hasname}
    used = {
        name: function.__globals__[name] for name in sorted(loaded) if name in function.__globals__
    }
    for name, value in [*used.items(), *_enclosed(function)]:
        if isinstance(value, ModuleType) and is_users(value.__name__):
            value = {
                member: vars(value)[member] for member in sorted(names) if member in vars(value)
            }
        yield name, value


def _enclosed(function: FunctionType) -> Iterator[tuple[str, Any]]:
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # The variable has no value yet.
            yield name, cell.cell_contents


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _members(kind: type) -> Iterator[tuple[str, Any]]:
    """What the user wrote in a class, without what Python and `dataclass` add."""
    for name, member in vars(kind).items():
        is_special = name.startswith(("__", "_abc_"))
        if not is_special or name in ("__call__", "__post_init__"):
            yield name, member

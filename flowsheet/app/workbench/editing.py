"""Typed values as changes to a flowsheet."""

import contextlib
import dataclasses
import json
import re
from collections.abc import Mapping
from typing import Any

from ....thermo.errors import InputError
from ....thermo.quantities import FRACTION, Dimension, to_si
from ....units import Unit
from ...flowsheet import Flowsheet
from ...sequence import naming

_WORDS = {"": None, "none": None, "true": True, "false": False}


def change(flowsheet: Flowsheet, typed: Mapping[str, str]) -> None:
    """Set these inputs. A unit's are set together, so that one can take the place of another."""
    definition = flowsheet._definition
    together: dict[str, dict[str, Any]] = {}
    singly: dict[str, Any] = {}
    for name, text in typed.items():
        with naming(f"Cannot set {name!r}"):
            definition.require_free(path := definition.parse(name))
            kind = definition.read(path)[1]
            if path.key is None and definition._kind_of_input(path) == "unit":
                value = _specification(definition.units[path.owner], path.attribute, text, kind)
                together.setdefault(path.owner, {})[path.attribute] = value
            elif (value := _literal(text)) is None:
                raise InputError("It needs a value.")
            else:
                singly[name] = value
    for name, values in together.items():
        unit = definition.units[name]
        with naming(f"Cannot set {' and '.join(repr(f'{name}.{one}') for one in values)}"):
            try:
                definition.replace_unit(name, type(unit)(**unit._specifications() | values))
            except InputError:
                raise
            except (TypeError, ValueError) as error:  # Text can have a shape that no unit foresaw.
                raise InputError(f"{unit._kind} cannot use that: {error}.") from None
    for name, value in singly.items():
        flowsheet.set(name, value)


def _specification(unit: Unit, name: str, text: str, kind: Dimension | None) -> Any:
    """No text stands for the default."""
    declared = next(field for field in unit._fields() if field.name == name)
    if not text.strip() and declared.default is not dataclasses.MISSING:
        return declared.default
    # In a user's own unit, a number that was not declared with `spec` cannot read a quantity.
    if declared.type in (float, "float") and name not in unit._dimensions():
        return to_si(text, kind or FRACTION, name)
    return _literal(text)


def _literal(text: str) -> Any:
    """A quantity stays text, for the input itself to read."""
    text = text.strip()
    if text.casefold() in _WORDS:
        return _WORDS[text.casefold()]
    if re.fullmatch(r"[-+]?\d{1,15}", text):
        return int(text)
    with contextlib.suppress(ValueError):
        return float(text)
    if not text.startswith(("[", "{")):
        return text
    try:
        return json.loads(
            text, object_hook=lambda read: {int(k) if k.isdecimal() else k: read[k] for k in read}
        )
    except (ValueError, RecursionError):
        raise InputError(
            f'{text!r} cannot be read. Write a list like [0.3, 0.7], and a table like {{"5": '
            '"80 degC"}.'
        ) from None

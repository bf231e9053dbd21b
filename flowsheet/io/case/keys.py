"""Places in a case file, and errors that name them."""

import json
import re
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

from ....thermo.errors import InputError, TielineError, TielineWarning, suggest, warn

Key: TypeAlias = tuple[str | int, ...]
"""The way from the top of the file to a value. A number is a place in a list."""

_LONGEST_MESSAGE = 1000


def spelled(key: Key) -> str:
    """As TOML has it: units."V 1".fractions[0]."""
    parts = (f"[{part}]" if isinstance(part, int) else f".{_quoted(part)}" for part in key)
    return "".join(parts).removeprefix(".")


@contextmanager
def at(key: Key) -> Iterator[None]:
    """Begin any error with the key, unless it has a more exact one already.

    A file can put any value anywhere. What a constructor raises about a value of a kind that it
    never expected becomes our own error here.
    """
    try:
        yield
    except TielineError as error:
        _locate(error, key)
        raise
    except (TypeError, ValueError, LookupError, AttributeError, ArithmeticError) as cause:
        raise fault(key, f"A value is of the wrong kind or size ({cause}). Correct it.") from cause


def warn_again(caught: Iterable[warnings.WarningMessage], file: str, key: Key) -> None:
    """Our own warnings gain the file and the key, since no line of Python is at fault."""
    for warning in caught:
        if warning.category is TielineWarning:
            warn(f"{file}: {spelled(key)}: {warning.message}")
        else:
            warnings.warn_explicit(
                warning.message, warning.category, warning.filename, warning.lineno
            )


def fault(key: Key, message: str) -> TielineError:
    return _locate(InputError(message), key)


def table(value: Any, key: Key, most: int | None = None) -> dict[str, Any]:
    """A copy of a table, which may have no more than `most` entries."""
    if isinstance(value, list) and value and isinstance(value[0], dict):
        raise fault(key, f"It is a list of tables. Name each, as in [{spelled(key)}.NAME].")
    if not isinstance(value, dict):
        raise fault(key, f"{value!r} is not a table. Begin one with a line [{spelled(key)}].")
    if most is not None:
        check_count(len(value), most, key)
    return dict(value)


def check_count(count: int, most: int, key: Key, noun: str = "entries") -> None:
    if count > most:
        raise fault(key, f"There are {count:,} {noun}, and a case file may have {most:,}.")


def check_keys(
    given: Collection[str], key: Key, valid: Collection[str], needed: Collection[str] = ()
) -> None:
    for name in given:
        if name not in valid:
            raise fault((*key, name), f"There is no such key. {suggest(name, valid)}")
    for name in needed:
        if name not in given:
            raise fault((*key, name), "The key is missing. Add it.")


def type_of(entries: dict[str, Any], key: Key, valid: Collection[str]) -> str:
    """Take `type` out of a table."""
    choices = f"Choose from {', '.join(valid)}."  # All of them, where `suggest` stops at 20.
    if "type" not in entries:
        raise fault((*key, "type"), f"The key is missing. {choices}")
    name = entries.pop("type")
    if not isinstance(name, str) or name not in valid:
        near = suggest(name, valid)
        advice = near if near.endswith("?") else choices
        raise fault((*key, "type"), f"There is no type {name!r} here. {advice}")
    return name


def _quoted(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else json.dumps(name, ensure_ascii=False)


def _locate(error: TielineError, key: Key) -> TielineError:
    if not vars(error).get("_is_located"):
        message, half = f"{spelled(key)}: {error}" if key else str(error), _LONGEST_MESSAGE // 2
        if len(message) > _LONGEST_MESSAGE:  # It quotes a long value.
            message = f"{message[:half]} ... {message[-half:]}"
        error.args, vars(error)["_is_located"] = (message,), True
    return error

"""From the bytes of a file to plain tables and lists, and back."""

import math
import re
import tomllib
from collections.abc import Iterator
from typing import Any

import tomli_w

from ....thermo.analysis.data_rows import decoded
from ....thermo.errors import InputError, warn
from .keys import Key, check_count, fault
from .limits import DEEPEST, LONGEST_TEXT, MOST_BYTES, MOST_KEYS, MOST_LISTED

_WIDTH = 100
_INDENT = "    "
_TEXT_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]++|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*+",
    re.DOTALL,
)
_LONG_KEY = re.compile(rf"(?:\.[^.,=\n]*+){{{DEEPEST}}}")
_KEY = re.compile(r"(?<![^\n,={])[^\n,={]*+=|^[ \t]*+\[[^\n,]*+$", re.MULTILINE)
"""In an assignment, or in a heading."""
_TOO_DEEP = f"Tables and lists are nested too deeply. A case file may have {DEEPEST} levels."
_SLIPS = [
    ("[“”‘’]", 'Use straight quotes, as in "40 bar".'),  # noqa: RUF001
    ("\xa0", "It has a no-break space, as pasted text often does. Type an ordinary one."),
    (r"\b(True|False|None)\b", 'Write true, false or "none".'),
    (r"= ?[-+]?[\d.]++,\d", "Write decimals with a point."),
    (
        r"^\[[\w.-]*+[^],][^],]*+\]$",
        'Put a name that has spaces or signs in quotes: [feeds."rich gas"].',
    ),
    (
        r"= ?(?:[-+]?[\d.]++ [^\s,}]|(?!true|false|inf)[^\W\d])",
        'Put text, and a number with a unit, in quotes: "40 bar".',
    ),
    (":", "Write key = value, with no colon."),
    (r"\{[^{}]*$", "Keep { ... } on one line, or give a line to each key: flows.methane = 1."),
]
"""What people do wrong in TOML, as a pattern in the line without its text, and the remedy."""


class Section(dict[str, Any]):
    """A table that is written under a heading of its own, after the other keys."""


def parse(content: bytes, name: str) -> dict[str, Any]:
    """`name` is for a warning."""
    if len(content) > MOST_BYTES:
        raise InputError(f"It is too large. A case file may have {MOST_BYTES // 10**6} MB.")
    text = _text(content, name)
    _check_bulk(_TEXT_OR_COMMENT.sub("", text))
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError as error:
        raise InputError(f"It is not valid TOML: {error}.{_advice(str(error), text)}") from None


def check_values(value: Any, key: Key = ()) -> None:
    """Refuse what TOML allows and no case has."""
    if isinstance(value, dict | list):
        if len(key) >= DEEPEST:
            raise fault(key, _TOO_DEEP)
        for name, part in value.items() if isinstance(value, dict) else enumerate(value):
            check_values(name, key)
            check_values(part, (*key, name))
    elif isinstance(value, str):
        if len(value) > LONGEST_TEXT:
            raise fault(key, f"A name or a text may have {LONGEST_TEXT:,} characters. Shorten it.")
    elif not isinstance(value, int | float):
        raise fault(key, f"{value} is a date or a time. If it is meant as text, put it in quotes.")
    elif isinstance(value, int) and value.bit_length() > 128:
        raise fault(key, "The whole number is too large. Write it like 1e40.")
    elif math.isnan(value):
        raise fault(key, "nan is not a number. Give one, or leave the key out.")


def render(document: Section) -> bytes:
    """tomli-w spells each key and value. The layout is ours: it gives every number a line."""
    text = "\n".join(_section(document, "")) + "\n"
    try:
        return text.encode()
    except UnicodeEncodeError as error:
        near = text[max(error.start - 20, 0) : error.end]
        raise InputError(f"The text {near!r} is not valid Unicode. Rename it.") from None


def _text(content: bytes, name: str) -> str:
    try:
        text = decoded(content, name)
    except InputError:
        raise InputError("It is not valid Unicode text. Save it as UTF-8.") from None
    is_guessed = b"\0" not in content and text.encode() != content
    if is_guessed and (odd := re.search(r"[^\0-\x7f°º℃]", _without_comments(text))):
        warn(f"{name} is not UTF-8, so {odd[0]!r} in it is a guess. Save it as UTF-8.")
    return re.sub("\r+\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def _check_bulk(bare: str) -> None:
    """Before tomllib, which takes 1 kB for each key, and quadratic time for a long dotted one."""
    check_count(bare.count(","), MOST_LISTED, (), "values in lists and inline tables")
    if _LONG_KEY.search(bare):
        raise InputError(_TOO_DEEP)
    check_count(bare.count("="), MOST_KEYS, (), "keys")
    keys = sum(1 + key.count(".") for key in _KEY.findall(bare))
    check_count(keys, MOST_KEYS, (), "keys")


def _without_comments(text: str) -> str:
    return _TEXT_OR_COMMENT.sub(lambda match: "" if match[0][0] == "#" else match[0], text)


def _advice(complaint: str, text: str) -> str:
    """The line that tomllib complains of, and the likeliest cause."""
    if not (place := re.search(r"at line (\d+)", complaint)):
        return ""
    line = text.split("\n")[int(place[1]) - 1].strip()
    bare = _TEXT_OR_COMMENT.sub("", line)
    remedy = next((f" {text}" for pattern, text in _SLIPS if re.search(pattern, bare)), "")
    return f" The line is {line[:_WIDTH]!r}.{remedy}"


def _section(entries: Section, heading: str) -> Iterator[str]:
    inner = {name: value for name, value in entries.items() if isinstance(value, Section)}
    if heading and len(inner) < len(entries):
        yield f"\n[{heading}]"
    for name, value in entries.items():
        if name not in inner:
            yield from _assignment(_key(name), value)
    for name, value in inner.items():
        yield from _section(value, f"{heading}.{_key(name)}".removeprefix("."))


def _assignment(key: str, value: Any) -> Iterator[str]:
    """A table that is too long for a line gets dotted keys, which keep their order."""
    line = f"{key} = {_inline(value)}"
    if len(line) <= _WIDTH or not value or not isinstance(value, dict | list):
        yield line
    elif isinstance(value, dict):
        for name, part in value.items():
            yield from _assignment(f"{key}.{_key(name)}", part)
    else:
        yield from [f"{key} = [", *(f"{_INDENT}{_inline(part)}," for part in value), "]"]


def _inline(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, dict):
        entries = ", ".join(f"{_key(name)} = {_inline(part)}" for name, part in value.items())
        return f"{{ {entries} }}" if entries else "{}"
    return tomli_w.dumps({"x": value}).removeprefix("x = ").removesuffix("\n")


def _key(name: str) -> str:
    return tomli_w.dumps({name: 0}).removesuffix(" = 0\n")

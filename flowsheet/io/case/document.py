"""The case file as a whole: its version, its tables, and the check that nothing is lost."""

import functools
import warnings
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

from ....thermo.analysis.data_rows import file_bytes
from ....thermo.errors import InputError, TielineWarning
from ...feeds import AMOUNTS, CONDITIONS
from ...flowsheet import Flowsheet
from ...sequence import naming
from ..files import CASE_SUFFIX, FileName, checked_path, suffix_of, write_atomically
from . import parts, syntax
from .fluids import read_fluid, write_fluid
from .keys import Key, at, check_keys, fault, table, warn_again
from .limits import MOST_ENTRIES
from .syntax import Section

VERSION = 1

Kind = TypeVar("Kind", bound=Flowsheet)


def save(flowsheet: Flowsheet, path: FileName) -> None:
    suffix_of(path, [CASE_SUFFIX])  # A slip must not replace a script or a report.
    write_atomically(path, to_bytes(flowsheet, str(checked_path(path))))


def load(kind: type[Kind], path: FileName) -> Kind:
    return from_bytes(kind, file_bytes(checked_path(path)), str(checked_path(path)))


def to_bytes(flowsheet: Flowsheet, name: str) -> bytes:
    """The file is read back first, so that none is ever written that would open as another."""
    with naming(f"Cannot save {name}"), warnings.catch_warnings():
        warnings.simplefilter("ignore", TielineWarning)  # The user has had them once.
        content = syntax.render(_write(flowsheet))
        saved, loaded = _contents(flowsheet), _contents(_read(Flowsheet, content, name))
        for key in saved:
            if saved[key] != loaded.get(key):
                raise fault(key, "It would not read back the same. Give it plain numbers and text.")
    return content


def from_bytes(kind: type[Kind], content: bytes, name: str) -> Kind:
    if not isinstance(content, bytes | bytearray | memoryview):
        raise InputError(f"A {type(content).__name__} is not bytes. For text, give text.encode().")
    with naming(name):
        return _read(kind, bytes(content), name)


def _write(flowsheet: Flowsheet) -> Section:
    definition = flowsheet._definition

    def section(title: str, items: Mapping[str, Any], write: Callable[..., Section]) -> Section:
        return Section((str(name), write(item, (title, name))) for name, item in items.items())

    writers: dict[str, tuple[Mapping[str, Any], Callable[..., Section]]] = {
        "feeds": (definition.feeds, lambda feed, _: parts.write_feed(feed, CONDITIONS + AMOUNTS)),
        "circulating": (definition.circulating, lambda feed, _: parts.write_feed(feed, AMOUNTS)),
        "units": (definition.nodes, lambda node, key: parts.write_unit(definition, node.name, key)),
        "specs": (definition.controls, parts.write_spec),
        "studies": (flowsheet.studies, parts.write_study),
    }
    return Section(
        version=VERSION,
        fluid=write_fluid(definition.fluid, ("fluid",)),
        **{title: section(title, *writer) for title, writer in writers.items()},
    )


def _read(kind: type[Kind], content: bytes, name: str) -> Kind:
    document = syntax.parse(content, name)
    _check_version(document.get("version"))
    syntax.check_values(document)
    check_keys(document, (), ["version", "fluid", *MOST_ENTRIES], ["fluid"])
    tables = {
        title: table(document.get(title, {}), (title,), most)
        for title, most in MOST_ENTRIES.items()
    }

    def read_each(title: str, read: Callable[[Flowsheet, str, dict[str, Any], Key], None]) -> None:
        for entry, given in tables[title].items():
            with at(key := (title, entry)), warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", TielineWarning)
                read(flowsheet, entry, table(given, key), key)
            warn_again(caught, name, key)

    with np.errstate(all="ignore"):  # Absurd numbers may overflow on their way to being refused.
        flowsheet = kind(read_fluid(document["fluid"], ("fluid",)))
        fluids = parts.read_own_fluids(tables["units"], flowsheet.fluid)
        read_each("feeds", parts.read_feed)
        read_each("circulating", parts.read_circulating)
        read_each("units", functools.partial(parts.read_unit, fluids=fluids))
        parts.read_specs(flowsheet, tables["specs"])
        read_each("studies", parts.read_study)
    return flowsheet


def _check_version(version: Any) -> None:
    if type(version) is not int or not 0 < version < 2**63:
        raise fault(("version",), f"A case file begins with the line `version = {VERSION}`.")
    if version > VERSION:
        raise InputError(
            f"It is a case file of version {version}, and this Tieline reads up to version "
            f"{VERSION}. Upgrade Tieline to open it."
        )


def _contents(flowsheet: Flowsheet) -> dict[Key, Any]:
    definition = flowsheet._definition
    groups: dict[str, Mapping[str, Any]] = {
        "feeds": definition.feeds,
        "circulating": definition.circulating,
        "units": {
            name: (unit, definition.nodes[name], definition.own_fluids.get(name))
            for name, unit in definition.units.items()
        },
        "specs": definition.controls,
        "studies": flowsheet.studies,
    }
    found: dict[Key, Any] = {("fluid",): definition.fluid}
    for title, group in groups.items():
        found.update(((title, name), part) for name, part in group.items())
    return found

"""Finds a component among those of a fluid, or in the databank."""

import functools
from collections.abc import Iterable, Iterator, Sequence

from ..errors import InputError, suggest
from ..quantities import TEMPERATURE, Quantity, to_si
from . import names, nasa
from .component import Component
from .databank import name_of, table
from .fallback import vetted_cas
from .formulas import elements_of


def find_component(text: str, components: Sequence[Component]) -> int:
    """The index of the one component that `text` means, by any name that the databank knows."""
    matches = next(filter(None, _matches(text, components)), []) if isinstance(text, str) else []
    if len(matches) == 1:
        return matches[0]
    if matches:
        choices = " or ".join(repr(components[i].name) for i in matches)
        raise InputError(f"{text!r} fits more than one component of the fluid. Write {choices}.")
    hint = suggest(text, (component.name for component in components))
    raise InputError(f"{text!r} is not a component of the fluid. {hint}")


def _matches(text: str, components: Sequence[Component]) -> Iterator[list[int]]:
    """The components that fit `text`, by each rule in turn, from the strictest."""
    spellings = [(component.name, component.query) for component in components]
    yield [i for i, (name, _) in enumerate(spellings) if text == name]
    yield [i for i, (_, query) in enumerate(spellings) if text == query]
    key = names.fold(text)
    yield [i for i, pair in enumerate(spellings) if key in map(names.fold, pair)]
    compounds = [text.strip(), *names.candidates(text)]
    yield [i for i, component in enumerate(components) if component.cas in compounds]
    yield [i for i, component in enumerate(components) if component.formula == text]
    others = nasa.candidates(text)
    yield [i for i, component in enumerate(components) if component.name in others]
    stem, phase = nasa.split_phase(text)
    for matches in _matches(stem, components) if phase else ():
        yield [i for i in matches if (components[i].phase == "fluid") == (phase == "gas")]
    if cas := vetted_cas(text):
        yield [i for i, component in enumerate(components) if component.cas == cas]


def search(query: str) -> list[Component]:
    """The compounds of the databank that fit `query`, the best first.

    Names, CAS numbers and formulas come first, then names that contain the query. Near spellings
    are offered only when nothing else fits. An empty query lists the fluids that have critical
    constants.
    """
    if not names.fold(query):
        return [_listed(name_of(cas)) for cas in dict.fromkeys(names.containing(""))]
    found = [
        *map(name_of, names.candidates(query)),
        *nasa.candidates(query),
        *nasa.with_atoms(query.strip()),
        *map(name_of, names.containing(query)),
        *nasa.containing(query),
    ] or [*map(name_of, names.spelled_like(query)), *nasa.spelled_like(query)]
    return [_listed(name) for name in dict.fromkeys(found)]


def candidate_species(
    elements: Iterable[str], *, condensed: bool | None = None, T: "Quantity | None" = None
) -> list[Component]:
    """The species of the databank that are made only of these elements, and have data to react.

    condensed: True for only the pure solids and liquids, False for only the gases and fluids.
    T: only those whose data cover this temperature.
    """
    if isinstance(elements, str) or not isinstance(elements, Iterable):
        raise InputError(f'elements = {elements!r} is not a list of symbols, like ["C", "H"].')
    if condensed not in (None, True, False):
        raise InputError(f"condensed = {condensed!r}. Give True or False, or None for both.")
    symbols = list(elements)
    for symbol in symbols:
        if not isinstance(symbol, str) or set(elements_of(symbol)) != {symbol}:
            raise InputError(f'{symbol!r} is not the symbol of an element, like "C" or "Fe".')
    found = _made_of(frozenset(symbols), condensed)
    if T is None:
        return list(found)
    kelvin = to_si(T, TEMPERATURE, "T")
    return [c for c in found if c.cp and c.cp.T_min <= kelvin <= c.cp.T_max]


@functools.cache
def _made_of(elements: frozenset[str], condensed: bool | None) -> tuple[Component, ...]:
    fluids = {entry["name"]: entry for entry in table("constants").values()}
    return tuple(
        _listed(name)
        for name, entry in (fluids | nasa.species()).items()
        if condensed in (None, "phase" in entry)
        and {"formula", "Hf", "S0"} <= entry.keys()
        and elements_of(entry["formula"]).keys() <= elements
    )


_listed = functools.cache(Component)
"""A component by its own name. Components are immutable, so callers can share one."""


def is_water(component: Component) -> bool:
    """A custom component counts if its name or its formula says so."""
    is_named_so = component.formula == "H2O" or component.name.casefold() in ("water", "h2o")
    return is_named_so and component.phase == "fluid"

"""Read or change one parameter of a fluid, keeping all the others.

A parameter has a name and a key: kij["methane/propane"], b["ethanol/water"], omega["methane"].
What a model derives from a component's constants, such as a covolume or an alpha function that
is fitted to the vapor pressure, follows them.
"""

import copy
import re
from collections.abc import Mapping

from ..components import Component
from ..components.record import Record
from ..components.user_values import _CONSTANTS, add_user_values
from ..errors import InputError, UnknownName
from ..fluid import Fluid
from ..quantities import FRACTION, Dimension, Quantity, dimension_with, to_si
from .handles import Handle, Listing, Subject, handles


def parameter(fluid: Fluid, name: str, key: str | None) -> tuple[float, Dimension | None]:
    """The value in SI, and its dimension, which is None for a pure number."""
    value, dimension = _read(fluid, _listing(fluid), name, key)
    return float(value), None if dimension is FRACTION else dimension


def with_parameter(fluid: Fluid, name: str, key: str | None, value: Quantity) -> Fluid:
    """A fluid like this one in all but that parameter."""
    listing = _listing(fluid)
    if name not in _CONSTANTS or _constant(fluid, listing, name, key) is not None:
        present, dimension = _read(fluid, listing, name, key)
        number = to_si(value, dimension, f"{name}[{key}]")
        if number == present:
            return fluid
    if name in _CONSTANTS:
        return _with_constant(fluid, listing, name, str(key), value)
    return with_parameters(fluid, {(name, str(key)): number})


def with_parameters(fluid: Fluid, values: Mapping[tuple[str, str], float]) -> Fluid:
    """Several changes to the model at once, by name and key. A `Traced` value keeps its origin."""
    listing, model = _listing(fluid), fluid.model
    for (name, key), value in values.items():
        handle, subject = _find(fluid, listing, name, key)
        model = handle.changed(model, listing, subject, value)
    return Fluid(fluid.components, model)


def _listing(fluid: Fluid) -> Listing:
    return Listing(fluid._solver.components, fluid._solver.model.parameters())


def _read(fluid: Fluid, listing: Listing, name: str, key: str | None) -> tuple[float, Dimension]:
    if name in _CONSTANTS:
        value = _constant(fluid, listing, name, key)
        if value is None:
            fluid.components[fluid.index(str(key))].require(name, f"reading {name}[{key}]")
        return float(value or 0.0), _CONSTANTS[name].dimension
    handle, subject = _find(fluid, listing, name, key)
    return handle.value(listing, subject), dimension_with(handle.unit) if handle.unit else FRACTION


def _find(fluid: Fluid, listing: Listing, name: str, key: str | None) -> tuple[Handle, Subject]:
    known = handles(fluid.model)
    if name not in known:
        raise UnknownName(
            f"This fluid has no parameter {name!r}. Its model has {', '.join(known) or 'none'}, "
            f"and its components have {', '.join(_CONSTANTS)}."
        )
    handle, text = known[name], key or ""
    if handle.names == 1 and text:
        return handle, (handle.spell(listing, text.strip()),)
    example = "/".join(listing.names[: handle.names])
    fault = InputError(f'{name} needs to be told whose it is, as in "{name}[{example}]".')
    for slash in re.finditer("/", text):  # A name may have a slash of its own.
        try:
            parts = text[: slash.start()], text[slash.end() :]
            first, second = (handle.spell(listing, part.strip()) for part in parts)
        except InputError as error:
            fault = error
            continue
        if first == second:
            raise InputError(f"{name}[{key}] names {first} twice. Name an unlike pair.")
        return handle, (first, second)
    raise fault


def _constant(fluid: Fluid, listing: Listing, name: str, key: str | None) -> float | None:
    if not key:
        raise InputError(f'{name} needs to be told whose it is, as in "{name}[{fluid.names[0]}]".')
    component = fluid.components[fluid.index(key.strip())]
    # Until it is overridden, Chao-Seader has a value of its own in place of the component's.
    own = listing.values.get((f"Chao-Seader {name}", component.name))
    return getattr(component, name) if own is None else own


def _with_constant(fluid: Fluid, listing: Listing, name: str, key: str, value: Quantity) -> Fluid:
    components, model, place = list(fluid.components), fluid.model, fluid.index(key.strip())
    changed = components[place] = _overridden(components[place], name, value)
    # The databank estimates some pairs from the constants, and would estimate them afresh.
    for handle in handles(model).values():
        for other in listing.names if handle.is_looked_up else ():
            pair = changed.name, other
            if (kept := listing.get(handle.name, pair)) is not None:
                model = handle.changed(model, listing, pair, kept)
    return Fluid(components, model)


def _overridden(component: Component, name: str, value: Quantity) -> Component:
    sources = dict(component.sources)
    values = {attribute: getattr(component, attribute) for attribute in sources}
    record = Record(component.name, values, sources, list(component.notes))
    add_user_values(record, {name: value})
    changed = copy.copy(component)
    changed._fill(record, component.query)
    return changed

"""Read or change one parameter of a fluid, keeping all the others.

A parameter has a name and a key: kij["methane/propane"], b["ethanol/water"], omega["methane"].
What a model derives from a component's constants, such as a covolume or an alpha function that
is fitted to the vapor pressure, follows them.
"""

import copy
import re
from collections.abc import Mapping, Sequence
from typing import Any

from .. import binding
from ..components import Component
from ..components.record import Record
from ..components.user_values import CONSTANTS, add_user_values
from ..errors import InputError, UnknownName
from ..fluid import Fluid
from ..quantities import FRACTION, Dimension, Quantity, dimension_with, to_si
from .contract import Model
from .handles import Handle, Listing, Subject, handles
from .traced import Traced


def parameter(fluid: Fluid, name: str, key: str | None) -> tuple[float, Dimension | None]:
    """The value in SI, and its dimension, which is None for a pure number."""
    value, dimension = _read(fluid, _listing(fluid), name, key)
    return float(value), None if dimension is FRACTION else dimension


def with_parameter(fluid: Fluid, name: str, key: str | None, value: Quantity) -> Fluid:
    """A fluid like this one in all but that parameter."""
    listing = _listing(fluid)
    if name not in CONSTANTS or _constant(fluid, listing, name, key) is not None:
        present, dimension = _read(fluid, listing, name, key)
        number = to_si(value, dimension, f"{name}[{key}]")
        if number == present:
            return fluid
    # A component checks a constant as it was written, since a unit vouches for an odd value.
    return _changed(fluid, listing, {(name, str(key)): value if name in CONSTANTS else number})


def with_parameters(fluid: Fluid, values: Mapping[tuple[str, str], float]) -> Fluid:
    """Several changes at once, in SI, by name and key. A `Traced` value keeps its origin."""
    return _changed(fluid, _listing(fluid), values) if values else fluid


def keys(fluid: Fluid, name: str, among: Sequence[str]) -> list[str]:
    """The key of each separate parameter of this name that belongs to these components alone."""
    if name in CONSTANTS:
        return list(among)
    listing = _listing(fluid)
    return ["/".join(subject) for subject in _handle(fluid, name).subjects(listing, among)]


def canonical_key(fluid: Fluid, name: str, key: str) -> str:
    """`key` with the names that `describe` uses."""
    if name in CONSTANTS:
        return fluid.names[fluid.index(key.strip())]
    return "/".join(_find(fluid, _listing(fluid), name, key)[1])


def _changed(fluid: Fluid, listing: Listing, values: Mapping[tuple[str, str], Any]) -> Fluid:
    components = list(fluid.components)
    fluids = [i for i, component in enumerate(components) if component.phase == "fluid"]
    model = binding._without_solids(fluid.model, fluids, len(components))
    for name, key in sorted(values, key=lambda both: both[0] not in CONSTANTS):
        if name in CONSTANTS:
            place = fluid.index(key.strip())
            components[place] = _overridden(components[place], name, values[name, key])
            model = _with_pairs_kept(model, listing, components[place].name)
        else:
            handle, subject = _find(fluid, listing, name, key)
            model = handle.changed(model, listing, subject, values[name, key])
    return Fluid(components, model)


def _listing(fluid: Fluid) -> Listing:
    return Listing(binding.modeled(fluid.components), fluid._solver.model.parameters())


def _read(fluid: Fluid, listing: Listing, name: str, key: str | None) -> tuple[float, Dimension]:
    if name in CONSTANTS:
        value = _constant(fluid, listing, name, key)
        if value is None:
            fluid.components[fluid.index(str(key))].require(name, f"reading {name}[{key}]")
        return float(value or 0.0), CONSTANTS[name].dimension
    handle, subject = _find(fluid, listing, name, key)
    return handle.value(listing, subject), dimension_with(handle.unit) if handle.unit else FRACTION


def _handle(fluid: Fluid, name: str) -> Handle:
    known = handles(fluid.model)
    if name not in known:
        raise UnknownName(
            f"This fluid has no parameter {name!r}. Its model has {', '.join(known) or 'none'}, "
            f"and its components have {', '.join(CONSTANTS)}."
        )
    return known[name]


def _find(fluid: Fluid, listing: Listing, name: str, key: str | None) -> tuple[Handle, Subject]:
    handle, text = _handle(fluid, name), key or ""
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


def _with_pairs_kept(model: Model, listing: Listing, component: str) -> Model:
    """The databank estimates some pairs from the constants, and would estimate them afresh."""
    for handle in handles(model).values():
        for other in listing.names if handle.is_looked_up else ():
            if (kept := listing.get(handle.name, (component, other))) is not None:
                model = handle.changed(model, listing, (component, other), kept)
    return model


def _overridden(component: Component, name: str, value: Quantity) -> Component:
    sources = dict(component.sources)
    values = {attribute: getattr(component, attribute) for attribute in sources}
    record = Record(component.name, values, sources, list(component.notes))
    add_user_values(record, {name: value})
    if isinstance(value, Traced) and name in record.values:
        record.sources[name] = value.origin
    changed = copy.copy(component)
    changed._fill(record, component.query, component._maker)
    return changed

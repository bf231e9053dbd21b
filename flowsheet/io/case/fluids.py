"""The table of a fluid: its components and its model."""

from typing import Any

from ....thermo import binding
from ....thermo.components import Component
from ....thermo.errors import suggest
from ....thermo.fluid import Fluid
from ....thermo.models.presets import PRESETS
from . import values
from .components import are_identical, read_component, write_component
from .keys import Key, at, check_count, check_keys, fault, table
from .limits import MOST_COMPONENTS
from .registry import MODEL_PARTS, MODELS
from .syntax import Section


def labels(fluid: Fluid) -> list[str]:
    """What the file calls each component: what the user did, unless that fits another too."""
    spellings = [text for c in fluid.components for text in {c.name, c.query}]
    return [c.query if spellings.count(c.query) == 1 else c.name for c in fluid.components]


def write_fluid(fluid: Fluid, key: Key, main: Fluid | None = None) -> Section:
    """A unit's fluid leaves out its components if they are those of the `main` one."""
    entries = Section()
    if main is None or not all(map(are_identical, fluid.components, main.components)):
        entries["components"] = labels(fluid)
        entries["component"] = Section(
            (label, Section(written))
            for label, component in zip(labels(fluid), fluid.components, strict=True)
            if (written := write_component(component, (*key, "component", label)))
        )
    modeled = binding.modeled(fluid.components)
    preset = next((name for name, make in PRESETS.items() if make(modeled) == fluid.model), None)
    entries["model"] = preset or Section(
        values.write_object(fluid.model, (*key, "model"), MODELS, MODEL_PARTS)
    )
    return entries


def read_fluid(given: Any, key: Key, main: Fluid | None = None) -> Fluid:
    entries = table(given, key)
    is_own = main is None or "component" in entries or "components" in entries
    needed = ["components", "model"] if is_own else ["model"]
    check_keys(entries, key, ["components", "component", "model"], needed)
    components = main.components if main and not is_own else _components(entries, key)
    model = entries["model"]
    if isinstance(model, dict):
        model = values.read_object(model, (*key, "model"), MODELS, MODEL_PARTS)
    with at(key):
        return Fluid(components, model)


def _components(entries: dict[str, Any], key: Key) -> tuple[Component, ...]:
    names, listed = entries["components"], (*key, "components")
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise fault(listed, f'{names!r} is not a list of names, like ["methane", "propane"].')
    check_count(len(names), MOST_COMPONENTS, listed)
    described = table(entries.get("component", {}), (*key, "component"))
    for name in described:
        if name not in names:
            raise fault(
                (*key, "component", name), f"It is not in components. {suggest(name, names)}"
            )
    return tuple(
        read_component(name, described[name], (*key, "component", name))
        if name in described
        else read_component(name, {}, listed)
        for name in names
    )

"""Which symbol a unit gets, and what the layout may do with it."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from ....units import Unit
from ...graph import Node
from . import symbols, towers
from .symbols import Service, Symbol


class Kind(NamedTuple):
    draw: Callable[[Service], Symbol]
    free: Literal["inlets", "outlets", "sides", "all", None] = "inlets"
    """The streams that may trade nozzles."""
    is_minor: bool = False
    """Whether it may face left, on the way back of a recycle."""
    inlets: int | None = None
    outlets: tuple[int, ...] | None = None
    """The numbers of streams that the symbol can take, unless it can take any."""


def _minor(draw: Callable[[Service], Symbol]) -> Kind:
    return Kind(draw, None, is_minor=True, inlets=1, outlets=(1,))


_BOX = Kind(symbols.box, "all")
_KINDS = {
    "Mixer": Kind(symbols.mixer, outlets=(1,)),
    "Splitter": Kind(symbols.splitter, "outlets", inlets=1),
    "Makeup": Kind(symbols.makeup, None, is_minor=True, inlets=2, outlets=(1, 2)),
    "Valve": _minor(symbols.valve),
    "Pump": _minor(symbols.pump),
    "Compressor": _minor(symbols.compressor),
    "Expander": _minor(symbols.expander),
    "Heater": _minor(symbols.heater),
    "HeatExchanger": Kind(symbols.exchanger, "sides", inlets=2, outlets=(2,)),
    "Flash": Kind(symbols.drum, outlets=(2,)),
    "ThreePhaseSeparator": Kind(symbols.settler, outlets=(3,)),
    "Decanter": Kind(symbols.settler, outlets=(2,)),
    "ComponentSplitter": Kind(symbols.component_splitter, outlets=(2,)),
    "SolidsSeparator": Kind(symbols.solids_separator, outlets=(2,)),
    "GibbsReactor": Kind(symbols.packed_reactor),
    "EquilibriumReactor": Kind(symbols.packed_reactor),
    "ConversionReactor": Kind(symbols.packed_reactor),
    "CSTR": Kind(symbols.stirred_tank),
    "PFR": Kind(symbols.tubular_reactor),
    "Column": Kind(towers.column, None),
    "ShortcutColumn": Kind(towers.column, None),
    "Extractor": Kind(towers.extractor, None),
}
_TOWERS = (towers.column, towers.extractor)


def kind_of(unit: Unit, node: Node) -> Kind:
    """That of the nearest ancestor that has a symbol; or a box, if its streams would not fit."""
    names = (ancestor.__name__ for ancestor in type(unit).__mro__)
    kind = next((_KINDS[name] for name in names if name in _KINDS), _BOX)
    inlets, outlets = len(node.inlets), len(node.outlets)
    fits = kind.inlets in (None, inlets) and outlets in (kind.outlets or [outlets])
    return kind if fits and (outlets > 1 or kind.draw not in _TOWERS) else _BOX


def from_the_top(kind: Kind, unit: Unit, node: Node) -> tuple[list[str], list[str]]:
    """The inlets and the outlets, in the order of their nozzles."""
    inlets, outlets = list(node.inlets), list(node.outlets)
    if kind.draw in _TOWERS:
        outlets.append(outlets.pop(1))
        if len(stages := getattr(unit, "feed_stages", None) or ()) == len(inlets):
            inlets.sort(key=dict(zip(inlets, stages, strict=True)).__getitem__)
    elif kind.free == "sides" or kind.draw is symbols.makeup:
        inlets.reverse()
    return inlets, outlets

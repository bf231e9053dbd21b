"""A feed, kept as the user specified it so that one part can be changed later."""

from collections.abc import Mapping
from typing import Any

from ..thermo import inputs, quantities
from ..thermo.constants import ATMOSPHERE, T_REFERENCE
from ..thermo.errors import InputError, suggest
from ..thermo.fluid import Fluid
from ..thermo.quantities import FRACTION, MASS_FLOW, Dimension, to_si
from ..units import Stream
from .paths import STREAM_VALUES, Path, stream_value, with_share

AMBIENT = {"T": T_REFERENCE, "P": ATMOSPHERE}
CONDITIONS = ("T", "P", "H", "S", "vapor_fraction")
_FRACTIONS = ("composition", "mass_composition")
_BY_COMPONENT = ("flows", *_FRACTIONS)
AMOUNTS = ("flow", *_BY_COMPONENT)
INPUTS = (*CONDITIONS, "mass_flow", *AMOUNTS)


class Feed:
    """`given` holds the keywords of `Stream`. Immutable."""

    def __init__(self, fluid: Fluid, given: dict[str, Any]) -> None:
        keywords = CONDITIONS + AMOUNTS
        for name in given.keys() - set(keywords):
            raise InputError(f"A stream has no input {name!r}. {suggest(name, keywords)}")
        self.stream = Stream(fluid, **given)
        # Lists of our own, which the user's later changes cannot reach.
        self._given: dict[str, Any] = {
            name: list(map(plain_quantity, inputs.by_component(value, fluid.components, name)))
            if name in _BY_COMPONENT
            else plain_quantity(value)
            for name, value in given.items()
            if value is not None
        }

    @property
    def given(self) -> Mapping[str, Any]:
        """Each is text or an SI float, or a list with one of those for each component."""
        return self._given

    def of(self, fluid: Fluid) -> "Feed":
        """The same feed, by another model of the same components."""
        return Feed(fluid, self._given)

    def read(self, path: Path) -> tuple[Any, Dimension]:
        self._check_input(path.attribute, path.key)
        return stream_value(self.stream, path)

    def replaced(self, name: str, key: str | None, value: Any) -> "Feed":
        """A copy with one input changed; with `key`, that of one component."""
        given, stream = dict(self._given), self.stream
        self._check_input(name, key)
        if name in CONDITIONS:
            return Feed(stream.fluid, given | {name: value})

        conditions = {other: given.pop(other) for other in CONDITIONS if other in given}
        if name == "flows":
            if key is not None:
                flows = list(given.get("flows", stream.flows.tolist()))
                flows[stream.fluid.index(key)] = value
            return Feed(stream.fluid, conditions | {"flows": value if key is None else flows})

        if "flows" in given:
            given = {"flow": stream.flow, "composition": stream.composition}
        if name in _FRACTIONS:
            if key is not None:
                present = given.get(name, getattr(stream, name))
                shares = inputs.fractions(present, stream.fluid.components, name).tolist()
                value = with_share(shares, stream.fluid.index(key), to_si(value, FRACTION, name))
            return Feed(stream.fluid, conditions | {"flow": given["flow"], name: value})
        if name == "mass_flow":
            value = f"{to_si(value, MASS_FLOW, name)!r} kg/s"
        return Feed(stream.fluid, conditions | given | {"flow": value})

    def _check_input(self, name: str, key: str | None) -> None:
        if name not in INPUTS or (key is not None and name not in _BY_COMPONENT):
            raise InputError(f"A feed has no such input. {suggest(name, INPUTS)}")
        if name in CONDITIONS and name not in self._given:
            pair = " and ".join(other for other in self._given if other in CONDITIONS)
            raise InputError(f"The feed is specified by {pair}. Set one of those instead.")

    def _meaning(self) -> tuple[Fluid, dict[str, Any]]:
        given = self._given.items()
        return self.stream.fluid, {k: _in_si(value, STREAM_VALUES[k][1]) for k, value in given}

    def __eq__(self, other: object) -> bool:
        """Whether the same things are specified, in whatever units."""
        return isinstance(other, Feed) and self._meaning() == other._meaning()


def plain_quantity(value: Any) -> float | str:
    """A number as a float, and a pint quantity as text that means exactly the same."""
    if hasattr(value, "magnitude"):
        return f"{float(value.magnitude)!r} {quantities.unit_name(value)}".strip()
    return str(value) if isinstance(value, str) else float(value)


def _in_si(value: Any, dimension: Dimension) -> Any:
    """A flow by mass stays apart from one by moles, as it follows a change of composition."""
    if isinstance(value, list):
        return [_in_si(part, dimension) for part in value]
    if quantities.has_dimension(value, MASS_FLOW):
        return to_si(value, MASS_FLOW, "flow"), MASS_FLOW
    return to_si(value, dimension, dimension.name) if isinstance(value, str) else value

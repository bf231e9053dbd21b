"""The component: everything that is known about one pure substance or petroleum fraction."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, Literal, Self

from ..constants import T_REFERENCE
from ..errors import InputError
from ..quantities import Quantity
from . import names, nasa
from .correlations import Correlation
from .databank import databank_record
from .elements import entropy_of_elements
from .fallback import fallback_record
from .formulas import elements_of
from .heat_capacity import HeatCapacity
from .petroleum import petroleum_record
from .record import Record
from .user_values import MEANINGS, USER, add_user_values

DEFAULTED = "zero by default"
"""The source of an Hf or S0 that a component outside the databank was not given."""


@dataclass(frozen=True, init=False, repr=False)
class Component:
    """A compound by name, CAS number, formula or shorthand, with any of its values overridden.

    Values are SI on a mole basis, and None where unknown. Two components are equal when their
    names and values are, however they were asked for.
    """

    name: str
    query: str = field(compare=False)
    """The text that the user typed."""
    notes: tuple[str, ...] = field(compare=False)
    """Sentences on estimates and doubtful values, for the audit."""
    _sources: tuple[tuple[str, str], ...] = field(compare=False)
    _maker: str = field(compare=False)
    """The call that made it, such as "Component.custom"."""

    phase: Literal["fluid", "solid", "liquid"] = "fluid"
    """Other than "fluid" for a pure condensed species, which no model describes.

    That is its state at 298.15 K. The one component covers all its transitions and its melt.
    """
    cas: str | None = None
    formula: str | None = None
    molar_mass: float | None = None
    Tc: float | None = None
    Pc: float | None = None
    Vc: float | None = None
    omega: float | None = None
    Tb: float | None = None
    Tm: float | None = None
    Hf: float | None = None
    """Of the ideal gas, or of the condensed species, at 298.15 K."""
    S0: float | None = None
    """The absolute entropy of the same, at 1 bar."""
    dipole_moment: float | None = None
    solubility_parameter: float | None = None
    specific_gravity: float | None = None
    """Only a petroleum pseudo-component has one."""
    density: float | None = None
    """Of a condensed species, kg/m³."""

    cp: HeatCapacity | None = None
    psat: Correlation | None = None
    hvap: Correlation | None = None
    liquid_density: Correlation | None = None
    liquid_viscosity: Correlation | None = None
    vapor_viscosity: Correlation | None = None
    liquid_conductivity: Correlation | None = None
    vapor_conductivity: Correlation | None = None
    surface_tension: Correlation | None = None

    def __init__(self, name: str, **overrides: Any) -> None:
        record = _look_up(_checked_name(name))
        if overrides.get("phase") not in (None, record.values.get("phase", "fluid")):
            raise InputError(
                f"The phase of {record.name} cannot be changed, because its data hold for that "
                'phase only. Name the other, as in "H2O(l)", or define it with Component.custom.'
            )
        add_user_values(record, overrides)
        self._fill(record, name, "Component")

    @classmethod
    def custom(cls, name: str, **values: Any) -> Self:
        """A component with the given values and no others. Hf and S0 default to zero.

        With a formula, `Gf` may stand in for S0, and the molar mass follows if it is not given.
        """
        record = Record(_checked_name(name))
        add_user_values(record, values)
        return cls._outside_databank(record, "Component.custom")

    @classmethod
    def pseudo(
        cls,
        name: str,
        *,
        specific_gravity: float,
        Tb: "Quantity | None" = None,
        molar_mass: "Quantity | None" = None,
    ) -> Self:
        """A petroleum fraction, from its gravity at 60 °F and its Tb, molar mass or both."""
        given = Record(_checked_name(name))
        add_user_values(given, {"Tb": Tb, "molar_mass": molar_mass})
        return cls._outside_databank(petroleum_record(given, specific_gravity), "Component.pseudo")

    @property
    def elements(self) -> Mapping[str, float] | None:
        """The atoms of each element in the formula, if there is a formula."""
        return elements_of(self.formula) if self.formula else None

    @property
    def Gf(self) -> float | None:
        """The Gibbs energy of formation at 298.15 K and 1 bar, from Hf, S0 and the formula."""
        reference = entropy_of_elements(self.formula)
        if self.Hf is None or self.S0 is None or reference is None:
            return None
        return self.Hf - T_REFERENCE * (self.S0 - reference)

    @property
    def sources(self) -> Mapping[str, str]:
        """Where each value came from, by the name of its attribute."""
        return MappingProxyType(dict(self._sources))

    def require(self, attribute: str, purpose: str) -> Any:
        """The value of `attribute`, or an error which says that `purpose` needs it."""
        value = getattr(self, attribute)
        if value is not None:
            return value
        if self.specific_gravity is not None:
            remedy = f"Define it with Component.custom({self.name!r}, ..., {attribute}=...)"
        else:
            remedy = f"Give it, as in {self._maker}({self.query!r}, {attribute}=...)"
        raise InputError(
            f"Component {self.name!r} has no {MEANINGS.get(attribute, 'value')} ({attribute}), "
            f"which {purpose} needs. {remedy}."
        )

    def __hash__(self) -> int:
        return hash((self.name, self.Tc, self.Pc, self.omega))

    def __repr__(self) -> str:
        given = [(key, getattr(self, key)) for key, source in self._sources if source == USER]
        shown = [f"{key}={'...' if callable(value) else repr(value)}" for key, value in given]
        arguments = [repr(self.name), *shown[:3], *(["..."] if shown[3:] else [])]
        return f"{self._maker}({', '.join(arguments)})"

    @classmethod
    def _outside_databank(cls, record: Record, maker: str) -> Self:
        unset = [attribute for attribute in ("Hf", "S0") if attribute not in record.values]
        record.add(DEFAULTED, **dict.fromkeys(unset, 0.0))
        component = cls.__new__(cls)
        component._fill(record, record.name, maker)
        return component

    def _fill(self, record: Record, query: str, maker: str) -> None:
        vars(self).update(
            record.values,
            name=record.name,
            query=query,
            notes=tuple(record.notes),
            _sources=tuple(record.sources.items()),
            _maker=maker,
        )


def _look_up(text: str) -> Record:
    """Among the fluids, then among NASA's species, and last in the `chemicals` package."""
    stem, phase = nasa.split_phase(text)
    if phase is None and (cas := names.resolve(text)):
        return databank_record(cas)
    # "C2(g)" is NASA's molecule, but "H2O(g)" is the fluid.
    if phase == "gas" and text not in nasa.species() and (cas := names.resolve(stem)):
        return databank_record(cas)
    if name := nasa.resolve(text):
        return nasa.nasa_record(name)
    if phase and names.candidates(stem):
        raise InputError(
            f"The databank has no pure {phase} {stem}. Write {stem!r} for the fluid, which can "
            f"condense to a liquid, or define it with Component.custom(..., phase={phase!r})."
        )
    return fallback_record(text)


def _checked_name(name: object) -> str:
    if not isinstance(name, str) or not name.strip():
        raise InputError(f'A component needs a name in text, such as "methane", not {name!r}.')
    return name

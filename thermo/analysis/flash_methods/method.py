"""A classic flash method: a choice of parts, by name."""

from collections.abc import Collection
from dataclasses import dataclass, fields
from typing import Any

from ... import inputs
from ...errors import InputError, suggest
from ...quantities import FRACTION, PRESSURE, to_si
from .identification import IDENTIFICATIONS
from .starting import CONVERGENCE_PRESSURES, STARTING_K
from .updates import UPDATES
from .vapor_fraction import EQUATIONS, NEWTON_STARTS, ROOT_FINDERS

_CHOICES: dict[str, Collection[str]] = {
    "starting_K": STARTING_K,
    "vapor_fraction": EQUATIONS,
    "root_finder": ROOT_FINDERS,
    "newton_start": NEWTON_STARTS,
    "update": UPDATES,
    "half_start": ("auto", "never", "always", "after_trivial"),
    "identification": IDENTIFICATIONS,
}


@dataclass(frozen=True, kw_only=True, repr=False)
class FlashMethod:
    """A successive-substitution flash for `compare_flash_methods`. Any parts go together."""

    starting_K: str = "wilson"
    """Or "whitson_torp", "standing", "varotsis" or "raoult"."""
    vapor_fraction: str = "leibovici_neoschil"
    """Or "rachford_rice" or "negative_flash"."""
    root_finder: str = "newton_then_illinois"
    """Or "halving", "newton", "illinois" or "exact"."""
    newton_start: str = "midpoint"
    """Or "ahmed"."""
    update: str = "substitution"
    """Or "mehra_1", "mehra_2", "mehra_3", "risnes", "gdem", "guarded_gdem" or "hybrid"."""
    half_start: str = "auto"
    """When the first iteration takes V = 0.5: "never", "always", or in a restart "after_trivial".

    By default the hybrid restarts, and the other updates never do.
    """
    identification: str = "negative_flash"
    """Or "saturation_pressure"."""
    cycle: int = 7
    """Iterations from one leap of GDEM or the hybrid to the next."""
    risnes_threshold: float = 1e-3
    """The error below which Risnes's acceleration may begin."""
    convergence_pressure: Any = "oil"
    """For Whitson-Torp and Varotsis: a pressure, or the estimate for an "oil" or "condensate"."""
    whitson_torp_exponent: float = 0.6

    def __post_init__(self) -> None:
        for option, choices in _CHOICES.items():
            _check_choice(option, getattr(self, option), choices)
        vars(self).update(
            cycle=inputs.count(self.cycle, "cycle"),
            risnes_threshold=_number_above(1e-5, self.risnes_threshold, "risnes_threshold"),
            whitson_torp_exponent=_number_above(
                0, self.whitson_torp_exponent, "whitson_torp_exponent"
            ),
            convergence_pressure=_pressure_or_name(self.convergence_pressure),
        )
        if self.cycle < 3:
            raise InputError(f"cycle = {self.cycle}, but a leap needs three steps. Give 3 or more.")

    def _changes(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        return {
            f.name: value for f in fields(self) if (value := getattr(self, f.name)) != f.default
        }

    def _label(self) -> str:
        parts = ("starting_K", "vapor_fraction", "root_finder", "newton_start", "update")
        words = [v if key in parts else f"{key}={v}" for key, v in self._changes().items()]
        return ", ".join(words) or self.update

    def __repr__(self) -> str:
        return f"FlashMethod({', '.join(f'{key}={v!r}' for key, v in self._changes().items())})"


def _check_choice(option: str, value: object, choices: Collection[str]) -> None:
    if isinstance(value, str) and value in choices:
        return
    homes = [other for other, names in _CHOICES.items() if str(value) in names]
    advice = f"Give it as {homes[0]}={value!r}." if homes else suggest(value, choices)
    raise InputError(f"FlashMethod has no {option} {value!r}. {advice}")


def _number_above(least: float, value: float, option: str) -> float:
    number = to_si(value, FRACTION, option)
    if number <= least:
        raise InputError(f"{option} = {value!r} is too small. Give a number above {least:g}.")
    return number


def _pressure_or_name(value: Any) -> float | str:
    if isinstance(value, str) and value.isalpha():
        _check_choice("convergence_pressure", value, CONVERGENCE_PRESSURES)
        return value
    return to_si(value, PRESSURE, "convergence_pressure")

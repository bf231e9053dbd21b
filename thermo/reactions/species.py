"""A species with the user's own data."""

import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

from ..components import Component
from ..components.formulas import count_atoms
from ..constants import T_REFERENCE
from ..errors import InputError, suggest
from ..frozen import FrozenDict
from ..quantities import FRACTION, MOLAR_ENERGY, Quantity, to_si

_PHASES = ("gas", "solid", "liquid")
_DIFFERENCE = 1e-5
"""The relative step in T with which the entropy is found from a function mu0."""


@dataclass(frozen=True)
class Species:
    """A gas, or a pure solid or liquid, with either `mu0` or all of `Hf`, `Gf` and `cp`.

    elements: the atoms of each element, such as {"C": 1, "O": 2}. By default the name is read as
        a formula.
    mu0: the standard chemical potential in J/mol, at the T of the problem or as a function of T.
    Hf, Gf: the enthalpy and the Gibbs energy of formation at 298.15 K, J/mol.
    cp: [c0, c1, ...] for Cp = c0 + c1 T + ... in J/(mol K); or coefficients by power of T, as in
        {0: 104.5, 1: 0.0219, -2: -2.59e6}.
    component: what a real-fluid model takes the gas for. By default, the databank's of this name.
    """

    name: str
    _: KW_ONLY
    elements: Mapping[str, float] = FrozenDict({})
    phase: Literal["gas", "solid", "liquid"] = "gas"
    mu0: "Quantity | Callable[[float], float] | None" = None
    Hf: Any = None
    Gf: Any = None
    cp: Any = None
    component: Component | str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError(f'A species needs a name in text, such as "CO", not {self.name!r}.')
        what, values = f"Species {self.name!r}", vars(self)
        if not isinstance(self.phase, str) or self.phase not in _PHASES:
            raise InputError(f"{what} has phase = {self.phase!r}. {suggest(self.phase, _PHASES)}")
        given = [name for name in ("mu0", "Hf", "Gf", "cp") if values[name] is not None]
        if given not in (["mu0"], ["Hf", "Gf", "cp"]):
            raise InputError(
                f"{what} has {' and '.join(given) or 'no data'}. Give either mu0, or all of Hf, Gf "
                f"and cp. For the databank's data, list the name {self.name!r} by itself."
            )
        values["elements"] = _checked_elements(self.elements or count_atoms(self.name), what)
        for name in given:
            if name == "cp":
                values[name] = _checked_cp(self.cp, what)
            elif name != "mu0" or not callable(self.mu0):
                values[name] = to_si(values[name], MOLAR_ENERGY, f"{what} {name}")

    def _potential(self, T: float) -> float:
        """μ°. From formation values, the elements have no entropy at 298.15 K."""
        if callable(self.mu0):
            return to_si(self.mu0(T), MOLAR_ENERGY, f"Species {self.name!r} mu0 at {T:.6g} K")
        if isinstance(self.mu0, float):
            return self.mu0
        S = (self.Hf - self.Gf) / T_REFERENCE + self._integral(T, -1)
        return float(self._enthalpy(T) - T * S)

    def _enthalpy(self, T: float) -> float:
        if self.mu0 is None:
            return float(self.Hf + self._integral(T, 0))
        if not callable(self.mu0):
            raise InputError(
                f"Species {self.name!r} has mu0 at one temperature, which gives no enthalpy. "
                "Give mu0 as a function of T, or give Hf, Gf and cp."
            )
        cooler, warmer = (self._potential(T * (1 + sign * _DIFFERENCE)) for sign in (-1, 1))
        return self._potential(T) - (warmer - cooler) / (2 * _DIFFERENCE)

    def _integral(self, T: float, power: int) -> float:
        """Of Cp T^power, from 298.15 K."""
        terms = [(c, p + power + 1) for p, c in self.cp.items()]
        ln_ratio = math.log(T / T_REFERENCE)
        return float(sum(c * ((T**p - T_REFERENCE**p) / p if p else ln_ratio) for c, p in terms))

    def __hash__(self) -> int:
        return hash((self.name, None if callable(self.mu0) else self.mu0))


def _checked_elements(elements: Any, what: str) -> FrozenDict[str, float]:
    is_fit = isinstance(elements, Mapping) and all(
        isinstance(symbol, str) and isinstance(count, numbers.Real) and 0 <= float(count) < math.inf
        for symbol, count in elements.items()
    )
    if not (is_fit and any(elements.values())):
        raise InputError(
            f'{what} needs its atoms, none of them negative, as in elements={{"C": 1, "O": 2}}.'
        )
    return FrozenDict({symbol: count for symbol, count in elements.items() if count}, "element")


def _checked_cp(cp: Any, what: str) -> FrozenDict[float, float]:
    is_list = isinstance(cp, Iterable) and not isinstance(cp, str)
    terms = cp.items() if isinstance(cp, Mapping) else enumerate(cp if is_list else [cp])
    what = f"{what} cp term"
    return FrozenDict({to_si(p, FRACTION, what): to_si(c, FRACTION, what) for p, c in terms})

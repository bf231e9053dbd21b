"""A reactor that takes its reactions as far as it is told."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..thermo.compiled import Matrix, Vector
from ..thermo.errors import InputError
from ..thermo.fluid import Fluid
from ..thermo.quantities import FRACTION, to_si
from .base import Report, Solution
from .conditions import concluded
from .reactor import ReactionListReactor
from .stream import Stream, mix

_USED_UP = 1e-11
"""What is left of a reactant, or lacking, is rounding if it is this small a part of its flow."""


@dataclass(frozen=True, kw_only=True)
class ConversionReactor(ReactionListReactor):
    """A `reaction` with its `conversion`, or `reactions` with their `conversions`.

    A conversion is the fraction of the `key` reactant that reacts: by default the first one
    written, and a list if there are several reactions. It refers to the feed or, with
    `series=True`, to what the reactions before it leave. Otherwise specified like `Flash`.
    Reports duty, T, P and vapor_fraction.
    """

    conversion: Any = None
    conversions: Any = None
    key: Any = None
    series: bool = False

    def check(self) -> None:
        super().check()
        self._choose("conversion", "conversions")
        self._require_among("series", True, False)
        self._read_each("conversion", _checked_conversion)
        self._read_each("conversions", _checked_conversion)
        self._read_each("key", lambda name, _: name)

    def _check_fluid(self, fluid: Fluid) -> None:
        self._keys(fluid)

    def solve(self, inlets: Sequence[Stream], start: Report | None = None) -> Solution:
        feed = mix(self._checked(inlets))
        keys, coefficients = self._keys(feed.fluid), self._scheme(feed.fluid).coefficients
        places = list(range(len(keys)))
        # A row for each reaction: how the flows change with each mole of its key that is there.
        shares = [-self._conversions[j] / coefficients[j, keys[j]] for j in places]
        changes = coefficients * np.array(shares)[:, None]

        faults: list[str] = []
        flows = feed.flows
        for group in [[j] for j in places] if self.series else [places]:
            wanted = changes[group] * flows[keys[group], None]
            flows = self._supplied(flows, wanted, group, feed.fluid, faults)
        outlet, report = self._reacted(feed, flows, start, faults)
        if not self.series and (late := keys[(feed.flows[keys] == 0) & (flows[keys] > 0)]).size:
            note = (
                f"The feed has no {feed.fluid.names[late[0]]}, and what is formed of it does not "
                "react, because conversions refer to the feed. Give series=True if it should."
            )
            report = Report(notes=[*report.notes, note], memory=report.memory, **report)
        return concluded(([outlet], report), faults)

    @property
    def _conversions(self) -> tuple[float, ...]:
        return self._each("conversions" if self.conversion is None else "conversion")

    def _keys(self, fluid: Fluid) -> np.ndarray:
        scheme, keys = self._scheme(fluid), []
        for j, name in enumerate(self._each("key")):
            keys.append(scheme.first_reactants[j] if name is None else fluid.index(name))
            if scheme.coefficients[j, keys[j]] >= 0:
                raise InputError(
                    f"The key {name!r} is not used up by {self._texts[j]!r}. Name a reactant."
                )
        return np.array(keys)

    def _supplied(
        self, flows: Vector, changes: Matrix, group: list[int], fluid: Fluid, faults: list[str]
    ) -> Vector:
        """The flows after these reactions, cut back if they would use more than there is."""
        used = np.maximum(-changes, 0.0)
        demand, left = used.sum(axis=0), flows + changes.sum(axis=0)
        if (short := np.flatnonzero(left < -_USED_UP * demand)).size:
            i, keys = short[0], self._keys(fluid)
            culprits = " and ".join(
                f"{self._conversions[j]:g} of {fluid.names[keys[j]]} by {self._texts[j]!r}"
                for j, amount in zip(group, used[:, i], strict=True)
                if amount
            )
            faults.append(
                f"A conversion of {culprits} needs {demand[i]:.6g} mol/s of {fluid.names[i]}, but "
                f"there is only {demand[i] + left[i]:.6g} mol/s. Lower the conversion, feed more, "
                "or make that reactant the key."
            )
            supplied = np.divide(flows, demand, out=np.ones(len(flows)), where=demand > flows)
            left = flows + np.where(used > 0, supplied, 1.0).min(axis=1) @ changes
        return np.where(left > _USED_UP * demand, left, 0.0)


def _checked_conversion(value: Any, _: int) -> float:
    conversion = to_si(value, FRACTION, "ConversionReactor conversion")
    if not 0 <= conversion <= 1:
        raise InputError(
            f'A conversion of {value!r} is impossible. Give 0 to 1, or a percentage like "95 %".'
        )
    return conversion

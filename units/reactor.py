"""What reactors share: their thermal specifications, and their list of reactions."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..thermo.compiled import Matrix, Vector
from ..thermo.components import Component
from ..thermo.errors import InputError
from ..thermo.fluid import Fluid
from ..thermo.reactions.reaction import Reaction, atom_matrix
from .base import Report
from .conditions import Conditioner
from .stream import Stream


@dataclass(frozen=True, kw_only=True)
class Reactor(Conditioner):
    """Mixes its inlets into one outlet. Specified like `Flash`, and so adiabatic by default."""

    outlet_names = ("outlet",)
    reacts = True

    def _reacted(
        self, feed: Stream, flows: Vector, start: Report | None, faults: list[str]
    ) -> tuple[Stream, Report]:
        """The outlet that has these flows, and its duty, T, P and vapor_fraction."""
        return self._conditioned(with_flows(feed, flows), start, faults)


def with_flows(feed: Stream, flows: Vector, heat: float = 0.0) -> Stream:
    """What the feed becomes if it reacts to these flows and takes up `heat`. It is not flashed."""
    if not feed.flow:
        return feed
    H = (feed.enthalpy_flow + heat) / float(flows.sum())
    return Stream._of(feed.fluid, flows, feed.P, H, None, feed._hint)


class Scheme(NamedTuple):
    """Reactions among a fluid's components. Its matrices have a column for each component."""

    reactions: tuple[Reaction, ...]
    coefficients: Matrix
    reactants: Matrix
    """The coefficients on the left, as they are written."""
    first_reactants: tuple[int, ...]
    """For each reaction, the first component written that it uses up."""
    atoms: Matrix
    """A row for each component."""


@functools.lru_cache(maxsize=256)
def _scheme(texts: tuple[str, ...], components: tuple[Component, ...]) -> Scheme:
    reactions = tuple(map(Reaction, texts))
    coefficients = np.array([reaction.coefficients(components) for reaction in reactions])
    reactants, first = np.zeros_like(coefficients), []
    for j, reaction in enumerate(reactions):
        left, _ = reaction.sides(components)
        reactants[j, list(left)] = list(left.values())
        first.append(next(i for i in left if coefficients[j, i] < 0))
    return Scheme(reactions, coefficients, reactants, tuple(first), atom_matrix(components)[1])


@dataclass(frozen=True, kw_only=True)
class ReactionListReactor(Reactor):
    """A reactor with one `reaction` or a list of `reactions`, kept as text."""

    reaction: Any = None
    reactions: Any = None

    def check(self) -> None:
        super().check()
        self._choose("reaction", "reactions")
        name = "reactions" if self.reaction is None else "reaction"
        given = getattr(self, name)
        if _is_list(given) and len(given):
            vars(self)[name] = tuple(map(_checked_text, given))
        else:
            vars(self)[name] = _checked_text(given)

    def _check_fluid(self, fluid: Fluid) -> None:
        self._scheme(fluid)

    @property
    def _texts(self) -> tuple[str, ...]:
        given = self.reaction or self.reactions
        return given if isinstance(given, tuple) else (given,)

    def _scheme(self, fluid: Fluid) -> Scheme:
        return _scheme(self._texts, fluid.components)

    def _read_each(self, name: str, read: Callable[[Any, int], Any]) -> None:
        """Replace each value of a specification that has one a reaction by `read(value, place)`."""
        given = getattr(self, name)
        if given is None:
            return
        values = given if _is_list(given) else [given]
        if len(values) != len(self._texts):
            raise InputError(
                f"{self._kind} {name} = {given!r} does not fit the {len(self._texts)} reactions. "
                "Give a list with a value for each."
            )
        found = tuple(read(value, j) for j, value in enumerate(values))
        vars(self)[name] = found if _is_list(given) else found[0]

    def _each(self, name: str) -> tuple[Any, ...]:
        """A specification's value for each reaction."""
        given = getattr(self, name)
        return given if isinstance(given, tuple) else (given,) * len(self._texts)


def _checked_text(reaction: Any) -> str:
    return (reaction if isinstance(reaction, Reaction) else Reaction(reaction)).text


def _is_list(value: Any) -> bool:
    is_array = getattr(getattr(value, "magnitude", value), "ndim", 0) == 1
    return isinstance(value, list | tuple) or is_array

"""What UNIFAC and the databank say about a pair that has no parameters of its own."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...compiled import Vector
from ...components import Component
from ...components.databank import table
from ...constants import T_REFERENCE
from ...errors import InputError
from .binary import Binary
from .unifac import TABLES, UNIFAC

Pair = tuple[Component, Component]

_MOST_GAS = 1.1
"""ln(x1/x2) in a liquid that is three quarters gas."""
_INSOLUBLE = 4.0
"""|ln(x1/x2)| in a liquid that is 98 % pure."""
_DISAGREEMENT = 3.5
"""In ln(x1/x2). Where the liquid-liquid table is this far from the others, it is at fault."""


class Source(NamedTuple):
    """A model of a pair, for another to follow."""

    title: str
    block: Vector
    span: tuple[float, float] = (-math.inf, math.inf)
    """The range of ln(x1/x2) in which it can be believed."""

    def covers(self, logits: Vector) -> Any:
        return (self.span[0] <= logits) & (logits <= self.span[1])

    def split(self, T: float) -> Vector | None:
        """ln(x1/x2) in its two liquids, unless there is one or the gap lies outside its span."""
        split = Binary(self.block, T).split()
        is_believed = split is not None and split[0] < self.span[1] and split[1] > self.span[0]
        return split if is_believed else None


def unifac_sources(pair: Pair, names: tuple[str, ...]) -> Iterator[Source]:
    """Each of these tables that covers the pair."""
    for name in names:
        try:
            bound = UNIFAC(table=name).bind(pair)
        except InputError:
            continue
        first, second = (
            _MOST_GAS if name == "psrk" and _is_gas_group(one) else math.inf for one in pair
        )
        yield Source(TABLES[name].title, bound.block(np.arange(2)), (-second, first))


def _is_gas_group(component: Component) -> bool:
    """PSRK adds these, such as NH3. They were fitted to solubilities, and run wild when pure."""
    is_one_group = sum(table("unifac_psrk")[str(component.cas)].values()) == 1
    return is_one_group and component.cas not in table("unifac_original")


def best_unifac(pair: Pair) -> Source | None:
    return next(unifac_sources(pair, ("dortmund", "original", "psrk")), None)


def known_miscibility(pair: Pair) -> bool | None:
    """Whether the liquids mix in all proportions at 25 °C, where the databank says."""
    for one, other in (pair, pair[::-1]):
        listed: dict[str | None, bool] = table("miscibility").get(one.cas or "", {})
        if other.cas in listed:
            return listed[other.cas]
    return None


def should_split(pair: Pair) -> bool:
    """Whether the pair is known or predicted to form two liquids at 25 °C."""
    if (is_miscible := known_miscibility(pair)) is not None:
        return not is_miscible
    unifac = best_unifac(pair)
    return unifac is not None and unifac.split(T_REFERENCE) is not None


def with_expected_split(pair: Pair, judge: Source) -> tuple[Source, Vector | None]:
    """The model to follow, and the liquids at 25 °C.

    The databank, or else `judge`, says whether there are two. The liquid-liquid table has the best
    compositions, but predicts many splits that do not exist.
    """
    is_miscible, split = known_miscibility(pair), judge.split(T_REFERENCE)
    if is_miscible or (split is None and is_miscible is None):
        return judge, None
    for other in unifac_sources(pair, ("lle",) if split is not None else ("lle", "original")):
        found = other.split(T_REFERENCE)
        if found is not None and (split is None or np.abs(found - split).max() < _DISAGREEMENT):
            # Only solubilities matter for an insoluble pair, and that table was made for them.
            is_better = other.title == TABLES["lle"].title and np.abs(found).min() > _INSOLUBLE
            return other if is_better else judge, found
    return judge, split

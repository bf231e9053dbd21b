"""The parameters of a pair from the databank, or failing that estimated from UNIFAC."""

import functools
from typing import NamedTuple

from ...components.databank import table
from .estimates import fit_pair
from .forms import PairValues
from .sources import Pair, best_unifac, with_expected_split


class Row(NamedTuple):
    values: PairValues
    kind: str
    """One of fitted, adjusted, suspect, disputed, estimated and missing."""
    origin: str


def look_up(name: str, pair: Pair) -> Row:
    """The same numbers come out, reversed, if the pair is given the other way round."""
    first, second = (component.cas or "" for component in pair)
    if first > second:
        row = look_up(name, pair[::-1])
        return row._replace(values=row.values.reversed())
    if listed := table(name.lower()).get(f"{first} {second}"):
        *values, kind, origin = listed
        return Row(PairValues(*values), kind, origin)
    return _estimated(name, pair)


@functools.lru_cache(maxsize=20_000)
def _estimated(name: str, pair: Pair) -> Row:
    unifac = best_unifac(pair)
    if unifac is None:
        return Row(PairValues(0.0, 0.0, 0.0, 0.0, 0.3), "missing", "no data, so zero")
    source, split = with_expected_split(pair, unifac)
    origin = f"estimated from {source.title}" + ("" if split is None else "; partly miscible")
    return Row(fit_pair(name, pair, source, split), "estimated", origin)

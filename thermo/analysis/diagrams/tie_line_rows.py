"""The table and the areas of two-phase regions, for two components or three."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from ...compiled import Matrix, Vector
from ...equilibrium.tie_lines import compositions
from ..regions import Region, Regions
from ..subsystem import names_of, region_name


def tie_line_row(found: Regions, kind: str, region: int, T: float, P: float, x: Matrix) -> Any:
    """`x` holds the lighter phase, then the heavier. A point that ends regions is in region 0."""
    return {"kind": kind, "region": region, "T": T, "P": P} | {
        **fraction_columns("x", names_of(found.solver), x[1]),
        **fraction_columns("y", names_of(found.solver), x[0]),
    }


def fraction_columns(symbol: str, names: list[str], x: Vector) -> dict[str, float]:
    if len(names) == 2:
        return {symbol: x[0]}
    return {f"{symbol}[{name}]": value for name, value in zip(names, x, strict=True)}


def tie_line_rows(found: Regions) -> Iterator[Any]:
    for number, region in enumerate(found.regions, 1):
        for node, has_vapor, x in zip(*region, region.x, strict=True):
            kind = region_name(2, has_vapor) if node.gap else "critical point"
            yield tie_line_row(found, kind, number, node.T, node.P, x)
    for node, has_vapor in found.three_phases:
        for pair in ([0, 1], [0, 2]):
            x = compositions(node)[pair]
            yield tie_line_row(found, region_name(3, has_vapor), 0, node.T, node.P, x)


def stretches(region: Region) -> Iterator[tuple[bool, slice]]:
    """The parts with a vapor and those without. Each shares a tie line with the next."""
    first = 0
    for has_vapor, run in groupby(region.has_vapor):
        count = len(list(run))
        yield has_vapor, slice(first, first + count + 1)
        first += count

"""The phase behavior of two components: at given T or P, and at both."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..compiled import Matrix, Vector
from ..equilibrium import record as slot
from ..equilibrium.coexistence import LN_P, LN_T
from ..equilibrium.continuation import Node
from ..equilibrium.search import Specification
from ..equilibrium.solver import Solver, describe
from ..equilibrium.tie_lines import compositions
from ..errors import ConvergenceError, InputError
from .regions import Region, Regions
from .subsystem import boiling_point, flash_along, names_of

_COLDEST, _HOTTEST = 0.15, 1.1
"""Of the higher Tc."""
_SUBCOOLING, _OVERPRESSURE = 0.8, 1.5
"""How far beyond boiling two liquids are looked for and followed."""
_ACTIVITY_MODEL_P = 1e7
_DISTINCT_VOLATILITY = 1e-9


class BinaryAzeotrope(NamedTuple):
    T: float
    P: float
    x: Vector


def binary_feeds(count: int, faintest: float) -> Matrix:
    """`count` even steps, and ever smaller ones toward both pure components."""
    ends = np.geomspace(faintest, 0.5 / count, round(math.log(0.5 / count / faintest)) + 1)
    x = np.concatenate([ends[:-1], (np.arange(count) + 0.5) / count])
    return np.vstack([np.column_stack([x, 1 - x]), np.column_stack([1 - ends, ends])[-2::-1]])


def boiling_regions(solver: Solver, spec: Specification) -> Regions:
    """The regions with a vapor that are joined to the pure components' boiling points."""
    found, model = Regions(solver, [LN_T if spec.T else LN_P]), solver.model
    records = [boiling_point(solver, i, spec) for i in range(2)]
    if spec.P:
        found.lowest_T, found.highest_T = _COLDEST * model.Tc.max(), 1.5 * model.Tc.max()
    elif not model.is_equation_of_state:
        pressures = [record[slot.PRESSURE] for record in records if record is not None]
        found.highest_P = max(_ACTIVITY_MODEL_P, 2 * sum(pressures))
    for i, record in enumerate(records):
        if record is not None and record[slot.TEMPERATURE] > found.lowest_T:
            T, P = record[slot.TEMPERATURE], record[slot.PRESSURE]
            found.start_at_edge(slot.phase_rows(record, 2), T, P, absent=1 - i)
    found.walk(liquids=False)
    return found


def all_regions(solver: Solver, spec: Specification) -> Regions:
    """Those with a vapor, and those of two liquids as far as some way from boiling."""
    found, Tc = boiling_regions(solver, spec), solver.model.Tc
    if not found.regions and solver.model.is_equation_of_state:
        # A mixture can boil beyond the critical points of both its components.
        coldest = max(found.lowest_T, _SUBCOOLING * Tc.min())
        low, high = (1e6, found.highest_P) if spec.T else (coldest, _HOTTEST * Tc.max())
        _search(found, spec, np.geomspace(low, high, 300), 100)
    nodes = [node for region in found.regions for node in region.nodes]
    if not nodes:
        first, second = names_of(solver)
        raise InputError(
            f"There is nothing to draw at {describe(spec._replace(target=0))}: {first} and "
            f"{second} are both supercritical, and no mixture of them was found to boil. Give a "
            + (f"T below {Tc.max():.5g} K." if spec.T else "lower P.")
        )
    T, P = np.array([(node.T, node.P) for node in nodes]).T
    if spec.T:
        found.highest_P = min(found.highest_P, _OVERPRESSURE * P.max())
        _search(found, spec, np.geomspace(P.min(), found.highest_P, 40), 30)
    else:
        found.lowest_T = max(found.lowest_T, _SUBCOOLING * T.min())
        _search(found, spec, np.linspace(found.lowest_T, T.max(), 60), 30)
        if solver.model.is_equation_of_state and T.max() < Tc.max():
            _search(found, spec, np.linspace(T.max(), _HOTTEST * Tc.max(), 40), 30)
    return found


def _search(found: Regions, spec: Specification, values: Vector, feeds: int) -> None:
    found.walk()
    inner = values[1:-1, None]
    found.include(
        flash_along(found.solver, binary_feeds(feeds, 1e-3), spec.T or inner, spec.P or inner)
    )


def with_azeotropes(found: Regions, region: Region) -> tuple[Region, list[BinaryAzeotrope]]:
    """A region's homogeneous azeotropes, and the region with their tie lines added."""

    def ln_volatility(values: Vector) -> float:
        return float(values[:LN_T] @ [1, -1, -1, 1])

    solved = [node for node in region.nodes if node.gap]
    if not any(region.has_vapor) or all(
        abs(ln_volatility(node.variables)) < _DISTINCT_VOLATILITY for node in solved
    ):
        return region, []
    # Two azeotropes within one step have a turning point of the volatility between them.
    turned = found.refined(solved, lambda node: ln_volatility(node.tangent))
    nodes = found.refined(turned, lambda node: ln_volatility(node.variables))
    known = {id(node) for node in turned}
    azeotropes = [
        BinaryAzeotrope(n.T, n.P, compositions(n)[0]) for n in nodes if id(n) not in known
    ]
    first, last = region.nodes[0], region.nodes[-1]
    nodes = [first] * (not first.gap) + nodes + [last] * (not last.gap)
    labels = {id(node): flag for node, flag in zip(*region, strict=True)}
    has_vapor = [region.has_vapor[0]]
    for node in nodes[1:]:
        has_vapor.append(labels.get(id(node), has_vapor[-1]))
    return Region(nodes, has_vapor), azeotropes


def heterogeneous_azeotropes(found: Regions) -> list[BinaryAzeotrope]:
    """The three-phase points whose vapor lies between the liquids."""

    def is_between(node: Node) -> bool:
        vapor, *liquids = node.variables[0:LN_T:2] - node.variables[1:LN_T:2]
        return bool(min(liquids) < vapor < max(liquids))

    return [
        BinaryAzeotrope(node.T, node.P, compositions(node)[0])
        for node, has_vapor in found.three_phases
        if has_vapor and is_between(node)
    ]


def splits(solver: Solver, T: float, P: float) -> list[Matrix]:
    """The phase rows of every two-phase state at T and P."""
    flashes = flash_along(solver, binary_feeds(200, 1e-12), T, P)
    if not flashes.counts.all():
        raise ConvergenceError(
            f"A flash of {' and '.join(names_of(solver))} at {T:.6g} K and {P:.6g} Pa did not "
            "converge. Check that the model suits these conditions."
        )
    distinct: list[Any] = []
    for rows in flashes.rows[flashes.counts == 2, :2]:
        x = rows[:, slot.COMPOSITION]
        if not any(np.ptp(np.sign(other[:, slot.COMPOSITION] - x.mean())) for other in distinct):
            distinct.append(rows)
    return distinct

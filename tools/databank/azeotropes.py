"""Screens the pairs of NRTL, Wilson and UNIQUAC for an azeotrope, or its lack, that others deny.

A pair has an azeotrope at 1 atm if its relative volatility is above 1 at one pure component's
boiling point, and below 1 at the other's. The witnesses are Dortmund UNIFAC and the other tables.
"""

import math
import statistics
from typing import Any

import numpy as np
from activity import SOURCE, rounded

from tieline.thermo import Component
from tieline.thermo.components.databank import name_of, table
from tieline.thermo.constants import ATMOSPHERE
from tieline.thermo.models.activity import estimates
from tieline.thermo.models.activity.binary import Binary, fractions
from tieline.thermo.models.activity.forms import Form, PairValues
from tieline.thermo.models.activity.sources import Pair, Source, unifac_sources
from tieline.thermo.models.contract import VAPOR, evaluate_phase
from tieline.thermo.models.dimers import dimer_blocks

Row = list[Any]

CLEAR = 0.1
"""How far from zero the witnesses must put ln(volatility), for a row to be replaced."""
PURE = 20.0
"""ln(x1/x2) at infinite dilution."""


def screen(tables: dict[str, dict[str, Row]], plan: dict[str, Any]) -> None:
    """Replace or drop the rows that are clearly wrong, and mark those that are disputed."""
    zeotropic = [{Component(name).cas for name in names} for names in plan["zeotropic"]["pairs"]]
    for key in sorted({key for rows in tables.values() for key in rows}):
        first, second = key.split()
        if first in table("constants") and second in table("constants"):
            pair = (Component(name_of(first)), Component(name_of(second)))
            rows = {name: rows[key] for name, rows in tables.items() if key in rows}
            for name, row in _changes(pair, rows, {first, second} in zeotropic).items():
                if row:
                    tables[name][key] = row
                else:
                    del tables[name][key]


def _changes(pair: Pair, rows: dict[str, Row], is_zeotropic: bool) -> dict[str, Row | None]:
    dortmund, original = (
        [_ln_volatilities(source.block, pair) for source in unifac_sources(pair, (name,))]
        for name in ("dortmund", "original")
    )
    # A row that was estimated from UNIFAC is no second opinion.
    ends = {
        name: _ln_volatilities(_block(name, pair, row), pair)
        for name, row in rows.items()
        if row[5] != "estimated"
    }
    changes: dict[str, Row | None] = {}
    for name, own in ends.items():
        others = {other: ends[other] for other in ends if other != name}
        against = {other: end for other, end in others.items() if _differ(own, end)}
        if not (dortmund and _differ(own, dortmund[0])) or (others and not against):
            continue
        witnesses = [*dortmund, *others.values()]
        is_clear = (
            len(against) == len(others)
            and all(_differ(own, end) for end in original)
            and statistics.median(np.abs(end).min() for end in witnesses) > CLEAR
        )
        if is_clear or (is_zeotropic and _has_azeotrope(own)):
            sound = {other: end for other, end in against.items() if rows[other][5] == "fitted"}
            nearest = min(sound, key=lambda k: np.abs(sound[k] - dortmund[0]).sum(), default=None)
            changes[name] = _refitted(name, pair, nearest, rows[nearest]) if nearest else None
        elif rows[name][5] == "fitted":
            changes[name] = [*rows[name][:5], "disputed", rows[name][6]]
    return changes


def _refitted(name: str, pair: Pair, witness: str, row: Row) -> Row | None:
    """The row of another table in this model's form; None if the form cannot follow it."""
    source = _block(witness, pair, row)
    values = rounded(estimates.fit_pair(name, pair, Source(witness, source), None))
    own = _ln_volatilities(values.block(Form.of(name, pair)), pair)
    if _differ(own, _ln_volatilities(source, pair)):
        return None
    fault = "lacked the azeotrope" if _has_azeotrope(own) else "had a false azeotrope"
    return [*values, "fitted", f"{SOURCE}; refitted to its {witness} row, as this one {fault}"]


def _block(name: str, pair: Pair, row: Row) -> np.ndarray:
    return PairValues(*row[:5]).block(Form.of(name, pair))


def _ln_volatilities(block: np.ndarray, pair: Pair) -> np.ndarray:
    """ln(K1/K2) where each pure component boils."""
    found = []
    for component, logit in zip(pair, (PURE, -PURE), strict=True):
        T, x = component.Tb, fractions(np.array([logit]))[0]
        ln_K = Binary(block, T).ln_activities(np.array([logit]))[0] - np.log(x)
        for i, P in enumerate(one.psat(T) for one in pair):
            ln_K[i] += math.log(P) + _ln_phi(pair, T, P, np.eye(2)[i])[i]
        ln_K -= _ln_phi(pair, T, ATMOSPHERE, x)
        found.append(ln_K[0] - ln_K[1])
    return np.array(found)


def _ln_phi(pair: Pair, T: float, P: float, y: np.ndarray) -> np.ndarray:
    """In the presets' vapor."""
    vapor = dimer_blocks(pair)(np.arange(2))
    return evaluate_phase(vapor, T, P, y, VAPOR).ln_phi if len(vapor) else np.zeros(2)


def _has_azeotrope(ends: np.ndarray) -> bool:
    return bool(ends.prod() < 0)


def _differ(ends: np.ndarray, others: np.ndarray) -> bool:
    return _has_azeotrope(ends) != _has_azeotrope(others)

"""Puts together the pairs of NRTL, Wilson and UNIQUAC from ChemSep's rows and their audit."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from groups import read_csv
from packages import package_file
from scipy.optimize import least_squares

from tieline.thermo import Component
from tieline.thermo.components.databank import name_of, table
from tieline.thermo.constants import T_REFERENCE
from tieline.thermo.models.activity import estimates, sources
from tieline.thermo.models.activity.binary import Binary, fractions
from tieline.thermo.models.activity.forms import Form, PairValues
from tieline.thermo.models.activity.sources import Pair, Source

FOLDER = "Interaction Parameters/ChemSep"
SOURCE = "ChemSep, from the DECHEMA series"
WIDE_SPLIT, DISAGREEMENT = 4.0, 1.0
"""Both in ln(x1/x2)."""
R_IN_CALORIES = 1.9872
STATUSES = ["fits", "plausible", "fair", "wrong_cas", "unchecked", "suspect", "poor"]
"""Those of binary-audit.csv, the best first."""


class Candidate(NamedTuple):
    rank: int
    deviation: float
    values: PairValues


def miscibility_table(plan: dict[str, Any]) -> dict[str, dict[str, bool]]:
    listed: dict[str, dict[str, bool]] = defaultdict(dict)
    for section in ("miscible", "partly_miscible"):
        for name, others in plan[section].items():
            for other in others:
                listed[Component(name).cas][Component(other).cas] = section == "miscible"
    return listed


def pair_table(name: str, plan: dict[str, Any]) -> dict[str, list[Any]]:
    """The best row of each pair, keyed by its two CAS numbers in alphabetical order."""
    candidates = defaultdict(list)
    for numbers, candidate in _nrtl_rows() if name == "NRTL" else _json_rows(name):
        if STATUSES[candidate.rank] == "wrong_cas":
            numbers = [plan["wrong_cas"].get(cas, cas) for cas in numbers]
        if numbers[0] > numbers[1]:
            candidate = candidate._replace(values=candidate.values.reversed())
        candidates[tuple(sorted(numbers))].append(candidate)
    azeotropes = {
        tuple(sorted(Component(name).cas for name in entry["names"])): entry
        for entry in plan["azeotrope"]
    }
    rows = {}
    for numbers, listed in sorted(candidates.items()):
        rank, _, values = min(listed)
        is_known = all(cas in table("constants") for cas in numbers)
        # UNIQUAC's rows hold only with ChemSep's own r and q.
        if STATUSES[rank] == "poor" or (name == "UNIQUAC" and not _has_sizes(numbers)):
            continue
        kind, origin = "suspect" if STATUSES[rank] == "suspect" else "fitted", SOURCE
        if is_known:
            pair = (Component(name_of(numbers[0])), Component(name_of(numbers[1])))
            if numbers in azeotropes:
                values = _through_azeotrope(name, pair, values, azeotropes[numbers])
                origin += "; refitted to the azeotrope"
            elif name != "Wilson" and (repair := _with_right_liquids(name, pair, values, kind)):
                values, kind, origin = repair
        rows[" ".join(numbers)] = [*values, kind, origin]
    return rows


def _has_sizes(numbers: tuple[str, ...]) -> bool:
    return all(table("model_parameters").get(cas, {}).get("uniquac_r") for cas in numbers)


def _with_right_liquids(
    name: str, pair: Pair, values: PairValues, kind: str
) -> tuple[PairValues, str, str] | None:
    """The rows were fitted to boiling points, and often split a cold liquid wrongly."""
    row, T_hot = Source(SOURCE, values.block(Form.of(name, pair))), estimates.hot_temperature(pair)
    judge = next(sources.unifac_sources(pair, ("dortmund",)), row)
    source, split = sources.with_expected_split(pair, judge)
    if split is None:
        if all(Binary(row.block, T).least_stability() > 0 for T in (T_REFERENCE, T_hot)):
            return None
        origin = f"{SOURCE}; refitted so that the liquid does not split"
        return rounded(estimates.fit_pair(name, pair, row, None)), kind, origin
    is_doubted = judge is not row and (kind == "suspect" or _disagree(row, judge, T_hot))
    if is_doubted or source is not judge:
        origin = f"estimated from {source.title}; partly miscible"
        return rounded(estimates.fit_pair(name, pair, source, split)), "estimated", origin
    if judge is row and np.array_equal(split, row.split(T_REFERENCE)):
        return None
    origin = f"{SOURCE}; refitted to the liquids that UNIFAC predicts at 25 °C"
    return rounded(estimates.fit_pair(name, pair, row, split)), "adjusted", origin


def _disagree(row: Source, judge: Source, T: float) -> bool:
    """Whether the row misses the liquids of the judge even where it boils."""
    own, judged = row.split(T), judge.split(T)
    if own is None or judged is None:
        return judged is not None and judged[1] - judged[0] > WIDE_SPLIT
    return bool(np.abs(own - judged).max() > DISAGREEMENT)


def _through_azeotrope(
    name: str, pair: Pair, values: PairValues, azeotrope: dict[str, Any]
) -> PairValues:
    """The values of b that stay nearest to the row's activities and give this azeotrope."""
    x, T, form = azeotrope["x"], azeotrope["T"], Form.of(name, pair)
    sign = 1 if pair[0].name == azeotrope["names"][0] else -1
    logits = np.array([*np.linspace(-3, 3, 13), sign * math.log(x / (1 - x))])
    wanted = Binary(values.block(form), T).ln_activities(logits)
    ln_psat_ratio = math.log(pair[0].psat(T) / pair[1].psat(T))

    def residuals(b: np.ndarray) -> np.ndarray:
        found = Binary(values._replace(b12=b[0], b21=b[1]).block(form), T).ln_activities(logits)
        ln_volatility = found[-1, 0] - found[-1, 1] - logits[-1] + ln_psat_ratio
        return np.append((found - wanted) * fractions(logits) ** 0.5, 100 * ln_volatility)

    b12, b21 = least_squares(residuals, [values.b12, values.b21]).x
    return rounded(values._replace(b12=b12, b21=b21))


def rounded(values: PairValues) -> PairValues:
    """To fewer digits than the fit settles, so that a rebuild gives the same."""
    return PairValues(*(round(v, d) for v, d in zip(values, (3, 3, 0, 0, 4), strict=True)))


def _audit(name: str) -> list[dict[str, str]]:
    return [row for row in read_csv("binary-audit.csv") if row["model"] == name.lower()]


def _candidate(audit: dict[str, str], values: PairValues) -> Candidate:
    deviation = float(audit["dP_measured"] or audit["dP_dortmund"] or 0)
    return Candidate(STATUSES.index(audit["status"]), deviation, values)


def _nrtl_rows() -> Iterator[tuple[list[str], Candidate]]:
    lines = package_file("thermo", f"{FOLDER}/nrtl.ipd").read_text("latin-1").splitlines()
    for audit in _audit("NRTL"):
        first, second, *numbers = lines[int(audit["line"]) - 1].split()[:5]
        if [first, second] != [audit["cas1"], audit["cas2"]]:
            raise ValueError(f"line {audit['line']} of nrtl.ipd is not the one that was audited")
        A12, A21, alpha = map(float, numbers)
        values = PairValues(0.0, 0.0, A12 / R_IN_CALORIES, A21 / R_IN_CALORIES, alpha)
        yield [first, second], _candidate(audit, values)


def _json_rows(name: str) -> Iterator[tuple[list[str], Candidate]]:
    """These files keep one row of a pair without saying which, so it gets the worst audit."""
    data = json.loads(package_file("thermo", f"{FOLDER}/{name.lower()}.json").read_bytes())["data"]
    audited = defaultdict(list)
    for audit in _audit(name):
        audited[tuple(sorted([audit["cas1"], audit["cas2"]]))].append(audit)
    for (first, second), audits in audited.items():
        if first != second and f"{first} {second}" in data:
            forth, back = data[f"{first} {second}"], data[f"{second} {first}"]
            a = forth.get("aij", 0.0), back.get("aij", 0.0)
            values = PairValues(*a, forth["bij"], back["bij"], 0.0)
            yield [first, second], max(_candidate(audit, values) for audit in audits)

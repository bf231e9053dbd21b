"""Uncertain inputs: their distributions, samples of them, and statistics of the outcome."""

import numbers
from collections.abc import Mapping, Sequence
from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd

from ...thermo.compiled import Matrix, Vector
from ...thermo.errors import InputError, suggest
from ...thermo.inputs import count
from ...thermo.quantities import FRACTION, to_si
from ..flowsheet import Flowsheet
from .cases import ERROR, Cases
from .inputs import Input, Inputs, bounds_in_si, values_in_si
from .outputs import GivenOutputs
from .run_options import RunOptions
from .runner import Study

_METHODS = ("latin_hypercube", "random")
_EDGE = 1e-12
"""A probability of exactly 0 or 1 may stand for an infinite value."""


def monte_carlo(
    flowsheet: Flowsheet,
    distributions: Mapping[str, Any],
    outputs: GivenOutputs,
    *,
    samples: int = 1000,
    method: Literal["latin_hypercube", "random"] = "latin_hypercube",
    seed: int = 0,
    **options: Unpack[RunOptions],
) -> pd.DataFrame:
    """Solve cases drawn from independent distributions. The table and the options are `sweep`'s.

    distributions: for each input, the two bounds of a uniform distribution; or one of
        scipy.stats, in SI units or paired with its unit: (norm(-20, 2), "degC").
    method: a Latin hypercube covers each input's range evenly, and so needs fewer samples.
    """
    from scipy.stats import qmc

    if method not in _METHODS:
        raise InputError(f"There is no method {method!r}. {suggest(method, _METHODS)}")
    inputs = uncertain_inputs(flowsheet, distributions)
    size, random = count(samples, "samples"), generator(seed)
    if method == "random":
        probabilities = random.random((size, len(inputs)))
    else:
        probabilities = qmc.LatinHypercube(len(inputs), seed=random).random(size)
    cases = cases_at(flowsheet, inputs, distributions, probabilities)
    return Study(flowsheet, cases, outputs, **options).run()


def summarize(
    table: pd.DataFrame, *, percentiles: Sequence[float] = (5, 50, 95), confidence: float = 0.95
) -> pd.DataFrame:
    """Statistics of each output of a study, in the table's units.

    Failed cases are left out, and the column "failed_left_out" counts them. The interval from
    "mean_low" to "mean_high" assumes independent samples, so for a Latin hypercube it is cautious.
    """
    from scipy.stats import t

    if "outputs" not in getattr(table, "attrs", {}) or ERROR not in table:
        raise InputError("Give the table that monte_carlo or sweep returned.")
    if not all(isinstance(p, numbers.Real) and 0 <= p <= 100 for p in percentiles):
        raise InputError(f"percentiles = {percentiles!r} are impossible. Give 0 to 100.")
    good = table[table[ERROR] == ""]
    if len(good) < 2:
        reasons = "".join(f" A failed one says: {text}" for text in table[ERROR][:1] if text)
        raise InputError(f"Statistics need 2 solved cases, and there are {len(good)}.{reasons}")
    names = [name for name in table.attrs["outputs"] if name in table]
    mean, deviation = good[names].mean(), good[names].std()
    margin = t.ppf((1 + level(confidence)) / 2, len(good) - 1) * deviation / len(good) ** 0.5
    columns = {
        "unit": [table.attrs["units"][name] for name in names],
        "mean": mean,
        "mean_low": mean - margin,
        "mean_high": mean + margin,
        "std": deviation,
        "min": good[names].min(),
        **{f"p{p:g}": good[names].quantile(p / 100) for p in percentiles},
        "max": good[names].max(),
        "cases": len(good),
        "failed_left_out": len(table) - len(good),
    }
    return pd.DataFrame(columns, index=pd.Index(names, name="output"))


def uncertain_inputs(flowsheet: Flowsheet, distributions: Mapping[str, Any]) -> Inputs:
    if not isinstance(distributions, Mapping):
        raise InputError('Give a dict of distributions, like {"V1.T": ("-30 degC", "-10 degC")}.')
    return Inputs.of(flowsheet, distributions)


def cases_at(
    flowsheet: Flowsheet,
    inputs: Inputs,
    distributions: Mapping[str, Any],
    probabilities: Matrix,
    tail: float = _EDGE,
) -> Cases:
    """The inputs' quantiles. An unbounded distribution loses `tail` at each end."""
    columns = [
        _quantiles(flowsheet, one, distributions[one.name], column, tail)
        for one, column in zip(inputs, probabilities.T, strict=True)
    ]
    return Cases(inputs, np.column_stack(columns))


def generator(seed: int) -> np.random.Generator:
    if not isinstance(seed, numbers.Integral) or seed < 0:
        raise InputError(f"seed = {seed!r} is not allowed. Give a whole number, 0 or more.")
    return np.random.default_rng(seed)


def level(confidence: float) -> float:
    if not 0 < (fraction := to_si(confidence, FRACTION, "confidence")) < 1:
        raise InputError(f"confidence = {confidence!r} is impossible. Give one like 0.95.")
    return fraction


def _quantiles(
    flowsheet: Flowsheet, one: Input, given: Any, probabilities: Vector, tail: float
) -> Vector:
    match given:
        case [distribution, str(unit)] if _inverse(distribution):
            pass
        case distribution if _inverse(distribution):
            unit = ""
        case _:
            low, high = bounds_in_si(flowsheet, one, given, " or a distribution of scipy.stats")
            return low + (high - low) * probabilities
    try:
        cut = _EDGE if np.isfinite(distribution.support()).all() else tail
        values = _inverse(distribution)(cut + (1 - 2 * cut) * probabilities)
    except TypeError:
        values = np.nan
    if hasattr(distribution, "freeze") or not np.isfinite(values).all():
        raise InputError(
            f"The distribution of {one.name} lacks parameters, or has impossible ones. Write it "
            "like norm(loc=250, scale=2)."
        )
    # As a round number, it draws the warning for a temperature or pressure without its unit.
    values_in_si(flowsheet, one, float(f"{np.median(values):.3g}"), unit)
    return values_in_si(flowsheet, one, values, unit)


def _inverse(distribution: Any) -> Any:
    """SciPy's older distributions call it ppf, and its newer ones icdf."""
    return getattr(distribution, "ppf", None) or getattr(distribution, "icdf", None)

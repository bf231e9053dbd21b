"""Global sensitivity, by SALib: Sobol's shares of the variance, and Morris's screening."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, Unpack

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...thermo.compiled import Vector
from ...thermo.errors import ConvergenceError, InputError, suggest
from ...thermo.inputs import count
from ..flowsheet import Flowsheet
from ..io.extras import extra
from .cases import ERROR
from .inputs import Inputs
from .outputs import GivenOutputs
from .run_options import RunOptions
from .runner import Study
from .sampling import cases_at, generator, level, uncertain_inputs
from .tabulation import warnings_of

Failures: TypeAlias = Literal["raise", "drop"]
_Mask: TypeAlias = NDArray[np.bool]

_LEVELS = 4
_MORRIS_TAIL = 0.01
_NOISE = 10.0
"""An output that varies by less than this many tolerances shows only how the solver ended."""


@dataclass(frozen=True, eq=False, repr=False)
class Indices:
    """What a global sensitivity study found. Print it."""

    table: pd.DataFrame
    """A row for each output and input."""
    cases: pd.DataFrame
    """Every case, as `sweep` gives them."""
    notes: tuple[str, ...]
    """How failed cases were treated, and what else the reader should know."""

    def __repr__(self) -> str:
        digits = "{:z.3f}" if "total" in self.table else "{:.4g}"
        table = self.table.to_string(index=False, float_format=digits.format)
        return "\n".join([table, *self.notes])


def sobol(
    flowsheet: Flowsheet,
    distributions: Mapping[str, Any],
    outputs: GivenOutputs,
    *,
    samples: int = 512,
    seed: int = 0,
    confidence: float = 0.95,
    failures: Failures = "raise",
    **options: Unpack[RunOptions],
) -> Indices:
    """The share of each output's variance that is due to each input.

    "first" is the share of the input alone, and "total" includes its interactions. Each has a
    "_margin", half the width of its confidence interval. The distributions are `monte_carlo`'s,
    and the options `sweep`'s.

    samples: a power of 2. Each takes two cases more than there are inputs.
    failures: "drop" leaves out the samples in which a case failed, which may bias the indices.
    """
    sampler, analyzer = (_salib(f"{part}.sobol") for part in ("sample", "analyze"))
    inputs = uncertain_inputs(flowsheet, distributions)
    size, confidence = count(samples, "samples"), level(confidence)
    if size < 2 or size.bit_count() != 1:
        raise InputError(
            f"samples = {size} would unbalance Sobol's sequence. Give a power of 2, like "
            f"{2 ** size.bit_length()}."
        )
    points = sampler.sample(_problem(inputs), size, calc_second_order=False, seed=generator(seed))

    def analyze(is_kept: _Mask, values: Vector) -> dict[str, Vector]:
        return analyzer.analyze(
            _problem(inputs),
            values,
            calc_second_order=False,
            conf_level=confidence,
            seed=generator(seed),
        )

    study = Study(flowsheet, cases_at(flowsheet, inputs, distributions, points), outputs, **options)
    names = {"first": "S1", "first_margin": "S1_conf", "total": "ST", "total_margin": "ST_conf"}
    return _indices(study, size, "samples", analyze, names, failures, confidence)


def morris(
    flowsheet: Flowsheet,
    distributions: Mapping[str, Any],
    outputs: GivenOutputs,
    *,
    trajectories: int = 20,
    seed: int = 0,
    confidence: float = 0.95,
    failures: Failures = "raise",
    **options: Unpack[RunOptions],
) -> Indices:
    """Screen many inputs with few cases. The arguments are as for `sobol`.

    An effect is the change in an output, in its SI unit, over an input's whole range at the slope
    of one step. "mu" is the mean effect, "mu_star" the mean of its size, and "sigma" its spread,
    which shows curvature or interaction. An unbounded range is from its 1st to 99th percentile.

    trajectories: each takes one case more than there are inputs.
    """
    sampler, analyzer = (_salib(f"{part}.morris") for part in ("sample", "analyze"))
    inputs = uncertain_inputs(flowsheet, distributions)
    size, confidence = count(trajectories, "trajectories"), level(confidence)
    if size < 2:
        raise InputError("A spread needs at least 2 trajectories. Give about 20.")
    points = sampler.sample(_problem(inputs), size, num_levels=_LEVELS, seed=generator(seed))

    def analyze(is_kept: _Mask, values: Vector) -> dict[str, Vector]:
        return analyzer.analyze(
            _problem(inputs),
            points[is_kept],
            values,
            conf_level=confidence,
            num_levels=_LEVELS,
            seed=generator(seed),
        )

    cases = cases_at(flowsheet, inputs, distributions, points, _MORRIS_TAIL)
    study = Study(flowsheet, cases, outputs, **options)
    names = {"mu_star": "mu_star", "mu_star_margin": "mu_star_conf", "mu": "mu", "sigma": "sigma"}
    return _indices(study, size, "trajectories", analyze, names, failures, confidence)


def _indices(
    study: Study,
    groups: int,
    noun: str,
    analyze: Callable[[_Mask, Vector], Mapping[str, Vector]],
    names: Mapping[str, str],
    failures: Failures,
    confidence: float,
) -> Indices:
    """The cases come in equal `groups`, each of which is of use only when it is whole."""
    if failures not in ("raise", "drop"):
        advice = suggest(failures, ["raise", "drop"])
        raise InputError(f"failures = {failures!r} is not a choice. {advice}")
    cases = study.run()
    is_kept, treatment = _whole_groups(cases, groups, noun, failures)
    notes = [
        treatment,
        f"Margins are half the width of {100 * confidence:g} % confidence intervals.",
    ]
    parts = []
    for output in cases.attrs["outputs"]:
        values = cases[output].to_numpy(float)[is_kept]
        if np.ptp(values) > _NOISE * study.tolerance * np.abs(values).max():
            found = analyze(is_kept, values)
            columns: dict[str, Any] = {ours: np.asarray(found[its]) for ours, its in names.items()}
        else:
            notes.append(f"{output} does not vary, so its indices are given as zero.")
            columns = dict.fromkeys(names, 0.0)
        parts.append(pd.DataFrame({"output": output, "input": cases.attrs["inputs"], **columns}))
    table = pd.concat(parts, ignore_index=True)
    table.attrs = {"units": cases.attrs["units"], "confidence": confidence}
    return Indices(table, cases, (*notes, *warnings_of(cases)))


def _whole_groups(
    cases: pd.DataFrame, groups: int, noun: str, failures: Failures
) -> tuple[_Mask, str]:
    """Which cases to use, and a sentence that says so."""
    errors = cases[ERROR][cases[ERROR] != ""]
    is_whole = (cases[ERROR] == "").to_numpy().reshape(groups, -1).all(axis=1)
    treatment = f"All {len(cases)} cases were solved and used."
    if len(errors):
        failed = f"{len(errors)} of {len(cases)} cases failed"
        can_drop = bool(is_whole.sum() > 1)
        if failures == "raise" or not can_drop:
            offer = f', or pass failures="drop" to leave out their {noun}' * can_drop
            raise ConvergenceError(
                f"{failed}, and indices without them may be biased. Narrow the distributions"
                f"{offer}. This error's `last` is the table of cases. Case {errors.index[0]} says: "
                f"{errors.iloc[0]}",
                last=cases,
            )
        treatment = (
            f"{failed}, so {groups - is_whole.sum()} of {groups} {noun} were left out. The indices "
            "describe only the cases that remain, and may be biased."
        )
    return is_whole.repeat(len(cases) // groups), treatment


def _problem(inputs: Inputs) -> dict[str, Any]:
    """SALib works on probabilities, and so needs to know nothing of distributions or units."""
    names = [one.name for one in inputs]
    return {"num_vars": len(names), "names": names, "bounds": [[0.0, 1.0]] * len(names)}


def _salib(module: str) -> Any:
    return extra(f"SALib.{module}", "Global sensitivity", "studies")

"""Run classic flash methods over many cases, beside the main flash, which judges them."""

from __future__ import annotations

import time
from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ...constants import R
from ...errors import InputError
from ...frozen import FrozenDict
from ...quantities import PRESSURE, TEMPERATURE, written
from ...state import State
from ...states import States
from .case import FAILURES, SOLVED, Case
from .method import FlashMethod
from .run import Run
from .updates import UPDATES

if TYPE_CHECKING:
    import pandas as pd

MAIN_FLASH = "main flash"

_COLUMNS = ["method", "case", "phases", "outcome", "iterations", "inner_steps", "restarted", "time"]


def compare_flash_methods(
    cases: State | States | Iterable[State] | Mapping[Any, State],
    methods: FlashMethod | Iterable[FlashMethod] | Mapping[str, FlashMethod] | None = None,
) -> FlashComparison:
    """Flash each case by each method, and check every answer against the main flash's.

    cases: states from `Fluid.flash` or `flash_many`, of any fluids. Their z, T and P are used.
    methods: by default, one for each way to update K.

    Give a dict to name the cases or the methods yourself.
    """
    named_cases, named_methods = _named_cases(cases), _named_methods(methods)
    rows: list[tuple[Any, ...]] = []
    for name, given in named_cases.items():
        case = Case(given)
        T, P = written(case.T, TEMPERATURE), written(case.P, PRESSURE)
        # The first calls load or compile kernels, and are left out of the times.
        state = case.fluid.flash(case.feed, T=T, P=P)
        for method in () if rows else named_methods.values():
            Run(method, case)

        started, phases = time.process_time(), len(state.phases)
        case.fluid.flash(case.feed, T=T, P=P)
        seconds = time.process_time() - started
        rows.append((MAIN_FLASH, name, phases, SOLVED, None, None, False, seconds))
        for label, method in named_methods.items():
            started = time.process_time()
            run = Run(method, case)
            seconds = time.process_time() - started
            counts = len(run.iterates), sum(len(each.inner_steps) for each in run.iterates)
            rows.append((label, name, phases, run.outcome(state), *counts, run.restarted, seconds))
    return FlashComparison(named_cases, named_methods, rows)


class FlashComparison:
    """What `compare_flash_methods` found. For the equilibrium itself, use `Fluid.flash`."""

    def __init__(
        self,
        cases: Mapping[Any, State],
        methods: Mapping[str, FlashMethod],
        rows: Iterable[tuple[Any, ...]],
    ) -> None:
        self._cases, self._methods = FrozenDict(cases, "case"), FrozenDict(methods, "method")
        self._rows = tuple(rows)

    def runs(self) -> pd.DataFrame:
        """A row for each method on each case, with the main flash's `phases` and `time` in s."""
        import pandas as pd

        table = pd.DataFrame(self._rows, columns=_COLUMNS)
        return table.astype({"iterations": "Int64", "inner_steps": "Int64"})

    def summary(self) -> pd.DataFrame:
        """A row for each method: how many cases it solved, how the rest failed, and its cost.

        Iterations and time are summed over the `common` cases, the two-phase ones that every
        method solved, so that giving up early on a hard case does not look cheap.
        """
        import pandas as pd

        runs = self.runs().set_index("method")
        is_solved = runs["outcome"] == SOLVED
        is_split = is_solved & (runs["phases"] == 2)
        is_common = is_split.groupby(runs["case"].to_numpy(), sort=False).transform("all")

        def total(values: Any) -> Any:
            return values.groupby("method", sort=False).sum(min_count=1)

        inner, outer = (total(runs[name] * is_split) for name in ("inner_steps", "iterations"))
        columns = {
            "solved": total(is_solved),
            "two_phase": total(is_split),
            **{failure: total(runs["outcome"] == failure) for failure in FAILURES},
            "common": total(is_common),
            "iterations": total(runs["iterations"] * is_common),
            "inner_per_outer": inner / outer.mask(outer.eq(0).fillna(False)),
            "time": total(runs["time"] * is_common),
        }
        return pd.DataFrame(columns)

    def trace(self, case: Hashable, method: str) -> pd.DataFrame:
        """A row for each iteration, through any restart. These are iterates, not answers."""
        import pandas as pd

        if method == MAIN_FLASH:
            raise InputError("The main flash is compiled and keeps no trace. Name another method.")
        problem = Case(self._cases[case])
        iterates = Run(self._methods[method], problem).iterates
        to_Z = problem.P / (R * problem.T)
        columns: dict[str, Any] = {
            "error": [now.error for now in iterates],
            "V": [now.V for now in iterates],
            "inner_steps": [tuple(map(float, now.inner_steps)) for now in iterates],
            "Z_x": [now.liquid.volume * to_Z for now in iterates],
            "Z_y": [now.vapor.volume * to_Z for now in iterates],
        }
        for symbol, values in {
            "K": [np.exp(now.ln_K) for now in iterates],
            "x": [now.x for now in iterates],
            "y": [now.y for now in iterates],
            "ln_phi_x": [now.liquid.ln_phi for now in iterates],
            "ln_phi_y": [now.vapor.ln_phi for now in iterates],
        }.items():
            for i, component in enumerate(problem.components):
                columns[f"{symbol}[{component.name}]"] = [row[i] for row in values]
        return pd.DataFrame(columns, index=pd.RangeIndex(1, len(iterates) + 1, name="iteration"))

    def plot_traces(
        self, case: Hashable, *, methods: Iterable[str] | None = None, ax: Any = None
    ) -> Any:
        """The error at each iteration of one case, by all methods or some. Returns the axes."""
        from .plots import plot_traces

        labels = [methods] if isinstance(methods, str) else methods or self._methods
        errors = {label: self.trace(case, label)["error"] for label in labels}
        outcomes = {row[0]: row[3] for row in self._rows if row[1] == case}
        return plot_traces(errors, outcomes, self._cases[case], ax)

    def plot_summary(self, *, ax: Any = None) -> Any:
        """A bar for each method, divided by outcome, with its iterations. Returns the axes."""
        from .plots import plot_summary

        return plot_summary(self.summary(), ax)

    def __repr__(self) -> str:
        summary = self.summary()
        unseen = [failure for failure in FAILURES if not summary[failure].any()]
        return summary.drop(columns=unseen).to_string(float_format="{:.3g}".format)


def _named_cases(cases: Any) -> dict[Any, State]:
    if isinstance(cases, States):
        indices = np.ndindex(cases.T.shape)
        cases = {index if len(index) != 1 else index[0]: cases[index] for index in indices}
    if not isinstance(cases, Mapping):
        cases = dict(enumerate(_listed(cases)))
    _require(cases.values(), State, "cases", "fluid.flash(z, T=..., P=...)")
    for name, state in cases.items():
        if not state.phases:
            raise InputError(f"Case {name!r} is the state of an empty stream. Leave it out.")
    return dict(cases)


def _named_methods(methods: Any) -> dict[str, FlashMethod]:
    if methods is None:
        methods = [FlashMethod(update=name) for name in UPDATES]
    listed = list(methods.values()) if isinstance(methods, Mapping) else _listed(methods)
    _require(listed, FlashMethod, "methods", 'FlashMethod(update="hybrid")')
    if not isinstance(methods, Mapping):
        return {method._label(): method for method in listed}
    if MAIN_FLASH in methods:
        raise InputError(f"The name {MAIN_FLASH!r} is taken by the judge. Choose another.")
    return dict(methods)


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _require(values: Iterable[Any], kind: type, what: str, example: str) -> None:
    strays = [value for value in values if not isinstance(value, kind)]
    if strays or not values:
        cause = f"holds {strays[0]!r}" if strays else "is empty"
        raise InputError(f"`{what}` {cause}. Give a list or a dict of items like {example}.")

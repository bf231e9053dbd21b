"""Pictures of a comparison of flash methods."""

from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.ticker import MaxNLocator

from ...state import State
from .case import DIVERGED, NO_ROOT, NOT_APPLICABLE, OTHER_LABEL, SOLVED, TRIVIAL, WRONG
from .run import CONVERGED_BELOW

_COLORS = {
    SOLVED: "#4477aa",
    TRIVIAL: "#ccbb44",
    WRONG: "#cc3311",
    OTHER_LABEL: "#66ccee",
    NO_ROOT: "#ee99aa",
    DIVERGED: "#882255",
    NOT_APPLICABLE: "#bbbbbb",
}
_MARKERS = "osD^v<>"
_THIN = {"linewidth": 1, "markersize": 4, "markeredgewidth": 0.7, "fillstyle": "none"}
_FLOOR = 1e-18
"""An error of zero has no place on a logarithmic axis."""


def plot_traces(
    errors: Mapping[str, Any], outcomes: Mapping[str, str], state: State, ax: Any
) -> Any:
    ax = ax or plt.subplots(figsize=(8, 4.8), layout="constrained")[1]
    lines, labels = [], []
    for k, (method, error) in enumerate(errors.items()):
        is_solved = outcomes[method] == SOLVED
        style = _MARKERS[k % len(_MARKERS)] + ("-" if is_solved else ":")
        lines += ax.plot(error.index, error.clip(lower=_FLOOR), style, **_THIN)
        labels.append(_literal(method if is_solved else f"{method} ({_words(outcomes[method])})"))
    lines.append(ax.axhline(CONVERGED_BELOW, color="gray", linestyle="--", linewidth=0.8))
    ax.set(
        yscale="log",
        xlabel="Iteration",
        ylabel=r"Error, $\Sigma\,(f_L/f_V - 1)^2$",
        title=f"{state.T:.5g} K, {state.P / 1e5:.4g} bar",
    )
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    beside = {"loc": "upper left", "bbox_to_anchor": (1, 1)}
    ax.legend(lines, [*labels, "stopping rule"], frameon=False, fontsize="small", **beside)
    return ax


def plot_summary(summary: pd.DataFrame, ax: Any) -> Any:
    ax = ax or plt.subplots(figsize=(8, 2.4 + 0.25 * len(summary)), layout="constrained")[1]
    rows, left = range(len(summary)), 0 * summary[SOLVED]
    for outcome, color in _COLORS.items():
        if (counts := summary[outcome]).any():
            bars = ax.barh(rows, counts, left=left, color=color, label=_words(outcome))
            if outcome == SOLVED:
                written = [count or "" for count in counts]
                ax.bar_label(bars, written, label_type="center", color="white", size="small")
            left += counts
    ax.set_yticks(rows, [_literal(method) for method in summary.index])
    ax.set(xlabel="Cases", xlim=(0, left.max()), ylim=(len(summary) - 0.4, -0.6))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    if common := summary["common"].max():
        costs = ax.secondary_yaxis("right")
        costs.set_yticks(rows, summary["iterations"].astype("string").fillna(""))
        costs.set_ylabel(f"Iterations on the {common}\ntwo-phase cases that all solve")
    above = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncols": len(_COLORS)}
    ax.legend(frameon=False, fontsize="small", columnspacing=1, **above)
    return ax


def _words(outcome: str) -> str:
    return outcome.replace("_", " ")


def _literal(name: object) -> str:
    return str(name).replace("$", r"\$")

"""Pictures of studies. Each draws on `ax` or a new figure, and returns the axes.

The units are those of the table, so `convert` it first for others.
"""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.tri import Triangulation

from ...thermo.errors import InputError, UnknownName, suggest
from ..io.contents import heading
from ..io.text import typeset
from .cases import ERROR
from .conversion import parts_of
from .indices import Indices

_MOST_IN_LEGEND = 10
_MOST_MARKED = 40
_BELOW_LEGEND = 0.8
"""The share of the height that a histogram fills."""
_FAILED = {"marker": "x", "color": "tab:red", "linestyle": "", "clip_on": False, "zorder": 3}


def plot_lines(
    table: pd.DataFrame,
    outputs: str | Sequence[str] | None = None,
    *,
    x: str | None = None,
    ax: Any = None,
) -> Any:
    """Outputs against an input, with a line for each value of the other inputs.

    By default the first output, against the input that has the most values. Cases that lie on no
    grid are drawn as points.
    """
    varied, outputs = _varied(table), _columns(table, outputs)
    x = _column(table, x or max(varied, key=lambda name: table[name].nunique()))
    if len({table.attrs["units"].get(name) for name in outputs}) > 1:
        raise InputError(f"{' and '.join(outputs)} have different units. Plot each on its own ax.")
    others = [name for name in varied if name != x]
    lines: list[Any] = list(table.groupby(others)) if others else [((), table)]
    is_scattered = 2 * len(lines) > len(table) and bool(others)
    ax, shades = _axes(ax), None
    if is_scattered:
        lines, others = [((), table)], []
    elif len(lines) > _MOST_IN_LEGEND and len(others) == len(outputs) == 1:
        shades = ScalarMappable(Normalize(table[others[0]].min(), table[others[0]].max()))
        ax.figure.colorbar(shades, ax=ax, label=_text(_heading(table, others[0])))
    for output in outputs:
        for values, line in lines:
            line = line.sort_values(x)
            labels = [output] * (len(outputs) > 1) + [
                f"{name} = {_amount(table, name, value)}"
                for name, value in zip(others, values, strict=True)
            ]
            ax.plot(
                line[x],
                line[output],
                marker="." if is_scattered or len(line) <= _MOST_MARKED else "",
                linestyle="" if is_scattered else "-",
                color=shades and shades.to_rgba(values[0]),
                label="" if shades else _text(", ".join(labels)),
            )
    if len(failed := table[x][table[ERROR] != ""]):
        along_axis = {"transform": ax.get_xaxis_transform(), "label": f"{len(failed)} failed"}
        ax.plot(failed, np.zeros(len(failed)), **along_axis, **_FAILED)
    stem = ", ".join(dict.fromkeys(name.partition("[")[0] for name in outputs))
    label = _heading(table, outputs[0]).replace(outputs[0], stem if outputs[1:] else outputs[0], 1)
    return _labeled(ax, _heading(table, x), label)


def plot_contours(
    table: pd.DataFrame,
    output: str | None = None,
    *,
    x: str | None = None,
    y: str | None = None,
    ax: Any = None,
) -> Any:
    """An output over the two inputs that vary. The neighborhood of a failed case is left blank."""
    varied, z = _varied(table), _column(table, output)
    axes = [_column(table, name) for name in (x, y) if name]
    rest = [name for name in varied if name not in axes]
    if len(axes) + len(rest) != 2 or not set(axes) <= set(varied):
        raise InputError(
            f"Contours need two inputs that vary, and this table has {', '.join(varied)}. Select "
            "the rows in which the others have one value, or use plot_lines."
        )
    x, y = x or rest.pop(0), y or rest.pop(0)
    points, is_failed = table[[x, y]].to_numpy(float), (table[ERROR] != "").to_numpy()
    try:  # Triangles are chosen on the picture's scale, whatever the units.
        triangles = Triangulation(*((points - points[0]) / np.ptp(points, axis=0)).T).triangles
    except (RuntimeError, ValueError):
        triangles = np.empty((0, 3), int)
    triangles = triangles[~is_failed[triangles].any(axis=1)]
    if not len(triangles):
        raise InputError("The solved cases cover no area. Use plot_lines, or solve more cases.")
    ax, mesh = _axes(ax), Triangulation(points[:, 0], points[:, 1], triangles)
    filled = ax.tricontourf(mesh, table[z].fillna(0), levels=14)
    ax.figure.colorbar(filled, ax=ax, label=_text(_heading(table, z)))
    if is_failed.any():
        ax.plot(*points[is_failed].T, label=f"{is_failed.sum()} failed", **_FAILED)
    return _labeled(ax, _heading(table, x), _heading(table, y))


def plot_histogram(
    table: pd.DataFrame, output: str | None = None, *, bins: Any = "auto", ax: Any = None
) -> Any:
    """The distribution of an output, with its median and its 5th and 95th percentiles."""
    output = _column(table, output)
    values = table[output][table[ERROR] == ""]
    if not len(values):
        raise InputError(f'No case was solved. The column "{ERROR}" says why.')
    ax = _axes(ax)
    is_constant = np.ptp(values) <= 1e-12 * values.abs().max()
    bins = [values.min() - 0.5, values.min() + 0.5] if is_constant else bins
    counts = ax.hist(values, bins, alpha=0.8, edgecolor="white", linewidth=0.5)[0]
    ax.set_ylim(top=counts.max() / _BELOW_LEGEND)
    ax.locator_params("y", integer=True)
    for percent, style in ((5, ":"), (50, "--"), (95, "-.")):
        value = float(values.quantile(percent / 100))
        label = f"{percent} %: {_amount(table, output, value)}"
        ax.axvline(value, 0, _BELOW_LEGEND, c="black", ls=style, lw=1, label=_text(label))
    failed = len(table) - len(values)
    count = f"cases ({failed} of {len(table)} failed and are left out)" if failed else "cases"
    return _labeled(ax, _heading(table, output), count)


def plot_tornado(table: pd.DataFrame, output: str | None = None, *, ax: Any = None) -> Any:
    """What moves an output most: the elasticities of `sensitivities`, or the table of `swings`."""
    if not {"elasticity", "at_low"} & set(getattr(table, "columns", ())):
        raise InputError("A tornado needs the table that sensitivities or swings returned.")
    output, rows = _rows_of(table, output)
    ax = _axes(ax)
    if "elasticity" in rows:
        rows = rows.sort_values("elasticity", key=abs)
        sizes = rows["elasticity"].replace([np.inf, -np.inf], np.nan).to_numpy(float)
        ax.barh(range(len(rows)), sizes, color=np.where(sizes < 0, "tab:orange", "tab:blue"))
        names = [
            name if np.isfinite(size) else f"{name} (undefined)"
            for name, size in zip(rows["input"], sizes, strict=True)
        ]
        base, label = 0.0, f"elasticity of {output} [% for 1 % of the input, in SI units]"
    else:
        base, label = rows["base"].iloc[0], _heading(table, output)
        if np.isnan(base):
            raise InputError(f"The base case failed. {rows[ERROR].iloc[0]}")
        changes = rows[["at_low", "at_high"]].fillna(base) - base
        order = np.ptp(changes.assign(base=0.0).to_numpy(), axis=1).argsort(kind="stable")
        rows, places = rows.iloc[order], np.arange(len(rows))
        # Where both ends move the output the same way, each has half the height of the bar.
        is_shared = (changes["at_low"] * changes["at_high"]).to_numpy()[order] > 0
        heights, shifts = np.where(is_shared, 0.3, 0.6), 0.15 * is_shared
        for end, way, color in (("low", 1, "tab:orange"), ("high", -1, "tab:blue")):
            widths = changes[f"at_{end}"].iloc[order]
            ax.barh(places + way * shifts, widths, heights, base, color=color, label=f"input {end}")
        names = [
            f"{name}\n{low:.4g} to {_amount(table, name, high)}{' (failed)' * bool(error)}"
            for name, low, high, error in rows[["input", "low", "high", ERROR]].to_numpy()
        ]
    ax.use_sticky_edges = False
    ax.axvline(base, color="black", linewidth=1)
    ax.set_yticks(range(len(names)), [_text(name) for name in names])
    return _labeled(ax, label, "")


def plot_indices(indices: Indices, output: str | None = None, *, ax: Any = None) -> Any:
    """Bars of the indices from `sobol` or `morris`, with their confidence intervals."""
    if not isinstance(indices, Indices):
        raise InputError("plot_indices needs what sobol or morris returned.")
    output, rows = _rows_of(indices.table, output)
    if "total" in rows:
        bars = {"total": "total", "first": "alone (first order)"}
        label = f"share of the variance of {output}"
    else:
        bars, label = {"mu_star": ""}, f"mean size of the effect on {_heading(rows, output)}"
    ax, rows, height = _axes(ax), rows.sort_values(next(iter(bars))), 0.8 / len(bars)
    for k, (column, name) in enumerate(bars.items()):
        places = np.arange(len(rows)) + 0.4 - (k + 0.5) * height
        ax.barh(places, rows[column], height, xerr=rows[f"{column}_margin"], label=name, capsize=2)
    ax.set_yticks(range(len(rows)), [_text(name) for name in rows["input"]])
    if failed := (indices.cases[ERROR] != "").sum():
        label += f"\n(without the samples of {failed} failed cases)"
    return _labeled(ax, label, "")


def _axes(ax: Any) -> Any:
    return ax or plt.subplots(layout="constrained")[1]


def _labeled(ax: Any, x: str, y: str) -> Any:
    ax.set(xlabel=_text(x), ylabel=_text(y))
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small")
    return ax


def _text(users: str) -> str:
    """matplotlib reads text between dollar signs as a formula, and hides a label like "_x"."""
    return " " * users.startswith("_") + users.replace("$", r"\$")


def _heading(table: pd.DataFrame, name: str) -> str:
    return heading(name, table.attrs["units"].get(name, ""))


def _amount(table: pd.DataFrame, name: str, value: float) -> str:
    return f"{value:.5g} {typeset(table.attrs['units'].get(name, ''))}".rstrip()


def _varied(table: pd.DataFrame) -> list[str]:
    _columns(table, None)
    inputs = [name for name in table.attrs["inputs"] if name in table]
    return [name for name in inputs if table[name].nunique() > 1] or inputs[:1]


def _columns(table: pd.DataFrame, names: str | Sequence[str] | None) -> list[str]:
    if "outputs" not in getattr(table, "attrs", {}) or ERROR not in table:
        raise InputError(f'Give a table from sweep or monte_carlo, with its column "{ERROR}".')
    listed = [names] if isinstance(names, str) else names or table.attrs["outputs"][:1]
    return [part for name in listed for part in parts_of(name, list(table.columns))]


def _column(table: pd.DataFrame, name: str | None) -> str:
    first, *others = _columns(table, name)
    if others:
        raise InputError(f"{name!r} has several columns. Name one, like {first!r}.")
    return first


def _rows_of(table: pd.DataFrame, output: str | None) -> tuple[str, pd.DataFrame]:
    outputs = table["output"].unique().tolist()
    output = output or outputs[0]
    if output not in outputs:
        raise UnknownName(f"There is no output {output!r}. {suggest(output, outputs)}")
    return output, table[table["output"] == output]

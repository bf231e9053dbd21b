"""Pictures of a solved column."""

from __future__ import annotations

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.ticker import MaxNLocator

from ...thermo import quantities
from ...thermo.errors import InputError, TielineError, suggest
from .report import ColumnReport, in_units

_PROFILES = ("x", "y", "T", "flows")


def plot_profile(report: ColumnReport, profile: str, ax: Any, units: str) -> Any:
    if profile not in _PROFILES:
        raise InputError(f"There is no profile {profile!r}. {suggest(profile, _PROFILES)}")
    stages = report._stages()
    rising, falling = ("vapor", "liquid") if stages.has_vapor else ("extract", "raffinate")
    if profile == "T":
        T, unit = in_units(report.T, quantities.TEMPERATURE, units)
        lines, title = {"": T}, f"Temperature, {unit.replace('deg', '°')}"
    elif profile == "flows":
        flows = {falling: report.liquid_flow, rising: report.vapor_flow}
        if report.heavy_liquid_flow.any():
            flows["heavy layer"] = report.heavy_liquid_flow
        values, unit = in_units(np.array([*flows.values()]), quantities.MOLAR_FLOW, units)
        lines, title = dict(zip(flows, values, strict=True)), f"Flow leaving, {unit}"
    else:
        fractions, phase = (report.x, falling) if profile == "x" else (report.y, rising)
        fractions[~fractions.any(axis=1)] = np.nan
        lines = {_plain(stages.fluid.names[i]): fractions[:, i] for i in stages.present}
        title = f"Mole fraction in the {phase}"

    ax = ax or plt.subplots(layout="constrained")[1]
    numbers = np.arange(1, len(report.T) + 1)
    for label, line in lines.items():
        ax.plot(numbers, line, ".-", markersize=4, label=label)
    for k, j in enumerate(stages.feed_stages):
        ax.axvline(j, color="gray", linestyle=":", linewidth=1, label=None if k else "feed")
    ax.set(xlabel="Stage, from the top", ylabel=title)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.legend(frameon=False, fontsize="small")
    return ax


def plot_mccabe_thiele(report: ColumnReport, ax: Any) -> Any:
    stages = report._stages()
    if len(stages.present) != 2 or not stages.has_vapor:
        raise InputError(
            "A McCabe-Thiele diagram is for a column of two components, with a vapor. Use plot()."
        )
    light = max(stages.present, key=lambda i: report.x[0, i] - report.x[-1, i])
    x, y, P = report.x[:, light], report.y[:, light], float(report.P.mean())
    if not report.vapor_flow[0]:  # A total condenser is no step: its liquid is the vapor below.
        y[0] = np.nan

    ax = ax or plt.subplots(layout="constrained")[1]
    ax.plot([0, 1], [0, 1], color="gray", linewidth=0.8)
    ax.plot(*_equilibrium_line(report, light, P), label=f"equilibrium at {P / 1e5:.4g} bar")
    ax.plot(x, np.append(y[1:], x[-1]), color="tab:red", linewidth=1, label="operating line")
    corners = np.repeat(x, 2), np.append(np.repeat(y, 2)[1:], x[-1])
    ax.plot(*corners, color="black", linewidth=0.8, label="stages")
    fed = np.array(stages.feed_stages) - 1
    ax.plot(x[fed], y[fed], "o", color="tab:green", label="feed stage")
    name = _plain(stages.fluid.names[light])
    ax.set(xlabel=f"Mole fraction of {name} in the liquid", xlim=(0, 1), aspect="equal")
    ax.set(ylabel=f"Mole fraction of {name} in the vapor", ylim=(0, 1))
    ax.legend(frameon=False, fontsize="small", loc="lower right")
    return ax


def _equilibrium_line(report: ColumnReport, light: int, P: float) -> tuple[Any, Any]:
    """It has a gap where there is no bubble point, as beyond a critical point."""
    fluid, present = report._stages()[:2]
    x = (1 - np.cos(np.linspace(0, np.pi, 101))) / 2
    y, z = np.full_like(x, np.nan), np.zeros(len(fluid.components))
    for k, fraction in enumerate(x):
        z[present], z[light] = 1 - fraction, fraction
        try:
            vapor = fluid.bubble_point(z, P=quantities.written(P, quantities.PRESSURE)).vapor
        except TielineError:
            continue
        y[k] = vapor.x[light] if vapor else np.nan
    return x, y


def _plain(name: str) -> str:
    return name.replace("$", r"\$")

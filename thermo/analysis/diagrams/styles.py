"""How each role is drawn, as matplotlib's keywords."""

from typing import Any

INK, GRAY, FAINT = "#222222", "#777777", "#dddddd"
_BLUE, _RED, _GREEN = "#1f5c99", "#b5402f", "#3d7a52"

FILLS = {
    "vapor + liquid": "#e4edf6",
    "2 liquids": "#e5f0e4",
    "vapor + 2 liquids": "#f7ecd2",
    "3 liquids": "#e8e0ef",
    "vapor + 3 liquids": "#f3dcd8",
}

LINES: dict[str, dict[str, Any]] = {
    "bubble line": {"color": _BLUE},
    "dew line": {"color": _RED},
    "solubility line": {"color": _GREEN},
    "three-phase line": {"color": INK, "linewidth": 1.1, "marker": "."},
    "three-phase triangle": {"color": INK, "linewidth": 1.0},
    "tie line": {"color": GRAY, "linewidth": 0.5},
    "measured tie line": {"color": INK, "linewidth": 0.6, "linestyle": "--"},
    "equilibrium": {"color": _BLUE},
    "two liquids": {"color": _GREEN, "linestyle": "--", "linewidth": 1.1, "marker": "."},
    "y = x": {"color": GRAY, "linewidth": 0.6},
    "liquid": {"color": _BLUE},
    "vapor": {"color": _RED},
    "common tangent": {"color": INK, "linewidth": 0.9},
    "vapor fraction": {"color": GRAY, "linewidth": 0.7},
    "phase boundary": {"color": INK, "linewidth": 0.8},
    "residue curve": {"color": _BLUE, "linewidth": 0.7},
    "distillation boundary": {"color": _RED},
    "boils as two liquids": {"color": "#cfe4cd", "linewidth": 5, "zorder": 1},
}
LINES |= {
    f"{role}, not stable": LINES[role] | {"linestyle": ":", "linewidth": 1.0}
    for role in ("bubble line", "dew line", "vapor fraction", "liquid", "vapor")
}
WITH_ARROWS = ("residue curve", "distillation boundary")

_HOLLOW = {"markerfacecolor": "white"}
_MEASURED = {"markerfacecolor": "none", "markersize": 4.5}
MARKS: dict[str, dict[str, Any]] = {
    "azeotrope": {"marker": "D", "markersize": 4.5},
    "critical point": _HOLLOW,
    "plait point": _HOLLOW,
    "cricondenbar": {"marker": "^"},
    "cricondentherm": {"marker": ">"},
    "coexisting phases": {},
    "unstable node": _HOLLOW,
    "stable node": {},
    "saddle": {"marker": "^", "markerfacecolor": GRAY, "markersize": 6},
    "measured": _MEASURED | {"marker": "s"},
    "measured liquid": _MEASURED | {"color": _BLUE, "marker": "s"},
    "measured vapor": _MEASURED | {"color": _RED, "marker": "^"},
}

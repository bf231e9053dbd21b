"""The report's small line charts, as inline SVG.

They are not drawn by matplotlib, which would take longer than all the rest of a report, is not
safe in a server's threads, and cannot show a name for which its own fonts have no letters.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from html import escape

from .diagram.lettering import Line
from .text import number, printable

COLORS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#1f2933", "#8c8c8c")
"""Okabe and Ito's, which color-blind readers can tell apart, with gray for their yellow."""

_WIDTH, _HEIGHT = 340, 230
_LEFT, _RIGHT, _TOP, _BOTTOM = 62, 326, 24, 192
_SIZE, _ROW, _LONGEST_NAME = 11, 16, 40
_STEPS = 5
_FLAT = 1e-4
"""A relative range below this would give every tick the same label."""

Curve = tuple[Sequence[float], Sequence[float]]


def line_chart(
    curves: Mapping[str, Curve], x_label: str, y_label: str, *, is_logarithmic: bool = False
) -> str:
    """Up to as many curves as there are `COLORS`. A logarithmic chart is given the exponents."""
    xs, ys = ([value for curve in curves.values() for value in curve[k]] for k in (0, 1))
    x_ticks = _ticks(xs, are_whole=all(isinstance(x, int) for x in xs))
    y_ticks = _ticks(ys, are_whole=is_logarithmic)
    across, down = _scale(x_ticks, _LEFT, _RIGHT), _scale(y_ticks, _BOTTOM, _TOP)
    grid = "".join(f"M{_LEFT} {down(y):.1f}H{_RIGHT}" for y in y_ticks)
    grid += "".join(f"M{across(x):.1f} {_TOP}V{_BOTTOM}" for x in x_ticks)
    parts = [f'<path d="{grid}" stroke="#d9dee4"/>', _text(_LEFT, _TOP - 10, y_label, "start")]
    parts += [_text(across(x), _BOTTOM + 15, number(x, 6), "middle") for x in x_ticks]
    for y in y_ticks:
        tick = f"1e{y:g}" if is_logarithmic else number(y, 6)
        parts.append(_text(_LEFT - 6, down(y) + 4, tick, "end"))
    parts.append(_text((_LEFT + _RIGHT) / 2, _BOTTOM + 31, x_label, "middle"))

    left, baseline = 0.0, _HEIGHT + 10
    for (name, curve), color in zip(curves.items(), COLORS, strict=False):
        points = [f"{across(x):.1f} {down(y):.1f}" for x, y in zip(*curve, strict=True)]
        pen = f'fill="none" stroke="{color}" stroke-width="2" stroke-linecap="round"'
        parts.append(f'<path d="M{"L".join(points)}h0" {pen} stroke-linejoin="round"/>')
        if len(curves) > 1:
            name = name[:_LONGEST_NAME] + "…" * (len(name) > _LONGEST_NAME)
            width = 28 + Line(printable(name), _SIZE).width
            if left and left + width > _WIDTH:
                left, baseline = 0, baseline + _ROW
            parts.append(f'<path d="M{left + 2:.0f} {baseline - 4}h12" {pen}/>')
            parts.append(_text(left + 19, baseline, name, "start"))
            left += width
    height = baseline + 6 if len(curves) > 1 else _HEIGHT
    return (
        f'<svg class="chart" width="{_WIDTH}" height="{height}" viewBox="0 0 {_WIDTH} {height}" '
        f'font-size="{_SIZE}" fill="currentColor">{"".join(parts)}</svg>'
    )


def _ticks(values: Sequence[float], are_whole: bool) -> list[float]:
    """Round numbers, from the least value or below to the greatest or above."""
    low, high = min(values), max(values)
    span = max(high - low, _FLAT * _STEPS * abs(high), _STEPS * are_whole) or 1.0
    power = 10.0 ** math.floor(math.log10(span / _STEPS))
    step = next(m * power for m in (1, 2, 5, 10, 20) if m * power * _STEPS >= span)
    first, last = math.floor(low / step + 1e-6), math.ceil(high / step - 1e-6)
    return [k * step for k in range(first - (first == last), last + 1 + (first == last))]


def _scale(ticks: Sequence[float], start: float, end: float) -> Callable[[float], float]:
    return lambda value: start + (end - start) * (value - ticks[0]) / (ticks[-1] - ticks[0])


def _text(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(printable(text))}</text>'

"""A layout as SVG.

There are no ids, style sheets or style attributes, so that any number of diagrams can share a
page under a strict content security policy. The paper is white, whatever the page's theme.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from typing import Literal, TypeAlias

import numpy as np

from ..text import printable
from .geometry import LEFT, Box, Point
from .layout import FLAG_TIP, Layout, Notes, StreamFigure, UnitFigure
from .lettering import CAPTION_SIZE, Label
from .symbols import arrowhead

Role: TypeAlias = Literal["feed", "product", "loose", "tear", "inner"]

_INK, _FAINT, _METAL = "#1f2933", "#52606d", "#eef1f5"
_COLORS = {"tear": "#b45309", "loose": "#c81e1e"}
_FLAGS = {"feed": "#dff3e3", "product": "#dfeafb", "loose": "#fff"}
_MARGIN, _GAP, _REACH = 16, 4, 6
_BASELINE = 0.76


def render(
    layout: Layout,
    unit_notes: Mapping[str, Notes],
    stream_notes: Mapping[str, Notes],
    roles: Mapping[str, Role],
) -> str:
    page = Box(*map(round, layout.box.grown(_MARGIN)))
    levels = _levels(layout)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" class="diagram" width="{page.width}" '
        f'height="{page.height}" viewBox="{page.left} {page.top} {page.width} {page.height}" '
        f'aria-label="Process flow diagram" font-family="Helvetica, Arial, sans-serif" '
        f'text-anchor="middle" color="{_INK}" stroke-width="1.4" stroke-linejoin="round">',
        _rectangle(page, 'rx="6" fill="#fff"'),
    ]
    for name, stream in layout.streams.items():
        color = f' color="{_COLORS[roles[name]]}"' if roles[name] in _COLORS else ""
        attributes = f'class="stream" data-role="{roles[name]}"{color}'
        content = _stream(stream, roles[name], levels)
        parts.append(_group(attributes, name, stream_notes[name], content))
    for name, unit in layout.units.items():
        parts.append(_group('class="unit"', name, unit_notes[name], _unit(unit)))
    return "\n".join([*parts, "</svg>\n"])


def _group(attributes: str, name: str, notes: Notes, content: Iterator[str]) -> str:
    name = escape(printable(name))
    title = f"<title>{name}\n{escape(notes.tooltip)}</title>"
    return f'<g {attributes} data-name="{name}">{title}{"".join(content)}</g>'


def _unit(unit: UnitFigure) -> Iterator[str]:
    x, y = unit.at
    yield _hit_area(unit.symbol.box.joined(unit.labels[0].box).moved(x, y))
    mirror = " scale(-1 1)" * (unit.facing == LEFT)
    yield (
        f'<g class="symbol" transform="translate({x:g} {y:g}){mirror}" fill="{_METAL}" '
        f'stroke="currentColor">{unit.symbol.markup}</g>'
    )
    yield from _texts(unit.labels, unit.at)


def _stream(stream: StreamFigure, role: Role, levels: np.ndarray) -> Iterator[str]:
    (x, y), points, heading = stream.at, stream.points, stream.heading
    yield _hit_area(stream.labels[0].box.joined(stream.labels[1].box).moved(x, y))
    if points:
        whole = "L".join(f"{px:g} {py:g}" for px, py in points)
        yield (
            f'<path class="hit" d="M{whole}" fill="none" stroke="none" '
            f'stroke-width="{2 * _REACH}" pointer-events="stroke"/>'
        )
        line = _gapped(points, levels)
        yield f'<path class="line" d="{line}" fill="none" stroke="currentColor"/>'
        yield arrowhead(*points[-1], *np.sign(np.subtract(points[-1], points[-2])).tolist())
    if flag := stream.flag:
        back, tip = x - heading * flag.right, x + heading * flag.right
        neck, dashes = tip - heading * FLAG_TIP, ' stroke-dasharray="4 3"' * (role == "loose")
        yield (
            f'<path class="flag" d="M{back:g} {y + flag.top:g}H{neck:g}L{tip:g} {y:g}L{neck:g} '
            f'{y + flag.bottom:g}H{back:g}Z" fill="{_FLAGS[role]}" stroke="currentColor" '
            f'stroke-width="1"{dashes}/>'
        )
    elif role == "tear":
        yield f'<path d="M{x - 5:g} {y + 4:g}l4 -8m2 8l4 -8" fill="none" stroke="currentColor"/>'
    elif heading == LEFT:
        yield arrowhead(x - 4, y, LEFT, 0)
    yield from _texts(stream.labels, stream.at)


def _levels(layout: Layout) -> np.ndarray:
    """The left, the right and the height of every horizontal line."""
    segments = (itertools.pairwise(stream.points) for stream in layout.streams.values())
    rows = [(*sorted([a[0], b[0]]), a[1]) for a, b in itertools.chain(*segments) if a[1] == b[1]]
    return np.array(rows).reshape(-1, 3).T


def _gapped(points: Sequence[Point], levels: np.ndarray) -> str:
    """Path data, with a gap wherever an upright part crosses a level line."""
    left, right, height = levels
    path = [f"M{points[0][0]:g} {points[0][1]:g}"]
    for (x, y), (next_x, next_y) in itertools.pairwise(points):
        if y == next_y:
            path.append(f"H{next_x:g}")
            continue
        way = 1 if next_y > y else -1
        is_met = (left < x) & (x < right) & ((height - y) * (height - next_y) < 0)
        for level in sorted(height[is_met].tolist())[::way]:
            if way * (level - y) > _GAP:
                path.append(f"V{level - way * _GAP:g}")
            y = level + way * _GAP
            path.append(f"M{x:g} {y:g}")
        path.append(f"V{next_y:g}")
    return "".join(path)


def _texts(labels: Sequence[Label], at: Point) -> Iterator[str]:
    for lines, box in (label.moved(*at) for label in labels):
        x, y = (box.left + box.right) / 2, box.top
        for line in lines:
            color = _FAINT if line.size == CAPTION_SIZE else "currentColor"
            weight = ' font-weight="bold"' * line.is_bold
            yield (
                f'<text x="{x:.1f}" y="{y + _BASELINE * line.height:.1f}" font-size="{line.size}" '
                f'fill="{color}"{weight}>{escape(line.text)}</text>'
            )
            y += line.height


def _hit_area(box: Box) -> str:
    return _rectangle(box.grown(_REACH - 2), 'class="hit" fill="none" pointer-events="all"')


def _rectangle(box: Box, attributes: str) -> str:
    place = (
        f'x="{box.left:.0f}" y="{box.top:.0f}" width="{box.width:.0f}" height="{box.height:.0f}"'
    )
    return f"<rect {place} {attributes}/>"

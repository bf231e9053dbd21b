"""From a flowsheet to figures on a page, by the layered method of Sugiyama and others."""

import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...definition import Definition
from . import layers as layering
from .equipment import Kind, kind_of
from .geometry import LEFT, RIGHT, Box, Nozzle, Point
from .layers import End, Item, Routes
from .lettering import Label, caption_lines, label, name_lines
from .ordering import ordered
from .placement import set_heights
from .ranking import Ranking, joints, rank
from .routing import route
from .symbols import Service, Symbol

FLAG_TIP = 9
_PAD = 5


class Notes(NamedTuple):
    """What is said of a unit or a stream besides its name."""

    captions: Sequence[str] = ()
    tooltip: str = ""
    duty: float = 0.0


class UnitFigure(NamedTuple):
    at: Point
    symbol: Symbol
    facing: int
    labels: Sequence[Label]
    """Like every box of a figure, relative to `at`."""


class StreamFigure(NamedTuple):
    points: Sequence[Point]
    at: Point
    """The middle of its flag, or the point of its line that is labeled."""
    heading: int
    """There."""
    labels: Sequence[Label]
    flag: Box | None


class Layout(NamedTuple):
    units: Mapping[str, UnitFigure]
    streams: Mapping[str, StreamFigure]
    box: Box


def lay_out(
    definition: Definition, unit_notes: Mapping[str, Notes], stream_notes: Mapping[str, Notes]
) -> Layout:
    kinds = {name: kind_of(unit, definition.nodes[name]) for name, unit in definition.units.items()}
    ranking = rank(definition, {name for name, kind in kinds.items() if kind.is_minor})
    items, routes = layering.build(definition, kinds, ranking)
    if not items:
        return Layout({}, {}, Box())
    layers = ordered(items)

    units = {item.name: item for item in items if item.role == "unit"}
    tags = {item.name: item for item in items if item.role in ("flag", "label")}
    inner = joints(definition)
    unit_figures, leads = {}, []
    nozzles: dict[tuple[str, bool], tuple[Item, Nozzle]] = {}
    for name, item in units.items():
        facing = LEFT if name in ranking.mirrored else RIGHT
        straight = _straight(item, definition, ranking, inner)
        counts = len(item.ends[-facing]), len(item.ends[facing])
        service = Service(definition.units[name], *counts, straight, unit_notes[name].duty)
        unit_figures[name] = figure = _unit_figure(
            item, kinds[name], service, facing, unit_notes[name]
        )
        for side, row in ((-facing, figure.symbol.inlets), (facing, figure.symbol.outlets)):
            for end, nozzle in zip(item.ends[side], row, strict=True):
                nozzles[end.stream, side == facing] = item, nozzle._replace(x=facing * nozzle.x)
                if nozzle.face == "side":
                    end.dy = nozzle.y
                else:
                    leads.append((item, _lead(end, nozzle, layers[item.layer], routes)))
    stream_figures = {
        name: _stream_figure(tags[name], routes[name], stream_notes[name]) for name in routes
    }

    set_heights(layers, routes, leads, ranking.recycles)
    corners = route(layers, routes)

    for name, item in units.items():
        unit_figures[name] = unit_figures[name]._replace(at=(item.x, item.y))
    for name, ends in routes.items():
        tag, figure_of_stream = tags[name], stream_figures[name]
        points = []
        if ends:
            start = _terminal(ends[0], nozzles.get((name, True)), figure_of_stream.flag)
            finish = _terminal(ends[-1], nozzles.get((name, False)), figure_of_stream.flag)
            points = [*start, *corners[name], *finish[::-1]]
        stream_figures[name] = figure_of_stream._replace(points=points, at=(tag.x, tag.y))

    boxes = [item.box.moved(item.x, item.y) for layer in layers.values() for item in layer]
    boxes += [Box(*point, *point) for points in corners.values() for point in points]
    left, top, right, bottom = zip(*boxes, strict=True)
    return Layout(unit_figures, stream_figures, Box(min(left), min(top), max(right), max(bottom)))


def _straight(
    item: Item, definition: Definition, ranking: Ranking, inner: Mapping[str, tuple[str, str]]
) -> int:
    """Which of a unit's branches carries the main flow, as far as the connections tell."""
    node = definition.nodes[item.name]
    side, declared = (RIGHT, node.outlets) if item.free == "outlets" else (LEFT, node.inlets)
    streams = [end.stream for end in item.ends[side]]
    onward = dict(zip(node.inlets, node.outlets, strict=True)) if item.free == "sides" else {}

    def minority(k: int) -> tuple[bool, bool, bool, float, int]:
        stream, off_center = streams[k], abs(k - (len(streams) - 1) / 2)
        returns = stream in ranking.recycles, onward.get(stream) in ranking.recycles
        return *returns, stream not in inner, off_center, declared.index(stream)

    return 0 if item.name in ranking.mirrored else min(range(len(streams)), key=minority)


def _unit_figure(item: Item, kind: Kind, service: Service, facing: int, notes: Notes) -> UnitFigure:
    """The label goes on a face that has no nozzle, or else in the corner between two."""
    symbol = kind.draw(service)
    text = label(name_lines(item.name, is_bold=True) + caption_lines(notes.captions))
    box, half, height = symbol.box, text.box.right, text.box.height
    faces = {nozzle.face: nozzle for nozzle in (*symbol.inlets, *symbol.outlets)}
    if "bottom" not in faces:
        text = text.moved(0, box.bottom + _PAD)
    elif "top" not in faces:
        text = text.moved(0, box.top - _PAD - height)
    elif all(nozzle.face != "side" for nozzle in symbol.outlets):
        text = text.moved(box.right + _PAD + half, -height / 2)
    else:
        text = text.moved(faces["top"].x + 2 * _PAD + half, box.top - 2 - height)
    item.box = box.joined(text.box)  # Symbols that can face left are as wide on either side.
    return UnitFigure((0, 0), symbol, facing, [text])


def _stream_figure(item: Item, ends: Sequence[End], notes: Notes) -> StreamFigure:
    """The name is above the line or in the flag, and the captions are below."""
    name, captions = label(name_lines(item.name)), label(caption_lines(notes.captions))
    own = [k for k, end in enumerate(ends) if end.item is item]
    heading = ends[own[-1]].side * (-1 if own[-1] % 2 else 1) if own else RIGHT
    flag = None
    if item.role == "flag":
        name = name.moved(-heading * FLAG_TIP / 2, -name.box.height / 2)
        w, h = round(name.box.width / 2 + _PAD + FLAG_TIP / 2), name.box.bottom + 3
        flag = Box(-w, -h, w, h)
        labels = [name, captions.moved(0, h + 3)]
    else:
        labels = [name.moved(0, -_PAD - name.box.height), captions.moved(0, _PAD + 1)]
    item.box = (flag or Box(-10, 0, 10, 0)).joined(labels[0].box).joined(labels[1].box)
    return StreamFigure((), (0, 0), heading, labels, flag)


def _lead(end: End, nozzle: Nozzle, layer: list[Item], routes: Routes) -> Item:
    """Move an end off its unit, to a line above or below that the nozzle can reach."""
    ends, is_top = routes[end.stream], nozzle.face == "top"
    k = layer.index(end.item)
    outermost = slice(0, 2) if ends[0] is end else slice(-2, None)
    beyond = layer[:k][::-1] if is_top else layer[k + 1 :]
    # A stream that would only turn round and pass there can go straight to the nozzle instead.
    for line in itertools.takewhile(lambda item: item.role == "line", beyond):
        if any(one.item is line for one in ends[outermost]):
            del ends[outermost]
            line.role = "lead"
            return line
    end.item = Item("lead", end.stream, end.item.layer)
    layer.insert(k + (not is_top), end.item)
    return end.item


def _terminal(end: End, nozzle: tuple[Item, Nozzle] | None, flag: Box | None) -> list[Point]:
    """From a nozzle or a flag, to the height at which the stream enters its channel."""
    if nozzle:
        unit, (x, y, face) = nozzle
        return [(unit.x + x, unit.y + y), *[(unit.x + x, end.y)] * (face != "side")]
    return [(end.item.x + end.side * (flag or Box()).right, end.y)]

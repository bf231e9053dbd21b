"""Flowsheets to draw, and a judge of drawings that knows only their SVG."""

import dataclasses
import functools
import itertools
import random
import re
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import numpy as np
from matplotlib.ft2font import FT2Font

from tieline import units
from tieline.flowsheet import Flowsheet
from tieline.thermo import Fluid

SVG = "{http://www.w3.org/2000/svg}"
AWKWARD = ["<script>", "=1+1", "a\"b'c&d", "nul\x00\x1b\r\n", "Übergänge ЖЩ", "塔顶气体", "W" * 70]


def lookalike(name, **fields):
    """A unit that has only the name and the fields that choose a symbol."""
    kind = dataclasses.make_dataclass(
        name, list(fields), bases=(units.Unit,), namespace={"solve": None}, frozen=True
    )
    return kind(**fields)


def random_unit(chance):
    """A unit, and its numbers of inlets and outlets."""
    many = chance.choice([1, 1, 2, 2, 3, 7])
    name, inlets, outlets = chance.choice(
        [(name, 1, 1) for name in ("Valve", "Pump", "Compressor", "Expander", "Heater", "Heater")]
        + [(name, many, 1) for name in ("Mixer", "Mixer", "GibbsReactor", "CSTR", "PFR")]
        + [(name, many, 2) for name in ("Flash", "Decanter", "SolidsSeparator", "Extractor")]
        + [("Splitter", 1, many), ("HeatExchanger", 2, 2), ("ThreePhaseSeparator", many, 3)]
        + [("ComponentSplitter", 1, 2), ("ShortcutColumn", 1, 2), ("Makeup", 2, 1 + many % 2)]
        + [(name, many, chance.randint(1, 5)) for name in ("Column", "Column", "Pump", "Custom")]
    )
    fields = {}
    if name == "Column":
        fields = {
            "stages": 20,
            "feed_stages": [chance.randint(1, 20) for _ in range(inlets)],
            "condenser": chance.choice(["total", "partial", "decanter", None]),
            "reboiler": chance.random() < 0.7,
        }
    return lookalike(name, **fields), inlets, outlets


def random_flowsheet(seed, size, reach=6):
    """Streams join units up to `reach` apart, either way. A few have no source or no use."""
    chance, numbers = random.Random(seed), itertools.count()

    def name(letter):
        return f"{chance.choice(AWKWARD) if chance.random() < 0.1 else letter}{next(numbers)}"

    fs, chosen = Flowsheet(Fluid(["methane"])), [random_unit(chance) for _ in range(size)]
    outlets = [[name("s") for _ in range(count)] for *_, count in chosen]
    unused = [list(streams) for streams in outlets]
    for k, (unit, count, _) in enumerate(chosen):
        inlets = []
        for _ in range(count):
            near = range(k, k + reach) if chance.random() < 0.15 else range(k - reach, k)
            offers = [unused[j] for j in near if 0 <= j < size and unused[j]]
            if offers and chance.random() < 0.9:
                offer = chance.choice(offers)
                inlets.append(offer.pop(chance.randrange(len(offer))))
            else:
                inlets.append(name("f"))
                if seed % 2 or chance.random() < 0.9:
                    fs.feed(inlets[-1], T=300.0, P=1e5, flow=1.0)
        fs.add(name("U"), unit, inlets, outlets[k])
    if seed % 4 == 0:
        fs.feed(name("spare"), T=300.0, P=1e5, flow=1.0)
    return fs


@functools.cache
def _advance(letter, is_bold):
    """In ems of DejaVu Sans, a wide font. What it lacks is taken to be square."""
    file = Path(matplotlib.get_data_path(), f"fonts/ttf/DejaVuSans{'-Bold' * is_bold}.ttf")
    font = FT2Font(str(file))
    font.set_size(100, 72)
    if not font.get_char_index(ord(letter)):
        return 1.0
    return font.load_char(ord(letter)).linearHoriAdvance / 65536 / 100


def text_box(text):
    x, y, size = (float(text.get(name)) for name in ("x", "y", "font-size"))
    half = size * sum(_advance(c, "font-weight" in text.attrib) for c in text.text) / 2
    return x - half, y - 0.8 * size, x + half, y + 0.25 * size


def points_of(path):
    """The corners of path data, and points along its half ellipses."""
    points = [(0.0, 0.0)]
    for command, text in re.findall(r"([A-Za-z])([^A-Za-z]*)", path):
        values, (x, y) = [float(value) for value in text.split()], points[-1]
        dx, dy = (x, y) if command.islower() else (0, 0)
        if command in "Hh":
            points.append((dx + values[0], y))
        elif command in "Vv":
            points.append((x, dy + values[0]))
        elif command != "Z":
            end = dx + values[-2], dy + values[-1]
            if command in "Aa":
                way = (1 if values[4] else -1) * np.sign([end[1] - y, x - end[0]])
                points.append(tuple(np.add((x, y), end) / 2 + way * values[:2]))
            points.append(end)
    return points[1:]


def _bounds(points):
    return *np.min(points, axis=0), *np.max(points, axis=0)


class Drawing:
    """Boxes are (left, top, right, bottom)."""

    def __init__(self, svg):
        self.root = ElementTree.fromstring(svg)
        self.symbols, self.flags, self.lines, self.texts, self.roles = {}, {}, {}, [], {}
        for group in self.root.findall(SVG + "g"):
            name = group.get("data-name")
            self.texts += [(name, text_box(text)) for text in group.iter(SVG + "text")]
            if group.get("class") == "unit":
                symbol = group.find(SVG + "g")
                x, y, *scale = map(float, re.findall(r"-?[\d.]+", symbol.get("transform")))
                points = [point for path in symbol for point in points_of(path.get("d"))]
                self.symbols[name] = _bounds(np.multiply(points, scale or 1) + np.array([x, y]))
            else:
                self.roles[name] = group.get("data-role")
            for path in group.findall(SVG + "path"):
                if path.get("class") == "hit":
                    self.lines[name] = points_of(path.get("d"))
                elif path.get("class") == "flag":
                    self.flags[name] = _bounds(points_of(path.get("d")))
        pieces = [(n, ab) for n, points in self.lines.items() for ab in itertools.pairwise(points)]
        self.segments = [(name, _bounds(ends)) for name, ends in pieces]

    def crossings(self):
        return [(a, b) for a, b in _meetings(self.segments, self.segments, 0) if a[0] < b[0]]

    def faults(self, nodes):
        """`nodes` holds each unit's inlets and outlets, by the names that the drawing has."""
        symbols, flags = list(self.symbols.items()), list(self.flags.items())
        found = [
            ("overlap", a, b)
            for boxes in (symbols + flags, symbols + self.texts)
            for a, b in _meetings(boxes, boxes, 0)
            if a is not b
        ]
        found += [
            ("text on a flag", text, flag)
            for text, flag in _meetings(self.texts, flags, 0)
            if not (text[0] == flag[0] and _within(text[1], flag[1]))
        ]
        found += [("line on text", *two) for two in _meetings(self.segments, self.texts, 1)]
        found += [("line on a flag", *two) for two in _meetings(self.segments, flags, 0)]
        for (stream, box), (unit, outline) in _meetings(self.segments, symbols, 2):
            inlets, outlets = nodes[unit]
            line = self.lines[stream]
            own = [_bounds(line[-2:])] * (stream in inlets) + [_bounds(line[:2])] * (
                stream in outlets
            )
            depth = np.minimum(box[2:], outline[2:]) - np.maximum(box[:2], outline[:2])
            if box not in own or depth.max() > 10:  # A nozzle may be on a slanting side.
                found.append(("line through a symbol", stream, unit))
        for (stream, a), (other, b) in _meetings(self.segments, self.segments, 3):
            is_cross = a[0] < b[0] == b[2] < a[2] and b[1] < a[1] == a[3] < b[3]
            is_cross |= b[0] < a[0] == a[2] < b[2] and a[1] < b[1] == b[3] < a[3]
            if stream < other and not is_cross:
                found.append(("lines touch", stream, other))
        for unit, (inlets, outlets) in nodes.items():
            ends = [self.lines[s][-1] for s in inlets] + [self.lines[s][0] for s in outlets]
            if not all(_within(end * 2, self.symbols[unit], 0.1) for end in ends):
                found.append(("not connected", unit))
        found += [
            ("slanting", s) for s, box in self.segments if box[0] < box[2] and box[1] < box[3]
        ]
        x, y, width, height = map(float, self.root.get("viewBox").split())
        everything = symbols + flags + self.texts + self.segments
        page = x, y, x + width, y + height
        return found + [
            ("off the page", name) for name, box in everything if not _within(box, page)
        ]


def _within(inner, outer, slack=0):
    return all(
        outer[k] - slack <= inner[k] and inner[k + 2] <= outer[k + 2] + slack for k in (0, 1)
    )


def _meetings(some, others, margin):
    """The pairs of named boxes that come nearer than `margin`."""
    a = np.array([box for _, box in some]).reshape(-1, 1, 4)
    b = np.array([box for _, box in others]).reshape(1, -1, 4)
    meets = ((a[..., :2] < b[..., 2:] + margin) & (b[..., :2] < a[..., 2:] + margin)).all(axis=2)
    return [(some[i], others[j]) for i, j in np.argwhere(meets)]

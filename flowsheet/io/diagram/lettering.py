"""Lines of text, and the room that they need in whatever sans-serif font the viewer has."""

import textwrap
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from ..text import printable
from .geometry import Box

NAME_SIZE, CAPTION_SIZE = 12, 10
_LEADING = 1.25
_BOLD = 1.16
_LINE_LENGTH, _MOST_LINES = 18, 3

# In ems, and no less than in DejaVu Sans or Verdana, which are the widest of the usual fonts.
_WIDTHS = {
    **dict.fromkeys(" ',.ijlI", 0.33),
    **dict.fromkeys('!"()-/:;[\\]|frtJ', 0.46),
    **dict.fromkeys("_°³csz", 0.55),
    **dict.fromkeys("#%&+<=>@^~mwMW", 1.0),
}
_CAPITAL, _SMALL, _FOREIGN, _PICTURE = 0.79, 0.64, 1.1, 1.4


class Line(NamedTuple):
    text: str
    size: int
    is_bold: bool = False

    @property
    def width(self) -> float:
        letters = unicodedata.normalize("NFD", self.text)
        return sum(map(_ems, letters)) * self.size * (_BOLD if self.is_bold else 1)

    @property
    def height(self) -> float:
        return _LEADING * self.size


class Label(NamedTuple):
    """Lines that are centered in a box."""

    lines: Sequence[Line]
    box: Box

    def moved(self, dx: float, dy: float) -> "Label":
        return Label(self.lines, self.box.moved(dx, dy))


def name_lines(name: str, is_bold: bool = False) -> list[Line]:
    """A long name is wrapped, and a very long one cut short. Its tooltip has it whole."""
    lines = textwrap.wrap(printable(name), _LINE_LENGTH)
    if lines[_MOST_LINES:]:
        lines[_MOST_LINES - 1 :] = [lines[_MOST_LINES - 1] + "…"]
    return [Line(line, NAME_SIZE, is_bold) for line in lines]


def caption_lines(captions: Sequence[str]) -> list[Line]:
    return [Line(caption, CAPTION_SIZE) for caption in captions]


def label(lines: Sequence[Line]) -> Label:
    """Hanging from the origin."""
    half = max((line.width for line in lines), default=0) / 2
    return Label(lines, Box(-half, 0, half, sum(line.height for line in lines)))


def _ems(letter: str) -> float:
    if letter.isascii() or letter in _WIDTHS:
        return _WIDTHS.get(letter, _CAPITAL if letter.isupper() else _SMALL)
    if unicodedata.combining(letter):
        return 0.0
    return _FOREIGN if letter.isalnum() else _PICTURE

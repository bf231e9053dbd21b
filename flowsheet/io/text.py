"""Names and numbers as people read them."""

import re

from ...thermo.quantities import Dimension
from ...thermo.unit_sets import in_units

# Control characters, what XML forbids, and the marks that would reverse the text after them.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_TYPESET = {"degC": "°C", "degF": "°F", "m3": "m³", "ft3": "ft³"}
_PREFIXED = ("Pa", "W")
_PREFIXES = ((1e9, "G"), (1e6, "M"), (1e3, "k"))


def printable(text: str) -> str:
    r"""With each character that a page cannot show spelled out, as in "\n" and "\x00"."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def typeset(unit: str) -> str:
    """A unit as it is printed, "°C" for "degC". Tieline reads both."""
    return re.sub(r"\w+", lambda word: _TYPESET.get(word[0], word[0]), unit)


def number(value: float, digits: int = 5) -> str:
    """To so many significant digits, but with no exponent on a whole number of ordinary size."""
    is_whole = 10**digits - 0.5 <= abs(value) < 1e9
    return f"{value:.0f}" if is_whole else f"{value + 0.0:.{digits}g}"


def brief(value: float, dimension: Dimension, units: str) -> str:
    """An SI value in a set of units, short enough for a caption: "4.5 MPa"."""
    value, unit = in_units(value, dimension, units), getattr(dimension, units)
    for size, prefix in _PREFIXES if unit in _PREFIXED else ():
        if abs(value) >= size:
            return f"{number(value / size, 4)} {prefix}{unit}"
    if unit.startswith("deg"):
        value = round(value, 6)  # or 0 °C might show the rounding of 273.15
    return f"{number(value, 4)} {typeset(unit)}".rstrip()

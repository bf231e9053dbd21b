"""Reads the nine-coefficient polynomials in the thermo.lib of NASA's CEA program."""

import math
import struct
from collections.abc import Iterator
from typing import NamedTuple

from packages import package_file

from tieline.thermo.components.formulas import count_atoms
from tieline.thermo.components.heat_capacity import NASA_R
from tieline.thermo.constants import T_REFERENCE

# The name, the number of intervals, a date, five elements with their counts, the phase, the bounds
# of the last interval and the molar mass. Nine coefficients for each interval follow.
HEAD = struct.Struct("<15si6s" + "2sd" * 5 + "i3d")
GAS_JOINT, HOTTEST = 1000.0, 6000.0
EARLY_ENDS = {"C8H8,styrene": 2000.0, "C7H16,2-methylh": 2000.0}
"""Beyond these temperatures the fitted Cp falls, by half at 6000 K, as no real one does."""
USUAL_START = 300.0
"""The file gives this in place of most lower bounds, though every fit is pinned at 298.15 K."""


class Interval(NamedTuple):
    label: str
    """NASA's name, which for a condensed species ends with its form, as in "Fe(a)"."""
    T_low: float
    T_high: float
    a: tuple[float, ...]
    """Cp/R is the sum of a[k] T^(k - 2) up to k = 6. The last two are the constants of H and S."""

    def H(self, T: float) -> float:
        a = self.a
        powers = sum(a[k] * T ** (k - 1) / (k - 1) for k in (0, 2, 3, 4, 5, 6))
        return NASA_R * (powers + a[1] * math.log(T) + a[7])

    def S(self, T: float) -> float:
        a = self.a
        powers = sum(a[k] * T ** (k - 2) / (k - 2) for k in (0, 1, 3, 4, 5, 6))
        return NASA_R * (powers + a[2] * math.log(T) + a[8])


class Species(NamedTuple):
    formula: str
    molar_mass: float
    intervals: list[Interval]

    def at(self, T: float) -> Interval:
        return next(interval for interval in self.intervals if interval.T_high > T)

    def G(self, T: float) -> float:
        return self.at(T).H(T) - T * self.at(T).S(T)


def read_species() -> tuple[dict[str, Species], dict[str, Species]]:
    """The gases by name, and the condensed species by formula, each with all of its forms."""
    header, *records = _fortran_records(package_file("cea", "data/thermo.lib").read_bytes())
    gas_count, product_count = struct.unpack_from("<2i", header, 32)
    gases: dict[str, Species] = {}
    condensed: dict[str, Species] = {}
    for number, record in enumerate(records[:product_count]):
        name, _, _, *fields, _, T_low, T_high, grams = HEAD.unpack_from(record)
        label = name.decode().strip("* ").replace("AL", "Al").replace("CL", "Cl")
        pairs = zip(fields[::2], fields[1::2], strict=True)
        atoms = {symbol.decode().strip().title(): count for symbol, count in pairs if count}
        if "E" in atoms or label.startswith("Inert"):  # ions, and copies that cannot react
            continue
        a = struct.unpack_from(f"<{(len(record) - HEAD.size) // 8}d", record, HEAD.size)
        if number < gas_count:
            cool = Interval(label, T_REFERENCE, GAS_JOINT, a[:9])
            hot = Interval(label, GAS_JOINT, min(T_high, EARLY_ENDS.get(label, HOTTEST)), a[9:18])
            gases[label] = Species(_formula(label.split(",")[0], atoms), grams / 1000, [cool, hot])
        elif T_low < T_high:
            formula = _formula(label[: label.rindex("(")], atoms)
            intervals = condensed.setdefault(formula, Species(formula, grams / 1000, [])).intervals
            T_low = T_REFERENCE if T_low == USUAL_START and not intervals else T_low
            intervals.append(Interval(label, T_low, T_high, a))
    return gases, condensed


def _formula(text: str, atoms: dict[str, float]) -> str:
    if text == "Fe.947O":  # Its field of elements is rounded to 0.95, which moves its stability.
        return "Fe0.947O"
    formula = text.replace("-", "")
    if count_atoms(formula) != atoms:
        raise ValueError(f"{text} does not spell {atoms}")
    return formula


def _fortran_records(data: bytes) -> Iterator[bytes]:
    """Each record stands between two copies of its length."""
    start = 0
    while start < len(data):
        (length,) = struct.unpack_from("<i", data, start)
        yield data[start + 4 : start + 4 + length]
        start += length + 8

import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tieline.thermo import InputError
from tieline.thermo import quantities as q

PSI = 6894.757293168
SCF = 101325 * 0.3048**3 / (8.31446261815324 * 519.67 / 1.8)


@pytest.mark.parametrize(
    ("number", "unit", "dimension", "si"),
    [
        *((40, unit, q.TEMPERATURE, 313.15) for unit in ("degC", "°C", "C", "deg C", "celsius")),
        *((212, unit, q.TEMPERATURE, 373.15) for unit in ("degF", "°F", "F")),
        (540, "degR", q.TEMPERATURE, 300),
        (9, "degF", q.TEMPERATURE_DIFFERENCE, 5),
        (5, "degC", q.TEMPERATURE_DIFFERENCE, 5),
        *((30, unit, q.PRESSURE, 30e5) for unit in ("bar", "bara", "bar(a)")),
        *((30, unit, q.PRESSURE, 3101325) for unit in ("barg", "bar(g)")),
        (200, "kPag", q.PRESSURE, 301325),
        (100, "psia", q.PRESSURE, 100 * PSI),
        (100, "psig", q.PRESSURE, 100 * PSI + 101325),
        (2, "atm", q.PRESSURE, 202650),
        (1, "kg/cm2", q.PRESSURE, 98066.5),
        (0.5, "barg", q.PRESSURE_DIFFERENCE, 5e4),
        (3.6, "kmol/h", q.MOLAR_FLOW, 1),
        (3600, "lbmol/h", q.MOLAR_FLOW, 453.59237),
        (12, "MMSCFD", q.MOLAR_FLOW, 12e6 * SCF / 86400),
        (12, "MSCFD", q.MOLAR_FLOW, 12e3 * SCF / 86400),
        (22.41396954, "Nm3/s", q.MOLAR_FLOW, 1000),
        (23.64483, "Sm³/s", q.MOLAR_FLOW, 1000),
        (3.6, "t/h", q.MASS_FLOW, 1),
        (3600, "lb/h", q.MASS_FLOW, 0.45359237),
        (1, "MMBtu/h", q.HEAT_FLOW, 293071.1),
        (1, "hp", q.POWER, 745.69987),
        (1, "Btu/(h degF)", q.CONDUCTANCE, 0.527528),
        (75, "%", q.FRACTION, 0.75),
    ],
)
def test_what_can_be_typed_can_be_read_back(number, unit, dimension, si):
    assert q.to_si(f"{number} {unit}", dimension, "x") == pytest.approx(si, rel=1e-6)
    assert q.from_si(si, dimension, unit, "x") == pytest.approx(number, rel=1e-6)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("3 kg", "not a unit of pressure"),
        ("3 barr", "not a known unit"),
        ("4 mPa", "MPa"),
        ("1,5 bar", "comma"),
        ("bar", "not a pressure"),
        ("9 bar**9**9**9", "not a known unit"),
        ("-2 barg", "above zero"),
        ("1e999 bar", "finite"),
        (True, "not a pressure"),
        ([1e5], "not a pressure"),
    ],
)
def test_a_bad_quantity_is_refused_by_name(value, message):
    with pytest.raises(InputError, match=f"Valve P.*{message}"):
        q.to_si(value, q.PRESSURE, "Valve P")


@settings(derandomize=True, max_examples=500, deadline=None)
@given(st.lists(st.sampled_from([*"()/*^.-%°·23 ", "bar", "m", "degC", "kg", "e", "nan"])))
def test_any_text_gives_a_number_or_our_own_error(pieces):
    try:
        assert q.to_si("2 " + "".join(pieces), q.PRESSURE_DIFFERENCE, "x") > 0
    except InputError as error:
        assert "x = " in str(error) or "x is" in str(error)


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("6 1/min", "1/s", 0.1),
        ("6 /min", "1/s", 0.1),
        ("2 mol/(L s bar^0.5)", "mol/(m3 s Pa^0.5)", 2e3 / 1e5**0.5),
        ("1 (cal/cm3)^0.5", "Pa^0.5", 4.184e6**0.5),
    ],
)
def test_reciprocals_and_fractional_powers(text, unit, expected):
    assert q.to_si(text, q.dimension_with(unit), "k") == pytest.approx(expected)


@pytest.mark.parametrize("unit", ["mol%", "mol %", "mole%", "Mol-%"])
def test_mole_percent_is_a_fraction_but_not_one_by_mass(unit):
    assert q.to_si(f"99.5 {unit}", q.FRACTION, "purity") == pytest.approx(0.995)
    assert q.from_si(0.995, q.FRACTION, unit, "d.composition[water]") == pytest.approx(99.5)
    with pytest.raises(InputError, match="by moles, but a mass fraction is meant"):
        q.to_si(f"5 {unit}", q.FRACTION, "mass_composition of water")


@pytest.mark.parametrize("unit", ["wt%", "wt. %", "mass %"])
def test_weight_percent_is_only_for_a_fraction_by_mass(unit):
    assert q.to_si(f"5 {unit}", q.FRACTION, "mass_composition of water") == pytest.approx(0.05)
    with pytest.raises(InputError, match="by mass, but a mole fraction is meant"):
        q.to_si(f"5 {unit}", q.FRACTION, "composition of water")


def test_every_documented_unit_can_be_typed_and_read_back():
    page = (Path(__file__).parents[2] / "docs" / "quantities.md").read_text(encoding="utf-8")
    documented = re.findall(r"`(.+?)`", "\n".join(re.findall(r"^\|.*", page, re.MULTILINE)))
    dimensions = [value for value in vars(q).values() if isinstance(value, q.Dimension)]
    others = ["1/s", "m3/(mol s)", "mol/(m3 s Pa^1.5)", "Pa^0.5"]
    dimensions += map(q.dimension_with, others)
    assert len(documented) > 50
    for unit in documented:
        dimension = next(d for d in dimensions if q.has_dimension(f"1 {unit}", d))
        si = q.to_si(f"12.5 {unit}", dimension, "x")
        assert q.from_si(si, dimension, unit, "x") == pytest.approx(12.5), unit


@pytest.mark.parametrize("text", ["3 dB", "9 dBm^3", "1 bar^0", "1 Ym^9 Ym^9/ym^9/ym^9"])
def test_a_logarithmic_or_absurd_unit_is_refused(text):
    with pytest.raises(InputError, match="not a known unit"):
        q.to_si(text, q.FRACTION, "x")

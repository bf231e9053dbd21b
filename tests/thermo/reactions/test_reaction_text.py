"""Reactions typed as text."""

import contextlib
import pickle
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tieline.thermo import Component, InputError
from tieline.thermo.reactions.reaction import Reaction

DATABANK = ["CO", "H2", "methanol", "O2", "water", "CO2", "1-butene", "1,3-butadiene", "n-butane"]
COMPONENTS = [
    *map(Component, [*DATABANK, "2-propanol", "acetone", "1-octene"]),
    Component.custom("C7+", molar_mass=0.1),
    Component.custom("C14+ cut", molar_mass=0.2),
    Component.custom("2EH", molar_mass=0.1),
    Component.custom("C3=", formula="C3H6"),
    Component.custom("(+)-limonene", formula="C10H16"),
    Component.custom("isoprene", formula="C5H8"),
    Component.custom("nameless"),
]
METHANOL = {"carbon monoxide": -1, "hydrogen": -2, "methanol": 1}
WATER = {"hydrogen": -1, "oxygen": -0.5, "water": 1}


def species(name, **elements):
    return SimpleNamespace(name=name, elements=elements)


def by_name(text, things=COMPONENTS):
    coefficients = Reaction(text).coefficients(things)
    return {thing.name: n for thing, n in zip(things, coefficients, strict=True) if n}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *((f"CO + 2 H2 {arrow} CH3OH", METHANOL) for arrow in ["->", "=", "<=>", "→", "⇌", "-->"]),
        ("CO+2H2=CH3OH", METHANOL),
        (" carbon  monoxide + H2 + H₂\n->67-56-1", METHANOL),
        ("CO + 2*hydrogen => methanol", METHANOL),
        *((f"H2 + {half}O2 -> H2O", WATER) for half in ["0.5 ", "1/2 ", "1/2", ".5", "5e-1 "]),
        ("1,3-butadiene + H2 -> 1-butene", {"1,3-butadiene": -1, "hydrogen": -1, "1-butene": 1}),
        ("2 1-butene -> 1-octene", {"1-butene": -2, "1-octene": 1}),
        ("2-propanol -> acetone + H2", {"isopropanol": -1, "acetone": 1, "hydrogen": 1}),
        ("C14+ cut -> C7+ + 2EH", {"C14+ cut": -1, "C7+": 1, "2EH": 1}),
        ("2 2EH->C7++C7+", {"2EH": -2, "C7+": 2}),
        ("C3= + H2O = 2-propanol", {"C3=": -1, "water": -1, "isopropanol": 1}),
        ("2(+)-limonene -> 4 isoprene", {"(+)-limonene": -2, "isoprene": 4}),
        ("C7+ + 2EH -> 2 2EH", {"C7+": -1, "2EH": 1}),
    ],
)
def test_spellings(text, expected):
    names = {"isopropanol": Component("2-propanol").name}
    assert by_name(text) == {names.get(name, name): n for name, n in expected.items()}


def test_any_things_with_names_and_elements_will_do():
    things = [
        species("CaCO3(s)", Ca=1, C=1, O=3),
        species("CaO(s)", Ca=1, O=1),
        species("CO2", C=1, O=2),
        species("H2O(l)", H=2, O=1),
        species("H2O(s)", H=2, O=1),
    ]
    expected = {"CaCO3(s)": -1, "CaO(s)": 1, "CO2": 1}
    assert by_name("CaCO3(s) = CaO + carbon dioxide", things) == expected
    with pytest.raises(InputError, match=r"'H2O' fits more than one species.*H2O\(l\)"):
        by_name("H2O = H2O(s)", things)
    with pytest.raises(InputError, match="'lime' is not among the species"):
        by_name("CaCO3(s) = lime + CO2", things)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("CO + H2 -> CH3OH", "H has 2 on the left and 4 on the right"),
        ("H2 + 0.4999 O2 -> H2O", "O has 0.9998 on the left and 1 on the right"),
        ("C14+ cut -> C7+", "by mass: 200 g on the left and 100 g on the right"),
        ("nameless -> C7+", "'nameless' has no molar mass"),
        ("CO + 2 H2 -> methanal", "'methanal' is not a component.*methanol"),
        ("CO + 2 H2", "needs one arrow, and has none"),
        ("CO -> CO2 -> CO", "has 2"),
        ("CO + 2 H2 ->", "lacks a name"),
        ("+ CO -> CO", "lacks a name"),
        ("0 O2 + CO -> CO", "coefficient above zero"),
        ("1/0 O2 + CO -> CO", "coefficient above zero"),
        ("CO -> carbon monoxide", "changes nothing"),
        (None, "not a reaction"),
        pytest.param("H2 + " * 1000 + "O2 -> H2O", "not a reaction", id="too long"),
    ],
)
def test_errors_name_the_fault(text, message):
    with pytest.raises(InputError, match=message):
        by_name(text)


def test_a_reaction_is_a_value_that_knows_its_direction():
    reaction = Reaction("CO  + 2 H2 <=> CH3OH")
    assert pickle.loads(pickle.dumps(reaction)) == Reaction("CO + 2 H2 <=> CH3OH")
    assert reaction.is_reversible
    assert not Reaction("A -> B").is_reversible
    assert list(Reaction("2 H2 + CO -> CH3OH").sides(COMPONENTS)[0].items()) == [(1, 2), (0, 1)]


PIECES = [*DATABANK, "C7+", *"+=-<>/*.,()0129e ", " + ", " -> ", "⇌", "1e99", "½", "٣", "\0"]


@settings(max_examples=500, derandomize=True, deadline=None)
@given(st.one_of(st.text(), st.lists(st.sampled_from(PIECES), max_size=14).map("".join)))
def test_any_text_gives_coefficients_or_an_input_error(text):
    for things in (COMPONENTS, [species("CO", C=1, O=1), species("O2", O=2)]):
        for typed in (text, f"{text} -> CO2", f"CO + {text} O2 = CO2"):
            with contextlib.suppress(InputError):
                assert max(map(abs, by_name(typed, things).values())) < float("inf")

"""Which compounds of the databank a piece of text may mean."""

import difflib
import functools
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence

from ..errors import InputError, warn
from .databank import name_of, table
from .formulas import count_atoms

_ISOMER_PREFIX = re.compile(r"(?:[\d,]+|cis|trans|sec|tert|[omp])-|iso")
_TWO_LETTER_ELEMENT = re.compile("AR|BR|CL|HE|KR|NE|XE")
_CARBON_NUMBER = re.compile(r"c[1-9]\d*\+?")
_MOST_CANDIDATES = 12


def fold(text: str) -> str:
    """`text` without case, accents, spaces and dashes."""
    decomposed = unicodedata.normalize("NFKD", text).casefold()
    return re.sub(r"[\s_\-\u0300-\u036f\u2010-\u2015]", "", decomposed)


def resolve(text: str) -> str | None:
    """The CAS number that `text` means, or None if the databank has never heard of it."""
    key = fold(text)
    if key in _exact_names():
        return _exact_names()[key]
    by_formula = with_formula(text)
    if len(by_formula) == 1:
        if count_atoms(table("constants")[by_formula[0]]["formula"])["C"] > 1:
            warn(
                f"{text!r} is read as {name_of(by_formula[0])}, the only compound with that "
                "formula in the databank. Give a name or CAS number to rule out an isomer."
            )
        return by_formula[0]
    matches = candidates(text)
    if _CARBON_NUMBER.fullmatch(key):
        choice = (
            f"Write {listed(matches)} for a pure compound, or describe" if matches else "Describe"
        )
        raise InputError(
            f"{text!r} is a carbon number, which stands for more than one compound. {choice} a "
            f"petroleum fraction with Component.pseudo({text!r}, specific_gravity=..., Tb=...)."
        )
    if matches:
        raise InputError(f"{text!r} does not say which isomer. Did you mean {listed(matches)}?")
    if key in map(fold, table("mixtures")["names"]):
        raise InputError(
            f"{text!r} is a mixture, not a compound. List its components, or describe a "
            "petroleum fraction with Component.pseudo(name, specific_gravity=..., Tb=...)."
        )
    return None


def candidates(text: str) -> list[str]:
    """Every compound that `text` is a name, a formula or a name without its isomer prefix of."""
    key = fold(text)
    if key in _exact_names():
        return [_exact_names()[key]]
    return _partial_names().get(key) or with_formula(text)


def with_formula(text: str) -> list[str]:
    """The compounds with this formula. Case counts only where it is mixed, as in "Co"."""
    formula = unicodedata.normalize("NFKC", text).strip()
    if formula.islower() or formula.isupper():
        formula = _TWO_LETTER_ELEMENT.sub(lambda symbol: symbol[0].title(), formula.upper())
    return _formulas().get(frozenset(count_atoms(formula).items()), [])


def containing(text: str) -> list[str]:
    """The compounds with `text` inside one of their names, the shortest names first."""
    key = fold(text)
    names = sorted((name for name in _exact_names() if key in name), key=len)
    return [_exact_names()[name] for name in names]


def spelled_like(text: str) -> list[str]:
    """The compounds with a name that `text` may be a misspelling of, the closest first."""
    close = close_spellings(text, _exact_names().keys() | _partial_names().keys())
    return list(dict.fromkeys(cas for name in close for cas in candidates(name)))


def close_spellings(text: str, folded_names: Iterable[str]) -> list[str]:
    key = fold(text).replace("0", "o")  # "H20" and "C02" are too short to look close otherwise
    return difflib.get_close_matches(key, folded_names, n=4, cutoff=0.78)


def listed(compounds: Sequence[str]) -> str:
    names = " or ".join(repr(name_of(cas)) for cas in compounds[:_MOST_CANDIDATES])
    rest = len(compounds) - _MOST_CANDIDATES
    return f"{names} or one of {rest} more" if rest > 0 else names


@functools.cache
def _exact_names() -> dict[str, str]:
    return {fold(name): cas for cas, names in table("names").items() for name in [cas, *names]}


@functools.cache
def _partial_names() -> dict[str, list[str]]:
    """What is left as prefixes come off: "cis-2-butene" gives "2-butene" and "butene"."""
    compounds: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for cas, names in table("names").items():
        for name in names:
            while prefix := _ISOMER_PREFIX.match(name):
                name = name[prefix.end() :]
                compounds[fold(name)][cas] = None
            if shorthand := re.fullmatch(r"(?:n|i|neo)(C\d+)", name):
                compounds[fold(shorthand[1])][cas] = None
    return {name: list(found) for name, found in compounds.items()}


@functools.cache
def _formulas() -> dict[frozenset[tuple[str, int]], list[str]]:
    compounds = defaultdict(list)
    for cas, constants in table("constants").items():
        if "formula" in constants:
            compounds[frozenset(count_atoms(constants["formula"]).items())].append(cas)
    return dict(compounds)

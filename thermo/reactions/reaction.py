"""A chemical reaction, read from text such as "CO + 2 H2 -> CH3OH" and checked for balance."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..compiled import Matrix, Vector
from ..components import Component, find_component, names
from ..components.component import DEFAULTED
from ..components.formulas import count_atoms
from ..errors import InputError, suggest

MASS_TOLERANCE = 1e-4
"""Where a component has no formula, masses this near were rounded, and count as equal."""
_ROUNDING = 1e-12
_LONGEST_TEXT = 2000

_ARROWS = (
    re.compile(r"<?(?:--?|==?)>|[→⟶⇌⇋⇄↔⟷]"),
    re.compile(r"(?<= )=(?= )"),
    re.compile("="),
)
"""In order of preference, so that the "=" in a name such as "C3=" is not taken for the arrow."""
_ONE_WAY = re.compile(r"[-=]+>|[→⟶]")
# A plus belongs to a name if no term follows it, as in "C7+ + H2" and "(+)-limonene".
_PLUS = r"\+(?! ?(?:[+)]|$))"
_NUMBER = r"(?:[0-9]{1,9}(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?"
# Digits that run into a hyphen or a comma begin a name, as in "2-propanol" and "1,3-butadiene".
_TERM = re.compile(rf"((?>{_NUMBER}))(?: ?/ ?([0-9]{{1,9}}))?(?: ?\* ?| |(?=[^\W\d]|[(\[]))(.+)")
_EXAMPLE = 'Write it like "CO + 2 H2 -> CH3OH".'


@dataclass(frozen=True)
class Reaction:
    """Reactants and products with " + " between them, on either side of an arrow.

    The methods take components, or any things that have a `name` and a mapping of `elements`.
    """

    text: str

    def __post_init__(self) -> None:
        if not isinstance(self.text, str) or len(self.text) > _LONGEST_TEXT:
            raise InputError(f"{self.text!r:.60} is not a reaction. {_EXAMPLE}")
        object.__setattr__(self, "text", " ".join(self.text.split()))
        left, _, right = self._parts()
        for term in (*self._terms(left, ()), *self._terms(right, ())):
            self._amount_and_name(term, ())

    @property
    def is_reversible(self) -> bool:
        """Whether the arrow points both ways, as "<=>", "⇌" and "=" do."""
        return not _ONE_WAY.fullmatch(self._parts()[1])

    @property
    def molecularity(self) -> float:
        """The sum of the coefficients on the left."""
        return sum(self._amount_and_name(t, ())[0] for t in self._terms(self._parts()[0], ()))

    def coefficients(self, things: Sequence[Any]) -> Vector:
        """One for each thing, negative for a reactant. Raises if the reaction does not balance."""
        reactants, products = self.sides(things)
        coefficients = np.zeros(len(things))
        coefficients[list(products)] += list(products.values())
        coefficients[list(reactants)] -= list(reactants.values())
        if not coefficients.min() < 0 < coefficients.max():
            raise self._error("changes nothing, because its two sides are the same.")
        return coefficients

    def sides(self, things: Sequence[Any]) -> tuple[dict[int, float], dict[int, float]]:
        """The reactants and the products as they are written: amounts by position in `things`."""
        left, _, right = self._parts()
        sides = self._amounts(left, things), self._amounts(right, things)
        self._check_balance(sides, things)
        return sides

    def _parts(self) -> tuple[str, str, str]:
        """The left side, the arrow and the right side."""
        arrows = next(filter(None, (list(kind.finditer(self.text)) for kind in _ARROWS)), [])
        if len(arrows) != 1:
            raise self._error(f"needs one arrow, and has {len(arrows) or 'none'}. {_EXAMPLE}")
        (arrow,) = arrows
        return self.text[: arrow.start()].strip(), arrow[0], self.text[arrow.end() :].strip()

    def _terms(self, side: str, known: Sequence[str]) -> list[str]:
        kept = [re.escape(name) for name in known if "+" in name.rstrip("+")]
        cuts = [m.start() for m in re.finditer("|".join([*kept, f"({_PLUS})"]), side) if m[1]]
        ends = zip([-1, *cuts], [*cuts, len(side)], strict=True)
        terms = [side[start + 1 : end].strip() for start, end in ends]
        if not all(term.strip("+") for term in terms):
            raise self._error(f"lacks a name beside its arrow or a plus sign. {_EXAMPLE}")
        return terms

    def _amount_and_name(self, term: str, known: Sequence[str]) -> tuple[float, str]:
        match = None if term in known else _TERM.fullmatch(term)
        if match is None:
            return 1.0, term
        numerator, denominator = float(match[1]), float(match[2] or 1)
        if not (numerator and denominator):
            raise self._error(f"has the term {term!r}. Give a coefficient above zero.")
        return numerator / denominator, match[3]

    def _amounts(self, side: str, things: Sequence[Any]) -> dict[int, float]:
        known = [thing.name for thing in things]
        amounts: dict[int, float] = {}
        for term in self._terms(side, known):
            amount, name = self._amount_and_name(term, known)
            try:
                position = find_species(name, things)
            except InputError as cause:
                raise InputError(f"Reaction {self.text!r}: {cause}") from None
            amounts[position] = amounts.get(position, 0.0) + amount
        return amounts

    def _check_balance(self, sides: Sequence[Mapping[int, float]], things: Sequence[Any]) -> None:
        atoms = {i: atoms_of(things[i]) for side in sides for i in side}
        if not all(atoms.values()):
            purpose = f"the balance of {self.text!r}, with a component that has no formula,"
            masses = {i: 1e3 * things[i].require("molar_mass", purpose) for i in atoms}
            left, right = (sum(n * masses[i] for i, n in side.items()) for side in sides)
            if abs(left - right) > MASS_TOLERANCE * left:
                raise self._error(
                    f"does not balance by mass: {left:.6g} g on the left and {right:.6g} g on the "
                    "right. Correct the coefficients or the molar masses."
                )
            return
        faults = []
        for element in dict.fromkeys(element for some in atoms.values() for element in some):
            left, right = (
                sum(n * atoms[i].get(element, 0) for i, n in side.items()) for side in sides
            )
            if abs(left - right) > _ROUNDING * abs(left):
                faults.append(
                    f"{element} has {left:.13g} on the left and {right:.13g} on the right"
                )
        if faults:
            raise self._error(
                f"does not balance: {'; '.join(faults)}. Correct the coefficients, which may be "
                'fractions such as "1/3".'
            )

    def _error(self, complaint: str) -> InputError:
        return InputError(f"Reaction {self.text!r} {complaint}")

    def __str__(self) -> str:
        return self.text


def atoms_of(thing: Any) -> Mapping[str, float]:
    """The atoms of a component or a species. Empty if it has no formula."""
    return dict(thing.elements or {})


def atom_matrix(things: Sequence[Any]) -> tuple[list[str], Matrix]:
    """The elements, and how many atoms of each (a column) each thing (a row) has."""
    atoms = [atoms_of(thing) for thing in things]
    elements = sorted({element for some in atoms for element in some})
    return elements, np.array([[some.get(e, 0) for e in elements] for some in atoms], dtype=float)


def most_obtainable(atoms: Matrix, amounts: Vector) -> Vector:
    """How much of each thing the elements in `amounts` could make, from their `atom_matrix`.

    Without formulas for all that is there, the total amount is the only guide.
    """
    has_formula, total = atoms.any(axis=1), amounts.sum()
    if amounts[~has_formula].any():
        return np.full(len(amounts), total)
    limits = np.divide(amounts @ atoms, atoms, out=np.full(atoms.shape, np.inf), where=atoms > 0)
    return np.where(has_formula, limits.min(axis=1, initial=np.inf), total)


def is_defaulted(component: Component, attribute: str) -> bool:
    """Whether its Hf or S0 counts as zero only because there is no value for it."""
    return component.sources.get(attribute, DEFAULTED) == DEFAULTED


def find_species(text: str, things: Sequence[Any]) -> int:
    if all(isinstance(thing, Component) for thing in things):
        return find_component(text, things)
    matches = next(filter(None, _matches(text, things)), [])
    if len(matches) == 1:
        return matches[0]
    if matches:
        choices = " or ".join(repr(things[i].name) for i in matches)
        raise InputError(f"{text!r} fits more than one species. Write {choices}.")
    hint = suggest(text, (thing.name for thing in things))
    raise InputError(f"{text!r} is not among the species. {hint}")


def _matches(text: str, things: Sequence[Any]) -> Iterator[list[int]]:
    """The things that fit `text`, by each rule in turn, from the strictest."""
    yield [i for i, thing in enumerate(things) if thing.name == text]
    yield [i for i, thing in enumerate(things) if names.fold(thing.name) == names.fold(text)]
    compounds = set(names.candidates(text))
    yield [i for i, thing in enumerate(things) if compounds & set(names.candidates(thing.name))]
    atoms = dict(count_atoms(text))
    yield [i for i, thing in enumerate(things) if atoms and atoms == atoms_of(thing)]

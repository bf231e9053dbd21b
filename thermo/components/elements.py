"""What follows from a formula and the properties of its elements."""

from .databank import table
from .formulas import elements_of

_MASS, _ENTROPY = 0, 1


def molar_mass_of(formula: str | None) -> float | None:
    return _sum_over_atoms(formula, _MASS)


def entropy_of_elements(formula: str | None) -> float | None:
    """Of the atoms of `formula` as elements in their reference states, at 298.15 K and 1 bar."""
    return _sum_over_atoms(formula, _ENTROPY)


def _sum_over_atoms(formula: str | None, column: int) -> float | None:
    """None if there is no formula, or it has an element that the databank lacks."""
    if not formula or not elements_of(formula).keys() <= table("elements").keys():
        return None
    return sum(n * table("elements")[symbol][column] for symbol, n in elements_of(formula).items())

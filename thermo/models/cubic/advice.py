"""What a user should hear about a mixing rule that suits the mixture badly."""

import itertools
from collections.abc import Sequence

from ...components import Component, is_water
from ...components.formulas import count_atoms
from ..notes import listed

_POLAR_DIPOLE = 4.3e-30
"""1.3 debye, in C m: above ethers and the acid gases, below alcohols, ketones and esters."""
_CONDENSABLE_TC = 250.0
_HOTTEST_USE = 900.0


def polar_mixture_notes(components: Sequence[Component]) -> list[str]:
    """For van der Waals mixing. Water with hydrocarbons and gases is left to the audit."""
    pairs = [
        f"{first.name}/{second.name}"
        for first, second in itertools.combinations(components, 2)
        if _is_ill_suited(first, second) or _is_ill_suited(second, first)
    ]
    if not pairs:
        return []
    return [
        "A cubic with van der Waals mixing is a poor choice for strongly polar or hydrogen-bonding "
        f"mixtures, here {listed(pairs)}: it can miss an azeotrope or invent a liquid split. Use "
        'model="NRTL" at low pressure, or model="PSRK".'
    ]


def covolume_notes(components: Sequence[Component]) -> list[str]:
    """For Wong-Sandler mixing. θ passes 1 at the Boyle temperature, which is 2 Tc or more."""
    Tc, name = min((component.Tc or 0.0, component.name) for component in components)
    if len(components) == 1 or 2 * Tc > _HOTTEST_USE:
        return []
    return [
        "The Wong-Sandler covolume is singular where a/(bRT) is near 1, as in a gas rich in "
        f"{name} above about {2 * Tc:.0f} K. A flash that meets such a composition fails; "
        'mixing="MHV1" or "PSRK" has no such limit.'
    ]


def _is_ill_suited(polar: Component, other: Component) -> bool:
    atoms = count_atoms(polar.formula or "")
    is_hydrogen_fluoride = atoms == {"H": 1, "F": 1}
    can_bond = bool(atoms["H"] and (atoms["O"] or atoms["N"])) or is_hydrogen_fluoride
    if not can_bond or is_water(polar):
        return False
    is_polar = polar.dipole_moment is None or polar.dipole_moment > _POLAR_DIPOLE
    return is_water(other) or (is_polar and (other.Tc or 0.0) > _CONDENSABLE_TC)

"""Tabulates the ideal-gas heat capacities.

ChemSep spans 1400 K with one equation, which misses propane and the butanes by 2 to 3 % at
ambient temperature and by up to 10 % in the cold. So a fluid's reference equation of state is
used wherever the `thermo` package has a fit to it, and ChemSep's curve carries on from its ends.
Where NASA has the fluid, its polynomials take over from 298.15 K.
"""

import json
from collections.abc import Callable
from typing import Any

import nasa
import numpy as np
from cea_library import Species
from packages import package_file

from tieline.thermo.components.correlations import Array, Correlation
from tieline.thermo.components.formulas import count_atoms
from tieline.thermo.components.heat_capacity import HeatCapacity, tabulate
from tieline.thermo.components.record import Record
from tieline.thermo.constants import T_REFERENCE

REFERENCE_SOURCE = "reference equation of state (as fitted in thermo 0.6.1), then ChemSep 8.3"
COLDEST_REFERENCE = 50.0
"""Only hydrogen and the noble gases go lower, and there their Cp is constant."""
SHORTEST_EXTENSION = 1.3
"""As a ratio of temperatures. A shorter stretch of ChemSep's curve is not worth a piece."""
NASA_REACH = 200.0
"""K. A colder curve that starts above this is too short for a piece, and NASA's stands in."""


def heat_capacity_table(compounds: dict[str, Record], gases: dict[str, Species]) -> dict[str, Any]:
    references = json.loads(package_file("thermo", "Misc/refprop_correlations.json").read_bytes())
    table = {}
    for cas, compound in compounds.items():
        cp = compound.values["cp"]
        joints = [cp.T_min, cp.T_max]
        fits = references.get(cas, {}).get("HeatCapacityGas")
        if fits and cp(cp.T_max) > 1.001 * cp(cp.T_min):  # a constant Cp is already exact
            cp, joints = _joined(fits["stable_polynomial_parameters"]["HEOS_FIT"], cp)
            compound.sources["cp"] = REFERENCE_SOURCE
        if compound.name in gases:
            table[cas] = _under_nasa(gases[compound.name], cp, joints)
            colder = f"; below 298.15 K, {compound.sources['cp']}" if "values" in table[cas] else ""
            compound.sources["cp"] = nasa.SOURCE + colder
        else:
            table[cas] = _table(cp, joints)
    return table


def _table(cp: Callable[[Array], Array], joints: list[float], digits: int = 7) -> dict[str, Any]:
    bounds, values = tabulate(cp, joints)
    return {"bounds": bounds, "values": [float(f"{value:.{digits}g}") for value in values]}


def _under_nasa(gas: Species, cp: Callable[[Array], Array], joints: list[float]) -> dict[str, Any]:
    """NASA's polynomials, and below them `cp`, bent at its warm end to meet them."""
    cool, warm = nasa.polynomials(gas)
    # NASA's ten digits leave a step of up to a millionth in Cp, which the constant term takes up.
    warm[3] += sum((cool[k] - warm[k]) * cool[0] ** (k - 3) for k in range(1, 8))
    hot = {"polynomials": [cool, warm]}
    if joints[0] >= NASA_REACH or count_atoms(gas.formula).total() == 1:  # an atom's Cp is constant
        return {"bounds": [min(joints[0], T_REFERENCE)], **hot}
    T_joint = np.array(T_REFERENCE)
    gap = HeatCapacity._interpolating([T_REFERENCE], **hot)(T_joint) - cp(T_joint)
    cold_joints = [joints[0], *(T for T in joints[1:] if T < NASA_REACH), T_REFERENCE]
    return _table(lambda T: cp(T) + gap * (T / T_REFERENCE) ** 4, cold_joints, digits=10) | hot


def _joined(
    fit: dict[str, Any], chemsep: Correlation
) -> tuple[Callable[[Array], Array], list[float]]:
    """The reference curve inside its range, and outside it ChemSep's, bent to meet it."""
    reference = np.polynomial.Polynomial(fit["coeffs"][::-1], domain=[fit["Tmin"], fit["Tmax"]])
    T_low, T_high = round(max(fit["Tmin"], COLDEST_REFERENCE)), round(fit["Tmax"])
    ratios = {T: reference(T) / chemsep(T) for T in (T_low, T_high)}
    if T_low > SHORTEST_EXTENSION * chemsep.T_min:
        ratios[chemsep.T_min] = 1.0
    if chemsep.T_max > SHORTEST_EXTENSION * T_high:
        ratios[chemsep.T_max] = 1.0
    joints = sorted(ratios)

    def cp(T: Array) -> Array:
        inside = np.clip(T, T_low, T_high)
        bent = chemsep(T) * np.interp(T, joints, [ratios[joint] for joint in joints])
        return np.where(np.isclose(T, inside), reference(inside), bent)

    return cp, joints

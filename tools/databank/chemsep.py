"""Reads ChemSep's library of pure components, and converts it to SI units per mole."""

import math
from collections.abc import Iterator
from xml.etree import ElementTree

from chemicals.elements import atoms_to_Hill, nested_formula_parser
from packages import package_file

from tieline.thermo.components import correlations
from tieline.thermo.components.record import Record
from tieline.thermo.constants import ATMOSPHERE, P_REFERENCE, R

SOURCE = "ChemSep 8.3"
PER_KMOL = 1e-3

# attribute: ChemSep's tag, and the factor that converts its unit to ours
CONSTANTS = {
    "molar_mass": ("MolecularWeight", PER_KMOL),
    "Tc": ("CriticalTemperature", 1),
    "Pc": ("CriticalPressure", 1),
    "Vc": ("CriticalVolume", PER_KMOL),
    "omega": ("AcentricityFactor", 1),
    "Tb": ("NormalBoilingPointTemperature", 1),
    "Tm": ("NormalMeltingPointTemperature", 1),
    "Hf": ("HeatOfFormation", PER_KMOL),
    "Gf": ("GibbsEnergyOfFormation", PER_KMOL),
    "S0": ("AbsEntropy", PER_KMOL),
    "dipole_moment": ("DipoleMoment", 1),
    "solubility_parameter": ("SolubilityParameter", 1),
}
MODEL_PARAMETERS = {
    "uniquac_r": ("UniquacR", 1),
    "uniquac_q": ("UniquacQ", 1),
    "chao_seader_omega": ("ChaoSeaderAcentricFactor", 1),
    "chao_seader_solubility_parameter": ("ChaoSeaderSolubilityParameter", 1),
    "chao_seader_volume": ("ChaoSeaderLiquidVolume", PER_KMOL),
}
CORRELATIONS = {
    "cp": ("IdealGasHeatCapacityCp", PER_KMOL),
    "psat": ("VaporPressure", 1),
    "hvap": ("HeatOfVaporization", PER_KMOL),
    "liquid_density": ("LiquidDensity", 1 / PER_KMOL),
    "liquid_viscosity": ("LiquidViscosity", 1),
    "vapor_viscosity": ("VaporViscosity", 1),
    "liquid_conductivity": ("LiquidThermalConductivity", 1),
    "vapor_conductivity": ("VaporThermalConductivity", 1),
    "surface_tension": ("SurfaceTension", 1),
}


def read_compounds() -> Iterator[Record]:
    for element in ElementTree.parse(package_file("chemicals", "Misc/ChemSep8.32.xml")).getroot():
        text = {child.tag: child.get("value", "") for child in element}
        compound = Record(text["CompoundID"].lower())
        compound.add(SOURCE, cas=text["CAS"], formula=_formula(text["StructureFormula"]))
        for attribute, (tag, factor) in (CONSTANTS | MODEL_PARAMETERS).items():
            if tag in text:
                compound.add(SOURCE, **{attribute: float(text[tag]) * factor})
        for attribute, (tag, factor) in CORRELATIONS.items():
            numbers = {e.tag: float(e.attrib["value"]) for e in element.iterfind(f"{tag}/*")}
            if numbers and (form := _correlation(numbers, factor, compound.values["Tc"])):
                compound.add(SOURCE, **{attribute: form})
        # ChemSep's entropies are for 1 atm.
        compound.values["S0"] += R * math.log(ATMOSPHERE / P_REFERENCE)
        yield compound


def _formula(structure: str) -> str:
    """In Hill's order where there is carbon, and otherwise in the familiar one: H2S, SO2."""
    atoms = nested_formula_parser(structure.replace("-", "").replace("=", ""))
    if "C" in atoms:
        return str(atoms_to_Hill(atoms))
    order = sorted(atoms, key=lambda atom: (atom != "H", atom in ("O", "F")))
    return "".join(f"{atom}{atoms[atom] if atoms[atom] > 1 else ''}" for atom in order)


def _correlation(
    numbers: dict[str, float], factor: float, Tc: float
) -> correlations.Correlation | None:
    """ChemSep's equation times `factor`, or None for its rare and undocumented forms."""
    A, B, C, D, E = (numbers.get(letter, 0.0) for letter in "ABCDE")
    limits = {"T_min": numbers["Tmin"], "T_max": numbers["Tmax"]}
    match int(numbers["eqno"]):
        case 1 | 2 | 3 | 4 | 5 | 100:
            return correlations.Dippr100(*(factor * c for c in (A, B, C, D, E)), **limits)
        case 10:
            ln10 = math.log(10)
            return correlations.Antoine((A + math.log(factor)) / ln10, B / ln10, C, **limits)
        case 16:
            return correlations.ChemSep16(factor * A, B, C + math.log(factor), D, E, **limits)
        case 101:
            return correlations.Dippr101(A + math.log(factor), B, C, D, E, **limits)
        case 102:
            return correlations.Dippr102(factor * A, B, C, D, **limits)
        case 105:
            return correlations.Dippr105(factor * A, B, C, D, **limits)
        case 106:
            return correlations.Dippr106(Tc, factor * A, B, C, D, E, **limits)
    return None

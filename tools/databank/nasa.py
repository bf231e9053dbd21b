"""Puts NASA's gases and condensed species into the databank."""

import itertools
import re
from typing import Any

from cea_library import Interval, Species

from tieline.thermo.components import names
from tieline.thermo.components.formulas import count_atoms
from tieline.thermo.components.nasa import SOURCE
from tieline.thermo.components.record import Record
from tieline.thermo.constants import T_REFERENCE

LARGEST_HF_GAP = 12e3
"""J/mol between NASA and ChemSep. More than this suggests that two isomers were confused."""
SMALLEST_LATENT_HEAT = 10.0
"""J/mol. A smaller step between two intervals is the error of their fits."""
VOLATILE_BELOW = 1000.0
"""K. The bare formula of a solid that boils below this may as well mean its gas, as "I2" does."""


def adopt_formation_values(compound: Record, gas: Species) -> None:
    """Give a fluid NASA's Hf and S0, which must come from the same source as its Cp."""
    values = _formation_values(gas)
    is_isomer = count_atoms(gas.formula) == count_atoms(compound.values["formula"])
    if not is_isomer or abs(values["Hf"] - compound.values["Hf"]) > LARGEST_HF_GAP:
        raise ValueError(f"{gas.intervals[0].label} is not {compound.name}")
    compound.add(SOURCE, **values)


def polynomials(species: Species) -> list[list[float]]:
    return [[interval.T_high, *interval.a[:7]] for interval in species.intervals]


def element_table(gases: dict[str, Species], condensed: dict[str, Species]) -> dict[str, Any]:
    """The mass and the standard entropy of each element in its reference state, per atom."""
    table = {}
    for species in [*gases.values(), *condensed.values()]:
        (element, count), *others = count_atoms(species.formula).items()
        values = _formation_values(species)
        if not others and abs(values["Hf"]) < 1:
            table[element] = [species.molar_mass / count, values["S0"] / count]
    return dict(sorted(table.items()))


def species_table(
    gases: dict[str, Species], condensed: dict[str, Species], plan: dict[str, Any]
) -> dict[str, Any]:
    """Every species that is not among the fluids, by name. It reads the fluids' names."""
    if strangers := plan["condensed"].keys() - condensed.keys() | plan["gases"].keys() - gases:
        raise ValueError(f"nasa.toml names unknown species: {sorted(strangers)}")
    table = {}
    for formula, species in condensed.items():
        entry = _condensed_entry(species, gases.get(formula))
        name, *aliases = plan["condensed"].get(formula, [f"{formula}({entry['phase'][0]})"])
        labels = [i.label for i in species.intervals if not i.label.endswith(("(cr)", "(L)"))]
        table[name] = entry | {"aliases": [*aliases, *dict.fromkeys(labels)]}
    condensed_names = {*condensed, *itertools.chain(*plan["condensed"].values())}
    for label, gas in gases.items():
        if label not in [*plan["fluids"].values(), *plan["left_out"]]:
            is_taken = label in condensed_names or names.candidates(label)
            name = f"{label}(g)" if is_taken or re.fullmatch(r"C\d+", label) else label
            table[name] = _entry(gas) | {"aliases": plan["gases"].get(label, [])}
    return table


def _formation_values(species: Species) -> dict[str, float]:
    interval = species.at(T_REFERENCE)
    # Adding zero turns the -0.0 of an element into 0.0.
    return {"Hf": round(interval.H(T_REFERENCE), 1) + 0.0, "S0": round(interval.S(T_REFERENCE), 4)}


def _entry(species: Species) -> dict[str, Any]:
    return {
        "formula": species.formula,
        "molar_mass": species.molar_mass,
        **_formation_values(species),
        "cp": {"bounds": [species.intervals[0].T_low], "polynomials": polynomials(species)},
    }


def _condensed_entry(species: Species, gas: Species | None) -> dict[str, Any]:
    entry = _entry(species)
    entry["phase"] = "liquid" if _is_melt(species.at(T_REFERENCE)) else "solid"
    entry["cp"]["latent_heats"] = latent_heats = []
    for below, above in itertools.pairwise(species.intervals):
        T = below.T_high
        step = above.H(T) - below.H(T)
        latent_heats.append(round(step, 1) if step > SMALLEST_LATENT_HEAT else 0)
        if _is_melt(above) and not _is_melt(below):
            entry["Tm"] = T
    T = min(VOLATILE_BELOW, species.intervals[-1].T_high - 1)
    if gas and (entry["phase"] == "liquid" or gas.G(T) < species.G(T)):
        entry["is_volatile"] = True
    return entry


def _is_melt(interval: Interval) -> bool:
    return interval.label.endswith("(L)")

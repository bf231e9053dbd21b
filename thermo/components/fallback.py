"""Compounds that the databank lacks, from the `chemicals` package."""

import math
import warnings
from typing import Any

import numpy as np

from ..constants import ATMOSPHERE, R
from ..errors import InputError, warn
from . import names, nasa
from .correlations import AmbroseWalton, Dippr100, Dippr101, Dippr102, Dippr105, Dippr106
from .databank import databank_record, table
from .formulas import count_atoms
from .heat_capacity import fit_heat_capacity
from .names import fold
from .record import Record

_FUNCTIONS = {name: name for name in ("Tb", "Tm", "Tc", "Pc", "Vc", "omega")} | {
    "Hf": "Hfg",
    "S0": "S0g",
}
_GROUP_ESTIMATES = {"JOBACK", "WILSON_JASPERSON", "FEDORS"}

# attribute: the form, and the module and name of its table from Perry's handbook
_PERRY_TABLES = {
    "psat": (Dippr101, "vapor_pressure", "Psat_data_Perrys2_8"),
    "hvap": (Dippr106, "phase_change", "phase_change_data_Perrys2_150"),
    "liquid_density": (Dippr105, "volume", "rho_data_Perry_8E_105_l"),
    "liquid_viscosity": (Dippr101, "viscosity", "mu_data_Perrys_8E_2_313"),
    "vapor_viscosity": (Dippr102, "viscosity", "mu_data_Perrys_8E_2_312"),
    "liquid_conductivity": (Dippr100, "thermal_conductivity", "k_data_Perrys_8E_2_315"),
    "vapor_conductivity": (Dippr102, "thermal_conductivity", "k_data_Perrys_8E_2_314"),
}


def fallback_record(text: str) -> Record:
    """The compound with this CAS number or primary name.

    `chemicals` also answers to synonyms, but so often wrongly ("DEA" is a herbicide residue
    there) that such a match is only ever suggested.
    """
    import chemicals

    vetted = vetted_cas(text)
    try:
        found = chemicals.search_chemical(vetted or text.strip())
    except (ValueError, LookupError):
        raise _unknown_name(text) from None
    cas, name = found.CASs, found.common_name
    if not vetted and fold(text) not in map(fold, (cas, name, found.iupac_name)):
        hint = (
            f"The `chemicals` package takes it for {name} ({found.formula}); if so, write {cas!r}. "
        )
        raise _unknown_name(text, hint)
    if cas in table("constants"):
        return databank_record(cas)

    note = (
        f"{name} ({found.formula}, CAS {cas}) is not in Tieline's databank. Its values come from "
        "the `chemicals` package, unscreened; check them."
    )
    if solids := [
        name for name in nasa.with_atoms(found.formula) if "phase" in nasa.species()[name]
    ]:
        note += f" It is taken as a fluid; for the condensed species, write {nasa.listed(solids)}."
    warn(note)
    record = Record(name, notes=[note])
    record.add("chemicals", cas=cas, formula=found.formula, molar_mass=found.MW / 1000)
    # `chemicals` loads its tables with options that pandas deprecates, which no user can mend.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        _add_constants(record, chemicals, cas)
        _add_correlations(record, chemicals, cas)
        _add_heat_capacity(record, chemicals, cas)
    if "psat" not in record.values and {"Tc", "Pc", "omega"} <= record.values.keys():
        _estimate_psat(record)
    if "cp" not in record.values:
        _estimate_heat_capacity(record, chemicals)
    return record


def vetted_cas(text: str) -> str | None:
    """The CAS number, if `text` is one of the synonyms that are known to be safe."""
    synonyms = table("fallback_names")
    return next((cas for cas in synonyms if fold(text) in map(fold, synonyms[cas])), None)


def _unknown_name(text: str, hint: str = "") -> InputError:
    fluids = names.spelled_like(text)
    others = nasa.with_atoms(text.strip()) or nasa.spelled_like(text)
    close = " or ".join(filter(None, [names.listed(fluids), nasa.listed(others)]))
    suggestion = f"Did you mean {close}? " if close else ""
    return InputError(
        f"{text!r} is not a known component. {suggestion}{hint}Search with `tieline components "
        "QUERY`, give a CAS number, or define it with Component.custom(...)."
    )


def _add_constants(record: Record, chemicals: Any, cas: str) -> None:
    """For each constant, the first tabulated value. Some tables put Tc below the boiling point."""
    for attribute, function in _FUNCTIONS.items():
        floor = record.values.get("Tb", 0) if attribute == "Tc" else -math.inf
        for method in getattr(chemicals, f"{function}_methods")(cas):
            if method in _GROUP_ESTIMATES:
                continue
            value = getattr(chemicals, function)(cas, method=method)
            if value is not None and value > floor:
                record.add(f"chemicals, {method}", **{attribute: float(value)})
                break


def _add_correlations(record: Record, chemicals: Any, cas: str) -> None:
    for attribute, (form, module, table_name) in _PERRY_TABLES.items():
        rows = getattr(getattr(chemicals, module), table_name)
        if cas in rows.index:
            *coefficients, T_min, T_max = map(float, rows.loc[cas].drop("Chemical"))
            correlation = form(*coefficients, T_min=T_min, T_max=T_max)
            record.add("chemicals, Perry's handbook", **{attribute: correlation})


def _estimate_psat(record: Record) -> None:
    Tc, Pc, omega = (record.values[attribute] for attribute in ("Tc", "Pc", "omega"))
    if "Tb" in record.values:
        omega = AmbroseWalton.omega_through(record.values["Tb"], ATMOSPHERE, Tc, Pc)
    psat = AmbroseWalton(Tc, Pc, omega, T_min=0.4 * Tc, T_max=Tc)
    record.add("estimated by Ambrose-Walton", psat=psat)
    record.notes.append(f"The vapor pressure of {record.name} is estimated from its constants.")


def _add_heat_capacity(record: Record, chemicals: Any, cas: str) -> None:
    rows = chemicals.heat_capacity.TRC_gas_data
    if cas in rows.index:
        row = rows.loc[cas]
        a = [float(row[f"a{k}"]) for k in range(8)]
        cp = np.vectorize(lambda T: chemicals.heat_capacity.TRCCp(T, *a))
        T_min = max(float(row["Tmin"]), 50.0)  # some rows start at 0 K, where the form is singular
        T_max = float(row["Tmax"])
        if cp(np.linspace(T_min, T_max)).min() > 2.49 * R:  # a misprinted row can fall below
            record.add("chemicals, TRC", cp=fit_heat_capacity(cp, T_min, T_max))


def _estimate_heat_capacity(record: Record, chemicals: Any) -> None:
    """From the atoms per gram, a correlation that was fitted to large organic molecules."""
    atoms, grams = count_atoms(record.values["formula"]), record.values["molar_mass"] * 1000
    if atoms["C"] >= 4 and atoms["H"] and atoms.keys() <= set("CHNOS"):
        per_kg = np.vectorize(lambda T: chemicals.Lastovka_Shaw(T, atoms.total() / grams))
        cp = fit_heat_capacity(lambda T: per_kg(T) * grams / 1000, 200.0, 1000.0)
        record.add("estimated by Lastovka and Shaw", cp=cp)
        record.notes.append(f"The heat capacity of {record.name} is estimated from its formula.")

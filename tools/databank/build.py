"""Build the databank from the packages of the `databank` dependency group.

    python tools/databank/build.py [FOLDER]

The files go to FOLDER, or else replace those in thermo/components/data.
"""

import dataclasses
import itertools
import json
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import azeotropes
import chemsep
import nasa
import screening
from activity import miscibility_table, pair_table
from cea_library import read_species
from groups import henry_table, unifac_tables
from heat_capacities import heat_capacity_table
from pairs import kij_table

from tieline.thermo.components import Correlation, databank
from tieline.thermo.components.names import fold
from tieline.thermo.components.record import Record

HERE = Path(__file__).resolve().parent
DATA = HERE.parents[1] / "thermo" / "components" / "data"
NASA_TOPICS = ("nasa", "heat_capacities")
"""They keep all ten digits of NASA's coefficients, whose terms cancel."""


def build() -> dict[str, dict[str, Any]]:
    """The content of each file, by topic."""
    corrections, names = read_toml("corrections.toml"), read_toml("names.toml")
    compounds = {compound.name: compound for compound in chemsep.read_compounds()}
    for correction in corrections["compound"]:
        for name in correction["names"]:
            screening.correct(compounds[name], correction)
    by_cas = {compound.values.pop("cas"): compound for compound in compounds.values()}
    for old, new in names["renamed"].items():
        compounds[old].name = new
        names["aliases"].setdefault(new, []).append(old)
    gases, condensed = read_species()
    named = {compound.name: compound for compound in compounds.values()}
    hot = {name: gases[label] for name, label in read_toml("nasa.toml")["fluids"].items()}
    for name, gas in hot.items():
        nasa.adopt_formation_values(named[name], gas)
    for compound in compounds.values():
        screening.screen(compound)

    topics: dict[str, dict[str, Any]] = {
        "names": name_table(by_cas, names["aliases"]),
        "mixtures": {"names": names["mixtures"]},
        "fallback_names": names["fallback"],
        "elements": nasa.element_table(gases, condensed),
        "kij": kij_table(by_cas, corrections["pair"], read_toml("pairs.toml")),
        "heat_capacities": heat_capacity_table(by_cas, hot),
        "henry": henry_table(),
        **unifac_tables(read_toml("groups.toml")),
        "model_parameters": {},
        "correlations": {},
        "constants": {},
    }
    for cas, compound in by_cas.items():
        for topic, entry in split_by_topic(compound).items():
            topics[topic][cas] = entry
    return topics


def read_toml(name: str) -> dict[str, Any]:
    return tomllib.loads((HERE / name).read_text(encoding="utf-8"))


def name_table(compounds: dict[str, Record], aliases: dict[str, list[str]]) -> dict[str, Any]:
    """Every name of each compound. No two compounds may share one."""
    if strangers := aliases.keys() - {compound.name for compound in compounds.values()}:
        raise ValueError(f"names.toml has aliases for unknown compounds: {sorted(strangers)}")
    table = {cas: [c.name, *aliases.get(c.name, [])] for cas, c in compounds.items()}
    owners: dict[str, str] = {}
    for cas, names in table.items():
        # By convention "butane" is n-butane, but "butanol" could as well be 2-butanol.
        names += [name[2:] for name in names if name.startswith("n-") and not name.endswith("ol")]
        for name in names:
            if owners.setdefault(fold(name), cas) != cas:
                raise ValueError(f"{name!r} names both {cas} and {owners[fold(name)]}")
    return table


def split_by_topic(compound: Record) -> dict[str, dict[str, Any]]:
    constants: dict[str, Any] = {"name": compound.name}
    correlations, model_parameters = {}, {}
    for attribute, value in compound.values.items():
        if attribute in chemsep.MODEL_PARAMETERS:
            model_parameters[attribute] = value
        elif not isinstance(value, Correlation):
            constants[attribute] = value
        elif attribute != "cp":
            correlations[attribute] = [type(value).__name__, *dataclasses.astuple(value)]
    if sources := {key: text for key, text in compound.sources.items() if text != chemsep.SOURCE}:
        constants["sources"] = sources
    if compound.notes:
        constants["notes"] = compound.notes
    return {
        "constants": constants,
        "correlations": correlations,
        "model_parameters": model_parameters,
    }


def build_dependents() -> Iterator[tuple[str, dict[str, Any]]]:
    """The topics that are made with Tieline's names and models, which read those written before."""
    yield "nasa", nasa.species_table(*read_species(), read_toml("nasa.toml"))
    plan = read_toml("activity.toml")
    yield "miscibility", miscibility_table(plan)
    pairs = {name: pair_table(name, plan) for name in ("NRTL", "Wilson", "UNIQUAC")}
    azeotropes.screen(pairs, plan)
    yield from ((name.lower(), rows) for name, rows in pairs.items())


def write(path: Path, table: dict[str, Any]) -> None:
    """An entry a line, so that a change to one compound is a change to one line."""
    digits = 10 if path.stem in NASA_TOPICS else 7
    rounded = json.loads(json.dumps(table), parse_float=lambda x: float(f"{float(x):.{digits}g}"))
    lines = [
        f'"{key}":{json.dumps(entry, ensure_ascii=False, separators=(",", ":"))}'
        for key, entry in rounded.items()
    ]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else DATA
    folder.mkdir(parents=True, exist_ok=True)
    databank.FOLDER = folder
    for topic, table in itertools.chain(build().items(), build_dependents()):
        write(folder / f"{topic}.json", table)

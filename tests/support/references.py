"""The reference problems in tests/data, as Tieline's objects."""

import functools
import json
from pathlib import Path

import numpy as np

from tieline import units
from tieline.flowsheet import Flowsheet
from tieline.thermo import Component, Cubic, Fluid

UNIT_TYPES = {
    "mixer": units.Mixer,
    "flash": units.Flash,
    "separator3": units.ThreePhaseSeparator,
    "valve": units.Valve,
    "heater": units.Heater,
    "compressor": units.Compressor,
}


@functools.cache
def load(name):
    return json.loads((Path(__file__).parents[1] / "data" / f"{name}.json").read_text("utf-8"))


def fluid_of(data):
    components = [Component.custom(**component) for component in data["components"]]
    return Fluid(components, Cubic(data["equation"], alpha=data["alpha"], kij=data["kij"]))


@functools.cache
def grid_fluid(name):
    """The fluid and the feed of gas7, oil16 or wet6."""
    grid = load("flash_grids")[name]
    return fluid_of(grid["fluid"]), grid["z"]


def grid_points(name):
    """T and P of every point, in the order of the grid's answers."""
    grid = load("flash_grids")[name]
    return np.repeat(grid["T"], len(grid["P"])), np.tile(grid["P"], len(grid["T"]))


def flowsheet_of(name, order=lambda listed: listed):
    case = load("flowsheets")[name]
    flowsheet = Flowsheet(fluid_of(case["fluid"]))
    for stream, feed in case["feeds"].items():
        flowsheet.feed(stream, **feed)
    for unit in order(case["units"]):
        given = {k: v for k, v in unit.items() if k not in ("name", "type", "inlets", "outlets")}
        made = UNIT_TYPES[unit["type"]](**given)
        flowsheet.add(unit["name"], made, unit["inlets"], unit["outlets"])
    return flowsheet


def gibbs_energy(state):
    """G/RT from the pure ideal gases, as the references state it."""
    return sum(
        phase.fraction * phase.x @ (np.log(phase.x) + phase.ln_phi) for phase in state.phases
    )

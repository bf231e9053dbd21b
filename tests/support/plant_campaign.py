"""Solve random flowsheets at default settings, and judge each without the loop solver.

    python tests/support/plant_campaign.py COUNT [FIRST_SEED] [--forms N]

Each plant has a steady state by construction. An answer is right if every unit, solved afresh on
its reported inlets, gives its reported outlets; if every stream flashes to its reported state; if
the plant balances; and if it is the planted state, or else another that passes the same checks when
converged much further. Each plant is then solved in N of six other forms, to the same answer.
"""

import argparse
import collections
import random
import time
from typing import NamedTuple

import networkx as nx
import numpy as np
from planted_plants import draw

from tieline.thermo import TielineError
from tieline.units import Stream

CLOSED, SAME = 1e-6, 1e-4
ENTHALPY = 1e4  # J/mol


class Verdict(NamedTuple):
    form: str
    outcome: str
    """"right", "another state", "refused", "not tried" or "WRONG"."""
    passes: int
    seconds: float
    detail: str = ""


def gap(found, expected, scale=1.0, floor=0.0):
    """Between two streams, whose fluids may differ. Traces count down to `floor` mol/s."""
    flows = np.array([found.flows[found.fluid.index(name)] for name in expected.fluid.names])
    sizes = np.maximum(flows / scale, expected.flows) + floor + 1e-300
    gaps = [*(np.abs(flows / scale - expected.flows) / sizes)]
    if min(found.flow / scale, expected.flow) > floor:
        gaps += [abs(found.P / expected.P - 1), abs(found.H - expected.H) / ENTHALPY]
    return max(gaps)


def faults(plant, result):
    """Why a result is no steady state of its flowsheet."""
    streams = result.streams
    for name, _, _, inlets, outlets in plant.items:
        unit = result.units[name]
        if unit.draws_feed:
            inlets, outlets = inlets[:-1], outlets + inlets[-1:]
        fresh = [Stream(s.fluid, H=s.H, P=s.P, flows=s.flows) if s.flow else s
                 for s in map(streams.get, inlets)]  # fmt: skip
        for inlet, again in zip(inlets, fresh, strict=True):
            s = streams[inlet]
            if abs(again.T - s.T) > 1e-4 or abs(again.vapor_fraction - s.vapor_fraction) > 1e-5:
                yield f"{inlet} is {s}, but flashes to {again}"
        made, _ = unit.solve(fresh)
        # A small phase is a small difference, so it is judged with what passes through the unit.
        floor = 0.1 * sum(s.flows for s in (*fresh, *made))
        for outlet, again in zip(outlets, made, strict=True):
            off = np.abs(again.flows - streams[outlet].flows) > 10 * CLOSED * floor + 1e-30
            heat = abs(again.enthalpy_flow - streams[outlet].enthalpy_flow)
            size = floor.sum() * (ENTHALPY + abs(again.H))
            if (
                off.any()
                or heat > 10 * CLOSED * size
                or abs(again.P / streams[outlet].P - 1) > CLOSED
            ):
                yield f"{name} gives {again} for {outlet}, not {streams[outlet]}"
    used = {name for item in plant.items for name in item.inlets}
    made = {name for item in plant.items for name in item.outlets}
    fed, left = (sum(streams[s].mass_flows for s in some) for some in (used - made, made - used))
    if any(unit.reacts for unit in result.units.values()):
        fed, left = fed.sum(), left.sum()
    held = sum(streams[i.outlets[0]].mass_flow for i in plant.items if i.kind == "Makeup")
    if np.any(np.abs(left - fed) > CLOSED * (fed + held)):
        yield f"{fed} kg/s are fed, and {left} leave"


def distance(result, expected, scale):
    floor = 1e-9 * max(stream.flow for stream in expected.values())
    return max((gap(result.streams[name], s, scale, floor), name) for name, s in expected.items())


def judged(plant, form, fs, expected, scale=1.0, **options):
    """The verdict on one solve, and its result."""
    start = time.process_time()
    try:
        result = fs.solve(**options)
    except TielineError as error:
        return Verdict(form, "refused", 0, time.process_time() - start, str(error)), None
    verdict = Verdict(form, "right", result.passes, time.process_time() - start)
    off, where = distance(result, expected, scale)
    try:
        wrong = list(faults(plant, result)) if form == "as drawn" or off > SAME else []
        if off > SAME and not wrong:
            closer = fs.solve(**options | {"start": result, "tolerance": 1e-9})
            if distance(closer, result.streams, 1.0)[0] > SAME:
                wrong = [f"{where} is off by {off:.2g}, and moves when converged further"]
            verdict = verdict._replace(outcome="another state", detail=f"{where}: {off:.2g}")
    except TielineError as error:
        wrong = [f"it cannot be confirmed: {error}"]
    return verdict._replace(outcome="WRONG", detail=wrong[0]) if wrong else verdict, result


def variants(plant, rng):
    """Functions that give the same plant in other forms: a flowsheet, and keywords for `judged`."""

    def shuffled(things):
        return rng.sample(things, len(things))

    def warm():
        other = plant.flowsheet()
        for name, feed in plant.feeds.items():
            other.set(f"{name}.flow", feed.flow * rng.uniform(0.97, 1.03))
        return plant.flowsheet(), {"start": other.solve()}

    def other_tears():
        """Those of the walk: each recycle, and each hot stream that heats its own feed."""
        links = [(a.name, b.name) for a in plant.items for b in plant.items
                 if not set(a.outlets).isdisjoint(b.inlets)]  # fmt: skip
        graph, source = nx.DiGraph(links), {s: i.name for i in plant.items for s in i.outlets}
        target = {s: item.name for item in plant.items for s in item.inlets}
        hot = [item.inlets[0] for item in plant.items if item.kind == "HeatExchanger"]
        tears = [s for s in plant.recycles + hot if nx.has_path(graph, target[s], source[s])]
        return plant.flowsheet(), {"tears": tears}

    scale = rng.choice([1e-6, 1e-3, 1e3, 1e5])
    return {
        "units reordered": lambda: (plant.flowsheet(items=shuffled(plant.items)), {}),
        "other tears": other_tears,
        "components reordered": lambda: (plant.flowsheet(components=plant.components[::-1]), {}),
        "unused component": lambda: (
            plant.flowsheet(components=[plant.unused, *plant.components]),
            {},
        ),
        "scaled": lambda: (plant.flowsheet(scale=scale), {"scale": scale}),
        "warm start": warm,
    }


def verdicts(seed, form_count=1):
    plant = draw(seed)
    verdict, result = judged(plant, "as drawn", plant.flowsheet(), plant.streams)
    yield verdict
    forms = list(variants(plant, random.Random(seed)).items())
    for form, make in (2 * forms)[seed % len(forms) :][: form_count if result else 0]:
        try:
            fs, options = make()
        except TielineError:  # The other inputs of a warm start need not have a steady state.
            yield Verdict(form, "not tried", 0, 0.0)
        else:
            yield judged(plant, form, fs, result.streams, **options)[0]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("count", type=int)
    parser.add_argument("first_seed", type=int, nargs="?", default=0)
    parser.add_argument("--forms", type=int, default=1, choices=range(7))
    given = parser.parse_args()
    by_form = collections.defaultdict(list)
    for seed in range(given.first_seed, given.first_seed + given.count):
        for verdict in verdicts(seed, given.forms):
            by_form[verdict.form].append(verdict)
            if verdict.outcome != "right":
                print(seed, verdict.form, verdict.outcome, verdict.detail, sep=" | ", flush=True)
    for form, some in by_form.items():
        passes = [verdict.passes for verdict in some if verdict.passes]
        print(
            f"{form}: {dict(collections.Counter(verdict.outcome for verdict in some))}; median "
            f"{np.median(passes or [0]):g} passes; mean {np.mean([v.seconds for v in some]):.3f} s"
        )


if __name__ == "__main__":
    main()

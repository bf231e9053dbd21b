"""difflow's rigorous column, with the case's constants. It answers each line of JSON."""

import json
import math
import os
import sys
import time
from importlib.metadata import version

os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false"

import jax
from difflow.eos import CriticalProperties, PengRobinson
from difflow.streams import make_stream
from difflow.thermo import CubicThermo, IdealThermo, SpeciesData
from difflow.units.distillation import DistillationColumn, DistillationColumnParams

jax.config.update("jax_enable_x64", True)


def build(case):
    species, critical = {}, {}
    for one in case["fluid"]["components"]:
        name, Tc, Pc, omega = (one[key] for key in ("name", "Tc", "Pc", "omega"))
        slope = 7 / 3 * (1 + omega)  # Wilson's vapor pressure, which only starts its iterations
        antoine = (math.log10(Pc) + slope, slope * Tc, 0.0)
        mass = 1e3 * one["molar_mass"]
        species[name] = SpeciesData(name, mass, tuple(one["cp"]), (3e4, 0.38, Tc), antoine)
        critical[name] = CriticalProperties(name, Tc, Pc, omega, mass)
    eos = PengRobinson(critical, jax.numpy.array(case["fluid"]["kij"]))
    given, (feed,) = case["column"], case["feeds"]
    stages = given["stages"]  # It counts from 0 at the bottom, and leaves out the condenser.
    layout = DistillationColumnParams(
        list(species), stages - 1, stages - given["feed_stages"][0], P=given["P_top"]
    )
    column = DistillationColumn(layout, CubicThermo(IdealThermo(species), eos))
    stream = make_stream(dict(zip(species, feed["flows"], strict=True)), feed["T"], feed["P"])

    def solve():
        answer = column(stream, R=given["reflux_ratio"], D_spec=given["distillate_rate"])
        return [[float(product[f"F_{name}"]) for name in species] for product in answer[:2]]

    return solve


solve = None
for line in sys.stdin:
    solve = solve or build(json.loads(line))
    start = time.process_time()
    answer = {"products": solve(), "seconds": time.process_time() - start}
    print(json.dumps(answer | {"peer": f"difflow {version('difflow')}"}), flush=True)

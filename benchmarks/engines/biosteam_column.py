"""BioSTEAM's rigorous column, with original UNIFAC and its own pure-component data.

It answers each line of JSON with another. Every column is new, so that none starts from the last.
Only the stage equations are timed, not the sizing and costing.
"""

import json
import sys
import time
from importlib.metadata import version

import biosteam
import thermosteam


def build(case):
    names, given = [one["name"] for one in case["fluid"]["components"]], case["column"]
    unifac = thermosteam.equilibrium.UNIFACActivityCoefficients
    biosteam.settings.set_thermo(names, cache=True, Gamma=unifac)
    feeds = [
        biosteam.Stream(None, flow=feed["flows"], T=feed["T"], P=feed["P"])
        for feed in case["feeds"]
    ]
    column = biosteam.MESHDistillation(
        None,
        ins=feeds,
        N_stages=given["stages"],
        feed_stages=[j - 1 for j in given["feed_stages"]],
        P=given["P_top"],
        full_condenser=True,
        reflux=1 / given["reflux_ratio"],  # as its total condenser reads it
        boilup=case["report"]["boilup_ratio"],
    )
    column._setup()
    return column


for line in sys.stdin:
    column = build(json.loads(line))
    start = time.process_time()
    column._run()
    answer = {"seconds": time.process_time() - start, "peer": f"BioSTEAM {version('biosteam')}"}
    products = sorted((outlet for outlet in column.outs if outlet.F_mol), key=lambda one: one.T)
    print(
        json.dumps(answer | {"products": [list(map(float, p.mol)) for p in products]}), flush=True
    )

"""The recovery of butadiene against the solvent's flow and the extractive column's reflux.

Reflux sharpens the split, but also dilutes the solvent, so each solvent flow has a best reflux.
The design is illustrative, and rests on predicted activity coefficients.
"""

import pandas as pd

from tieline.examples import butadiene
from tieline.flowsheet import Result, plot_lines, sweep


def recovery(result: Result) -> float:
    flows = [result.get(f"{stream}.flows[1,3-butadiene]") for stream in ("butadiene", "C4 cut")]
    return flows[0] / flows[1]


def study(points: int = 13) -> pd.DataFrame:
    grid = {"M1.flow": "280:440:3 mol/s", "C1.reflux_ratio": f"2:8:{points}"}
    return sweep(butadiene.build(), grid, [recovery, "C1.reboiler_duty"])


if __name__ == "__main__":
    import matplotlib.pyplot as plt

    table = study()
    print(table.drop(columns="warnings").to_string())
    plot_lines(table, "recovery", x="C1.reflux_ratio")
    plt.show()

"""The methanol loop's carbon yield against its purge and its pressure.

A small purge wastes less gas, but inerts build up and the recycle compressor works harder.
"""

import numpy as np
import pandas as pd

from tieline.examples import methanol_loop
from tieline.flowsheet import Result, convert, plot_lines, sweep

PURGE, PRESSURE = "S1.fractions[1]", "K1.P"


def carbon_yield(result: Result) -> float:
    fed = result.get("syngas.flows[CO]") + result.get("syngas.flows[CO2]")
    return result.get("crude methanol.flows[methanol]") / fed


def study(points: int = 12) -> pd.DataFrame:
    fs = methanol_loop.build()
    fs.link("loop pressure", set="K2.P", to=PRESSURE)
    grid = {PRESSURE: "50:110:4 bar", PURGE: np.geomspace(0.005, 0.1, points)}
    return sweep(fs, grid, [carbon_yield, "K2.power"])


if __name__ == "__main__":
    import matplotlib.pyplot as plt

    table = convert(study(), "metric")
    print(table.drop(columns="warnings").to_string())
    _, axes = plt.subplots(1, 2, figsize=(11, 4.5), layout="constrained")
    for output, ax in zip(["carbon_yield", "K2.power"], axes, strict=True):
        plot_lines(table, output, x=PURGE, ax=ax)
    plt.show()

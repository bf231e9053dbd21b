"""Start long calculations one after another, and print the time at which Ctrl-C stopped each."""

import signal
import time

import numpy as np
from large_plants import petroleum

from tieline.flowsheet import Flowsheet
from tieline.thermo import Fluid
from tieline.units import PFR, Column, Flash, Splitter, Stream

BUTANES = Fluid(["n-butane", "isobutane"])
OIL = petroleum(40)


def loop(size):
    fs = Flowsheet(BUTANES)
    fs.feed("feed", T=300.0, P=1e6, flows=[1, 1])
    fs.add("V", Flash(T=310.0), ["feed", "back"], ["gas", "liquid"])
    fs.add("S", Splitter(fractions=[1 - 0.5 / size**2, 0.5 / size**2]), "liquid", ["back", "out"])
    fs.solve(method="substitution", max_passes=10**9)


def column(size):
    stages = min(6 * size, 200)
    specs = {"P_top": 1e5, "reflux_ratio": 3, "distillate_to_feed": 0.4}
    feed = Stream(OIL, T=400.0, P=1e5, flows=np.ones(40))
    for _ in range(size):
        Column(stages=stages, feed_stages=[stages // 2], **specs).solve([feed])


def pfr(size):
    def rate(state):
        return 1e-3 * state.concentration["n-butane"] * (2 + np.sin(size * state.P / 1e5))

    tube = PFR(reaction="n-butane -> isobutane", rate=rate, volume=1, pressure_drop=1e5)
    for _ in range(size):
        tube.solve([Stream(BUTANES, T=400.0, P=5e5, flows=[1, 0])])


def flash_many(size, threads=1):
    T = np.linspace(350, 500, 50 * size)
    OIL.flash_many(np.full(40, 1 / 40), T=T, P=1e5, threads=threads)


def flash_many_on_threads(size):
    flash_many(size, threads=2)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    for calculation in (loop, column, pfr, flash_many, flash_many_on_threads):
        calculation(1)  # so that it is not the compiler that is stopped
        try:
            print(calculation.__name__, flush=True)
            calculation(1000)
            print("inf", flush=True)
        except KeyboardInterrupt:
            print(time.time(), flush=True)

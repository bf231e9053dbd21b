"""Small flowsheets for the tests of studies."""

import os
import time
from dataclasses import dataclass
from pathlib import Path

from tieline.flowsheet import Flowsheet
from tieline.thermo import Fluid
from tieline.units import Flash, Mixer, Report, Splitter, Unit

FLUID = Fluid(["methane", "propane", "n-pentane"])


def recycle(fluid=FLUID):
    fs = Flowsheet(fluid)
    fs.feed("gas", T="30 degC", P="40 bar", flow="100 kmol/h", composition=[0.7, 0.2, 0.1])
    fs.add("M1", Mixer(), ["gas", "recycle"], "mixed")
    fs.add("V1", Flash(T="-20 degC", P="40 bar"), "mixed", ["sales", "liquid"])
    fs.add("S1", Splitter(fractions=[0.3, 0.7]), "liquid", ["recycle", "ngl"])
    return fs


@dataclass(frozen=True)
class Probe(Unit):
    """Passes its inlet on and reports x squared, after doing what `traps` says for that x."""

    x: float = 0.0
    y: float = 0.0
    z: float = 0.0
    count: int = 1
    traps: tuple = ()
    log: str = ""
    seconds: float = 0.0

    def solve(self, inlets, start=None):
        if self.log:
            with Path(self.log).open("a") as file:
                file.write(f"{self.x} {os.getpid()} {os.getppid()}\n")
        time.sleep(self.seconds)
        match dict(self.traps).get(self.x):
            case "raise":
                raise ZeroDivisionError("trapped")
            case "raise if warm" if start is not None:
                raise ZeroDivisionError("warm")
            case "sleep":
                time.sleep(600)
            case "spin":
                sum(range(10**14))  # This never lets go of the interpreter.
            case "crash":
                os._exit(7)
            case "crash once" if logged(self.log).count(self.x) == 1:
                os._exit(7)
            case "interrupt once" if logged(self.log).count(self.x) == 1:
                raise KeyboardInterrupt
        previous = -1.0 if start is None else start.square**0.5
        return inlets, Report(square=self.x**2, previous=previous)


def probed(**settings):
    fs = Flowsheet(FLUID)
    fs.feed("gas", T=300.0, P=1e5, flows=[1.0, 0.0, 0.0])
    fs.add("U", Probe(**settings), "gas", "out")
    return fs


def logged(log, column=0):
    """From each line of a probe's log: x, its process or that process's parent."""
    lines = Path(log).read_text().splitlines(keepends=True) if Path(log).exists() else []
    return [float(line.split()[column]) for line in lines if line.endswith("\n")]


def wait_for(condition, seconds=240):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "It did not happen in time."
        time.sleep(0.02)

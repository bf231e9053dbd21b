"""Plants and fluids of any size."""

import numpy as np

from tieline.flowsheet import Flowsheet
from tieline.thermo import Component, Fluid
from tieline.units import Flash, Heater, Mixer, Splitter, Valve

FEED = [5.0, 3.0, 2.0]
_FLUID = Fluid(["methane", "propane", "n-hexane"])


def chain(sections, *, overlapping):
    """Sections of ten units, each of which returns some of its liquid. All leaves as "product".

    If the recycles overlap, each goes back to the section before, and the chain is one large loop.
    """
    fs = Flowsheet(_FLUID)
    fs.feed("0.in", T=300.0, P=2e6, flows=FEED)
    for k in range(sections):
        sources = [k] if not overlapping else [0] * (k == 0) + [k + 1] * (k + 1 < sections)
        onward = f"{k + 1}.in" if k + 1 < sections else "product"
        for name, unit, inlets, outlets in [
            ("M1", Mixer(), ["in"], ["a"]),
            ("E1", Heater(T=330.0), ["a"], ["b"]),
            ("L1", Valve(P=1.8e6), ["b"], ["c"]),
            ("E2", Heater(T=280.0 + 5 * (k % 5)), ["c"], ["d"]),
            ("V1", Flash(), ["d"], ["gas", "liquid"]),
            ("S1", Splitter(fractions=[0.4, 0.6]), ["liquid"], ["e", "f"]),
            ("E3", Heater(T=290.0, P=2e6), ["e"], ["back"]),
            ("E4", Heater(T=320.0), ["gas"], ["g"]),
            ("M2", Mixer(), ["f", "g"], ["h"]),
        ]:
            returns = [f"{j}.back" for j in sources] * (name == "M1")
            inlets, outlets = ([f"{k}.{s}" for s in some] for some in (inlets, outlets))
            fs.add(f"{k}.{name}", unit, inlets + returns, outlets)
        fs.add(f"{k}.E5", Heater(T=300.0, P=2e6), f"{k}.h", onward)
    return fs


def petroleum(count):
    """Cuts that boil from 300 to 650 K."""
    cuts = np.linspace([300.0, 0.63], [650.0, 0.9], count).tolist()
    return Fluid([Component.pseudo(f"cut {Tb:.0f}", Tb=Tb, specific_gravity=SG) for Tb, SG in cuts])

"""The kinds of mixture that random plants process, with the conditions that suit them."""

import functools
from typing import NamedTuple

from tieline.thermo import Fluid


class Family(NamedTuple):
    weight: float
    models: list
    always: list
    optional: list
    optional_count: tuple
    T: tuple
    """Of the first feed."""
    T_limits: tuple
    P: tuple
    unused: str = "argon"
    distills: bool = False
    has_two_liquids: bool = False
    has_solids: bool = False
    reaction: str = ""
    reactor_T: tuple = ()


@functools.lru_cache(maxsize=256)
def fluid_of(components, model):
    return Fluid(list(components), model)


CUBICS = ["PR", "PR", "SRK", "PRSV"]
ALKANES = ["ethane", "propane", "n-butane", "n-pentane", "n-hexane", "n-heptane", "n-decane"]

# fmt: off
FAMILIES = [
    Family(25, CUBICS, ["methane"], ["nitrogen", "CO2", *ALKANES], (2, 7),
           T=(260, 340), T_limits=(170, 560), P=(3e5, 6e6)),
    Family(18, [*CUBICS, *CUBICS, "SGM", "ideal"], [], [*ALKANES[1:], "benzene", "toluene"], (2, 5),
           T=(300, 380), T_limits=(230, 520), P=(1e5, 1.2e6), unused="n-octane", distills=True),
    Family(10, CUBICS, ["methane", "water", "n-heptane"], ["CO2", *ALKANES[:4]], (0, 3),
           T=(300, 360), T_limits=(275, 520), P=(2e5, 5e6), has_two_liquids=True),
    Family(15, ["NRTL", "UNIQUAC", "Wilson", "Dortmund", "UNIFAC", "PSRK"], ["water"],
           ["methanol", "ethanol", "acetone", "2-propanol"], (1, 3),
           T=(300, 360), T_limits=(275, 460), P=(5e4, 5e5), unused="1-propanol", distills=True),
    Family(5, ["NRTL", "UNIQUAC", "Dortmund"], ["water", "benzene"], ["ethanol", "acetone"], (1, 2),
           T=(295, 335), T_limits=(280, 440), P=(1e5, 4e5), unused="methanol",
           has_two_liquids=True),
    Family(11, CUBICS, ["n-butane", "isobutane"], ["ethane", "propane", "n-hexane"], (1, 3),
           T=(300, 360), T_limits=(230, 560), P=(4e5, 2e6), distills=True,
           reaction="n-butane <=> isobutane", reactor_T=(430, 500)),
    Family(9, CUBICS, ["CO", "H2", "methanol"], ["nitrogen", "methane"], (1, 2),
           T=(300, 400), T_limits=(230, 700), P=(2e6, 8e6),
           reaction="CO + 2 H2 <=> methanol", reactor_T=(500, 560)),
    Family(7, ["PR", "NRTL"], ["water", "sand"], ["methanol", "ethanol"], (1, 2),
           T=(300, 350), T_limits=(280, 460), P=(1e5, 6e5), unused="acetone", has_solids=True),
]
# fmt: on

"""Small flowsheets that several tests vary."""

from tieline.flowsheet import Flowsheet
from tieline.thermo import Fluid
from tieline.units import Flash, Mixer, Splitter


def blender():
    """10 mol/s of methane and 1 of ethane, mixed."""
    fs = Flowsheet(Fluid(["methane", "ethane"]))
    fs.feed("a", T=300.0, P=1e5, flow=10, composition=[1, 0])
    fs.feed("b", T=300.0, P=1e5, flow=1, composition=[0, 1])
    fs.add("M1", Mixer(), ["a", "b"], "out")
    return fs


def chilled_recycle():
    """Nothing in its loop sets a pressure, so the loop takes the feed's."""
    fs = Flowsheet(Fluid(["methane", "propane", "n-pentane", "n-butane"]))
    fs.feed("gas", T="30 degC", P="40 bar", flows=[7, 2, 1, 0])
    fs.add("M1", Mixer(), ["gas", "recycle"], "mixed")
    fs.add("V1", Flash(T=253.15), "mixed", ["sales", "liquid"])
    fs.add("S1", Splitter(fractions=[0.3, 0.7]), "liquid", ["recycle", "ngl"])
    return fs

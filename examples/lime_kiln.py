"""A gas-fired lime kiln. The flame's own heat drives the carbon dioxide out of the limestone.

The burning zone is one adiabatic reactor. Its gas preheats the stone, and its lime preheats the
air. With a tenth less fuel, the kiln cools to where carbonate and lime coexist, and stone is left.
"""

from tieline.flowsheet import Flowsheet
from tieline.thermo import Fluid
from tieline.units import GibbsReactor, HeatExchanger, SolidsSeparator

GASES = ["CH4", "O2", "N2", "CO2", "CO", "H2", "water"]
AIR = {"O2": 0.21, "N2": 0.79}


def build() -> Flowsheet:
    fs = Flowsheet(Fluid([*GASES, "CaCO3", "CaO"], model="PR"))
    fs.feed("limestone", T="25 degC", P="1 atm", flows={"CaCO3": "20 t/h"})
    fs.feed("fuel", T="25 degC", P="1 atm", flows={"CH4": "60 kmol/h"})
    fs.feed("air", T="25 degC", P="1 atm", flow="630 kmol/h", composition=AIR)
    preheater = HeatExchanger(minimum_approach="100 K")
    fs.add("preheater", preheater, ["kiln gas", "limestone"], ["flue gas", "hot stone"])
    fs.add("kiln", GibbsReactor(), ["hot stone", "fuel", "hot air"], "burnt")
    fs.add("cyclone", SolidsSeparator(), "burnt", ["kiln gas", "hot lime"])
    cooler = HeatExchanger(minimum_approach="100 K")
    fs.add("cooler", cooler, ["hot lime", "air"], ["lime", "hot air"])
    return fs


if __name__ == "__main__":
    print(build().solve().stream_table(units="metric").round(4).to_string())

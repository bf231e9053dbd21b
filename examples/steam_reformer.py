"""Hydrogen from natural gas: a fired steam reformer, two shift reactors and a knockout drum.

The furnace is a reactor too. One link makes it give up just the heat that the reformer takes, and
another keeps the air at about 10 % excess. A design spec finds the fuel for a flue gas at 1000 °C.
"""

from tieline.flowsheet import Flowsheet
from tieline.thermo import Fluid
from tieline.units import EquilibriumReactor, Flash, GibbsReactor, Heater, Mixer

NATURAL_GAS = {"CH4": 0.95, "ethane": 0.03, "CO2": 0.01, "N2": 0.01}
AIR = {"O2": 0.21, "N2": 0.79}
SHIFT = "CO + H2O = CO2 + H2"


def build() -> Flowsheet:
    fs = Flowsheet(Fluid([*NATURAL_GAS, "water", "H2", "CO", "O2"], model="PR"))
    fs.feed("gas", T="370 degC", P="28 bar", flow="1000 kmol/h", composition=NATURAL_GAS)
    fs.feed("steam", T="370 degC", P="28 bar", flows={"water": "3000 kmol/h"})
    fs.add("M1", Mixer(), ["gas", "steam"], "mixed")
    fs.add("preheater", Heater(T="550 degC", pressure_drop="1 bar"), "mixed", "reformer feed")
    reformer = GibbsReactor(T="870 degC", pressure_drop="2 bar", approach="-10 K")
    fs.add("reformer", reformer, "reformer feed", "reformed gas")

    shift = EquilibriumReactor(reaction=SHIFT, pressure_drop="0.5 bar", approach="10 K")
    fs.add("boiler", Heater(T="350 degC", pressure_drop="0.5 bar"), "reformed gas", "HTS feed")
    fs.add("HTS", shift, "HTS feed", "HTS effluent")
    fs.add("E1", Heater(T="200 degC", pressure_drop="0.5 bar"), "HTS effluent", "LTS feed")
    fs.add("LTS", shift, "LTS feed", "shifted gas")
    fs.add("V1", Flash(T="40 degC", pressure_drop="0.5 bar"), "shifted gas", ["raw H2", "water"])

    fs.feed("fuel", T="25 degC", P="1 atm", flow="400 kmol/h", composition=NATURAL_GAS)
    fs.feed("air", T="300 degC", P="1 atm", flow="4200 kmol/h", composition=AIR)
    fs.add("furnace", GibbsReactor(duty="-50 MW"), ["fuel", "air"], "flue gas")
    fs.link("radiation", set="furnace.duty", to="reformer.duty", factor=-1)
    fs.link("air ratio", set="air.flow", to="fuel.flow", factor=10.5)
    fs.adjust(
        "firing",
        vary="fuel.flow",
        bounds=("100 kmol/h", "1000 kmol/h"),
        output="flue gas.T",
        target="1000 degC",
    )
    return fs


if __name__ == "__main__":
    print(build().solve().stream_table(units="metric").round(4).to_string())

"""Dry ethanol, by heterogeneous azeotropic distillation with cyclohexane.

Water leaves overhead in a ternary azeotrope, which splits in the decanter. The light layer, mostly
cyclohexane, is the reflux. The heavy layer carries the water away, with much ethanol and some
cyclohexane, which the entrainer feed replaces. A plant would recover both in a second column.
"""

from tieline.flowsheet import Flowsheet
from tieline.thermo import Fluid
from tieline.units import Column


def build() -> Flowsheet:
    fs = Flowsheet(Fluid(["ethanol", "water", "cyclohexane"], model="UNIFAC"))
    wet = {"ethanol": 0.87, "water": 0.13}
    fs.feed("wet ethanol", vapor_fraction=0, P="1.2 bar", flow="100 kmol/h", composition=wet)
    fs.feed("entrainer", T="40 degC", P="1.2 bar", flows={"cyclohexane": "14 kmol/h"})
    column = Column(
        stages=36,
        feed_stages=[14, 1],
        P_top="1 atm",
        P_bottom="1.2 bar",
        condenser="decanter",
        condenser_T="40 degC",
        light_reflux_fraction=1,
        heavy_reflux_fraction=0,
        bottoms_purity={"ethanol": 0.999},
    )
    fs.add("C1", column, ["wet ethanol", "entrainer"], ["aqueous layer", "dry ethanol"])
    return fs


if __name__ == "__main__":
    print(build().solve().stream_table(units="metric").round(4).to_string())

"""Dry ethanol, by extractive distillation with ethylene glycol in a closed loop.

The feed is near the azeotrope, which no ordinary column passes. Glycol lowers the volatility of
water, so that ethanol goes overhead. A second column, under vacuum to keep the glycol cool, boils
the water out of it. Each column is specified by a purity.
"""

from tieline.flowsheet import Flowsheet
from tieline.thermo import Fluid
from tieline.units import Column, Heater, Makeup, Pump

GLYCOL = "ethylene glycol"


def build() -> Flowsheet:
    fs = Flowsheet(Fluid(["ethanol", "water", GLYCOL], model="UNIFAC"))
    wet = {"ethanol": 0.85, "water": 0.15}
    fs.feed("wet ethanol", vapor_fraction=0, P="1.2 bar", flow="100 kmol/h", composition=wet)
    extractive = Column(
        stages=36,
        feed_stages=[26, 4],
        P_top="1 atm",
        P_bottom="1.2 bar",
        distillate_purity={"ethanol": 0.998},
        distillate_recovery={"ethanol": 0.999},
    )
    fs.add("C1", extractive, ["wet ethanol", "glycol"], ["dry ethanol", "wet glycol"])
    recovery = Column(
        stages=12,
        feed_stages=[6],
        P_top="0.2 bar",
        P_bottom="0.25 bar",
        reflux_ratio=0.8,
        bottoms_purity={GLYCOL: 0.9995},
    )
    fs.add("C2", recovery, "wet glycol", ["water", "hot glycol"])
    fs.add("E1", Heater(T="80 degC"), "hot glycol", "cooled glycol")
    fs.add("P1", Pump(P="2 bar", efficiency=0.7), "cooled glycol", "pumped glycol")
    makeup = Makeup(flow="120 kmol/h", composition={GLYCOL: 1}, T="80 degC", P="2 bar")
    fs.add("M1", makeup, ["pumped glycol", "fresh glycol"], "glycol")
    return fs


if __name__ == "__main__":
    print(build().solve().stream_table(units="metric").round(4).to_string())

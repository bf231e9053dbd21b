"""A propane refrigeration cycle: a closed loop, whose circulating flow is fixed.

Propane condenses at 40 °C, is let down to 2 bar, boils at about -25 °C and is compressed again.
"""

from tieline.flowsheet import Flowsheet
from tieline.thermo import Fluid
from tieline.units import Compressor, Heater, Valve


def build() -> Flowsheet:
    fs = Flowsheet(Fluid(["propane"], model="PR"))
    fs.circulate("liquid", flow="10000 kg/h")
    fs.add("valve", Valve(P="2 bar"), "liquid", "cold mixture")
    fs.add("chiller", Heater(vapor_fraction=1, pressure_drop="0.1 bar"), "cold mixture", "suction")
    fs.add("compressor", Compressor(P="14 bar", isentropic_efficiency=0.75), "suction", "discharge")
    fs.add("condenser", Heater(vapor_fraction=0, pressure_drop="0.3 bar"), "discharge", "liquid")
    return fs


if __name__ == "__main__":
    result = build().solve()
    print(result.stream_table(units="metric").round(4).to_string())
    performance = result.get("chiller.duty") / result.get("compressor.power")
    print(f"Coefficient of performance: {performance:.2f}")

"""A Joule-Thomson gas plant: the cold gas from the separator precools the feed.

Dry rich gas is cooled in a gas-gas exchanger and let down across a valve. The liquids drop out,
and the lean gas is warmed against the feed and recompressed. The loop carries heat, not matter.
"""

from tieline.flowsheet import Flowsheet
from tieline.thermo import Fluid
from tieline.units import Compressor, Flash, Heater, HeatExchanger, Valve

RICH_GAS = {
    "N2": 0.010,
    "CO2": 0.015,
    "C1": 0.820,
    "C2": 0.075,
    "C3": 0.042,
    "iC4": 0.009,
    "nC4": 0.014,
    "iC5": 0.005,
    "nC5": 0.005,
    "nC6": 0.005,
}


def build() -> Flowsheet:
    fs = Flowsheet(Fluid(list(RICH_GAS), model="PR"))
    fs.feed("rich gas", T="35 degC", P="90 bar", flow="50 MMSCFD", composition=RICH_GAS)
    gas_gas = HeatExchanger(
        minimum_approach="8 K", hot_pressure_drop="0.5 bar", cold_pressure_drop="0.5 bar"
    )
    fs.add("E1", gas_gas, ["rich gas", "cold gas"], ["precooled", "warmed gas"])
    fs.add("JT", Valve(P="45 bar"), "precooled", "expanded")
    fs.add("V1", Flash(), "expanded", ["cold gas", "ngl"])
    fs.add("K1", Compressor(P="70 bar", polytropic_efficiency=0.80), "warmed gas", "hot gas")
    fs.add("E2", Heater(T="40 degC", pressure_drop="0.5 bar"), "hot gas", "sales gas")
    return fs


if __name__ == "__main__":
    print(build().solve().stream_table(units="metric").round(4).to_string())

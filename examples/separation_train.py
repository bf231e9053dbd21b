"""An offshore separation train: three oil/gas/water separators and two stages of recompression.

The liquids that drop out after each compressor's cooler, condensate and water, are recycled.
"""

from tieline.flowsheet import Flowsheet
from tieline.thermo import Fluid
from tieline.units import Compressor, Flash, Heater, Mixer, ThreePhaseSeparator, Valve

WELL_FLUID = {
    "nitrogen": 0.005,
    "carbon dioxide": 0.020,
    "methane": 0.380,
    "ethane": 0.060,
    "propane": 0.050,
    "isobutane": 0.012,
    "n-butane": 0.025,
    "n-pentane": 0.023,
    "n-hexane": 0.025,
    "n-octane": 0.060,
    "n-decane": 0.140,
    "water": 0.200,
}


def build() -> Flowsheet:
    fs = Flowsheet(Fluid(list(WELL_FLUID), model="PR"))
    fs.feed("well", T="70 degC", P="70 bar", flow="3600 kmol/h", composition=WELL_FLUID)

    fs.add("V1", ThreePhaseSeparator(), "well", ["gas1", "oil1", "water1"])
    fs.add("LV1", Valve(P="20 bar"), "oil1", "oil1_letdown")
    fs.add("M2", Mixer(), ["oil1_letdown", "recycle_hp"], "feed2")
    fs.add("V2", ThreePhaseSeparator(), "feed2", ["gas2", "oil2", "water2"])
    fs.add("LV2", Valve(P="4 bar"), "oil2", "oil2_letdown")
    fs.add("M3", Mixer(), ["oil2_letdown", "recycle_mp"], "feed3")
    fs.add("V3", ThreePhaseSeparator(), "feed3", ["gas3", "export_oil", "water3"])

    fs.add("K1", Compressor(P="20 bar", isentropic_efficiency=0.75), "gas3", "k1_out")
    fs.add("M4", Mixer(), ["k1_out", "gas2"], "mp_gas")
    fs.add("E1", Heater(T="30 degC"), "mp_gas", "mp_cooled")
    fs.add("S1", Flash(), "mp_cooled", ["mp_dry", "mp_liquid"])
    fs.add("LV3", Valve(P="4 bar"), "mp_liquid", "recycle_mp")

    fs.add("K2", Compressor(P="70 bar", isentropic_efficiency=0.75), "mp_dry", "k2_out")
    fs.add("M5", Mixer(), ["k2_out", "gas1"], "hp_gas")
    fs.add("E2", Heater(T="30 degC"), "hp_gas", "hp_cooled")
    fs.add("S2", Flash(), "hp_cooled", ["export_gas", "hp_liquid"])
    fs.add("LV4", Valve(P="20 bar"), "hp_liquid", "recycle_hp")
    return fs


if __name__ == "__main__":
    print(build().solve().stream_table(units="metric", basis="mass").round(4).to_string())

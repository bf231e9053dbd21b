"""A methanol synthesis loop. Methane and nitrogen build up until a 2 % purge carries them off.

Fresh synthesis gas is compressed and joins the recycle. The reactor is cooled to 250 °C, and its
catalyst leaves methane alone. Crude methanol is condensed, and the rest goes round again.
"""

from tieline.flowsheet import Flowsheet
from tieline.thermo import Fluid
from tieline.units import Compressor, Flash, GibbsReactor, Heater, Mixer, Splitter

SYNTHESIS_GAS = {"H2": 0.700, "CO": 0.205, "CO2": 0.080, "CH4": 0.010, "N2": 0.005}


def build() -> Flowsheet:
    fs = Flowsheet(Fluid([*SYNTHESIS_GAS, "methanol", "water"], model="PR"))
    fs.feed("syngas", T="40 degC", P="30 bar", flow="5000 kmol/h", composition=SYNTHESIS_GAS)
    fs.add("K1", Compressor(P="80 bar", isentropic_efficiency=0.80), "syngas", "makeup")
    fs.add("M1", Mixer(), ["makeup", "recycle"], "mixed")
    fs.add("E1", Heater(T="225 degC", pressure_drop="1 bar"), "mixed", "reactor feed")
    reactor = GibbsReactor(
        T="250 degC", pressure_drop="2 bar", inert=["CH4", "N2"], approach="15 K"
    )
    fs.add("R1", reactor, "reactor feed", "effluent")
    fs.add("E2", Heater(T="40 degC", pressure_drop="1 bar"), "effluent", "cooled")
    fs.add("V1", Flash(), "cooled", ["gas", "crude methanol"])
    fs.add("S1", Splitter(fractions=[0.98, 0.02]), "gas", ["loop gas", "purge"])
    fs.add("K2", Compressor(P="80 bar", isentropic_efficiency=0.80), "loop gas", "recycle")
    return fs


if __name__ == "__main__":
    print(build().solve().stream_table(units="metric").round(4).to_string())

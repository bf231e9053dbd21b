"""An ammonia synthesis loop, with two adiabatic beds, a chiller and a 2 % purge.

The makeup gas brings argon and methane, which only the purge and the liquid product remove. Each
bed stops 20 K short of equilibrium, and the gas is cooled between them.
"""

from tieline.flowsheet import Flowsheet
from tieline.thermo import Fluid
from tieline.units import Compressor, EquilibriumReactor, Flash, Heater, Mixer, Splitter

MAKEUP_GAS = {"H2": 0.7425, "N2": 0.2475, "CH4": 0.007, "argon": 0.003}


def build() -> Flowsheet:
    fs = Flowsheet(Fluid([*MAKEUP_GAS, "ammonia"], model="PR"))
    fs.feed("makeup", T="40 degC", P="200 bar", flow="5000 kmol/h", composition=MAKEUP_GAS)
    bed = EquilibriumReactor(reaction="N2 + 3 H2 = 2 NH3", pressure_drop="2 bar", approach="20 K")
    fs.add("M1", Mixer(), ["makeup", "recycle"], "mixed")
    fs.add("E1", Heater(T="380 degC", pressure_drop="1 bar"), "mixed", "bed 1 feed")
    fs.add("R1", bed, "bed 1 feed", "bed 1 effluent")
    fs.add("E2", Heater(T="400 degC", pressure_drop="1 bar"), "bed 1 effluent", "bed 2 feed")
    fs.add("R2", bed, "bed 2 feed", "effluent")
    fs.add("E3", Heater(T="-10 degC", pressure_drop="2 bar"), "effluent", "chilled")
    fs.add("V1", Flash(), "chilled", ["gas", "ammonia"])
    fs.add("S1", Splitter(fractions=[0.98, 0.02]), "gas", ["loop gas", "purge"])
    fs.add("K1", Compressor(P="200 bar", isentropic_efficiency=0.78), "loop gas", "recycle")
    return fs


if __name__ == "__main__":
    print(build().solve().stream_table(units="metric").round(4).to_string())

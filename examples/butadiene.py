"""1,3-Butadiene from a C4 cut, by extractive distillation with dimethylformamide (DMF).

This is an illustrative design on predicted activity coefficients (Dortmund UNIFAC), not plant data.

The butenes boil within a few kelvins of butadiene. DMF holds butadiene more strongly than them,
and carries it down the extractive column. A stripper frees it, and the solvent is cooled, made up
and returned. The product is crude butadiene: acetylenes, which take another column, are left out.
"""

from tieline.flowsheet import Flowsheet
from tieline.thermo import Fluid
from tieline.units import Column, Heater, Makeup, Pump

C4_CUT = {
    "isobutane": 0.015,
    "n-butane": 0.055,
    "isobutene": 0.25,
    "1-butene": 0.14,
    "trans-2-butene": 0.055,
    "cis-2-butene": 0.045,
    "1,3-butadiene": 0.44,
}
SOLVENT = "N,N-dimethylformamide"


def build() -> Flowsheet:
    fs = Flowsheet(Fluid([*C4_CUT, SOLVENT], model="Dortmund"))
    fs.feed("C4 cut", T="50 degC", P="4.7 bar", flow="50 mol/s", composition=C4_CUT)
    extractive = Column(
        stages=80,
        feed_stages=[45, 6],
        P_top="4.2 bar",
        P_bottom="4.8 bar",
        reflux_ratio=4,
        distillate_rate="28 mol/s",
    )
    fs.add("C1", extractive, ["C4 cut", "solvent"], ["raffinate", "rich solvent"])
    # The two distillates add up to the C4 fed, and a little solvent, which the makeup replaces.
    stripper = Column(
        stages=12,
        feed_stages=[5],
        P_top="1.2 bar",
        P_bottom="1.35 bar",
        reflux_ratio=3,
        distillate_rate="22.01 mol/s",
    )
    fs.add("C2", stripper, "rich solvent", ["butadiene", "lean solvent"])
    fs.add("E1", Heater(T="45 degC"), "lean solvent", "cooled solvent")
    fs.add("P1", Pump(P="5 bar", efficiency=0.7), "cooled solvent", "pumped solvent")
    makeup = Makeup(flow="360 mol/s", composition={SOLVENT: 1}, T="45 degC", P="5 bar")
    fs.add("M1", makeup, ["pumped solvent", "fresh solvent"], "solvent")
    return fs


if __name__ == "__main__":
    print(build().solve().stream_table(units="metric").round(4).to_string())

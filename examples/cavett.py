"""Cavett's problem: four flash drums with three interlocking recycles, and 16 components.

The classic test of recycle convergence, after R. H. Cavett (1963). The drums are isothermal and
hold their own pressures; the problem has no compressors, which the audit points out.
"""

from tieline.flowsheet import Flowsheet
from tieline.thermo import Fluid
from tieline.units import Flash, Mixer

FEED_LBMOL_PER_H = {
    "nitrogen": 358.2,
    "carbon dioxide": 4965.6,
    "hydrogen sulfide": 339.4,
    "methane": 2995.5,
    "ethane": 2395.5,
    "propane": 2291.0,
    "isobutane": 604.1,
    "n-butane": 1539.9,
    "isopentane": 790.4,
    "n-pentane": 1129.9,
    "n-hexane": 1764.7,
    "n-heptane": 2606.7,
    "n-octane": 1844.5,
    "n-nonane": 1669.0,
    "n-decane": 831.7,
    "n-undecane": 1214.5,
}


def build() -> Flowsheet:
    fs = Flowsheet(Fluid(list(FEED_LBMOL_PER_H), model="PR"))
    flows = {name: f"{flow} lbmol/h" for name, flow in FEED_LBMOL_PER_H.items()}
    fs.feed("feed", T="120 degF", P="284.7 psia", flows=flows)
    fs.add("M1", Mixer(), ["feed", "R1", "R2"], "S1")
    fs.add("FL2", Flash(T="120 degF", P="284.7 psia"), "S1", ["S2", "S3"])
    fs.add("FL1", Flash(T="100 degF", P="814.7 psia"), "S2", ["P1", "R1"])
    fs.add("M2", Mixer(), ["S3", "R3"], "S4")
    fs.add("FL3", Flash(T="96 degF", P="63.7 psia"), "S4", ["R2", "S5"])
    fs.add("FL4", Flash(T="85 degF", P="27.7 psia"), "S5", ["R3", "P2"])
    return fs


if __name__ == "__main__":
    print(build().solve().stream_table(units="field").round(4).to_string())

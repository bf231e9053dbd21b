"""Natural gas liquids, split into propane, butanes and natural gasoline by two columns.

The columns are specified as a plant would be, by what their products must hold. The reflux and
the duties are results.
"""

from tieline.flowsheet import Flowsheet
from tieline.thermo import Fluid
from tieline.units import Column, Valve

NGL = {"C2": 0.01, "C3": 0.42, "iC4": 0.11, "nC4": 0.21, "iC5": 0.08, "nC5": 0.08, "nC6": 0.09}


def build() -> Flowsheet:
    fs = Flowsheet(Fluid(list(NGL), model="PR"))
    fs.feed("NGL", T="70 degC", P="20 bar", flow="500 kmol/h", composition=NGL)
    depropanizer = Column(
        stages=36,
        feed_stages=[17],
        P_top="17 bar",
        P_bottom="17.4 bar",
        efficiency=0.8,
        distillate_purity={"iC4 + nC4": "1.5 %"},
        distillate_recovery={"C3": "99 %"},
    )
    fs.add("C1", depropanizer, "NGL", ["propane", "heavier"])
    fs.add("V1", Valve(P="7 bar"), "heavier", "let down")
    debutanizer = Column(
        stages=34,
        feed_stages=[17],
        P_top="6 bar",
        P_bottom="6.4 bar",
        efficiency=0.8,
        distillate_purity={"iC5 + nC5": "1 %"},
        bottoms_purity={"iC4 + nC4": "1 %"},
    )
    fs.add("C2", debutanizer, "let down", ["butanes", "gasoline"])
    return fs


if __name__ == "__main__":
    print(build().solve().stream_table(units="metric").round(4).to_string())

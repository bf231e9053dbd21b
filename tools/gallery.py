"""Draw the pictures of docs/diagrams.md: `python tools/gallery.py [FOLDER]`."""

import io
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from PIL import Image

from tieline import thermo
from tieline.examples.studies.phase_diagrams import methane_and_hexane, water_and_benzene
from tieline.thermo import Diagram, Fluid

# From the NIST/TRC ThermoML Archive; measured by the authors of doi:10.1021/je8001688.
SOLUBILITIES = {"T (K)": [298.15], "x methanol I": [0.124], "x methanol II": [0.823]}
GAS = {"methane": 0.7, "ethane": 0.12, "propane": 0.1, "n-pentane": 0.05, "n-heptane": 0.03}
WET_OIL = {"propane": 0.3, "n-pentane": 0.3, "n-octane": 0.15, "water": 0.25}


def diagrams() -> Iterator[tuple[str, Diagram, dict[str, Any]]]:
    """Each with the name of its file and the options of its plot."""
    solvents = Fluid(["ethanol", "water", "benzene", "1-butanol"], "NRTL")
    butanol, drying = ["water", "1-butanol"], ["ethanol", "water", "benzene"]
    yield "txy", thermo.txy_diagram(solvents, ["ethanol", "water"], P="1 atm"), {}
    two_liquids = thermo.txy_diagram(Fluid(["methanol", "cyclohexane"], "NRTL"), P="1 atm")
    yield "txy-measured", two_liquids, {"measured": SOLUBILITIES}
    yield "pxy-critical", thermo.pxy_diagram(Fluid(["methane", "propane"]), T="0 degC"), {}
    yield "pxy-three-phase", thermo.pxy_diagram(water_and_benzene(), T=498.2), {}
    detail = {"xlim": (0.7, 1.0), "ylim": (36.0, 39.5), "units": {"T": "K"}}
    yield "pxy-detail", thermo.pxy_diagram(methane_and_hexane(), T=185.0), detail
    yield "xy", thermo.xy_diagram(solvents, butanol, P="1 atm"), {}
    yield "gibbs", thermo.gibbs_diagram(solvents, butanol, T="96 degC", P="1 atm"), {}
    yield "envelope", thermo.envelope_diagram(Fluid(GAS), GAS, vapor_fractions=[0.5, 0.7, 0.9]), {}
    ranges = {"T": ("80 degC", "240 degC"), "P": ("1 bar", "64 bar")}
    yield "phase-map", thermo.phase_map(Fluid(WET_OIL), WET_OIL, **ranges), {}
    yield "ternary", thermo.ternary_diagram(solvents, drying, T="25 degC", P="1 atm"), {}
    yield "ternary-boiling", thermo.ternary_diagram(solvents, drying, T="66 degC", P="1 atm"), {}
    saddle = Fluid(["acetone", "chloroform", "methanol"], "NRTL")
    yield "residue", thermo.residue_curve_map(saddle, P="1 atm"), {}


def save(figure: Any, path: Path) -> None:
    """With a palette, which makes the file a third of the size."""
    figure.savefig(full := io.BytesIO(), format="png", dpi=160)
    Image.open(full).convert("RGB").quantize().save(path, optimize=True)


def main(folder: Path) -> None:
    for name, diagram, options in diagrams():
        ax = Figure(figsize=(5.6, 4.6), layout="constrained").subplots()
        save(diagram.plot(ax, **options).figure, folder / f"{name}.png")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "docs" / "images")

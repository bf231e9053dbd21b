"""Which successive-substitution flash is best? A comparison on 226 reservoir-fluid samples.

The samples and the plan of the study are those of A. J. Gammiero Morales (thesis, Universidad
Central de Venezuela, 2005). It varies one part of the method at a time.
"""

import functools
import json
from pathlib import Path

import numpy as np

from tieline.thermo import Component, Cubic, FlashMethod, Fluid, State, compare_flash_methods

DATA = json.loads((Path(__file__).parent / "data" / "reservoir_samples.json").read_text("utf-8"))
SAMPLES = DATA["samples"]

STARTING_K = {
    f"{name}{remark}": FlashMethod(starting_K=name, half_start=half_start)
    for name in ("wilson", "whitson_torp", "standing", "varotsis")
    for remark, half_start in (("", "never"), (", V = 0.5 first", "always"))
}

VAPOR_FRACTION = {
    "rachford_rice, halving": FlashMethod(vapor_fraction="rachford_rice", root_finder="halving"),
    **{
        f"{equation}, {finder}{remark}": FlashMethod(
            vapor_fraction=equation, root_finder=finder, newton_start=start
        )
        for equation in ("rachford_rice", "negative_flash", "leibovici_neoschil")
        for finder, start, remark in (
            ("newton", "midpoint", ""),
            ("newton", "ahmed", " from Ahmed's V"),
            ("illinois", "midpoint", ""),
        )
    },
}

UPDATES = {
    **{
        name: FlashMethod(update=name) for name in ("substitution", "mehra_1", "mehra_2", "mehra_3")
    },
    **{f"risnes {e}": FlashMethod(update="risnes", risnes_threshold=e) for e in (1e-4, 5e-4, 1e-3)},
    **{f"gdem {cycle}": FlashMethod(update="gdem", cycle=cycle) for cycle in range(3, 8)},
    "hybrid, no restart": FlashMethod(update="hybrid", half_start="never"),
    "hybrid": FlashMethod(update="hybrid"),
}

IDENTIFICATION = {
    name: FlashMethod(update="hybrid", identification=name)
    for name in ("negative_flash", "saturation_pressure")
}


@functools.cache
def reservoir_fluid(name: str) -> tuple[Fluid, list[float]]:
    """The fluid and its composition."""
    listed = DATA["fluids"][name]
    components = [Component(**DATA["components"][short]) for short in listed["components"]]
    if "plus_fraction" in listed:
        components.append(Component.custom(**listed["plus_fraction"]))
    kij = listed.get("kij", [[0.0] * len(components)] * len(components))
    return Fluid(components, Cubic("PR", alpha="peng_robinson_1978", kij=kij)), listed["z"]


def flash_samples() -> dict[int, State]:
    """The main flash's answers, by the number of the sample."""
    states = {}
    for sample in SAMPLES:
        fluid, z = reservoir_fluid(sample["fluid"])
        states[sample["sample"]] = fluid.flash(z, T=sample["T"], P=sample["P"])
    return states


def count_confirmed(states: dict[int, State]) -> int:
    """The main flash judges the others, so it is itself checked against independent answers."""
    confirmed = 0
    for sample in SAMPLES:
        state = states[sample["sample"]]
        Tc = np.array([component.Tc for component in state.fluid.components])
        V = min(state.phases, key=lambda phase: float(phase.x @ Tc)).fraction
        confirmed += len(state.phases) == sample["phases"] and abs(V - sample.get("V", 1)) < 1e-6
    return confirmed


def main() -> None:
    states = flash_samples()
    split = {number: state for number, state in states.items() if len(state.phases) == 2}
    print(f"The main flash matches {count_confirmed(states)} of {len(states)} reference answers.")
    for title, cases, methods in [
        ("Starting K", split, STARTING_K),
        ("Vapor fraction", split, VAPOR_FRACTION),
        ("Phase identification", states, IDENTIFICATION),
        ("Update of K", states, UPDATES),
    ]:
        comparison = compare_flash_methods(cases, methods)
        print(f"\n{title}, on {len(cases)} samples\n{comparison}")

    comparison.plot_summary().figure.savefig("flash_methods_summary.png", dpi=150)
    shown = ["substitution", "risnes 0.001", "gdem 5", "mehra_1", "hybrid"]
    comparison.plot_traces(181, methods=shown).figure.savefig("flash_methods_traces.png", dpi=150)
    print("\nSaved flash_methods_summary.png and flash_methods_traces.png.")


if __name__ == "__main__":
    main()

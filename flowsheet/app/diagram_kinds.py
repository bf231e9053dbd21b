"""The kinds of phase diagram that `tieline diagram` and the workbench offer."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from ... import thermo
from ...thermo.errors import InputError, suggest


class Kind(NamedTuple):
    function: str
    """Its name in `tieline.thermo`, which is imported only to draw."""
    title: str
    components: int
    """How many it is of. With none, it is of a feed."""
    conditions: tuple[str, ...]
    """The sets of conditions that it takes."""

    def calculate(self, *arguments: Any, **conditions: str) -> Any:
        return getattr(thermo, self.function)(*arguments, **conditions)


DIAGRAMS = {
    "txy": Kind("txy_diagram", "T-x-y", 2, ("P",)),
    "pxy": Kind("pxy_diagram", "P-x-y", 2, ("T",)),
    "xy": Kind("xy_diagram", "x-y", 2, ("T", "P")),
    "gibbs": Kind("gibbs_diagram", "Gibbs energy of mixing", 2, ("TP",)),
    "ternary": Kind("ternary_diagram", "Ternary", 3, ("TP",)),
    "residue": Kind("residue_curve_map", "Residue curves", 3, ("T", "P")),
    "envelope": Kind("envelope_diagram", "P-T envelope", 0, ("",)),
    "map": Kind("phase_map", "Phase map", 0, ("",)),
}


def kind_called(
    name: str, kinds: Mapping[str, Kind], given: Collection[str], flag: str = ""
) -> Kind:
    """The kind, if it takes the `given` conditions. An error puts `flag` before their names."""
    if name not in kinds:
        raise InputError(f"There is no kind of diagram {name!r}. {suggest(name, kinds)}")
    choices = kinds[name].conditions
    if set(given) not in map(set, choices):
        wanted = " or ".join(" and ".join(flag + one for one in choice) for choice in choices)
        remedy = f"Give {wanted}, and no other" if wanted else f"Leave out {flag}T and {flag}P"
        raise InputError(f"The conditions do not fit the kind {name!r}. {remedy}.")
    return kinds[name]


def new_axes() -> Any:
    """On a figure of its own, which pyplot does not keep."""
    from matplotlib.figure import Figure

    from ...thermo.analysis.diagrams.drawing import FIGURE

    return Figure(**FIGURE).subplots()

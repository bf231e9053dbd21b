"""The audit's warnings: where a converged answer rests on doubtful data or a doubtful design."""

from collections.abc import Iterator, Mapping

import numpy as np

from ..thermo.components import is_water
from ..thermo.equilibrium.record import COMPOSITION, FRACTION, IS_VAPOR, ROOT, SOLID
from ..thermo.models.cubic import Cubic
from ..units import Report, Stream

_MOST_LISTED = 5
_MATTERS = 1e-3
"""Below this mole fraction, a component's heat capacity does not show in a stream's."""
_MOSTLY = 0.5
_HOT_WATER = 450.0


def cautions(
    streams: Mapping[str, Stream],
    reports: Mapping[str, Report],
    enthalpy_steps: Mapping[str, float],
) -> Iterator[str]:
    for name, report in reports.items():
        yield from (f"Unit {name}: {note}" for note in report.notes)
    for name, step in enthalpy_steps.items():
        yield (
            f"Unit {name}: Its inlets come from another model. At the same T and P, that changes "
            f"their enthalpy by {step:.4g} W, which is no real duty."
        )
    flowing = {name: stream for name, stream in streams.items() if stream.flow}
    if not flowing:
        yield "Nothing flows anywhere. Check the flows of the feeds."
        return
    if hidden := [name for name, stream in flowing.items() if not stream.state.stable]:
        yield f"More phases would form than are shown, in {_listed(hidden)}."
    by_fluid: dict[int, dict[str, Stream]] = {}
    for name, stream in flowing.items():
        by_fluid.setdefault(id(stream.fluid), {})[name] = stream
    checks = (_on_liquids, _on_solids, _on_data, _on_heat_capacity)
    yield from dict.fromkeys(
        note for some in by_fluid.values() for check in checks for note in check(some)
    )


def _on_data(streams: Mapping[str, Stream]) -> Iterator[str]:
    fluid = next(iter(streams.values())).fluid
    z = np.array([stream.state._z for stream in streams.values()])
    T = np.array([stream.T for stream in streams.values()])
    present, coldest, hottest = np.flatnonzero(z.any(axis=0)), T.min(), T.max()
    for i in present:
        component, cp = fluid.components[i], fluid.components[i].cp
        yield from component.notes
        if cp and not cp.T_min <= coldest <= hottest <= cp.T_max:
            is_outside = (z[:, i] > _MATTERS) & ((cp.T_min > T) | (cp.T_max < T))
            if names := [
                name for name, outside in zip(streams, is_outside, strict=True) if outside
            ]:
                yield (
                    f"The heat capacity of {component.name} is known from {cp.T_min:g} to "
                    f"{cp.T_max:g} K, and is extrapolated in {_listed(names)}."
                )
    yield from fluid._solver.notes(present)


def _on_liquids(streams: Mapping[str, Stream]) -> Iterator[str]:
    frozen: dict[str, list[str]] = {}
    has_solutes_in_water = has_hot_water = False
    for name, stream in streams.items():
        for row in stream.state._rows().tolist():
            x = row[COMPOSITION:]
            if row[IS_VAPOR] or row[ROOT] == SOLID or not row[FRACTION] or max(x) < _MOSTLY:
                continue
            main = stream.fluid.components[x.index(max(x))]
            if main.Tm and main.Tm > stream.T:
                frozen.setdefault(f"{main.name} ({main.Tm:g} K)", []).append(name)
            if is_water(main):
                has_solutes_in_water |= sum(map(bool, x)) > 1
                has_hot_water |= stream.T > _HOT_WATER
    for melting, names in frozen.items():
        yield (
            f"A liquid is below the melting point of its main component, {melting}, in "
            f"{_listed(names)}. Solids and hydrates are not modeled."
        )
    model = next(iter(streams.values())).fluid.model
    if has_hot_water and isinstance(model, Cubic):
        yield (
            f"Above {_HOT_WATER:g} K, a cubic equation puts the density of liquid water 5 to 20 % "
            "too low. Use steam tables to size equipment."
        )
    if has_solutes_in_water and isinstance(model, Cubic) and model.activity is None:
        yield (
            "A plain cubic equation is far off for what dissolves in water: by orders of magnitude "
            "for hydrocarbons, and widely for acid gases and polar solutes. Do not rely on the "
            "composition of the aqueous phase."
        )


def _on_solids(streams: Mapping[str, Stream]) -> Iterator[str]:
    fluid = next(iter(streams.values())).fluid
    for i in np.flatnonzero(fluid._solver.is_solid):
        solid = fluid.components[i]
        Tm = solid.Tm or (0.0 if solid.phase == "liquid" else np.inf)
        if names := [name for name, s in streams.items() if s.flows[i] and Tm < s.T]:
            yield (
                f"In {_listed(names)}, {solid.name} is molten. It has the enthalpy of its liquid, "
                "but is carried as a solid: pure, and with no vapor pressure."
            )


def _on_heat_capacity(streams: Mapping[str, Stream]) -> Iterator[str]:
    """A model with separate formulas for its phases goes wrong near a critical point."""
    if next(iter(streams.values())).fluid._solver.model.is_equation_of_state:
        return
    if names := [n for n, s in streams.items() if any(p.Cp <= 0 for p in s.state.phases)]:
        yield (
            f"The model gives a negative heat capacity in {_listed(names)}, so it is outside its "
            'range and those states are not to be trusted. Use an equation of state, such as "PR".'
        )


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return f"stream{'s' * (len(names) > 1)} {', '.join(names[:_MOST_LISTED])}{more}"

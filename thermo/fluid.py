"""The fluid: a list of components with a model, and every calculation on them."""

import functools
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from . import binding, inputs
from .batch import flash_many
from .compiled import Vector
from .components import Component, find_component
from .description import parameter_table
from .equilibrium.critical import Conditions, critical_point, estimate_critical_point
from .equilibrium.envelope import Envelope, trace_envelope
from .equilibrium.saturation import flash_to_vapor_fraction, saturation_point
from .equilibrium.search import ENTHALPY, ENTROPY, VAPOR_FRACTION, VOLUME, Specification
from .equilibrium.solver import NO_START, Solver
from .equilibrium.tangent_plane import Stability, assess_stability
from .equilibrium.three_phase_line import ThreePhaseLine, trace_three_phase_line
from .equilibrium.water_shortcut import WaterShortcut, water_shortcut
from .errors import InputError
from .inputs import Composition
from .models.contract import Model
from .models.presets import preset
from .quantities import PRESSURE, Quantity
from .solids import Solids
from .state import State, read_only
from .states import States

if TYPE_CHECKING:
    import pandas as pd

MAX_PHASES = 3

_PLAIN_SEQUENCES = frozenset([list, tuple, np.ndarray])


class Fluid:
    """Components and the model that describes their mixtures. Immutable, and safe for threads.

    components: names from the databank, or `Component`s.
    model: the name of a preset, such as "PR" or "NRTL"; or a composed model such as `Cubic`.

    Solids among the components are inert pure phases, outside the model. Vapor fractions and
    saturation points are those of the fluid without them.
    """

    def __init__(self, components: Iterable[str | Component], model: str | Model = "PR") -> None:
        self._components = distinct_components(components)
        if not isinstance(model, Model):
            model = preset(model, binding.modeled(self._components))
        self._model = model
        self._solver = Solver(self._components, binding.bind(model, self._components))
        self._solids = Solids(self._components) if self._solver.is_solid.any() else None
        self._has_stand_ins = any(map(binding.lacks_constants, self._components))
        self._plain_flashes = {} if self._has_stand_ins else self._solver.plain_flashes
        self._temperature = inputs.temperature_for(self._solver.model.Tc[~self._solver.is_solid])

    @property
    def components(self) -> tuple[Component, ...]:
        return self._components

    @property
    def model(self) -> Model:
        """The model. For a preset, what the preset stands for with these components."""
        return self._model

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(component.name for component in self._components)

    @functools.cached_property
    def molar_masses(self) -> Vector:
        """kg/mol."""
        purpose = "a mass, a mass flow or a density"
        return read_only(np.array([c.require("molar_mass", purpose) for c in self._components]))

    def index(self, name: str) -> int:
        """The position of a component, by any name that it is known by."""
        return find_component(name, self._components)

    def describe(self) -> "pd.DataFrame":
        """Every parameter of the components and the model, with its unit and its origin."""
        return parameter_table(self._components, self._solver.model)

    def flash(
        self,
        z: Composition,
        *,
        T: "Quantity | None" = None,
        P: "Quantity | None" = None,
        H: "Quantity | None" = None,
        S: "Quantity | None" = None,
        V: "Quantity | None" = None,
        vapor_fraction: "Quantity | None" = None,
        max_phases: int = MAX_PHASES,
        start: State | None = None,
    ) -> State:
        """The equilibrium state of mole fractions `z`.

        Give P with one of T, H, S, V and vapor_fraction; or T with one of S, V and vapor_fraction.
        The state balances, has equal fugacities and passes the tangent-plane test. If it would
        have more than `max_phases` phases, it is the best with that many and `stable` is False.
        `start`, a nearby state, changes the speed and not the answer.
        """
        if (
            H is S is V is vapor_fraction is None
            and start is None
            and isinstance(T, float)
            and isinstance(P, float)
            and self._temperature.suspect_below < T < math.inf
            and PRESSURE.suspect_below < P < math.inf
            and type(z) in _PLAIN_SEQUENCES
            and (plain_flash := self._plain_flashes.get(max_phases))
            and (plain := plain_flash(z, T, P))
        ):
            return State(self, plain[0], plain[1])
        given = _given(T=T, P=P, H=H, S=S, V=V, vapor_fraction=vapor_fraction)
        return self._flash(
            inputs.fractions(z, self._components, "z"),
            inputs.specification(given, self._temperature),
            start,
            inputs.count(max_phases, "max_phases"),
        )

    def flash_many(
        self,
        z: Any,
        *,
        T: Any = None,
        P: Any = None,
        H: Any = None,
        S: Any = None,
        V: Any = None,
        vapor_fraction: Any = None,
        max_phases: int = MAX_PHASES,
        threads: int = 1,
    ) -> States:
        """`flash` for arrays, in a compiled loop.

        The two specifications and the rows of `z` are broadcast against each other, as in NumPy.
        If a point has no answer, the error says which.
        """
        given = _given(T=T, P=P, H=H, S=S, V=V, vapor_fraction=vapor_fraction)
        max_phases = inputs.count(max_phases, "max_phases")
        return flash_many(self, z, given, max_phases, inputs.count(threads, "threads"))

    def bubble_point(
        self,
        z: Composition,
        *,
        T: "Quantity | None" = None,
        P: "Quantity | None" = None,
        branch: Literal["upper", "lower"] | None = None,
    ) -> State:
        """The state at T or P in which the first bubble forms, from one liquid or from several.

        Where there is more than one, `branch` picks the highest or lowest value of the unknown.
        By default it is the one where vapor forms on heating or expansion, if there is such.
        """
        return self._saturation_point(z, self._saturated(T, P, 0.0), branch, None)

    def dew_point(
        self,
        z: Composition,
        *,
        T: "Quantity | None" = None,
        P: "Quantity | None" = None,
        branch: Literal["upper", "lower"] | None = None,
        liquid: Literal["aqueous", "organic"] | None = None,
    ) -> State:
        """The state at T or P in which the first drop forms. `branch` is as in `bubble_point`.

        With `liquid`, it is the first drop of that liquid, whether or not the other is present.
        """
        return self._saturation_point(z, self._saturated(T, P, 1.0), branch, liquid)

    def envelope(self, z: Composition, *, vapor_fractions: Iterable[float] = ()) -> Envelope:
        """The dew and bubble lines, with a quality line for each of `vapor_fractions`.

        It warns if part of the line is not the true boundary, because a further phase forms.
        """
        return trace_envelope(self._solver, self._feed(z), vapor_fractions)

    def critical_point(self, z: Composition) -> Conditions:
        """Where the dew and bubble lines meet. If there are several, `envelope` lists them."""
        return critical_point(self._solver, self._feed(z))

    def critical_point_estimate(self, z: Composition) -> Conditions:
        """Li's critical temperature and Kreglewski and Kay's pressure. They use no model."""
        return estimate_critical_point(self._components, self._feed(z))

    def three_phase_line(self, *, T: "Quantity | None" = None) -> ThreePhaseLine:
        """A binary's line of a vapor and two liquids: the warmest, or the one that passes T."""
        return trace_three_phase_line(self, None if T is None else self._saturated(T, None, 0.0).T)

    def stability(self, z: Composition, *, T: "Quantity", P: "Quantity") -> Stability:
        """The tangent-plane test of `z` as one phase."""
        spec = inputs.specification(_given(T=T, P=P), self._temperature)
        return assess_stability(self._solver, self._feed(z), spec.T, spec.P)

    def water_shortcut(
        self,
        z: Composition,
        *,
        T: "Quantity | None" = None,
        P: "Quantity | None" = None,
        point: Literal["bubble", "organic dew", "aqueous dew"] | None = None,
    ) -> WaterShortcut:
        """The state if water had unit activity in the aqueous liquid, beside the rigorous one.

        Give T and P for a flash, or one of them with `point` for a saturation point.
        """
        return water_shortcut(self, z, T, P, point)

    def _feed(self, z: Composition) -> Vector:
        """The mole fractions of the fluid without its solids."""
        feed = inputs.fractions(z, self._components, "z")
        if self._solids and not (feed := self._solids.fluid_part(feed)).any():
            raise InputError("z holds only solids, and this calculation needs a fluid. Add one.")
        if self._has_stand_ins:
            binding.doubt_stand_ins(self._components, feed)
        return feed

    def _saturation_point(
        self, z: Composition, spec: Specification, branch: str | None, liquid: str | None
    ) -> State:
        feed = self._feed(z)
        record = saturation_point(self._solver, feed, spec, branch, liquid)
        if not self._solids:
            return State(self, feed, record)
        whole = inputs.fractions(z, self._components, "z")
        return State(self, whole, self._solids.flash(whole, spec, NO_START, lambda *_: record))

    def _saturated(
        self, T: "Quantity | None", P: "Quantity | None", vapor_fraction: float
    ) -> Specification:
        if (T is None) == (P is None):
            raise InputError("Give either T or P. The other is what is found.")
        given = _given(T=T, P=P, vapor_fraction=vapor_fraction)
        return inputs.specification(given, self._temperature)

    def _flash(
        self,
        z: Vector,
        spec: Specification,
        start: State | None = None,
        max_phases: int = MAX_PHASES,
    ) -> State:
        """`flash`, on input that has been checked."""
        if spec.target in (ENTHALPY, ENTROPY):
            self._solver.require_cp(z)
        elif spec.target == VOLUME:
            self._solver.require_density(z)
        near = start._record if isinstance(start, State) and len(start._z) == len(z) else NO_START
        if self._solids is None:
            state = State(self, z, self._flash_fluid(max_phases, z, spec, near))
        else:
            flash_fluid = functools.partial(self._flash_fluid, max_phases)
            state = State(self, z, self._solids.flash(z, spec, near, flash_fluid))
        if self._has_stand_ins:
            binding.doubt_stand_ins(self._components, z, state.T)
        return state

    def _flash_fluid(self, max_phases: int, z: Vector, spec: Specification, near: Vector) -> Vector:
        if spec.target == VAPOR_FRACTION:
            return flash_to_vapor_fraction(self._solver, z, spec, max_phases)
        return self._solver.flash(z, spec, max_phases, near)

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Fluid)
            and (self._components, self._model) == (other._components, other._model)
        )

    def __hash__(self) -> int:
        return hash(self._components)

    def __reduce__(self) -> tuple[Any, ...]:
        # The solver holds addresses of compiled code, which are good for this process only.
        return Fluid, (self._components, self._model)

    def __repr__(self) -> str:
        return f"<Fluid of {', '.join(self.names)}>"


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def distinct_components(listed: Iterable[str | Component]) -> tuple[Component, ...]:
    is_list = isinstance(listed, Iterable) and not isinstance(listed, str | set)
    components = (
        [c if isinstance(c, Component) else Component(c) for c in listed] if is_list else []
    )
    if not components:
        raise InputError(f'A fluid needs a list of components, like ["methane"], not {listed!r}.')
    first_query: dict[str, str] = {}
    for component in components:
        if component.name in first_query:
            raise InputError(
                f"{first_query[component.name]!r} and {component.query!r} are both "
                f"{component.name}. List each component once."
            )
        first_query[component.name] = component.query
    return tuple(components)

"""Chemical equilibrium as a user asks for it: a list of species, a feed and two conditions."""

import functools
import math
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from ..binding import doubt_stand_ins
from ..compiled import Vector
from ..components import Component
from ..constants import P_REFERENCE, R
from ..equilibrium.solver import NO_START
from ..errors import InputError, warn
from ..fluid import Fluid
from ..inputs import Composition
from ..lever import BeyondReach
from ..models.contract import Model
from ..quantities import PRESSURE, TEMPERATURE, Dimension, Quantity, to_si
from .minimize import HISTORY_COLUMNS, ITERATIONS, MOST_ITERATIONS, SOLVED, STATUS
from .reaction import find_species
from .result import ChemicalEquilibrium, Iteration
from .solver import ChemicalSolver
from .species import Species
from .standard import Listed

SpeciesList: TypeAlias = Fluid | Iterable[str | Component | Species]

_AMOUNT = Dimension("amount", "mol", "kmol", "lbmol")
_ENERGY = Dimension("energy", "J", "kJ", "Btu")
_PLAIN_SEQUENCES = frozenset([list, tuple, np.ndarray])
_FIRST_T = 1000.0


def equilibrate(
    species: SpeciesList,
    feed: Composition,
    *,
    T: "Quantity | None" = None,
    P: "Quantity | None" = None,
    H: "Quantity | None" = None,
    T_feed: "Quantity | None" = None,
    P_ref: Quantity = P_REFERENCE,
    model: str | Model | None = None,
    inert: Iterable[str] = (),
    reactions: Iterable[str] = (),
    history: bool = False,
) -> ChemicalEquilibrium:
    """The amounts of these species that have the least Gibbs energy, and the atoms of the feed.

    See `ChemicalSystem` for the species and their options, and its `equilibrate` for the rest.
    """
    system = prepared(species, P_ref=P_ref, model=model, inert=inert, reactions=reactions)
    return system.equilibrate(feed, T=T, P=P, H=H, T_feed=T_feed, history=history)


class ChemicalSystem:
    """A list of species, prepared once for many equilibria. Immutable, and safe for threads.

    species: names from the databank, `Component`s and `Species`; or a `Fluid`, with its model.
    P_ref: the standard pressure of the gases given as `Species`. The databank has its own.
    model: for the gases, as in `Fluid`. They can then condense into one or more liquid mixtures.
        Left out, they are one ideal gas.
    inert: species that pass unchanged.
    reactions: if given, the only ones that occur, such as "CO + 2 H2 = CH3OH".
    """

    def __init__(
        self,
        species: SpeciesList,
        *,
        P_ref: Quantity = P_REFERENCE,
        model: str | Model | None = None,
        inert: Iterable[str] = (),
        reactions: Iterable[str] = (),
    ) -> None:
        species = species if isinstance(species, Fluid) else _distinct_species(species)
        inert, reactions = texts(inert, "inert"), texts(reactions, "reactions")
        self._given: tuple[SpeciesList, dict[str, Any]] = (
            species,
            {"P_ref": P_ref, "model": model, "inert": inert, "reactions": reactions},
        )
        listed = species.components if isinstance(species, Fluid) else species
        self._solver = ChemicalSolver(
            listed,
            _fluid_of_gases(species, model),
            to_si(P_ref, PRESSURE, "P_ref"),
            [find_species(name, listed) for name in inert],
            reactions,
        )
        self._shape = (len(listed),)

    @property
    def names(self) -> tuple[str, ...]:
        return self._solver.names

    def index(self, name: str) -> int:
        """The position of a species, by any name that it is known by."""
        if not isinstance(name, str):
            raise InputError(f"{name!r} is not the name of a species, like {self.names[0]!r}.")
        return find_species(name, self._solver.listed)

    def equilibrate(
        self,
        feed: Composition,
        *,
        T: "Quantity | None" = None,
        P: "Quantity | None" = None,
        H: "Quantity | None" = None,
        T_feed: "Quantity | None" = None,
        history: bool = False,
    ) -> ChemicalEquilibrium:
        """The equilibrium of a `feed` in mol, given in the order of the species or by name.

        Give P with one of T; H, the enthalpy of the whole feed in J; and T_feed, the temperature
        from which the feed reacts adiabatically. `history=True` keeps a record of the iterations.
        """
        solver = self._solver
        if (
            H is T_feed is None
            and not history
            and type(T) is float is type(P)
            and TEMPERATURE.suspect_below < T < math.inf
            and PRESSURE.suspect_below < P < math.inf
            and (amounts := self._plain(feed)) is not None
            and (record := solver.run(amounts, T, P))[STATUS] == SOLVED
        ):
            self._review(amounts, T, P, record)
            return ChemicalEquilibrium(self, T, P, record)

        amounts, caloric = self._checked(feed), None
        if P is None or [T is None, H is None, T_feed is None].count(False) != 1:
            raise InputError("Chemical equilibrium needs P, and exactly one of T, H and T_feed.")
        P = to_si(P, PRESSURE, "P")
        if T is None:
            T, caloric, record = self._at_enthalpy(amounts, P, H, T_feed)
        else:
            T = to_si(T, TEMPERATURE, "T")
            record = solver.at_T(amounts, T, P)
        self._review(amounts, T, P, record)
        iterations = self._history(amounts, T, P) if history else ()
        return ChemicalEquilibrium(self, T, P, record, iterations, caloric)

    def _review(self, amounts: Vector, T: float, P: float, record: Vector) -> None:
        solver = self._solver
        for note in solver.review(amounts, T, P, record):
            warn(note)
        has_stand_ins = solver.fluid and solver.fluid._has_stand_ins
        if has_stand_ins and (state := solver.fluid_state(solver.amounts(record), T, P)):
            doubt_stand_ins(state.fluid.components, state.z, T)

    def _at_enthalpy(
        self, amounts: Vector, P: float, H: Any, T_feed: Any
    ) -> tuple[float, tuple[float, float], Vector]:
        solver = self._solver
        solver.standard.require_enthalpy(amounts)
        if H is None:
            T_feed = to_si(T_feed, TEMPERATURE, "T_feed")
            solver.standard.require_range(T_feed, amounts > 0, amounts)
            H = solver.enthalpy(amounts, T_feed, P)
        H = to_si(H, _ENERGY, "H")
        try:
            T, departure, record = solver.at_H(amounts, H, P, _FIRST_T, NO_START)
        except BeyondReach as cause:
            raise InputError(
                f"No equilibrium has H = {H:.6g} J. {cause} H is that of the whole feed, counted "
                "from the elements at 298.15 K."
            ) from None
        return T, (H, departure), record

    def _history(self, amounts: Vector, T: float, P: float) -> tuple[Iteration, ...]:
        rows = np.empty((MOST_ITERATIONS, HISTORY_COLUMNS))
        record = self._solver.run(amounts, T, P, NO_START, rows)
        return tuple(
            Iteration(R * T * G, error, step, bound, self.names[int(i)] if i >= 0 else None)
            for G, error, step, bound, i in rows[: int(record[ITERATIONS])].tolist()
        )

    def _plain(self, feed: Any) -> Vector | None:
        """A feed that is a plain list of numbers, which the kernel checks faster than Python."""
        try:
            amounts = np.array(feed, float) if type(feed) in _PLAIN_SEQUENCES else NO_START
        except (TypeError, ValueError):
            return None
        return amounts if amounts.shape == self._shape else None

    def _checked(self, feed: Any) -> Vector:
        if hasattr(feed, "items"):  # a mapping, or a pandas Series
            given = [(self.index(name), value) for name, value in feed.items()]
        elif (
            np.iterable(feed)
            and not isinstance(feed, str | set)
            and len(feed := list(feed)) == len(self.names)
        ):
            given = list(enumerate(feed))
        else:
            raise InputError(
                f"feed = {feed!r} does not fit the species. Give {len(self.names)} amounts in the "
                f"order {', '.join(self.names)}; or a dict by name."
            )
        amounts = np.full(self._shape, math.nan)
        for i, value in given:
            if not math.isnan(amounts[i]):
                raise InputError(f"The feed names {self.names[i]!r} twice. Give it once.")
            amounts[i] = to_si(value, _AMOUNT, f"The feed of {self.names[i]}")
            if amounts[i] < 0:
                raise InputError(f"The feed of {self.names[i]} is {value}. It cannot be negative.")
        amounts[np.isnan(amounts)] = 0.0
        if not amounts.any():
            raise InputError("The feed is empty. Give an amount above zero for some species.")
        return amounts

    def __reduce__(self) -> tuple[Any, ...]:
        # The solver holds addresses of compiled code, which are good for this process only.
        return functools.partial(ChemicalSystem, **self._given[1]), self._given[:1]

    def __repr__(self) -> str:
        return f"<ChemicalSystem of {', '.join(self.names)}>"


def prepared(species: SpeciesList, **options: Any) -> ChemicalSystem:
    """`ChemicalSystem(species, **options)`, kept from an earlier call where that is possible."""
    key: list[Any] = [
        tuple(one) if isinstance(one, list) else one for one in (species, *options.values())
    ]
    try:
        hash(tuple(key))
    except TypeError:
        return ChemicalSystem(species, **options)
    return _remembered(tuple(options), *key)


@functools.lru_cache(maxsize=64)
def _remembered(keywords: tuple[str, ...], species: Any, *values: Any) -> ChemicalSystem:
    return ChemicalSystem(species, **dict(zip(keywords, values, strict=True)))


def texts(given: Any, what: str) -> tuple[str, ...]:
    """One piece of text or several, as a tuple."""
    is_list = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    found = tuple(given) if is_list else () if given is None else (given,)
    if not all(isinstance(text, str) for text in found):
        raise InputError(f"{what} = {given!r} is not usable. Give a list of text.")
    return found


def _distinct_species(given: Any) -> tuple[Listed, ...]:
    is_list = isinstance(given, Iterable) and not isinstance(given, str | set)
    listed = tuple(s if isinstance(s, Listed) else Component(s) for s in (given if is_list else ()))
    if not listed:
        raise InputError(f'Give a list of species, like ["CO", "CO2", "graphite"], not {given!r}.')
    names = [one.name for one in listed]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"{name!r} is listed twice. Give each species once, by its own name.")
    return listed


def _fluid_of_gases(species: Fluid | tuple[Listed, ...], model: str | Model | None) -> Fluid | None:
    if isinstance(species, Fluid):
        if model is not None:
            raise InputError("A Fluid has its own model. Leave model out.")
        return None if species._solver.is_solid.all() else species
    gases = [
        one.component or one.name if isinstance(one, Species) else one
        for one in species
        if one.phase in ("gas", "fluid")
    ]
    return Fluid(gases, model) if gases and model is not None else None

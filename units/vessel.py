"""The balances of a kinetic reactor, and their solution for plug flow and for a stirred tank.

The unknowns are the flows of the components that react, the heat taken up and the time spent, each
over its own scale. `Vessel.sources` gives what the whole volume would add to them at one state, so

    plug flow:     dy/ds = sources(y), from s = 0 to 1
    stirred tank:  dy/dt = y(feed) - y + sources(y), in residence times, until it is steady

Flows change only along the reactions, and the methods keep linear invariants, so elements close to
rounding. Unlike extents, flows also keep the relative accuracy of a reactant that is nearly gone,
without which a recycle that carries it could not converge.
"""

import contextlib
import itertools
import threading
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..thermo.compiled import Matrix, Vector
from ..thermo.errors import ConvergenceError, InputError
from ..thermo.reactions.reaction import most_obtainable
from ..thermo.state import Phase
from .rates import Chemistry, RateState
from .reactor import with_flows
from .stream import Stream

HEAT, TIME = -2, -1

_USED_UP = 1e-12
"""A reaction fades out as a reactant falls below this scaled flow, and the flow counts as zero."""
_HEAT_SCALE = 1e4
"""J/mol."""
_PLUG_FLOW_TOLERANCE = 1e-12
_START_UP_TOLERANCE = 1e-6
_START_UP_SPANS = (60.0, 2000.0)
"""The second is for the slow passage beside a point of ignition."""
_STEADY = 1e-10
_NEAR = 1e-3
_DIFFERENCE = 1e-7
_MOST_STEPS = 4000
_MOST_CALLS = 30_000
_ONE_AT_A_TIME = threading.RLock()  # Older SciPy's LSODA keeps its state in globals.


class OutOfRange(InputError):
    """The contents would have to be hotter or colder than any state of the fluid."""


class _Stalled(ConvergenceError):
    """The integrators gave up."""


class Surroundings(NamedTuple):
    """Isothermal if T is given. Otherwise the whole vessel takes up duty + UA (coolant_T - T)."""

    T: float | None
    duty: float
    UA: float
    coolant_T: float
    P_in: float
    P_out: float


class Vessel(NamedTuple):
    """`phase` is the kind that reacts, or None for whichever is there."""

    feed: Stream
    chemistry: Chemistry
    rates: Callable[[RateState], Vector]
    volume: float
    phase: str | None
    surroundings: Surroundings


class Balances:
    def __init__(self, vessel: Vessel, shares_volume: bool) -> None:
        """`shares_volume`: whether the phases that do not react take their part of the volume."""
        self.vessel, self._shares_volume = vessel, shares_volume
        feed, scheme = vessel.feed, vessel.chemistry.scheme
        self._reacting = np.flatnonzero(scheme.coefficients.any(axis=0))
        self._coefficients = scheme.coefficients[:, self._reacting]
        flows = feed.flows[self._reacting]
        most = most_obtainable(scheme.atoms[self._reacting], flows)
        self.scales = np.append(np.where(most > 0, most, feed.flow), [_HEAT_SCALE * feed.flow, 1.0])
        self.inlet = np.append(flows, [0.0, 0.0]) / self.scales
        # A flash that starts at its answer stops there, which would make T a staircase in y.
        self._start = feed._at_T(1.01 * feed.T, feed.P).state
        self.phases_met: set[tuple[str, ...]] = set()
        """The kinds of phase in each state that `sources` has seen."""

    def contents(self, y: Vector, position: float = 1.0) -> Stream:
        feed, around = self.vessel.feed, self.vessel.surroundings
        P = around.P_in + position * (around.P_out - around.P_in)
        flows = feed._flows.copy()
        flows[self._reacting] = np.maximum(y[:HEAT], 0.0) * self.scales[:HEAT]
        stream = with_flows(feed, flows, y.item(HEAT) * self.scales.item(HEAT))
        if around.T:
            return stream._at_T(around.T, P, self._start)
        try:
            return stream._at_H(stream.H, P, self._start)
        except InputError as error:
            raise OutOfRange(
                f"The heat of reaction and the duty take the contents out of range. {error}"
            ) from None

    def outlet(self, y: Vector) -> Stream:
        is_used_up = np.append(y[:HEAT] < _USED_UP, [False, False])
        return self.contents(np.where(is_used_up, 0.0, y))

    def sources(self, y: Vector, position: float = 1.0) -> Vector:
        vessel, around = self.vessel, self.vessel.surroundings
        contents = self.contents(y, position)
        state = contents.state
        fluids = [phase for phase in state.phases if phase.kind != "solid"]
        self.phases_met.add(tuple(phase.kind for phase in fluids))

        reacting = [phase for phase in fluids if vessel.phase in (None, phase.kind)]
        filling = fluids if self._shares_volume or not reacting else reacting
        time = vessel.volume / (contents.flow * _volume(filling)) if fluids else 0.0
        changes = np.zeros(len(self._reacting))
        if reacting:
            rates = self._faded(vessel.rates(RateState(vessel.chemistry, reacting)), y)
            changes = time * contents.flow * _volume(reacting) * rates @ self._coefficients
        heat = around.duty + around.UA * (around.coolant_T - state.T)
        return np.append(changes, [heat, time]) / self.scales

    def burnt(self) -> Vector:
        """The feed after each reaction in turn has used up most of a reactant."""
        flows = self.inlet[:HEAT] * self.scales[:HEAT]
        for row in self._coefficients:
            flows = flows + 0.99 * row * (flows[row < 0] / -row[row < 0]).min()
        return np.append(flows, [0.0, 0.0]) / self.scales

    def _faded(self, rates: Vector, y: Vector) -> Vector:
        """Whatever a rate law says, a reaction stops when it has nothing left to use."""
        if y[:HEAT].min() >= _USED_UP:
            return rates
        uses = rates[:, None] * self._coefficients < 0
        return rates * np.where(uses, np.minimum(y[:HEAT] / _USED_UP, 1.0), 1.0).min(axis=1)


def _volume(phases: Sequence[Phase]) -> float:
    """What they take up of a mole of their state."""
    return sum(phase.fraction * phase.V for phase in phases)


def plug_flow(balances: Balances, positions: Vector) -> Matrix:
    """The unknowns at each of these fractions of the volume."""
    return _integrated(balances.sources, balances.inlet, positions, _PLUG_FLOW_TOLERANCE)


def stirred_tank(balances: Balances, start: Vector) -> Vector:
    """The steady state at which a tank that holds `start` settles."""

    def accumulation(y: Vector, _: float = 0.0) -> Vector:
        return balances.inlet - y + balances.sources(y)

    y = start
    with contextlib.suppress(_Stalled):
        for span in _START_UP_SPANS:
            y = _integrated(accumulation, y, np.array([0.0, span]), _START_UP_TOLERANCE)[-1]
            if (steady := _refined(accumulation, y)) is not None:
                return steady
    raise ConvergenceError(
        "The tank does not settle at a steady state. It may oscillate, or its reacting phase may "
        "come and go. Change the cooling or the volume, or specify T."
    )


def is_near(y: Vector, other: Vector) -> bool:
    return bool(np.abs(y - other)[:TIME].max() < _NEAR)


def _refined(residual: Callable[[Vector], Vector], y: Vector) -> Vector | None:
    """The root beside y, if there is one."""
    from scipy.optimize import root

    sizes = _sizes(y)
    # As a Newton step, the residual measures the error in y, however fast the reactions are.
    inverse = np.linalg.pinv(_jacobian(residual, y) * sizes / sizes[:, None], 0.0)

    def error(u: Vector) -> tuple[Vector, Matrix]:
        return inverse @ (residual(y + (u - 1) * sizes) / sizes), np.eye(len(y))

    options: Any = {"xtol": 1e-13, "maxfev": 30, "factor": 0.01}
    found = root(error, np.ones(len(y)), jac=True, options=options)
    steady = y + (found.x - 1) * sizes
    return steady if np.abs(found.fun).max() < _STEADY and is_near(y, steady) else None


def _sizes(y: Vector) -> Vector:
    return np.maximum(np.abs(y), np.append(np.full(len(y) - 2, _USED_UP), [0.1, 1e-4]))


def _jacobian(function: Callable[[Vector], Vector], y: Vector) -> Matrix:
    from scipy.optimize import approx_fprime

    return approx_fprime(y, function, _DIFFERENCE * _sizes(y))


def _integrated(
    slope: Callable[[Vector, float], Vector], y: Vector, times: Vector, tolerance: float
) -> Matrix:
    """By LSODA, or else by Radau, which is several times slower.

    LSODA can miss that a problem is stiff once it sits at an equilibrium, and then creeps.
    """
    from scipy.integrate import ODEintWarning, odeint, solve_ivp

    least: Any = 10 * tolerance * _sizes(np.zeros(len(y)))
    with _ONE_AT_A_TIME, warnings.catch_warnings(), contextlib.suppress(ODEintWarning):
        warnings.simplefilter("error", ODEintWarning)
        return odeint(
            slope, y, times, rtol=tolerance, atol=least, tcrit=times[-1:], mxstep=_MOST_STEPS
        )

    failure = _Stalled(
        "The rates could not be integrated. Check the rate constants and their units, and that the "
        "rates are continuous."
    )
    calls = itertools.count()

    def bounded(time: float, y: Vector) -> Vector:
        if next(calls) > _MOST_CALLS:
            raise failure
        return slope(y, time)

    def jacobian(time: float, y: Vector) -> Matrix:  # SciPy's own overflows on a column of zeros.
        return _jacobian(lambda moved: bounded(time, moved), y)

    # Its estimates of the error are cautious, so this gives the same accuracy.
    looser: dict[str, Any] = {"rtol": 100 * tolerance, "atol": 100 * least}
    found = solve_ivp(bounded, (0.0, times[-1]), y, "Radau", times, jac=jacobian, **looser)
    if not found.success:
        raise failure
    return found.y.T

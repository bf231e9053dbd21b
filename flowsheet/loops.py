"""Converge one recycle loop, or say why it has no steady state."""

import functools
from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np

from ..thermo.compiled import Matrix
from ..thermo.errors import ConvergenceError, InputError, TielineError
from ..thermo.frozen import FrozenDict
from ..units import Infeasible, Stream
from .acceleration import LN_P
from .graph import Block
from .methods import METHODS, Anderson
from .newton import Newton
from .sequence import Plant
from .stepping import Stepper
from .tangent import Tangent
from .tears import Tears

_RUNAWAY = 1e9
"""A recycle this many times its feed will never come out again."""
_USUAL_MAKEUP = 0.01
"""Of what fills the empty loop, which is all that is known of a makeup at the start."""
_LEEWAY = 30.0
"""How many tolerances from the tears the method may still foresee the answer to be."""
_MOST_DOUBTS = 5
"""If it foresees more this often, with the residual in tolerance, it is seeing only noise."""
_TURN, _GOOD_TURN = 20, 0.2
"""Newton's method keeps its turn while this many passes shrink the residual by this factor."""
_LONG_STALL = 100
_PATIENCE = 30
"""Passes without progress, after which a specification that is still not met gets the blame."""

Lesson: TypeAlias = Callable[[], Matrix | None]
"""Gives a method's gain for a loop. It is worked out only if another solve starts from this one."""


class Settings(NamedTuple):
    method: str
    tolerance: float
    max_passes: int


class Pass(NamedTuple):
    """One time round a loop, and the variable that was furthest from converged."""

    loop: int
    tear: str
    variable: str
    residual: float


class Loop:
    """`starts` holds a first guess for each tear. The flows of the `fixed` ones do not change.

    `lesson` is what the method learned of this loop in an earlier solve.
    """

    def __init__(
        self,
        plant: Plant,
        block: Block,
        number: int,
        starts: Mapping[str, Stream],
        fixed: Mapping[str, Stream],
        settings: Settings,
        lesson: Lesson | None = None,
    ) -> None:
        self._plant, self._block, self._number, self._settings = plant, block, number, settings
        self._returned = [starts[name] for name in block.tears]
        inflows = [plant.streams[name] for name in block.inflows]
        drawn = [plant.streams[name] for node in block.nodes for name in node.drawn]
        inflows += [stream.scaled(_USUAL_MAKEUP) for stream in drawn]
        reacts = any(plant.units[node.name].reacts for node in block.nodes)
        self._tears = Tears(self._returned[0].fluid, block.tears, fixed, inflows, reacts)
        self._runaway = _RUNAWAY * (float(self._tears.fed.max()) or np.inf)
        method, patience = METHODS[settings.method]
        self._method, self._fixed = method(lesson() if lesson else None), fixed
        self._stepper: Stepper | Newton = Stepper(self._method)
        # A linear model costs about a pass for each variable of a stream.
        # The other methods need more passes with every further tear, and Newton's does not.
        self._handover = patience * (len(self._tears.fed) + 3) / max(1, len(block.tears) / 3)
        self._unmet: list[Infeasible] = []
        self._unmet_at = -_PATIENCE
        self._held: list[Matrix] = []
        self._changes: list[Matrix] = []
        self.history: list[Pass] = []

    def converge(self, *, is_tentative: bool = False) -> None:
        """Leave the plant at the loop's steady state. A tentative try ends at a dear failure."""
        tears = self._tears
        x, doubts = tears.numbers(self._returned), 0
        while True:
            try:
                g, unmet = self._pass(x)
            except TielineError:
                if not self._stepper.can_retreat or len(self.history) >= self._settings.max_passes:
                    raise
                self.history.append(self.history[-1])
                x = self._stepper.retreat()
                continue
            sizes, tear, variable, residual = tears.compared(x, g)
            self.history.append(Pass(self._number, tear, variable, residual))
            self._changes.append(g - x)
            self._held.append(g)
            if unmet:
                if is_tentative and (dear := [error for error in unmet if error._is_dear]):
                    raise dear[0]
                self._unmet, self._unmet_at = unmet, len(self.history)
            is_closed = residual <= self._settings.tolerance
            if is_closed and unmet:
                raise Infeasible(" ".join(map(str, unmet)))
            if not is_closed:
                self._require_steady_state(g)
                self._hand_over_if_slow()
            x = tears.holding_fixed(self._stepper.next_guess(x, g, sizes))
            # Where a loop barely feels a change, a small residual can hide a large error.
            if is_closed and (self._is_near(x, g, sizes) or (doubts := doubts + 1) > _MOST_DOUBTS):
                return

    def lesson(self) -> Lesson:
        """What a converged loop can tell the next solve."""
        last_pass = self._held[-1].ravel(), self._changes[-1].ravel()
        return functools.partial(self._method.learned_gain, *last_pass)

    def _pass(self, x: Matrix) -> tuple[Matrix, list[Infeasible]]:
        """Once round the loop: what comes back, and what the units could not meet."""
        if len(self.history) >= self._settings.max_passes:
            raise self._failure()
        tears = self._tears
        self._assumed = dict(zip(tears.names, tears.streams(x, self._returned), strict=True))
        unmet = self._plant.run(self._block.nodes, self._assumed)
        self._returned = [self._plant.streams[name] for name in tears.names]
        return tears.holding_fixed(tears.numbers(self._returned)), unmet

    def _is_near(self, foreseen: Matrix, g: Matrix, sizes: Matrix) -> bool:
        return bool((np.abs(foreseen - g) <= _LEEWAY * self._settings.tolerance * sizes).all())

    def _hand_over_if_slow(self) -> None:
        """Newton's method follows a slow loop best, and Anderson's gets over kinks in it."""
        passes = len(self.history)
        if passes <= self._handover:
            return
        if isinstance(self._stepper, Stepper):
            self._method.forget()
            self._stepper = Newton(self._linearized, (passes * len(self._tears.names)) ** 2)
            self._handover = passes + _TURN
        elif self._has_stalled(_TURN, _GOOD_TURN):
            self._method = Anderson()
            self._stepper, self._handover = Stepper(self._method), passes + _TURN

    def _linearized(self) -> Tangent:
        return Tangent(self._plant, self._block, self._assumed, self._fixed, self._tears.formation)

    def _require_steady_state(self, g: Matrix) -> None:
        """Stop as soon as it is plain that pressure drains away or a component piles up."""
        # A change of pressure may take a pass to cross each tear, and then must be over.
        span = len(g) + 4
        if len(self._changes) > span and min(self._changes[-1][:, LN_P].tolist()) < -1e-7:
            falls = np.array([change[:, LN_P].sum() for change in self._changes[-span:]])
            if (
                (falls < -1e-7).all()
                and (falls[1:] < 0.5 * falls[0]).all()
                and falls[-1] <= 0.999 * falls[-2]
            ):
                raise InputError(
                    f"The pressure falls each time round {self._block.title}, and nothing restores "
                    "it. Add a pump or a compressor to the loop."
                )
        if max(stream._flow for stream in self._returned) > self._runaway:
            raise self._failure()
        # Newton's passes are dear, and another start is more likely to end a long stall.
        stall = max(_LONG_STALL, self._settings.max_passes // 4)
        if self._is_blocked() or (isinstance(self._stepper, Newton) and self._has_stalled(stall)):
            raise self._failure()

    def _is_blocked(self) -> bool:
        """Whether the loop has long made no progress, while a unit fails its specification."""
        if len(self.history) < 2 * _PATIENCE or len(self.history) - self._unmet_at > _PATIENCE / 3:
            return False
        return self._has_stalled(_PATIENCE)

    def _has_stalled(self, passes: int, progress: float = 0.5) -> bool:
        if len(self.history) <= passes:
            return False
        residuals = [step.residual for step in self.history]
        return min(residuals[-passes:]) > progress * min(residuals[:-passes])

    def _failure(self) -> TielineError:
        last, passes = self.history[-1], len(self.history)
        status = (
            f"After {passes} passes the {last.variable} of tear {last.tear!r} has a residual of "
            f"{last.residual:.3g}, against a tolerance of {self._settings.tolerance:.3g}."
        )
        title = self._block.title
        if names := self._accumulating():
            message = (
                f"There is no steady state: {', '.join(names)} accumulate{'s' * (len(names) == 1)} "
                f"in {title}, because more is fed than can leave. Give it a way out, such as a "
                f"purge. {status}"
            )
        elif self._is_blocked():
            reasons = " ".join(map(str, self._unmet))
            return Infeasible(f"{reasons} That keeps {title} from settling.")
        else:
            message = (
                f"The solver did not converge {title}. {status} Raise max_passes, and check that "
                "the loop has a steady state."
            )
        return ConvergenceError(message, last=FrozenDict(self._plant.streams, "stream"))

    def _accumulating(self) -> list[str]:
        """The components of which far more circulates than is fed, with no less piling up."""
        if len(self._changes) < 6:
            return []
        fed = self._tears.fed
        gains, held = (
            np.array(passes)[..., :LN_P].sum(axis=1) for passes in (self._changes, self._held)
        )
        before, now = (
            np.median(part, axis=0) for part in np.array_split(gains[len(gains) // 2 :], 2)
        )
        is_growing = (held[-1] > 5 * fed) & (held[-1] > 1.5 * held[len(held) // 2])
        is_piling_up = is_growing & (fed > 0) & (now > 1e-3 * fed) & (now > 0.98 * before)
        return [self._returned[0].fluid.names[i] for i in np.flatnonzero(is_piling_up)]

"""Converge one recycle loop."""

import functools
from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np

from ..thermo.compiled import Matrix
from ..thermo.errors import TielineError
from ..thermo.frozen import FrozenDict
from ..units import Infeasible, Stream
from .graph import Block
from .methods import METHODS, Anderson
from .newton import Newton
from .progress import Pass, Progress
from .sequence import Plant
from .stepping import Stepper
from .tangent import Tangent
from .tears import Tears

_RUNAWAY = 1e9
"""A recycle this many times its feed will never come out again."""
_USUAL_MAKEUP = 0.01
"""Of what fills the empty loop, which is all that is known of a makeup at the start."""
_LEEWAY = 5.0
"""How many tolerances away the method may still foresee the answer. A small phase magnifies it."""
_MOST_DOUBTS = 5
"""If it foresees more this often, with the residual in tolerance, it is seeing only noise."""
_TURN, _GOOD_TURN = 20, 0.2
"""Newton's method keeps its turn while this many passes shrink the residual by this factor."""
_LONG_STALL = 100

Lesson: TypeAlias = Callable[[], Matrix | None]
"""Gives a method's gain for a loop. It is worked out only if another solve starts from this one."""


class Settings(NamedTuple):
    method: str
    tolerance: float
    max_passes: int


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
        self.progress = Progress(block.title, self._tears)

    def converge(self, *, is_tentative: bool = False) -> None:
        """Leave the plant at the loop's steady state. A tentative try ends at a dear failure."""
        tears, progress = self._tears, self.progress
        x, doubts = tears.numbers(self._returned), 0
        while len(progress) < self._settings.max_passes:
            try:
                g, unmet = self._pass(x)
            except TielineError:
                if not self._stepper.can_retreat:
                    raise
                progress.record_error()
                x = self._stepper.retreat()
                continue
            sizes, tear, variable, residual = tears.compared(x, g)
            progress.record(Pass(self._number, tear, variable, residual), x, g, unmet)
            is_closed = residual <= self._settings.tolerance
            if is_closed and unmet:
                raise Infeasible(" ".join(map(str, unmet)))
            if is_tentative and (dear := [error for error in unmet if error._is_dear]):
                raise dear[0]
            if not is_closed:
                progress.require_pressure()
                if self._is_hopeless():
                    break
                self._hand_over_if_slow()
            x = tears.holding_fixed(self._stepper.next_guess(x, g, sizes))
            doubts += is_closed
            if is_closed and (doubts > _MOST_DOUBTS or self._is_near(x, g, sizes)):
                return
        raise progress.failure(self._settings.tolerance, FrozenDict(self._plant.streams, "stream"))

    def lesson(self) -> Lesson:
        """What a converged loop can tell the next solve."""
        last_pass = self.progress.held[-1].ravel(), self.progress.changes[-1].ravel()
        return functools.partial(self._method.learned_gain, *last_pass)

    def _pass(self, x: Matrix) -> tuple[Matrix, list[Infeasible]]:
        """Once round the loop: what comes back, and what the units could not meet."""
        tears = self._tears
        self._assumed = dict(zip(tears.names, tears.streams(x, self._returned), strict=True))
        unmet = self._plant.run(self._block.nodes, self._assumed)
        self._returned = [self._plant.streams[name] for name in tears.names]
        return tears.holding_fixed(tears.numbers(self._returned)), unmet

    def _is_near(self, foreseen: Matrix, g: Matrix, sizes: Matrix) -> bool:
        """Where a loop barely feels a change, a small residual can hide a large error."""
        if len(self.progress) == self._settings.max_passes:
            return True  # It is within tolerance, and has no pass left to do better.
        return bool((np.abs(foreseen - g) <= _LEEWAY * self._settings.tolerance * sizes).all())

    def _is_hopeless(self) -> bool:
        if max(stream._flow for stream in self._returned) > self._runaway:
            return True
        # Newton's passes are dear, and another start is more likely to end a long stall.
        stall = max(_LONG_STALL, self._settings.max_passes // 4)
        is_stuck = isinstance(self._stepper, Newton) and self.progress.has_stalled(stall)
        return is_stuck or self.progress.is_blocked()

    def _hand_over_if_slow(self) -> None:
        """Newton's method follows a slow loop best, and Anderson's gets over kinks in it."""
        passes = len(self.progress)
        if passes <= self._handover:
            return
        if isinstance(self._stepper, Stepper):
            self._method.forget()
            self._stepper = Newton(self._linearized, (passes * len(self._tears.names)) ** 2)
            self._handover = passes + _TURN
        elif self.progress.has_stalled(_TURN, _GOOD_TURN):
            self._method = Anderson()
            self._stepper, self._handover = Stepper(self._method), passes + _TURN

    def _linearized(self) -> Tangent:
        return Tangent(self._plant, self._block, self._assumed, self._fixed, self._tears.formation)

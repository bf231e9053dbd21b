"""The record of a loop's passes, and what it says about why the loop does not settle."""

from typing import NamedTuple

import numpy as np

from ..thermo.compiled import Matrix
from ..thermo.errors import ConvergenceError, InputError, TielineError
from ..units import Infeasible
from .acceleration import LN_P
from .tears import Tears

_PATIENCE = 30
"""Passes without progress, after which a specification that is still not met gets the blame."""
_FALL = 1e-7
"""In ln P."""


class Pass(NamedTuple):
    """One time round a loop, and the variable that was furthest from converged."""

    loop: int
    tear: str
    variable: str
    residual: float


class Progress:
    """Its length is the number of passes. `title` names the loop in errors."""

    def __init__(self, title: str, tears: Tears) -> None:
        self._title, self._tears = title, tears
        self.history: list[Pass] = []
        self.held: list[Matrix] = []
        self.changes: list[Matrix] = []
        """For each pass that got round: the tears that came back, and how that changed them."""
        self._unmet: list[Infeasible] = []
        self._unmet_at = -_PATIENCE

    def __len__(self) -> int:
        return len(self.history)

    def record(self, step: Pass, x: Matrix, g: Matrix, unmet: list[Infeasible]) -> None:
        self.history.append(step)
        self.held.append(g)
        self.changes.append(g - x)
        if unmet:
            self._unmet, self._unmet_at = unmet, len(self.history)

    def record_error(self) -> None:
        self.history.append(self.history[-1])

    def has_stalled(self, passes: int, factor: float = 0.5) -> bool:
        """Whether these last passes did not shrink the least residual by this factor."""
        if len(self.history) <= passes:
            return False
        residuals = [step.residual for step in self.history]
        return min(residuals[-passes:]) > factor * min(residuals[:-passes])

    def is_blocked(self) -> bool:
        """Whether the loop has long made no progress, while a unit fails its specification."""
        passes = len(self.history)
        is_unmet = passes - self._unmet_at <= _PATIENCE / 3
        return is_unmet and passes >= 2 * _PATIENCE and self.has_stalled(_PATIENCE)

    def require_pressure(self) -> None:
        """Stop as soon as it is plain that pressure drains away."""
        # A change of pressure may take a pass to cross each tear, and then must be over.
        span = len(self._tears.names) + 4
        if len(self.changes) <= span or min(self.changes[-1][:, LN_P].tolist()) >= -_FALL:
            return
        falls = -np.array([change[:, LN_P].sum() for change in self.changes[-span:]])
        is_steady = (falls[1:] > 0.5 * falls[0]).all() and falls[-1] >= 0.999 * falls[-2]
        if is_steady and (falls > _FALL).all():
            raise InputError(
                f"The pressure falls each time round {self._title}, and nothing restores it. Add a "
                "pump or a compressor to the loop."
            )

    def failure(self, tolerance: float, last_streams: object) -> TielineError:
        last = self.history[-1]
        status = (
            f"After {len(self)} passes the {last.variable} of tear {last.tear!r} has a residual of "
            f"{last.residual:.3g}, against a tolerance of {tolerance:.3g}."
        )
        if names := self._accumulating():
            message = (
                f"There is no steady state: {', '.join(names)} accumulate{'s' * (len(names) == 1)} "
                f"in {self._title}, because more is fed than can leave. Give it a way out, such as "
                f"a purge. {status}"
            )
        elif self.is_blocked():
            reasons = " ".join(map(str, self._unmet))
            return Infeasible(f"{reasons} That keeps {self._title} from settling.")
        else:
            message = (
                f"The solver did not converge {self._title}. {status} Raise max_passes, and check "
                "that the loop has a steady state."
            )
        return ConvergenceError(message, last=last_streams)

    def _accumulating(self) -> list[str]:
        """The components of which far more circulates than is fed, with no less piling up."""
        if len(self.changes) < 6:
            return []
        fed = self._tears.fed
        gains, held = (
            np.array(passes)[..., :LN_P].sum(axis=1) for passes in (self.changes, self.held)
        )
        before, now = (
            np.median(part, axis=0) for part in np.array_split(gains[len(gains) // 2 :], 2)
        )
        is_growing = (held[-1] > 5 * fed) & (held[-1] > 1.5 * held[len(held) // 2])
        is_piling_up = is_growing & (fed > 0) & (now > 1e-3 * fed) & (now > 0.98 * before)
        return [self._tears.components[i] for i in np.flatnonzero(is_piling_up)]

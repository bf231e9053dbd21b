"""One attempt at a planned flowsheet: each block in turn, from one kind of start."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ..thermo.errors import InputError
from ..units import Stream
from .definition import Definition
from .feeds import AMBIENT
from .floods import Flood, flooded_guesses
from .graph import Block, Node
from .loops import Lesson, Loop, Settings
from .options import Options
from .progress import Pass
from .result import Result
from .sequence import Plant
from .starts import earlier_guesses, first_guesses, holds_its_guess

_SAME_STATE = 1e-4
_MANY_TEARS = 8
"""More would fill from empty only one after another, so they start with the flow of the feed."""
_MOST_TRIAL_PASSES = 100
"""A warm or a flooded start that needs more is no help, and is given up."""


def plant_of(definition: Definition, start: Result | None) -> Plant:
    """The plant before its first pass. Units that have not changed kind remember their reports."""
    units = definition.units
    fluids = {name: definition.fluid_of(name) for name in units}
    plant = Plant(units, fluids, {name: feed.stream for name, feed in definition.feeds.items()})
    if start:
        before = start._plant
        for name, unit in units.items():
            if type(unit) is type(before.units.get(name)):
                plant.reports[name] = before.reports[name]
    return plant


class Attempt:
    """It starts from an earlier result or from flooded loops, if given one, or else cold."""

    def __init__(
        self,
        definition: Definition,
        options: Options,
        start: Result | None,
        flood: Flood | None = None,
    ) -> None:
        self._flood = flood
        self._definition, self._options, self._start = definition.without_code(), options, start
        self._plant = plant_of(self._definition, start)
        self._history: list[Pass] = []
        self.most_passes = 0
        """Round any one loop, even if it failed."""
        self._lessons: dict[Block, Lesson | None] = {}
        loop_count = sum(bool(block.tears) for block in options.blocks)
        # The loops' imbalances add up, and the tolerance is for the whole plant.
        tolerance = options.settings.tolerance / max(loop_count, 1)
        passes = min(
            options.settings.max_passes, _MOST_TRIAL_PASSES if start or flood else math.inf
        )
        self._settings = options.settings._replace(tolerance=tolerance, max_passes=int(passes))
        if flood:  # It follows the loop as it drains, where the others would leap past the answer.
            self._settings = self._settings._replace(method="newton")

    def result(self) -> Result:
        number = 0
        for block in self._options.blocks:
            number += bool(block.tears)
            if self._start and self._is_as_before(block, self._start):
                self._plant.adopt(block, self._start._plant)
                self._lessons[block] = self._start._lessons.get(block)
            elif block.tears:
                self._solve_loop(block, number)
            else:
                for error in self._plant.run(block.nodes, {}):
                    raise error
        history = tuple(self._history)
        return Result(self._definition, self._options, self._plant, history, self._lessons)

    def _is_as_before(self, block: Block, start: Result) -> bool:
        now, then = self._definition.circulating, start._definition.circulating
        return (
            self._plant.is_same_as(start._plant, block)
            and all(now.get(name) is then.get(name) for name in block.tears)
            and start._options.settings.tolerance <= self._options.settings.tolerance
        )

    def _solve_loop(self, block: Block, number: int) -> None:
        plant, start, estimates = self._plant, self._start, self._options.estimates
        circulating = self._definition.circulating
        fixed = {name: circulating[name].stream for name in block.tears if name in circulating}

        def converge_from(
            guesses: Mapping[str, Stream], lesson: Lesson | None, tighter: float = 1.0
        ) -> None:
            settings = self._settings._replace(tolerance=self._settings.tolerance / tighter)
            loop = Loop(plant, block, number, guesses, fixed, settings, lesson)
            try:
                loop.converge(is_tentative=bool(self._flood))
            finally:
                self.most_passes = max(self.most_passes, len(loop.progress))
            self._history += loop.progress.history
            self._lessons[block] = loop.lesson()

        makeups = [node for node in block.nodes if node.draws_feed]
        for node in makeups:  # What would fill the empty loop gives its tears their scale.
            empty = Stream._empty(plant.fluids[node.name], AMBIENT["T"], AMBIENT["P"])
            plant.run([node], dict.fromkeys(node.inlets, empty))
        if start and (guesses := earlier_guesses(plant, block, start._plant.streams, fixed)):
            converge_from(guesses, start._lessons.get(block))
            if holds_its_guess(plant, guesses):
                guesses = first_guesses(plant, block, plant.streams, fixed)
                converge_from(guesses, self._lessons[block])
        elif self._flood or (len(block.tears) > _MANY_TEARS and not estimates):
            converge_from(flooded_guesses(plant, block, fixed, self._flood or Flood(1.0)), None)
        else:
            converge_from(first_guesses(plant, block, estimates, fixed), None)
        if (shift := _top_up(plant, makeups) / self._settings.tolerance) > 2:
            converge_from(plant.streams, self._lessons[block], tighter=shift)
            _top_up(plant, makeups)
        if fixed:
            _check_closed_loop(plant, block, fixed, self._settings)


def _top_up(plant: Plant, makeups: Sequence[Node]) -> float:
    """Let each makeup replace just what left. Returns the largest relative change of a flow."""
    before = {node.outlets[0]: plant.streams[node.outlets[0]].flows for node in makeups}
    plant.run(makeups, {})
    shift = 0.0
    for name, old in before.items():
        change = np.abs(plant.streams[name].flows - old)
        shift = max(shift, float((change[old > 0] / old[old > 0]).max(initial=0.0)))
    return shift


def _check_closed_loop(
    plant: Plant, block: Block, fixed: Mapping[str, Stream], settings: Settings
) -> None:
    """Refuse a closed loop that leaks, or whose state is only what it happened to start from."""
    for name, stream in fixed.items():
        returned = plant.streams[name].flows
        if not np.allclose(returned, stream.flows, rtol=10 * settings.tolerance, atol=0):
            raise InputError(
                f"Stream {name!r} is circulated at {stream.flow:.6g} mol/s, but comes back with "
                f"other flows ({returned.sum():.6g} mol/s), so its loop is not closed. Remove "
                "circulate() from a loop that has a feed or an outlet."
            )
    solved = {name: plant.streams[name] for name in block.tears}
    nudged = {
        name: solved[name]._at_H(solved[name].H + 100, 0.99 * solved[name].P) for name in fixed
    }
    twin = Plant(plant.units, plant.fluids, plant.streams)
    Loop(twin, block, 0, solved | nudged, fixed, settings).converge()
    for name in fixed:
        first, second = solved[name], twin.streams[name]
        if abs(second.P / first.P - 1) > _SAME_STATE:
            free, remedy = "pressure", "a pump, compressor or valve an outlet P"
        elif abs(second.H - first.H) > 1e4 * _SAME_STATE:
            free, remedy = "temperature", "a heater an outlet T or vapor_fraction"
        else:
            continue
        raise InputError(f"Nothing fixes the {free} in {block.title}. Give {remedy}.")

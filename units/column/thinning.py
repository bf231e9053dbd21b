"""Start a very long column from a shorter one.

A front that starts in the wrong place moves about a stage a step, so that the time would grow with
the square of the length. But most of a long column is pinched, and can be added afterwards.
"""

import dataclasses
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from .cascade import Integers, Profile
from .problem import Problem, Target, Term
from .profiles import liquid_composition

LONG = 120
"""Stages."""
_EVERY = 3
_FEWEST_THINNED = 12


def thinned(problem: Problem) -> tuple[Problem, Integers]:
    """The problem with fewer of its plain stages, and which stages those are."""
    sections = (
        np.arange(top, bottom, _EVERY if bottom - top > _FEWEST_THINNED else 1)
        for top, bottom in pairwise(_landmarks(problem))
    )
    kept = np.concatenate([*sections, [problem.stages - 1]])
    places = {j: k for k, j in enumerate(kept.tolist())}

    def moved(terms: Sequence[Term]) -> list[Term]:
        return [term._replace(stage=places[term.stage]) for term in terms]

    def restaged(targets: Sequence[Target]) -> list[Target]:
        return [t._replace(above=moved(t.above), below=moved(t.below)) for t in targets]

    cascade = problem.cascade
    by_stage = (name for name in cascade._fields if name not in ("mixture", "rising_root"))
    shorter = dataclasses.replace(
        problem,
        cascade=cascade._replace(**{name: getattr(cascade, name)[kept] for name in by_stage}),
        feeds=[(places[j], stream) for j, stream in problem.feeds],
        targets=restaged(problem.targets),
        draws=restaged(problem.draws),
    )
    return shorter, kept


def lengthened(problem: Problem, short: Profile, kept: Integers) -> Profile:
    """A profile for `problem`, in which each section repeats the stage where it changes least."""
    landmarks = _landmarks(problem)
    changes = np.abs(np.diff(liquid_composition(short), axis=0)).max(axis=1)
    counts = np.ones(len(kept), dtype=int)
    for top, bottom in pairwise(landmarks):
        first, last = np.searchsorted(kept, [top, bottom])
        if missing := (bottom - top) - (last - first):
            counts[first + 1 + changes[first : last - 1].argmin()] += missing
    return Profile(*[np.repeat(array, counts, axis=0) for array in short])


def _landmarks(problem: Problem) -> list[int]:
    """The ends, and every stage where something enters, leaves or is specified."""
    targets = (*problem.targets, *problem.draws)
    named = {term.stage for target in targets for term in (*target.above, *target.below)}
    heated = np.flatnonzero(problem.cascade.setting).tolist()
    return sorted({0, problem.stages - 1, *named, *heated, *(j for j, _ in problem.feeds)})

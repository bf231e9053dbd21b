"""Columns that are easy to start, from which continuation can reach the one that is asked for.

Flows and duties can be started from as they stand. A purity, a recovery or a temperature is first
replaced by a flow. If that leads nowhere, columns over the whole range of reflux and distillate
are tried; and if none of them solves, the same at a lower pressure.
"""

import dataclasses
import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...thermo.compiled import Vector
from ...thermo.constants import R
from ...thermo.errors import TielineError
from ...thermo.state import State
from .cascade import FIRST, GIVEN_DUTY, ONWARD_LIQUID, ONWARD_VAPOR, SECOND, Profile
from .estimates import flat_profile, latent_heat, reflux_and_distillate, swept
from .problem import Problem, Target, Term
from .profiles import onward_vapor
from .transient import Integrator

_SHARES = (0.5, 0.3, 0.7, 0.15, 0.85, 0.03)
"""Of the feed, to try as distillate."""
_REFLUX_RATIOS = (2.0, 10.0, 0.5)
_FEW_DROPS = 0.003
_MOST_DRAWN = 0.5
"""Of any component's feed, from a decanter that is starting up."""
_CRITICAL_Z = 0.27
_EASY_REDUCED_P = 0.4


def families(goal: Problem) -> Iterator[tuple[list[Problem], Iterator[Problem]]]:
    """The likeliest anchors and a spread of others; to be tried until one family has a column."""
    rates = [t for t in goal.targets if t.is_product_rate and not goal.needs_two_layers]
    yield [_likeliest(goal)], _spread(goal, rates)
    if easy := _at_easy_pressure(goal):
        yield [_likeliest(easy)], _spread(easy, rates)
    if rates:
        yield [], _spread(goal, [])


def _likeliest(problem: Problem) -> Problem:
    """With as many of the problem's own targets as can be started from."""
    flows = [target for target in problem.targets if target.is_about_flows]
    if problem.needs_two_layers:  # With little distillate, the top is at the azeotrope.
        return _with_targets(problem, _completed(problem, [], max(_REFLUX_RATIOS), _FEW_DROPS))
    if len(flows) == problem.has_condenser + problem.has_reboiler:
        return _with_targets(problem, flows) if problem.is_decanted else problem
    share = _likely_share(problem)
    return _with_targets(problem, _completed(problem, flows, _REFLUX_RATIOS[0], share))


def _spread(problem: Problem, rates: list[Target]) -> Iterator[Problem]:
    """Over the range of reflux and, unless one of `rates` settles it, of distillate."""
    shares = (_likely_share(problem), *_SHARES)
    spread = (_completed(problem, rates, r, share) for r in _REFLUX_RATIOS for share in shares)
    distinct = {tuple(target.goal for target in targets): targets for targets in spread}
    for targets in filter(None, distinct.values()):
        yield _with_targets(problem, targets)


def decanting(anchor: Problem, profile: Profile, goal: Problem) -> Problem:
    """A solved anchor with its decanter set as the goal's is, and a boilup that the feeds can bear.

    That takes a leap. On the way between, the entrainer would be drawn faster than it is fed.
    """
    light, heavy = goal.decanted
    if heavy is None:
        heavy = 0.9 if light is not None and light < 0.5 else 0.1
    layers = profile.flow[0, FIRST : SECOND + 1, None] * profile.x[0, FIRST : SECOND + 1]
    scale = min(_MOST_DRAWN / (np.array([light, heavy]) @ layers / anchor.feed).max(), 1.0)
    boilup = Term(anchor.stages - 1, ONWARD_VAPOR, np.ones(len(anchor.present)))
    target = Target("boilup", [boilup], [], math.log(scale * onward_vapor(profile)[-1]), "flow")
    return dataclasses.replace(
        anchor, targets=[target] * anchor.has_reboiler, decanted=(light, heavy)
    )


def _with_targets(problem: Problem, targets: list[Target]) -> Problem:
    return dataclasses.replace(problem, targets=targets, decanted=(None, None))


def _at_easy_pressure(problem: Problem) -> Problem | None:
    """The same column far from any critical point, unless it is so already."""
    model, P = problem.fluid._solver.model, problem.cascade.P
    Pc = _CRITICAL_Z * R * model.Tc[problem.present] / model.Vc[problem.present]
    easy = _EASY_REDUCED_P * (Pc @ problem.feed) / problem.feed.sum()
    if not model.is_equation_of_state or P.max() < 1.2 * easy:
        return None
    return dataclasses.replace(problem, cascade=problem.cascade._replace(P=P * easy / P.max()))


def first_profiles(anchor: Problem, integrator: Integrator) -> Iterator[Profile]:
    """Roughed out by the bubble-point method where that works, and then flat.

    A column with nothing to specify starts as its feeds would be on a single stage.
    """
    available, total = anchor.available, anchor.feed.sum()
    reflux, distillate = np.nan_to_num(reflux_and_distillate(anchor, anchor.targets)).tolist()
    if not anchor.targets:
        distillate = anchor.contacted.vapor_fraction * available
        # With a gas beside an involatile liquid, few vapor fractions but this one exist.
        if 0 < distillate < available:
            yield flat_profile(anchor, anchor.contacted.state, reflux, distillate)
    least = 0.01 * anchor.yardstick / total
    if not 0 < distillate < available:
        distillate = available * float(np.clip(distillate / available, 2 * least, 1 - 2 * least))
    if not (state := _flashed(anchor, np.clip(distillate / total, least, 1 - least))):
        return
    flat = flat_profile(anchor, state, reflux, distillate)
    if anchor.targets and len(state.phases) == 2 and (rough := swept(anchor, flat, integrator)):
        yield rough
    yield flat


def _flashed(problem: Problem, vapor_fraction: float) -> State | None:
    try:
        return problem.flash(problem.feed, problem.cascade.P.mean(), vapor_fraction)
    except TielineError:
        return None


def _completed(problem: Problem, kept: list[Target], ratio: float, share: float) -> list[Target]:
    """`kept`, with a distillate rate and a reflux as far as they are needed."""
    distillate, total = share * problem.available, problem.feed.sum()
    top, returned, targets = problem.of_top(), problem.of_top(ONWARD_LIQUID), list(kept)
    if problem.has_reboiler and not any(target.is_product_rate for target in kept):
        targets.append(Target("distillate", [top], [], math.log(distillate), "flow"))
    if problem.has_condenser and not problem.has_reboiler:
        targets.append(Target("ratio", [returned], [top], math.log(ratio), "flow"))
    elif problem.has_condenser:
        # It must outweigh whatever could dry a stage.
        duties = problem.cascade.setting[problem.cascade.closure == GIVEN_DUTY]
        reflux = ratio * max(distillate, 0.1 * total) + total - problem.available
        reflux += sum(stream.flow * stream.vapor_fraction for _, stream in problem.entering)
        reflux += duties.clip(0).sum() / latent_heat(problem)
        targets.append(Target("reflux", [returned], [], math.log(reflux), "flow"))
    return targets[: problem.has_condenser + problem.has_reboiler]


def _likely_share(problem: Problem) -> float:
    """The distillate that comes nearest to the targets, if the split followed Fenske's equation."""
    feed, available = problem.feed, problem.available
    flows = [target for target in problem.targets if target.is_about_flows]
    if len(flows) == problem.has_condenser + problem.has_reboiler:
        share = reflux_and_distillate(problem, flows)[1] / available
        return float(share) if 0 < share < 1 else _SHARES[0]
    fractions = [target for target in problem.targets if target.form == "fraction"]
    if not fractions or (state := _flashed(problem, 0.5)) is None:
        return _SHARES[0]
    vapor, *liquids = state.phases
    x = np.sum([liquid.fraction * liquid.x for liquid in liquids], axis=0)
    ln_K = np.log(vapor.x[problem.present] / x[problem.present])
    ln_odds = []
    for stages in problem.stages * np.array([0.4, 0.2, 0.1]):
        cuts = np.add.outer(stages * ln_K, np.linspace(-8, 8, 33)).ravel()
        ln_odds.append(np.clip(stages * ln_K - cuts[:, None], -200, 200))
    odds = np.exp(np.concatenate(ln_odds))
    top, bottom = feed * odds / (1 + odds), feed / (1 + odds)

    def added(terms: Sequence[Term]) -> Vector:
        ends = {0: top, problem.stages - 1: bottom}
        return np.asarray(sum(ends[t.stage] @ t.weights for t in terms if t.stage in ends))

    shares = top.sum(axis=1) / feed.sum()
    misses = sum((np.log(added(t.above) / added(t.below)) - t.goal) ** 2 for t in fractions)
    return float(np.clip(shares[np.argmin(misses)], 1e-4, 1 - 1e-4))

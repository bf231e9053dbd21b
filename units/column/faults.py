"""Why a column has no answer, in the terms of its specifications."""

import math
from collections.abc import Sequence

import numpy as np

from ...thermo.equilibrium.record import VAPOR_FRACTION
from ...thermo.errors import ConvergenceError, TielineError
from ..base import Infeasible, Solution
from .cascade import (
    DRAWN_LIQUID,
    DRAWN_VAPOR,
    FIRST,
    GIVEN_DUTY,
    RISING,
    SECOND,
    SUBCOOLED,
    Profile,
)
from .continuation import Failure, Reached
from .dependence import dependent_pairs
from .liquids import flash_stages
from .problem import Problem, Target, Term
from .profiles import (
    NEARLY_DRY,
    NEARLY_TOTAL,
    driest,
    is_at_a_limit,
    liquid_composition,
    product_flows,
)

_LIGHT_GAS = 220.0
"""A critical temperature, K."""
_TRAPPED = 1e4
"""A component's flow from a stage, over its feed."""
_ONE_LIQUID = (
    "The decanter holds only one liquid, so light_reflux_fraction and heavy_reflux_fraction cannot "
    'be met. Feed more entrainer, lower condenser_T, or give condenser="total".'
)
_DEPENDENT = {
    "same": (
        "say the same thing, given the components that are fed, and so leave the column open. "
        "Replace one of them, for example by reflux_ratio."
    ),
    "contradictory": (
        "are contradictory: no division of the feed's components among the products meets both, "
        "whatever the reflux and the stages. Change one of them."
    ),
    "phase rule": (
        "say the same thing or are contradictory: with two components, a stage's temperature "
        "fixes its composition. Replace one of them, for example by reflux_ratio."
    ),
}


class Unconverged(Infeasible, ConvergenceError):
    """No answer was found, nor a sign that there is none. A loop may go on to easier feeds."""


def ruled_out(problem: Problem) -> str:
    """What a balance over the whole column shows to be impossible, if anything."""
    feed = problem.feed
    rates = [target for target in (*problem.targets, *problem.draws) if target.is_product_rate]
    for rate in rates:
        if rate.goal >= (most := math.log(rate.above[0].weights @ feed)):
            return (
                f"{_quoted(rate)} is impossible: the feed is only {rate.show(most)}. Ask for less."
            )
    shares = [problem.share_of_feed(rate) for rate in rates]
    if sum(shares) >= 1 and len({rate.unit == "kg/s" for rate in rates}) == 1:
        return (
            f"{' and '.join(map(_quoted, rates))} are impossible together: they add up to "
            f"{sum(shares):.4g} times the feed, which leaves no other product. Ask for less."
        )
    for target in problem.targets:
        if target.form != "fraction":
            continue
        chosen, others = (terms[0].weights @ feed for terms in (target.above, target.below))
        if not (chosen and others):
            what = "nothing else" if chosen else "none of that"
            return f"{_quoted(target)} is impossible: the feed has {what}. Specify something else."
        for rate in rates if target.is_purity else ():
            if fault := _beyond_supply(target, rate, problem):
                return fault
    for first, second, relation in dependent_pairs(problem):
        return f"{_quoted(first)} and {_quoted(second)} {_DEPENDENT[relation]}"
    return ""


def _beyond_supply(purity: Target, rate: Target, problem: Problem) -> str:
    """Whether a product of this rate and purity holds more of something than is fed."""
    (product,), (chosen,), (others,) = rate.above, purity.above, purity.below
    basis = chosen.weights + others.weights
    has_same_basis = np.allclose(basis / basis[0], product.weights / product.weights[0])
    if product[:2] != chosen[:2] or not has_same_basis:
        return ""
    amount = math.exp(rate.goal) * basis[0] / product.weights[0]
    for term, sign, what in ((chosen, -1, "that"), (others, 1, "the rest")):
        needed = amount / (1 + math.exp(sign * purity.goal)) / (term.weights @ problem.feed)
        if needed >= 1:
            return (
                f"{_quoted(purity)} and {_quoted(rate)} are impossible together: the product would "
                f"hold {needed:.4g} times as much of {what} as is fed. Change one of them."
            )
    return ""


def distillate_share(problem: Problem) -> float:
    """About how much of the feed the specifications send overhead, from 0 to 1."""
    for target in problem.targets:
        if target.is_product_rate:
            share = min(problem.share_of_feed(target), 1.0)
            return float(1 - share if target.above[0].stage else share)
    return 0.5 if problem.targets else problem.mixed.vapor_fraction


def condenser_fault(problem: Problem, profile: Profile) -> str:
    """What is wrong with the condenser of a column that is otherwise solved, if anything."""
    if problem.needs_two_layers and not profile.flow[0, SECOND]:
        return _ONE_LIQUID
    if problem.cascade.closure[0] != SUBCOOLED:
        return ""
    x, T, P = liquid_composition(profile)[0], profile.T[0], problem.cascade.P[0]
    if problem.subcooling:
        try:
            problem.flash(x, P, 0.0)
        except TielineError as error:
            return f"subcooling is counted from the distillate's bubble point. {error}"
    elif vapor := flash_stages(problem, T[None], P[None], x[None]).item(VAPOR_FRACTION):
        return (
            f"condenser_T = {T:.6g} K is above the distillate's bubble point, and would leave "
            f'{vapor:.3g} of it vapor. Lower it, or give condenser="partial" with stage_T[1].'
        )
    return ""


def failure_error(problem: Problem, failure: Failure, nearest: Solution) -> Infeasible:
    if not (problem.has_condenser or problem.has_reboiler) and (fault := _lost_phase(problem)):
        return Infeasible(fault, nearest)
    if failure.last and (fault := _trapped_trace(problem, failure.last)):
        return Unconverged(fault, nearest)
    if failure.nearest is not None:
        return Infeasible(_shortfall(problem, failure.nearest) + _gas_advice(problem), nearest)
    given = " and ".join(map(_quoted, problem.targets)) or "these feeds"
    if failure.last is None:
        return Infeasible(
            f"The feeds do not form a vapor and a liquid at P_top = {problem.cascade.P[0]:.6g} Pa. "
            "It may be above their critical pressure: lower it.",
            nearest,
        )
    if dry := _dry_stage(problem, failure.last):
        return Infeasible(f"With {given}, {dry}{_gas_advice(problem)}", nearest)
    return Unconverged(
        f"The column with {given} did not converge, nor did easier ones with the same feeds. "
        f"Check that the model suits them at P_top = {problem.cascade.P[0]:.6g} Pa."
        + _gas_advice(problem),
        nearest,
    )


def _lost_phase(problem: Problem) -> str:
    """Of a column that has only its feeds to make a vapor and a liquid from."""
    mixed = problem.contacted
    if 0 < mixed.vapor_fraction < 1 or problem.cascade.setting.any():
        return ""
    left, lost = ("vapor", "liquid") if mixed.vapor_fraction else ("liquid", "vapor")
    return (
        f"The column dries up: mixed, its feeds are all {left} at {mixed.T:.6g} K and "
        f"{mixed.P:.6g} Pa. Feed more {lost}, or change P_top or the feeds' temperatures."
    )


def _trapped_trace(problem: Problem, profile: Profile) -> str:
    """A trace that boils between two pure products has no way out, and builds up without end."""
    rates = [target for target in problem.targets if target.is_product_rate]
    has_flows = all(target.is_about_flows for target in problem.targets)
    if not (rates and has_flows) or is_at_a_limit(profile):
        return ""
    buildup = (profile.flow[:, :, None] * profile.x).sum(axis=1).max(axis=0) / problem.feed
    if not buildup.max() > _TRAPPED:
        return ""
    name = problem.fluid.names[problem.present[buildup.argmax()]]
    return (
        f"With {_quoted(rates[0])}, {name} is trapped between the two products. It builds up to "
        f"{buildup.max():.0e} times its feed, and its balance cannot be closed. Change that rate "
        "a little, so that one product takes it, or specify a purity instead."
    )


def _shortfall(problem: Problem, end: Reached) -> str:
    P, P_reached = problem.cascade.P[0], end.problem.cascade.P[0]
    if P_reached < P:
        return (
            f"P_top = {P:.6g} Pa cannot be reached. The column solves up to {P_reached:.4g} Pa, "
            "and above that a stage comes too near its critical point. Lower the pressure."
        )
    if problem.needs_two_layers and not end.profile.flow[0, SECOND]:
        return _ONE_LIQUID
    pairs = list(zip(problem.targets, end.problem.targets, strict=True))
    unmet = [(wanted, got) for wanted, got in pairs if abs(wanted.goal - got.goal) > 1e-9]
    names = [_quoted(wanted) for wanted, _ in unmet]
    values = [got.show(got.goal) for _, got in unmet]
    for k, layer in enumerate(("light", "heavy")):
        share, reached = problem.decanted[k] or 0.0, end.problem.decanted[k] or 0.0
        if abs(share - reached) > 1e-9:
            names.append(f"{layer}_reflux_fraction = {1 - share:.4g}")
            values.append(f"{1 - reached:.4g}")
    held = [_quoted(wanted) for wanted, got in pairs if abs(wanted.goal - got.goal) <= 1e-9]
    limit = _overshoot(problem, end.profile, unmet) or _limit(problem, end.profile)
    return (
        f"{' and '.join(names)} cannot be reached{' with ' * bool(held)}{' and '.join(held)}. The "
        f"nearest column found has {' and '.join(values)}; {limit}"
    )


def _overshoot(problem: Problem, profile: Profile, unmet: list[tuple[Target, Target]]) -> str:
    """The advice where a column with all but no reflux or boilup still does better than asked."""
    drawn = profile.flow * profile.drawn
    products = {DRAWN_VAPOR: drawn[:, RISING], DRAWN_LIQUID: drawn[:, FIRST] + drawn[:, SECOND]}

    def unseparated(terms: Sequence[Term]) -> float:
        return math.log(sum(products[t.kind][t.stage] * (t.weights @ problem.feed) for t in terms))

    def is_passed(wanted: Target, got: Target) -> bool:
        """Whether it lies between no separation at all and what the column gives."""
        none = unseparated(got.above) - unseparated(got.below)
        return min(none, got.goal) < wanted.goal < max(none, got.goal)

    fractions = [(wanted, got) for wanted, got in unmet if wanted.form == "fraction"]
    passed = [wanted.name for wanted, got in fractions if is_passed(wanted, got)]
    is_forced = len(passed) == len(fractions) or _dry_stage(problem, profile)
    if not (passed and is_forced) or problem.needs_two_layers:
        return ""
    return (
        f"it separates more sharply than {' and '.join(passed)} would allow. Ask for a sharper "
        "split, use fewer stages, or specify a small reflux or boilup and take the purer product."
    )


def _limit(problem: Problem, profile: Profile) -> str:
    """What stops a column from going further, and the remedy."""
    feed, drawn = problem.feed.sum(), product_flows(profile)
    separation = "Ask for less, or add reflux or stages; none of which passes an azeotrope."
    if profile.flow.max() > NEARLY_TOTAL * feed:
        return "it is near total reflux. Ask for less, or add stages; and check for an azeotrope."
    for name, flow in (("distillate", drawn[0]), ("bottoms", drawn[-1])):
        if flow < NEARLY_DRY * problem.yardstick:
            return f"it has almost no {name} left. {separation}"
    if dry := _dry_stage(problem, profile):
        return f"beyond that, {dry}"
    if problem.needs_two_layers:
        return "beyond that it has no steady state nearby. Check the feed of entrainer."
    if all(target.form != "fraction" for target in problem.targets):
        return "beyond that it has no steady state nearby. Change the specifications."
    return f"that is as far as it separates. {separation}"


def _dry_stage(problem: Problem, profile: Profile) -> str:
    flow, j, slot = driest(profile)
    if flow > NEARLY_DRY * problem.yardstick:
        return ""
    phase, more = (
        ("vapor", "boilup or vapor feed") if slot == RISING else ("liquid", "reflux or liquid feed")
    )
    cascade = problem.cascade
    heated = np.flatnonzero((cascade.closure == GIVEN_DUTY) & (cascade.setting != 0))
    suspects = [*(draw.name for draw in problem.draws), *(f"stage_duties[{k + 1}]" for k in heated)]
    return (
        f"stage {j + 1} dries up: no {phase} passes on from it. Give the column more {more}, or "
        f"check {', '.join([*suspects, 'feed_stages'])} and the feeds' temperatures."
    )


def _gas_advice(problem: Problem) -> str:
    Tc = problem.fluid._solver.model.Tc[problem.present]
    if problem.distillate_kind != DRAWN_LIQUID or not Tc.min() < _LIGHT_GAS < Tc.max():
        return ""
    gas = problem.fluid.names[problem.present[Tc.argmin()]]
    return f' A total condenser must also dissolve all the {gas}: consider condenser="partial".'


def _quoted(target: Target) -> str:
    return f"{target.name} = {target.show(target.goal)}"

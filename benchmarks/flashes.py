"""Flashes on the reference grids. A turn is one pass over the grid; times are for one point."""

import time
from functools import partial

import numpy as np
from engines import ours
from judge import Judge
from measure import Row, Score, medians_in_turns, peer_name, seconds
from references import grid_fluid, grid_points, load

NO_PHASE = 1e-12
BALANCE_TOLERANCE = SAME_COMPOSITION = 1e-6
GIBBS_TOLERANCE = 1e-8
TEMPERATURE_TOLERANCE = 0.01  # K
SAME_PRESSURE = 1e-6
ON_THE_LINE = 5e-3  # Straight lines between its points cut the corners.
PH_STRIDE = 7  # It shares no factor with the grids' sides, so the sample covers every T and P.


def tp(name, peer, *, target=None, **options):
    points = np.column_stack(grid_points(name)).tolist()

    def enter(flasher):
        wrong = _count_wrong(name, flasher, _answers(flasher.tp, points))
        return wrong, partial(seconds, partial(_call_each, flasher.tp, points))

    return _race(f"TP flash, {name}", name, peer, options, enter, len(points), target)


def ph(name, peer, *, target=None, **options):
    T, P = grid_points(name)
    points = np.column_stack([P, load("flash_grids")[name]["H"]])[::PH_STRIDE].tolist()

    def enter(flasher):
        wrong = sum(
            answer is None or not abs(flasher.temperature(answer) - right) < TEMPERATURE_TOLERANCE
            for answer, right in zip(_answers(flasher.ph, points), T[::PH_STRIDE], strict=True)
        )
        return wrong, partial(seconds, partial(_call_each, flasher.ph, points))

    return _race(f"PH flash, {name}", name, peer, options, enter, len(points), target)


def tp_many(name, peer, *, target=None, **options):
    T, P = grid_points(name)

    def enter(flasher):
        call = partial(flasher.tp_many, T, P, 1)
        return _count_wrong(name, flasher, flasher.each(call())), partial(seconds, call)

    return _race(f"flash_many, {name}", name, peer, options, enter, len(T), target)


def two_threads(name, *, target, **options):
    """By the wall clock, so it needs two idle cores."""
    flasher, (T, P) = ours.Flasher(load("flash_grids")[name], **options), grid_points(name)
    calls = [partial(flasher.tp_many, T, P, threads) for threads in (2, 1)]
    wrong = [_count_wrong(name, flasher, flasher.each(call())) for call in calls]
    times = medians_in_turns(*(partial(seconds, call, time.perf_counter) for call in calls))
    scores = [Score(t / len(T), w, len(T)) for t, w in zip(times, wrong, strict=True)]
    return [Row(f"flash_many, {name}, two threads", "one thread", *scores, times_faster=target)]


def bubble(name, peer, *, target=None):
    reference = load("flash_grids")[name]["bubble"]
    points = [[T] for T in reference["T"]]

    def enter(flasher):
        wrong = sum(
            P is None or not abs(P / right - 1) < SAME_PRESSURE
            for P, right in zip(_answers(flasher.bubble, points), reference["P"], strict=True)
        )
        return wrong, partial(seconds, partial(_call_each, flasher.bubble, points))

    return _race(f"Bubble pressure, {name}", name, peer, {}, enter, len(points), target)


def envelope(name, peer, *, target=None):
    """A right envelope has the reference's highest T and P, and passes its bubble points."""
    grid = load("flash_grids")[name]
    highest = [grid["envelope"][key] for key in ("cricondentherm_K", "cricondenbar_Pa")]

    def enter(flasher):
        T, P = flasher.envelope()
        bubble_side = slice(-1, T.argmax(), -1)
        passed = np.interp(grid["bubble"]["T"], T[bubble_side], P[bubble_side])
        found, right = [T.max(), P.max(), *passed], [*highest, *grid["bubble"]["P"]]
        is_right = np.allclose(found, right, rtol=ON_THE_LINE, atol=0)
        return int(not is_right), partial(seconds, flasher.envelope)

    return _race(f"Envelope, {name}", name, peer, {}, enter, 1, target)


def _race(title, name, peer, options, enter, count, target=None):
    """`enter` checks a flasher, and returns its count of wrong answers and a timer for it."""
    grid = load("flash_grids")[name]
    wrong, timers = zip(
        enter(ours.Flasher(grid, **options)), enter(peer.Flasher(grid)), strict=True
    )
    times = medians_in_turns(*timers)
    scores = [Score(t / count, w, count) for t, w in zip(times, wrong, strict=True)]
    title += "".join(f", {key}={value}" for key, value in options.items())
    return [Row(title, peer_name(peer), *scores, times_faster=target)]


def _answers(call, points):
    """None stands for an error."""
    for point in points:
        try:
            yield call(*point)
        except Exception:  # Each engine has errors of its own.
            yield None


def _call_each(call, points):
    for _ in _answers(call, points):
        pass


def _count_wrong(name, flasher, answers):
    """A right answer balances, and has the reference's phase count and no more Gibbs energy."""
    grid = load("flash_grids")[name]
    judge = Judge(grid_fluid(name)[0], grid["fluid"]["kij"])
    wrong = 0
    for answer, T, P, count, g in zip(
        answers, *grid_points(name), grid["phase_count"], grid["g"], strict=True
    ):
        phases = [] if answer is None else _balanced_phases(flasher.phases(answer), grid["z"])
        energy = sum(_gibbs_energy(judge, T, P, amounts) for amounts in phases)
        wrong += not (len(phases) == count and energy <= g + GIBBS_TOLERANCE)
    return wrong


def _balanced_phases(phases, z):
    """The amounts in each distinct phase, scaled to add up to z; none if they are far from it."""
    amounts = np.array([share * np.array(x) for share, x in phases if share > NO_PHASE])
    total = amounts.sum(axis=0)
    if not ((amounts >= 0).all() and np.abs(total - z).max() <= BALANCE_TOLERANCE):
        return []
    distinct = []
    for phase in amounts * z / total:
        for other in distinct:
            if np.abs(phase / phase.sum() - other / other.sum()).max() <= SAME_COMPOSITION:
                other += phase
                break
        else:
            distinct.append(phase)
    return distinct


def _gibbs_energy(judge, T, P, amounts):
    x = amounts / amounts.sum()
    return amounts @ (np.log(x + 1e-300) + judge.ln_phi(T, P, x))

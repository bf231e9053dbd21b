"""Parameters for a pair of components, fitted to another model of that pair.

Two parameters at one temperature cannot describe both boiling and the liquids that separate in a
cold drum. So they have values near boiling and at 25 °C, which a + b/T joins. One fit finds both,
and heeds the temperature between them too: each alone could settle on a different branch.
"""

import functools
import math
from collections.abc import Sequence

import numpy as np

from ...compiled import Vector, pack
from ...constants import T_REFERENCE
from .binary import Binary, fractions
from .forms import Form, PairValues
from .misfit import Target, write_misfit
from .sources import Pair, Source

_HOT = (343.0, 423.0)
_SAMPLES = np.array([-20.0, *np.linspace(-5.5, 5.5, 23), 20.0])
"""ln(x1/x2) where activities are matched. The ends are at infinite dilution."""
_LEAST_SHARE = 0.05
"""An activity counts by its mole fraction, but by no less than this."""
_BETWEEN_SPLITS = 0.3
"""The weight of the middle temperature where it is not known what liquids there should be."""
_LEAST_ALPHA, _MOST_ALPHA = 0.2, 0.47
_MOST_ALPHA_TO_SPLIT = 0.4
"""Above about 0.42, NRTL's gap breaks in two."""
_FIRST_ANGLE = 0.3
"""A low alpha, from which a wide split is found."""
_PER_LN_GAMMA = {"NRTL": 0.5, "Wilson": -0.5, "UNIQUAC": -0.1}
"""Roughly a parameter over ln γ at infinite dilution."""
_SKEWS = (0.0, 3.0, -3.0)
"""Moved from one ln γ to the other, to start on each branch that the equations have."""
_CLOSE_ENOUGH = 0.02
_SLIGHT_COSTS = np.array(
    [
        [0.003, 0, 0, 0, 0],
        [0, 0.003, 0, 0, 0],
        [-0.01, 0, 0.01, 0, 0],
        [0, -0.01, 0, 0.01, 0],
        [0, 0, 0, 0, 0.1],
    ]
)
"""Of each parameter, its change with T, and an unusual alpha. They settle nearly ideal pairs,
which have a valley of equally good fits."""
_USUAL = np.array([0, 0, 0, 0, 0.3])


def hot_temperature(pair: Pair) -> float:
    return float(np.clip(min(component.Tb or _HOT[0] for component in pair), *_HOT))


def fit_pair(name: str, pair: Pair, source: Source, split: Vector | None) -> PairValues:
    """Follow `source`, but with these liquids at 25 °C."""
    T_hot, form = hot_temperature(pair), Form.of(name, pair)
    hot_split = None if split is None else source.split(T_hot)
    hot, middle, cold = (
        _target(source, T_hot, coldness, liquids)
        for coldness, liquids in ((0.0, hot_split), (0.5, split), (1.0, split))
    )
    if split is not None:
        middle = middle._replace(liquids=0, weights=_BETWEEN_SPLITS * middle.weights)
    if name == "Wilson":  # It has one liquid, whatever its parameters.
        hot, middle, cold = (target._replace(liquids=0) for target in (hot, middle, cold))
    values = _fit(form, [hot, middle, cold])
    at_hot, at_cold, alpha = values[:2], values[2:4], values.item(4) * (name == "NRTL")
    b = (at_cold - at_hot) / (1 / T_REFERENCE - 1 / T_hot)
    return PairValues._make([*(at_hot - b / T_hot).tolist(), *b.tolist(), alpha])


def _target(source: Source, T_hot: float, coldness: float, split: Vector | None) -> Target:
    logits = np.append(_SAMPLES, (0.0, 0.0) if split is None else split)
    x, is_followed = fractions(logits), source.covers(logits)
    if split is None:
        liquids, is_followed[-2:] = 1, False
    else:
        liquids = 2 if is_followed[-2:].all() else 0
        is_followed &= (logits <= split[0]) | (logits >= split[1])
    T = 1 / (coldness / T_REFERENCE + (1 - coldness) / T_hot)
    wanted = Binary(source.block, T).ln_activities(logits)
    weights = is_followed[:, None] * np.sqrt(np.maximum(x, _LEAST_SHARE))
    return Target(coldness, liquids, x, np.log(x), wanted, weights, x)


def _fit(form: Form, targets: Sequence[Target]) -> Vector:
    """The values of `write_misfit`. The first target is the hot one, and the last the cold."""
    from scipy.optimize import leastsq  # It starts far sooner than `least_squares`.

    block, places = PairValues(0, 0, 0, 0, 0).block(form), _places(form.name)
    packed = np.array([pack(target) for target in targets])
    misfit = np.empty((len(targets), 3 * len(targets[0].x)))
    most_alpha = _MOST_ALPHA if targets[-1].liquids == 1 else _MOST_ALPHA_TO_SPLIT

    def residuals(unknowns: Vector) -> Vector:
        values = _with_alpha(unknowns, most_alpha)
        write_misfit(block, places, values, packed, misfit)
        return np.concatenate([misfit.ravel(), _SLIGHT_COSTS @ (values - _USUAL)])

    ln_gamma = np.concatenate([_dilute_ln_gamma(targets[0]), _dilute_ln_gamma(targets[-1])])
    fits = []
    for skew in _SKEWS:
        start = _PER_LN_GAMMA[form.name] * (ln_gamma + skew * np.array([1, -1, 1, -1]))
        found, _, info, *_ = leastsq(residuals, np.append(start, _FIRST_ANGLE), full_output=True)
        fits.append((info["fvec"] @ info["fvec"], found))
        if fits[-1][0] < _CLOSE_ENOUGH:
            break
    return _with_alpha(min(fits, key=lambda fit: fit[0])[1], most_alpha)


def _with_alpha(unknowns: Vector, most: float) -> Vector:
    """The last unknown is an angle, which keeps alpha within its bounds."""
    values = unknowns.copy()
    values[4] = _LEAST_ALPHA + (most - _LEAST_ALPHA) * math.sin(unknowns[4]) ** 2
    return values


def _dilute_ln_gamma(target: Target) -> Vector:
    """Of each component, at the most dilute sample that is followed."""
    followed = np.flatnonzero(target.weights[:-2, 0])
    return np.asarray((target.wanted - target.ln_x)[followed[[0, -1]], [0, 1]])


@functools.cache
def _places(name: str) -> Vector:
    """Where a binary's block has a12, a21, and then each alpha."""
    form, zero = Form(name, np.ones(2), np.ones(2)), PairValues(0, 0, 0, 0, 0)
    changed = (zero._replace(**{field: 1}).block(form) for field in ("a12", "a21", "alpha"))
    return np.concatenate([np.flatnonzero(one != zero.block(form)) for one in changed], dtype=float)

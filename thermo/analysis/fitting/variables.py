"""Which parameters a fit varies, and where it looks for them."""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...fluid import Fluid
from ...models.activity import NRTL, UNIFAC, UNIQUAC, Margules, VanLaar, Wilson
from ...models.adjustment import canonical_key, keys, parameter
from ...models.cubic import Cubic
from ...models.cubic.alphas import ALPHAS, fitted_form
from ...models.gamma_phi import GammaPhi
from ...models.handles import handles
from ...models.helmholtz.sgm import SGM
from .observations import Observation, TieLine

USUAL_ALPHA = (0.1, 0.6)

_ENERGIES: dict[type, tuple[float, float]] = {
    NRTL: (-2.0, 5.0),
    Wilson: (-4.0, 1.5),
    UNIQUAC: (-2.5, 1.0),
    UNIFAC: (-1.5, 4.0),
    Margules: (-1.0, 3.0),
    VanLaar: (-2.0, 3.0),
}
"""Where the energy of a pair over RT usually lies."""
_OF_PAIRS = {
    # The usual values, and the limits.
    "kij": ((-0.3, 0.7), (-1.9, 1.9)),
    "lij": ((-0.1, 0.1), (-0.9, 0.9)),
    "kij_linear": ((-1e-4, 1e-4), (-0.09, 0.09)),
    "kij_inverse": ((-10.0, 10.0), (-9e4, 9e4)),
    "alpha": ((-4.0, 2.0), (-10.0, 10.0)),
}
_UNLIMITED = (-math.inf, math.inf)
_WIDE_SPAN = 15.0
"""In K. Over less, data say little about how a parameter depends on T."""


class Variable(NamedTuple):
    name: str
    key: str
    usual: tuple[float, float]
    """Where trials start from. Its width is the variable's scale."""
    limits: tuple[float, float] = _UNLIMITED

    def __str__(self) -> str:
        return f"{self.name}[{self.key}]"


class Plan(NamedTuple):
    """Each optional group is varied too, if that makes the fit significantly better."""

    needed: list[Variable]
    optional: Sequence[list[Variable]] = ()


def activity_of(fluid: Fluid) -> Any:
    return getattr(fluid.model, "activity", None)


def chosen(fluid: Fluid, vary: Any, measured: Sequence[str], data: Sequence[Observation]) -> Plan:
    """What the user asked for: "b" is every b of the measured components, and "b[x/y]" is one."""
    found: dict[str, Variable] = {}
    for text in [vary] if isinstance(vary, str) or not np.iterable(vary) else vary:
        match = (
            re.fullmatch(r"\s*(\w+)\s*(?:\[(.+)\])?\s*", text) if isinstance(text, str) else None
        )
        if not match:
            raise InputError(f'vary has {text!r}. Give names such as "kij" or "b[ethanol/water]".')
        name, key = match.groups()
        whose = [canonical_key(fluid, name, key)] if key else keys(fluid, name, measured)
        if not whose:
            raise InputError(f"This fluid's model has no {name} for {'/'.join(measured)} to fit.")
        found |= {str(one): one for one in _variables(fluid, name, whose, data)}
    return Plan(list(found.values()))


def default(fluid: Fluid, measured: Sequence[str], data: Sequence[Observation]) -> Plan:
    """What an engineer would fit. It is empty where there is nothing, or no obvious choice."""

    def each(*names: str) -> list[Variable]:
        return [v for n in names for v in _variables(fluid, n, keys(fluid, n, measured), data)]

    model, activity = fluid.model, activity_of(fluid)
    is_wide = float(np.ptp([one.T for one in data])) > _WIDE_SPAN
    if len(measured) == 1:
        needed, optional = _of_pure(fluid, measured, data, is_wide)
        return Plan(each(*needed), [each(*optional)])
    has_kij = not isinstance(model, GammaPhi) and hasattr(model, "kij")
    kij = each("kij") if has_kij and getattr(model, "mixing", "VDW") in ("VDW", "WS") else []
    if isinstance(activity, UNIFAC):
        return Plan(kij or (groups if len(groups := each("a")) == 2 else []))
    if activity is None:
        return Plan(kij)
    if isinstance(activity, Margules | VanLaar):
        return Plan(kij + each("b" if activity.a is None else "a"))
    options = []
    if isinstance(activity, NRTL) and (alphas := each("alpha")):
        options.append([one._replace(usual=USUAL_ALPHA, limits=USUAL_ALPHA) for one in alphas])
    # Along one isobar T goes with x, and their effects cannot be told apart.
    is_one_isobar = np.ptp(np.log([one.P or 1.0 for one in data])) < 0.1
    if is_wide and (not is_one_isobar or any(isinstance(one, TieLine) for one in data)):
        options.append(each("a"))
    return Plan(kij + each("b"), options)


def held(fluid: Fluid, varied: Sequence[Variable]) -> list[str]:
    """The other terms of the pairs that were varied, without which their values mean nothing."""
    known, found = handles(fluid.model), {}
    done = {(one.name, one.key) for one in varied}
    done |= {(name, reversed_key(key)) for name, key in done if name == "alpha"}
    for one in varied:
        for name in ("a", "b", "c", "alpha") if one.name in ("a", "b", "c") else ():
            if name in known and (name, one.key) not in done:
                found[f"{name}[{one.key}]"] = parameter(fluid, name, one.key)[0]
                done |= {(name, reversed_key(one.key))} if name == "alpha" else set()
    return [f"{label} = {value:.6g}" for label, value in found.items() if value]


def reversed_key(key: str) -> str:
    return "/".join(key.split("/")[::-1])


def _of_pure(
    fluid: Fluid, measured: Sequence[str], data: Sequence[Observation], is_wide: bool
) -> tuple[Sequence[str], Sequence[str]]:
    """The names that are needed, and those that are optional."""
    model = fluid.model
    if isinstance(model, SGM):
        kinds = {reading.quantity.name for one in data for reading in one.readings}
        sizes = ["b_c", "beta"] if "v_liquid" in kinds else []
        return ["a_c", "alpha", *sizes] if is_wide else ["a_c", *sizes[:1]], []
    if not isinstance(model, Cubic):
        return [] if isinstance(model, GammaPhi) else ["omega"], []
    own, fitted = ALPHAS[str(model.alpha)], ALPHAS[fitted_form(str(model.alpha))]
    if (own.parameters or model.fit_alpha) and keys(fluid, fitted.parameters[0], measured):
        return fitted.parameters, ["omega"] * fitted.needs_omega
    return ["omega"] * own.needs_omega, []


def _variables(
    fluid: Fluid, name: str, whose: Sequence[str], data: Sequence[Observation]
) -> list[Variable]:
    T = float(np.mean([one.T for one in data]))
    return [Variable(name, key, *_ranges(fluid, name, key, T)) for key in whose]


def _ranges(fluid: Fluid, name: str, key: str, T: float) -> Sequence[tuple[float, float]]:
    activity, (present, dimension) = activity_of(fluid), parameter(fluid, name, key)
    if name in _OF_PAIRS and not (name == "alpha" and activity is None):
        return _OF_PAIRS[name]
    if name == "omega":
        return (-0.1, 1.2), (-0.49, 2.9)
    if activity is not None and name in ("a", "b", "c"):
        # The terms add up to an energy, and it is the energy that has usual values.
        is_groups = isinstance(activity, UNIFAC)
        weights = {"a": 1 / T, "b": 1.0, "c": T} if is_groups else {"a": 1.0, "b": 1 / T}
        terms = "a" if is_groups and not activity.table else weights
        others = sum(weights[n] * parameter(fluid, n, key)[0] for n in terms if n != name)
        low, high = ((end - others) / weights[name] for end in _ENERGIES[type(activity)])
        return [(low, high)]
    reach = 0.1 * (abs(present) if dimension and present else max(abs(present), 1.0))
    return [(present - reach, present + reach)]

"""Distributions of scipy.stats as plain data: {"distribution": "norm", "loc": -20, "scale": 2}."""

import numbers
from collections.abc import Mapping
from typing import Any

from ...thermo.errors import InputError, suggest

_CONTINUOUS = {
    **dict.fromkeys(["norm", "uniform", "expon", "halfnorm", "logistic", "laplace"], ()),
    **dict.fromkeys(["cauchy", "rayleigh", "maxwell", "gumbel_l", "gumbel_r"], ()),
    **dict.fromkeys(["truncnorm", "beta", "loguniform", "johnsonsb", "johnsonsu"], ("a", "b")),
    **dict.fromkeys(["triang", "weibull_min", "weibull_max", "genextreme", "genpareto"], ("c",)),
    **dict.fromkeys(["gamma", "invgamma", "skewnorm", "powerlaw"], ("a",)),
    **dict.fromkeys(["t", "chi2"], ("df",)),
    **dict.fromkeys(["pareto", "truncexpon"], ("b",)),
    "lognorm": ("s",),
    "trapezoid": ("c", "d"),
}
_DISCRETE = {
    "randint": ("low", "high"),
    "bernoulli": ("p",),
    "geom": ("p",),
    "binom": ("n", "p"),
    "poisson": ("mu",),
}
SHAPES: Mapping[str, tuple[str, ...]] = _CONTINUOUS | _DISCRETE
"""The distributions that can be kept, each with the parameters that it needs."""


def as_data(given: Any) -> Any:
    """A distribution, alone or paired with its unit, as a mapping. Anything else as it is."""
    match given:
        case [distribution, str(unit)] if _is_distribution(distribution):
            return as_data(distribution) | {"unit": unit}
    if not _is_distribution(given):
        return given
    from scipy import stats

    family = getattr(given, "dist", None)
    name = next((name for name in SHAPES if _is_family(family, getattr(stats, name))), None)
    if name is None:
        raise InputError(
            "This distribution cannot be kept. Give one like norm(250, 2), from "
            f"{', '.join(SHAPES)}; or draw the samples yourself, and keep them as a sweep."
        )
    return {"distribution": name, **dict(zip(_names(name), given.args, strict=False)), **given.kwds}


def check(data: Mapping[str, Any]) -> None:
    name = data.get("distribution")
    if not isinstance(name, str) or name not in SHAPES:
        raise InputError(f"There is no distribution = {name!r}. {suggest(name, SHAPES)}")
    valid = ["distribution", *_names(name), "unit"]
    for key, value in data.items():
        if key not in valid:
            raise InputError(f"{name} has no parameter {key!r}. {suggest(key, valid)}")
        if not isinstance(value, numbers.Real if key in _names(name) else str):
            raise InputError(
                f'{key} = {value!r} is not usable. Give plain numbers, and a unit = "degC" for all.'
            )
    if lacking := [shape for shape in SHAPES[name] if shape not in data]:
        raise InputError(f"{name} needs {' and '.join(lacking)}.")


def from_data(data: Any) -> Any:
    """What a study takes, from what `check` has passed. Two bounds stay as they are."""
    if not isinstance(data, Mapping):
        return data
    from scipy import stats

    name = data["distribution"]
    frozen = getattr(stats, name)(**{key: data[key] for key in _names(name) if key in data})
    return (frozen, data["unit"]) if "unit" in data else frozen


def _names(name: str) -> tuple[str, ...]:
    return (*SHAPES[name], "loc") + ("scale",) * (name in _CONTINUOUS)


def _is_distribution(thing: Any) -> bool:
    return hasattr(thing, "ppf") or hasattr(thing, "icdf")


def _is_family(family: Any, known: Any) -> bool:
    return type(family) is type(known)

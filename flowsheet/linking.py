"""Solve a flowsheet whose links set inputs from other values, upstream or downstream."""

import contextlib
from dataclasses import replace

import numpy as np

from ..thermo.errors import ConvergenceError, InputError
from .definition import Definition
from .methods import Anderson
from .options import Options
from .progress import Pass
from .result import Result
from .sequence import naming
from .solver import converge
from .specs import Link, measure

_MOST_SOLVES = 50
_SLACK = 10.0


def converge_links(definition: Definition, options: Options, start: Result | None) -> Result:
    """The steady state in which every link holds. It has not been audited."""
    links = {name: link for name, link in definition.controls.items() if isinstance(link, Link)}
    if not links:
        return converge(definition, options, start)
    # Each link is tried as many times as there are links, in case it rests on the others.
    for name, link in [*links.items()] * len(links):
        definition = _with_first_value(definition, name, link, start)

    method = Anderson()
    history: list[Pass] = []
    for _ in range(_MOST_SOLVES):
        start = converge(definition, options, start)
        history += start.history
        wanted = np.array([_wanted(name, link, start) for name, link in links.items()])
        given = [definition.read(link.input)[0] for link in links.values()]
        if None not in given:
            sizes = np.maximum(np.abs(given), np.abs(wanted)) + np.finfo(float).tiny
            residuals = np.abs(wanted - given) / sizes
            if residuals.max() <= _SLACK * options.settings.tolerance:
                return replace(start, history=tuple(history))
            wanted = method.propose(np.array(given), wanted, sizes)
        for (name, link), value in zip(links.items(), wanted, strict=True):
            definition = _set(definition, name, link, value)
    name = list(links)[residuals.argmax()]
    raise ConvergenceError(
        f"Link {name!r} does not settle: {links[name].input} changes the value that it is set "
        "from, and may have no value that agrees with it. Try a design spec, which has bounds."
    )


def _with_first_value(
    definition: Definition, name: str, link: Link, start: Result | None
) -> Definition:
    """A link to another input needs no solve. For any other, an earlier result gives a guess."""
    source = None
    with contextlib.suppress(InputError):
        if isinstance(link.output, str):
            source = definition.read(definition.parse(link.output))[0]
    if source is None and start and name in start._definition.controls:
        with contextlib.suppress(InputError):
            source = measure(link.output, start)
    if not isinstance(source, float):
        return definition
    return _set(definition, name, link, link.value_for(source))


def _wanted(name: str, link: Link, result: Result) -> float:
    with naming(f"Link {name!r}"):
        return link.value_for(measure(link.output, result))


def _set(definition: Definition, name: str, link: Link, value: float) -> Definition:
    if definition.read(link.input)[0] == value:
        return definition
    with naming(f"Link {name!r} sets {link.input}"):
        return definition.changed({link.input: value})

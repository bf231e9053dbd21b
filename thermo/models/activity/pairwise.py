"""NRTL, Wilson and UNIQUAC: activity models with parameters for each pair of components."""

import functools
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ...compiled import Vector
from ...components import Component, find_component
from ...errors import InputError, warn
from ..contract import Indices, Parameter
from ..notes import pair_notes
from ..traced import GIVEN, Traced
from .base import ActivityModel, BoundActivity
from .forms import Form, uniquac_sizes
from .given import (
    for_each,
    frozen_array,
    frozen_pairs,
    frozen_sizes,
    frozen_square,
    pair_parameters,
)
from .named_pairs import ByPair, by_place, frozen_by_name
from .pairs import look_up
from .sources import should_split

_MISSING = {
    "missing": (
        "The databank has no parameters for {}, and UNIFAC cannot estimate them; zero is used, "
        "which may be far from the truth. Give a and b, or choose another model."
    )
}
_SENTENCES = _MISSING | {
    "estimated": "Activity parameters are estimated from UNIFAC, not fitted to data, for {}.",
    "suspect": "The databank's activity parameters are in doubt for {}. Check them against data.",
    "disputed": (
        "Whether there is an azeotrope near 1 atm is doubtful for {}: by other models, this one "
        "has a false azeotrope or lacks a true one. Check it against data."
    ),
    "adjusted": "Mutual solubilities are estimated from UNIFAC, not fitted to data, for {}.",
}
_CANNOT_SPLIT = {
    "splits": "Two liquids are likely for {}, but Wilson cannot split one. Use NRTL or UNIQUAC."
}


_ZERO = Traced(0.0, "not given, so zero")


@dataclass(frozen=True, kw_only=True)
class Pairwise(ActivityModel):
    _NAME: ClassVar[str]

    a: ByPair = None
    b: ByPair = None

    def __post_init__(self) -> None:
        for key in ("a", "b"):
            given, what = getattr(self, key), f"{self._NAME} {key}"
            freeze = frozen_by_name if isinstance(given, Mapping) else frozen_pairs
            vars(self)[key] = freeze(given, what)
        if self._has_matrices and (isinstance(self.a, Mapping) or isinstance(self.b, Mapping)):
            raise InputError(f"Give {self._NAME} a and b alike: as matrices, or as pairs by name.")

    @property
    def _has_matrices(self) -> bool:
        return isinstance(self.a, tuple) or isinstance(self.b, tuple)

    def bind(self, components: Sequence[Component]) -> BoundActivity:
        name, form = self._NAME, self._form(components)
        values, kinds = self._values(components)
        a, b, alpha = values.astype(float)

        def block(some: Indices) -> Vector:
            matrices = (matrix[np.ix_(some, some)] for matrix in (a, b, alpha))
            return Form(name, form.r[some], form.q[some]).block(*matrices)

        @functools.cache
        def splitting() -> dict[tuple[int, int], str]:
            pairs = itertools.combinations(range(len(components)), 2) if name == "Wilson" else ()
            return {
                (i, j): "splits" for i, j in pairs if should_split((components[i], components[j]))
            }

        def notes(some: Indices) -> list[str]:
            doubts = pair_notes(_SENTENCES, kinds, some, components)
            return doubts + pair_notes(_CANNOT_SPLIT, splitting(), some, components)

        def parameters() -> list[Parameter]:
            labels = [("a", ""), ("b", "K"), *([("alpha", "")] if name == "NRTL" else [])]
            matrices = dict(zip(labels, values, strict=False))
            return self._sizes(components) + pair_parameters(components, matrices)

        return BoundActivity(block, notes, parameters)

    def has_values_for(self, components: Sequence[Component]) -> list[bool] | None:
        if not self._has_matrices:
            return None
        a, b = (for_each(getattr(self, key), f"{self._NAME} {key}", components) for key in "ab")
        is_set = (a != 0) | (b != 0)
        return list((is_set | is_set.T).any(axis=0))

    def _named(self, components: Sequence[Component]) -> list[dict[tuple[int, int], Traced]]:
        """The entries of a and of b that are given by name."""
        place = functools.partial(find_component, components=components)
        return [by_place(getattr(self, key), f"{self._NAME} {key}", place) for key in "ab"]

    def _values(self, components: Sequence[Component]) -> tuple[Any, dict[tuple[int, int], str]]:
        """The matrices a, b and alpha, whose entries keep their origins; and each pair's kind."""
        name, n = self._NAME, len(components)
        values = np.zeros((3, n, n), dtype=object)
        values[2] = self._alpha(components)
        if self._has_matrices:
            values[:2] = [for_each(getattr(self, key), f"{name} {key}", components) for key in "ab"]
            return values, {}
        a, b = self._named(components)
        kinds, looked_up = {}, {}
        for i, j in itertools.combinations(range(n), 2):
            if (i, j) in a or (i, j) in b:
                terms = [term.get(pair, _ZERO) for term in (a, b) for pair in ((i, j), (j, i))]
                kinds[i, j] = max(term.doubt for term in terms)
                if kinds[i, j] == "missing" and any(terms):
                    del kinds[i, j]
            else:
                row = look_up(name, (components[i], components[j]))
                *terms, alpha = (Traced(value, row.origin, row.kind) for value in row.values)
                values[2, i, j] = values[2, j, i] = alpha
                looked_up[i, j] = row.kind
            values[0, i, j], values[0, j, i], values[1, i, j], values[1, j, i] = terms
        for sentence in pair_notes(_MISSING, looked_up, np.arange(n), components):
            warn(f"{name}: {sentence}")
        return values, dict(sorted((kinds | looked_up).items()))

    def _form(self, components: Sequence[Component]) -> Form:
        return Form.of(self._NAME, components)

    def _alpha(self, components: Sequence[Component]) -> Any:
        return np.zeros((len(components), len(components)))

    def _sizes(self, components: Sequence[Component]) -> list[Parameter]:
        return []


@dataclass(frozen=True, kw_only=True)
class NRTL(Pairwise):
    """The non-random two-liquid model: τ = a + b/T and G = exp(-α τ). No arguments: the databank.

    a, b: matrices with [i][j] for τij, b in K. Either may be left out, for zeros. Or mappings from
        pairs of names, each in both orders, to values; the databank has the pairs not named.
    alpha: one number for all the given pairs; or, like a and b, a symmetric matrix or a mapping.
    """

    _NAME = "NRTL"

    alpha: ByPair = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.a is None and self.b is None) != (self.alpha is None):
            raise InputError(
                "NRTL needs alpha (0.3 is usual) together with a, b or both; or no arguments, "
                "to use the databank."
            )
        if self.alpha is None or np.isscalar(self.alpha):
            alpha = frozen_array(self.alpha, "NRTL alpha", 0)
        elif isinstance(self.alpha, Mapping) == self._has_matrices:
            raise InputError("Give NRTL alpha as one number, or in the same form as a and b.")
        elif isinstance(self.alpha, Mapping):
            alpha = frozen_by_name(self.alpha, "NRTL alpha")
        else:
            alpha = frozen_square(self.alpha, "NRTL alpha")
            if not np.allclose(alpha, np.transpose(alpha), rtol=0, atol=1e-12):
                raise InputError("NRTL alpha must be symmetric: fill both triangles alike.")
        vars(self).update(alpha=alpha)

    def _alpha(self, components: Sequence[Component]) -> Any:
        if isinstance(self.alpha, float):
            return super()._alpha(components) + self.alpha
        if not isinstance(self.alpha, Mapping):
            return for_each(self.alpha, "NRTL alpha", components)
        place = functools.partial(find_component, components=components)
        given = by_place(self.alpha, "NRTL alpha", place, is_symmetric=True)
        a, b = self._named(components)
        for i, j in sorted(given.keys() ^ (a | b).keys()):
            raise InputError(
                f"NRTL needs alpha together with a, b or both, and {components[i].name}/"
                f"{components[j].name} has one without the other. Give both, or neither."
            )
        alpha = super()._alpha(components).astype(object)
        for pair, value in given.items():
            alpha[pair] = value
        return alpha


@dataclass(frozen=True, kw_only=True)
class Wilson(Pairwise):
    """Wilson's model, which cannot split a liquid: ln Λ = a + b/T. No arguments: the databank.

    a, b: matrices with [i][j] for Λij, b in K. Usually a[i][j] = ln(vj/vi). Or mappings for
        some pairs, as in `NRTL`.
    """

    _NAME = "Wilson"


@dataclass(frozen=True, kw_only=True)
class UNIQUAC(Pairwise):
    """The universal quasi-chemical model: ln τ = a + b/T. No arguments: the databank.

    a, b: matrices with [i][j] for τij, b in K. Either may be left out, for zeros. Or mappings for
        some pairs, as in `NRTL`.
    r, q: each component's volume and area. Left out, they are the databank's.
    """

    _NAME = "UNIQUAC"

    r: ArrayLike | None = None
    q: ArrayLike | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.r is None) != (self.q is None) or (self.r is not None and not self._has_matrices):
            raise InputError(
                "UNIQUAC takes r and q together, and only with a, b or both as matrices: the "
                "databank's pairs hold for its own r and q."
            )
        vars(self).update(r=frozen_sizes(self.r, "UNIQUAC r"), q=frozen_sizes(self.q, "UNIQUAC q"))

    def _form(self, components: Sequence[Component]) -> Form:
        if self.r is None:
            return super()._form(components)
        r, q = (for_each(getattr(self, key), f"UNIQUAC {key}", components) for key in "rq")
        return Form(self._NAME, r, q)

    def _sizes(self, components: Sequence[Component]) -> list[Parameter]:
        form = self._form(components)
        return [
            Parameter(c.name, key, float(value), "", GIVEN if self.r else uniquac_sizes(c)[2])
            for c, r, q in zip(components, form.r, form.q, strict=True)
            for key, value in (("r", r), ("q", q))
        ]

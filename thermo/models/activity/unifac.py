"""UNIFAC: activity coefficients from the groups that molecules are made of."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...compiled import Matrix, Vector
from ...components import Component
from ...components.databank import table
from ...errors import InputError, suggest
from ..contract import Indices, Parameter
from ..traced import GIVEN, Traced, traced
from .base import ActivityModel, BoundActivity
from .given import for_each, frozen_array, frozen_pairs, frozen_sizes
from .group_kernels import group_block
from .named_pairs import ByPair, by_place, frozen_by_name


class _Table(NamedTuple):
    title: str
    size_exponent: float = 1.0
    T_straight: float = math.inf
    """About where the data behind the terms in T² end."""


TABLES = {
    "original": _Table("original UNIFAC"),
    "dortmund": _Table("Dortmund UNIFAC", size_exponent=0.75, T_straight=475.0),
    "psrk": _Table("PSRK UNIFAC", T_straight=700.0),
    "lle": _Table("liquid-liquid UNIFAC"),
}
_REMEDY = "Try another table or model, or give your own: UNIFAC(R=, Q=, counts=, a=)."


class _Groups(NamedTuple):
    names: list[str]
    mains: list[int]
    """The main group of each subgroup. Energies are between main groups."""
    R: Vector
    Q: Vector
    counts: Matrix
    energies: np.ndarray
    """a, b and c for each pair of subgroups: Ψ = exp(-(a + b T + c T²)/T)."""

    def main(self, name: str) -> int:
        """The main group of a subgroup."""
        pairs = list(zip(self.names, self.mains, strict=True))
        found = {main for own, main in pairs if own.casefold() == str(name).casefold()}
        if len(found) != 1:
            raise InputError(
                f"{name!r} is {'more than one' if found else 'no'} UNIFAC subgroup of these "
                f"components. They have {', '.join(self.names)}."
            )
        return found.pop()


@dataclass(frozen=True, kw_only=True)
class UNIFAC(ActivityModel):
    """UNIFAC, with a published table and the databank's groups, or with one's own groups.

    table: "original" (the default), "dortmund", "psrk" or "lle" (for liquid splits near 25 °C).
    R, Q: the volume and area of each of one's own subgroups.
    counts: how many of each subgroup each component has, as counts[component][subgroup].
    a: in K, as a[subgroup][subgroup], with Ψ = exp(-a/T). With a table, a mapping from pairs
        of subgroups, each in both orders, to values that replace those of their main groups.
    b, c: with a table, mappings like `a` for Ψ = exp(-(a + b T + c T²)/T). Left out for a pair
        that is named, they are zero.
    """

    table: str | None = None
    R: ArrayLike | None = None
    Q: ArrayLike | None = None
    counts: ArrayLike | None = None
    a: ByPair = None
    b: Mapping[tuple[str, str], float] | None = None
    c: Mapping[tuple[str, str], float] | None = None

    def __post_init__(self) -> None:
        named = {
            key: frozen_by_name(given, f"UNIFAC {key}")
            for key in "abc"
            if isinstance(given := getattr(self, key), Mapping)
        }
        if any(getattr(self, key) is not None and key not in named for key in "bc"):
            raise InputError('Give UNIFAC b and c by pairs of subgroups, such as ("CH2", "OH").')
        own = {
            "R": frozen_sizes(self.R, "UNIFAC R"),
            "Q": frozen_array(self.Q, "UNIFAC Q", 1),
            "counts": frozen_array(self.counts, "UNIFAC counts", 2),
            "a": None if "a" in named else frozen_pairs(self.a, "UNIFAC a"),
        }
        if not any(own.values()):
            name = "original" if self.table is None else str(self.table).casefold()
            if name not in TABLES:
                advice = suggest(self.table, TABLES)
                raise InputError(f"There is no UNIFAC table {self.table!r}. {advice}")
            vars(self).update(named, table=name)
            return
        if self.table is not None or named or not all(own.values()):
            raise InputError("UNIFAC takes either a table, or all of R, Q, counts and a.")
        sizes = [len(own["R"]), len(own["Q"]), len(own["counts"][0]), len(own["a"])]
        if len(set(sizes)) > 1:
            raise InputError(
                f"UNIFAC R, Q, counts and a are for {sizes} subgroups. Give each a value, or a "
                "column, for every subgroup."
            )
        if min(np.min(own["counts"]), *own["Q"]) < 0 or not np.dot(own["counts"], own["Q"]).all():
            raise InputError(
                "UNIFAC counts and Q cannot be negative, and every component needs a subgroup "
                "whose Q is above zero."
            )
        vars(self).update(own)

    def bind(self, components: Sequence[Component]) -> BoundActivity:
        groups = self._groups(components)
        form = TABLES[self.table] if self.table else _Table(GIVEN)
        if self.table:
            self._fill_energies(groups, components)
        r, areas = groups.counts @ groups.R, groups.counts * groups.Q
        a, b, c = -groups.energies.astype(float)

        def block(some: Indices) -> Vector:
            return group_block(r[some], areas[some], (b, a, c), form.size_exponent, form.T_straight)

        return BoundActivity(block, lambda _: [], lambda: _listed(groups, components, form.title))

    def has_values_for(self, components: Sequence[Component]) -> list[bool] | None:
        return None if self.table else [True] * len(components)

    def _groups(self, components: Sequence[Component]) -> _Groups:
        """Those of a table come without their energies."""
        if not self.table:
            a = np.array(self.a)
            places = list(range(len(a)))
            counts = for_each(self.counts, "UNIFAC counts", components)
            own = np.array(self.R), np.array(self.Q), counts, np.array([a, 0 * a, 0 * a])
            return _Groups([f"subgroup {k}" for k in places], places, *own)
        published, title = table(f"unifac_{self.table}"), TABLES[self.table].title
        for c in components:
            if c.cas not in published:
                raise InputError(f"The databank has no {title} groups for {c.name!r}. {_REMEDY}")
        assigned = [published[str(component.cas)] for component in components]
        numbers = sorted({number for groups in assigned for number in groups}, key=int)
        names, mains, R, Q = zip(*(published[f"subgroup {k}"] for k in numbers), strict=True)
        counts = np.array([[groups.get(number, 0.0) for number in numbers] for groups in assigned])
        energies = np.zeros((3, len(numbers), len(numbers)), dtype=object)
        return _Groups(list(names), list(mains), np.array(R), np.array(Q), counts, energies)

    def _fill_energies(self, groups: _Groups, components: Sequence[Component]) -> None:
        published, title = table(f"unifac_{self.table}"), TABLES[str(self.table)].title
        given = [by_place(getattr(self, key), f"UNIFAC {key}", groups.main) for key in "abc"]
        for (m, one), (k, other) in itertools.permutations(enumerate(groups.mains), 2):
            row: Any = published.get(f"main {one}", {}).get(str(other))
            if any((one, other) in term for term in given):
                row = [term.get((one, other), Traced(0.0)) for term in given]
            elif one == other:
                continue
            elif row is None:
                first, second = (
                    f"{groups.names[g]} (in {components[int(groups.counts[:, g].argmax())].name})"
                    for g in (m, k)
                )
                raise InputError(f"The {title} table lacks {first} with {second}. {_REMEDY}")
            groups.energies[:, m, k] = row


def _listed(groups: _Groups, components: Sequence[Component], origin: str) -> list[Parameter]:
    listed = []
    for component, counts in zip(components, groups.counts, strict=True):
        parts = [f"{n:g} {name}" for n, name in zip(counts, groups.names, strict=True) if n]
        listed.append(Parameter(component.name, "groups", ", ".join(parts), "", origin))
    for name, R, Q in zip(groups.names, groups.R.tolist(), groups.Q.tolist(), strict=True):
        listed += [Parameter(name, "R", R, "", origin), Parameter(name, "Q", Q, "", origin)]
    for m, k, term in np.argwhere(groups.energies.transpose(1, 2, 0)):
        pair = f"{groups.names[m]}/{groups.names[k]}"
        value = traced(groups.energies[term, m, k], origin)
        listed.append(Parameter(pair, "abc"[term], value, ("K", "", "1/K")[term], value.origin))
    return listed

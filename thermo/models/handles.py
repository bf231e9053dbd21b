"""Which parameters of each model can be changed, and how the model is given a new value."""

import functools
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from ..components import Component, find_component
from ..errors import InputError, suggest
from .activity import NRTL, UNIFAC, UNIQUAC, Margules, VanLaar
from .activity.pairwise import Pairwise
from .contract import Parameter
from .cubic import Cubic
from .cubic import kij as cubic_pairs
from .cubic.alphas import ALPHAS, fitted_form
from .cubic.model import RULES
from .cubic.rows import rows_for
from .gamma_phi import GammaPhi
from .helmholtz import sgm
from .helmholtz.bwr import BWR
from .helmholtz.sgm_fits import SGMParameters
from .notes import listed
from .traced import Traced, traced

Subject: TypeAlias = tuple[str, ...]
"""The name of a component or a subgroup, or those of a pair."""

_SGM_NAMES = ("a_c", "b_c", "alpha", "beta")


class Listing:
    """The components that a model is bound to, and its present values by name and subject."""

    def __init__(self, components: Sequence[Component], lines: Sequence[Parameter]) -> None:
        self.components, self.names = components, [component.name for component in components]
        self.values = {
            (line.name, line.subject): traced(line.value, line.origin)
            for line in lines
            if not isinstance(line.value, str)
        }
        grouped = {line.subject for line in lines if line.name == "groups"}
        self.grouped = [component for component in components if component.name in grouped]
        """Those that UNIFAC is bound to, which dissolved gases are not."""

    def component(self, text: str) -> str:
        return self.names[find_component(text, self.components)]

    def subgroup(self, text: str) -> str:
        names = [subject for name, subject in self.values if name == "R"]
        for name in names:
            if name.casefold() in (text.casefold(), f"subgroup {text}"):
                return name
        raise InputError(f"This fluid has no UNIFAC subgroup {text!r}. {suggest(text, names)}")

    def get(self, name: str, subject: Subject) -> Traced | None:
        """A pair that is listed in one order only has the same value in the other."""
        value = self.values.get((name, "/".join(subject)))
        if value is None and name in cubic_pairs.UNITS:
            return self.values.get((name, "/".join(subject[::-1])))
        return value

    def respelled(self, given: Any) -> dict[Any, Any]:
        """A mapping by component or by pair, under the components' own names; else nothing."""
        return {
            tuple(map(self.component, key)) if isinstance(key, tuple) else self.component(key): one
            for key, one in (given.items() if isinstance(given, Mapping) else ())
        }


@dataclass(frozen=True)
class Handle:
    """One name of a parameter."""

    name: str
    unit: str
    names: int
    """How many make up its subject."""
    change: Callable[[Any, Listing, str, Subject, float], Any]
    """From the part of the model that holds the parameter, the part with a new value."""
    spell: Callable[[Listing, str], str] = Listing.component
    members: Callable[[Listing, Sequence[str]], Sequence[str]] = lambda _, among: among
    """From some components, the names that their subjects are made of."""
    is_sparse: bool = False
    """Whether the model may leave its zeros unlisted."""
    is_looked_up: bool = False
    """Whether the databank may supply it for pairs of components."""
    path: tuple[str, ...] = ()
    """The fields that lead from the model to that part."""

    def value(self, listing: Listing, subject: Subject) -> float:
        value = listing.get(self.name, subject)
        if value is None and not self.is_sparse:
            having = [whose for name, whose in listing.values if name == self.name]
            raise InputError(
                f"This fluid's model has no {self.name} for {'/'.join(subject)}; it has one for "
                f"{listed(having) or 'none of its components'}."
            )
        return 0.0 if value is None else value

    def subjects(self, listing: Listing, among: Sequence[str]) -> list[Subject]:
        """Those of these components. Of two that stand for one value, only the first."""
        among = self.members(listing, among)
        is_ordered = self.name in ("a", "b", "henry")
        found = (itertools.permutations if is_ordered else itertools.combinations)(
            among, self.names
        )
        return [one for one in found if self.is_sparse or listing.get(self.name, one) is not None]

    def changed(self, model: Any, listing: Listing, subject: Subject, value: float) -> Any:
        if not self.path:
            self.value(listing, subject)
            return self.change(model, listing, self.name, subject, value)
        inner, part = replace(self, path=self.path[1:]), getattr(model, self.path[0])
        return replace(model, **{self.path[0]: inner.changed(part, listing, subject, value)})


def handles(model: Any) -> dict[str, Handle]:
    """Those of a model and of its parts, by name."""
    found = {handle.name: handle for handle in _own_handles(model)}
    for field in ("activity", "vapor"):
        if part := getattr(model, field, None):
            for name, handle in handles(part).items():
                found.setdefault(name, replace(handle, path=(field, *handle.path)))
    return found


def _own_handles(model: Any) -> Iterator[Handle]:
    if isinstance(model, Cubic | sgm.SGM | BWR):
        for name in RULES[model.mixing].pairs if isinstance(model, Cubic) else ("kij",):
            looked_up = isinstance(getattr(model, name), str | Mapping) and name == "kij"
            unit = cubic_pairs.UNITS[name]
            yield Handle(name, unit, 2, _with_kij, is_sparse=True, is_looked_up=looked_up)
    if isinstance(model, Cubic):
        alpha = fitted_form(str(model.alpha)) if model.fit_alpha else str(model.alpha)
        yield from (Handle(name, "", 1, _with_alpha) for name in ALPHAS[alpha].parameters)
        if model.equation == "PT":
            yield Handle("zeta", "", 1, _with_zeta)
    if isinstance(model, sgm.SGM):
        yield from (Handle(name, sgm.UNITS[name], 1, _with_sgm) for name in _SGM_NAMES)
    if isinstance(model, GammaPhi) and isinstance(model.henry, Mapping):
        yield Handle("henry", "Pa", 2, _with_henry)
    if isinstance(model, Pairwise | Margules | VanLaar):
        looked_up = isinstance(model, Pairwise) and not model._has_matrices
        change = _with_named_pair if looked_up else _with_matrix_entry
        for name in ("a", "b", "alpha") if isinstance(model, NRTL) else ("a", "b"):
            yield Handle(
                name, "K" * (name == "b"), 2, change, is_looked_up=looked_up and name == "a"
            )
    if isinstance(model, UNIQUAC) and model.r:
        yield from (Handle(name, "", 1, _with_size) for name in "rq")
    if isinstance(model, UNIFAC):
        units = {"a": "K", "b": "", "c": "1/K"} if model.table else {"a": "K"}
        change = _with_group_pair if model.table else _with_matrix_entry
        groups = Listing.subgroup, functools.partial(_subgroups, model)
        for name, unit in units.items():
            yield Handle(name, unit, 2, change, *groups, is_sparse=True)
        if not model.table:
            yield from (Handle(name, "", 1, _with_size, *groups) for name in "RQ")


def _subgroups(model: UNIFAC, listing: Listing, among: Sequence[str]) -> list[str]:
    """One for each main group of these components."""
    groups = model._groups(listing.grouped)
    first: dict[int, str] = {}
    counts = groups.counts[[component.name in among for component in listing.grouped]]
    for k in np.flatnonzero(counts.any(axis=0)):
        first.setdefault(groups.mains[k], groups.names[k])
    return list(first.values())


def _with_kij(model: Any, listing: Listing, name: str, pair: Subject, value: float) -> Any:
    given = getattr(model, name)
    if isinstance(given, tuple):
        return _with_matrix_entry(model, listing, name, pair, value)
    entries = listing.respelled(given)
    if given is None and name == "kij":  # The databank would fill the pairs that are left out.
        entries = dict.fromkeys(itertools.combinations(listing.names, 2), cubic_pairs.UNSET)
    return replace(model, **{name: entries | {_as_keyed(pair, entries): value}})


def _with_matrix_entry(model: Any, listing: Listing, name: str, pair: Subject, value: float) -> Any:
    i, j = (_place(model, listing, one) for one in pair)
    given, n = getattr(model, name), len(listing.names)
    matrix = np.array(given) if isinstance(given, tuple) else np.full((n, n), given or 0.0)
    matrix[i, j] = value
    if name not in ("a", "b"):
        matrix[j, i] = value
    return replace(model, **{name: matrix})


def _with_named_pair(model: Any, listing: Listing, name: str, pair: Subject, value: float) -> Any:
    """A pair that is named takes nothing from the databank, so it is given all that it had."""
    fields = {term: listing.respelled(getattr(model, term)) for term in "ab"}
    for term, ordered in itertools.product("ab", (pair, pair[::-1])):
        fields[term].setdefault(ordered, listing.get(term, ordered))
    if isinstance(model, NRTL):
        alpha = fields["alpha"] = listing.respelled(model.alpha)
        for named in fields["a"] | fields["b"]:
            alpha.setdefault(_as_keyed(named, alpha), listing.get("alpha", named))
    fields[name][_as_keyed(pair, fields[name]) if name == "alpha" else pair] = value
    return replace(model, **fields)


def _with_group_pair(
    model: UNIFAC, listing: Listing, name: str, pair: Subject, value: float
) -> Any:
    """Likewise for two subgroups, which stand for their main groups."""
    main = model._groups(listing.grouped).main
    if main(pair[0]) == main(pair[1]):
        raise InputError(
            f"{pair[0]} and {pair[1]} belong to one main group, so UNIFAC has no {name} for them."
        )
    fields: dict[str, Any] = {term: dict(getattr(model, term) or {}) for term in "abc"}
    for term, ordered in itertools.product("abc", (pair, pair[::-1])):
        alike = (key for key in fields[term] if list(map(main, key)) == list(map(main, ordered)))
        key = next(alike, ordered)
        fields[term].setdefault(key, listing.get(term, ordered) or 0.0)
        if (term, ordered) == (name, pair):
            fields[term][key] = value
    return replace(model, **fields)


def _with_size(model: Any, listing: Listing, name: str, subject: Subject, value: float) -> Any:
    sizes = list(getattr(model, name))
    sizes[_place(model, listing, *subject)] = value
    return replace(model, **{name: sizes})


def _with_alpha(model: Cubic, listing: Listing, name: str, subject: Subject, value: float) -> Cubic:
    (whose,), labels = subject, ALPHAS[fitted_form(str(model.alpha))].parameters
    rows = _by_name(model.alpha_parameters, listing)
    is_list = not isinstance(model.fit_alpha, Mapping)
    fits = listing.respelled(dict.fromkeys(model.fit_alpha) if is_list else model.fit_alpha)
    row = list(rows.get(whose) or fits.get(whose) or (listing.get(x, subject) for x in labels))
    # A fitted function has another form above Tc than a given one, and must keep it.
    is_fitted = whose in fits or (whose not in rows and row[0].origin.startswith("fitted"))
    row[labels.index(name)] = value
    if is_fitted:
        return replace(model, fit_alpha=fits | {whose: tuple(row)})
    return replace(model, alpha_parameters=rows | {whose: tuple(row)})


def _with_zeta(model: Cubic, listing: Listing, name: str, subject: Subject, value: float) -> Cubic:
    F = listing.get("F", subject)
    if F is not None and model.alpha == "patel_teja":  # With a zeta of one's own it is refitted.
        model = _with_alpha(model, listing, "F", subject, F)
    return replace(model, zeta=_by_name(model.zeta, listing) | {subject[0]: value})


def _with_sgm(model: sgm.SGM, listing: Listing, name: str, subject: Subject, value: float) -> Any:
    chosen = dict(zip(listing.names, model._choices(listing.components), strict=True))
    own = chosen[subject[0]]
    if isinstance(own, str):
        values: dict[str, Any] = {label: listing.get(label, subject) for label in sgm.UNITS}
        if values["Tc"] == listing.components[_place(model, listing, *subject)].Tc:
            del values["Tc"]  # so that it goes on following the component's
        own = SGMParameters(**values)
    return replace(model, parameters=chosen | {subject[0]: replace(own, **{name: value})})


def _with_henry(model: Any, listing: Listing, name: str, pair: Subject, value: float) -> Any:
    return replace(model, henry=listing.respelled(model.henry) | {pair: value})


def _as_keyed(pair: Subject, entries: Mapping[Subject, Any]) -> Subject:
    """A pair whose order does not matter, in the order that `entries` has it."""
    return pair[::-1] if pair[::-1] in entries else pair


def _by_name(rows: Any, listing: Listing) -> dict[str, Any]:
    in_order = rows_for(rows, "", listing.components)
    return {name: row for name, row in zip(listing.names, in_order, strict=True) if row}


def _place(model: Any, listing: Listing, name: str) -> int:
    if isinstance(model, UNIFAC):
        return int(name.removeprefix("subgroup "))
    return listing.names.index(name)

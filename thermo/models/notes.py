"""The wording of a model's notes, which stay short however many components there are."""

from collections.abc import Mapping, Sequence

from ..components import Component
from .contract import Indices

_MOST_LISTED = 6


def listed(names: Sequence[str]) -> str:
    rest = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + (f" and {rest} more" if rest > 0 else "")


def pair_notes(
    templates: Mapping[str, str],
    kinds: Mapping[tuple[int, int], str],
    some: Indices,
    components: Sequence[Component],
) -> list[str]:
    """For each kind of doubtful pair among some components, its template with the pairs listed."""
    present = set(some.tolist())
    names: dict[str, list[str]] = {kind: [] for kind in templates}
    for (i, j), kind in kinds.items():
        if kind in names and i in present and j in present:
            names[kind].append(f"{components[i].name}/{components[j].name}")
    return [templates[kind].format(listed(pairs)) for kind, pairs in names.items() if pairs]

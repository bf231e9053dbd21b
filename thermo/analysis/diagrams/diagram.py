"""The result that all diagrams share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .picture import DIMENSIONS, Picture

if TYPE_CHECKING:
    import pandas as pd

    from ...compiled import Vector
    from ...components import Component
    from ...equilibrium.solver import Solver
    from ..data_files import Source


@dataclass(frozen=True, eq=False, repr=False)
class Diagram:
    """A phase diagram, as numbers and as a picture."""

    notes: tuple[str, ...]
    """What to know about the model's parameters, and where the diagram is cut short."""
    _columns: Mapping[str, Any]
    _picture: Picture
    _components: Sequence[Component]

    @property
    def table(self) -> pd.DataFrame:
        """The numbers, in SI. `attrs["units"]` has the unit of each column of them."""
        import pandas as pd

        table = pd.DataFrame(self._columns)
        table.attrs["units"] = {
            name: DIMENSIONS[name].SI if name in DIMENSIONS else ""
            for name in table.select_dtypes(float)
        }
        return table

    def plot(
        self,
        ax: Any = None,
        *,
        units: str | Mapping[str, str] = "metric",
        measured: Source | None = None,
        xlim: tuple[float, float] | None = None,
        ylim: tuple[float, float] | None = None,
    ) -> Any:
        """Draw it on matplotlib's axes, new ones by default, and return them.

        units: "SI", "metric" or "field"; or units by quantity, like {"T": "K", "P": "kPa"}.
        measured: a data file or a DataFrame, whose points are laid over the diagram.
        xlim, ylim: the part to show, in those units.
        """
        from .drawing import draw
        from .measured import with_measured

        picture = self._picture
        if measured is not None:
            picture = with_measured(picture, measured, self._components)
        return draw(picture, ax, units, xlim, ylim)

    def __repr__(self) -> str:
        return f"<Diagram: {self._picture.title}>"


def diagram_of(
    solver: Solver,
    rows: Sequence[Mapping[str, Any]],
    picture: Picture,
    notes: Sequence[str] = (),
    feed: Vector | None = None,
) -> Diagram:
    """With a `feed`, the model's notes are only on the components that it has."""
    columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    # Exactly as given, and not by way of their logarithms.
    columns |= {name: np.full(len(rows), value) for name, value in picture.conditions.items()}
    present = np.arange(len(solver.components)) if feed is None else np.flatnonzero(feed)
    return Diagram((*notes, *solver.notes(present)), columns, picture, solver.components)

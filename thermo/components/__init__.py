"""Pure components: their names, constants and correlations, and the kij of their pairs."""

from .component import Component
from .correlations import (
    Antoine,
    Correlation,
    Dippr100,
    Dippr101,
    Dippr102,
    Dippr105,
    Dippr106,
)
from .heat_capacity import HeatCapacity
from .interactions import Origin, cubic_kij
from .lookup import candidate_species, find_component, is_water, search

__all__ = [
    "Antoine",
    "Component",
    "Correlation",
    "Dippr100",
    "Dippr101",
    "Dippr102",
    "Dippr105",
    "Dippr106",
    "HeatCapacity",
    "Origin",
    "candidate_species",
    "cubic_kij",
    "find_component",
    "is_water",
    "search",
]

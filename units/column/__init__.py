"""Countercurrent cascades of equilibrium stages: `Column` and `Extractor`.

    column, extractor         the units
    reading, checks, targets  from a unit's specifications to a `problem`
    continuation              reaches a problem from an easier one, or finds how far it can get
    anchors, thinning         the easier ones
    estimates                 their first profiles
    transient, time_step      Newton's method with pseudo-transient continuation, on one problem
    liquids                   which stages have two liquids
    results, report, plots    an answer's streams, tables and pictures
    faults, dependence        what to say where there is no answer

`cascade` describes the kernels' data. They find `properties`, write the `equations`, solve them
for a `newton` step and do the `stepping`; `balances` and `sweeps` treat one component at a time.
"""

from .column import Column
from .extractor import Extractor

__all__ = ["Column", "Extractor"]

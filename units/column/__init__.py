"""Countercurrent cascades of equilibrium stages: `Column` and `Extractor`.

    column, extractor    the units, which read their specifications into a `problem`
    continuation         reaches a problem from an easier one, or says how far it got
    estimates            the easier ones, and first profiles
    transient            Newton's method with pseudo-transient continuation, on one problem
    liquids              which stages have two liquids
    results, report      the checks of an answer, its streams, tables and plots

The rest are kernels, and `cascade` describes their data.
"""

from .column import Column
from .extractor import Extractor

__all__ = ["Column", "Extractor"]

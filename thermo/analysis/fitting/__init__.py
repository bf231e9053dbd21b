"""Fit a model's parameters to measurements."""

from .fits import compare_fits, fit
from .result import Fit

__all__ = ["Fit", "compare_fits", "fit"]

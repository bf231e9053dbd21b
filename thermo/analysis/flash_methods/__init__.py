"""The classic successive-substitution flashes, as parts to combine, study and compare."""

from .comparison import FlashComparison, compare_flash_methods
from .method import FlashMethod

__all__ = ["FlashComparison", "FlashMethod", "compare_flash_methods"]

"""Case files: a flowsheet as TOML, in the format that docs/case-files.md describes."""

from .document import from_bytes, load, save, to_bytes

__all__ = ["from_bytes", "load", "save", "to_bytes"]

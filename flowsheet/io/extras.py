"""Libraries that are installed only on request."""

import importlib
from typing import Any

from ...thermo.errors import InputError


class MissingExtra(InputError, ImportError):
    """An optional library is not installed."""


def extra(module: str, purpose: str, name: str) -> Any:
    """Import a module that comes with the extra `name`."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtra(
            f"{purpose} needs {module.partition('.')[0]}, which is not installed ({error}). In "
            f'Tieline\'s source folder, run: pip install ".[{name}]"'
        ) from error

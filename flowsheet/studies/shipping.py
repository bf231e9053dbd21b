"""Pack a study for another process, with the user's own units and functions."""

import contextlib
import functools
import site
import sys
import sysconfig
from collections.abc import Iterator

import cloudpickle

from ...thermo.errors import InputError
from .solving import Job, reason


def packed(job: Job) -> bytes:
    """The user's own code goes along as it is now, since a worker may lack it or find it changed.

    Only if that cannot be done is a worker left to import the user's modules.
    """
    with contextlib.suppress(Exception), _users_modules_by_value():
        return cloudpickle.dumps(job)
    try:
        return cloudpickle.dumps(job)
    except Exception as error:  # Objects refuse to be pickled in many ways.
        raise InputError(
            f"The study cannot be sent to a worker process: {reason(error)}. Keep open files, "
            "locks and connections out of your units and functions, or do without workers and "
            "timeout."
        ) from error


def is_users(module: str | None) -> bool:
    """Whether a module is neither Python's, nor Tieline's, nor an installed library's."""
    top = str(module).partition(".")[0]
    if top == "tieline" or top in sys.builtin_module_names:
        return False
    if file := _file_of(module):
        return module == "__main__" or not file.startswith(_library_folders())
    return module == "__main__" or module not in sys.modules


@functools.cache
def _library_folders() -> tuple[str, ...]:
    return sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()


@contextlib.contextmanager
def _users_modules_by_value() -> Iterator[None]:
    registered = cloudpickle.list_registry_pickle_by_value()
    with contextlib.ExitStack() as undo:
        for name, module in list(sys.modules.items()):
            is_source = is_users(name) and _file_of(name).endswith(".py")
            if is_source and module.__name__ == name and name not in registered:
                cloudpickle.register_pickle_by_value(module)
                undo.callback(cloudpickle.unregister_pickle_by_value, module)
        yield


def _file_of(module: str | None) -> str:
    # By its dict, because asking a lazy module for an attribute may import more.
    return getattr(sys.modules.get(str(module)), "__dict__", {}).get("__file__") or ""

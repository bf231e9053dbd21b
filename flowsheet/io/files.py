"""Check the name of a file, and write it whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Collection
from pathlib import Path
from typing import TypeAlias

from ...thermo.errors import InputError

FileName: TypeAlias = "str | os.PathLike[str]"
CASE_SUFFIX = ".toml"


def checked_path(path: FileName) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"{path!r} is not the name of a file. Give text, or a pathlib.Path.")
    return Path(path).expanduser()


def suffix_of(path: FileName, known: Collection[str]) -> str:
    """The end of the name of a file to be written, which must be one of those known."""
    suffix = checked_path(path).suffix.lower()
    if suffix not in known:
        *others, last = known
        choices = f"{', '.join(others)} or {last}" if others else last
        raise InputError(f"Cannot write {path}: it is the wrong kind of file. End it in {choices}.")
    return suffix


def write_atomically(path: FileName, content: bytes) -> None:
    """Whatever goes wrong, the file holds either what it held before or all of `content`.

    A file that is replaced keeps its permissions, and a link is written through.
    """
    target = Path(os.path.realpath(checked_path(path)))
    if not os.path.isdir(target.parent):  # noqa: PTH112 (unlike Path.is_dir, it never raises)
        raise InputError(f"Cannot write {path}: there is no folder {target.parent}. Make it first.")
    # Beside the target, because a rename is atomic only within one file system.
    draft = target.parent / f".tieline-{secrets.token_hex(8)}.tmp"
    try:
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            kind = "read-only" if target.is_file() else "not an ordinary file"
            raise InputError(f"Cannot write {path}: it is {kind}. Choose another name.")
        file = draft.open("xb")
        try:
            with file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Close it if another program has it "
            "open, or choose another place."
        ) from error

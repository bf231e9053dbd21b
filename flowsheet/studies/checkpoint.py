"""A file to which each row is added as it comes, so that a study can be resumed.

The first line is JSON that identifies the study. Every other line is a checksum and a row in JSON.
The file only grows, and a line that was cut short or damaged is passed over, so it does not matter
at what moment the writer dies.
"""

import contextlib
import io
import json
import zlib
from collections.abc import Callable, Iterator, Mapping
from typing import IO

from ...thermo.errors import InputError
from ..io.files import FileName, checked_path
from .solving import Row

_FORMAT = "Tieline checkpoint 1"


class Checkpoint:
    """`identity` holds a fingerprint of each thing that must be the same, under its name."""

    def __init__(self, path: FileName, identity: Mapping[str, str]) -> None:
        self._path = checked_path(path)
        self._header = json.dumps({"format": _FORMAT, **identity}).encode() + b"\n"
        with self._reading() as file:
            first = file.readline(2 * len(self._header))
        if not self._header.startswith(first):
            raise InputError(f"{path} {_mismatch(first, identity)} Give another name.")

    def rows(self) -> Iterator[Row]:
        with self._reading() as file:
            for line in file:
                checksum, _, record = line.rstrip().partition(b" ")
                if record and checksum == _checksum(record):
                    yield Row(*json.loads(record))

    @contextlib.contextmanager
    def appending(self) -> Iterator[Callable[[Row], None]]:
        def append(row: Row) -> None:
            record = json.dumps(row, separators=(",", ":")).encode()
            # The line break comes first, to close a line that an earlier run left torn.
            write(b"\n%s %s" % (_checksum(record), record))

        def write(data: bytes) -> None:
            with self._explaining():
                file.write(data)
                file.flush()

        with self._explaining():
            file = self._path.open("ab")
        with file:
            write(self._header[file.tell() :])
            yield append

    def _reading(self) -> IO[bytes]:
        with self._explaining():
            return self._path.open("rb") if self._path.exists() else io.BytesIO()

    @contextlib.contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"The checkpoint {self._path} cannot be used: {error.strerror}. Name a file in a "
                "folder that exists, and that you may write to."
            ) from error


def _checksum(record: bytes) -> bytes:
    return b"%08x" % zlib.crc32(record)


def _mismatch(first_line: bytes, identity: Mapping[str, str]) -> str:
    try:
        found = json.loads(first_line)
    except ValueError:
        found = None
    if not isinstance(found, dict) or found.get("format") != _FORMAT:
        return "exists and is not a checkpoint, so it was left as it is."
    changed = [name for name, digest in identity.items() if found.get(name) != digest]
    return (
        f"is the checkpoint of a different study, so it was left as it is. What differs: "
        f"{', '.join(changed) or 'its first line'}."
    )

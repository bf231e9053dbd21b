"""The files that commands write."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...thermo.errors import InputError
from ..io.files import suffix_of, write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CSV = (".csv",)
PICTURES = (".png", ".svg", ".pdf")
_DOTS_PER_INCH = 200


def check(*wanted: tuple[Path | None, Collection[str]], keep: Sequence[Path | None] = ()) -> None:
    """Check files, each with its possible suffixes, before the work whose result they will hold.

    `keep` has the command's other files, which must not be overwritten.
    """
    written = [(path, suffixes) for path, suffixes in wanted if path]
    named = [path.resolve() for path in [*(path for path, _ in written), *keep] if path]
    for path, suffixes in written:
        if named.count(path.resolve()) > 1:
            raise InputError(f"{path} is named twice, and would be overwritten. Choose another.")
        suffix_of(path, suffixes)
        place = path if path.exists() else path.parent
        if path.is_dir() or not (path.parent.is_dir() and os.access(place, os.W_OK)):
            raise InputError(
                f"Cannot write {path}. Name a file in a folder that exists, and that you may "
                "write to."
            )


def write(path: Path, content: bytes) -> None:
    write_atomically(path, content)
    print(f"Wrote {path}.", file=sys.stderr)


def write_csv(path: Path, rows: Iterable[Iterable[Any]]) -> None:
    from ..io.spreadsheets import csv_bytes

    write(path, csv_bytes(rows))


def write_figure(path: Path, figure: Figure) -> None:
    figure.savefig(file := io.BytesIO(), format=path.suffix[1:].lower(), dpi=_DOTS_PER_INCH)
    write(path, file.getvalue())

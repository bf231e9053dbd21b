"""Files are written whole or not at all."""

import errno
import os

import pytest

from tieline.flowsheet.io.files import write_atomically
from tieline.thermo import InputError


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    write_atomically(tmp_path / "a.txt", b"old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match=r"a\.txt: No space left"):
        write_atomically(tmp_path / "a.txt", b"new")
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("a.txt", b"old")]


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and links")
def test_permissions_and_links_survive(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_bytes(b"old")
    real.chmod(0o640)
    link.symlink_to(real)
    write_atomically(link, b"new")
    assert link.is_symlink()
    assert (real.read_bytes(), real.stat().st_mode & 0o777) == (b"new", 0o640)


def test_places_that_cannot_be_written_are_named(tmp_path):
    for path, cause in [
        (tmp_path / "missing" / "a.txt", "there is no folder"),
        (tmp_path, "not an ordinary file"),
        (tmp_path / ("long" * 100), "Cannot write"),
        (None, "not the name of a file"),
    ]:
        with pytest.raises(InputError, match=cause):
            write_atomically(path, b"")
    assert list(tmp_path.iterdir()) == []

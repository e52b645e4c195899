import errno
import os
import stat
from pathlib import Path

import pytest

from verified.errors import InputError
from verified.files import check_writable, create_atomically, read_at_most, write_atomically


@pytest.mark.parametrize(("mode", "expected"), [(None, 0o640), (0o600, 0o600), (0o644, 0o644)])
def test_permissions_come_from_the_umask_or_the_mode(tmp_path, mode, expected):
    previous = os.umask(0o027)
    try:
        write_atomically(tmp_path / "file", b"new", mode)
    finally:
        os.umask(previous)
    assert stat.S_IMODE((tmp_path / "file").stat().st_mode) == expected


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path, monkeypatch, step):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / "file"
    path.write_bytes(b"old")
    monkeypatch.setattr(os, step, fail)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(path, b"new")
    assert path.read_bytes() == b"old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_link_is_followed(tmp_path):
    target, link = tmp_path / ("t" * 255), tmp_path / "link"
    target.write_bytes(b"old")
    link.symlink_to(target)
    write_atomically(link, b"new")
    assert link.is_symlink()
    assert target.read_bytes() == b"new"


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    check_writable(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_atomically(pipe, b"new")
        assert reader.read() == b"new"
    assert pipe.is_fifo()


def test_a_device_is_written_to_and_not_replaced():
    master, slave = os.openpty()
    with open(master, "rb", buffering=0) as screen, open(slave, "rb"):
        device = Path(os.ttyname(slave))
        write_atomically(device, b"new")
        assert device.is_char_device()
        assert screen.read(3) == b"new"


@pytest.mark.parametrize("attempt", [check_writable, lambda path: write_atomically(path, b"new")])
@pytest.mark.parametrize(
    ("name", "cause"), [(".", "is a folder"), ("absent/file", "does not exist"), ("n" * 300, "too long")]
)
def test_unwritable_paths_are_refused(tmp_path, attempt, name, cause):
    with pytest.raises(InputError, match=cause):
        attempt(tmp_path / name)


def test_checking_leaves_nothing_behind(tmp_path):
    check_writable(tmp_path / "file")
    assert not list(tmp_path.iterdir())


def test_creating_never_overwrites(tmp_path):
    path = tmp_path / "file"
    assert create_atomically(path, b"first")
    assert not create_atomically(path, b"second")
    assert read_at_most(path, 100) == b"first"
    assert read_at_most(path, 2) == b"fi"
    assert list(tmp_path.iterdir()) == [path]

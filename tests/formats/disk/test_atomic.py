import errno
import os
import stat
from pathlib import Path

import pytest

from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.disk import atomic
from ofbstudio.formats.disk.atomic import atomic_write, write_files

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and permissions")


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "taps.csv"
    path.write_bytes(b"old")
    return path


def assert_untouched(old):
    assert list(old.parent.iterdir()) == [old]
    assert old.read_bytes() == b"old"


def test_the_file_changes_only_at_the_end(old):
    with atomic_write(old) as stream:
        stream.write(b"now")
        stream.seek(1)
        stream.write(b"e")
        assert old.read_bytes() == b"old"
    assert list(old.parent.iterdir()) == [old]
    assert old.read_bytes() == b"new"


def test_an_interruption_loses_nothing(old):
    with pytest.raises(KeyboardInterrupt), atomic_write(old) as stream:
        stream.write(b"half")
        raise KeyboardInterrupt
    assert_untouched(old)


def test_a_full_disk_loses_nothing(old, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match=r"taps\.csv: No space left"):
        write_files({old: b"new"})
    assert_untouched(old)


@pytest.mark.parametrize(("second", "cause"), [("absent/b", "does not exist"), (".", "a folder")])
def test_one_failure_leaves_every_file_as_it_was(old, second, cause):
    with pytest.raises(InputError, match=cause):
        write_files({old: b"new", old.parent / second: b"new"})
    assert_untouched(old)


@pytest.fixture
def held(old, monkeypatch):
    """A file that is open. Where that does not stop a rename, Windows' refusal is imitated."""
    replace = Path.replace

    def refuse(source, target):
        if target == old and not stream.closed:
            error = PermissionError(errno.EACCES, "Access is denied")
            error.winerror = 5
            raise error
        return replace(source, target)

    if os.name != "nt":
        monkeypatch.setattr(Path, "replace", refuse)
    monkeypatch.setattr(atomic.time, "sleep", lambda _: None)
    with old.open("rb") as stream:
        yield stream


def test_a_file_that_is_held_open_is_named_and_nothing_is_lost(old, held):
    earlier = old.with_name("earlier.csv")
    earlier.write_bytes(b"earlier")
    message = r"taps\.csv: another program has it open"
    with pytest.raises(InputError, match=message):
        write_files({earlier: b"new", old.with_name("new.csv"): b"new", old: b"new"})
    with pytest.raises(InputError, match=message), atomic_write(old) as stream:
        stream.write(b"new")
    assert earlier.read_bytes() == b"earlier"
    earlier.unlink()
    assert_untouched(old)


def test_a_file_that_is_soon_let_go_is_written(old, held, monkeypatch):
    monkeypatch.setattr(atomic.time, "sleep", lambda _: held.close())
    write_files({old: b"new", old.with_name("other"): b""})
    assert old.read_bytes() == b"new"
    assert len(list(old.parent.iterdir())) == 2


@posix_only
def test_a_link_is_followed_and_permissions_are_kept(old):
    link = old.with_name("link")
    link.symlink_to(old)
    old.chmod(0o640)
    write_files({link: b"new"})
    assert link.is_symlink()
    assert (old.read_bytes(), stat.S_IMODE(old.stat().st_mode)) == (b"new", 0o640)


@posix_only
def test_a_new_file_has_the_usual_permissions(old):
    write_files({old.with_name("new"): b""})
    assert old.with_name("new").stat().st_mode == old.stat().st_mode


@posix_only
def test_a_pipe_is_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="not an ordinary file"):
        write_files({tmp_path / "pipe": b""})

"""Writing that leaves either the old file or the whole new one."""

import errno
import os
import secrets
import shutil
import stat
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ofbstudio.core.base.errors import InputError

# Windows will not replace a file that is open: it denies access, or names the sharing or the lock.
_HELD_OPEN = (5, 32, 33)
# A virus scanner or an indexer lets go within moments.
_PAUSES = (0.05, 0.15, 0.4)


@contextmanager
def atomic_write(path: Path) -> Iterator[BinaryIO]:
    """A seekable stream whose content replaces ``path`` when the block ends without an error."""
    with _refusing(path), _staged(path) as (stream, temporary, target):
        yield stream
        _finish(stream)
        _replace(temporary, target)


def write_files(files: Mapping[Path, bytes]) -> None:
    """Write several files, all or none."""
    with ExitStack() as cleanup:
        moves = []
        for path, content in files.items():
            with _refusing(path):
                stream, temporary, target = cleanup.enter_context(_staged(path))
                stream.write(content)
                _finish(stream)
            moves.append((path, temporary, target))
        with ExitStack() as undo:
            for number, (path, temporary, target) in enumerate(moves, 1):
                copy = temporary.with_suffix(".old")
                cleanup.callback(copy.unlink, missing_ok=True)
                with _refusing(path):
                    if number < len(moves) and target.exists():
                        shutil.copy2(target, copy)
                    _replace(temporary, target)
                undo.callback(_restore, copy, target)
            undo.pop_all()


def _restore(copy: Path, target: Path) -> None:
    with _refusing(target):
        if copy.exists():
            _replace(copy, target)
        else:
            target.unlink()


def _replace(source: Path, target: Path) -> None:
    for pause in (*_PAUSES, 0):
        try:
            source.replace(target)
            return
        except OSError as error:
            if getattr(error, "winerror", None) not in _HELD_OPEN:
                raise
        time.sleep(pause)
    cause = "another program has it open. It is unchanged: close it there, or choose another name"
    raise OSError(errno.EBUSY, cause)


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = error.strerror or str(error)
        if error.errno == errno.ENOENT:
            cause = "its folder does not exist"
        raise InputError(f"Cannot write {path}: {cause}.") from error


@contextmanager
def _staged(path: Path) -> Iterator[tuple[BinaryIO, Path, Path]]:
    """An open temporary file, its path, and the real file that it is to replace."""
    target = Path(os.path.realpath(path))
    permissions = _permissions_to_keep(target)
    temporary = target.parent / f".{target.name[:40]}.{secrets.token_hex(6)}.tmp"
    stream = temporary.open("xb+")
    try:
        if permissions is not None:
            # Some network and removable disks have no permissions to set.
            with suppress(OSError):
                temporary.chmod(permissions)
        yield stream, temporary, target
    finally:
        # On a full disk, closing fails again; the first error is the one to report.
        with suppress(OSError):
            stream.close()
        temporary.unlink(missing_ok=True)


def _permissions_to_keep(target: Path) -> int | None:
    try:
        mode = target.stat().st_mode
    except FileNotFoundError:
        return None
    if stat.S_ISDIR(mode):
        raise OSError(errno.EISDIR, "it is a folder")
    if not stat.S_ISREG(mode):
        raise OSError(errno.EINVAL, "it is not an ordinary file")
    if not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, "it is read-only")
    return stat.S_IMODE(mode)


def _finish(stream: BinaryIO) -> None:
    stream.flush()
    os.fsync(stream.fileno())
    stream.close()

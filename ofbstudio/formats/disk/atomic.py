"""Writing that leaves either the old file or the whole new one."""

import errno
import os
import secrets
import stat
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ofbstudio.core.base.errors import InputError


@contextmanager
def atomic_write(path: Path) -> Iterator[BinaryIO]:
    """A seekable stream whose content replaces ``path`` when the block ends without an error."""
    with _refusing(path), _staged(path) as (stream, temporary, target):
        yield stream
        _finish(stream)
        temporary.replace(target)


def write_files(files: Mapping[Path, bytes]) -> None:
    """Write several files, replacing none until all are safely on the disk."""
    with ExitStack() as cleanup:
        moves = []
        for path, content in files.items():
            with _refusing(path):
                stream, temporary, target = cleanup.enter_context(_staged(path))
                stream.write(content)
                _finish(stream)
            moves.append((path, temporary, target))
        for path, temporary, target in moves:
            with _refusing(path):
                temporary.replace(target)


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

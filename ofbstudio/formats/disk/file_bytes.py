"""Getting a file's bytes within the size limit, or a refusal that says why not."""

import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.limits import MAX_FILE_BYTES, require_at_most


@contextmanager
def refusing_unreadable(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error


def require_size(size: int, advice: str) -> None:
    require_at_most(size, MAX_FILE_BYTES, "The size in bytes", advice)


def load_bytes(path: Path, advice: str) -> bytes:
    """``advice`` is for a file that is too large."""
    with refusing_unreadable(path):
        status = path.stat()
        if stat.S_ISREG(status.st_mode):
            require_size(status.st_size, advice)
            return path.read_bytes()
        # A pipe does not tell its size beforehand.
        data = bytearray()
        with path.open("rb") as stream:
            while block := stream.read(1 << 20):
                data += block
                require_size(len(data), advice)
        return bytes(data)

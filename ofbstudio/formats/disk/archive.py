"""Guards for binary content: what it declares is checked before anything is allocated."""

import io
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

import numpy as np
from numpy.lib import format as npy_format

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import InputError, OfbError
from ofbstudio.core.base.limits import MAX_FILE_BYTES, MAX_VALUES, require_at_most

MAX_MEMBERS = 10_000


class NotNumbersError(InputError):
    """An array is sound, but holds objects or records."""


def require_values(count: int) -> None:
    require_at_most(
        count, MAX_VALUES, "The number of values", "Save only the prototype, or fewer filters."
    )


def require_unpacked_bytes(count: int) -> None:
    require_at_most(
        count, MAX_FILE_BYTES, "The unpacked size in bytes", "Save the taps in a file of their own."
    )


@contextmanager
def refusing_damage(kind: str) -> Iterator[None]:
    """Turn a library's failure on damaged content into a refusal.

    Parsers raise nearly every built-in exception on such input, so no narrower list holds.
    """
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except OfbError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:100].rstrip(".") or type(error).__name__
        raise InputError(f"The {kind} is damaged or cut short ({cause}).") from error


def open_zip(data: bytes) -> ZipFile:
    """An archive that unpacks within the limits. Open its members under `refusing_damage`."""
    with refusing_damage("archive"):
        archive = ZipFile(io.BytesIO(data))
    members = archive.infolist()
    require_at_most(len(members), MAX_MEMBERS, "The number of archive members", "Save fewer.")
    require_unpacked_bytes(sum(member.file_size for member in members))
    for member in members:
        if member.flag_bits & 1:
            raise InputError("The archive is encrypted. Save it without a password.")
        # zipfile bounds the output of deflate only, not that of bzip2 or LZMA.
        if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise InputError("The archive is not stored or deflated. Save it as an ordinary zip.")
    return archive


def read_npy(stream: IO[bytes]) -> Array:
    """One array of numbers or text in numpy's format. Nothing is unpickled."""
    with refusing_damage("numpy array"):
        if npy_format.read_magic(stream) == (1, 0):
            shape, fortran_order, dtype = npy_format.read_array_header_1_0(stream)
        else:
            shape, fortran_order, dtype = npy_format.read_array_header_2_0(stream)
        if dtype.hasobject:
            raise NotNumbersError(
                "The file holds an object array, which is unsafe to load. "
                "Save the taps as an array of numbers."
            )
        if dtype.kind not in "biufcSU":
            raise NotNumbersError(f"The array's type is {dtype}. Save the taps as plain numbers.")
        if min(shape, default=0) < 0:
            raise ValueError("negative size")
        count = math.prod(shape)
        require_values(count)
        require_unpacked_bytes(count * dtype.itemsize)
        content = stream.read(count * dtype.itemsize)
        if len(content) < count * dtype.itemsize:
            raise ValueError(f"it should hold {count:,} values")
        # Reaching the end is what makes zipfile verify the checksum.
        if stream.read(1):
            raise ValueError("more data follows the array")
        array: Array = np.ndarray(shape, dtype, content, order="F" if fortran_order else "C")
        return array.copy()

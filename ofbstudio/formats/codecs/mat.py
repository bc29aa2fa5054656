"""MATLAB .mat files up to version 7. Version 7.3 is HDF5, and has a module of its own."""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from ofbstudio.core.base.limits import MAX_FILE_BYTES
from ofbstudio.formats.codecs.variables import read_tree
from ofbstudio.formats.content.coefficients import Coefficients, ReadOptions
from ofbstudio.formats.content.content import Content
from ofbstudio.formats.content.stamp import GENERATOR
from ofbstudio.formats.disk.archive import refusing_damage, require_unpacked_bytes, require_values

_HEADER_BYTES = 128
_TEXT_BYTES = 116
_INT8, _INT32, _UINT32, _MATRIX, _COMPRESSED, _UTF16 = 1, 5, 6, 14, 15, 17
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_COMPLEX_FLAG = 0x800
_MAX_DEPTH = 32


def is_version_5(data: bytes) -> bool:
    return data[124:_HEADER_BYTES] in (b"\x00\x01IM", b"\x01\x00MI")


def is_version_4(data: bytes, suffix: str) -> bool:
    """It has no signature, but starts with a small type code, a shape and a flag."""
    is_small = data[1:4] + data[13:16] == bytes(6)
    return suffix == ".mat" and is_small and data[12] in (0, 1)


def read(data: bytes, options: ReadOptions) -> Coefficients:
    import scipy.io

    with refusing_damage("MATLAB file"):
        stream: Any = io.BytesIO(_checked(data) if is_version_5(data) else data)
        content = scipy.io.loadmat(stream)
        tree = {name: _tree(value) for name, value in content.items() if not name.startswith("__")}
        return read_tree(tree, options)


def _tree(value: Any) -> Any:
    if hasattr(value, "toarray"):
        return _dense(value)
    if not isinstance(value, np.ndarray):
        return None
    if value.dtype.names:
        records = value.ravel(order="F")
        fields = {name: [_tree(record[name]) for record in records] for name in value.dtype.names}
        return {name: items[0] if len(items) == 1 else items for name, items in fields.items()}
    return list(map(_tree, value.ravel(order="F"))) if value.dtype.hasobject else value


def _dense(sparse: Any) -> Any:
    """Filled in by numpy, which checks each index; SciPy's toarray trusts them."""
    require_values(math.prod(sparse.shape))
    if sparse.format == "coo":
        rows, columns = sparse.row, sparse.col
    else:
        counts = np.diff(sparse.indptr)
        if counts.min(initial=0) < 0 or counts.sum() != len(sparse.data):
            raise ValueError("a sparse matrix's index is wrong")
        rows, columns = sparse.indices, np.repeat(np.arange(len(counts)), counts)
    dense = np.zeros(sparse.shape, dtype=sparse.dtype)
    dense[rows, columns] = sparse.data
    return dense


def _checked(data: bytes) -> bytes:
    """The file unpacked, once its structure is known to be sound.

    SciPy's compiled reader trusts type codes and sizes: a wrong one can crash the process.
    """
    order = "<" if data[126:127] == b"I" else ">"
    pieces: list[bytes | memoryview] = [data[:_HEADER_BYTES]]
    size = 0
    for kind, body in _elements(memoryview(data)[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            unpacker = zlib.decompressobj()
            unpacked = unpacker.decompress(body, MAX_FILE_BYTES - size + 1)
            size += len(unpacked)
            require_unpacked_bytes(size)
            ((kind, body),) = _elements(memoryview(unpacked), order)
        if kind != _MATRIX:
            raise ValueError("a variable is not an array")
        require_values(_check_matrix(body, order, 0))
        pieces += [struct.pack(f"{order}II", kind, len(body)), body]
    return b"".join(pieces)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    offset = 0
    while offset < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, offset)
        if kind >> 16:
            # Up to four bytes share the tag's eight.
            kind, size, start, step = kind & 0xFFFF, kind >> 16, offset + 4, 8
        else:
            start, step = offset + 8, 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        if start + size > min(len(data), offset + step):
            raise ValueError("an element runs past the end")
        yield kind, data[start : start + size]
        offset += step


def _check_matrix(body: memoryview, order: str, depth: int) -> int:
    """The number of values in an array and those inside it."""
    if not body:
        return 0
    (flags_kind, flags), *elements = _elements(body, order)
    if flags_kind != _UINT32 or len(flags) != 8 or depth > _MAX_DEPTH:
        raise ValueError("an array's header is wrong")
    (word,) = struct.unpack_from(f"{order}I", flags)
    kind, parts = word & 0xFF, 2 if word & _COMPLEX_FLAG else 1
    count = 1
    if kind != _OPAQUE:
        shape = np.frombuffer(elements[0][1], f"{order}u4").tolist()
        count = math.prod(shape[:32])
        require_values(max(count, *shape))
    plain, nested = 2 + parts, 0
    if kind in (_STRUCT, _OBJECT):
        plain = 4 if kind == _STRUCT else 5
        (name_length,) = struct.unpack(f"{order}I", elements[plain - 2][1])
        nested = count * (len(elements[plain - 1][1]) // name_length)
    else:
        layouts = {_CELL: (2, count), _CHAR: (3, 0), _SPARSE: (4 + parts, 0)}
        plain, nested = (layouts | {_FUNCTION: (2, 1), _OPAQUE: (3, 1)}).get(kind, (plain, nested))
    kinds = [element_kind for element_kind, _ in elements]
    is_sound = len(kinds) == plain + nested and set(kinds[:plain]) <= _PLAIN_TYPES
    if not (is_sound and 1 <= kind <= _OPAQUE and set(kinds[plain:]) <= {_MATRIX}):
        raise ValueError("an array's parts do not match its type")
    return count + sum(_check_matrix(inner, order, depth + 1) for _, inner in elements[plain:])


def write(document: Content) -> bytes:
    import scipy.io

    # MATLAB's integer types round in arithmetic, so counts are saved as doubles.
    entries: dict[str, Any] = {
        key: float(value) if isinstance(value, int) else value
        for key, value in document.entries().items()
    }
    name = entries.pop("name", "")
    stream: Any = io.BytesIO()
    scipy.io.savemat(stream, entries, oned_as="row")
    if name:
        stream.write(_name_variable(name))
    # SciPy puts the time here, and equal designs should give equal files.
    text = f"MATLAB 5.0 MAT-file, written by {GENERATOR}".ljust(_TEXT_BYTES)
    return text.encode() + bytes(stream.getbuffer()[_TEXT_BYTES:])


def _name_variable(name: str) -> bytes:
    """The name in UTF-16, as MATLAB writes text. Octave cuts short the UTF-8 that SciPy writes."""

    def element(kind: int, content: bytes) -> bytes:
        return struct.pack("=II", kind, len(content)) + content + bytes(-len(content) % 8)

    codes = np.array([min(ord(letter), 0xFFFD) for letter in name], dtype=np.uint16)
    parts = (
        element(_UINT32, struct.pack("=II", _CHAR, 0)),
        element(_INT32, struct.pack("=ii", 1, len(codes))),
        element(_INT8, b"name"),
        element(_UTF16, codes.tobytes()),
    )
    return element(_MATRIX, b"".join(parts))

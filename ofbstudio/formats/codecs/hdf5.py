"""MATLAB's version 7.3 files, those of Octave's save -hdf5, and plain HDF5."""

import io
import math
from typing import Any

import numpy as np

from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.codecs.variables import Unreadable, read_tree
from ofbstudio.formats.content.coefficients import Coefficients, ReadOptions
from ofbstudio.formats.disk.archive import (
    MAX_MEMBERS,
    refusing_damage,
    require_unpacked_bytes,
    require_values,
)

_MAGIC = b"\x89HDF\r\n\x1a\n"
_SMALLEST_USER_BLOCK = 512
_NUMERIC_CLASSES = (b"double", b"single", b"int", b"uint", b"cell", b"struct")


def recognizes(data: bytes) -> bool:
    """A block for the user, such as MATLAB's header, may come first. Its size is a power of two."""
    blocks = (_SMALLEST_USER_BLOCK << doubling for doubling in range(len(data).bit_length()))
    return any(data.startswith(_MAGIC, offset) for offset in (0, *blocks))


def read(data: bytes, options: ReadOptions) -> Coefficients:
    import h5py

    with refusing_damage("HDF5 file"), h5py.File(io.BytesIO(data), "r") as file:
        tree = _Walk(file, is_matlab=data.startswith(b"MATLAB")).node(file)
    return read_tree(tree or {}, options)


class _Walk:
    """Copies numeric arrays into a tree, within the limits and without leaving the file."""

    def __init__(self, file: Any, is_matlab: bool) -> None:
        self._file = file
        self._is_matlab = is_matlab
        self._nodes = 0
        self._bytes = 0

    def node(self, item: Any) -> Any:
        import h5py

        # Links and references can form a loop.
        self._nodes += 1
        if self._nodes > MAX_MEMBERS:
            raise InputError(f"The file holds over {MAX_MEMBERS:,} items. Save only the taps.")
        if self._is_matlab and not self._is_numeric(item):
            return None
        if isinstance(item, h5py.Group) and "OCTAVE_NEW_FORMAT" in item.attrs:
            return self._of_octave(item)
        if isinstance(item, h5py.Group):
            return {
                name: self.node(item[name])
                for name in item
                if not name.startswith("#")
                and isinstance(item.get(name, getlink=True), h5py.HardLink)
            }
        if not isinstance(item, h5py.Dataset) or item.shape is None:
            return None
        if item.external or item.is_virtual:
            return Unreadable(InputError("The array is stored in another file. Open that one."))
        if h5py.check_ref_dtype(item.dtype) is h5py.Reference:
            return [self.node(self._file[reference]) for reference in self._load(item).ravel()]
        return self._array(item)

    def _of_octave(self, variable: Any) -> Any:
        """Octave keeps a type beside each value, and stores arrays a column at a time."""
        import h5py

        links = [variable.get(name, getlink=True) for name in ("type", "value")]
        if not all(isinstance(link, h5py.HardLink) for link in links):
            return None
        kind, stored = variable["type"], variable["value"]
        is_empty = any("OCTAVE_EMPTY_MATRIX" in item.attrs for item in (variable, stored))
        if is_empty or kind.shape != () or kind.external:
            return None
        name = bytes(self._load(kind)).decode(errors="replace")
        if any(word in name for word in ("string", "bool", "sparse", "function", "range")):
            return None
        value = self.node(stored)
        if name.startswith("cell") and isinstance(value, dict):
            # The members are named _0, _1 and so on, with as many digits as the last.
            return [value[key] for key in sorted(value) if key.startswith("_")]
        return value.T if isinstance(value, np.ndarray) else value

    @staticmethod
    def _is_numeric(item: Any) -> bool:
        """Text, logicals, objects and empty arrays are all stored as integers."""
        attributes = item.attrs
        if "MATLAB_empty" in attributes or "MATLAB_sparse" in attributes:
            return False
        name = attributes.get("MATLAB_class", b"double")
        return bytes(name.encode() if isinstance(name, str) else name).startswith(_NUMERIC_CLASSES)

    def _array(self, item: Any) -> Any:
        if item.dtype.names == ("real", "imag"):
            # A damaged type can give parts that overlap, and h5py then writes past its buffer.
            part = item.dtype["real"]
            if part.kind not in "iuf" or item.dtype != np.dtype([("real", part), ("imag", part)]):
                raise ValueError("the parts of a complex array do not match")
            parts = self._load(item)
            values = parts["real"].astype(np.complex128)
            values.imag = parts["imag"]
        elif item.dtype.kind in "iufc":
            values = self._load(item)
        else:
            return None
        # MATLAB stores its arrays a column at a time.
        return values.T if self._is_matlab else values

    def _load(self, item: Any) -> Any:
        count = max(math.prod(item.shape), math.prod(item.chunks or ()))
        require_values(count)
        self._bytes += count * item.dtype.itemsize
        require_unpacked_bytes(self._bytes)
        return np.asarray(item[()])

"""numpy's .npy and .npz."""

import io
from collections.abc import Mapping
from dataclasses import replace
from zipfile import ZipFile, ZipInfo

import numpy as np
from numpy.lib import format as npy_format

from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.codecs.variables import Unreadable, read_tree
from ofbstudio.formats.content.coefficients import Coefficients, ReadOptions
from ofbstudio.formats.content.content import Content
from ofbstudio.formats.disk import archive
from ofbstudio.formats.text.arrangement import arrange, numeric_table

NPY_MAGIC = b"\x93NUMPY"


def read_npy(data: bytes, options: ReadOptions) -> Coefficients:
    table = numeric_table(archive.read_npy(io.BytesIO(data)))
    return arrange(replace(table, by_rows=True), options, {})


def write_npy(document: Content) -> bytes:
    values = np.ascontiguousarray(document.values)
    stream = io.BytesIO()
    npy_format.write_array(stream, values, allow_pickle=False)
    return stream.getvalue()


def read_npz(members: ZipFile, options: ReadOptions) -> Coefficients:
    names = [name for name in members.namelist() if name.endswith(".npy")]
    if not names:
        raise InputError(
            "The archive is neither a .npz nor a .xlsx file. Unpack it, or save as CSV."
        )
    # A chosen array is read alone, so that a damaged or huge one beside it does no harm.
    if "generator.npy" not in names and f"{options.variable}.npy" in names:
        names = [f"{options.variable}.npy"]
    tree: dict[str, object] = {}
    with archive.refusing_damage("archive"):
        for name in names:
            with members.open(name) as stream:
                try:
                    tree[name.removesuffix(".npy")] = archive.read_npy(stream)
                except archive.NotNumbersError as refusal:
                    tree[name.removesuffix(".npy")] = Unreadable(refusal)
        return read_tree(tree, options)


def write_npz(document: Content) -> bytes:
    return pack(document.entries())


def pack(entries: Mapping[str, object]) -> bytes:
    """As `numpy.savez` writes, with fixed dates so that equal designs give equal files."""
    stream = io.BytesIO()
    with ZipFile(stream, "w") as members:
        for key, value in entries.items():
            with members.open(ZipInfo(f"{key}.npy"), "w") as member:
                npy_format.write_array(member, np.asarray(value), allow_pickle=False)
    return stream.getvalue()

"""Numbers with no header at all, as fwrite and numpy's tofile leave them."""

from dataclasses import replace

import numpy as np

from ofbstudio.core.base.arrays import Array, energy
from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.content.coefficients import (
    NUMBER_TYPES,
    AmbiguousFileError,
    Coefficients,
    ReadOptions,
)
from ofbstudio.formats.disk.archive import require_values
from ofbstudio.formats.text.arrangement import arrange, numeric_table
from ofbstudio.formats.text.float_words import are_plausible
from ofbstudio.formats.text.previews import attempted_choice

SUFFIXES = (".raw", ".bin", ".pcm", ".f32", ".f64")

_ORDERS = {"little": "<", "big": ">"}
_SAMPLE_VALUES = 1 << 16
_IMPLAUSIBLE = 100.0


def _size(dtype: str) -> int:
    return 3 if dtype == "int24" else np.dtype(dtype).itemsize


def _decoded(data: bytes, dtype: str, order: str) -> Array:
    if dtype != "int24":
        return np.frombuffer(data, _ORDERS[order] + np.dtype(dtype).str[1:])
    triples = np.frombuffer(data, np.uint8).reshape(-1, 3)[:, :: 1 if order == "little" else -1]
    words: Array = np.ascontiguousarray(np.pad(triples, ((0, 0), (1, 0)))).view("<i4").ravel()
    return words >> 8


def _roughness(data: bytes, dtype: str, order: str) -> float:
    """About 2 for bytes that are misread as noise, and far less for most taps."""
    values = _decoded(data[: _SAMPLE_VALUES * _size(dtype)], dtype, order)
    if values.dtype.kind in "fc" and not are_plausible(values):
        return _IMPLAUSIBLE
    values = values.astype(np.result_type(values, np.float64))
    values = values - values.mean()
    return energy(np.diff(values)) / energy(values) if values.any() else 2.0


def _best_order(data: bytes, dtype: str) -> str:
    """Little-endian, unless the other order makes clearly more sense."""
    little, big = (_roughness(data, dtype, order) for order in _ORDERS)
    return "big" if big < little / 4 else "little"


def _values(data: bytes, dtype: str, order: str) -> Array:
    require_values(len(data) // _size(dtype))
    return numeric_table(_decoded(data, dtype, order)).values


def read(data: bytes, options: ReadOptions) -> Coefficients:
    if options.dtype is None:
        raise _ask_type(data, options)
    dtype, order = options.dtype, options.byte_order or "little"
    if len(data) % _size(dtype):
        raise InputError(
            f"The file has {len(data):,} bytes, which is not a whole number of {dtype} values.",
            option="dtype",
        )
    if options.byte_order is None and _best_order(data, dtype) != order:
        raise AmbiguousFileError(
            "The values make more sense with their bytes in big-endian order.",
            option="byte_order",
            choices=[
                attempted_choice(each, f"{each.capitalize()}-endian", _values, data, dtype, each)
                for each in ("big", "little")
            ],
        )
    table = numeric_table(_values(data, dtype, order))
    note = f"Read {table.values.size} raw {dtype} values, {order}-endian (--byte-order)."
    return arrange(replace(table, notes=(note,)), options, {})


def _ask_type(data: bytes, options: ReadOptions) -> AmbiguousFileError:
    """The types that fit the file's size, the likeliest first."""
    orders = {
        dtype: options.byte_order or _best_order(data, dtype)
        for dtype in NUMBER_TYPES
        if len(data) % _size(dtype) == 0
    }

    def unlikeliness(dtype: str) -> float:
        # Bytes pass for floats only if they are floats, but always for integers.
        roughness = _roughness(data, dtype, orders[dtype])
        is_float = dtype in ("float32", "float64") and roughness < _IMPLAUSIBLE
        return roughness / _IMPLAUSIBLE - 1 if is_float else roughness

    return AmbiguousFileError(
        "The file is neither text nor in a known format. If it is raw binary, it does not say "
        "what type its numbers have.",
        option="dtype",
        choices=[
            attempted_choice(dtype, dtype, _values, data, dtype, orders[dtype])
            for dtype in sorted(orders, key=unlikeliness)
        ],
    )

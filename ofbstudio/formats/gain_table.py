"""A gain curve from a file, such as an audiogram, or from points that were typed."""

import os
from pathlib import Path

from ofbstudio.core.base.errors import InputError
from ofbstudio.core.measures.gains import GainCurve
from ofbstudio.core.studies.gain_points import parse_gain_table, parse_gains
from ofbstudio.formats.disk.file_bytes import load_bytes
from ofbstudio.formats.text.decoding import decode


def read_gains(path: Path, sample_rate: float | None) -> GainCurve:
    text = decode(load_bytes(path, "It is no table of gains."))
    if text is None:
        raise InputError(f"{path.name} is not text. Save the gains as CSV.", option="gains")
    try:
        return parse_gain_table(text, sample_rate)
    except InputError as error:
        raise InputError(f"Cannot use {path.name}. {error}", option="gains") from None


def gains_named(text: str, sample_rate: float | None, spacing: float | None) -> GainCurve:
    """Points have colons, and so may a path: a file that exists comes first."""
    is_path = os.path.lexists(text) or (":" not in text and not text[:1].isdigit() and text != "")
    return (
        read_gains(Path(text), sample_rate) if is_path else parse_gains(text, sample_rate, spacing)
    )

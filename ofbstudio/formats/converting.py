"""Bare coefficients in another format, or in the files of a core."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.limits import MAX_BITS
from ofbstudio.core.measures.fixed_point import quantize
from ofbstudio.formats.catalogue import format_for
from ofbstudio.formats.content.coefficients import Coefficients
from ofbstudio.formats.content.content import Content, Remarks
from ofbstudio.formats.content.stamp import GENERATOR
from ofbstudio.formats.documents import files_of
from ofbstudio.formats.export_options import DEFAULT_BITS, ExportOptions
from ofbstudio.formats.storing import bits_needed, gain_factor, is_whole


@dataclass(frozen=True, eq=False)
class Converted:
    files: dict[Path, bytes]
    notes: tuple[str, ...]
    cautions: tuple[str, ...]


def convert(
    coefficients: Coefficients,
    format_name: str | None,
    path: Path,
    options: ExportOptions | None = None,
) -> Converted:
    """The same values in another format. Whole numbers are scaled only if a scale is given."""
    options = options or ExportOptions()
    core, quantization = options.preset, options.quantization
    target = format_for(path, format_name, core)
    if target.needs_pair:
        raise InputError(
            f"The {target.name} format needs more than taps. Write it from a design.",
            option="format",
        )
    options.require_fit(target, coefficients.channels)
    values, scale = coefficients.values, coefficients.scale
    bits = coefficients.bits if is_whole(values) else None
    needs_integers, notes = options.needs_integers(target), tuple[str, ...]()
    if options.gain is not None:
        factor = gain_factor(values, options.gain, coefficients.channels, coefficients.decimation)
        values, bits, scale = values * factor, None, None
        notes = (f"Multiplied the taps by {factor:.17g}.",)
    elif quantization:
        if is_whole(values) and quantization.scale is None:
            quantization = replace(quantization, scale=1.0)
        values, factor = quantize(values, target.scaled(values, quantization))
        bits, scale = quantization.bits, scale if factor == 1 else factor * (scale or 1)
        notes = (f"The taps are the integers divided by {factor:.17g}.",) * (factor != 1)
    elif needs_integers and not is_whole(values):
        raise InputError(
            f"The {target.name} format holds integers, and these taps have fractions. "
            "Give a word length, such as --bits 16.",
            option="bits",
        )
    elif needs_integers or bits or values.dtype.kind == "i":
        needed = bits_needed(values)
        bits = max((core and core.bits) or bits or DEFAULT_BITS, needed)
        if needed > MAX_BITS and (needs_integers or values.dtype.kind != "i"):
            raise InputError(f"These integers need more than {MAX_BITS} bits.", option="bits")
        values = values if values.dtype.kind == "c" else values.astype(np.int64)
    stated = {
        "channels": coefficients.channels,
        "decimation": coefficients.decimation,
        "delay": coefficients.delay,
        "modulation": coefficients.modulation,
        "carrier_delay": coefficients.carrier_delay,
        "bits": bits,
        "scale": scale,
    }
    facts = {key: value for key, value in stated.items() if value is not None}
    document = Content({"coefficients": values}, {"generator": GENERATOR, **facts}, path.stem)
    files, remarks = files_of(target, document, path, options)
    remarks = Remarks(notes, options.idle(target, values.dtype.kind == "c")) + remarks
    return Converted(files, remarks.notes, remarks.cautions)

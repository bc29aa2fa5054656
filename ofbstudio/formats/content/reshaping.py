"""From a table as it is stored to the taps that it stands for, and the options that it lacks."""

from dataclasses import replace

import numpy as np

from ofbstudio.core.banks import conventions
from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import Advice, InputError
from ofbstudio.formats.content.coefficients import Coefficients, ReadOptions
from ofbstudio.formats.disk.archive import require_values

# The options that act on numbers, and so on an array as well as on a file.
RESHAPING = (
    *("row", "stride", "unflip", "unflip_first"),
    *("mirror", "mirror_centre", "reverse", "conjugates"),
)


def reshaped(values: Array, options: ReadOptions) -> Array:
    """A vector or a bank after the options in `RESHAPING`, which apply in that order."""
    return reshape(Coefficients(values), options).values


def reshape(read: Coefficients, options: ReadOptions) -> Coefficients:
    """As `reshaped`, with notes on what was done and cures for what still looks wrong."""
    values, notes, cautions = read.values, list(read.notes), list(read.cautions)
    if options.row is not None:
        rows = np.atleast_2d(values)
        if options.row >= len(rows):
            raise InputError(
                f"--row is {options.row}, but the rows are numbered 0 to {len(rows) - 1}.",
                option="row",
            )
        values = rows[options.row]
        notes.append(f"Took row {options.row} of rows 0 to {len(rows) - 1}.")
    if options.stride:
        count, values = values.shape[-1], values[..., :: options.stride]
        notes.append(f"Kept {values.shape[-1]} of {count} values, from the first.")
    cures = _cures(values, options)
    if options.unflip and options.unflip >= values.shape[-1]:
        cautions.append(f"--unflip has no effect: there are only {values.shape[-1]} values.")
    elif options.unflip:
        values = conventions.unflipped(values, options.unflip, options.unflip_first)
        after = f", after a first of {options.unflip_first}" * bool(options.unflip_first)
        notes.append(f"Negated every second block of {options.unflip} values{after}.")
    elif options.unflip_first:
        cautions.append("--unflip-first has no effect without --unflip.")
    if options.mirror:
        require_values(2 * values.size)
        values, note = _whole(values, options.mirror_centre)
        notes.append(note)
    elif options.mirror_centre:
        cautions.append("--mirror-centre has no effect without --mirror.")
    if options.reverse:
        values = values[..., ::-1]
        notes.append("Reversed the taps in time.")
    if options.conjugates:
        require_values(2 * values.size)
        count, values = len(np.atleast_2d(values)), conventions.with_conjugates(values)
        if added := len(np.atleast_2d(values)) - count:
            notes.append(f"Added {added} conjugate row{'s' * (added > 1)}, for real input.")
        else:
            cautions.append("--conjugates has no effect: the filters are real.")
    return replace(
        read,
        values=np.ascontiguousarray(values),
        notes=tuple(notes),
        cautions=(*cautions, *(cure.text for cure in cures)),
        cures=cures,
    )


def _stored_half(taps: Array) -> str:
    if conventions.is_rising_half(taps) or conventions.is_half_of_a_sinc(taps):
        return "rising"
    return "falling" if conventions.is_rising_half(taps[::-1]) else ""


def _whole(half: Array, centre: str | None) -> tuple[Array, str]:
    first = np.atleast_2d(half)[0]
    is_falling = _stored_half(first) == "falling"
    if is_falling:
        half, first = half[..., ::-1], first[::-1]
    is_once = centre == "once" if centre else conventions.ends_on_its_centre(first)
    whole = conventions.mirrored(half, is_once)
    # So 257 values that start at zero give the 512 of a periodic window.
    drops_zero = is_once and half.shape[-1] > 1 and not half[..., 0].any()
    whole = whole[..., :-1] if drops_zero else whole
    return whole, (
        f"Mirrored {half.shape[-1]} values to {whole.shape[-1]}, with the "
        f"{'first' if is_falling else 'last'} value {'once' if is_once else 'twice'} at the centre "
        f"(--mirror-centre){' and no final zero' * drops_zero}."
    )


def _cures(values: Array, options: ReadOptions) -> tuple[Advice, ...]:
    """``values`` are as they stand before --unflip."""
    if values.ndim == 1 or len(values) == 1:
        return _prototype_cures(values.ravel(), options)
    if len(values) == 2 and values.shape[1] > 3 and is_unit_denominator(values[1]):
        text = (
            "The second row is 1, 0, 0, …, so the rows may be one filter's b and a. "
            "To take b alone, use --row 0."
        )
        return (Advice(text, {"row": 0}),)
    if not options.conjugates and conventions.is_one_sided(values):
        text = (
            f"The {len(values)} filters cover only one side of the spectrum, as the bins of a real "
            "FFT do. Complex input is lost, but real input can be recovered: add the conjugate "
            "rows with --conjugates."
        )
        return (Advice(text, {"conjugates": True}),)
    return ()


def is_unit_denominator(row: Array) -> bool:
    return bool(row[0] == 1 and not row[1:].any())


def _prototype_cures(taps: Array, options: ReadOptions) -> tuple[Advice, ...]:
    """One cure for both conventions, since a half shows only once its signs are right."""
    findings: list[str] = []
    suggestion: dict[str, object] = {}
    given = (options.unflip, options.unflip_first or options.unflip) if options.unflip else None
    blocks = conventions.flipped_blocks(taps) or given
    cured = conventions.unflipped(taps, *blocks) if blocks else taps
    taps = conventions.unflipped(taps, *given) if given else taps
    if blocks and blocks != given:
        findings.append(f"every second block of {blocks[0]} values is negated")
        suggestion["unflip"] = blocks[0]
        if blocks[1] != blocks[0] or options.unflip_first:
            suggestion["unflip_first"] = blocks[1]
    if options.mirror:
        cured, taps = (_whole(each, options.mirror_centre)[0] for each in (cured, taps))
    elif side := _stored_half(cured):
        findings.append(f"only the {side} half of a symmetric window is stored")
        cured, suggestion["mirror"] = _whole(cured, options.mirror_centre)[0], True
    if not (findings and conventions.is_clearly_better(cured, taps)):
        return ()
    flags = [
        f"--{name.replace('_', '-')}" + ("" if value is True else f" {value}")
        for name, value in suggestion.items()
    ]
    text = (
        f"It looks as if {' and '.join(findings)}, as in a codec's table. "
        f"Restore the prototype with {' and '.join(flags)}."
    )
    return (Advice(text, suggestion),)


def prototype_cautions(read: Coefficients) -> tuple[str, ...]:
    """The cautions for values that are to be modulated, which takes a low-pass."""
    if read.values.ndim != 1 or read.cures or conventions.is_lowpass(read.values):
        return read.cautions
    caution = "The prototype is no low-pass filter, so its bank will not separate the bands."
    if count := conventions.branch_count(read.values):
        caution += (
            f" Its taps look like {count} polyphase branches, one after another, which "
            f"`ofbstudio convert` puts in order with --core polyphase -M {count}."
        )
    return (*read.cautions, caution)

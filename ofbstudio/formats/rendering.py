"""From a pair of banks, or bare coefficients, to the bytes of a file. Nothing is written here."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Literal

import numpy as np

from ofbstudio.core.banks.banks import Bank, FreeBank
from ofbstudio.core.banks.pair import BankPair
from ofbstudio.core.base.arrays import Array, blocks_of
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.options import accept_fields, option
from ofbstudio.core.designs.design import Context
from ofbstudio.core.measures.figures import Figures, Meter
from ofbstudio.core.measures.fixed_point import MAX_BITS, SIDES, Quantization, Side, quantize
from ofbstudio.core.requests.request import OPTIONS, Request
from ofbstudio.formats.catalogue import Format, format_for
from ofbstudio.formats.content.coefficients import Coefficients
from ofbstudio.formats.content.content import Content, Remarks
from ofbstudio.formats.content.stamp import GENERATOR
from ofbstudio.formats.description import describe_figures, describe_pair
from ofbstudio.formats.documents import files_of, preview_of
from ofbstudio.formats.engines.outline import Outline, outline_of_pair, outline_of_request
from ofbstudio.formats.word_length import broken_limits, lost_stopbands

DEFAULT_BITS = 16
# A modulated design comes with its full matrices too, up to this many values each.
MAX_EXPANDED_VALUES = 4_000_000


@dataclass(frozen=True)
class ExportOptions:
    """What to export."""

    side: Literal["analysis", "synthesis"] = option(
        "synthesis", str, "Side", "the bank to write, where a format holds one",
        choices={"synthesis": "Synthesis", "analysis": "Analysis"},
    )  # fmt: skip
    form: str = option(
        "auto", str, "Form", "every filter, the prototype or its M branches",
        auto="the prototype, if there is one",
        choices={
            "auto": "Automatic", "bank": "Every filter", "prototype": "Prototype",
            "polyphase": "Polyphase branches",
        },
    )  # fmt: skip
    parts: str = option(
        "together", str, "Complex taps",
        "real and imaginary parts in one file, or in NAME_real and NAME_imag",
        choices={"together": "In one file", "separate": "In two files"},
    )  # fmt: skip
    name: str = ""
    quantization: Quantization | None = None
    sample_rate: float | None = None
    context: Context | None = None  # of the design: its meter and its specification
    is_read_reversed: bool = False  # the source's coefficients were turned round on reading

    def __post_init__(self) -> None:
        accept_fields(self)
        OPTIONS["sample_rate"].validate(self.sample_rate)


@dataclass(frozen=True, eq=False)
class Rendered:
    """The files of an export, and the pair that they hold: quantized, if they are."""

    files: dict[Path, bytes]
    pair: BankPair
    figures: Figures
    notes: tuple[str, ...]
    cautions: tuple[str, ...]  # worth a warning in Python too
    losses: tuple[str, ...]  # those of the notes that tell of a ruined stopband
    preview: str


@dataclass(frozen=True, eq=False)
class _Stored:
    """The sides that a file holds: as banks in real units, and as the values that are written."""

    design: BankPair
    banks: dict[Side, Bank]
    values: dict[Side, Array]
    scales: dict[Side, float]  # empty unless those values are integers

    @cached_property
    def pair(self) -> BankPair:
        """The design with these sides in place of its own."""
        analysis = self.banks.get("analysis", self.design.analysis)
        synthesis = self.banks.get("synthesis", self.design.synthesis)
        held = next(iter(self.banks.values()))
        if self.design.is_shared and len(self.banks) == 1 and not isinstance(held, FreeBank):
            analysis, synthesis = analysis.with_taps(held.taps), synthesis.with_taps(held.taps)
        if isinstance(analysis, FreeBank):
            synthesis = FreeBank(synthesis.matrix())
        return replace(self.design, analysis=analysis, synthesis=synthesis)


def require_runnable(request: Request, target: Format, options: ExportOptions) -> None:
    """Refuse, before it is designed, what the target is already known to be unable to run."""
    if target.check is None:
        return
    if request.is_pair and not (request.channels and request.decimation):
        return  # the design itself asks for these
    if not target.holds_both_sides and (options.side, options.form) == ("analysis", "prototype"):
        request = request.changed(structure=None) if request.structure == "free" else request
    _check(target, outline_of_request(request), options.form)


def render(
    pair: BankPair, format_name: str | None, path: Path, options: ExportOptions | None = None
) -> Rendered:
    options = options or ExportOptions()
    target, context = format_for(path, format_name), options.context
    request = context.request if context else None
    sides = SIDES if target.holds_both_sides else (options.side,)
    form = _form(pair, sides, options.form)
    held = pair if target.holds_both_sides else replace(pair, synthesis=getattr(pair, options.side))
    _check(target, outline_of_pair(held if form != "bank" else pair, request), options.form)
    quantization = options.quantization
    if quantization is None and target.integer_only:
        quantization = Quantization(DEFAULT_BITS)
    meter = context.meter if context else Meter(pair)
    store = partial(_store, pair, sides, form, target)
    stored = store(quantization)
    written = stored.pair if quantization else pair
    figures = meter.measure(written)

    rate = options.sample_rate
    facts, convention = describe_pair(pair, stored.banks, form, quantization, stored.scales, rate)
    facts |= describe_figures(figures, context) | ({"sample_rate": rate} if rate else {})
    name = "".join(letter if letter.isprintable() else " " for letter in options.name).strip()
    is_users = request is not None and request.coefficients is not None and not request.is_pair
    document = Content(
        _arrays(target, stored, form),
        {"generator": GENERATOR, **({"name": name} if name else {}), **facts},
        path.stem,
        convention,
        stored.pair if target.holds_both_sides else None,
        has_users_window=is_users and not options.is_read_reversed,
    )
    files = files_of(target, document, path, options.parts == "separate")

    notes = losses = tuple[str, ...]()
    if quantization:
        notes = _scale_notes(stored.scales, quantization.bits, options.quantization is None)
        losses = lost_stopbands(
            meter.measure(pair),
            figures,
            sides,
            quantization,
            lambda q: meter.measure(store(q).pair),
        )
    remarks = Remarks(notes + losses, _idle_options(target, options, stored.values))
    remarks += broken_limits(context, figures) + target.review(document)
    preview = preview_of(target, document, files)
    return Rendered(files, written, figures, remarks.notes, remarks.cautions, losses, preview)


def _check(target: Format, outline: Outline, form: str) -> None:
    if target.check is None:
        return
    target.check(outline)
    if form == "bank" and outline.channels > 1:
        raise InputError(
            f"The {target.name} format holds prototypes, not every filter. Use --form prototype.",
            option="form",
            suggestion={"form": "prototype"},
        )


def _store(
    pair: BankPair,
    sides: tuple[Side, ...],
    form: str,
    target: Format,
    quantization: Quantization | None,
) -> _Stored:
    banks: dict[Side, Bank] = {side: getattr(pair, side) for side in sides}
    if form == "bank":
        banks = {side: FreeBank(bank.matrix()) for side, bank in banks.items()}
    values = {side: bank.taps for side, bank in banks.items()}
    scales: dict[Side, float] = {}
    for side, bank in banks.items():
        if quantization:
            filters = blocks_of(bank.taps, bank.channels).T if form == "polyphase" else bank.taps
            values[side], scales[side] = quantize(bank.taps, target.scaled(filters, quantization))
            banks[side] = bank.with_taps(values[side] / scales[side])
    if target.floats_only:
        values, scales = {side: bank.taps for side, bank in banks.items()}, {}
    return _Stored(pair, banks, values, scales)


def _scale_notes(scales: dict[Side, float], bits: int, is_default: bool) -> tuple[str, ...]:
    if not scales:
        return (
            f"The taps are rounded to {bits} bits, but this engine computes in floating point.",
        )
    chosen = (f"This format holds integers, so the taps have {bits} bits (--bits).",) * is_default
    return chosen + tuple(
        f"The {side} taps are the integers divided by {scale:.17g}."
        for side, scale in scales.items()
    )


def _idle_options(
    target: Format, options: ExportOptions, stored: dict[Side, Array]
) -> tuple[str, ...]:
    cautions = []
    if options.side != "synthesis" and target.holds_both_sides:
        cautions.append(f"--side has no effect: the {target.name} format holds both sides.")
    if options.parts == "separate" and all(taps.dtype.kind != "c" for taps in stored.values()):
        cautions.append("--parts has no effect: the taps are real.")
    return tuple(cautions)


def _form(pair: BankPair, sides: tuple[Side, ...], form: str) -> str:
    if form == "auto":
        return "prototype" if pair.is_modulated else "bank"
    for side in sides:
        if form != "bank" and isinstance(getattr(pair, side), FreeBank):
            raise InputError(
                f"The {side} filters are not modulated, so they have no prototype. "
                "Export the whole bank with --form bank.",
                option="form",
                suggestion={"form": "bank"},
            )
    return form


def _arrays(target: Format, stored: _Stored, form: str) -> dict[str, Array]:
    arrays: dict[str, Array] = {}
    banks, values = stored.banks, stored.values
    expand = target.expands and all(
        bank.channels * bank.length <= MAX_EXPANDED_VALUES for bank in banks.values()
    )
    for side, bank in banks.items():
        if not target.holds_both_sides:
            is_split = form == "polyphase"
            arrays[side] = blocks_of(values[side], bank.channels).T if is_split else values[side]
        elif target.is_program:
            arrays[f"{side}_taps"] = values[side]
        else:
            if expand or form == "bank":
                arrays[side] = bank.matrix()
            if form != "bank":
                arrays[f"{side}_prototype"] = bank.taps
            if form == "polyphase":
                arrays[f"{side}_polyphase"] = blocks_of(bank.taps, bank.channels).T
            if stored.scales:
                arrays[f"{side}_integers"] = values[side]
    return arrays


def render_coefficients(
    coefficients: Coefficients,
    format_name: str | None,
    path: Path,
    quantization: Quantization | None = None,
    warn: Callable[[str], object] = lambda caution: None,
) -> dict[Path, bytes]:
    """The same values in another format. Whole numbers are scaled only if a scale is given."""
    target = format_for(path, format_name)
    if target.needs_pair:
        raise InputError(
            f"The {target.name} format needs an analysis and a synthesis bank. "
            "Write it from a design.",
            option="format",
        )
    values, scale = coefficients.values, coefficients.scale
    is_whole = bool((values == np.round(values)).all())
    bits = coefficients.bits if is_whole else None
    if quantization:
        if is_whole and quantization.scale is None:
            quantization = replace(quantization, scale=1.0)
        values, factor = quantize(values, target.scaled(values, quantization))
        bits, scale = quantization.bits, scale if factor == 1 else factor * (scale or 1)
    elif target.integer_only and not is_whole:
        raise InputError(
            f"The {target.name} format holds integers, and these taps have fractions. "
            "Give a word length, such as --bits 16.",
            option="bits",
        )
    elif target.integer_only or bits or values.dtype.kind == "i":
        needed = _bits_needed(values)
        bits = max(bits or DEFAULT_BITS, needed)
        if needed > MAX_BITS and (target.integer_only or values.dtype.kind != "i"):
            raise InputError(f"These integers need more than {MAX_BITS} bits.", option="bits")
        values = values if values.dtype.kind == "c" else values.astype(np.int64)
    stated = {
        "channels": coefficients.channels,
        "decimation": coefficients.decimation,
        "delay": coefficients.delay,
        "modulation": coefficients.modulation,
        "bits": bits,
        "scale": scale,
    }
    facts = {key: value for key, value in stated.items() if value is not None}
    document = Content({"coefficients": values}, {"generator": GENERATOR, **facts}, path.stem)
    files = files_of(target, document, path, separate=False)
    for caution in target.review(document).cautions:
        warn(caution)
    return files


def _bits_needed(values: Array) -> int:
    low = int(min(values.real.min(), values.imag.min()))
    high = int(max(values.real.max(), values.imag.max()))
    return max(high, -low - 1, 0).bit_length() + 1

"""From a pair of banks, or bare coefficients, to the bytes of a file. Nothing is written here."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from ofbstudio.core.banks.banks import Bank, FreeBank
from ofbstudio.core.banks.pair import EXACT_DB, BankPair
from ofbstudio.core.base.arrays import Array, blocks_of
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.limits import MAX_FILE_BYTES, require_at_most
from ofbstudio.core.base.options import accept_fields, option
from ofbstudio.core.designs.design import Context
from ofbstudio.core.measures.figures import Figures, Meter
from ofbstudio.core.measures.fixed_point import MAX_BITS, SIDES, Quantization, Side, quantize
from ofbstudio.core.requests.request import OPTIONS
from ofbstudio.formats.catalogue import Format, format_for
from ofbstudio.formats.content.coefficients import Coefficients
from ofbstudio.formats.content.content import Content
from ofbstudio.formats.content.stamp import GENERATOR
from ofbstudio.formats.description import describe_figures, describe_pair, summary

DEFAULT_BITS = 16
# A modulated design comes with its full matrices too, up to this many values each.
MAX_EXPANDED_VALUES = 4_000_000
_PREVIEW_BYTES = 4000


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
    preview: str


def render(
    pair: BankPair, format_name: str | None, path: Path, options: ExportOptions | None = None
) -> Rendered:
    options = options or ExportOptions()
    target = format_for(path, format_name)
    sides = SIDES if target.holds_both_sides else (options.side,)
    form = _form(pair, sides, options.form)
    quantization, notes = options.quantization, []
    if quantization is None and target.integer_only:
        quantization = Quantization(DEFAULT_BITS)
        notes.append(f"This format holds integers, so the taps have {DEFAULT_BITS} bits (--bits).")

    banks: dict[Side, Bank] = {side: getattr(pair, side) for side in sides}
    if form == "bank":
        banks = {side: FreeBank(bank.matrix()) for side, bank in banks.items()}
    stored = {side: bank.taps for side, bank in banks.items()}
    scales: dict[Side, float] = {}
    if quantization:
        for side, bank in banks.items():
            stored[side], scales[side] = quantize(bank.taps, quantization)
            banks[side] = bank.with_taps(stored[side] / scales[side])
            notes.append(f"The {side} taps are the integers divided by {scales[side]:.17g}.")
        pair = _with_banks(pair, banks)

    facts, convention = describe_pair(pair, banks, form, quantization, scales)
    context = options.context
    figures = (context.meter if context else Meter(pair)).measure(pair)
    facts |= describe_figures(figures, context)
    cautions = _idle_options(target, options, stored)
    for line in context.requirements(figures) if context else ():
        # Nobody expects an exact design to stay so in fixed point.
        is_asked = line.option != "max_error" or line.asked > EXACT_DB
        if not line.met:
            (cautions if is_asked else notes).append(f"Quantizing breaks a limit: {line}.")
    if options.sample_rate:
        facts["sample_rate"] = options.sample_rate
    name = "".join(letter if letter.isprintable() else " " for letter in options.name).strip()
    document = Content(
        _arrays(target, banks, stored, form, bool(quantization)),
        {"generator": GENERATOR, **({"name": name} if name else {}), **facts},
        path.stem,
        convention,
        _with_banks(pair, banks) if target.holds_both_sides else None,
    )
    if target.remark:
        notes.append(target.remark)
    files = _files(target, document, path, options.parts == "separate")
    preview = _preview(target, document, files)
    return Rendered(files, pair, figures, tuple(notes), tuple(cautions), preview)


def _idle_options(target: Format, options: ExportOptions, stored: dict[Side, Array]) -> list[str]:
    cautions = []
    if options.side != "synthesis" and target.holds_both_sides:
        cautions.append(f"--side has no effect: the {target.name} format holds both sides.")
    if options.parts == "separate" and all(taps.dtype.kind != "c" for taps in stored.values()):
        cautions.append("--parts has no effect: the taps are real.")
    return cautions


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


def _with_banks(pair: BankPair, banks: dict[Side, Bank]) -> BankPair:
    analysis = banks.get("analysis", pair.analysis)
    synthesis = banks.get("synthesis", pair.synthesis)
    if isinstance(analysis, FreeBank):
        synthesis = FreeBank(synthesis.matrix())
    return replace(pair, analysis=analysis, synthesis=synthesis)


def _arrays(
    target: Format, banks: dict[Side, Bank], stored: dict[Side, Array], form: str, is_fixed: bool
) -> dict[str, Array]:
    arrays: dict[str, Array] = {}
    expand = target.expands and all(
        bank.channels * bank.length <= MAX_EXPANDED_VALUES for bank in banks.values()
    )
    for side, bank in banks.items():
        if not target.holds_both_sides:
            is_split = form == "polyphase"
            arrays[side] = blocks_of(stored[side], bank.channels).T if is_split else stored[side]
        elif target.is_program:
            arrays[f"{side}_taps"] = stored[side]
        else:
            if expand or form == "bank":
                arrays[side] = bank.matrix()
            if form != "bank":
                arrays[f"{side}_prototype"] = bank.taps
            if form == "polyphase":
                arrays[f"{side}_polyphase"] = blocks_of(bank.taps, bank.channels).T
            if is_fixed:
                arrays[f"{side}_integers"] = stored[side]
    return arrays


def _files(target: Format, document: Content, path: Path, separate: bool) -> dict[Path, bytes]:
    documents = {path: document}
    if separate and target.holds_both_sides:
        raise InputError(
            f"The {target.name} format keeps real and imaginary parts together.", option="parts"
        )
    if separate and document.values.dtype.kind == "c":
        (name,) = document.arrays
        parts = document.parts(name, document.values).values()
        documents = {
            path.with_stem(f"{path.stem}_{suffix}"): replace(
                document.stating(part=part), arrays={name: values}
            )
            for suffix, part, values in zip(
                ("real", "imag"), ("real", "imaginary"), parts, strict=True
            )
        }
    if not target.is_binary:
        # No value takes more than about 24 characters for each of its 8-byte parts.
        size = sum(array.nbytes for array in document.arrays.values()) * (1 if document.bits else 3)
        require_at_most(
            size, MAX_FILE_BYTES, "The text's size in bytes", "Export the prototype, or use .npz."
        )
    return {where: target.write(content) for where, content in documents.items()}


def _preview(target: Format, document: Content, files: dict[Path, bytes]) -> str:
    if target.is_binary:
        return summary(target.contents(document))
    content = next(iter(files.values()))
    text = content[:_PREVIEW_BYTES].decode(errors="ignore")
    return text + "…" if len(content) > _PREVIEW_BYTES else text


def render_coefficients(
    coefficients: Coefficients,
    format_name: str | None,
    path: Path,
    quantization: Quantization | None = None,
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
        values, factor = quantize(values, quantization)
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
    return _files(target, document, path, separate=False)


def _bits_needed(values: Array) -> int:
    low = int(min(values.real.min(), values.imag.min()))
    high = int(max(values.real.max(), values.imag.max()))
    return max(high, -low - 1, 0).bit_length() + 1

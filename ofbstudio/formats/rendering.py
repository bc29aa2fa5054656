"""From the banks of a design to the bytes of its files. Nothing is written here."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ofbstudio.core.banks.banks import FreeBank
from ofbstudio.core.banks.pair import AnalysisOnly, Banks, Side
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.measures.figures import Figures, Meter
from ofbstudio.core.measures.fixed_point import Quantization
from ofbstudio.core.requests.request import Request
from ofbstudio.formats.catalogue import Format, format_for
from ofbstudio.formats.content.content import Content, Remarks
from ofbstudio.formats.content.stamp import GENERATOR
from ofbstudio.formats.description import describe_banks, describe_figures
from ofbstudio.formats.documents import files_of, preview_of
from ofbstudio.formats.engines.outline import Outline, outline_of_banks, outline_of_request
from ofbstudio.formats.export_options import ExportOptions
from ofbstudio.formats.storing import Stored, arrays_of, as_written, store, with_gain
from ofbstudio.formats.word_length import broken_limits, lost_stopbands


@dataclass(frozen=True, eq=False)
class Output:
    """The files of an export, and the banks that they hold: quantized, if they are."""

    files: dict[Path, bytes]
    banks: Banks
    figures: Figures
    sides: tuple[Side, ...] = ()
    quantized: bool = False  # rounded on export, so that the figures are not the design's
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()  # worth a warning in Python too
    losses: tuple[str, ...] = ()  # those of the notes that tell of a ruined stopband
    suggestion: dict[str, object] = field(default_factory=dict)  # mends the broken limits
    preview: str = ""


def require_runnable(request: Request, target: Format, options: ExportOptions) -> None:
    """Refuse, before it is designed, what the target is already known to be unable to run."""
    options.require_fit(target, request.channels)
    sides = options.sides_for(target, request.sides)
    if target.check is None:
        return
    if "analysis" in request.designed and not (request.channels and request.decimation):
        return  # the design itself asks for these
    if (sides, options.form) == (("analysis",), "prototype"):
        request = request.changed(structure=None) if request.structure == "free" else request
    _check(target, outline_of_request(request), options.form)


def render(
    banks: Banks, format_name: str | None, path: Path, options: ExportOptions | None = None
) -> Output:
    options = options or ExportOptions()
    target, context = format_for(path, format_name, options.preset), options.context
    options.require_fit(target, banks.channels)
    sides = options.sides_for(target, tuple(banks.sides))
    form = _form(banks, sides, "prototype" if options.core else options.form)
    held = AnalysisOnly(banks.analysis, banks.decimation) if sides == ("analysis",) else banks
    request = context.request if context else None
    _check(target, outline_of_banks(held if form != "bank" else banks, request), options.form)
    meter = context.meter if context else Meter(banks)
    # The filters on their carriers are no integers, even if their prototype is.
    is_expanded = form == "bank" and banks.is_modulated
    own = {} if is_expanded else {s: options.own_words(s, banks.sides[s], target) for s in sides}

    def stored_at(quantization: Quantization | None) -> dict[Side, Stored]:
        return {
            side: store(banks.sides[side], form, target, own.get(side) or quantization)
            for side in sides
        }

    rounding = None if all(map(own.get, sides)) else options.rounding_for(target)
    stored = stored_at(rounding)
    written = as_written(banks, stored) if rounding else banks
    figures = meter.measure(written)
    if options.gain is not None and not target.needs_pair:
        stored = {side: with_gain(stored[side], options.gain, banks.decimation) for side in sides}

    losses = tuple[str, ...]()
    if rounding:
        losses = lost_stopbands(
            meter.measure(banks),
            figures,
            sides,
            rounding,
            lambda other: meter.measure(as_written(banks, stored_at(other))),
        )
    is_complex = any(each.values.dtype.kind == "c" for each in stored.values())
    notes = _scale_notes(target, stored, rounding if options.quantization is None else None)
    remarks = Remarks(notes + losses, options.idle(target, is_complex))
    # A word length does not touch a side that was given, and such a side must be rounded here.
    is_given = request and options.needs_integers(target) and set(sides) - set(request.designed)
    broken, suggestion = broken_limits(context, figures, rounding, not (is_given or is_expanded))
    remarks += broken

    groups = {path: stored}
    if len(sides) > 1 and not target.holds_both_sides:
        groups = {path.with_stem(f"{path.stem}_{side}"): {side: stored[side]} for side in sides}
    files: dict[Path, bytes] = {}
    preview = ""
    for where, group in groups.items():
        document = _document(written, group, form, target, where, figures, options)
        more, review = files_of(target, document, where, options)
        files, remarks = files | more, remarks + review
        preview = preview or preview_of(target, document, more)
    notes, cautions = (tuple(dict.fromkeys(texts)) for texts in (remarks.notes, remarks.cautions))
    return Output(
        files, written, figures, sides, bool(rounding), notes, cautions, losses, suggestion, preview
    )


def _document(
    written: Banks,
    stored: Mapping[Side, Stored],
    form: str,
    target: Format,
    path: Path,
    figures: Figures,
    options: ExportOptions,
) -> Content:
    context, rate = options.context, options.sample_rate
    facts, convention = describe_banks(written, stored, form, target, rate)
    facts |= describe_figures(figures, context) | ({"sample_rate": rate} if rate else {})
    name = "".join(letter if letter.isprintable() else " " for letter in options.name).strip()
    request = context.request if context else None
    is_users = request and request.coefficients is not None and "analysis" not in request.designed
    return Content(
        arrays_of(target, stored, form),
        {"generator": GENERATOR, **({"name": name} if name else {}), **facts},
        path.stem,
        convention,
        as_written(written, stored) if target.holds_both_sides else None,
        has_users_window=bool(is_users) and not options.is_read_reversed,
    )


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


def _scale_notes(
    target: Format, stored: Mapping[Side, Stored], chosen: Quantization | None
) -> tuple[str, ...]:
    """``chosen`` is a rounding that the format needed, and that nobody asked for."""
    notes = []
    if chosen:
        notes.append(f"This format holds integers, so the taps have {chosen.bits} bits (--bits).")
    for side, each in stored.items():
        if each.factor != 1:
            notes.append(f"The {side} taps are the design's times {each.factor:.17g}.")
        elif each.quantization and target.floats_only:
            notes.append(
                f"The taps have {each.quantization.bits} bits, but this engine takes them in real "
                "units and computes in floating point."
            )
        elif each.quantization:
            note = f"The {side} taps are the integers divided by {each.quantization.scale:.17g}."
            if each.integer_gain:
                note += f" The integers' gain at a channel's centre is {each.integer_gain:,}."
            notes.append(note)
    return tuple(notes)


def _form(banks: Banks, sides: tuple[Side, ...], form: str) -> str:
    if form == "auto":
        return "prototype" if banks.is_modulated else "bank"
    for side in sides:
        if form != "bank" and isinstance(banks.sides[side], FreeBank):
            raise InputError(
                f"The {side} filters are not modulated, so they have no prototype. "
                "Export the whole bank with --form bank.",
                option="form",
                suggestion={"form": "bank"},
            )
    return form

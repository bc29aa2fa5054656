"""A C library to ship: a source file and its header, which need nothing else."""

import re
from dataclasses import dataclass, field

import numpy as np

from ofbstudio.core.banks.pair import Banks
from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.codecs.c_header import comment
from ofbstudio.formats.content.content import Content, Remarks
from ofbstudio.formats.engines.c_carriers import Carriers
from ofbstudio.formats.engines.c_fft import Transforms, complex_table
from ofbstudio.formats.engines.program import float_table, kind_of, require_single_precision
from ofbstudio.formats.engines.template import fill, names_from

_CACHE_LINE_FLOATS = 16
_LANES = 8
# The preprocessor has no way to escape these in the name of a header.
_UNFIT_FOR_INCLUDE = re.compile(r'["\\]|\?\?')


@dataclass(frozen=True, eq=False)
class _Kind:
    """What differs between a modulated bank and a free one."""

    run: int  # the most input samples that are read in one piece
    multiple: int  # the taps are padded to a multiple of this
    real_channels: int  # 0 without a path for real signals
    has_real_subbands: bool
    work: int = 0
    sizes: dict[str, int] = field(default_factory=dict)
    tables: dict[str, Array] = field(default_factory=dict)
    values: dict[str, object] = field(default_factory=dict)


def write(document: Content) -> tuple[bytes, bytes]:
    """The source and the header."""
    banks, name = document.banks, f"{document.stem}.h"
    if _UNFIT_FOR_INCLUDE.search(name) or not name.isprintable():
        raise InputError(f"C cannot include a file named {name!r}. Choose a plainer name.")
    require_single_precision(*document.arrays.values())
    is_complex = any(map(np.iscomplexobj, document.arrays.values()))
    kind = _modulated(banks) if banks.is_modulated else _free(banks, is_complex)
    lengths = [bank.length for bank in banks.sides.values()]
    spans = [_rounded_up(length, kind.multiple) for length in lengths]
    sizes, memories = _layout(banks, kind, spans[0], spans[-1])
    tables: list[str] = []
    for side, span, length in zip(banks.sides, spans, lengths, strict=True):
        taps = document.arrays[f"{side}_taps"].astype(complex if is_complex else float)
        padded = np.pad(taps, [(0, 0)] * (taps.ndim - 1) + [(0, span - length)])
        for part_name, part in document.parts(f"{side}_taps", padded).items():
            tables += float_table(f"ALIGNED static const float {part_name}", part)
        document = document.stating(**{f"{side}_length": length})
    tables += (line for item in kind.tables.items() for line in complex_table(*item))
    document = document.stating(
        "The library takes each frame at the last sample of its block: N - 1 samples later than "
        "these equations.",
        "So its output follows its input by engine_delay samples.",
        engine_delay=_delay(banks),
    )
    values = {
        "header": comment(document),
        "header_name": name,
        "channels": banks.channels,
        "decimation": banks.decimation,
        "delay": _delay(banks) if _delay(banks) >= 0 else f"({_delay(banks)})",
        "sizes": ",\n".join(f"    {key} = {value}" for key, value in sizes.items()),
        "tables": tables,
        "complex_taps": is_complex,
        "real_path": kind.real_channels > 0,
        "real_subbands": kind.has_real_subbands,
        "real_channels": kind.real_channels,
        "real_floats": kind.real_channels * (1 if kind.has_real_subbands else 2),
    }
    values |= memories | kind.values | kind_of(document) | names_from(document.file_identifier)
    return fill("library.c.in", values), fill("library.h.in", values)


def review(document: Content) -> Remarks:
    banks = document.banks
    note = (
        f"Compile it with your program, best with -O3, and see its header for the calls. Its delay "
        f"is {_delay(banks)} samples; waiting for each block adds {banks.decimation - 1}."
    )
    return Remarks((note,))


def _delay(banks: Banks) -> int:
    return banks.delay - banks.decimation + 1


def _rounded_up(count: int, multiple: int) -> int:
    return count + -count % multiple


def _free(banks: Banks, is_complex: bool) -> _Kind:
    run, span = (_rounded_up(bank.length, _LANES) for bank in banks.sides.values())
    return _Kind(run, _LANES, banks.channels, not is_complex, sizes={"LANES": _LANES, "SPAN": span})


def _modulated(banks: Banks) -> _Kind:
    carriers = Carriers(banks)
    period, tables = carriers.period, carriers.tables()
    transforms = Transforms(carriers.fft_sizes, carriers.bank.sign)
    work = _rounded_up(max(transforms.largest, period), _CACHE_LINE_FLOATS)
    sizes = {
        "PERIOD": period,
        **{f"{side.upper()}_BLOCKS": -(-b.length // period) for side, b in banks.sides.items()},
        "SIGN": carriers.bank.sign,
        "FLIP": carriers.flip,
        "WORK": work,
    }
    if carriers.has_real_path:
        sizes["KEPT"] = carriers.kept
    if carriers.is_halved:
        sizes |= {"HALF": period // 2, "MIRROR": carriers.mirror}
    values = transforms.template_values() | {
        "period": period,
        "half": period // 2,
        "halved": carriers.is_halved,
        "complex_path": not carriers.is_cosine,
        "has_wave": carriers.bank.offset != 0,
        "has_analysis_phases": "analysis_phases" in tables,
    }
    real_channels = carriers.kept if carriers.has_real_path else 0
    return _Kind(period, period, real_channels, carriers.is_cosine, work, sizes, tables, values)


def _layout(
    banks: Banks, kind: _Kind, analysis_span: int, synthesis_span: int
) -> tuple[dict[str, int], dict[str, object]]:
    """The constants of the source, and the floats in each kind of state."""
    hop = banks.decimation
    ring = _rounded_up(analysis_span, hop)
    line = _rounded_up(ring + _rounded_up(kind.run, hop), _CACHE_LINE_FLOATS)
    pending = _rounded_up(synthesis_span + hop, _CACHE_LINE_FLOATS)
    sizes = {"BANDS": banks.channels, "HOP": hop, "RUN": kind.run}
    sizes |= {"RING": ring, "LINE": line} | ({"PENDING": pending} if len(banks.sides) > 1 else {})
    spare = 4 * kind.work + _CACHE_LINE_FLOATS - 1
    memories: dict[str, object] = {
        f"{prefix}{state}_floats": parts * floats + spare
        for prefix, parts in (("", 2), ("real_", 1))
        for state, floats in (("analyser", line), ("synthesizer", pending))
    }
    return sizes | kind.sizes, memories

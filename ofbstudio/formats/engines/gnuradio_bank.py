"""GNU Radio's channelizer and synthesizer, as Python blocks or as a flowgraph for the Companion."""

import numpy as np

from ofbstudio.formats.content.content import Content, Remarks
from ofbstudio.formats.engines.channelizer import Channelizer
from ofbstudio.formats.engines.outline import Outline, refusal
from ofbstudio.formats.engines.program import python_list
from ofbstudio.formats.engines.template import fill, indented

ENGINE = Channelizer("GNU Radio", aligned_blocks=1)
_TAPS_REMARK = (
    "These are the plain taps, with which GNU Radio's channelizer and synthesizer do not "
    "reconstruct. For blocks that do, use --format gnuradio-bank or --format grc."
)
# Each channel has two buffers, and Linux allows 4096 of the segments that they are made of.
_MOST_CHANNELS_BY_DEFAULT = 512
_BUFFER_REMARK = (
    "With this many channels, GNU Radio may fail in shmget. If it does, put "
    "gr::vmcircbuf_mmap_shm_open_factory in ~/.gnuradio/prefs/vmcircbuf_default_factory."
)


def check_taps(outline: Outline) -> None:
    if outline.modulation is None and outline.channels > 1:
        raise refusal(
            "A GNU Radio taps file holds one filter, and this design has no prototype.",
            outline.changes_for("dft", "odd-dft", "mclt"),
        )


def check(outline: Outline) -> None:
    ENGINE.check(outline)
    channels, decimation = outline.channels, outline.decimation
    if not _is_taken(channels, decimation):
        near = sorted(range(1, channels + 1), key=lambda other: abs(other - decimation + 0.1))
        raise refusal(
            "GNU Radio holds M/N in single precision, from which it cannot recover "
            f"N = {decimation} at M = {channels}.",
            {"decimation": next(other for other in near if _is_taken(channels, other))},
        )


def _is_taken(channels: int, decimation: int) -> bool:
    """The block divides M by M/N in single precision, and wants a whole number to 1e-5."""
    return abs(float(np.float32(channels) / np.float32(channels / decimation)) - decimation) <= 1e-5


def write_blocks(document: Content) -> bytes:
    sides = ENGINE.prototypes(document).items()
    taps = [line for side, values in sides for line in python_list(f"{side}_taps", values)]
    return fill("gnuradio_bank.py.in", _values(document) | {"taps": taps})


def write_flowgraph(document: Content) -> bytes:
    taps: list[str] = []
    for side, values in ENGINE.prototypes(document).items():
        *lines, closing = python_list(f"{side}_taps", values)
        taps += [*lines, f"{closing},"]
    ports, sink = range(document.banks.channels), "synthesizer" if document.pair else "subbands"
    more = {
        "identifier": _flowgraph_name(document),
        "sample_rate": float(document.facts.get("sample_rate", 1)),
        "taps": indented(taps, 6),
        "wires": [f"- [channelizer, '{port}', {sink}, '{port}']" for port in ports],
    }
    return fill("flowgraph.grc.in", _values(document.in_ascii()) | more)


def review_blocks(document: Content) -> Remarks:
    blocks = "blocks Channelizer and Synthesizer" if document.pair else "block Channelizer"
    return _remarks(document, f"Import the {blocks} from the file.")


def review_taps(document: Content) -> Remarks:
    return Remarks((_TAPS_REMARK,) * ("error_db" in document.facts))


def review_flowgraph(document: Content) -> Remarks:
    usage = f"Open it in GNU Radio Companion, or have grcc make {_flowgraph_name(document)}.py."
    return _remarks(document, usage)


def _remarks(document: Content, usage: str) -> Remarks:
    is_wide = document.banks.channels > _MOST_CHANNELS_BY_DEFAULT
    return ENGINE.remarks(document, usage) + Remarks((_BUFFER_REMARK,) * is_wide)


def _flowgraph_name(document: Content) -> str:
    """grcc names its output so. The bare stem could replace an export of the blocks."""
    return f"{document.file_identifier}_flowgraph"


def _values(document: Content) -> dict[str, object]:
    banks = document.banks
    return ENGINE.values(document) | {
        "header": ENGINE.described(document).header("#"),
        "ratio": banks.channels / banks.decimation,
        # The blocks hold back about M frames at the end of a run.
        "samples": max(2**16, 16 * banks.delay, 4 * banks.channels * banks.decimation),
    }

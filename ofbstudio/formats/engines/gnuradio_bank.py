"""GNU Radio's channelizer and synthesizer, as Python blocks or as a flowgraph for the Companion."""

from ofbstudio.formats.content.content import Content, Remarks
from ofbstudio.formats.engines.channelizer import Channelizer
from ofbstudio.formats.engines.outline import Outline, refusal
from ofbstudio.formats.engines.program import python_list
from ofbstudio.formats.engines.template import fill, indented

ENGINE = Channelizer("GNU Radio", aligned_blocks=1)
TAPS_REMARK = (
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


def write_blocks(document: Content) -> bytes:
    analysis, synthesis = ENGINE.prototypes(document)
    taps = [*python_list("analysis_taps", analysis), *python_list("synthesis_taps", synthesis)]
    return fill("gnuradio_bank.py.in", _values(document) | {"taps": taps})


def write_flowgraph(document: Content) -> bytes:
    analysis, synthesis = ENGINE.prototypes(document)
    *taps, closing = python_list("analysis_taps", analysis)
    taps += [f"{closing},", *python_list("synthesis_taps", synthesis)]
    ports = range(document.both_sides.channels)
    values = {
        "identifier": _flowgraph_name(document),
        "sample_rate": float(document.facts.get("sample_rate", 1)),
        "taps": indented(taps, 6),
        "wires": [f"- [channelizer, '{port}', synthesizer, '{port}']" for port in ports],
    }
    return fill("flowgraph.grc.in", _values(document.in_ascii()) | values)


def review_blocks(document: Content) -> Remarks:
    return _remarks(document, "Import the blocks Channelizer and Synthesizer from the file.")


def review_flowgraph(document: Content) -> Remarks:
    usage = f"Open it in GNU Radio Companion, or have grcc make {_flowgraph_name(document)}.py."
    return _remarks(document, usage)


def _remarks(document: Content, usage: str) -> Remarks:
    is_wide = document.both_sides.channels > _MOST_CHANNELS_BY_DEFAULT
    return ENGINE.remarks(document, usage) + Remarks((_BUFFER_REMARK,) * is_wide)


def _flowgraph_name(document: Content) -> str:
    """grcc names its output so. The bare stem could replace an export of the blocks."""
    return f"{document.file_identifier}_flowgraph"


def _values(document: Content) -> dict[str, object]:
    pair = document.both_sides
    return {
        "header": ENGINE.described(document).header("#"),
        "channels": pair.channels,
        "decimation": pair.decimation,
        "delay": ENGINE.delay(pair),
        "padding": ENGINE.padding(pair),
        # The blocks hold back about M frames at the end of a run.
        "samples": max(2**16, 16 * pair.delay, 2 * pair.channels**2),
    }

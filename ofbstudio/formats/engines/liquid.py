"""A C header for liquid-dsp's channelizers: firpfbch, firpfbch2 or firpfbchr, by the ratio."""

import numpy as np

from ofbstudio.core.banks.pair import Banks
from ofbstudio.core.base.arrays import blocks_of
from ofbstudio.formats.codecs.c_header import comment
from ofbstudio.formats.content.content import Content, Remarks
from ofbstudio.formats.engines.channelizer import Channelizer
from ofbstudio.formats.engines.program import float_table
from ofbstudio.formats.engines.template import fill, names_from

ENGINE = Channelizer("liquid-dsp", aligned_blocks=0)


def write(document: Content) -> bytes:
    banks, prefix = document.banks, document.file_identifier
    sides, values = ENGINE.prototypes(document), ENGINE.values(document)
    kind, padding = _kind(banks), ENGINE.padding(banks)
    document = ENGINE.described(document)
    if "synthesis" in sides:
        sides["synthesis"] = np.pad(sides["synthesis"] * 2 * banks.channels, (padding, 0))
        document = document.stating(
            "The analyzer divides by M and the synthesizer by 2.",
            "So the synthesis array is 2 M times the prototype after synthesis_padding zeros.",
            synthesis_padding=padding,
        )
    elif kind != "firpfbch":
        document = document.stating("The analyzer divides by M.")
    for side, taps in sides.items():
        blocks, name = blocks_of(taps, 2 * banks.channels), f"{prefix}_{side}"
        declaration = f"{prefix.upper()}_MAY_BE_UNUSED static float {name}"
        values |= {side: list(float_table(declaration, blocks.ravel())), f"{side}_m": len(blocks)}
        stated: dict[str, str | int] = {f"{side}_array": name, f"{side}_length": len(taps)}
        document = document.stating(**stated)
    values |= {
        "header": comment(document),
        "branch_taps": -(-banks.analysis.length // banks.channels),
        **{name: name == kind for name in ("firpfbch", "firpfbch2", "firpfbchr")},
    }
    return fill("liquid.h.in", values | names_from(prefix))


def review(document: Content) -> Remarks:
    arrays = "the two arrays" if document.pair else "the array"
    usage = f"Pass {arrays} to {_kind(document.banks)}_crcf_create, as the header shows."
    return ENGINE.remarks(document, usage)


def _kind(banks: Banks) -> str:
    by_channels = {banks.decimation: "firpfbch", 2 * banks.decimation: "firpfbch2"}
    return by_channels.get(banks.channels, "firpfbchr")

"""A C header for liquid-dsp's twice-oversampled channelizer, firpfbch2_crcf."""

import numpy as np

from ofbstudio.core.base.arrays import blocks_of
from ofbstudio.formats.codecs.c_header import comment
from ofbstudio.formats.content.content import Content, Remarks
from ofbstudio.formats.engines.channelizer import Channelizer
from ofbstudio.formats.engines.program import float_table
from ofbstudio.formats.engines.template import fill, names_from

ENGINE = Channelizer("liquid-dsp", aligned_blocks=0)


def write(document: Content) -> bytes:
    pair, prefix = document.both_sides, document.file_identifier
    analysis, synthesis = ENGINE.prototypes(document)
    padding, gain = ENGINE.padding(pair), 2 * pair.channels
    document = ENGINE.described(document).stating(
        "The analyzer divides by M and the synthesizer by 2.",
        "So the synthesis array is 2 M times the prototype after synthesis_padding zeros.",
        synthesis_padding=padding,
    )
    values: dict[str, object] = {
        "channels": pair.channels,
        "decimation": pair.decimation,
        "delay": ENGINE.delay(pair),
    }
    sides = {"analysis": analysis, "synthesis": np.pad(synthesis * gain, (padding, 0))}
    for side, taps in sides.items():
        blocks, name = blocks_of(taps, 2 * pair.channels), f"{prefix}_{side}"
        declaration = f"{prefix.upper()}_MAY_BE_UNUSED static float {name}"
        values |= {side: list(float_table(declaration, blocks.ravel())), f"{side}_m": len(blocks)}
        document = document.stating(**{f"{side}_array": name}).stating(
            **{f"{side}_length": len(taps)}
        )
    return fill("liquid.h.in", values | names_from(prefix) | {"header": comment(document)})


def review(document: Content) -> Remarks:
    return ENGINE.remarks(document, "Pass the two arrays to firpfbch2_crcf_create as they are.")

"""Where FPGA cores keep a prototype: one rearrangement, and a line of settings for each core.

With M channels, T taps a channel and P lanes (samples a clock), the prototype is the array

    h[tap, address, lane] = prototype[tap M + address P + lane]

A core runs through those axes in an order of its own, some of them backwards, and cuts that
sequence into files of equal length.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np

from ofbstudio.core.base.arrays import Array, blocks_of
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.limits import MAX_CHANNELS, require_at_most
from ofbstudio.core.base.options import option

CoreName: TypeAlias = Literal[
    "polyphase", "pieces", "casper", "astron", "ska", "rfsoc-opfb", "qick-analysis",
    "qick-synthesis",
]  # fmt: skip

_AXES = ("tap", "address", "lane")
_MOST_FILES = 4096


@dataclass(frozen=True)
class Core:
    label: str
    order: str  # the axes, slowest first; one with a minus sign runs backwards
    files: Literal["T", "P", "2P", "PT"]
    name: str  # of a file, without its suffix
    suffix: str
    lanes: int = 1
    side: Literal["analysis", "synthesis"] | None = "analysis"  # None for a mere order
    first: int = 0  # the number of the first file
    bits: int | None = None
    is_sign_extended: bool = False  # to a whole hex digit, in capitals
    takes_fractions: bool = False

    @property
    def has_lanes(self) -> bool:
        return "P" in self.files

    @property
    def is_memory(self) -> bool:
        """Whether each file fills a ROM, and is not a FIR Compiler's list of coefficient sets."""
        return "T" in self.files

    def file_count(self, lanes: int, taps: int) -> int:
        return {"T": taps, "P": lanes, "2P": 2 * lanes, "PT": lanes * taps}[self.files]

    def places(self, channels: int, lanes: int, taps: int) -> Array:
        """The prototype's index for each word, with one file a row."""
        index = np.arange(channels * taps).reshape(taps, -1, lanes)
        axes = self.order.split()
        index = index.transpose([_AXES.index(axis.lstrip("-")) for axis in axes])
        index = np.flip(index, tuple(n for n, axis in enumerate(axes) if axis[0] == "-"))
        return index.reshape(self.file_count(lanes, taps), -1)

    def lanes_for(self, channels: int, lanes: int | None) -> int:
        """The lanes, once it is known that they can share the channels."""
        if not self.has_lanes and lanes not in (None, 1):
            raise InputError(f"{self.label} has one lane, not {lanes}.", option="lanes")
        lanes = lanes or self.lanes
        shares = lanes * (2 if self.files == "2P" else 1)
        if channels % shares:
            raise InputError(
                f"{self.label} with {lanes} lanes (--lanes) takes a multiple of {shares} "
                f"channels, not {channels}.",
                option="lanes",
            )
        return lanes

    def split(self, prototype: Array, channels: int, lanes: int) -> Array:
        """One file a row. Zeros after the last tap make the branches whole."""
        blocks = blocks_of(prototype, channels)
        count = self.file_count(lanes, len(blocks))
        require_at_most(count, _MOST_FILES, "The number of files", "Check -M and --lanes.")
        return np.asarray(blocks.ravel()[self.places(channels, lanes, len(blocks))])

    def joined(self, rows: Array, channels: int, lanes: int) -> Array:
        prototype = np.empty(rows.size, rows.dtype)
        prototype[self.places(channels, lanes, rows.size // channels)] = rows
        return prototype

    def paths(self, path: Path, lanes: int, count: int) -> list[Path]:
        # A digit at the end of the stem would run into the file's number.
        stem = path.stem + "_" * (path.stem[-1:].isdigit() and "{stem}{" in self.name)
        names = (self.name.format(stem=stem, P=lanes, n=n + self.first) for n in range(count))
        return [path.with_name(name + path.suffix) for name in names]


CORES = {
    "polyphase": Core("Polyphase order", "lane address tap", "P", "{stem}_{n}", ".csv", side=None),
    "pieces": Core("Consecutive pieces", "tap address lane", "P", "{stem}_{n}", ".csv", side=None),
    "casper": Core("CASPER pfb_fir", "lane tap address", "PT", "{stem}_{n}", ".mem"),
    "astron": Core("ASTRON filter", "-lane tap -address", "PT", "{stem}_{P}wb_{n}", ".mem"),
    "ska": Core("SKA-Low correlator", "tap address lane", "T", "{stem}{n}", ".mem",
                first=1, bits=18, is_sign_extended=True),
    "rfsoc-opfb": Core("RFSoC OPFB", "lane address -tap", "P", "lane{n}", ".coe", 16,
                       takes_fractions=True),
    "qick-analysis": Core("QICK analysis", "-lane -address tap", "2P", "fir_{n}", ".coe", 4),
    "qick-synthesis": Core("QICK synthesis", "lane address tap", "2P", "fir_{n}", ".coe", 4,
                           side="synthesis"),
}  # fmt: skip


def core_option() -> Any:
    return option(
        None, str, "Core", "the order and the files in which an FPGA core keeps a prototype",
        choices={name: core.label for name, core in CORES.items()},
    )  # fmt: skip


def lanes_option() -> Any:
    return option(
        None, int, "Lanes", "the samples that the core takes in each clock, or the pieces",
        auto="the core's usual number", low=1, high=MAX_CHANNELS,
    )  # fmt: skip

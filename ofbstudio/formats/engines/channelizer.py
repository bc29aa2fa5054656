"""What the twice-oversampled channelizers of GNU Radio and liquid-dsp have in common.

Both take each frame at the last sample of a block of N, which saves N - 1 samples of delay. Their
synthesizers have carriers of a fixed phase, so zeros before the taps must bring the delay to a
value that suits them, modulo M.
"""

from dataclasses import dataclass

from ofbstudio.core.banks.pair import BankPair
from ofbstudio.core.base.arrays import Array
from ofbstudio.formats.content.content import Content, Remarks
from ofbstudio.formats.engines.outline import Outline, refusal
from ofbstudio.formats.engines.program import require_single_precision


@dataclass(frozen=True)
class Channelizer:
    name: str
    aligned_blocks: int  # the delay that needs no padding is this many times N, modulo M

    def check(self, outline: Outline) -> None:
        channels, decimation = outline.channels, outline.decimation
        needs = f"{self.name} runs a real prototype under DFT modulation at N = M/2"
        changes = outline.changes_for("dft")
        if outline.has_complex_taps and outline.modulation:
            raise refusal(f"{needs}, and this prototype is complex.", None)
        if changes is None:
            raise refusal(f"{needs}, and this bank is not of that kind.", None)
        wanted = int(str(changes.get("channels", channels)))
        if wanted != 2 * decimation:
            # A hop longer than the window would lose samples.
            if wanted // 2 >= (outline.analysis_length or wanted):
                changes["channels"] = 2 * decimation
            else:
                changes |= {"channels": wanted + 1} if wanted % 2 else {}
                changes |= {"decimation": -(-wanted // 2)} if wanted + 1 != 2 * decimation else {}
        if changes:
            kind = f"{outline.modulation} modulation" if outline.modulation else "free filters"
            has = f"{kind} with M = {channels} and N = {decimation}"
            raise refusal(f"{needs}, and this design has {has}.", changes)

    def padding(self, pair: BankPair) -> int:
        return (self.aligned_blocks * pair.decimation - pair.delay) % pair.channels

    def delay(self, pair: BankPair) -> int:
        return pair.delay + self.padding(pair) - pair.decimation + 1

    def prototypes(self, document: Content) -> tuple[Array, Array]:
        pair = document.both_sides
        require_single_precision(pair.analysis.taps, pair.synthesis.taps)
        return pair.analysis.taps, pair.synthesis.taps

    def described(self, document: Content) -> Content:
        return document.stating(
            f"{self.name} takes each frame N - 1 samples later than these equations do and moves "
            "each channel down to 0 Hz.",
            "Its output follows its input by engine_delay samples.",
            engine_delay=self.delay(document.both_sides),
        )

    def remarks(self, document: Content, usage: str) -> Remarks:
        pair = document.both_sides
        note = f"{usage} The delay through {self.name} is {self.delay(pair)} samples."
        if (padding := self.padding(pair)) > 1:
            above = pair.delay + padding
            below = f"{above - pair.channels} or " * (above - pair.channels >= pair.decimation)
            note += (
                f" {padding} of them are padding; a design with delay {below}{above} needs none."
            )
        return Remarks((note,))

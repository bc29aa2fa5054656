"""What the channelizers of GNU Radio and liquid-dsp have in common.

Both take each frame at the last sample of a block of N, which saves N - 1 samples of delay. Their
analysers take any N, and their synthesizers only M/2. Those have carriers of a fixed phase, so
zeros before the taps must bring the delay to a value that suits them, modulo M.
"""

from dataclasses import dataclass

from ofbstudio.core.banks.pair import BankPair, Banks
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
        needs = f"{self.name} runs a real prototype under DFT modulation"
        needs += "" if outline.is_one_sided else " at N = M/2"
        changes = outline.changes_for("dft")
        if outline.has_complex_taps and outline.modulation:
            raise refusal(f"{needs}, and this prototype is complex.", None)
        if changes is None:
            raise refusal(f"{needs}, and this bank is not of that kind.", None)
        if outline.is_one_sided and channels < 2:
            raise refusal(f"{self.name} needs at least two channels.", None)
        wanted = int(str(changes.get("channels", channels)))
        if wanted != 2 * decimation and not outline.is_one_sided:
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

    def padding(self, banks: Banks) -> int:
        missing = (self.aligned_blocks * banks.decimation - banks.delay) % banks.channels
        return missing if isinstance(banks, BankPair) else 0

    def delay(self, banks: Banks) -> int:
        return banks.delay + self.padding(banks) - banks.decimation + 1

    def prototypes(self, document: Content) -> dict[str, Array]:
        require_single_precision(*document.arrays.values())
        return {side: bank.taps for side, bank in document.banks.sides.items()}

    def described(self, document: Content) -> Content:
        return document.stating(
            f"{self.name} takes each frame N - 1 samples later than these equations do and moves "
            "each channel down to 0 Hz.",
            "Its output follows its input by engine_delay samples.",
            engine_delay=self.delay(document.banks),
        )

    def values(self, document: Content) -> dict[str, object]:
        """For a template."""
        banks = document.banks
        return {
            "channels": banks.channels,
            "decimation": banks.decimation,
            "delay": self.delay(banks),
            "padding": self.padding(banks),
            "two_sided": isinstance(banks, BankPair),
        }

    def remarks(self, document: Content, usage: str) -> Remarks:
        banks = document.banks
        note = f"{usage} The delay through {self.name} is {self.delay(banks)} samples."
        if (padding := self.padding(banks)) > 1:
            above = banks.delay + padding
            below = f"{above - banks.channels} or " * (above - banks.channels >= banks.decimation)
            note += (
                f" {padding} of them are padding; a design with delay {below}{above} needs none."
            )
        return Remarks((note,))

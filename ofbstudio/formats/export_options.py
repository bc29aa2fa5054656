"""What to export, and what those choices mean for a given format."""

from dataclasses import dataclass
from typing import Literal

from ofbstudio.core.banks.banks import Bank
from ofbstudio.core.banks.pair import SIDES, Side
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.limits import MAX_BITS
from ofbstudio.core.base.options import accept_fields, option
from ofbstudio.core.designs.design import Context
from ofbstudio.core.measures.fixed_point import Quantization, Words
from ofbstudio.core.requests.request import OPTIONS
from ofbstudio.formats.catalogue import Format
from ofbstudio.formats.content.cores import CORES, Core, core_option, lanes_option
from ofbstudio.formats.storing import bits_needed, is_whole

DEFAULT_BITS = 16


@dataclass(frozen=True)
class ExportOptions:
    """What to export."""

    side: Literal["auto", "analysis", "synthesis", "both"] = option(
        "auto", str, "Side",
        "the bank to write, where a format holds one; both writes NAME_analysis and NAME_synthesis",
        auto="synthesis; analysis for one side, or for a channelizer's core",
        choices={
            "auto": "Automatic", "synthesis": "Synthesis", "analysis": "Analysis", "both": "Both",
        },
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
    core: str | None = core_option()
    lanes: int | None = lanes_option()
    gain: float | str | None = option(
        None, float, "Gain",
        "scale a floating-point prototype to this sum, its gain at a channel's centre; peak makes "
        "its largest tap 1",
        auto="as designed", low=1e-30, high=1e30, words={"M": "M", "N": "N", "peak": "peak"},
    )  # fmt: skip
    name: str = ""
    quantization: Quantization | None = None
    sample_rate: float | None = None
    context: Context | None = None  # of the design: its meter and its specification
    words: Words | None = None  # of a design in integers
    is_read_reversed: bool = False  # the source's coefficients were turned round on reading

    def __post_init__(self) -> None:
        accept_fields(self)
        OPTIONS["sample_rate"].validate(self.sample_rate)

    @property
    def preset(self) -> Core | None:
        return CORES[self.core] if self.core else None

    def sides_for(self, target: Format, existing: tuple[Side, ...]) -> tuple[Side, ...]:
        """The sides that are written, of those that the design has."""
        usual = (self.preset and self.preset.side) or target.usual_side
        side = usual if self.side == "auto" and usual else self.side
        if side in ("synthesis", "both") and "synthesis" not in existing:
            raise InputError(
                "This design has one side, so it has no synthesis taps to write. Design its "
                "inverse with --optimize synthesis.",
                option="side",
                suggestion={"optimize": "synthesis"},
            )
        if target.holds_both_sides or side == "both":
            return existing
        return tuple(each for each in SIDES if each == side) or existing[-1:]

    def require_fit(self, target: Format, channels: int | None) -> None:
        """Refuse choices that contradict one another or the format."""
        if self.gain is not None and (self.quantization or self.needs_integers(target)):
            raise InputError(
                "--gain is for floating point. The gain of integers is their scale (--scale).",
                option="gain",
            )
        if self.preset is None:
            return
        if not target.takes_core:
            raise InputError(
                f"A core's files are plain tables, and the {target.name} format is not one. "
                f"Write {self.preset.suffix} files.",
                option="core",
            )
        if self.form not in ("auto", "prototype"):
            raise InputError(
                "--core rearranges the prototype itself. Use --form prototype.",
                option="form",
                suggestion={"form": "prototype"},
            )
        if self.side == "both" and "{stem}" not in self.preset.name:
            raise InputError(
                f"{self.preset.label} has fixed names for its files, so write one side at a time.",
                option="side",
            )
        if channels:
            self.preset.lanes_for(channels, self.lanes)

    def rounding_for(self, target: Format) -> Quantization | None:
        """For a side that is not in integers already."""
        if self.quantization or not self.needs_integers(target):
            return self.quantization
        return Quantization(self._usual_bits or (self.words.bits if self.words else DEFAULT_BITS))

    def own_words(self, side: Side, bank: Bank, target: Format) -> Quantization | None:
        """What gives the design's own integers, unless a shorter word or a scale is asked for."""
        if self.words is None:
            return None
        asked, least, scale = self.quantization, self.words.bits, self.words.scales.get(side)
        if scale is None and self.needs_integers(target) and is_whole(bank.taps):
            least, scale = max(least, bits_needed(bank.taps)), 1.0  # they were given so
        bits = asked.bits if asked else max(least, self._usual_bits or 0)
        is_kept = scale and least <= bits <= MAX_BITS and not (asked and asked.scale)
        return Quantization(bits, scale) if is_kept else None

    @property
    def _usual_bits(self) -> int | None:
        return self.preset.bits if self.preset else None

    def needs_integers(self, target: Format) -> bool:
        # The FIR Compiler can round real numbers itself.
        takes_fractions = self.preset and self.preset.takes_fractions and target.name == "coe"
        return target.integer_only and not takes_fractions

    def idle(self, target: Format, is_complex: bool) -> tuple[str, ...]:
        """A caution for each choice that has no effect."""
        reasons = {
            f"--side has no effect: the {target.name} format holds the whole design.": (
                self.side == "analysis" and target.holds_both_sides
            ),
            "--parts has no effect: the taps are real.": self.parts == "separate"
            and not is_complex,
            "--lanes has no effect without --core.": self.lanes and not self.core,
            f"--gain has no effect: the {target.name} format sets its own.": (
                self.gain is not None and target.needs_pair
            ),
        }
        return tuple(text for text, applies in reasons.items() if applies)

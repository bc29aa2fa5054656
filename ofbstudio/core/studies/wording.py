"""How figures and channels are named and written, in the window and on the command line alike."""

import re
from dataclasses import dataclass

from ofbstudio.core.banks.pair import EXACT_DB
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.designs.design import Design
from ofbstudio.core.measures.figures import Figures


@dataclass(frozen=True)
class FigureName:
    label: str
    unit: str
    meaning: str
    digits: str = ".1f"

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})"

    def spell(self, value: float) -> str:
        return format(value, ".0f" if 1e4 <= value < 1e10 else "z" + self.digits)


FIGURES = {
    "error_db": FigureName(
        "Error",
        "dB",
        "The power of the reconstruction error for white input; exact is -200 dB or less.",
    ),
    "noise_gain_db": FigureName(
        "Noise gain", "dB", "How much subband noise is amplified; 0 dB for a tight frame.", ".2f"
    ),
    "stopband_db": FigureName(
        "Stopband energy", "dB", "The share of a filter's energy beyond the stopband edge."
    ),
    "peak_stopband_db": FigureName(
        "Peak stopband", "dB", "The highest level beyond the edge, relative to the filter's peak."
    ),
    "time_spread": FigureName(
        "Time spread", "samples²", "The second moment in time, summed over the filters.", ".5g"
    ),
    "frequency_spread": FigureName(
        "Frequency spread",
        "(cycles/sample)²",
        "The second moment in frequency, summed over the filters.",
        ".5g",
    ),
}


def headline(design: Design, figures: Figures, separator: str) -> str:
    parts = [
        "Exact reconstruction" if figures.error_db <= EXACT_DB else "Near-exact reconstruction",
        f"{design.length} taps",
        f"delay {design.delay}",
        f"error {figures.error_db:.1f} dB",
        f"noise gain {figures.noise_gain_db:z.1f} dB",
        f"iteration {design.iteration}",
    ]
    return separator.join(parts)


def parse_channels(text: str) -> tuple[int, ...]:
    """The channels in a list such as ``0, 4-7``, each once and in order."""
    channels: set[int] = set()
    for part in re.sub(r"\s*-\s*", "-", text).replace(",", " ").split():
        match = re.fullmatch(r"(\d{1,5})(?:-(\d{1,5}))?", part)
        if match is None or int(match[2] or match[1]) < int(match[1]):
            raise InputError(f"{part!r} is not a channel, nor a range such as 4-7.")
        channels.update(range(int(match[1]), int(match[2] or match[1]) + 1))
    return tuple(sorted(channels))

"""The lines of a specification, each with what was asked and what was reached."""

import math
from dataclasses import dataclass

from ofbstudio.core.measures.figures import Figures
from ofbstudio.core.requests.request import Request

# A noise limit of 0 dB has no inside to aim at, so it is read as this much.
LEAST_EXTRA_NOISE_DB = 0.004
# A crossover is a level to hit, not a limit. Within this, it reads as what was asked.
CROSSOVER_TOLERANCE_DB = 0.05
# These limits are ranges of a fraction of a dB, so a miss counts in proportion to them.
RANGES = ("ripple", "flatness")


@dataclass(frozen=True)
class Requirement:
    """One line of the specification, checked against a design's own taps.

    Attributes
    ----------
    name : str
        The attribute of `Figures` that it limits.
    label : str
        The same in words.
    option : str
        The option that sets the limit.
    asked, reached : float
        In dB. A rejection must be at least what was asked, a crossover within 0.05 dB of it, and
        every other line at most.
    met : bool
        Whether the line holds.

    Examples
    --------
    >>> import ofbstudio
    >>> line = ofbstudio.design("hann", channels=16, decimation=4, max_error=-60).requirements[0]
    >>> line.name, line.asked, line.met
    ('error_db', -60, True)
    """

    name: str
    label: str
    option: str
    asked: float
    reached: float
    met: bool

    def __str__(self) -> str:
        bound = {"rejection": "at least ", "crossover": ""}.get(self.option, "at most ")
        is_close = not self.met and abs(self.reached - self.asked) < 1e-3 * abs(self.asked)
        asked = f"{self.asked:.{8 if is_close else 4}g}"  # or rounding could hide the miss
        return f"{self.label} {self.reached_text} dB, asked {bound}{asked} dB"

    @property
    def reached_text(self) -> str:
        """With as many digits as it takes to tell a miss from the limit."""
        digits = {"ripple": 3, "flatness": 3, "extra_noise": 2, "crossover": 2}.get(self.option, 1)
        if 0 < self.asked < 0.01:
            digits = 1 - math.floor(math.log10(self.asked)) if digits == 3 else digits
        while not self.met and digits < 6 and round(self.reached - self.asked, digits) == 0:
            digits += 1
        return "none" if math.isnan(self.reached) else f"{self.reached:z.{digits}f}"


def requirements(
    request: Request, figures: Figures, least_noise_db: float
) -> tuple[Requirement, ...]:
    """The one judge of whether a design keeps to its limits."""
    lines = []

    def line(name: str, label: str, option: str, asked: float, met: bool | None = None) -> None:
        reached = getattr(figures, name)
        met = reached <= asked if met is None else met
        lines.append(Requirement(name, label, option, asked, reached, bool(met)))

    if not request.is_one_sided:
        line("error_db", "Error", "max_error", request.error_limit_db)
        if math.isfinite(extra := request.extra_noise):
            met = figures.noise_gain_db <= least_noise_db + max(extra, LEAST_EXTRA_NOISE_DB)
            line("noise_gain_db", "Noise gain", "extra_noise", least_noise_db + extra, met)
    if (rejection := request.rejection) is not None and request.has_stopband:
        for side in request.designed:
            name = "analysis_rejection_db" if side == "analysis" else "rejection_db"
            label = "Rejection" if request.is_one_sided else f"{side.capitalize()} rejection"
            # Where there is no stopband, nothing gets through it.
            line(name, label, "rejection", rejection, not getattr(figures, name) < rejection)
    if (ripple := request.resolved.ripple) is not None:
        line("ripple_db", "Ripple", "ripple", ripple)
    if request.is_one_sided and (crossover := request.crossover) is not None:
        met = abs(figures.crossover_db - crossover) <= CROSSOVER_TOLERANCE_DB
        line("crossover_db", "Crossover", "crossover", crossover, met)
    if request.is_one_sided and request.flatness is not None:
        line("flatness_db", "Flatness", "flatness", request.flatness)
    return tuple(lines)

"""The lines of a specification, each with what was asked and what was reached."""

import math
from dataclasses import dataclass

from ofbstudio.core.measures.figures import Figures
from ofbstudio.core.requests.request import Request

# Rounding the taps moves the error and the noise gain by a hair, which is no failure.
_SLACK_DB = 0.005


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
        In dB. A rejection must be at least what was asked, and every other line at most.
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
        bound = "at least" if self.option == "rejection" else "at most"
        return f"{self.label} {self.reached_text} dB, asked {bound} {self.asked:.4g} dB"

    @property
    def reached_text(self) -> str:
        """With as many digits as it takes to tell a miss from the limit."""
        digits = {"ripple": 3, "extra_noise": 2}.get(self.option, 1)
        while not self.met and digits < 6 and round(self.reached - self.asked, digits) == 0:
            digits += 1
        return "none" if math.isnan(self.reached) else f"{self.reached:z.{digits}f}"


def requirements(
    request: Request, figures: Figures, least_noise_db: float
) -> tuple[Requirement, ...]:
    def line(name: str, label: str, option: str, asked: float, slack: float = 0) -> Requirement:
        reached = getattr(figures, name)
        # Where there is no stopband, nothing gets through it.
        met = not reached < asked if option == "rejection" else reached <= asked + slack
        return Requirement(name, label, option, asked, reached, bool(met))

    lines = [line("error_db", "Error", "max_error", request.error_limit_db, _SLACK_DB)]
    if math.isfinite(request.extra_noise):
        most = least_noise_db + request.extra_noise
        lines.append(line("noise_gain_db", "Noise gain", "extra_noise", most, _SLACK_DB))
    if (rejection := request.rejection) is not None and request.has_stopband:
        if request.is_pair:
            lines.append(
                line("analysis_rejection_db", "Analysis rejection", "rejection", rejection)
            )
        lines.append(line("rejection_db", "Synthesis rejection", "rejection", rejection))
    if request.ripple is not None and request.is_pair:
        lines.append(line("ripple_db", "Ripple", "ripple", request.ripple))
    return tuple(lines)

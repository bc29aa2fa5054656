"""What the export dialog says about the design, and about the file that it is to write."""

import math
import re

from ofbstudio.core.banks.pair import Side
from ofbstudio.core.designs.design import Design
from ofbstudio.formats.catalogue import FORMATS
from ofbstudio.formats.exporting import Output
from ofbstudio.views.widgets.notice import without_flags

# In brackets, a flag only repeats what the sentence has said, and the notice drops it.
_FORMAT_FLAG = re.compile(r"(?<!\()--format ([\w-]*\w)")
_FLAG_BEFORE_ANOTHER = re.compile(r"(--[\w-]+ [\w-]+)(?= --)")


def in_window_terms(message: str) -> str:
    message = _FLAG_BEFORE_ANOTHER.sub(r"\1,", message)
    return without_flags(_FORMAT_FLAG.sub(lambda flag: f"“{FORMATS[flag[1]].label}”", message))


def standing(shown: Design, latest: Design, is_finished: bool) -> str:
    """How the iterate on show differs from the result; empty if it is the result."""
    if shown.iteration == latest.iteration and is_finished:
        return ""
    if shown.iteration == 0:
        has_no_cost = shown.request.cost == "none" and shown.within_limits
        return "" if has_no_cost else "This is the start, which has not been optimized."
    if shown.iteration < latest.iteration:
        return f"This is iteration {shown.iteration} of {latest.iteration}, not the latest."
    return f"This is iteration {shown.iteration} of a run that has not finished."


def summary(output: Output, side: Side) -> str:
    figures = output.figures
    stopband = figures.stopband_db if side == "synthesis" else figures.analysis_stopband_db
    text = f"The {'quantized ' * output.quantized}taps give an error of {figures.error_db:.1f} dB"
    text += "." if math.isnan(stopband) else f", and the {side} stopband is {stopband:.1f} dB."
    if len(output.files) > 1:
        text += f" It writes {' and '.join(path.name for path in output.files)}."
    return text


def remarks(output: Output) -> tuple[str, str]:
    """What is worth knowing, and what is alarming."""
    notes = [note for note in output.notes if note not in output.losses]
    alarms = output.losses + output.cautions
    return in_window_terms("\n".join(notes)), in_window_terms("\n".join(alarms))

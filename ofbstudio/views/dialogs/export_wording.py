"""What the export dialog says about the design, and about the file that it is to write."""

import math
import re
from collections.abc import Iterable
from pathlib import Path

from ofbstudio.core.banks.pair import EXACT_DB
from ofbstudio.core.designs.design import Design
from ofbstudio.formats.catalogue import FORMATS
from ofbstudio.formats.exporting import Output
from ofbstudio.formats.folders import spell_paths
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


def summary(output: Output, design: Design) -> str:
    figures, levels = output.figures, []
    if not math.isnan(figures.error_db):
        is_exact = figures.error_db <= EXACT_DB
        levels.append("no error" if is_exact else f"an error of {figures.error_db:.1f} dB")
    rejections = {"analysis": figures.analysis_rejection_db, "synthesis": figures.rejection_db}
    if not math.isnan(
        worst := min(rejections[side] for side in output.sides or design.banks.sides)
    ):
        levels.append(f"a rejection of {worst:.1f} dB")
    taps = "quantized taps" if output.quantized else "taps"
    taps = f"{design.word_length}-bit taps" if design.words and not output.quantized else taps
    text = f"The {taps} give {' and '.join(levels)}." if levels else ""
    return text + f" It writes {listed(output.files)}." * (len(output.files) > 1)


def listed(paths: Iterable[Path]) -> str:
    return spell_paths(path.name for path in paths)


def remarks(output: Output) -> tuple[str, str]:
    """What is worth knowing, and what is alarming."""
    notes = [note for note in output.notes if note not in output.losses]
    alarms = output.losses + output.cautions
    return in_window_terms("\n".join(notes)), in_window_terms("\n".join(alarms))

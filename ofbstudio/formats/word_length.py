"""What quantizing does to an export: the limits that it breaks, and the stopband that it loses."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable

from ofbstudio.core.banks.pair import EXACT_DB, Side
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.designs.design import Context
from ofbstudio.core.measures.figures import Figures
from ofbstudio.core.measures.fixed_point import SWEEP_BITS, Quantization
from ofbstudio.formats.content.content import Remarks

_STOPBANDS: dict[Side, str] = {"analysis": "analysis_stopband_db", "synthesis": "stopband_db"}
_RUINED_DB = 6.0
_KEPT_DB = 1.0


def broken_limits(
    context: Context | None, figures: Figures, rounding: Quantization | None, is_curable: bool
) -> tuple[Remarks, dict[str, object]]:
    """What rounding on export breaks, and the change to the design that would keep it."""
    if context is None or rounding is None:
        return Remarks(), {}
    notes: list[str] = []
    cautions: list[str] = []
    is_exact = False
    for line in context.requirements(figures):
        # Nobody expects an exact design to stay so in fixed point.
        if line.option == "max_error" and line.asked <= EXACT_DB and not line.met:
            is_exact = True
            notes.append(f"Quantized, it is no longer exact: the error is {line.reached_text} dB.")
        elif not line.met:
            cautions.append(f"Quantizing breaks a limit: {line}.")
    if not (cautions and is_curable):
        return Remarks(tuple(notes), tuple(cautions)), {}
    suggestion: dict[str, object] = {"word_length": rounding.bits}
    flags = f"--word-length {rounding.bits}"
    if is_exact:
        suggestion["max_error"] = error = math.ceil(figures.error_db) + 3
        flags += f" and --max-error {error}"
    cautions[-1] += f" Design with {flags} to have the integers meet the limits, if they can."
    return Remarks(tuple(notes), tuple(cautions)), suggestion


def lost_stopbands(
    before: Figures,
    after: Figures,
    sides: Iterable[Side],
    quantization: Quantization,
    at: Callable[[Quantization], Figures],
) -> tuple[str, ...]:
    """A sentence if a stopband is ruined. ``at`` gives the figures of another quantization."""

    def loss(figures: Figures, side: Side) -> float:
        return float(getattr(figures, _STOPBANDS[side]) - getattr(before, _STOPBANDS[side]))

    ruined = [side for side in sides if loss(after, side) > _RUINED_DB]
    if not ruined:
        return ()

    def keeps(word: int) -> bool:
        try:
            figures = at(Quantization(word, rounding=quantization.rounding))
        except InputError:
            return False
        return all(loss(figures, side) <= _KEPT_DB for side in ruined)

    longer = range(quantization.bits + 1, SWEEP_BITS.stop)
    enough = longer[bisect_left(longer, True, key=keeps) :]
    losses = " and ".join(
        f"the {side} stopband from {getattr(before, _STOPBANDS[side]):.1f} to "
        f"{getattr(after, _STOPBANDS[side]):.1f} dB"
        for side in ruined
    )
    remedy = f" With {enough[0]} bits it loses at most {_KEPT_DB:g} dB." if enough else ""
    return (f"Quantizing takes {losses}.{remedy}",)

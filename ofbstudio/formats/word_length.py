"""What quantizing does to an export: the limits that it breaks, and the stopband that it loses."""

from bisect import bisect_left
from collections.abc import Callable, Iterable

from ofbstudio.core.banks.pair import EXACT_DB
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.designs.design import Context
from ofbstudio.core.measures.figures import Figures
from ofbstudio.core.measures.fixed_point import SWEEP_BITS, Quantization, Side
from ofbstudio.formats.content.content import Remarks

_STOPBANDS: dict[Side, str] = {"analysis": "analysis_stopband_db", "synthesis": "stopband_db"}
_RUINED_DB = 6.0
_KEPT_DB = 1.0


def broken_limits(context: Context | None, figures: Figures) -> Remarks:
    notes: list[str] = []
    cautions: list[str] = []
    for line in context.requirements(figures) if context else ():
        if line.met:
            continue
        if line.option == "max_error" and line.asked <= EXACT_DB:
            # Nobody expects an exact design to stay so in fixed point.
            notes.append(f"Quantized, it is no longer exact: the error is {line.reached_text} dB.")
        else:
            cautions.append(f"Quantizing breaks a limit: {line}.")
    return Remarks(tuple(notes), tuple(cautions))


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

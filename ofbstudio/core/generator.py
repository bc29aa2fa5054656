"""From a request to a design: the one generator behind the window, the command line and Python."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ofbstudio.core.banks.banks import FreeBank
from ofbstudio.core.base.errors import OfbError
from ofbstudio.core.base.progress import OutOfTime, Progress, silent, within
from ofbstudio.core.base.threads import one_blas_thread
from ofbstudio.core.designs.design import Design, verified
from ofbstudio.core.invertibility.verdict import Verdict, check_bank
from ofbstudio.core.requests.families import analysis_bank
from ofbstudio.core.requests.request import Request
from ofbstudio.core.specification.meeting import meet
from ofbstudio.core.synthesis.inversion import SynthesisDesigner

_SUGGESTING_SECONDS, _SUGGESTING_EFFORT = 3.0, 0.25
_OTHERWISE = "Try a smaller decimation or another bank, or allow an error (--max-error)."


def check(request: Request, progress: Progress = silent, result: Design | None = None) -> Verdict:
    """The analysis bank of a pair is its result's, which is designed unless it is given."""
    if request.is_pair:
        bank = (result or solve(request, progress)).pair.analysis
        bank = FreeBank(bank.matrix()) if bank.is_real else bank
    else:
        with _suggesting_a_decimation(request, progress):
            bank = analysis_bank(request)
    with one_blas_thread():
        return check_bank(bank, request.decimation or 1, progress)


def iterate(
    request: Request, progress: Progress = silent, hint: Design | None = None
) -> Iterator[Design]:
    """Yield the start, then each step. The last is the result.

    Each that is within its limits is better than those before it. With a ``hint``, an earlier
    result, a pair is refined from there: no other start is tried, and no step is shown.
    Whoever shows or writes a design passes it through ``verified`` first.
    """
    steps = _designs(request, progress, hint)
    while True:
        # Not across the yield: the caller's own work keeps all its threads.
        with one_blas_thread():
            design = next(steps, None)
        if design is None:
            return
        yield design


def solve(request: Request, progress: Progress = silent) -> Design:
    with one_blas_thread():
        for design in _designs(request, progress, None):  # noqa: B007
            pass
        return verified(design.marked(is_final=True))


def _designs(request: Request, progress: Progress, hint: Design | None) -> Iterator[Design]:
    if request.rejection is not None and not request.has_stopband:
        plain = _designs(request.changed(rejection=None), progress, hint)
        yield from (design.relabelled(request) for design in plain)
        return
    with _suggesting_a_decimation(request, progress):
        if request.is_pair or request.rejection is not None or request.cost_name == "peak":
            yield from meet(request, progress, hint)
        else:
            designer = SynthesisDesigner(request, progress)
            yield designer.start()
            yield from designer.steps()


@contextmanager
def _suggesting_a_decimation(request: Request, progress: Progress) -> Iterator[None]:
    """A refusal that blames the decimation is given a smaller one that has been tried."""
    try:
        yield
    except OfbError as error:
        if error.option == "decimation" and request.decimation and not error.suggestion:
            step = None
            with suppress(OutOfTime):
                step = _working_decimation(request, within(_SUGGESTING_SECONDS, progress))
            remedy = f"A decimation of {step} would do." if step else _OTHERWISE
            error.args = (f"{error} {remedy}",)
            error.suggestion = {"decimation": step} if step else {}
        raise


def _working_decimation(request: Request, progress: Progress) -> int | None:
    given = request.coefficients
    channels = request.channels or (1 if given is None else len(given))
    most = min((request.decimation or 1) - 1, channels)
    steps = {*(channels * eighths // 8 for eighths in (4, 2, 1)), 1}
    # With next to no oversampling, a rejection takes very many taps.
    steps |= set() if request.rejection else {most, most - 1, channels * 3 // 4}
    for step in sorted((step for step in steps if 1 <= step <= most), reverse=True):
        progress(f"Trying a decimation of {step}")
        with suppress(OfbError):
            nearby = request.changed(decimation=step)
            if nearby.is_pair or nearby.rejection is not None:
                quick = nearby.changed(effort=_SUGGESTING_EFFORT)
                any(design.within_limits for design in meet(quick, progress, None))
            else:
                SynthesisDesigner(nearby, progress).start()
            return step
    return None

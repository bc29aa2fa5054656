"""From a request to a design: the one generator behind the window, the command line and Python."""

from collections.abc import Iterator
from contextlib import contextmanager

from ofbstudio.core.banks.banks import FreeBank
from ofbstudio.core.base.errors import OfbError
from ofbstudio.core.base.progress import Progress, silent
from ofbstudio.core.base.threads import one_blas_thread
from ofbstudio.core.designs.design import Design, verified
from ofbstudio.core.integers.word_length import in_integers
from ofbstudio.core.invertibility.verdict import Verdict, check_bank
from ofbstudio.core.requests.families import analysis_bank
from ofbstudio.core.requests.request import Request
from ofbstudio.core.specification.meeting import meet
from ofbstudio.core.specification.remedies import remedied


def check(request: Request, progress: Progress = silent, result: Design | None = None) -> Verdict:
    """The verdict on a result's own analysis taps, or else on those that the request leads to."""
    if result is not None or "analysis" in request.designed:
        bank = (result or solve(request, progress)).banks.analysis
        bank = FreeBank(bank.matrix()) if bank.is_real else bank
    else:
        with _with_a_remedy(request, progress):
            bank = analysis_bank(request)
    with one_blas_thread():
        return check_bank(bank, request.resolved.decimation, progress)


def iterate(
    request: Request,
    progress: Progress = silent,
    hint: Design | None = None,
    *,
    is_trial: bool = False,
) -> Iterator[Design]:
    """Yield the start, then each step. The last is the result.

    Each that is within its limits is better than those before it. With a ``hint``, an earlier
    result, a designed analysis side follows on from there: quickly, roughly, and with no step
    shown. A trial shows no steps either, and looks for no remedy if it is refused.
    Whoever shows or writes a design passes it through ``verified`` first.
    """
    steps = _trial(request, progress) if is_trial else _designs(request, progress, hint)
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
    with _with_a_remedy(request, progress):
        yield from (meet if request.word_length is None else in_integers)(request, progress, hint)


def _trial(request: Request, progress: Progress) -> Iterator[Design]:
    design = meet if request.word_length is None else in_integers
    return design(request, progress, shows_steps=False)


@contextmanager
def _with_a_remedy(request: Request, progress: Progress) -> Iterator[None]:
    try:
        yield
    except OfbError as error:
        raise remedied(request, error, _trial, progress) from None

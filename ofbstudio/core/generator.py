"""From a request to a design: the one generator behind the window, the command line and Python."""

from collections.abc import Iterator

from ofbstudio.core.base.progress import Progress, silent
from ofbstudio.core.base.threads import one_blas_thread
from ofbstudio.core.designs.design import Design, verified
from ofbstudio.core.invertibility.verdict import Verdict, check_bank
from ofbstudio.core.requests.families import analysis_bank
from ofbstudio.core.requests.request import Request
from ofbstudio.core.specification.meeting import meet
from ofbstudio.core.synthesis.inversion import SynthesisDesigner


def check(request: Request, progress: Progress = silent) -> Verdict:
    """Of a pair, the verdict is on the analysis prototype that it starts from."""
    with one_blas_thread():
        return check_bank(analysis_bank(request), request.decimation or 1, progress)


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
    if request.is_pair or request.rejection is not None or request.cost_name == "peak":
        yield from meet(request, progress, hint)
    else:
        designer = SynthesisDesigner(request, progress)
        yield designer.start()
        yield from designer.steps()

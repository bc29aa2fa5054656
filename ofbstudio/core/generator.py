"""From a request to a design: the one generator behind the window, the command line and Python."""

from collections.abc import Iterator
from dataclasses import replace

from ofbstudio.core.base.progress import Progress, silent
from ofbstudio.core.base.threads import one_blas_thread
from ofbstudio.core.designs.design import Design, verified
from ofbstudio.core.invertibility.verdict import Verdict, check_bank
from ofbstudio.core.requests.families import analysis_bank
from ofbstudio.core.requests.request import Request
from ofbstudio.core.synthesis.inversion import iterate_synthesis


def check(request: Request, progress: Progress = silent) -> Verdict:
    with one_blas_thread():
        return check_bank(analysis_bank(request), request.decimation or 1, progress)


def iterate(
    request: Request, progress: Progress = silent, hint: Design | None = None
) -> Iterator[Design]:
    """Yield the least-noise bank, then each better one. The last is the result.

    Whoever shows or writes one passes it through ``verified`` first.
    """
    steps = iterate_synthesis(request, progress)
    while True:
        # Not across the yield: the caller's own work keeps all its threads.
        with one_blas_thread():
            design = next(steps, None)
        if design is None:
            return
        yield design


def solve(request: Request, progress: Progress = silent) -> Design:
    with one_blas_thread():
        for design in iterate_synthesis(request, progress):  # noqa: B007
            pass
        return verified(replace(design, is_final=True))

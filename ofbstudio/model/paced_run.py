"""One run of the design generator on a worker's thread, paced by the GUI thread."""

import threading
import time
from collections.abc import Callable
from functools import partial

from ofbstudio.core.base.errors import InfeasibleError
from ofbstudio.core.designs.design import Design
from ofbstudio.core.generator import iterate
from ofbstudio.core.requests.request import Request
from ofbstudio.model.frames import Frame, ViewOptions, build_frame
from ofbstudio.model.history import History
from ofbstudio.model.worker import Job

# When running flat out, this much time goes to the descent between two frames.
_FRAME_GAP_SECONDS = 0.1


class _Stopped(Exception):
    pass


class PacedRun:
    """It starts held after iteration 0. The GUI thread sets the attributes through ``steer``."""

    def __init__(
        self,
        request: Request,
        options: ViewOptions,
        show: Callable[[Frame], None],
        hint: Design | None = None,
    ) -> None:
        self.history = History(request, hint=hint)
        self.options = options
        self.allowed: float = 0  # the last iteration that may be shown
        self.draw_every = True
        self.drawn = True
        self.stopping = False
        self._request, self._show, self._hint = request, show, hint
        self._steered = threading.Event()
        self._built: Frame | None = None
        self._best: Design | None = None  # the last iterate within the limits
        self._latest: Design | None = None
        self._published: Design | None = None
        self._published_at = time.monotonic()

    def steer(self, **settings: object) -> None:
        vars(self).update(settings)
        self._steered.set()

    def __call__(self, job: Job) -> bool:
        """Returns whether the run came to its own end."""

        def progress(stage: str) -> None:
            job.progress(stage)
            if self.stopping:
                raise _Stopped

        finished = False
        try:
            for design in iterate(self._request, progress, self._hint):
                self._advance(design, job)
            finished = True
        except _Stopped:
            self._latest = self._best or self._latest
        except InfeasibleError:
            # How near the run came is part of the answer.
            if self._latest is not None and not self._latest.within_limits:
                self._publish_latest(job)
            raise
        job.progress("Finishing")
        self._publish_latest(job)
        return finished

    def _advance(self, design: Design, job: Job) -> None:
        is_due = self.drawn and time.monotonic() - self._published_at > _FRAME_GAP_SECONDS
        is_due |= design.iteration == self.allowed
        # The next frame is computed while the last is being drawn.
        frame = self._frame(design) if self.draw_every or is_due else None
        while design.iteration > self.allowed or (self.draw_every and not self.drawn):
            self._publish_latest(job)
            self._wait()
        if frame is None and self.draw_every:  # it was turned on during the wait
            frame = self._frame(design)
        self.history.add(design)
        self._latest = design
        if design.within_limits:
            self._best = design
        if frame is not None:
            self._publish(frame, job)
        # The next step may be a long search, which would hold up the drawing of the start.
        while design.iteration == 0 and self._hint is None and not self.drawn:
            self._wait()

    def _wait(self) -> None:
        if self.stopping:
            raise _Stopped
        self._steered.wait()
        self._steered.clear()

    def _frame(self, design: Design) -> Frame:
        self._built = build_frame(design, self.options, self._built)
        return self._built

    def _publish_latest(self, job: Job) -> None:
        if self._latest is not None and self._latest is not self._published:
            self._publish(self._frame(self._latest), job)

    def _publish(self, frame: Frame, job: Job) -> None:
        self.drawn, self._published, self._published_at = False, frame.design, time.monotonic()
        job.post(partial(self._show, frame))

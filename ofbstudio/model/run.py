"""The result of the current request, and the controls of the run that makes it."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from enum import Enum, auto
from typing import Any

from PySide6.QtCore import QObject, Signal

from ofbstudio.core.base.errors import Advice, OfbError
from ofbstudio.core.designs.design import Design
from ofbstudio.core.requests.request import Request
from ofbstudio.core.specification.remedies import LOOKING
from ofbstudio.core.studies.advice import advise
from ofbstudio.formats.project import Project
from ofbstudio.model.frames import Frame, Pin, ViewOptions, build_frame
from ofbstudio.model.history import History, Step
from ofbstudio.model.paced_run import PacedRun
from ofbstudio.model.worker import Job, Worker

_REMEMBERED_RESULTS = 8


class State(Enum):
    PREPARING = auto()  # finding the start
    PAUSED = auto()  # at iteration 0, this is waiting for Run
    RUNNING = auto()
    FINISHED = auto()
    STOPPED = auto()
    REFUSED = auto()


def _has_result(project: Project) -> bool:
    """Whether it holds more than the start, which a run finds again at once."""
    return project.design is not None and (project.optimized or project.design.iteration > 0)


class Run(QObject):
    """``frame`` is what the views show. After an edit it stays, as stale, until its successor."""

    frame_changed = Signal()
    frame_delivered = Signal()  # after the views have it; the run goes on when this returns
    state_changed = Signal()
    options_changed = Signal()
    optimized = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.worker = Worker(self)
        self._painter = Worker(self)
        self.state = State.PREPARING
        self.frame: Frame | None = None
        self.steps: list[Step] = []
        self.problem: OfbError | None = None
        self.advice: list[Advice] = []
        self.options = ViewOptions()
        self.draw_every = True
        self.live = False
        self._request = Request()
        self._descent: PacedRun | None = None
        self._history = History(self._request)
        self._latest: Design | None = None
        self._wanted_iteration: int | None = None  # None follows the latest
        self._is_fresh = False
        self._remembered: deque[tuple[Project, list[Step]]] = deque(maxlen=_REMEMBERED_RESULTS)
        self._is_passing = False  # the request is one of many on the way through a drag
        self._hint: Design | None = None
        self.worker.progressed.connect(self._note_cause)

    @property
    def costs(self) -> list[float]:
        return [step.cost for step in self.steps]

    @property
    def is_stale(self) -> bool:
        return self.frame is not None and not self._is_fresh

    @property
    def design(self) -> Design | None:
        """The iterate on show, if it answers the current request."""
        return self.frame.design if self.frame is not None and self._is_fresh else None

    @property
    def usable(self) -> Design | None:
        """The same, if it keeps to the limits too."""
        design = self.design
        return design if design is not None and design.within_limits else None

    @property
    def is_active(self) -> bool:
        return self._descent is not None

    @property
    def is_following(self) -> bool:
        """Whether it runs after each step of a drag, from the last result."""
        return self._hint is not None

    def is_behind(self) -> bool:
        """Whether another step of a drag would come too soon to let the last show its result."""
        return self.is_following and self.is_advancing

    @property
    def is_advancing(self) -> bool:
        return self._descent is not None and math.isinf(self._descent.allowed)

    @property
    def is_waiting(self) -> bool:
        """Whether the run has shown all that it was allowed to."""
        if self._descent is None or self._latest is None or self._descent.stopping:
            return False
        return self._latest.iteration >= self._descent.allowed

    def project(self, *, as_shown: bool = False) -> Project:
        design = self.design if as_shown else self._latest
        pins = tuple((pin.name, pin.design) for pin in self.options.pins)
        if design is None:
            return Project(self._request, pins=pins)
        costs = tuple(step.cost for step in self._history.steps(design.iteration))
        # A run that the user stopped is a result too: the command line must not take it further.
        is_result = design.iteration > 0 or self.state is State.FINISHED
        return Project(design.request, design, costs, is_result, pins).with_request(self._request)

    def open(self, project: Project) -> None:
        """Show another document: nothing of the last one stays."""
        self._remembered.clear()
        self.frame, self.steps, self._latest = None, [], None
        pins = tuple(Pin(name, design, n) for n, (name, design) in enumerate(project.pins))
        self.set_options(channels=(), time_span=None, frequency_span=None, pins=pins)
        self._begin(project)

    def follow(self, request: Request, passing: bool = False) -> None:
        """Supersede the run with one for an edited request.

        Under Live, a ``passing`` request starts from the last result, to keep up with the hand.
        """
        if request.same_design(self._request):
            self._request = request
            self.frame_changed.emit()
            return
        is_finished = self.state is State.FINISHED
        has_ended = (is_finished or self.state is State.STOPPED) and not self._is_passing
        if has_ended and _has_result(result := self.project()):
            kept = replace(result, optimized=is_finished, pins=())
            self._remembered.appendleft((kept, self._history.steps(len(result.costs))))
        known = (each for each in self._remembered if each[0].request.same_design(request))
        project, steps = next(known, (Project(request), list[Step]()))
        hint = None
        if (
            passing
            and self.live
            and ("analysis" in request.designed or request.rejection is not None)
        ):
            is_usable = self._latest is not None and self._latest.within_limits
            hint = self._latest if is_usable else self._hint
        self._begin(project.with_request(request), hint=hint, steps=steps)
        self._is_passing = passing

    def settle(self) -> None:
        """The hand has let go: a run from the usual start gives the result that repeats."""
        self._is_passing = False
        if self._hint is not None:
            self._begin(Project(self._request))

    def start(self) -> None:
        self._allow(math.inf)

    def step(self) -> None:
        if self._descent is None or self._descent.stopping or self._latest is None:
            self._allow(1)
        else:
            asked = 0 if self.is_advancing else self._descent.allowed
            self._allow(max(asked, self._latest.iteration) + 1)

    def pause(self) -> None:
        if self._descent is not None:
            self._descent.steer(allowed=0)
            self._set_state(State.PREPARING if self._latest is None else State.PAUSED)

    def stop(self) -> None:
        if self._descent is not None and self._latest is not None:
            self._descent.steer(stopping=True, allowed=0)
        elif self._descent is not None:
            # With nothing to keep, there is no need to wait for a long inversion to notice.
            self._abandon()
            self.problem = None
            self._set_state(State.STOPPED)

    def set_draw_every(self, draw_every: bool) -> None:
        self.draw_every = draw_every
        if self._descent is not None:
            self._descent.steer(draw_every=draw_every and self._hint is None)

    def set_live(self, live: bool) -> None:
        self.live = live
        self.state_changed.emit()
        if live and self.is_active:
            self.start()

    def set_options(self, **changes: Any) -> None:
        options = replace(self.options, **changes)
        if options == self.options:
            return
        self.options = options
        if self._descent is not None:
            self._descent.steer(options=options)
        self.options_changed.emit()
        self._redraw()

    def show_iteration(self, iteration: int) -> None:
        if self._latest is None:
            return
        if self.is_advancing:
            self.pause()
        self._wanted_iteration = None if iteration >= self._latest.iteration else iteration
        self._redraw()

    def close(self) -> None:
        self._abandon()

    def _abandon(self) -> None:
        self.worker.cancel()
        self._painter.cancel()
        if self._descent is not None:
            self._descent.steer(stopping=True)
        self._descent = None

    def _begin(
        self,
        project: Project,
        allowed: float | None = None,
        hint: Design | None = None,
        steps: Sequence[Step] = (),
    ) -> None:
        self._abandon()
        self._request, self._latest, self._wanted_iteration = project.request, None, None
        self.problem, self.advice, self._is_fresh = None, [], False
        self._hint, self._is_passing = None, False
        if _has_result(project):
            self._history = History(project.request, steps or [Step(c, c) for c in project.costs])
            self._latest = project.design
            self._redraw()
            self._conclude(State.FINISHED if project.optimized else State.STOPPED)
        else:
            self._hint = hint
            self._descent = PacedRun(project.request, self.options, self._receive, hint)
            self._history = self._descent.history
            if allowed is None:
                allowed = math.inf if self.live else 0
            self._descent.steer(draw_every=self.draw_every and hint is None, allowed=allowed)
            self.worker.submit(self._descent, self._end, self._refuse)
            self._set_state(State.PREPARING)
        if self.frame is None:
            self.frame_changed.emit()

    def _allow(self, iteration: float) -> None:
        if self._descent is None or self._descent.stopping:
            self._begin(Project(self._request), iteration)
            return
        self._painter.cancel()
        self._wanted_iteration = None
        self._descent.steer(allowed=iteration)
        running = State.RUNNING if math.isinf(iteration) else State.PAUSED
        self._set_state(State.PREPARING if self._latest is None else running)

    def _receive(self, frame: Frame) -> None:
        descent, self._latest = self._descent, frame.design
        try:
            if self._wanted_iteration is None:
                self._painter.cancel()
                self._show(frame)
            if self.state is State.PREPARING:
                self._set_state(State.RUNNING if self.is_advancing else State.PAUSED)
            self.frame_delivered.emit()
        finally:
            if descent is not None:
                descent.steer(drawn=True)

    def _show(self, frame: Frame) -> None:
        before = self._is_fresh, self.usable is None
        self._is_fresh = self._latest is not None
        self.frame = frame
        if self._latest is not None:
            self.steps = self._history.steps(self._latest.iteration)
        self.frame_changed.emit()
        if (self._is_fresh, self.usable is None) != before:
            self.state_changed.emit()
        if frame.options is not self.options:
            self._redraw()

    def _redraw(self) -> None:
        design = self._latest or (self.frame.design if self.frame else None)
        iteration, history, options = self._wanted_iteration, self._history, self.options
        if design is None:
            return
        previous = self.frame

        def draw(job: Job) -> Frame:
            chosen = design if iteration is None else history.recall(iteration, job.progress)
            return build_frame(chosen, options, previous)

        self._painter.submit(draw, self._show, self._refuse)

    def _end(self, finished: bool) -> None:
        self._descent = self.problem = None
        self._conclude(State.FINISHED if finished else State.STOPPED)
        self.optimized.emit()

    def _conclude(self, state: State) -> None:
        self._set_state(state)
        if state is State.FINISHED and self._hint is None and (design := self._latest) is not None:
            # A design stands, even if no advice can be had on it.
            self.worker.submit(
                lambda job: advise(design, job.progress), self._advise, lambda _: None
            )

    def _note_cause(self, stage: str) -> None:
        """A refusal tells its cause at once, and then takes some seconds to find a remedy."""
        if self.is_active and self.problem is None and stage.endswith(LOOKING):
            self.problem = OfbError(f"{stage}…")
            self.state_changed.emit()

    def _advise(self, advice: list[Advice]) -> None:
        self.advice = advice
        self.state_changed.emit()

    def _refuse(self, problem: OfbError) -> None:
        self._abandon()
        self.problem = problem
        self._set_state(State.REFUSED)

    def _set_state(self, state: State) -> None:
        self.state = state
        self.state_changed.emit()

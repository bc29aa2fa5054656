"""A thread that runs jobs for the GUI thread, and drops what a newer job has made stale."""

import threading
import time
import traceback
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QThread, Signal

from ofbstudio.core.base.errors import OUT_OF_MEMORY, InputError, OfbError
from ofbstudio.core.base.threads import one_blas_thread

T = TypeVar("T")
_REPORT_SECONDS = 0.1


class _Cancelled(BaseException):
    """Not an Exception, so that no handler of a file's errors takes it for one."""


class UnexpectedError(OfbError):
    """A fault of ours, not of the request."""


@dataclass(eq=False)
class Job:
    """What a task may use while it runs. Callbacks run on the GUI thread, unless cancelled."""

    task: Callable[["Job"], Any]
    done: Callable[[Any], None]
    failed: Callable[[OfbError], None]
    worker: "Worker"
    cancelled: bool = False
    _report_due: float = field(default_factory=lambda: time.monotonic() + _REPORT_SECONDS)

    def progress(self, stage: str) -> None:
        """Ends the task if it has been cancelled."""
        if self.cancelled:
            raise _Cancelled
        if time.monotonic() >= self._report_due:
            self._report_due = time.monotonic() + _REPORT_SECONDS
            self.post(partial(self.worker.progressed.emit, stage))

    def post(self, callback: Callable[[], object]) -> None:
        self.worker.posted.emit(self, callback)


class Worker(QThread):
    progressed = Signal(str)
    crashed = Signal(str)
    posted = Signal(object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        # LAPACK needs more stack than some systems give a thread.
        self.setStackSize(16 * 2**20)
        self._changed = threading.Condition()
        self._waiting: deque[Job] = deque()
        self._open: list[Job] = []
        self._closing = False
        self.posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def is_busy(self) -> bool:
        return bool(self._open)

    def submit(
        self,
        task: Callable[[Job], T],
        done: Callable[[T], None],
        failed: Callable[[OfbError], None],
    ) -> None:
        """Run this in place of whatever is under way."""
        self.cancel()
        self.enqueue(task, done, failed)

    def enqueue(
        self,
        task: Callable[[Job], T],
        done: Callable[[T], None],
        failed: Callable[[OfbError], None],
    ) -> None:
        """Run this after whatever is under way."""
        if self._closing:
            return
        job = Job(task, done, failed, self)
        self._open.append(job)
        with self._changed:
            self._waiting.append(job)
            self._changed.notify()
        if not self.isRunning():
            self.start()

    def cancel(self) -> None:
        with self._changed:
            self._waiting.clear()
        for job in self._open:
            job.cancelled = True
        self._open.clear()

    def close(self) -> None:
        """End the thread once its queue is empty. Returns at once; ``wait`` joins it."""
        with self._changed:
            self._closing = True
            self._changed.notify()

    def run(self) -> None:
        while self._run_next():
            pass

    def _run_next(self) -> bool:
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._closing)
            if not self._waiting:
                return False
            job = self._waiting.popleft()
        outcome: Callable[[], None]
        try:
            # A second BLAS thread would fight the GUI thread for a core.
            with one_blas_thread():
                outcome = partial(job.done, job.task(job))
        except _Cancelled:
            return True
        except OfbError as error:
            # Its traceback would keep the task's arrays alive for as long as the message shows.
            outcome = partial(job.failed, error.with_traceback(None))
        except MemoryError:
            outcome = partial(job.failed, InputError(OUT_OF_MEMORY))
        except Exception as error:
            job.post(partial(self.crashed.emit, traceback.format_exc()))
            outcome = partial(job.failed, UnexpectedError(f"Something went wrong: {error}"))
        job.post(partial(self._finish, job, outcome))
        return True

    def _finish(self, job: Job, outcome: Callable[[], None]) -> None:
        self._open.remove(job)
        outcome()

    def _deliver(self, job: Job, callback: Callable[[], object]) -> None:
        if not job.cancelled and not self._closing:
            callback()

"""A question about the design that a worker answers: the verdict, a sweep, a signal test."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal

from ofbstudio.core.base.errors import OfbError
from ofbstudio.core.base.progress import Progress
from ofbstudio.model.worker import Job, Worker


class Study(QObject):
    """Holds the answer to the latest question only: ``result``, or ``problem``."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.worker = Worker(self)
        self.result: Any = None
        self.problem: OfbError | None = None

    @property
    def is_busy(self) -> bool:
        return self.worker.is_busy

    def ask(self, question: Callable[[Progress], object]) -> None:
        self.worker.submit(lambda job: question(job.progress), self._answer, self.refuse)
        self._answer(None)

    def collect(self, question: Callable[[Progress], Iterable[object]]) -> None:
        """The result is a list, which grows as the answers come."""
        answers: list[object] = []

        def add(answer: object) -> None:
            answers.append(answer)
            self.changed.emit()

        def task(job: Job) -> list[object]:
            for answer in question(job.progress):
                job.post(partial(add, answer))
            return answers

        self.worker.submit(task, self._answer, self.refuse)
        self._answer(answers)

    def cancel(self) -> None:
        """Stop, and keep what has come so far."""
        self.worker.cancel()
        self.changed.emit()

    def clear(self) -> None:
        self.worker.cancel()
        self._answer(None)

    def _answer(self, result: object) -> None:
        self.result, self.problem = result, None
        self.changed.emit()

    def refuse(self, problem: OfbError) -> None:
        self.worker.cancel()
        self.result, self.problem = None, problem
        self.changed.emit()

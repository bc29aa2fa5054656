import threading

import pytest
from PySide6.QtCore import QObject

from ofbstudio.core.base.errors import InputError
from ofbstudio.model.worker import UnexpectedError, Worker


@pytest.fixture
def worker(qapp):
    parent = QObject()
    worker = Worker(parent)
    yield worker
    worker.cancel()
    worker.close()
    assert worker.wait(20_000)


def test_only_the_latest_job_is_answered(qtbot, worker):
    started, answers = threading.Event(), []

    def endless(job):
        job.post(lambda: answers.append("stale"))
        started.set()
        while True:
            job.progress("Working")

    worker.submit(endless, answers.append, answers.append)
    assert started.wait(20)
    for number in range(5):
        worker.submit(lambda job, number=number: number, answers.append, answers.append)
    qtbot.waitUntil(lambda: not worker.is_busy)
    assert answers == [4]


def test_queued_jobs_all_run_in_order_even_after_close(worker):
    ran = []
    for number in range(5):
        worker.enqueue(lambda job, number=number: ran.append(number), print, print)
    worker.close()
    assert worker.wait(20_000)
    assert ran == [0, 1, 2, 3, 4]


@pytest.mark.parametrize(
    ("error", "reported", "is_crash"),
    [
        (InputError("No."), InputError, False),
        (MemoryError(), InputError, False),
        (KeyError(), UnexpectedError, True),
    ],
)
def test_failures_arrive_as_refusals_and_the_thread_lives_on(
    qtbot, worker, error, reported, is_crash
):
    outcomes, crashes = [], []
    worker.crashed.connect(crashes.append)

    def fail(job):
        raise error

    worker.enqueue(fail, outcomes.append, outcomes.append)
    worker.enqueue(lambda job: "next", outcomes.append, outcomes.append)
    qtbot.waitUntil(lambda: not worker.is_busy)
    assert (type(outcomes[0]), outcomes[1], bool(crashes)) == (reported, "next", is_crash)

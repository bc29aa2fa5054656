import numpy as np
import pytest
from PySide6.QtCore import QObject

from ofbstudio.core.requests.families import analysis_bank
from ofbstudio.core.requests.request import Request
from ofbstudio.core.studies.jobs import JOBS
from ofbstudio.model.document import Document


@pytest.fixture
def opened(qapp):
    parent = QObject()

    def open_request(**fields):
        document = Document(parent)
        document.reset(Request().changed(**fields), None, [], modified=False)
        return document

    return open_request


def test_a_prototype_outlives_a_change_of_modulation_but_not_of_window(opened):
    document = opened(coefficients=np.hanning(12), family="dft", channels=8, decimation=4)
    document.edit(family="mclt")
    assert np.array_equal(analysis_bank(document.request).taps, np.hanning(12))
    document.edit(window="rectangular")
    assert analysis_bank(document.request).taps.tolist() == [1] * 8
    document.undo_stack.undo()
    assert np.array_equal(document.request.coefficients, np.hanning(12))


def test_a_family_takes_over_the_size_of_the_users_bank(opened):
    document = opened(coefficients=np.ones((6, 9)), decimation=3, length=12)
    document.edit(family="lot")
    assert analysis_bank(document.request).taps.shape == (6, 12)
    assert document.request.length == "auto"


def test_centres_go_when_their_unit_changes(opened):
    document = opened(family="lot", channels=4, decimation=2, centres=[0.1], weights=[1, 2, 3, 4])
    document.edit(cost="frequency")
    assert document.request.centres is not None
    document.edit(cost="time")
    assert (document.request.centres, len(document.request.weights)) == (None, 4)
    document.edit(channels=6)
    assert document.request.weights is None


def test_a_drag_that_ends_where_it_began_leaves_no_step(opened):
    document = opened(family="lot", channels=4, decimation=2)
    document.begin_gesture()
    for level in (4.0, 5.0, 3.0):
        document.edit(extra_noise=level)
    document.end_gesture()
    assert (document.undo_stack.canUndo(), document.is_modified) == (False, False)


def test_what_was_typed_with_a_unit_means_the_same_at_another_size(opened):
    document = opened(family="dft", channels=64, decimation=32, sample_rate=48e3)
    document.edit(delay="4ms", edge="0.75ch", oversampling="4/3", length=256)
    document.edit(sample_rate="32k")
    document.edit(channels=128)
    request = document.request
    assert (request.delay, request.decimation, request.length) == (128, 96, 256)
    assert request.edge == pytest.approx(0.75 / 128)
    document.edit(decimation=64)
    document.undo_stack.undo()
    document.edit(spacing="500Hz")
    document.edit(sample_rate="16k")
    assert (document.request.channels, document.request.decimation) == (32, 24)


def test_a_low_latency_stft_needs_only_its_window_hop_and_latency(qapp):
    parent = QObject()
    document = Document(parent)
    document.reset(JOBS["low-latency"].request, None, [], modified=False)
    assert document.request.extra_noise == pytest.approx(8.5, abs=0.06)
    document.edit(sample_rate="48k", analysis_length="20ms")
    request = document.request
    assert (request.channels, request.decimation, request.length) == (960, 96, 192)
    assert (request.delay, request.analysis_edge) == (191, 2 / 960)
    document.edit(length="1ms")
    document.edit(extra_noise=5)
    document.edit(length="8ms")
    assert (document.request.delay, document.request.extra_noise) == (383, 5)

import numpy as np
import pytest
from PySide6.QtCore import QObject

from ofbstudio.core.requests.families import analysis_bank
from ofbstudio.core.requests.request import Request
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

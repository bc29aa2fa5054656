"""The public Python interface."""

import doctest

import numpy as np
import pytest

import ofbstudio
from ofbstudio import api
from tests.reference import random_taps


@pytest.mark.parametrize("name", [name for name in ofbstudio.__all__ if name[0] != "_"])
def test_every_public_name_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    text = getattr(ofbstudio, name).__doc__
    results = runner.run(doctest.DocTestParser().get_doctest(text, dict(vars(api)), name, None, 0))
    assert results.attempted
    assert not results.failed


def test_the_example_of_the_package_runs():
    assert doctest.testmod(ofbstudio) == (0, 3)


def test_public_names_are_one_short_list():
    assert set(dir(ofbstudio)) == {*api.__all__, "__version__"}
    assert all(getattr(ofbstudio, name).__doc__ for name in api.__all__)


def test_last_iterate_is_the_design():
    steps = list(ofbstudio.iterate("mclt-time"))
    assert [step.iteration for step in steps] == list(range(len(steps)))
    for step, options in ((steps[0], {"cost": "none"}), (steps[-1], {})):
        expected = ofbstudio.design("mclt-time", **options).synthesis
        np.testing.assert_array_equal(step.synthesis, expected)


def test_a_design_is_checked_by_its_own_taps(monkeypatch):
    result = ofbstudio.design("dft", channels=8, decimation=4, optimize="both", length=16)
    monkeypatch.setattr("ofbstudio.core.generator._designs", None)
    assert ofbstudio.check(result).pair.error_db == result.error_db
    for step in (4, 2):
        taps = {"modulation": "dft", "channels": 8, "decimation": step}
        expected = ofbstudio.check(result.analysis_prototype, **taps).frame_bounds
        assert ofbstudio.check(result, decimation=step).frame_bounds == expected


def test_design_keeps_its_own_copy_of_the_coefficients():
    bank = np.array([[1, 1], [1, -1], [2, 0]], dtype=np.int16)
    result = ofbstudio.design(bank, decimation=np.int64(2))
    bank[0] = 0
    assert result.analysis[0].tolist() == [1, 1]
    assert not result.synthesis.flags.writeable


@pytest.mark.parametrize("suffix", [".csv", ".npy"])
def test_export_and_read_lose_no_digit(suffix, tmp_path):
    result, path = ofbstudio.design("mclt-time"), tmp_path / f"g{suffix}"
    assert ofbstudio.export(result, path).error_db < -220
    np.testing.assert_array_equal(ofbstudio.read(path), result.synthesis)
    assert -90 < ofbstudio.export(result, path, bits=12).error_db < -40


@pytest.mark.parametrize("shape", [(0,), (1,), (2, 3, 500), (70_000,)])
@pytest.mark.parametrize("source", ["mclt-time", "speech-stft"])
def test_signals_of_any_shape_come_back(source, shape):
    result, signal = ofbstudio.design(source), random_taps(1, shape, is_complex=True)
    subbands = ofbstudio.analyse(result, signal)
    assert subbands.shape[:-1] == (*shape[:-1], result.channels)
    returned = ofbstudio.synthesize(result, subbands, length=shape[-1])
    np.testing.assert_allclose(returned, signal, atol=1e-11)


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        (np.zeros((3, 4)), {}, "zero"),
        ([[1, np.nan], [1, 1]], {}, r"NaN at index \[0, 1\]"),
        ([[1, 2], [1]], {}, "differ in length"),
        (np.array([[None, 1]]), {}, "must be numbers"),
        ([], {}, "no coefficients"),
        (np.ones((2, 2, 2)), {}, "one filter a row"),
        ([1, 2, 1], {}, "single filter"),
        (np.eye(2), {"decimation": None}, "Give the decimation"),
        (np.eye(2), {"decimation": 1.5}, "whole number"),
        (np.eye(2), {"length": "long"}, "whole number"),
        (np.eye(2), {"length": np.arange(3)}, "whole number"),
        (np.eye(2), {"max_error": 60}, "such as -60"),
        (np.eye(2), {"cost": "speed"}, "Choose one of"),
        (np.eye(2), {"window": "hann"}, "coefficients of its own"),
        ("nothing", {}, "no file, example"),
    ],
)
def test_bad_input_names_its_cause(source, options, cause):
    with pytest.raises(ofbstudio.InputError, match=cause):
        ofbstudio.design(source, **{"decimation": 2} | options)


def test_unknown_keyword_is_a_type_error():
    with pytest.raises(TypeError, match="hop_size"):
        ofbstudio.design("hann", hop_size=2)


def test_bad_signals_are_refused():
    result = ofbstudio.design(np.eye(2), decimation=2)
    for call in (
        lambda: ofbstudio.analyse(result, "text"),
        lambda: ofbstudio.analyse(result, [[1], [1, 2]]),
        lambda: ofbstudio.synthesize(result, np.ones((3, 5))),
        lambda: ofbstudio.synthesize(result, np.ones((2, 5)), length=-1),
    ):
        with pytest.raises(ofbstudio.InputError):
            call()

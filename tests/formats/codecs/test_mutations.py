"""A damaged file gives a result or a refusal, and never another exception."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.catalogue import FORMATS
from ofbstudio.formats.reading import AmbiguousFileError, ReadOptions, read_coefficients
from tests.formats.foreign import save_mat_73, save_workbook
from tests.formats.samples import PAIRS, export, noise
from tests.formats.test_exporting import fits
from tests.formats.text.test_text import QUESTIONS, SPELLINGS

SNIPPETS = [*(bytes([code]) for code in b"\0\n\t \"#%'(),-.0159:;=@[]ej{}\xff"), b"9" * 30, b"nan"]


def mutated(data, random):
    content = bytearray(data)
    for _ in range(random.integers(1, 4)):
        start = random.integers(len(content) + 1)
        snippet = SNIPPETS[random.integers(len(SNIPPETS))]
        match random.integers(6):
            case 0:
                del content[start:]
            case 1:
                del content[start : start + random.integers(1, 12)]
            case 2:
                content[start:start] = snippet
            case 3:
                content[start:start] = content[start : start + random.integers(1, 40)]
            case 4:
                content[start : start + 1] = snippet[:1]
            case _:
                content[start : start + 1] = random.bytes(1)
    return bytes(content)


def read_answering(path, random):
    answers = {}
    while True:
        try:
            return read_coefficients(path, ReadOptions(**answers))
        except AmbiguousFileError as question:
            assert question.option not in answers, "an answered question was asked again"
            answers[question.option] = random.choice(question.choices).value


def assert_survives(path, count, seed=0):
    random, original = np.random.default_rng(seed), path.read_bytes()
    for _ in range(count):
        path.write_bytes(mutated(original, random))
        try:
            values = read_answering(path, random).values
        except InputError as refusal:
            assert 0 < len(str(refusal)) < 1000
        else:
            assert values.ndim in (1, 2) and values.size and np.isfinite(values).all()
            assert values.dtype in (np.int64, np.float64, np.complex128)


@pytest.mark.parametrize("format_name", FORMATS)
def test_mutated_exports(format_name, tmp_path):
    pair = PAIRS["tall complex free" if fits(format_name, "tall complex free") else "dft"]
    assert_survives(export(pair, format_name, tmp_path)[0], 50)


def test_mutated_text(tmp_path):
    path = tmp_path / "taps"
    for seed, text in enumerate([text for _, text in SPELLINGS] + [case[0] for case in QUESTIONS]):
        path.write_text(text, "utf-8")
        assert_survives(path, 15, seed)


@pytest.mark.parametrize("save", [scipy.io.savemat, save_mat_73])
def test_mutated_matlab_files(save, tmp_path):
    cell = np.array([np.ones(3), np.ones(2)], dtype=object)
    variables = {"s": {"h": noise((2, 3), True), "label": "text"}, "c": cell}
    if save is scipy.io.savemat:
        variables["sparse"] = scipy.sparse.csc_array(np.eye(3))
    save(tmp_path / "a.mat", variables)
    assert_survives(tmp_path / "a.mat", 150)


def test_mutated_workbook(tmp_path):
    save_workbook(tmp_path / "a.xlsx", Taps=[["h"], [0.5], ["1+2i"]])
    assert_survives(tmp_path / "a.xlsx", 60)

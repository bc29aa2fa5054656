"""A copied command line, or copied Python, makes the design that it was copied from."""

import os
import shlex
from pathlib import Path

import numpy as np
import pytest

from ofbstudio import InputError
from ofbstudio.cli import main
from ofbstudio.core.generator import solve
from ofbstudio.core.requests.request import Request
from ofbstudio.formats.project import Project, save_project
from ofbstudio.formats.reading import ReadOptions
from ofbstudio.formats.recipes import Origin, command_line, python_code
from ofbstudio.formats.sources import open_source
from ofbstudio.keywords import resolve
from tests.reference import random_taps

CENTRES = [-0.1, 1e-7, 0.2, 0.3]


@pytest.fixture(autouse=True)
def sources(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("my bank.csv", random_taps(1, (4, 6)), delimiter=",")
    np.savetxt("prototype.txt", np.hanning(11))
    request = Request(decimation=2, max_error=-40.0, delay=5, length=9, cost="custom").changed(
        coefficients=random_taps(2, (4, 6)), centres=CENTRES, kernels=np.eye(9)
    )
    save_project(Path("saved.ofb"), Project(request))


@pytest.mark.skipif(os.name == "nt", reason="splits the line as a POSIX shell does")
@pytest.mark.parametrize(
    ("source", "changes"),
    [
        ("mclt-time", {}),
        ("paper-table3", {"hermitian": False, "extra_noise": np.inf}),
        ("paper-kaiser-time", {"cost": "mix", "mix": 0.25, "sample_rate": 8000.0}),
        ("lot", {"channels": 4, "decimation": 2, "centres": CENTRES, "weights": [1, 2, 3, 0]}),
        ("my bank.csv", {"decimation": 2, "max_error": -50.5, "cost": "stopband", "edge": 0.2}),
        ("prototype.txt", {"family": "odd-dft", "channels": 6, "decimation": 3, "window": "sine"}),
        ("saved.ofb", {"cost": "frequency", "max_error": None, "delay": None, "kernels": None}),
    ],
)
def test_copies_make_the_same_filters(source, changes):
    origin = Origin(source, resolve(source, {}).project.request)
    request, output = origin.request.changed(**changes), Path("synthesis.npz")
    expected = solve(request).synthesis
    for run in (
        lambda: main(shlex.split(command_line(request, [origin]))[1:]),
        lambda: exec(python_code(request, [origin]), {}),
    ):
        output.unlink(missing_ok=True)
        assert not run()
        with np.load(output) as written:
            np.testing.assert_array_equal(written["synthesis"], expected)


def test_a_copied_line_reads_the_files_of_a_core_again():
    branches = np.hanning(16).reshape(4, 4).T
    paths = ("b1.txt", "b0.txt")
    for path, lane in zip(paths, (1, 0), strict=True):
        np.savetxt(path, branches[lane::2].ravel())
    options = ReadOptions(core="polyphase", channels=4)
    origin = Origin(paths, open_source(list(map(Path, paths)), options).project.request, options)
    request = origin.request.changed(decimation=2, max_error=-40.0)
    assert not main(command_line(request, [origin]).split()[1:])
    with np.load("synthesis.npz") as written:
        np.testing.assert_allclose(written["analysis_prototype"], np.hanning(16))


def test_what_no_line_can_say_is_refused():
    with pytest.raises(InputError, match="in no file"):
        command_line(Request().changed(coefficients=np.eye(2)), [])
    with pytest.raises(InputError, match="only be given from Python"):
        command_line(Request(family="dct", cost="custom").changed(kernels=np.eye(2)), [])

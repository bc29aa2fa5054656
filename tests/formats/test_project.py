"""Projects: what is saved comes back, and what is damaged is refused."""

import io
import json
import signal
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pytest

import ofbstudio
from ofbstudio import InputError, OfbWarning
from ofbstudio.core.requests.request import Request
from ofbstudio.formats.project import Project, load_project, save_project
from tests.reference import design_error_db, modulated_filters, random_taps

SAMPLES = Path(__file__).with_name("samples")
SAMPLE = SAMPLES / "format1_free.ofb"
SOURCES = {
    "free": (random_taps(1, (4, 6)), {"weights": [1, 2, 3, 4], "extra_noise": np.inf, "name": "é"}),
    "prototype": (
        np.hanning(11)[1:-1] + random_taps(2, 9, True) / 50,
        {"modulation": "mclt", "channels": 5, "max_error": -40},
    ),
    "noticed": (modulated_filters(np.hanning(9), 6, "dft").conj(), {"structure": "modulated"}),
    "family": ("mclt", {"channels": 4, "structure": "free", "hermitian": True, "cost": "time"}),
    "kernels": (random_taps(3, (4, 4)), {"kernels": np.diag(np.arange(8.0)), "sample_rate": 8e3}),
}


def edited_sample(path, change=lambda document: None, source=SAMPLE, **arrays):
    with ZipFile(source) as sample:
        members = {name: sample.read(name) for name in sample.namelist()}
    document = json.loads(members["project.json"])
    change(document)
    members["project.json"] = json.dumps(document)
    for name, values in arrays.items():
        np.save(buffer := io.BytesIO(), values)
        members[f"{name}.npy"] = buffer.getvalue()
    with ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize("name", SOURCES)
def test_saved_project_comes_back_the_same(name, tmp_path):
    source, options = SOURCES[name]
    result = ofbstudio.design(source, decimation=2, **options)
    save_project(tmp_path / "a.ofb", Project(result.request, result, (2.0, 1.0), optimized=True))
    project = load_project(tmp_path / "a.ofb")
    assert not project.request.differences(result.request)
    assert (project.costs, project.optimized) == ((2.0, 1.0), True)
    assert project.design.figures.totals() == result.figures.totals()
    assert project.design.start_figures.totals() == result.start_figures.totals()
    np.testing.assert_array_equal(project.design.synthesis, result.synthesis)
    np.testing.assert_array_equal(ofbstudio.design(project.design).synthesis, result.synthesis)


def test_unfinished_request_can_be_saved(tmp_path):
    request = Request().changed(coefficients=[1, 2, 1])
    save_project(tmp_path / "a.ofb", Project(request))
    project = load_project(tmp_path / "a.ofb")
    assert project.design is None
    assert not project.request.differences(request)


@pytest.mark.parametrize(
    ("name", "shape", "delay", "limit"),
    [("free", (14, 40), 31, -220), ("modulated", (128, 640), 319, -60)],
)
def test_samples_of_format_1_open(name, shape, delay, limit):
    design = load_project(SAMPLES / f"format1_{name}.ofb").design
    assert (design.synthesis.shape, design.delay) == (shape, delay)
    assert design.error_db <= limit
    assert design.cost < design.start_cost


def test_the_sample_of_format_2_opens():
    project = load_project(SAMPLES / "format2_pair.ofb")
    ((name, pin),) = project.pins
    assert (project.request.rejection, project.design.delay, project.optimized) == (25, 15, True)
    assert design_error_db(project.design) <= -40
    assert (name, pin.synthesis.shape) == ("4 bands", (4, 63))
    assert design_error_db(pin) <= -64


def test_the_sample_of_format_3_opens_and_keeps_its_integers_through_a_save(tmp_path):
    save_project(tmp_path / "a.ofb", load_project(SAMPLES / "format3_integers.ofb"))
    project = load_project(tmp_path / "a.ofb")
    design, ((_, pin),) = project.design, project.pins
    assert (design.synthesis, design.request.slope, design.within_limits) == (None, 6, True)
    assert (design.word_length, design.analysis_integers[:3].tolist()) == (12, [-27, -42, -47])
    assert design.analysis_scale == 13056.127527471732
    np.testing.assert_array_equal(
        pin.synthesis_integers / pin.synthesis_scale, pin.synthesis_prototype
    )
    assert design_error_db(pin) <= -40


@pytest.mark.parametrize(
    "words",
    [
        {"bits": 11, "scales": {"analysis": 13056.127527471732}},
        {"bits": 12, "scales": {"analysis": 13000}},
        {"bits": 12, "scales": {"synthesis": 1}},
        {"bits": 12, "scales": [1]},
        {"bits": 99, "scales": {}},
        7,
    ],
)
def test_words_that_are_not_those_of_the_taps_are_refused(words, tmp_path):
    def change(document):
        document["result"]["words"] = words

    with pytest.raises(InputError, match="Cannot open the project"):
        load_project(edited_sample(tmp_path / "a.ofb", change, SAMPLES / "format3_integers.ofb"))


def test_a_result_that_misses_by_todays_figures_opens_whole_and_says_so(tmp_path):
    sample = SAMPLES / "format2_pqmf.ofb"
    with ZipFile(sample) as archive:
        stored = np.load(io.BytesIO(archive.read("synthesis.npy")))
    save_project(tmp_path / "a.ofb", load_project(sample))
    for path in (sample, tmp_path / "a.ofb"):
        with pytest.warns(OfbWarning, match="rejection 67.0 dB, asked at least 70 dB"):
            design = ofbstudio.design(path)
        np.testing.assert_array_equal(design.synthesis_prototype, stored)
        assert not design.within_limits
    with pytest.warns(OfbWarning, match="do not meet"):
        ofbstudio.export(design, tmp_path / "a.csv")
    assert "specification: NOT met" in (tmp_path / "a.csv").read_text()


def test_format_1_keeps_its_taps_through_a_save(tmp_path):
    with ZipFile(SAMPLE) as sample:
        stored = np.load(io.BytesIO(sample.read("synthesis.npy")))
    save_project(tmp_path / "a.ofb", load_project(SAMPLE))
    np.testing.assert_array_equal(ofbstudio.design(tmp_path / "a.ofb").synthesis, stored)


def test_options_override_the_project():
    result = ofbstudio.design(SAMPLE, length=48, cost="frequency")
    assert (result.length, result.delay, result.request.cost) == (48, 31, "frequency")
    assert design_error_db(result) < -220


def test_newer_format_is_refused_by_its_number(tmp_path):
    with pytest.raises(InputError, match="format version 99, from a newer release"):
        load_project(edited_sample(tmp_path / "a.ofb", lambda d: d.update(version=99)))


@pytest.mark.parametrize(
    "arrays",
    [
        {"analysis": np.full(24, np.nan)},
        {"analysis": np.ones(25)},
        {"synthesis": np.ones((14, 40))},
        {"synthesis": np.full((14, 40), 1e308)},
        {"start": np.ones(3)},
        {"costs": np.array([None])},
    ],
)
def test_wrong_arrays_are_refused(arrays, tmp_path):
    with pytest.raises(InputError, match="Cannot open the project"):
        load_project(edited_sample(tmp_path / "a.ofb", **arrays))


@pytest.mark.parametrize("part", ["request", "result"])
def test_any_wrong_value_is_refused_or_harmless(part, tmp_path):
    with ZipFile(SAMPLE) as sample:
        names = json.loads(sample.read("project.json"))[part]
    refused = 0
    for name in names:
        for value in (None, "x", -1, 2 * 10**9, [], float("nan")):
            change = {name: value}
            path = edited_sample(tmp_path / "a.ofb", lambda d, c=change: d[part].update(c))
            try:
                assert load_project(path).design.figures.error_db < -200
            except InputError:
                refused += 1
    assert refused > len(names)


def test_cut_and_mutated_files_are_refused_or_whole(tmp_path):
    content, path, random = SAMPLE.read_bytes(), tmp_path / "a.ofb", np.random.default_rng(4)
    expected = load_project(SAMPLE).design.synthesis
    for length in (0, 3, 200, len(content) - 1):
        path.write_bytes(content[:length])
        with pytest.raises(InputError):
            load_project(path)
    for place in random.integers(-500, 900, 200):
        mutated = bytearray(content)
        mutated[place] ^= 1 << random.integers(8)
        path.write_bytes(mutated)
        try:
            np.testing.assert_array_equal(load_project(path).design.synthesis, expected)
        except InputError as refusal:
            assert "a.ofb" in str(refusal)


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs SIGKILL")
def test_process_killed_in_mid_save_leaves_the_old_project(tmp_path):
    path = tmp_path / "a.ofb"
    path.write_bytes(SAMPLE.read_bytes())
    script = (
        "import os, signal, sys, ofbstudio\n"
        "os.fsync = lambda descriptor: os.kill(os.getpid(), signal.SIGKILL)\n"
        "ofbstudio.export(ofbstudio.design('paper-table2'), sys.argv[1])"
    )
    assert subprocess.run([sys.executable, "-c", script, path]).returncode == -signal.SIGKILL
    assert path.read_bytes() == SAMPLE.read_bytes()

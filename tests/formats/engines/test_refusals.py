"""An engine that cannot run a design says so first, with a request that it can run."""

import re

import numpy as np
import pytest

import ofbstudio
from ofbstudio.cli import commands, main
from ofbstudio.formats.catalogue import FORMATS
from ofbstudio.formats.export_options import ExportOptions
from ofbstudio.formats.rendering import require_runnable
from ofbstudio.keywords import resolve
from tests.formats.samples import sine_pair

CASES = [
    ("liquid", "dft", {"channels": 16, "decimation": 4}, {"decimation": 8}),
    ("grc", "dft", {"channels": 15, "decimation": 4}, {"channels": 16, "decimation": 8}),
    ("grc", "dft", {"channels": 32, "decimation": 4, "analysis_length": 12}, {"channels": 8}),
    ("gnuradio-bank", "odd-dft", {"channels": 8, "decimation": 4}, {"modulation": "dft"}),
    ("liquid", "cosine", {"channels": 4, "decimation": 4}, {"modulation": "dft", "channels": 8}),
    ("liquid", sine_pair().analysis.matrix(), {"decimation": 4}, {"structure": "modulated"}),
    ("gnuradio", "mclt-time", {}, {"structure": "modulated"}),
    ("stft", "hann", {"channels": 16, "decimation": 4, "length": 20}, {"length": 16, "delay": 15}),
    (
        "stft",
        "hann",
        {"channels": 16, "decimation": 4, "analysis_length": 24},
        {"analysis_length": 16, "length": 16, "delay": 15},
    ),
    (
        "stft",
        np.hanning(24),
        {"modulation": "dft", "channels": 16, "decimation": 4},
        {"channels": 24, "length": 24, "delay": 23},
    ),
]


@pytest.mark.parametrize(("format_name", "source", "options", "nearest"), CASES)
def test_the_suggested_request_can_be_exported(format_name, source, options, nearest, tmp_path):
    request = resolve(source, options).project.request
    with pytest.raises(ofbstudio.InputError) as refused:
        require_runnable(request, FORMATS[format_name], ExportOptions())
    assert refused.value.suggestion == nearest
    design = ofbstudio.design(source, **options | nearest)
    assert ofbstudio.export(design, tmp_path / "bank", format=format_name).error_db < -200


def test_the_command_refuses_before_designing_and_its_advice_works(tmp_path, capsys, monkeypatch):
    words = ["design", "odd-dft", "-M", "16", "-N", "12", "-o", str(tmp_path / "bank.grc")]
    with monkeypatch.context() as patch:
        patch.setattr(commands, "iterate", lambda *_: pytest.fail("The design was begun."))
        assert main(words) == 2
    flags = re.search(r"Design with (.*)\.$", capsys.readouterr().err)[1]
    assert not list(tmp_path.iterdir())
    assert main([*words, *flags.split()]) == 0


def test_a_finished_design_is_refused_in_python_terms(tmp_path):
    design = ofbstudio.design("hann", channels=16, decimation=4)
    with pytest.raises(ofbstudio.InputError, match="Design with decimation=8"):
        ofbstudio.export(design, tmp_path / "bank.h", format="liquid")


def test_a_bank_that_no_request_can_mend_is_sent_to_the_c_library(tmp_path):
    design = ofbstudio.design([[1, 1], [1, -1], [1, 2]], decimation=2)
    with pytest.raises(ofbstudio.InputError, match="c-library") as refused:
        ofbstudio.export(design, tmp_path / "bank.grc")
    assert not refused.value.suggestion


def test_the_prototype_of_a_free_designs_analysis_side_is_still_written(tmp_path):
    options = ["--side", "analysis", "--form", "prototype", "-o", str(tmp_path / "w.taps")]
    assert main(["design", "mclt-time", *options]) == 0
    assert ofbstudio.read(tmp_path / "w.taps").shape == (24,)

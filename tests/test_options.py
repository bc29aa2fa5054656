"""Options are declared once, and mean the same in Python and on the command line."""

import inspect
import json
import typing
from dataclasses import fields

import numpy as np
import pytest

import ofbstudio
from ofbstudio import InputError, OfbWarning
from ofbstudio.cli import main
from ofbstudio.core.base.options import options_of
from ofbstudio.core.base.units import FREQUENCY, RATE, SAMPLES, SCALE, parse_quantity, with_prefix
from ofbstudio.core.measures.fixed_point import Quantization
from ofbstudio.core.requests.request import OPTIONS, Request
from ofbstudio.formats.export_options import ExportOptions
from ofbstudio.keywords import KEYWORDS, DesignKeywords, resolve
from tests.reference import random_taps

HANN = {"channels": 16, "decimation": 4}


def literals(annotation):
    if typing.get_origin(annotation) is typing.Literal:
        return set(typing.get_args(annotation))
    return {value for part in typing.get_args(annotation) for value in literals(part)}


def test_the_typed_copies_agree_with_the_declarations():
    typed = typing.get_type_hints(DesignKeywords)
    assert typed.keys() == KEYWORDS.keys()
    assert {field.name for field in fields(Request)} - OPTIONS.keys() == {"coefficients"}
    exported = options_of(ExportOptions) | options_of(Quantization)
    hints = typing.get_type_hints(ofbstudio.export)
    assert hints.keys() - exported.keys() == {"result", "path", "format", "return"}
    for keyword, declared in (KEYWORDS | exported).items():
        if declared.choices and not declared.open_ended:
            named = literals((typed | hints)[keyword]) - {"auto", *declared.words}
            assert set(declared.listed) - {"auto"} <= named <= set(declared.choices), keyword


def test_help_names_every_option_with_its_default():
    text, parameters = ofbstudio.design.__doc__, inspect.signature(ofbstudio.design).parameters
    for declared in KEYWORDS.values():
        assert f"\n{declared.keyword} : " in text
        assert parameters[declared.keyword].default == declared.default
    assert "--" not in text.replace("---", "").replace("\n--\n", "").replace("\n-\n", "")
    assert "ndarray" not in str(inspect.signature(ofbstudio.design))


@pytest.mark.parametrize("reset", [None, "auto"])
def test_none_and_auto_reset_any_option(reset):
    changed = {"cost": "mix", "alpha": 3, "beta": 2, "mix": 0.1, "extra_noise": 1, "delay": 9}
    changed |= {"max_error": -50, "length": 20, "solver": "gradient", "hermitian": True}
    source = ofbstudio.design("kaiser", **HANN, **changed)
    request = resolve(source, dict.fromkeys(changed, reset)).project.request
    assert request.differences(Request(family="dft", window="kaiser", **HANN)) == set()


def test_the_command_line_resets_too(capsys):
    flags = [
        word for name in ("cost", "alpha", "length", "delay") for word in (f"--{name}", "auto")
    ]
    assert main(["design", "mclt-time", *flags, "--extra-noise", "auto", "--json"]) == 0
    plain = ofbstudio.design(
        "mclt", channels=14, decimation=8, analysis_length=24, structure="free"
    )
    assert json.loads(capsys.readouterr().out)["cost"] == plain.cost


def test_the_other_names_work_in_python():
    result = ofbstudio.design("hann", fft_size=16, hop=4, window_length=12)
    assert (result.channels, result.decimation, result.analysis_length) == (16, 4, 12)
    with pytest.raises(TypeError, match="one option"):
        ofbstudio.design("hann", fft_size=16, channels=16, hop=4)


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("61.44 MHz", RATE, 61_440_000),
        ("48khz", RATE, 48_000),
        ("100M", RATE, 1e8),
        ("2.4Gsps", RATE, 2.4e9),
        ("4ms", SAMPLES, 192),
        ("125 µs", SAMPLES, 6),
        ("12 samples", SAMPLES, 12),
        ("600Hz", FREQUENCY, 0.0125),
        ("3/4 ch", FREQUENCY, 0.75 / 16),
        ("0.25", FREQUENCY, 0.25),
        ("Q15", SCALE, 32_768),
        ("q1.7", SCALE, 128),
        ("2^-2", SCALE, 0.25),
    ],
)
def test_units(text, unit, value):
    assert parse_quantity(text, unit, 48_000, 1 / 16) == value


@pytest.mark.parametrize("optimize", ["synthesis", "both", "analysis"])
def test_engineers_ways_to_give_a_size(optimize):
    typed = {"sample_rate": "8k", "spacing": "500Hz", "oversampling": "4/3", "edge": "0.8ch"}
    typed |= {"max_error": None if optimize == "analysis" else -40}
    result = ofbstudio.design("kaiser-lowpass", optimize=optimize, taps_per_channel=4, **typed)
    assert (result.channels, result.decimation, result.length) == (16, 12, 64)
    assert result.request.edge == 0.05
    assert ofbstudio.design(result, length=80).length == 80


def test_prefixes():
    shown = [with_prefix(value, "Hz") for value in (61.44e6, 999.97, 0, 3.02e-5)]
    assert shown == ["61.44 MHz", "1 kHz", "0 Hz", "30.2 µHz"]


def test_units_mean_the_same_everywhere(capsys, tmp_path):
    typed = {"sample_rate": "48 kHz", "delay": "0.25ms", "edge": "7.2kHz", "max_error": "-60 dB"}
    plain = ofbstudio.design("hann", **HANN, delay=12, edge=0.15, max_error=-60)
    result = ofbstudio.design("hann", **HANN, **typed)
    assert result.figures.totals() == plain.figures.totals()
    words = [
        "--delay",
        "0.25ms",
        "--sample-rate",
        "48",
        "kHz",
        "--edge",
        "7.2kHz",
        "--max-error",
        "-60",
        "dB",
        "--json",
    ]
    assert main(["design", "hann", "-M", "16", "-N", "4", *words]) == 0
    assert json.loads(capsys.readouterr().out)["stopband_db"] == plain.figures.stopband_db
    exact = ofbstudio.design("hann", **HANN)
    ofbstudio.export(exact, tmp_path / "q.h", bits=np.int64(16), scale="Q15")
    assert "scale: 32768" in (tmp_path / "q.h").read_text()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"delay": "4ms"}, r"delay is 4ms, which needs a sample rate \(sample_rate\)"),
        ({"delay": "4kHz"}, "such as 4ms"),
        ({"edge": "9ch"}, "at most half the sample rate, not '9ch'"),
        ({"max_error": "-60 Hz"}, "max_error must be"),
    ],
)
def test_a_wrong_unit_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        ofbstudio.design("hann", **HANN, **options)


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("lot", {"window": "nonsense"}),
        ("hann", {"weights": np.arange(1, 17)}),
        ("hann", {"beta": 3}),
        ("hann", {"cutoff": 0.1}),
        ("hann", {"mix": 0.2}),
        ("hann", {"ripple": 0.2}),
        ("hann", {"phase": "free"}),
        ("hann", {"balance": 3}),
        ("hann", {"layout": "rows"}),
    ],
)
def test_an_option_without_effect_is_reported(source, options, capsys):
    ((name, value),) = options.items()
    with pytest.warns(OfbWarning, match=f"^{name} has no effect") as caught:
        result = ofbstudio.design(source, **HANN, **options)
    assert caught[0].filename == __file__
    assert np.array_equal(result.synthesis, ofbstudio.design(source, **HANN).synthesis)
    text = ",".join(map(str, np.atleast_1d(value)))
    assert main(["design", source, "-M", "16", "-N", "4", f"--{name}", text]) == 0
    assert f"Warning: --{name} has no effect" in capsys.readouterr().err


def test_a_layout_applies_to_an_array():
    bank = random_taps(0, (6, 12))
    result = ofbstudio.design(bank.T, layout="columns", decimation=3, cost="none")
    assert np.array_equal(result.analysis, bank)


def test_a_project_is_not_quantized_in_silence(tmp_path):
    with pytest.warns(OfbWarning, match="bits has no effect on a project"):
        ofbstudio.export(ofbstudio.design("hann", **HANN), tmp_path / "a.ofb", bits=12)


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("hann", {"decimation": 4}),
        ("hann", {"channels": 4}),
        ("nothing", {}),
        (np.hanning(8), {"decimation": 2}),
        ([[1, 0.5]], {"decimation": 1}),
    ],
)
def test_python_is_shown_no_flags(source, options):
    with pytest.raises(ofbstudio.OfbError) as refusal:
        ofbstudio.design(source, **options)
    assert not any(flag in str(refusal.value) for flag in ("--", "-M", "-N"))


@pytest.mark.parametrize("step", [0, 2])
def test_an_exported_step_is_not_taken_for_the_result(step, tmp_path):
    ofbstudio.export(list(ofbstudio.iterate("mclt-time"))[step], tmp_path / "step.ofb")
    assert ofbstudio.design(tmp_path / "step.ofb").cost == pytest.approx(107.1, abs=0.01)


@pytest.mark.parametrize("reset", [None, "auto"])
def test_the_modulation_the_kernels_and_the_format_are_reset_too(reset, tmp_path):
    plain = ofbstudio.design("hann", **HANN)
    changed = ofbstudio.design(plain, modulation="mclt", kernels=np.diag(np.arange(16.0)))
    result = ofbstudio.design(changed, modulation=reset, kernels=reset)
    assert np.array_equal(result.synthesis, plain.synthesis)
    ofbstudio.export(result, tmp_path / "a.npz", format=reset)
    assert np.array_equal(np.load(tmp_path / "a.npz")["synthesis"], plain.synthesis)


def test_a_format_never_overwrites_a_project(tmp_path):
    project, library = tmp_path / "a.ofb", tmp_path / "a.c"
    outputs = ["-o", str(project), "-o", str(library), "--format", "c-library"]
    assert main(["design", "speech-stft", *outputs]) == 0
    assert ofbstudio.design(project).channels == 512

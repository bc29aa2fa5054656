"""Rejection, ripple and the shortest length, verified between grid points by other code."""

import json
import re
import shlex

import numpy as np
import pytest
from scipy import optimize, signal

import ofbstudio
from ofbstudio import InfeasibleError, OfbWarning
from ofbstudio.cli import main
from ofbstudio.core.base.bracketing import next_length
from tests import reference
from tests.core.pairs.rows import measured

PAIR = {"channels": 16, "decimation": 8, "optimize": "both", "max_error": -70}
LOWPASS = signal.firwin(48, 0.075, window=("kaiser", 6), fs=1)
GIVEN = {"modulation": "dft", "channels": 8, "decimation": 4, "max_error": -50}


def rejections(result):
    prototypes = result.analysis_prototype, result.synthesis_prototype
    return [reference.rejection_db(taps, 0.5 / result.decimation) for taps in prototypes]


@pytest.mark.parametrize(
    ("family", "options", "best"),
    [
        ("dft", {"channels": 128, "decimation": 64, "length": 640, "max_error": -59.5}, 80.2),
        ("dft", {"length": 112, "ripple": 0.1}, 90.7),
        (
            "cosine",
            {"channels": 32, "decimation": 32, "length": 512, "delay": 512, "max_error": -84.4},
            103.5,  # of the prototype, whose bands reach 103.0
        ),
    ],
)
def test_the_peak_cost_reaches_the_best_known_rejection(family, options, best):
    options = PAIR | options | {"optimize": "shared" if family == "cosine" else "both"}
    result = ofbstudio.design(family, cost="peak", phase="free", effort=0.3, **options)
    assert min(rejections(result)) > best - 0.15
    assert measured(result)[0] <= options["max_error"]
    far = reference.levels_between(result.synthesis_prototype, 0.4, 0.5).max()
    if result.length > 500:
        assert 20 * np.log10(result.synthesis_prototype.sum() / far) > best + 6.2


@pytest.mark.parametrize(
    ("name", "size", "best"),
    [
        ("sbr_qmf_640", (128, 64, 640, 640, -59.5), 75.9),
        ("phydyas_K4_M64_255", (64, 32, 255, 254, -65.2), 51.1),
        ("btk20_nyquist_M256_N128_h", (256, 128, 1024, 1023, -55.5), 47.2),
        ("qick_pfb_M8_N4_54", (8, 4, 56, 52, -60), 81.6),
    ],
)
def test_the_peak_cost_on_published_prototypes(field_data, name, size, best):
    options = dict(
        zip(("channels", "decimation", "length", "delay", "max_error"), size, strict=True)
    )
    path = field_data / "prototypes" / f"{name}.txt"
    result = ofbstudio.design(path, modulation="dft", cost="peak", **options)
    assert rejections(result)[1] > best - 0.1
    assert measured(result)[0] <= size[-1]


def test_an_exact_synthesis_agrees_with_linear_programming():
    """With both prototypes symmetric, the least peak at a gain of 1 is a linear program."""
    w, length = signal.firwin(24, 0.085, window=("kaiser", 4), fs=1), 48
    result = ofbstudio.design(
        w, **GIVEN | {"max_error": None}, length=length, delay=35, cost="peak"
    )
    columns = [reference.prototype_products(w, unit, 8, 4, 35) for unit in np.eye(length)]
    equations = np.array([products.ravel() for products, _ in columns]).T
    wanted = np.repeat(np.arange(len(equations) // 4) == columns[0][1], 4).astype(float)
    angle = 2 * np.pi * np.outer(np.linspace(0.125, 0.5, 800), np.arange(length) - 23.5)
    levels, mirror = (
        np.vstack([np.cos(angle), -np.cos(angle)]),
        np.eye(length) - np.eye(length)[::-1],
    )
    program = optimize.linprog(
        np.eye(length + 1)[-1],
        np.hstack([levels, -np.ones((len(levels), 1))]),
        np.zeros(len(levels)),
        np.pad(np.vstack([equations, mirror]), ((0, 0), (0, 1))),
        np.pad(wanted, (0, length)),
        bounds=(None, None),
    )
    assert measured(result)[0] <= -200
    assert rejections(result)[1] == pytest.approx(
        reference.rejection_db(program.x[:-1], 0.125), abs=0.3
    )


@pytest.mark.parametrize(
    ("changes", "best"),
    [
        ({"ripple": 0.1}, 116),
        ({}, 84),
        ({"phase": "free"}, 84),
        ({"channels": 256, "decimation": 128, "ripple": 0.1}, 1847),
    ],
)
def test_the_shortest_length(changes, best):
    result = ofbstudio.design("dft", rejection=80, **PAIR | changes)
    assert result.length == result.analysis_length == result.delay + 1 <= 1.006 * best
    assert min(rejections(result)) >= 80
    assert measured(result)[0] <= -70
    ripple = reference.ripple_db(result.analysis_prototype, 0.5 / result.channels)
    assert ripple <= changes.get("ripple", np.inf)


@pytest.mark.parametrize("cost", ["stopband", "time", "frequency"])
def test_a_rejection_limits_any_cost(cost):
    plain = ofbstudio.design("dft", **PAIR, length=72, cost=cost, effort=0.3)
    asked = 57 if cost == "stopband" else 45
    limited = ofbstudio.design(plain, rejection=asked)
    assert min(rejections(plain)) < asked <= min(rejections(limited))
    assert min(rejections(limited)) < asked + 0.3 or cost == "frequency"  # in another optimum
    assert limited.cost > plain.cost


def test_free_and_modulated_synthesis_agree_on_the_peak():
    options = GIVEN | {"length": 40, "cost": "peak"}
    modulated, free = (
        ofbstudio.design(LOWPASS, structure=s, **options) for s in ("modulated", "free")
    )
    shifted = free.synthesis * np.exp(-2j * np.pi * np.outer(np.arange(8), np.arange(40)) / 8)
    levels = np.abs(np.fft.fft(shifted, 2**14))
    worst = 20 * np.log10((levels[:, 0] / levels[:, 2**11 : -(2**11) + 1].max(axis=1)).min())
    assert worst == pytest.approx(free.figures.rejection_db, abs=0.01)
    assert worst == pytest.approx(rejections(modulated)[1], abs=0.5)
    assert reference.design_error_db(free) <= -50


def test_a_rejection_limits_a_free_bank():
    plain = ofbstudio.design("mclt-time")
    limited = ofbstudio.design(plain, rejection=15)
    assert plain.figures.rejection_db < 15 <= limited.figures.rejection_db
    assert limited.cost < ofbstudio.design(plain, cost="peak").figures.time_spread
    assert reference.design_error_db(limited) <= -200


def test_the_shortest_synthesis_has_the_central_delay():
    result = ofbstudio.design(LOWPASS, **GIVEN, rejection=70)
    assert rejections(result)[1] >= 70
    assert result.delay == (48 + result.length) // 2 - 1
    with pytest.raises(InfeasibleError):
        ofbstudio.design(result, length=result.length - 2)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"length": 48}, r"48 taps with a delay of 47 reach a rejection of \d+.\d dB, not 60"),
        ({"delay": 15}, r"No length with a delay of 15 .* A delay of \d+ would do"),
        ({"length": 3}, r"No filter of 3 taps .* Chebyshev.* dB. \d+ taps would do"),
        ({"length": 64, "delay": 20, "phase": "linear"}, r"not 20. A delay of \d+ would do"),
        ({"optimize": "shared", "channels": 4, "decimation": 2, "ripple": 0.5}, "Free phase"),
        ({"decimation": 16}, "half way to the next channel"),
    ],
)
def test_what_cannot_be_met_is_refused_with_what_can(changes, cause):
    options = PAIR | {"rejection": 60, "effort": 0.3} | changes
    with pytest.raises(InfeasibleError, match=cause) as refusal:
        ofbstudio.design("dft", **options)
    assert min(rejections(ofbstudio.design("dft", **options | refusal.value.suggestion))) >= 60


def test_the_command_line_says_asked_and_reached(tmp_path, capsys):
    header = tmp_path / "bank.h"
    words = shlex.split("design dft -M 16 -N 8 --optimize both --rejection 60dB --max-error -50")
    assert main([*words, "--length", "40", "-o", str(header)]) == 1
    assert not header.exists()
    assert main([*words, "--sample-rate", "48kHz", "--bits", "8", "-o", str(header)]) == 0
    out, err = capsys.readouterr()
    assert re.search(r"Synthesis rejection \(dB\) +>= 60 +60\.\d ok +\d+\.\d FAILS", out)
    assert re.search(r"To run: \d+ multiplications .* latency [\d.]+ ms", out)
    assert "Warning: Quantizing breaks a limit: Synthesis rejection" in err
    assert "asked_rejection_db: 60" in header.read_text()
    assert "specification: NOT met" in header.read_text()
    assert main([*words, "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    lines = {line["name"]: (line["asked"], line["met"]) for line in report["specification"]}
    assert lines["rejection_db"] == lines["analysis_rejection_db"] == (60, True)


def test_python_is_warned_when_quantizing_breaks_a_line(tmp_path):
    result = ofbstudio.design(LOWPASS, **GIVEN, rejection=70, length=64)
    with pytest.warns(OfbWarning, match="Quantizing breaks") as caught:
        ofbstudio.export(result, tmp_path / "bank.h", bits=8)
    assert any("Synthesis rejection" in str(warning.message) for warning in caught)


def test_a_rejection_that_the_start_meets_still_leaves_the_cost_to_lower():
    options = {"channels": 64, "decimation": 8}
    plain, limited = (
        ofbstudio.design("hann", **options, rejection=r, length=64) for r in (None, 46)
    )
    assert plain.figures.rejection_db < 46 < plain.start_figures.rejection_db
    assert rejections(limited)[1] == pytest.approx(46.1, abs=0.1)
    assert plain.cost < limited.cost < limited.start_cost


def test_a_rejection_without_a_stopband_changes_nothing():
    with pytest.warns(OfbWarning, match="no stopband"):
        result = ofbstudio.design("lot", channels=4, decimation=1, rejection=40)
    assert np.array_equal(
        result.synthesis, ofbstudio.design("lot", channels=4, decimation=1).synthesis
    )
    assert [line.name for line in result.requirements] == ["error_db", "noise_gain_db"]


def test_scatter_between_near_lengths_does_not_throw_the_search_far():
    # At about 0.2 dB a tap, the missing 2 dB are some 10 taps away.
    assert 410 < next_length({400: 2.0, 410: 1.95}, range(1, 4096), 0.006, 0.2) < 440


def test_the_command_line_says_that_an_exact_pair_is_slow_before_it_searches(capsys, monkeypatch):
    def refuse(*_):
        raise InfeasibleError("The search began.")

    monkeypatch.setattr("ofbstudio.cli.commands.iterate", refuse)
    assert main(shlex.split("design dft -M 8 -N 4 --optimize both --rejection 45")) == 1
    assert re.search("can take minutes.*The search began", capsys.readouterr().err, re.DOTALL)

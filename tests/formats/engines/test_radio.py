"""The exports for GNU Radio and liquid-dsp, run in those."""

import csv
import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import ofbstudio
from ofbstudio.core.banks.pair import BankPair
from tests.formats.engines.tools import (
    AWKWARD_NAME,
    STRICT_C,
    assert_reaches,
    gnu_radio_python,
    missing,
    reported_error,
    run,
)
from tests.formats.samples import export, noise, one_side, sine_pair

HERE = Path(__file__).parent
# M, the analysis length, the synthesis length, the delay and the error limit.
SIZES = [
    (2, 8, 9, 6, None),
    (6, 6, 6, 5, None),
    (10, 61, 75, 64, -50),
    (16, 127, 130, 128, -70),
    (16, 96, 64, 72, -40),
    (64, 512, 512, 511, -60),
]
PAIR = {"analysis_length": 40, "length": 33, "delay": 21, "max_error": -55}
SIGNAL = noise(2**14, is_complex=True).astype(np.complex64)


@cache
def designs():
    return [
        ofbstudio.design(
            "kaiser-lowpass" if analysis_length > channels else "sine",
            channels=channels,
            decimation=channels // 2,
            analysis_length=analysis_length,
            length=length,
            delay=delay,
            max_error=max_error,
            cost="stopband",
            name=AWKWARD_NAME,
        )
        for channels, analysis_length, length, delay, max_error in SIZES
    ] + [ofbstudio.design("dft", channels=8, decimation=4, optimize="both", **PAIR)]


def assert_follows_the_design(design, delay, subbands, output):
    """The subbands are the design's, taken N - 1 samples later and moved down to 0 Hz."""
    channels, lead = design.channels, design.decimation - 1
    assert_reaches(design.error_db, output[delay:], SIGNAL[: len(output) - delay])
    assert len(output) > len(SIGNAL) / 2
    expected = ofbstudio.analyse(design, np.append(0, SIGNAL))[:, 1 : subbands.shape[1] + 1]
    frames = lead + np.arange(subbands.shape[1]) * design.decimation
    ratios = subbands / expected * np.exp(2j * np.pi * np.outer(range(channels), frames) / channels)
    ratios = ratios[:, 20:]
    typical = np.median(ratios.real, axis=1) + 1j * np.median(ratios.imag, axis=1)
    assert np.median(np.abs(ratios / typical[:, None] - 1)) < 1e-4
    return np.abs(typical)


def test_gnu_radio_runs_the_blocks_and_loads_the_taps(home):
    for number, design in enumerate(designs()):
        ofbstudio.export(design, home / f"bank{number}.py", format="gnuradio-bank")
    ofbstudio.export(designs()[2], home / "bank.taps")
    SIGNAL.tofile(home / "signal.c64")
    printed = run(*gnu_radio_python(), HERE / "run_gnuradio.py", str(len(designs())), folder=home)
    assert reported_error(printed) == pytest.approx(designs()[2].error_db, abs=0.3)
    for number, design in enumerate(designs()):
        with np.load(home / f"result{number}.npz") as result:
            gains = assert_follows_the_design(design, *(result[key] for key in result.files[:3]))
            np.testing.assert_allclose(gains, 1, rtol=1e-4)
            assert result["centres"][1] == 1 / design.channels
    np.testing.assert_allclose(np.load(home / "taps.npy"), designs()[2].synthesis_prototype, 1e-6)


def test_grcc_compiles_the_flowgraph_and_it_runs(home):
    python, design, alone = gnu_radio_python(), designs()[2], one_side("dft", 12, 9, 50)
    ofbstudio.export(design, home / "filter.grc")
    export(alone, "grc", home)
    run("grcc", "-o", ".", "filter.grc", "bank.grc", folder=home)
    printed = run(*python, "filter_flowgraph.py", folder=home)
    assert reported_error(printed) == pytest.approx(design.error_db, abs=0.3)
    power = float(run(*python, "bank_flowgraph.py", folder=home).split()[-2])
    assert power == pytest.approx(10 * np.log10(np.sum(alone.analysis.taps**2)), abs=0.3)


def test_liquid_runs_the_header(tmp_path):
    if not Path("/usr/include/liquid/liquid.h").exists():
        missing("liquid-dsp")
    for number, design in enumerate(designs()):
        ofbstudio.export(design, tmp_path / f"bank{number}.h", format="liquid")
    cases = range(len(designs()))
    (tmp_path / "banks.h").write_text(
        "".join(f'#include "bank{number}.h"\n' * 2 for number in cases)
        + "#define EACH_BANK(RUN) "
        + " ".join(f"RUN(bank{number}, BANK{number});" for number in cases)
        + "\n"
    )
    SIGNAL.tofile(tmp_path / "signal.c64")
    run("gcc", *STRICT_C, "-I.", HERE / "run_liquid.c", "-lliquid", "-lm", folder=tmp_path)
    delays = map(int, run(tmp_path / "a.out", folder=tmp_path).split())
    for number, design, delay in zip(cases, designs(), delays, strict=True):
        frames = np.fromfile(tmp_path / f"bank{number}.c64", np.complex64)
        subbands, output = np.hsplit(frames.reshape(-1, 3 * design.decimation), [design.channels])
        gains = assert_follows_the_design(design, delay, subbands.T, output.ravel())
        np.testing.assert_allclose(gains, 1 / design.channels, rtol=1e-4)


def test_wasted_delay_is_told_with_the_delay_that_wastes_none(tmp_path):
    note = export(designs()[3].pair, "gnuradio-bank", tmp_path)[1].notes[-1]
    assert "is 129 samples. 8 of them are padding" in note and "delay 120 or 136" in note
    assert "padding" not in export(designs()[3].pair, "liquid", tmp_path)[1].notes[-1]


def test_the_plain_taps_point_to_the_blocks(tmp_path):
    assert "--format gnuradio-bank" in export(sine_pair(), "gnuradio", tmp_path)[1].notes[-1]


@pytest.mark.parametrize("is_complex", [False, True])
def test_gnu_radio_file_meets_its_loaders_rules(is_complex, tmp_path):
    pair = sine_pair()
    taps = np.array([1, 0.1, 1e-20, 1j if is_complex else 3])
    pair = BankPair(pair.analysis, pair.synthesis.with_taps(taps), 4, 7)
    path = export(pair, "gnuradio", tmp_path, name=AWKWARD_NAME)[0]
    *settings, (key, *values) = csv.reader(path.read_text("ascii").splitlines())
    assert all(len(row) == 2 and row[0].isidentifier() for row in settings)
    assert key == "taps"
    assert bool(re.search(r"\d[eE][-+]\d+j", values[0])) == is_complex
    assert list(map(complex, values)) == taps.tolist()

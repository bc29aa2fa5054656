"""The C library, compiled strictly and run under the sanitizers."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import ofbstudio
from ofbstudio.core.banks import streaming
from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.rendering import render
from tests.formats.engines.tools import AWKWARD_NAME, STRICT_C, assert_reaches, error_db, run
from tests.formats.samples import PAIRS, export, noise, random_pair

DRIVER = Path(__file__).with_name("run_library.c")
WARNINGS = ["-Wconversion", "-Wshadow", "-Wcast-qual", "-Wundef", "-Wvla"]
SANITIZED = ["gcc", *STRICT_C, "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
AS_CPP = ["g++", "-x", "c++", "-std=c++11", *STRICT_C[1:], "-O2"]
FLOATS = noise(2**14).astype(np.float32)
# Between them, these take every radix and every branch of the templates.
CASES = {
    "eights, fives and a half size": random_pair("dft", 80, 27, (500, 333), 401),
    "threes and sevens, odd": random_pair("odd-dft", 63, 63, (64, 200), 99),
    "a large prime": random_pair("mclt", 58, 7, (530, 40), 77),
    "complex prototypes": PAIRS["long complex mclt"],
    "cosine": random_pair("cosine", 4, 4, (63, 50), 40),
    "real free": PAIRS["real free"],
    "complex free": PAIRS["mixed"],
}


def check_library(pair, folder, compiler):
    """Compares both paths with the design's own arithmetic, and returns the delay and output."""
    FLOATS.tofile(folder / "signal.f32")
    run(*compiler, *WARNINGS, "-I.", "bank.c", DRIVER, "-lm", folder=folder)
    delay, *real_sizes = map(int, run(folder / "a.out", folder=folder).split())
    frames = np.fromfile(folder / "complex.f32", np.complex64)
    subbands, output = np.hsplit(
        frames.reshape(-1, pair.channels + pair.decimation), [pair.channels]
    )
    assert_matches(pair, FLOATS.view(np.complex64), subbands, output.ravel())
    if real_sizes:
        channels, floats = real_sizes
        frames = np.fromfile(folder / "real.f32", np.float32).reshape(-1, floats + pair.decimation)
        kept = frames[:, :floats].copy().view(np.complex64 if floats > channels else np.float32)
        assert_matches(pair, FLOATS, kept, frames[:, floats:].ravel())
    return delay, output.ravel(), real_sizes


def assert_matches(pair, signal, subbands, output):
    # A zero in front puts the design's frames on the last sample of each block.
    expected = streaming.analyse(pair, np.append(0, signal))[1 : len(subbands) + 1]
    assert error_db(subbands, expected[:, : subbands.shape[1]]) < -120
    wanted = streaming.synthesize(pair, expected)[: len(output)]
    assert error_db(output, wanted if np.iscomplexobj(signal) else wanted.real) < -115


@pytest.mark.parametrize("case", CASES)
def test_it_follows_the_design_under_the_sanitizers(case, tmp_path):
    export(CASES[case], "c-library", tmp_path, name=AWKWARD_NAME)
    real_sizes = check_library(CASES[case], tmp_path, SANITIZED)[2]
    assert bool(real_sizes) == (case != "complex prototypes")


@pytest.mark.parametrize(("example", "real"), [("low-delay-audio", [64, 128]), ("pqmf-4", [4, 4])])
def test_as_cpp_it_gives_the_reported_error_at_its_stated_delay(example, real, tmp_path):
    design = ofbstudio.design(example)
    ofbstudio.export(design, tmp_path / "bank.c", format="c-library")
    delay, output, real_sizes = check_library(design.pair, tmp_path, AS_CPP)
    assert_reaches(
        design.error_db, output[delay:], FLOATS.view(np.complex64)[: len(output) - delay]
    )
    assert (delay, real_sizes) == (design.delay - design.decimation + 1, real)


@pytest.mark.parametrize("modulation", ["dft", "mclt"])
def test_the_platforms_fft_can_take_over(modulation, tmp_path):
    pair = random_pair(modulation, 6, 4, (20, 13), 14)
    export(pair, "c-library", tmp_path)
    check_library(pair, tmp_path, ["gcc", *STRICT_C, "-DBANK_EXTERNAL_FFT"])
    assert "twiddles" not in run("nm", "a.out", folder=tmp_path)


def test_it_has_no_static_state_and_needs_only_memory_functions(tmp_path):
    export(CASES["a large prime"], "c-library", tmp_path, stem="2nd bank")
    run(
        "gcc",
        *STRICT_C,
        "-fno-stack-protector",
        "-c",
        "2nd bank.c",
        "-o",
        "bank.o",
        folder=tmp_path,
    )
    symbols = [line.split()[-2:] for line in run("nm", "bank.o", folder=tmp_path).splitlines()]
    assert {kind for kind, _ in symbols} <= set("TtrU")
    assert {name for kind, name in symbols if kind == "U"} <= {"memcpy", "memmove", "memset"}
    assert all(name.startswith("bank_2nd_bank_") for kind, name in symbols if kind == "T")


@pytest.mark.parametrize(("given", "source"), [("a.c", "a.c"), ("a.h", "a.c"), ("a.cpp", "a.cpp")])
def test_it_is_a_source_and_its_header(given, source):
    assert list(render(PAIRS["dft"], "c-library", Path(given)).files) == [Path(source), Path("a.h")]


def test_what_c_cannot_hold_is_refused():
    pair = PAIRS["dft"]
    with pytest.raises(InputError, match="cannot include"):
        render(pair, "c-library", Path('a"b.c'))
    huge = replace(pair, analysis=pair.analysis.with_taps(pair.analysis.taps * 1e60))
    with pytest.raises(InputError, match="single precision"):
        render(huge, "c-library", Path("a.c"))

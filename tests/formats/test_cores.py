"""The files of FPGA cores, against the formulae of their layouts and the published files."""

import random
import re
from pathlib import Path

import numpy as np
import pytest

from ofbstudio.core.base.errors import InputError
from ofbstudio.core.measures.fixed_point import Quantization, quantize
from ofbstudio.formats.content.cores import CORES
from ofbstudio.formats.converting import convert
from ofbstudio.formats.disk.atomic import write_files
from ofbstudio.formats.export_options import ExportOptions
from ofbstudio.formats.reading import (
    AmbiguousFileError,
    Coefficients,
    ReadOptions,
    is_stored_for_core,
    read_coefficients,
)
from ofbstudio.formats.rendering import render
from tests.formats.engines.tools import run
from tests.formats.samples import random_pair

M, T, P = 32, 6, 4
TIME = (np.arange(M * T) + 0.5) / M - T / 2
SYMMETRIC = np.round(30_000 * np.sinc(TIME) * np.hamming(M * T)).astype(int)
# No two branches are alike, and it is not its own reverse.
H = SYMMETRIC + 3 * np.arange(M * T)
ADDRESSES = range(M // P)


def halves(branches):
    lanes = [np.concatenate([H[b::M] for b in branches[j::P]]) for j in range(P)]
    return {f"fir_{n}": half for n, half in enumerate(np.reshape(lanes, (2 * P, -1)))}


LAYOUTS = {
    "polyphase": {f"x_{p}": [H[b::M] for b in range(p, M, P)] for p in range(P)},
    "pieces": {f"x_{p}": piece for p, piece in enumerate(np.split(H, P))},
    "ska": {f"x{j}": H[(j - 1) * M : j * M] for j in range(1, T + 1)},
    "casper": {
        f"x_{p * T + j}": [H[j * M + i * P + p] for i in ADDRESSES]
        for p in range(P)
        for j in range(T)
    },
    "astron": {
        f"x_4wb_{k * T + j}": [H[j * M + M - 1 - (i * P + k)] for i in ADDRESSES]
        for k in range(P)
        for j in range(T)
    },
    "rfsoc-opfb": {f"lane{p}": [H[b::M][::-1] for b in range(p, M, P)] for p in range(P)},
    "qick-synthesis": halves(range(M)),
    "qick-analysis": halves(range(M)[::-1]),
}


def written(folder, core, suffix=".mem", taps=H, lanes=P, **options):
    options = ExportOptions(core=core, lanes=None if core == "ska" else lanes, **options)
    converted = convert(Coefficients(taps, channels=M), None, folder / f"x{suffix}", options)
    write_files(converted.files)
    return list(converted.files)


def numbers(path):
    """Without our readers."""
    text = path.read_text()
    if path.suffix == ".mem":
        return [int(word, 16) for word in text.split()]
    return [float(word) for word in re.split("(?i)coefdata *=", text)[1].strip("\n;").split(",")]


@pytest.mark.parametrize("core", CORES)
def test_each_tap_is_where_the_core_looks_for_it(core, tmp_path):
    files = {path.stem: numbers(path) for path in written(tmp_path, core)}
    words = 2 ** (20 if core == "ska" else 16)
    assert files == {name: list(np.ravel(taps) % words) for name, taps in LAYOUTS[core].items()}


@pytest.mark.parametrize("suffix", [".mem", ".coe", ".mif", ".csv", ".npy"])
@pytest.mark.parametrize("core", CORES)
def test_the_files_read_back_in_any_order(core, suffix, tmp_path):
    paths = written(tmp_path, core, suffix, quantization=Quantization(18))
    random.Random(0).shuffle(paths)
    is_bare = suffix in (".mem", ".npy")
    options = (
        ReadOptions(core=core, lanes=None if core == "ska" else P) if is_bare else ReadOptions()
    )
    read = read_coefficients(paths, options)
    np.testing.assert_array_equal(read.values, H, strict=True)
    assert read.channels == (None if is_bare and core == "pieces" else M)
    assert not read.cautions and is_stored_for_core(paths, options)


@pytest.mark.parametrize(
    ("folder", "channels", "output"),
    [
        ("astron", 1024, "taps.mem"),
        ("qick_analysis", 256, "fir.coe"),
        ("qick_synthesis", 256, "fir.coe"),
        ("rfsoc_opfb", 4096, "lane.coe"),
        ("ska_low_correlator", 4096, "correlatorFIRTaps.mem"),
    ],
)
def test_published_files_are_written_again_as_they_are(
    folder, channels, output, field_data, tmp_path
):
    core = folder.removesuffix("_low_correlator").replace("_", "-")
    paths = sorted((field_data / "cores" / folder).glob(f"*{Path(output).suffix}"))
    read = read_coefficients(paths, ReadOptions(core=core))
    assert read.channels == channels and not read.cautions
    if core == "astron":
        assert np.array_equal(read.values, np.loadtxt(paths[0].with_name("natural_order.dat")))
    options = ExportOptions(core=core, lanes=4 if core == "astron" else None)
    write_files(convert(read, None, tmp_path / output, options).files)
    assert {p.name: numbers(p) for p in tmp_path.iterdir()} == {p.name: numbers(p) for p in paths}


@pytest.mark.parametrize("core", CORES)
@pytest.mark.parametrize("place", [0, 1, -1])
def test_a_missing_or_short_file_is_refused_by_name(core, place, tmp_path):
    paths = written(tmp_path, core, taps=SYMMETRIC)
    options = ReadOptions(core=core, lanes=None if core == "ska" else P, channels=M)
    odd = paths[place]
    with pytest.raises(InputError, match=f"^{odd.name} is missing"):
        read_coefficients([path for path in paths if path != odd], options)
    odd.write_text("\n".join(odd.read_text().split()[:-1]))
    with pytest.raises(InputError, match=f"^{odd.name} is short"):
        read_coefficients(paths, options)


@pytest.mark.parametrize(
    ("core", "name"), [("astron", "x_4wb_24"), ("qick-analysis", "fir_8"), ("ska", "other7")]
)
def test_an_extra_file_is_refused_by_name(core, name, tmp_path):
    paths, extra = written(tmp_path, core), tmp_path / f"{name}.mem"
    extra.write_bytes(paths[0].read_bytes())
    with pytest.raises(InputError, match=f"^{name}.mem is extra"):
        read_coefficients([extra, *paths], ReadOptions(core=core, channels=M))


def test_files_without_a_core_ask_for_it_and_a_wrong_one_draws_a_warning(tmp_path):
    paths = written(tmp_path, "qick-synthesis")
    with pytest.raises(AmbiguousFileError) as question:
        read_coefficients(paths)
    assert (question.value.option, question.value.choices[0].value) == ("core", "qick-synthesis")
    (caution,) = read_coefficients(paths, ReadOptions(core="qick-analysis", channels=M)).cautions
    assert "no low-pass" in caution


def test_one_file_tells_by_its_taps_whether_it_is_in_polyphase_order(tmp_path):
    natural, branches = tmp_path / "natural.txt", tmp_path / "branches.txt"
    np.savetxt(natural, H)
    np.savetxt(branches, H.reshape(T, M).T)
    options = ReadOptions(core="polyphase", channels=M)
    assert [is_stored_for_core([path], options) for path in (natural, branches)] == [False, True]
    np.testing.assert_array_equal(read_coefficients(branches, options).values, H)
    (ours,) = written(tmp_path, "polyphase", ".csv", lanes=None)
    np.testing.assert_array_equal(np.loadtxt(ours), np.loadtxt(branches).ravel())
    np.testing.assert_array_equal(read_coefficients(ours).values, H)


def test_padding_and_files_left_from_before_are_told(tmp_path):
    written(tmp_path, "casper", ".coe")
    options = ExportOptions(core="casper", lanes=P)
    converted = convert(Coefficients(H[:150], channels=M), None, tmp_path / "x.coe", options)
    assert "10 zeros follow the 150 taps" in converted.notes[-1] and "delay" in converted.notes[-1]
    assert converted.cautions[0].startswith("x_20.coe is there from before")
    write_files(converted.files)
    np.testing.assert_array_equal(read_coefficients(list(converted.files)).values, H[:150])


@pytest.mark.parametrize(
    ("path", "options", "cause"),
    [
        ("x.mem", {"core": "astron", "lanes": 3}, "multiple of 3 channels, not 8"),
        ("x.mem", {"core": "ska", "lanes": 2}, "one lane"),
        ("x.npz", {"core": "ska"}, "Write .mem files"),
        ("x.mem", {"core": "ska", "form": "polyphase"}, "--form prototype"),
        ("x.coe", {"core": "qick-analysis", "side": "both"}, "one side at a time"),
    ],
)
def test_what_a_core_cannot_load_is_refused(path, options, cause):
    with pytest.raises(InputError, match=cause):
        render(random_pair("dft", 8, 4, (24, 24), 23), None, Path(path), ExportOptions(**options))


def test_a_polyphase_filter_in_icarus_matches_integer_convolution(tmp_path):
    pair, quantization = random_pair("dft", 8, 8, (22, 22), 21), Quantization(14)
    options = ExportOptions(core="astron", lanes=2, quantization=quantization)
    write_files(render(pair, None, tmp_path / "taps.mem", options).files)
    signal = np.random.default_rng(0).integers(-(2**15), 2**15, 64)
    np.savetxt(tmp_path / "signal.mem", signal % 2**16, "%04x")
    source = Path(__file__).with_name("engines") / "polyphase_filter.v"
    run("iverilog", "-g2012", "-o", "filter", source, folder=tmp_path)
    frames = np.array(run("vvp", "filter", folder=tmp_path).split(), int).reshape(-1, 8)
    integers = quantize(pair.analysis.taps, quantization)[0]
    for branch in range(8):
        taps = np.where(np.arange(22) % 8 == branch, integers, 0)
        assert frames[:, 7 - branch].tolist() == np.convolve(signal, taps)[7:64:8].tolist()

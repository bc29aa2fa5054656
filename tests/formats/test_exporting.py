import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.signal
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

import ofbstudio
from ofbstudio.core.banks.banks import FreeBank
from ofbstudio.core.banks.pair import SIDES, BankPair
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.measures.fixed_point import Quantization, Words, quantize
from ofbstudio.core.requests.families import analysis_bank
from ofbstudio.formats.catalogue import FORMATS, format_for
from ofbstudio.formats.converting import convert
from ofbstudio.formats.disk.atomic import write_files
from ofbstudio.formats.export_options import ExportOptions
from ofbstudio.formats.exporting import render_output
from ofbstudio.formats.project import Project
from ofbstudio.formats.reading import Coefficients, ReadOptions, read_coefficients
from ofbstudio.formats.rendering import render
from ofbstudio.formats.sources import open_source
from tests.formats.samples import PAIRS, export, one_side, random_pair, sine_pair
from tests.reference import convolution_error_db, cosine_filters

CONVERTIBLE = [name for name, entry in FORMATS.items() if not entry.needs_pair]


def with_bits(bits):
    return ExportOptions(quantization=Quantization(bits))


def fits(format_name, pair_name):
    if format_name == "response":
        return False
    if format_name in ("stft", "gnuradio-bank", "grc", "liquid"):
        return pair_name == "dft"
    return format_name != "gnuradio" or PAIRS[pair_name].is_modulated


@pytest.mark.parametrize("bits", [None, 18])
@pytest.mark.parametrize(
    ("format_name", "pair_name"), [(f, p) for f in FORMATS for p in PAIRS if fits(f, p)]
)
def test_each_side_of_an_export_reads_back(format_name, pair_name, bits, tmp_path):
    pair, entry = PAIRS[pair_name], FORMATS[format_name]
    quantization = Quantization(bits) if bits else None
    for side in ("analysis", "synthesis"):
        path, _ = export(pair, format_name, tmp_path, side=side, quantization=quantization)
        variable = "synthesis" if entry.holds_both_sides and side == "synthesis" else None
        read = read_coefficients(path, ReadOptions(variable=variable))
        bank = getattr(pair, side)
        taps, scale = bank.taps if pair.is_modulated else bank.matrix(), None
        if bits or entry.integer_only:
            taps, scale = quantize(taps, Quantization(bits or 16))
        if entry.floats_only:
            taps, scale = taps / (scale or 1), None
        if (format_name, side) == ("liquid", "synthesis"):
            taps = np.append(0, 2 * pair.channels * taps)
        if format_name in ("c-library", "liquid"):
            np.testing.assert_allclose(read.values, taps, rtol=2e-7)
        else:
            np.testing.assert_array_equal(read.values, taps, strict=True)
        if format_name != "npy":
            stated = (read.channels, read.decimation, read.delay, read.scale)
            assert stated == (pair.channels, pair.decimation, pair.delay, scale)
            assert read.modulation == (bank.modulation if pair.is_modulated else None)


@pytest.mark.parametrize("format_name", ["csv", "header", "cmsis", "coe", "mif", "hex", "npz"])
@pytest.mark.parametrize("pair_name", ["dft", "long complex mclt"])
def test_polyphase_branches_read_back_as_their_prototype(format_name, pair_name, tmp_path):
    pair, quantization = PAIRS[pair_name], Quantization(16)
    path, _ = export(
        pair, format_name, tmp_path, form="polyphase", side="analysis", quantization=quantization
    )
    expected = quantize(pair.analysis.taps, quantization)[0]
    np.testing.assert_array_equal(read_coefficients(path).values, expected)


def test_branch_i_holds_every_mth_tap(tmp_path):
    pair = PAIRS["long odd-dft"]
    branches = np.loadtxt(export(pair, "csv", tmp_path, form="polyphase")[0], delimiter=",")
    padded = np.append(pair.synthesis.taps, 0)
    np.testing.assert_array_equal(branches, [padded[i::6] for i in range(6)])


@pytest.mark.parametrize("format_name", CONVERTIBLE)
@settings(derandomize=True, deadline=None, database=None, max_examples=25)
@given(data=st.data())
def test_converting_is_the_identity(format_name, data, tmp_path_factory):
    entry = FORMATS[format_name]
    whole, real = st.integers(-(2**31), 2**31 - 1), st.floats(allow_nan=False, allow_infinity=False)
    part = whole if entry.integer_only else real
    kinds = [(np.int64, whole), (np.complex128, st.builds(complex, part, part))]
    dtype, elements = data.draw(st.sampled_from(kinds + [(np.float64, real)] * (part is real)))
    shapes = st.tuples(st.integers(1, 9))
    if format_name != "gnuradio":
        shapes |= st.tuples(st.integers(2, 5), st.integers(1, 5))
    values = data.draw(arrays.arrays(dtype, shapes, elements=elements))
    # No suffix: the content alone must tell the format.
    path = tmp_path_factory.getbasetemp() / "converted"
    path.write_bytes(convert(Coefficients(values), format_name, path).files[path])
    np.testing.assert_array_equal(read_coefficients(path).values, values, strict=True)


def test_converting_fractions_to_integers_needs_a_word_length(tmp_path):
    path, taps = tmp_path / "taps.coe", Coefficients(np.array([0.25, -0.5]))
    with pytest.raises(InputError, match="--bits"):
        convert(taps, "coe", path)
    path.write_bytes(convert(taps, "coe", path, with_bits(8)).files[path])
    read = read_coefficients(path)
    assert (read.values.tolist(), read.scale, read.bits) == ([64, -128], 256, 8)


def test_converting_leaves_integers_unscaled_and_refuses_overflow():
    path, taps = Path("taps.hex"), Coefficients(np.array([3, -200]))
    assert convert(taps, "hex", path, with_bits(12)).files[path].endswith(b"003\nf38\n")
    with pytest.raises(InputError, match="overflow 8 bits"):
        convert(taps, "hex", path, with_bits(8))


def test_npz_has_the_documented_keys(tmp_path):
    pair = sine_pair("mclt")
    with np.load(export(pair, "npz", tmp_path)[0]) as file:
        assert (file["channels"], file["decimation"], file["delay"]) == (8, 4, 7)
        np.testing.assert_array_equal(file["analysis_prototype"], pair.analysis.taps)
        np.testing.assert_array_equal(file["synthesis_prototype"], pair.synthesis.taps)
        assert convolution_error_db(file["analysis"], file["synthesis"], 4, 7) < -250


def test_npz_leaves_out_very_large_matrices(tmp_path):
    with np.load(export(sine_pair("dft", 2048, 2048), "npz", tmp_path)[0]) as file:
        assert "analysis" not in file and "synthesis" not in file
        assert file["synthesis_prototype"].shape == (2048,)


@pytest.mark.parametrize("pair_name", ["real free", "tall complex free", "mixed"])
def test_numpy_loads_csv_and_npy(pair_name, tmp_path):
    taps = PAIRS[pair_name].synthesis.taps
    text = export(PAIRS[pair_name], "csv", tmp_path)[0]
    np.testing.assert_array_equal(np.loadtxt(text, taps.dtype, delimiter=",", ndmin=2), taps)
    np.testing.assert_array_equal(np.load(export(PAIRS[pair_name], "npy", tmp_path)[0]), taps)


@pytest.mark.parametrize("side", ["analysis", "synthesis"])
@pytest.mark.parametrize("form", ["bank", "prototype"])
def test_figures_are_those_of_the_quantized_taps(side, form, tmp_path):
    pair = sine_pair("odd-dft")
    path, rendered = export(
        pair, "coe", tmp_path, side=side, form=form, quantization=Quantization(7)
    )
    read = read_coefficients(path)
    taps = read.values / read.scale
    written = FreeBank(taps) if form == "bank" else getattr(pair, side).with_taps(taps)
    banks = {"analysis": pair.analysis, "synthesis": pair.synthesis, side: written}
    error = convolution_error_db(*(bank.matrix() for bank in banks.values()), 4, 7)
    assert -70 < error < -30
    assert rendered.banks.error_db == pytest.approx(error)
    assert f"error_db: {round(error, 2)}" in path.read_text()


def test_a_cosine_pair_has_both_prototypes_and_both_matrices(tmp_path):
    pair = PAIRS["mdct"]
    with np.load(export(pair, "npz", tmp_path)[0]) as file:
        archives = [dict(file), scipy.io.loadmat(export(pair, "mat", tmp_path)[0], squeeze_me=True)]
    for arrays_by_name in archives:
        h, g, w, v = (arrays_by_name[side + end] for end in ("", "_prototype") for side in SIDES)
        np.testing.assert_allclose(
            [h, g], [cosine_filters(w, 4, 7, 1), cosine_filters(v, 4, 7, -1)]
        )
        assert convolution_error_db(h, g, 4, 7) < -250


@pytest.mark.parametrize(
    ("pair_name", "stated"),
    [
        ("dft", "centred on i / M cycles per sample or i * 6000 Hz"),
        ("long odd-dft", "(i + 0.5) * 8000 Hz"),
        ("long complex mclt", "-(i - 2.5) * 8000 Hz from the prototype's own centre"),
        ("mdct", "(i + 0.5) / (2 M) cycles per sample or (i + 0.5) * 6000 Hz"),
    ],
)
def test_an_export_states_the_centres_of_its_channels(pair_name, stated, tmp_path):
    assert stated in export(PAIRS[pair_name], "c", tmp_path, sample_rate=48e3)[0].read_text()


def test_the_centres_of_free_filters_are_listed(tmp_path):
    banks = (FreeBank(getattr(sine_pair(), side).matrix()) for side in SIDES)
    text = export(BankPair(*banks, 4, 7), "csv", tmp_path, sample_rate=800)[0].read_text()
    assert re.search(r"in Hz on:\n# 0 100 200 300 -?400 -300 -200 -100\n", text)


def test_a_block_memory_holds_unsigned_words(tmp_path):
    pair = PAIRS["long odd-dft"]
    text = export(pair, "coe-memory", tmp_path, quantization=Quantization(18))[0].read_text()
    radix, words = re.fullmatch(
        r"(?:;.*\n)+memory_initialization_radix=(\d+);\nmemory_initialization_vector=([^;]*);\n",
        text,
    ).groups()
    expected = quantize(pair.synthesis.taps, Quantization(18))[0] % 2**18
    assert [int(word, int(radix)) for word in words.split(",")] == expected.tolist()


@pytest.mark.parametrize(
    ("channels", "length", "form", "caution"),
    [
        (2048, 2048, "polyphase", "has 2048 sets of 1. Use a block memory"),
        (1024, 4096, "prototype", "has 1 set of 4096. Write its branches"),
        (1024, 4096, "polyphase", None),
        (1024, 2048, "prototype", None),
    ],
)
def test_the_fir_compilers_limits_are_warned_of(channels, length, form, caution, tmp_path):
    pair = random_pair("dft", channels, channels // 2, (length, length), length - 1)
    cautions = export(pair, "coe", tmp_path, form=form)[1].cautions
    assert [caution in text for text in cautions] == [True] * bool(caution)
    assert not export(pair, "coe-memory", tmp_path, form=form)[1].cautions


def test_a_ruined_stopband_is_told_with_the_word_length_that_keeps_it(tmp_path):
    design = ofbstudio.design("low-delay-audio")

    def rendered(bits):
        return export(design.pair, "header", tmp_path, quantization=Quantization(bits))[1]

    ruined = rendered(6)
    before, after = design.figures.stopband_db, ruined.figures.stopband_db
    (loss,) = ruined.losses
    assert f"synthesis stopband from {before:.1f} to {after:.1f} dB" in loss
    assert loss in ruined.notes and not ruined.cautions
    enough = rendered(int(re.search(r"With (\d+) bits", loss)[1]))
    assert enough.figures.stopband_db <= before + 1 and not enough.losses


def test_integer_formats_say_that_they_chose_16_bits(tmp_path):
    assert "16 bits" in export(sine_pair(), "mif", tmp_path)[1].notes[0]


def test_real_and_imaginary_parts_in_separate_files(tmp_path):
    pair = PAIRS["long complex mclt"]
    rendered = export(pair, "coe", tmp_path, parts="separate")[1]
    assert [path.name for path in rendered.files] == ["bank_real.coe", "bank_imag.coe"]
    real, imaginary = map(read_coefficients, rendered.files)
    expected = quantize(pair.synthesis.taps, Quantization(16))[0]
    np.testing.assert_array_equal(real.values + 1j * imaginary.values, expected)
    assert "only the imaginary part" in imaginary.notes[-1]


@pytest.mark.parametrize("format_name", [name for name in FORMATS if fits(name, "dft")])
def test_a_design_name_changes_no_number(format_name, tmp_path):
    name = '=1+1,@x;"\n*/ 5 /* ??/\\\n% coefdata=9; [1 2] -- \x00\ud800 scale: 3\r7 é\\'
    expected = read_coefficients(export(sine_pair(), format_name, tmp_path)[0])
    path, rendered = export(sine_pair(), format_name, tmp_path, name=name)
    read = read_coefficients(path)
    np.testing.assert_array_equal(read.values, expected.values)
    assert read.scale == expected.scale
    assert rendered.preview
    if format_name in ("csv", "gnuradio"):
        (line,) = (line for line in path.read_text("utf-8").splitlines() if "name" in line)
        assert not set(line[5:]) & set('=@,;"\t')


def test_json_keeps_the_name_as_typed(tmp_path):
    path = export(sine_pair(), "json", tmp_path, name='32/27 "wide", é')[0]
    assert json.loads(path.read_bytes())["name"] == '32/27 "wide", é'


@pytest.mark.parametrize(
    ("pair_name", "format_name", "options", "message"),
    [
        ("real free", "csv", {"form": "prototype"}, "--form bank"),
        ("real free", "gnuradio", {}, "holds one filter"),
        ("real free", "stft", {}, "modulated design"),
        ("dft", "liquid", {"form": "bank"}, "--form prototype"),
        ("long odd-dft", "stft", {}, "at most M = 6"),
        ("dft", "cmsis", {"quantization": Quantization(40)}, "32 bits"),
        ("dft", "coe", {"quantization": Quantization(16, 1.0)}, "rounds to zero"),
        ("dft", "npz", {"parts": "separate"}, "together"),
        ("dft", "csv", {"side": "neither"}, "Choose one of"),
        ("dft", "coe", {"gain": 1}, "for floating point"),
        ("real free", "csv", {"gain": "M"}, "--gain peak"),
        ("mdct", "response", {}, "DFT-modulated"),
    ],
)
def test_impossible_exports_are_refused(pair_name, format_name, options, message):
    with pytest.raises(InputError, match=message):
        render(PAIRS[pair_name], format_name, Path("bank"), ExportOptions(**options))


def test_both_sides_go_to_two_files_with_the_figures_of_both(tmp_path):
    pair = sine_pair("odd-dft")
    rendered = export(pair, "coe", tmp_path, side="both", quantization=Quantization(7))[1]
    assert [path.name for path in rendered.files] == ["bank_analysis.coe", "bank_synthesis.coe"]
    h, g = (
        getattr(pair, side).with_taps(read.values / read.scale).matrix()
        for side, read in zip(SIDES, map(read_coefficients, rendered.files), strict=True)
    )
    assert rendered.figures.error_db == pytest.approx(convolution_error_db(h, g, 4, 7))


@pytest.mark.parametrize(("gain", "total"), [(1, 1), ("M", 8), ("N", 4), ("0.5", 0.5)])
def test_floating_point_taps_take_the_gain_that_is_asked_for(gain, total, tmp_path):
    assert np.loadtxt(export(sine_pair(), "csv", tmp_path, gain=gain)[0]).sum() == pytest.approx(
        total
    )
    with np.load(export(sine_pair(), "npz", tmp_path, gain="peak")[0]) as file:
        assert file["synthesis_prototype"].max() == pytest.approx(1)
        np.testing.assert_allclose(
            file["synthesis"] / file["synthesis_multiplied_by"], sine_pair().synthesis.matrix()
        )


def test_the_response_table_agrees_with_scipy_and_with_a_sum_of_aliases(tmp_path):
    pair = random_pair("dft", 12, 9, (50, 50), 49)
    path, taps = export(pair, "response", tmp_path, sample_rate=48e3)[0], pair.analysis.taps
    rows = [line for line in path.read_text().splitlines() if line[0] != "#"]
    table = np.genfromtxt(rows, delimiter=",", names=True)
    f = table["frequency"]
    aliases = [scipy.signal.freqz(taps / taps.sum(), 1, f + k / 9, fs=1)[1] for k in range(9)]
    expected = {
        "frequency_ch": 12 * f,
        "frequency_hz": 48e3 * f,
        "level_db": 20 * np.log10(abs(aliases[0])),
        "group_delay_samples": scipy.signal.group_delay((taps, 1), f, fs=1)[1],
        "folded_level_db": 10 * np.log10(np.sum(np.abs(aliases) ** 2, axis=0)),
    }
    for name, column in expected.items():
        np.testing.assert_allclose(table[name], column, rtol=1e-6, atol=1e-6, err_msg=name)
    turn = np.exp(1j * table["phase_rad"])
    np.testing.assert_allclose(turn * abs(aliases[0]), aliases[0] * np.sign(taps.sum()), atol=1e-6)
    with pytest.raises(InputError, match="no taps"):
        read_coefficients(path)


@pytest.mark.parametrize("format_name", [name for name in FORMATS if fits(name, "dft")])
def test_a_preview_opens_on_taps(format_name, tmp_path):
    rounded = Quantization(16) if FORMATS[format_name].integer_only else None
    preview = export(sine_pair(), format_name, tmp_path, side="analysis", quantization=rounded)[
        1
    ].preview
    assert re.search("0.1950|1.950|6393|(?i:18f9)", "".join(preview.splitlines()[:3]))


@pytest.mark.parametrize("format_name", [name for name in FORMATS if name != "stft"])
def test_one_side_is_written_with_no_word_of_another(format_name, tmp_path):
    banks = one_side("dft", 8, 6, 24)
    path, rendered = export(banks, format_name, tmp_path)
    text = rendered.preview + "".join(data.decode("latin-1") for data in rendered.files.values())
    assert not re.search(
        r"[sS]ynthes|SYNTHES|error|noise.gain|float64\(", text + "".join(rendered.notes)
    )
    assert "noise_bandwidth" in text or format_name == "npy"
    if format_name != "response":
        read = read_coefficients(path)
        np.testing.assert_allclose(read.values / (read.scale or 1), banks.analysis.taps, atol=2e-5)
    with pytest.raises(InputError, match="--optimize synthesis"):
        export(banks, format_name, tmp_path, side="synthesis")


@pytest.mark.parametrize("rounded", [SIDES, ("synthesis",)])
@pytest.mark.parametrize("format_name", [name for name in FORMATS if fits(name, "dft")])
def test_a_design_in_integers_is_written_as_those(format_name, rounded, tmp_path):
    integers, scale, entry = np.array([300, 1000, 1700, 2047] * 2), 2087.3, FORMATS[format_name]
    pair = sine_pair().with_taps(dict.fromkeys(rounded, integers / scale))
    words = Words(12, dict.fromkeys(rounded, scale))
    for side in SIDES:
        path, rendered = export(pair, format_name, tmp_path, side=side, words=words)
        read = read_coefficients(
            path, ReadOptions(variable=side if entry.holds_both_sides else None)
        )
        if entry.floats_only:
            assert rendered.banks is pair and f"scale: {scale}" in path.read_text()
        elif side in rounded:
            assert read.values.tolist() == integers.tolist()
            assert read.scale == scale or format_name == "npy"
            assert "centre is 10,094" in "".join(rendered.notes) and not rendered.quantized
        elif not entry.integer_only:
            np.testing.assert_array_equal(read.values, pair.analysis.taps)


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize("format_name", ["csv", "npz", "json", "header", "coe", "python"])
def test_a_low_delay_cosine_pair_reads_back_on_its_own_carriers(format_name, side, tmp_path):
    path = export(PAIRS["long cosine"], format_name, tmp_path, side=side)[0]
    copy = tmp_path / "copy.mat"
    write_files(convert(read_coefficients(path), None, copy).files)
    for source in (path, copy):
        request = open_source(source, ReadOptions()).project.request
        np.testing.assert_allclose(
            analysis_bank(request).matrix(),
            cosine_filters(request.coefficients, 3, 10, 1),
            atol=1e-9,
        )


def test_integers_that_were_given_stay_as_they_are_beside_designed_ones(tmp_path):
    given = np.array([3, 1000, 5000, 9000] * 2)
    pair = sine_pair().with_taps({"analysis": given * 1.0, "synthesis": np.arange(8) / 70.0})
    output = export(pair, "hex", tmp_path, side="both", words=Words(8, {"synthesis": 70.0}))[1]
    analysis, synthesis = map(read_coefficients, output.files)
    assert (analysis.values.tolist(), analysis.bits) == (given.tolist(), 15)
    assert (synthesis.values.tolist(), synthesis.bits) == (list(range(8)), 8)


def test_a_limit_that_rounding_breaks_is_kept_by_the_suggested_word_length():
    limits = {"rejection": 50, "ripple": 0.5}
    design = ofbstudio.design("dft", channels=8, decimation=4, optimize="analysis", **limits)
    project = Project(design.request, design)
    output = render_output(project, Path("a.coe"), None, with_bits(10))
    assert output.suggestion == {"word_length": 10} and "--word-length 10" in output.cautions[-1]
    design = ofbstudio.design(design, **output.suggestion)
    output = render_output(Project(design.request, design), Path("a.coe"), None, with_bits(10))
    assert not output.cautions and b"specification: met" in output.files[Path("a.coe")]


def test_a_truncated_export_is_refused(tmp_path):
    path = export(sine_pair(), "hex", tmp_path)[0]
    path.write_bytes(path.read_bytes()[:-5])
    with pytest.raises(InputError, match="promises 8 values, but there are 7"):
        read_coefficients(path)


def test_the_format_comes_from_its_name_or_else_the_suffix():
    assert format_for(Path("a.H"), None).name == "header"
    assert format_for(Path("a.h"), "cmsis").name == "cmsis"
    with pytest.raises(InputError, match=r"--format from npz \(\.npz\)"):
        format_for(Path("a.docx"), None)


def test_importing_the_formats_loads_no_heavy_library():
    code = (
        "import sys, ofbstudio.formats.reading, ofbstudio.formats.rendering;"
        "print({'h5py', 'openpyxl', 'scipy.io', 'scipy.signal'} & set(sys.modules))"
    )
    root = Path(__file__).parents[2]
    assert subprocess.check_output([sys.executable, "-c", code], cwd=root).strip() == b"set()"

"""Tables as codecs store them: the options that restore them, and the warnings that name those."""

import numpy as np
import pytest
import scipy.signal

import ofbstudio
from ofbstudio import InputError, OfbWarning
from ofbstudio.cli import main
from ofbstudio.core.banks.windows import WINDOWS, Shape
from ofbstudio.formats.content.coefficients import Coefficients
from ofbstudio.formats.content.reshaping import prototype_cautions
from ofbstudio.formats.reading import ReadOptions, parse_text, read_coefficients, reshaped
from ofbstudio.formats.sources import source_of_array
from tests.formats.samples import noise

LOWPASS = scipy.signal.firwin(160, 1 / 16, window=("kaiser", 7))


def flipped(taps, block):
    return taps * (-1) ** (np.arange(len(taps)) // block)


def cures(values, **options):
    source = source_of_array(values, ReadOptions(**options))
    assert all(cure.text in source.cautions for cure in source.cures)
    return [cure.suggestion for cure in source.cures]


def dft_bank(channels, rows, offset=0.0):
    turns = np.outer(np.arange(rows) + offset, np.arange(channels)) / channels
    return WINDOWS["mdct-sine"].build(Shape(channels, 0, 0)) * np.exp(2j * np.pi * turns)


def test_the_options_apply_in_order(tmp_path):
    text, options = "1 0 2 0 3 0 4 0 5", {"stride": 2, "unflip": 2, "reverse": True}
    assert parse_text(text, ReadOptions(**options)).values.tolist() == [5, -4, -3, 2, 1]
    whole = [1, 2, -3, -4, 5, 5, -4, -3, 2, 1]
    (tmp_path / "a.txt").write_text(text)
    assert ofbstudio.read(tmp_path / "a.txt", mirror=True, **options).tolist() == whole
    flags = ["--reverse", "--mirror", "--unflip", "2", "--stride", "2"]
    assert main(["convert", str(tmp_path / "a.txt"), "-o", str(tmp_path / "b.npy"), *flags]) == 0
    assert np.load(tmp_path / "b.npy").tolist() == whole


def test_a_bank_is_reshaped_a_filter_at_a_time_or_gives_one_row():
    bank = np.array([[1, 2, 3], [4, 5, 6]])
    assert reshaped(bank, ReadOptions(stride=2, reverse=True)).tolist() == [[3, 1], [6, 4]]
    assert parse_text("1 9\n7 4\n5 6", ReadOptions(row=2)).values.tolist() == [5, 6]
    assert parse_text("1 9\n7 4\n5 6", ReadOptions("columns", row=1)).values.tolist() == [9, 4, 6]
    with pytest.raises(InputError, match="numbered 0 to 1"):
        reshaped(bank, ReadOptions(row=2))


@pytest.mark.parametrize("block", [8, 16, 32, 40])
@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_flipped_signs_are_found_at_any_scale(block, scale):
    table = flipped(LOWPASS, block) * scale
    assert cures(table) == cures(table, unflip=block + 1) == [{"unflip": block}]
    assert cures(table, unflip=block) == []
    np.testing.assert_array_equal(reshaped(table, ReadOptions(unflip=block)), LOWPASS * scale)


@pytest.mark.parametrize("first", [1, 4, 11])
def test_a_first_block_may_be_shorter(first):
    table = flipped(np.r_[np.zeros(16 - first), LOWPASS], 16)[16 - first :]
    (cure,) = cures(table)
    assert cure == {"unflip": 16, "unflip_first": first}
    np.testing.assert_array_equal(reshaped(table, ReadOptions(**cure)), LOWPASS)
    assert cures(table, **cure) == []


def test_no_cure_is_offered_that_leaves_a_poor_low_pass():
    for seed in range(40):
        cuts = np.random.default_rng(seed).choice(np.arange(40, 120), 3, replace=False)
        table = LOWPASS * (-1) ** (np.arange(160)[:, None] >= cuts).sum(axis=1)
        for cure in cures(table):
            leaks = [
                np.abs(np.fft.rfft(taps, 1024))[192:].max() / np.abs(np.fft.rfft(taps, 1024)).max()
                for taps in (table, reshaped(table, ReadOptions(**cure)))
            ]
            assert leaks[1] < leaks[0] / 2, (cuts, cure)


def test_a_prototype_that_is_no_low_pass_draws_a_warning():
    def cautions(taps):
        return " ".join(prototype_cautions(Coefficients(taps)))

    assert "4 polyphase branches" in cautions(LOWPASS.reshape(-1, 4).T.ravel())
    for taps in noise(64), LOWPASS * np.cos(np.arange(160)), flipped(LOWPASS, 1):
        assert cautions(taps).endswith(
            "no low-pass filter, so its bank will not separate the bands."
        )
    windows = [each.build(Shape(n, 8, 0.05, n // 4)) for each in WINDOWS.values() for n in (8, 64)]
    for taps in *windows, LOWPASS, LOWPASS * 1j, np.ones(32), scipy.signal.firwin(31, 0.6):
        assert cautions(taps) == ""


@pytest.mark.parametrize("length", [32, 33, 62, 63, 512])
@pytest.mark.parametrize("window", ["cosine", "hamming", ("kaiser", 6)])
def test_either_half_of_a_window_is_found_and_completed(window, length):
    whole = scipy.signal.get_window(window, length, fftbins=False)
    for half in whole[: (length + 1) // 2], whole[length // 2 :]:
        assert cures(half) == [{"mirror": True}]
        assert cures(half, mirror=True) == []
        np.testing.assert_allclose(reshaped(half, ReadOptions(mirror=True)), whole, atol=1e-12)


@pytest.mark.parametrize("length", [47, 48])
@pytest.mark.parametrize("cutoff", [0.25, 0.5])
def test_half_of_a_wide_filter_is_found_by_its_stopband(cutoff, length):
    whole = scipy.signal.firwin(length, cutoff)
    assert cures(whole[:24]) == [{"mirror": True}]
    np.testing.assert_allclose(reshaped(whole[:24], ReadOptions(mirror=True)), whole, atol=1e-12)


def test_a_flipped_half_from_zero_to_its_centre_gives_a_periodic_window():
    whole = np.round(7e4 * scipy.signal.firwin(513, 1 / 64, window="hann", scale=False) * 64)
    table = flipped(whole[:257], 64)
    (cure,) = cures(table)
    assert cure == {"unflip": 64, "mirror": True}
    np.testing.assert_array_equal(reshaped(table, ReadOptions(**cure)), whole[:512])


@pytest.mark.parametrize(("name", "shape"), [("tukey", 0.5), ("kaiser_bessel_derived", 19)])
def test_half_of_a_flat_topped_window_is_found(name, shape):
    assert cures(getattr(scipy.signal.windows, name)(256, shape)[:128]) == [{"mirror": True}]


def test_the_centre_can_be_stated():
    for centre, whole in {"once": [1, 2, 3, 2, 1], "twice": [1, 2, 3, 3, 2, 1]}.items():
        options = ReadOptions(mirror=True, mirror_centre=centre)
        assert reshaped(np.array([1, 2, 3]), options).tolist() == whole


def test_python_warns_in_its_own_terms_and_the_cure_helps():
    half, bank = (
        WINDOWS["mdct-sine"].build(Shape(16, 0, 0))[:8],
        {"modulation": "dft", "channels": 16, "decimation": 8},
    )
    with pytest.warns(OfbWarning, match="rising half.* with mirror"):
        poor = ofbstudio.design(half, **bank)
    assert ofbstudio.design(half, mirror=True, **bank).noise_gain_db < poor.noise_gain_db - 5


@pytest.mark.parametrize(("rows", "offset"), [(9, 0.0), (8, 0.5)])
def test_a_one_sided_bank_is_completed_by_its_conjugates(rows, offset):
    half = dft_bank(16, rows, offset)
    assert cures(half) == cures(half.conj()) == [{"conjugates": True}]
    assert cures(half, conjugates=True) == []
    whole = reshaped(half, ReadOptions(conjugates=True))
    np.testing.assert_allclose(whole, dft_bank(16, 16, offset), atol=1e-12)


def test_rows_b_and_a_draw_a_warning():
    assert cures([[1, 3, 3, 1], [1, 0, 0, 0]]) == [{"row": 0}]


def test_ordinary_taps_raise_no_alarm():
    ordinary = [dft_bank(16, 16), dft_bank(16, 4), np.arange(40), 0.8 ** np.arange(40)]
    for length in (8, 15, 16, 31, 64, 255):
        ordinary += [
            window.build(Shape(length, 8, 0.05, length // 4)) for window in WINDOWS.values()
        ]
        ordinary += [np.sinc(width * np.linspace(-1, 1, length)) for width in (1, 3, 7)]
        ordinary += [
            scipy.signal.firwin(length, [edge, edge + 0.05], pass_zero=False)
            for edge in (0.05, 0.1, 0.22, 0.47, 0.9)
        ]
        ordinary += [scipy.signal.minimum_phase(scipy.signal.firwin(2 * length - 1, 0.1))]
        ordinary += [noise(length, seed=seed) for seed in range(20)]
        ordinary += [noise((5, length), True, seed) for seed in range(20)]
    assert [cure for values in ordinary for cure in cures(values)] == []


def test_published_prototypes_raise_no_alarm_until_their_signs_are_flipped(field_data):
    for path in [*field_data.glob("prototypes/*"), *field_data.glob("banks/*")]:
        read = read_coefficients(path, ReadOptions(layout="rows"))
        assert prototype_cautions(read) == ()
        if read.values.ndim == 1:
            block = len(read.values) // 5
            assert cures(flipped(read.values, block)) == [{"unflip": block}]


def test_the_tukey_and_vorbis_windows():
    tukey, vorbis = (WINDOWS[name].build(Shape(48, 0, 0)) for name in ("tukey", "vorbis"))
    np.testing.assert_allclose(tukey[::-1], scipy.signal.get_window(("tukey", 0.5), 48), atol=1e-15)
    np.testing.assert_allclose(vorbis[:24] ** 2 + vorbis[24:] ** 2, 1)
    assert vorbis[0] == pytest.approx(np.sin(np.pi / 2 * np.sin(np.pi / 96) ** 2))

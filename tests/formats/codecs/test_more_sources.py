"""Raw binary, sound, stacked arrays, and what pyFDA and Octave save."""

import shutil
import subprocess

import h5py
import numpy as np
import pytest
import soundfile

from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.reading import AmbiguousFileError, ReadOptions, parse_text, read_coefficients

TAPS = np.sinc(np.linspace(-3, 3, 24)) / 2


def read(path, **options):
    return read_coefficients(path, ReadOptions(**options))


def first_answer(path, option, **options):
    with pytest.raises(AmbiguousFileError, match=option.replace("_", "-")) as question:
        read(path, **options)
    assert question.value.option == option
    return question.value.choices[0]


@pytest.mark.parametrize("order", ["little", "big"])
@pytest.mark.parametrize("dtype", ["float32", "float64", "int16", "int32"])
def test_raw_binary_asks_for_its_type_and_offers_the_right_one_first(dtype, order, tmp_path):
    taps = (TAPS * (np.iinfo(dtype).max if "int" in dtype else 1)).astype(dtype)
    path = tmp_path / "taps.dat"
    taps.astype(taps.dtype.newbyteorder(order)).tofile(path)
    choice = first_answer(path, "dtype")
    assert (choice.value, choice.values.tolist()) == (dtype, taps.tolist())
    assert read(path, dtype=dtype, byte_order=order).values.tolist() == taps.tolist()
    if order == "big":
        assert first_answer(path, "byte_order", dtype=dtype).value == "big"
    else:
        assert read(path, dtype=dtype).values.tolist() == taps.tolist()


def test_raw_types_of_odd_sizes(tmp_path):
    path = tmp_path / "taps.bin"
    path.write_bytes(b"".join(tap.to_bytes(3, "big", signed=True) for tap in (-5, 70000, 1)))
    assert read(path, dtype="int24", byte_order="big").values.tolist() == [-5, 70000, 1]
    with pytest.raises(InputError, match="9 bytes"):
        read(path, dtype="float32")
    np.array([1 + 2j, -3j], np.complex64).tofile(path)
    assert read(path, dtype="complex64").values.tolist() == [1 + 2j, -3j]
    # These bytes are text too.
    path.write_bytes(b"(dx(")
    assert read(path, dtype="int8").values.tolist() == [40, 100, 120, 40]


@pytest.mark.parametrize(
    ("suffix", "subtype", "step"),
    [(".wav", "PCM_16", 2**-15), (".wav", "DOUBLE", 0), (".flac", "PCM_24", 2**-23)],
)
def test_each_channel_of_a_sound_is_a_filter(suffix, subtype, step, tmp_path):
    bank, path = np.array([TAPS, -TAPS / 2]), tmp_path / f"response{suffix}"
    soundfile.write(path, bank.T, 8000, subtype)
    np.testing.assert_allclose(read(path).values, bank, rtol=0, atol=step)
    np.testing.assert_allclose(read(path, row=1).values, bank[1], rtol=0, atol=step)
    assert read(path).cautions == ()


def test_a_lossy_sound_draws_a_warning_and_a_damaged_one_a_refusal(tmp_path):
    path = tmp_path / "response.wav"
    soundfile.write(path, TAPS, 8000, "ULAW")
    assert "lossy" in read(path).cautions[0]
    path.write_bytes(path.read_bytes()[:20])
    with pytest.raises(InputError, match="sound file is damaged"):
        read(path)


def test_named_arrays_stack_in_the_order_given(tmp_path):
    path = tmp_path / "bank.npz"
    np.savez(path, low=[1, 2], high=[[1], [-1]], band=[1, 0, -1], other=np.array([{}, 1]))
    stacked = read(path, variable="high, low,band")
    assert stacked.values.tolist() == [[1, -1, 0], [1, 2, 0], [1, 0, -1]]
    with pytest.raises(InputError, match="no array named 'mid'"):
        read(path, variable="low,mid")


def test_pyfda_files_give_their_numerator(tmp_path):
    path, ba = tmp_path / "design.npz", np.array([TAPS, np.arange(24) == 0])
    for others in {}, {"settings": np.array({"a": 1})}, {"zpk": np.ones((3, 23))}:
        np.savez(path, ba=ba, **others)
        assert read(path).values.tolist() == TAPS.tolist()
    np.savez(path, ba=ba, window=TAPS)
    assert first_answer(path, "variable").shape == (24,)
    np.savez(path, ba=[[1, 2, 1], [1, -0.5, 0]])
    with pytest.raises(InputError, match="IIR"):
        read(path)
    assert read(path, row=0).values.tolist() == [1, 2, 1]


@pytest.mark.parametrize("size", [512, 1024, 65536])
def test_hdf5_after_a_user_block(size, tmp_path):
    with h5py.File(tmp_path / "a.h5", "w", userblock_size=size) as file:
        file["h"] = TAPS
    assert read(tmp_path / "a.h5").values.tolist() == TAPS.tolist()


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs Octave")
def test_hdf5_as_octave_saves_it(tmp_path):
    script = "h = [1 2 3; 4 5 6]; s.g = [1i 2; 3 4]; c = {[1 2], [3 4]}; t = 'text'; e = [];"
    command = ["octave-cli", "--norc", "--eval", f"{script} save -hdf5 a.h5"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    with pytest.raises(AmbiguousFileError) as question:
        read(tmp_path / "a.h5")
    expected = {"c": [[1, 2], [3, 4]], "h": [[1, 2, 3], [4, 5, 6]], "s.g": [[1j, 2], [3, 4]]}
    names = [choice.value for choice in question.value.choices]
    assert {
        name: read(tmp_path / "a.h5", variable=name).values.tolist() for name in names
    } == expected


def test_the_width_gives_any_unsigned_table_its_signs():
    assert parse_text("65535, 7, 65534", ReadOptions(width=16)).values.tolist() == [-1, 7, -2]


def test_a_choice_carries_a_small_plot_that_keeps_the_peak(tmp_path):
    long = np.zeros((20, 5000))
    long[0, 1234] = -7
    np.savez(tmp_path / "a.npz", long=long, short=TAPS)
    choice = first_answer(tmp_path / "a.npz", "variable")
    assert choice.shape == (20, 5000)
    assert choice.values.size <= 8 * 256 and choice.values.min() == -7


def test_a_sound_file_that_is_cut_short_says_so(tmp_path):
    soundfile.write(path := tmp_path / "cut.wav", np.hanning(64), 8000)
    assert not read_coefficients(path).cautions
    path.write_bytes(path.read_bytes()[:-40])
    assert "its 44 samples are fewer" in read_coefficients(path).cautions[0]


def test_a_number_type_wins_over_bytes_that_look_like_text(tmp_path):
    np.array([48, 49, 50, 49, 48], "<i2").tofile(path := tmp_path / "taps.dat")
    options = ReadOptions(dtype="int16", byte_order="little")
    assert read_coefficients(path, options).values.tolist() == [48, 49, 50, 49, 48]
    path.write_text("10 20 10")
    assert "--dtype has no effect" in read_coefficients(path, options).cautions[0]

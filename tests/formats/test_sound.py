"""Sound files through an exact design and back."""

import tracemalloc

import numpy as np
import pytest
import soundfile

import ofbstudio
from ofbstudio import InputError
from ofbstudio.core.base.progress import silent
from ofbstudio.core.measures.roundtrip import Processing
from ofbstudio.formats.sound import read_signal, round_trip_file


@pytest.fixture(scope="module")
def pair():
    return ofbstudio.design("speech-stft").pair


def write_noise(path, frames, channels=2, subtype="PCM_16"):
    """At full scale, with both extremes among the first and last samples."""
    samples = np.random.default_rng(1).integers(-(2**31), 2**31, (frames, channels), np.int32)
    samples[:1], samples[-1:] = -(2**31), 2**31 - 1
    is_float = subtype in ("FLOAT", "DOUBLE")
    soundfile.write(path, samples / 2**31 if is_float else samples, 44_100, subtype)
    return path


def pass_through(pair, source, target, **processing):
    return round_trip_file(pair, source, target, Processing(**processing), silent)


@pytest.mark.parametrize("frames", [0, 1, 159, 30_001])
@pytest.mark.parametrize("source", ["speech-stft", "mclt-time", "paper-genlot"])
def test_16_bit_stereo_comes_back_byte_for_byte(source, frames, tmp_path):
    given, returned = write_noise(tmp_path / "in.wav", frames), tmp_path / "out.wav"
    report = pass_through(ofbstudio.design(source, cost="none").pair, given, returned)
    assert returned.read_bytes() == given.read_bytes()
    assert (report.samples, report.clipped_samples) == (frames, 0)


@pytest.mark.parametrize(
    ("suffix", "subtype"),
    [
        *((".wav", name) for name in ("PCM_U8", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ALAW")),
        (".flac", "PCM_24"),
        (".aiff", "PCM_S8"),
    ],
)
def test_sample_format_is_kept(suffix, subtype, pair, tmp_path):
    given, returned = write_noise(tmp_path / f"a{suffix}", 900, 3, subtype), tmp_path / f"b{suffix}"
    pass_through(pair, given, returned)
    info = soundfile.info(returned)
    assert (info.subtype, info.samplerate, info.channels) == (subtype, 44_100, 3)
    np.testing.assert_allclose(soundfile.read(returned)[0], soundfile.read(given)[0], 0, 1e-13)


def test_overload_clips_and_does_not_wrap(pair, tmp_path):
    given, returned = tmp_path / "in.wav", tmp_path / "out.wav"
    soundfile.write(given, np.full(2000, 32767, np.int16), 8000)
    assert pass_through(pair, given, returned, noise_db=-30).clipped_samples > 500
    assert soundfile.read(returned)[0].min() > 0.8


def test_memory_does_not_grow_with_the_file(pair, tmp_path):
    peaks = []
    for frames in (50_000, 500_000):
        given = write_noise(tmp_path / "in.wav", frames)
        tracemalloc.start()
        pass_through(pair, given, tmp_path / "out.wav")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


def test_refusals_leave_the_output_as_it_was(pair, tmp_path):
    given, returned = tmp_path / "in.wav", tmp_path / "out.flac"
    returned.write_text("kept")
    given.write_text("not sound")
    with pytest.raises(InputError, match="as sound"):
        pass_through(pair, given, returned)
    soundfile.write(given, np.append(np.zeros(30_000), np.nan), 8000, "FLOAT")
    with pytest.raises(InputError, match="cannot hold"):
        pass_through(pair, given, returned)
    with pytest.raises(InputError, match="NaN"):
        pass_through(pair, given, tmp_path / "new.wav")
    with pytest.raises(InputError, match="no channel 512"):
        pass_through(pair, given, returned, muted=(512,))
    with pytest.raises(InputError, match="no samples"):
        read_signal(write_noise(given, 0))
    assert returned.read_text() == "kept"
    assert set(tmp_path.iterdir()) == {given, returned}


def test_the_usual_suffixes_name_their_formats(pair, tmp_path):
    given = write_noise(tmp_path / "in.wav", 500)
    assert pass_through(pair, given, tmp_path / "out.aif").notes == []
    assert soundfile.info(tmp_path / "out.aif").format == "AIFF"
    assert np.array_equal(soundfile.read(tmp_path / "out.aif")[0], soundfile.read(given)[0])
    with pytest.raises(InputError, match="names no sound format"):
        pass_through(pair, given, tmp_path / "out.xyz")


@pytest.mark.parametrize("name", ["in.ogg", "in.mp3"])
def test_a_lossy_format_is_called_so(pair, name, tmp_path):
    given = tmp_path / name
    soundfile.write(given, np.sin(np.arange(9000) / 9) / 2, 44_100)
    assert "lossy" in pass_through(pair, given, given.with_stem("out")).notes[0]

"""The STFT windows, in SciPy and librosa."""

import re

import numpy as np
import pytest
from scipy.signal import ShortTimeFFT

import ofbstudio
from ofbstudio.cli import main
from ofbstudio.core.banks.pair import BankPair
from tests.formats.engines.tools import STFT_REQUESTS, assert_reaches, istft_file
from tests.formats.samples import export, noise, sine_pair

SIGNAL = noise(24, seed=5)


def lopsided_pair(modulation):
    """Complex windows without symmetry, of unequal lengths, at a delay that shifts the frame."""
    pair = sine_pair(modulation, channels=12, length=8)
    tilt = 1 + 0.3 * noise(8, is_complex=True)
    analysis = pair.analysis.with_taps(np.append(pair.analysis.taps * tilt, 0))
    prototype = np.append([0, 0], pair.synthesis.taps / tilt[::-1])
    return BankPair(analysis, analysis.partner(prototype, 9), 4, 9)


@pytest.mark.parametrize("modulation", ["dft", "odd-dft", "mclt"])
@pytest.mark.parametrize("make", [sine_pair, lopsided_pair])
def test_short_time_fft_makes_a_round_trip(make, modulation, tmp_path):
    pair = make(modulation)
    with np.load(export(pair, "stft", tmp_path)[0]) as f:
        transform = ShortTimeFFT(
            f["win"],
            int(f["hop"]),
            float(f["fs"]),
            fft_mode=str(f["fft_mode"]),
            mfft=int(f["mfft"]),
            dual_win=f["dual_win"],
            phase_shift=None,
        )
    np.testing.assert_allclose(transform.istft(transform.stft(SIGNAL), k1=24), SIGNAL, atol=1e-12)


@pytest.fixture
def librosa(monkeypatch):
    """Uncompiled: numba would spend many seconds, mostly on functions that an STFT never calls."""
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    numba = pytest.importorskip("numba")
    for name in ("vectorize", "guvectorize"):
        monkeypatch.setattr(numba, name, lambda *signatures, **options: lambda function: function)
    return pytest.importorskip("librosa")


@pytest.mark.parametrize("options", STFT_REQUESTS)
def test_librosa_gives_the_reported_error_up_to_both_ends(options, librosa, tmp_path):
    design, file, size, margin = istft_file(options, tmp_path)
    signal = noise(8000)
    spectra = librosa.stft(np.pad(signal, margin), window=file["win"], **size)
    window, length = file["istft_window"], len(signal) + margin
    output = librosa.istft(spectra, window=window, length=length, **size)[margin:]
    assert_reaches(design.error_db, output, signal, floor=-200)


@pytest.mark.parametrize("modulation", ["dft", "odd-dft", "mclt"])
def test_the_bins_lie_where_the_file_says(modulation, tmp_path):
    with np.load(export(sine_pair(modulation), "stft", tmp_path)[0]) as file:
        window = file["win"]
        offset = float(re.search(r"centred on \(k \+ (\S+)\)", str(file["convention"]))[1])
    tone = np.exp(2j * np.pi * (3 + offset) * np.arange(8) / 8)
    assert abs(np.fft.fft(tone * window.conj())[3]) == pytest.approx(np.abs(window).sum())


def test_complex_windows_have_no_istft_window(tmp_path):
    path, rendered = export(sine_pair("odd-dft"), "stft", tmp_path)
    with np.load(path) as file:
        assert "istft_window" not in file
    assert "--format torch" in rendered.notes[-1]


def test_reversing_a_users_window_is_warned_of_and_has_a_cure(tmp_path, capsys):
    periodic, path = np.hanning(17)[:-1], tmp_path / "windows.npz"
    options = {"modulation": "dft", "channels": 16, "decimation": 4, "length": 16, "delay": 15}
    with pytest.warns(ofbstudio.OfbWarning, match="reversed in time"):
        ofbstudio.export(ofbstudio.design(periodic, **options), path, format="stft")
    ofbstudio.export(ofbstudio.design(np.hanning(16), **options), path, format="stft")

    np.savetxt(tmp_path / "window.txt", periodic)
    flags = [f"--{name}={value}" for name, value in options.items()]
    words = ["design", str(tmp_path / "window.txt"), *flags, "--format=stft", "-o", str(path)]
    assert main([*words, "--reverse"]) == 0
    assert "reversed in time" not in capsys.readouterr().err
    with np.load(path) as file:
        np.testing.assert_array_equal(file["win"], periodic)


def test_the_note_is_short_and_leads_with_its_warning(tmp_path):
    (note,) = export(sine_pair(), "stft", tmp_path)[1].notes
    assert note.startswith("In torch and librosa, pass istft_window") and len(note) < 200

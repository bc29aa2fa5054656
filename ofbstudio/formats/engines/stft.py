"""The window and dual window of scipy.signal.ShortTimeFFT, in a .npz file."""

import numpy as np

from ofbstudio.core.banks.banks import ModulatedBank
from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.codecs.numpy_files import pack
from ofbstudio.formats.content.content import Content

USAGE = (
    "ShortTimeFFT(f['win'], int(f['hop']), float(f['fs']), fft_mode=str(f['fft_mode']), "
    "mfft=int(f['mfft']), dual_win=f['dual_win'], phase_shift=None)"
)


def contents(document: Content) -> dict[str, object]:
    """ShortTimeFFT has no delay: both windows lie on one frame, and it correlates with conj(win).

    So sample n of the frame holds v[n] and w[delay - n], and the frame spans both.
    """
    pair = document.pair
    if not (
        pair
        and isinstance(analysis := pair.analysis, ModulatedBank)
        and isinstance(synthesis := pair.synthesis, ModulatedBank)
    ):
        raise InputError(
            "ShortTimeFFT takes the two prototypes of a modulated design. Use .npz for a bank.",
            option="format",
        )
    channels, delay = pair.channels, pair.delay
    frame = np.arange(min(0, delay - analysis.length + 1), max(synthesis.length, delay + 1))
    if len(frame) > channels:
        advice = (
            f"Design with --length {analysis.length} --delay {analysis.length - 1}."
            if analysis.length <= channels
            else "Export a reference implementation for prototypes this long."
        )
        raise InputError(
            f"ShortTimeFFT takes windows of at most M = {channels} samples, "
            f"and these span {len(frame)}. {advice}",
            option="format",
        )
    after = int(frame[-1]) - delay
    window = np.pad(analysis.taps[::-1], (len(frame) - analysis.length - after, after))
    dual = np.pad(synthesis.taps, (-int(frame[0]), int(frame[-1]) + 1 - synthesis.length))
    window, dual = window.conj() * analysis.gain, dual * (synthesis.gain * channels)
    if analysis.offset % 1:
        # Carriers that lie between the FFT's bins become part of the windows.
        shift = np.exp(2j * np.pi * analysis.sign * (analysis.offset % 1) * frame / channels)
        window, dual = window * shift, dual * shift
    is_real = np.isrealobj(window) and np.isrealobj(dual)
    return {
        "win": window,
        "dual_win": dual,
        "hop": pair.decimation,
        "mfft": channels,
        "fs": float(document.facts.get("sample_rate", 1.0)),
        "fft_mode": "onesided" if is_real else "twosided",
        "usage": USAGE,
        **document.entries(),
    }


def write(document: Content) -> bytes:
    return pack(contents(document))

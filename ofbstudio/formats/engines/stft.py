"""Windows for the short-time Fourier transforms of SciPy, PyTorch and librosa, in a .npz file."""

from dataclasses import dataclass

import numpy as np

from ofbstudio.core.banks.banks import ModulatedBank
from ofbstudio.core.banks.pair import BankPair
from ofbstudio.core.base.arrays import Array, blocks_of
from ofbstudio.formats.codecs.numpy_files import pack
from ofbstudio.formats.content.content import Content, Remarks
from ofbstudio.formats.engines.outline import COMPLEX_MODULATIONS, Outline, refusal

USAGE = (
    "ShortTimeFFT(f['win'], int(f['hop']), float(f['fs']), fft_mode=str(f['fft_mode']), "
    "mfft=int(f['mfft']), dual_win=f['dual_win'], phase_shift=None)"
)
ISTFT_USAGE = (
    "With size = dict(n_fft=int(f['mfft']), hop_length=int(f['hop']), win_length=len(f['win'])), "
    "use S = librosa.stft(x, window=f['win'], **size) and "
    "librosa.istft(S, window=f['istft_window'], length=len(x), **size), or "
    "S = torch.stft(x, window=torch.tensor(f['win']), return_complex=True, **size) and "
    "torch.istft(S, window=torch.tensor(f['istft_window']), length=len(x), **size)."
)
_ISTFT_REFUSES = (
    "torch.istft refuses this window, which is all but zero at the signal's first samples: use "
    "--format torch. "
)
# torch.istft refuses a window whose overlapped squares fall below this anywhere.
_LEAST_ENVELOPE = 1e-11
_SYMMETRY_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class _Windows:
    window: Array
    dual: Array
    hop: int
    first_bin: float  # the centre of bin 0, in bins

    @property
    def is_real(self) -> bool:
        return np.isrealobj(self.window) and np.isrealobj(self.dual)

    @property
    def for_istft(self) -> Array:
        """These libraries divide by their window's overlapped squares, so this one undoes that."""
        squares = blocks_of(self.dual**2, self.hop).sum(axis=0)
        return np.asarray(self.dual / np.resize(np.where(squares, squares, 1), len(self.dual)))


def check(outline: Outline) -> None:
    if outline.is_one_sided:
        reason = "An STFT's file holds a window and its dual, and this design has one side."
        raise refusal(reason, {"optimize": "synthesis"})
    channels, changes = outline.channels, outline.changes_for(*COMPLEX_MODULATIONS)
    reason = "An STFT takes the two prototypes of a DFT-modulated design, and this is not one."
    if changes is None:
        raise refusal(reason, None)
    analysis_length = outline.analysis_length or 1
    span = max(analysis_length, outline.length or 1)
    if outline.delay is not None:
        span = len(_frame(analysis_length, outline.length or 1, outline.delay))
    size = int(str(changes.get("channels", channels)))
    if span <= size and not changes:
        return
    if not changes:
        reason = f"An STFT takes windows of at most M = {channels} samples, and these span {span}."
    fitting = outline.analysis_length or size
    if fitting > size and outline.has_own_taps:
        changes["channels"] = fitting
    elif fitting > size:
        changes["analysis_length"] = fitting = size
    if outline.request is not None and outline.request.is_pair:
        # So short a pair would miss them.
        limits = {name: getattr(outline.request, name) for name in ("rejection", "ripple")}
        changes |= {name: "none" for name, limit in limits.items() if limit is not None}
    raise refusal(reason, changes | {"length": fitting, "delay": fitting - 1})


def contents(document: Content) -> dict[str, object]:
    pair = _pair(document)
    windows = _windows(pair)
    entries: dict[str, object] = {
        "win": windows.window,
        "dual_win": windows.dual,
        "hop": pair.decimation,
        "mfft": pair.channels,
        "fs": float(document.facts.get("sample_rate", 1.0)),
        "fft_mode": "onesided" if windows.is_real else "twosided",
        "usage": USAGE,
    }
    if windows.is_real:
        entries |= {"istft_window": windows.for_istft, "istft_usage": _istft_usage(pair, windows)}
    order = f"Bin k of the STFT is centred on (k + {windows.first_bin:g}) / M cycles per sample."
    return entries | document.stating(order).entries()


def write(document: Content) -> bytes:
    return pack(contents(document))


def review(document: Content) -> Remarks:
    """The warnings first. The calls are in the file."""
    banks = _pair(document)
    windows, taps = _windows(banks), banks.analysis.taps
    note = "The file's usage entry shows the call for SciPy."
    if not windows.is_real:
        note = f"torch and librosa cannot use these complex windows: use --format torch. {note}"
    else:
        margin, is_refused = _istft_limits(banks, windows)
        where = f"{_ISTFT_REFUSES}In" if is_refused else "In torch and"
        note = (
            f"{where} librosa, pass istft_window, not dual_win, "
            f"and pad the signal with {margin} zeros at each end, or its ends are not exact. The "
            "file's usage and istft_usage entries show the calls."
        )
    asymmetry = np.abs(taps - taps[::-1].conj()).max() / np.abs(taps).max()
    if not document.has_users_window or asymmetry <= _SYMMETRY_TOLERANCE:
        return Remarks((note,))
    caution = (
        "win is the analysis prototype reversed in time, since a filter convolves where an STFT "
        "multiplies. If your coefficients are the window as an STFT applies it, design with "
        "--reverse, and win will be that window."
    )
    return Remarks((note,), (caution,))


def _frame(analysis_length: int, length: int, delay: int) -> range:
    """An STFT has no delay: sample n of a frame holds v[n] and w[delay - n], and it spans both."""
    return range(min(0, delay - analysis_length + 1), max(length, delay + 1))


def _windows(pair: BankPair) -> _Windows:
    analysis, synthesis, channels = pair.analysis, pair.synthesis, pair.channels
    assert isinstance(analysis, ModulatedBank) and isinstance(synthesis, ModulatedBank)
    frame = _frame(analysis.length, synthesis.length, pair.delay)
    after = frame[-1] - pair.delay
    window = np.pad(analysis.taps[::-1], (len(frame) - analysis.length - after, after))
    dual = np.pad(synthesis.taps, (-frame[0], frame[-1] + 1 - synthesis.length))
    # ShortTimeFFT correlates with conj(win).
    window, dual = window.conj() * analysis.gain, dual * (synthesis.gain * channels)
    if shift := analysis.sign * (analysis.offset % 1) + 0.0:
        # Carriers that lie between the FFT's bins become part of the windows.
        turns = shift * np.array(frame) / channels
        window, dual = (taps * np.exp(2j * np.pi * turns) for taps in (window, dual))
    return _Windows(window, dual, pair.decimation, shift)


def _istft_limits(pair: BankPair, windows: _Windows) -> tuple[int, bool]:
    """The samples at each end that are not exact, and whether torch refuses the window.

    Both libraries centre frame 0 on the first sample, and leave out the frames before it.
    """
    size, hop = len(windows.dual), windows.hop
    centre = pair.channels // 2 - (pair.channels - size) // 2
    envelope = np.cumsum(blocks_of(windows.for_istft**2, hop), axis=0).ravel()[centre:]
    return max(centre, size - centre), bool(envelope.min(initial=np.inf) < _LEAST_ENVELOPE)


def _istft_usage(pair: BankPair, windows: _Windows) -> str:
    margin, is_refused = _istft_limits(pair, windows)
    return (
        f"{_ISTFT_REFUSES * is_refused}{ISTFT_USAGE} They leave out the frames beyond the signal's "
        f"ends. To keep those, pad x with {margin} zeros at each end, give istft the length "
        f"len(x) + {margin}, and drop its first {margin} samples."
    )


def _pair(document: Content) -> BankPair:
    assert document.pair is not None
    return document.pair

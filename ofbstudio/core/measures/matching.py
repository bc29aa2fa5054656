"""Two sides as their author left them, at the delay and gain at which they reconstruct best."""

from dataclasses import dataclass, replace

import numpy as np

from ofbstudio.core.banks.banks import Bank, CosineBank, FreeBank
from ofbstudio.core.banks.pair import EXACT_DB, BankPair
from ofbstudio.core.base.arrays import Array, blocks_of, energy, fft_size, frozen, squared
from ofbstudio.core.base.errors import InputError

_PHASES_TRIED, _DELAYS_TRIED = 16, 3
_MOST_VALUES = 2**22


@dataclass(frozen=True, eq=False)
class Match:
    """The synthesis taps of ``pair`` are the given ones times ``gain``, reversed or not."""

    pair: BankPair
    gain: float
    is_reversed: bool


def matched(
    analysis: Bank,
    decimation: int,
    synthesis: Array,
    *,
    delay: int | None = None,
    may_reverse: bool = True,
) -> Match:
    """The pair of least error. ``synthesis`` is a prototype, or has one filter a row.

    A prototype goes on the carriers that undo the analysis side's. A cosine bank's carriers are
    made for a delay, so there the analysis side's move too. Among errors within 0.1 dB, the taps
    as they are come first, then ``delay``, and then the least noise gain.
    """
    if not synthesis.any():
        raise InputError("The synthesis taps are all zero.")
    matches = []
    for is_reversed in (False, True)[: 1 + may_reverse]:
        taps = frozen(synthesis[..., ::-1].conj() if is_reversed else synthesis)
        for pair in _candidates(analysis, decimation, taps, delay):
            gain = best_gain(pair)
            matches.append(Match(_scaled(pair, gain), gain, is_reversed))
    least = max(min(match.pair.error_db for match in matches), EXACT_DB)
    return min(
        (match for match in matches if not match.pair.error_db > least + 0.1),
        key=lambda m: (m.is_reversed, m.pair.delay != delay, round(m.pair.noise_gain_db, 6)),
    )


def at_best_gain(pair: BankPair) -> BankPair:
    return _scaled(pair, best_gain(pair))


def best_gain(pair: BankPair) -> float:
    """The factor on the synthesis side that gives the least error."""
    # The error is a parabola in the gain, and 1 at a gain of 0. Its other two points are taken
    # at about the right size, so that no digits are lost.
    size = 10 ** (-pair.noise_gain_db / 20)
    plus, minus = (10 ** (_scaled(pair, sign * size).error_db / 10) for sign in (1, -1))
    return float(size * ((minus - plus) / (2 * (plus + minus - 2) + 1e-300) or 1))


def _scaled(pair: BankPair, gain: float) -> BankPair:
    return replace(pair, synthesis=pair.synthesis.with_taps(frozen(pair.synthesis.taps * gain)))


def _candidates(analysis: Bank, step: int, taps: Array, asked: int | None) -> list[BankPair]:
    if taps.ndim == 2:
        if len(taps) != analysis.channels:
            raise InputError(
                f"The synthesis bank has {len(taps)} filters, and the analysis bank "
                f"{analysis.channels}."
            )
        pair = BankPair(analysis, FreeBank(taps), step, 0)
        return [replace(pair, delay=_strongest_lag(pair))]
    if isinstance(analysis, FreeBank):
        raise InputError(
            "The analysis side is a bank of separate filters, so the synthesis side must be "
            f"{analysis.channels} filters too, not one prototype."
        )
    span = analysis.length + len(taps) - 1
    period = analysis.channels * (2 if isinstance(analysis, CosineBank) else 1)
    delays = [(span - 1) // 2, *_likely_delays(analysis.taps, taps, step, period)]
    pairs = []
    for delay in dict.fromkeys(delays if asked is None or asked >= span else [asked, *delays]):
        bank = replace(analysis, origin=delay / 2) if isinstance(analysis, CosineBank) else analysis
        pairs.append(BankPair(bank, bank.partner(taps, delay), step, delay))
    return pairs


def _strongest_lag(pair: BankPair) -> int:
    """The peak of Σ_i h_i * g_i. The rest of the response does not depend on the delay."""
    h, g = pair.analysis.matrix(), pair.synthesis.matrix()
    size = fft_size(h.shape[1] + g.shape[1])
    response = np.fft.ifft((np.fft.fft(h, size) * np.fft.fft(g, size)).sum(axis=0))
    return int(np.abs(response.real).argmax())


def _likely_delays(w: Array, v: Array, step: int, period: int) -> list[int]:
    """Those at which a few of the output phases put the most of their response on the target.

    The carriers cancel every lag but the delay plus a multiple of their period.
    """
    span = len(w) + len(v) - 1
    tried = min(_PHASES_TRIED, max(_MOST_VALUES // span, 2))
    phases = np.unique(np.linspace(0, step - 1, tried).round())
    parts = v / energy(v) ** 0.5 * (np.arange(len(v)) % step == phases[:, None])
    size = fft_size(span)
    responses = np.fft.ifft(np.fft.fft(parts, size) * np.fft.fft(w, size))[:, :span]
    totals = np.resize(blocks_of(squared(responses).sum(axis=0), period).sum(axis=0), span)
    # Lags that hold only the FFT's rounding must not pass for a response.
    shares = responses.sum(axis=0).real ** 2 / (totals + 1e-20 * totals.max() + 1e-300)
    return [int(delay) for delay in np.argsort(-shares, kind="stable")[:_DELAYS_TRIED]]

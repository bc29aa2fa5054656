"""Aliasing, matching and gains, against signals run through the banks by direct convolution."""

import itertools

import numpy as np
import pytest
from scipy.linalg import hadamard

import ofbstudio
from ofbstudio.core.banks.banks import FreeBank, cosine_bank, modulate
from ofbstudio.core.banks.pair import BankPair
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.measures.aliasing import aliasing_db
from ofbstudio.core.measures.gains import GainCurve, gain_response
from ofbstudio.core.measures.matching import matched
from ofbstudio.core.studies.gain_points import parse_gain_table, parse_gains, spell_gains


def sine(length):
    return np.sin(np.pi * (np.arange(length) + 0.5) / length)


def some_pair(kind, channels, step):
    random = np.random.default_rng(channels)
    w, v = (sine(n) + 0.02 * random.normal(size=n) for n in (2 * channels + 3, 2 * channels))
    delay = 2 * channels
    if kind == "cosine":
        bank = cosine_bank(w, channels, delay)
    else:
        bank = modulate(w, channels, "dft" if kind == "free" else kind)
    partner = bank.partner(v, delay)
    if kind == "free":
        partner = FreeBank(partner.matrix() + 0.1 * random.normal(size=(channels, len(v))))
    return BankPair(bank, partner, step, delay)


def impulse_responses(pair):
    """By channel, by the time of the impulse from 0 to N - 1, and by the time since."""
    step, span = pair.decimation, pair.analysis.length + pair.synthesis.length - 1
    responses = np.zeros((pair.channels, step, span), complex)
    filters = zip(pair.analysis.matrix(), pair.synthesis.matrix(), strict=True)
    for (i, (h, g)), time in itertools.product(enumerate(filters), range(step)):
        responses[i, time] = np.convolve(h * ((time + np.arange(len(h))) % step == 0), g)
    return responses


SHAPES = [
    ("dft", 8, 4), ("odd-dft", 7, 5), ("mclt", 8, 3), ("free", 6, 4),
    ("cosine", 4, 4), ("cosine", 32, 32), ("cosine", 25, 11),
]  # fmt: skip


@pytest.mark.parametrize("shape", SHAPES)
def test_aliasing_is_the_time_varying_part_under_random_signs(shape):
    pair = some_pair(*shape)
    # Over the rows of a Hadamard matrix, the signs are exactly uncorrelated.
    draws = np.tensordot(hadamard(32)[:, : pair.channels], impulse_responses(pair), 1)
    power = draws.var(axis=1).sum(axis=-1).mean()
    assert aliasing_db(pair) == pytest.approx(10 * np.log10(power), abs=0.01)


@pytest.mark.parametrize("kind", ["dft", "mclt", "cosine", "free"])
def test_a_match_finds_the_delay_the_gain_and_the_reversal(kind):
    w = np.r_[np.zeros(3), sine(16)]
    bank = (
        cosine_bank(w, 8, 0) if kind == "cosine" else modulate(w, 16, kind.replace("free", "dft"))
    )
    v = np.r_[np.zeros(0 if kind != "cosine" else 3), sine(16), np.zeros(5)]
    delay = 21 if kind == "cosine" else 18
    if kind == "free":
        v = bank.partner(v, delay).matrix()
    plain = matched(bank, 8, v)
    assert (plain.pair.delay, plain.is_reversed) == (delay, False)
    responses = impulse_responses(plain.pair).sum(axis=0)
    assert responses == pytest.approx(np.tile(np.eye(responses.shape[1])[delay], (8, 1)), abs=1e-9)
    assert matched(bank, 8, -1e4 * v).gain == pytest.approx(-1e-4 * plain.gain)


def test_a_match_reverses_only_when_that_helps():
    w = np.r_[sine(24)[:12], sine(8)[4:]]
    w /= np.sqrt(np.tile(w[:8] ** 2 + w[8:] ** 2, 2))
    match = matched(modulate(w, 16, "dft"), 8, w)
    assert match.is_reversed and match.pair.delay == 15 and match.pair.error_db < -200
    assert matched(modulate(w, 16, "dft"), 8, w, may_reverse=False).pair.error_db > -40


def test_sides_that_do_not_fit_are_refused():
    with pytest.raises(InputError, match="has 3 filters"):
        matched(modulate(sine(8), 4, "dft"), 2, np.ones((3, 8)))
    with pytest.raises(InputError, match="not one prototype"):
        matched(FreeBank(np.eye(4)), 2, sine(8))


@pytest.mark.parametrize("shape", SHAPES)
def test_the_response_to_gains_is_that_of_the_filters_one_by_one(shape):
    pair = some_pair(*shape)
    found = gain_response(pair, GainCurve(((0.1, -3), (0.2, 20), (0.4, 5))), muted=(1,))
    assert len(set(found.gains.round(6))) > 2 and found.gains[1] == 0
    by_input = np.tensordot(found.gains, impulse_responses(pair), 1).real
    # Sorted by the time of the output, as a tone's aliases are.
    times, lags = np.indices(by_input.shape)
    by_output = by_input[(times - lags) % pair.decimation, lags]
    spectra = np.fft.rfft(by_output, 2 * len(found.frequencies) - 2)
    signal, aliases = np.abs(spectra.mean(axis=0)) ** 2, spectra.var(axis=0)
    assert found.response_db == pytest.approx(10 * np.log10(signal), abs=1e-5)
    shown = np.isfinite(found.alias_db)
    assert found.alias_db[shown] == pytest.approx(10 * np.log10(aliases / signal)[shown], abs=1e-5)


def test_a_tone_through_the_banks_has_the_aliases_that_were_foretold():
    result, gains = ofbstudio.design("hann", channels=16, decimation=8), "0.125:0, 0.1875:30"
    found = ofbstudio.gain_response(result, gains)
    tone = np.cos(2 * np.pi * found.worst_frequency * np.arange(3 * 4096))
    powers = np.abs(np.fft.rfft(ofbstudio.roundtrip(result, tone, gains=gains)[4096:8192])) ** 2
    own = powers[index := round(4096 * found.worst_frequency)]
    assert 10 * np.log10(powers.sum() / own - 1) == pytest.approx(found.worst_alias_db, abs=0.01)
    assert 10 * np.log10(own / 2048**2) == pytest.approx(found.response_db[index], abs=0.01)


def test_gains_run_straight_against_octaves_and_flat_beyond():
    curve = parse_gains("2 kHz: 30 dB; 500Hz:0, 4kHz:30", 16_000)
    assert curve.levels_at(np.array([0, 500, 1000, 8000]) / 16_000) == pytest.approx([0, 0, 15, 30])
    assert parse_gains(spell_gains(curve, 16_000), 16_000) == curve
    assert parse_gains("0:0 0.2:10 0.2:40", None).levels_at(np.array([0.1, 0.21])).tolist() == [
        5,
        40,
    ]


@pytest.mark.parametrize(
    "table",
    [
        "Frequency (Hz),Gain (dB)\n500,0\n1000,12.5\n2000,30\n",
        "f [kHz];dB\r\n0,5;0\r\n1;12,5\r\n2;30",
        "# left ear, 2024\nHz 500 1000 2000\ndB 0 12.5 30",
        "500 Hz\t0 dB\n1 kHz\t12.5 dB\n2 kHz\t30 dB",
        "Gain (dB),Frequency (kHz)\n0,0.5\n12.5,1\n30,2",
    ],
)
def test_tables_of_gains_are_read_as_people_write_them(table):
    assert parse_gain_table(table, 8000).points == ((1 / 16, 0), (1 / 8, 12.5), (1 / 4, 30))


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("250;0\n500;-2,5\n1.000;10\n2.000;22,5", "1.000 follows 500"),
        ("0.5 0\n1 10\n4 20", "only 4 Hz"),
        ("250,n/a\n500,3", "“250,n/a” has 1"),
    ],
)
def test_a_doubtful_table_of_gains_is_refused(table, cause):
    with pytest.raises(InputError, match=cause):
        parse_gain_table(table, 16_000)


@pytest.mark.parametrize(
    ("gains", "cause"),
    [
        ("1kHz:3", "sample rate"), ("0.1", "such as"), ("0.1:nan", "within"),
        ("-0.1:3", "0 or more"), ([1, 2], "pairs"), ("none.csv", "Cannot read"),
    ],
)  # fmt: skip
def test_bad_gains_are_named(gains, cause):
    with pytest.raises(InputError, match=cause):
        ofbstudio.gain_response(ofbstudio.design(np.eye(2), decimation=2), gains)

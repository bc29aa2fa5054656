"""Invertibility, on banks whose answer is known by construction and by the paper's minors."""

from itertools import combinations

import numpy as np
import pytest

import ofbstudio
from ofbstudio.core.invertibility import frame_bounds, verdict
from tests.reference import modulated_filters, random_taps


def with_roots(bank, decimation, roots):
    """Multiply the first polyphase column by ``1 - root / z`` for each root."""
    factor = np.poly(roots)
    planted = np.zeros((len(bank), bank.shape[1] + len(roots) * decimation), complex)
    planted[:, : bank.shape[1]] = bank
    planted[:, ::decimation] = [np.convolve(row, factor) for row in bank[:, ::decimation]]
    return planted


def polyphase_at(bank, decimation, z):
    blocks = np.pad(bank, ((0, 0), (0, -bank.shape[1] % decimation)))
    blocks = blocks.reshape(len(bank), -1, decimation)
    return np.einsum("mkn,...k->...mn", blocks, np.power.outer(z, -np.arange(blocks.shape[1])))


def minors_share_a_root(bank, decimation):
    """The paper's test, for a bank of small whole numbers, whose minors are then exact."""
    matrices = polyphase_at(bank, decimation, np.exp(2j * np.pi * np.arange(16) / 16))
    minors = [
        np.trim_zeros(np.fft.ifft(np.linalg.det(matrices[:, rows])).real.round())
        for rows in combinations(range(len(bank)), decimation)
    ]
    minors = sorted((minor for minor in minors if len(minor)), key=len)
    return not minors or any(
        all(abs(np.polyval(minor, root)) < 1e-4 for minor in minors) for root in np.roots(minors[0])
    )


@pytest.mark.parametrize("scale", [1, 1e-12, 1e12])
@pytest.mark.parametrize(
    ("roots", "kind"),
    [
        ([0.5], "approximate"),
        ([-3], "approximate"),
        ([0.999j], "approximate"),
        ([0.02], "approximate"),
        ([0.7, 0.7], "approximate"),
        ([2, 2, 2, 0.3 + 0.4j], "approximate"),
        ([1], "unstable"),
        ([np.exp(1j)], "unstable"),
        ([-1, -1], "unstable"),
    ],
)
@pytest.mark.parametrize(("channels", "decimation"), [(2, 1), (6, 4)])
def test_planted_roots_are_found(channels, decimation, roots, kind, scale):
    bank = with_roots(random_taps(1, (channels, 3 * decimation)), decimation, roots)
    found = ofbstudio.check(scale * bank, decimation=decimation)
    assert (found.kind, found.invertible) == (kind, False)
    assert len(found.common_roots) == len(set(roots))
    assert all(np.abs(np.subtract(found.common_roots, root)).min() < 1e-3 for root in roots)


@pytest.mark.parametrize("scale", [1, 1e-12, 1e12])
@pytest.mark.parametrize("shape", [(3, 8, 2), (32, 64, 16), (2, 40, 1)])
def test_generic_banks_and_their_delays_are_invertible(shape, scale):
    bank = scale * random_taps(2, shape[:2], is_complex=True)
    for delayed in (bank, np.pad(bank, ((0, 0), (7, 5)))):
        assert ofbstudio.check(delayed, decimation=shape[2]).invertible


def test_pure_delays_are_invertible():
    assert ofbstudio.check(np.eye(12)[[0, 4, 11]], decimation=3).invertible


def test_rank_deficient_banks_are_unstable():
    dependent = random_taps(3, (6, 2)) @ random_taps(4, (2, 9))
    for bank in (dependent, np.eye(12)[[0, 3, 4]], random_taps(5, (4, 2))):
        found = ofbstudio.check(bank, decimation=3)
        assert (found.kind, found.frame_bounds[0], found.lost_frequencies) == ("unstable", 0, ())


def test_lost_frequency_is_the_one_that_no_filter_passes():
    notch = [1, -np.exp(2j * np.pi * 0.4)]
    bank = np.array([np.convolve(taps, notch) for taps in random_taps(6, (5, 7))])
    assert ofbstudio.check(bank, decimation=3).lost_frequencies == pytest.approx([0.4])


def test_verdict_agrees_with_the_test_by_minors():
    random, answers = np.random.default_rng(7), []
    for _ in range(120):
        decimation = int(random.integers(1, 4))
        shape = decimation + random.integers(0, 2) + (decimation == 1), 3 * decimation
        bank = random.choice([-1, 0, 0, 1], shape)
        if bank.any():
            answers.append(ofbstudio.check(bank, decimation=decimation).invertible)
            assert answers[-1] != minors_share_a_root(bank, decimation), bank
    assert 20 < sum(answers) < 100


@pytest.mark.parametrize("modulation", ["dft", "odd-dft", "mclt"])
@pytest.mark.parametrize(
    ("channels", "decimation", "taps"), [(8, 4, 20), (6, 4, 15), (7, 3, 6), (4, 4, 9), (5, 3, 17)]
)
@pytest.mark.filterwarnings("ignore:The prototype is no low-pass")  # random taps
def test_modulated_verdict_and_bounds_are_the_full_banks(channels, decimation, taps, modulation):
    prototype = random_taps(8, taps, is_complex=taps % 2)
    filters = modulated_filters(prototype, channels, modulation)
    matrices = polyphase_at(filters, decimation, np.exp(2j * np.pi * np.arange(3000) / 3000))
    powers = np.linalg.svd(matrices, compute_uv=False) ** 2
    bank = {"channels": channels, "modulation": modulation}
    for found in (
        ofbstudio.check(prototype, decimation=decimation, **bank),
        ofbstudio.check(filters, decimation=decimation),
    ):
        assert found.frame_bounds == pytest.approx((powers.min(), powers.max()), rel=5e-3)
        assert found.kind == ("exact" if channels > decimation else "approximate")


@pytest.mark.parametrize(("channels", "decimation"), [(12, 7), (10, 4), (9, 6)])
def test_banded_frame_bounds_are_near_the_dense_ones(channels, decimation, monkeypatch):
    bank = {"channels": channels, "decimation": decimation, "analysis_length": 3 * channels}
    dense = ofbstudio.check("kaiser-lowpass", **bank)
    for module in (frame_bounds, verdict):
        monkeypatch.setattr(module, "has_large_blocks", lambda bank, decimation: True)
    banded = ofbstudio.check("kaiser-lowpass", **bank)
    assert banded.frame_bounds == pytest.approx(dense.frame_bounds, rel=0.01)


@pytest.mark.parametrize(
    ("name", "decimation", "tight"),
    [
        ("lot_16x32", 8, True),
        ("selesnick_double_density_3x6", 2, True),
        ("ron_shen_cubic_5x5", 2, True),
        ("cdf97_2x10", 1, False),
        ("cdf97_2x10", 2, False),
        ("gammatone_32x400", 4, False),
    ],
)
def test_published_banks_are_invertible(name, decimation, tight, field_data):
    path = field_data / "banks" / f"{name}.csv"
    found = ofbstudio.check(path, decimation=decimation)
    assert found.invertible
    assert (found.frame_bounds[1] < 1.0001 * found.frame_bounds[0]) == tight


@pytest.mark.parametrize(
    ("name", "channels", "decimation"),
    [
        ("sbr_qmf_640", 128, 64),
        ("aac_eld_cldfb_640", 128, 64),
        ("btk20_nyquist_M256_N128_h", 256, 128),
        ("ska_low_pst_4_3_3072", 256, 192),
        ("qick_pfb_M8_N4_54", 8, 4),
        ("webrtc_aec3_sqrthann_128", 128, 64),
        ("phydyas_K4_M64_255", 64, 32),
    ],
)
def test_published_prototypes_are_invertible_and_invert(name, channels, decimation, field_data):
    path = field_data / "prototypes" / f"{name}.txt"
    bank = {"modulation": "dft", "channels": channels, "decimation": decimation}
    assert ofbstudio.check(path, **bank).invertible
    assert ofbstudio.design(path, cost="none", **bank).is_exact


def test_root_that_rounding_moved_apart_gets_a_warning():
    bank = with_roots(random_taps(1, (6, 12)), 4, [1]).real.round(8)
    assert "all but loses rank" in str(ofbstudio.check(bank, decimation=4))

"""The size that is proposed for a prototype that comes alone."""

import numpy as np
import pytest

from ofbstudio.core.studies.proposals import is_symmetric, propose_size


@pytest.mark.parametrize(
    ("name", "channels"),
    [
        ("sbr_qmf_640", 128),
        ("aac_eld_cldfb_640", 128),
        ("afstft_low_delay_1280", 256),
        ("btk20_nyquist_M256_N128_h", 256),
        ("ska_low_station_32_27_16d", 1024),
        ("ska_low_pst_4_3_3072", 256),
        ("qick_pfb_M8_N4_54", 8),
        ("webrtc_aec3_sqrthann_128", 128),
        ("phydyas_K4_M64_255", 64),
    ],
)
def test_published_prototypes_get_their_own_channels(field_data, name, channels):
    assert propose_size(np.loadtxt(field_data / "prototypes" / f"{name}.txt")).channels == channels


@pytest.mark.parametrize("channels", [12, 50, 100, 256])
def test_a_low_pass_filter_gets_the_channels_that_it_was_cut_for(channels):
    time = np.arange(8 * channels) - (8 * channels - 1) / 2
    size = propose_size(np.sinc(time / channels) * np.kaiser(len(time), 8))
    assert (size.channels, size.decimation) == (channels, channels // 2)


@pytest.mark.parametrize("taps", [np.hanning(400), np.ones(16), [1.0], [1.0, -1.0], [1j, 1, -1j]])
def test_a_window_or_a_scrap_gets_a_size_that_can_be_built(taps):
    size = propose_size(np.array(taps))
    assert 1 <= size.decimation <= size.channels <= max(len(taps), 4)


def test_a_symmetric_filter_may_lack_one_end():
    taps = np.hanning(9)
    assert is_symmetric(taps) and is_symmetric(taps[:-1]) and is_symmetric(taps[1:])
    assert not is_symmetric(taps * np.arange(9))

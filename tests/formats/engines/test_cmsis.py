"""The CMSIS-DSP header: compiled by gcc, and its taps run in Arm's own library."""

import numpy as np
import pytest

import ofbstudio
from ofbstudio.cli import main
from ofbstudio.core.measures.fixed_point import Quantization
from tests.formats.engines.tools import error_db, run_c
from tests.formats.samples import export, noise

cmsisdsp = pytest.importorskip("cmsisdsp")

TYPES = "typedef float float32_t; typedef signed char q7_t; typedef short q15_t; typedef int q31_t;"
PRINT_HEADER = """#include <stdio.h>
#include "bank.h"
int main(void) {
#ifdef BANK_ANALYSIS_SCALE
    printf("%.17g", BANK_ANALYSIS_SCALE);
#else
    printf("1");
#endif
    for (int n = 0; n < BANK_ANALYSIS_LENGTH; n++) printf(" %.17g", (double)bank_analysis[n]);
}
"""


def lowpass(channels=16, length=127):
    options = {"channels": channels, "decimation": channels // 2, "analysis_length": length}
    return ofbstudio.design("low-delay", cost="none", max_error=-30, **options)


def compiled(folder):
    """The scale, and the array as a C program sees it."""
    (folder / "arm_math.h").write_text(TYPES + "\n")
    scale, *taps = map(float, run_c(PRINT_HEADER, folder).split())
    return scale, np.array(taps)


def filtered(kind, dtype, taps, signal):
    instance = getattr(cmsisdsp, f"arm_fir_instance_{kind}")()
    state = np.zeros(len(taps) + len(signal), dtype)
    getattr(cmsisdsp, f"arm_fir_init_{kind}")(instance, len(taps), taps.astype(dtype), state[:-1])
    return getattr(cmsisdsp, f"arm_fir_{kind}")(instance, signal.astype(dtype))


@pytest.mark.parametrize(
    ("bits", "kind", "dtype", "multiple", "sizes", "most_db"),
    [
        (None, "f32", np.float32, 4, (16, 127), -120),
        (32, "q31", np.int32, 4, (16, 127), -150),
        (16, "q15", np.int16, 8, (16, 121), -75),
        (8, "q7", np.int8, 16, (4, 19), -28),
    ],
)
def test_no_input_overflows_at_the_default_scale(
    bits, kind, dtype, multiple, sizes, most_db, tmp_path
):
    design, quantization = lowpass(*sizes), Quantization(bits) if bits else None
    rendered = export(design.pair, "cmsis", tmp_path, side="analysis", quantization=quantization)[1]
    scale, taps = compiled(tmp_path)
    assert len(taps) % multiple == 0 and not rendered.cautions
    unity = 2 ** (bits - 1) if bits else 1
    assert not bits or 0.5 < np.abs(taps).sum() / unity <= 1
    # Full-scale noise, and then the input that adds up every tap.
    signal = np.append(np.sign(noise(500)), np.sign(taps)) * (unity - 1 if bits else 1)
    wanted = np.convolve(signal, rendered.banks.analysis.taps)[: len(signal)] * scale / unity
    assert error_db(filtered(kind, dtype, taps, signal), wanted) < most_db


def test_a_given_scale_that_overflows_is_warned_of(tmp_path):
    design = ofbstudio.design("kaiser-lowpass", channels=16, decimation=8, cost="none")
    options = {"format": "cmsis", "side": "analysis", "bits": 16}
    with pytest.warns(ofbstudio.OfbWarning, match=r"gain of 8, so arm_fir_q15 saturates"):
        ofbstudio.export(design, tmp_path / "bank.h", scale=2**18, **options)
    assert filtered("q15", np.int16, compiled(tmp_path)[1], np.full(300, 2**13))[-1] == 2**15 - 1
    ofbstudio.export(design, tmp_path / "bank.h", scale="Q15", **options)


def test_converting_keeps_the_gain_within_one_too(tmp_path, capsys):
    np.savetxt(tmp_path / "taps.txt", np.hanning(50))
    words = ["convert", str(tmp_path / "taps.txt"), "-o", str(tmp_path / "a.h"), "--format=cmsis"]
    assert main([*words, "--bits=16"]) == 0
    assert ofbstudio.read(tmp_path / "a.h").sum() <= 2**15
    assert "Warning" not in capsys.readouterr().err
    assert main([*words, "--bits=16", "--scale=Q14"]) == 0
    assert "Warning: At this scale" in capsys.readouterr().err


def test_a_word_too_short_for_a_gain_of_one_is_refused(tmp_path):
    design = ofbstudio.design("hann", channels=1024, decimation=256, cost="none")
    with pytest.raises(ofbstudio.InputError, match="longer word"):
        ofbstudio.export(design, tmp_path / "a.h", format="cmsis", side="analysis", bits=8)

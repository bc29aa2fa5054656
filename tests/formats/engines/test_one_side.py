"""An analysis side alone in each engine that has an analyser, against direct convolution."""

import io
import re
import runpy
from pathlib import Path

import numpy as np
import pytest
import scipy.io

from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.rendering import render
from tests import reference
from tests.formats.engines.tools import (
    STRICT_C,
    error_db,
    gnu_radio_python,
    missing,
    run,
    run_c,
    run_octave,
)
from tests.formats.samples import export, noise, one_side

SIGNAL = noise(2**13, is_complex=True).astype(np.complex64)
# Each of liquid-dsp's three channelizers, an odd M, and a ratio with no short form.
RATIOS = [one_side("dft", *size) for size in ((8, 8, 24), (6, 3, 29), (12, 9, 50), (7, 3, 21))]


def subbands_of(banks, signal):
    taps = reference.modulated_filters(
        banks.analysis.taps, banks.channels, banks.analysis.modulation
    )
    return np.array([np.convolve(signal, row)[:: banks.decimation] for row in taps])


def gain_in(printed):
    return float(re.search(r"Gain at the centre of channel 0: (\S+)", printed)[1])


def assert_is_the_channelizer(banks, subbands, gain):
    """Each frame comes N - 1 samples later, moved down to 0 Hz at the engine's own phase."""
    frames = np.arange(1, subbands.shape[1] + 1)
    turns = np.outer(range(banks.channels), frames * banks.decimation) / banks.channels
    wanted = subbands_of(banks, np.append(0, SIGNAL))[:, frames] * np.exp(-2j * np.pi * turns)
    phases = np.exp(1j * np.angle((subbands * wanted.conj()).sum(axis=1, keepdims=True)))
    assert error_db(subbands, gain * phases * wanted) < -120
    assert len(frames) * banks.decimation > len(SIGNAL) / 2


def test_the_reference_programs(tmp_path, capsys):
    banks, signal = one_side("odd-dft", 6, 4, 15), noise(24)
    wanted, gain = subbands_of(banks, signal), abs(banks.analysis.taps.sum())
    paths = {name: export(banks, name, tmp_path)[0] for name in ("python", "c", "matlab")}
    found = [runpy.run_path(str(paths["python"]), run_name="__main__")["analyse"](signal)]
    gains = gain_in(capsys.readouterr().out), gain_in(run_c('#include "bank.c"\n', tmp_path))
    assert gains == pytest.approx((gain, gain), rel=1e-5)
    printed = run_c(
        f"""#define FILTER_BANK_NO_MAIN
        #include "bank.c"
        int main(void) {{
            double complex x[40] = {{{", ".join(map(str, signal))}}}, y[CHANNELS];
            for (int n = 0; n < 40; n += DECIMATION) {{
                filter_bank_step(x + n, y);
                for (int i = 0; i < CHANNELS; i++)
                    printf("%.17g%+.17gj ", creal(y[i]), cimag(y[i]));
                puts("");
            }}
        }}
        """,
        tmp_path,
    )
    found.append(np.loadtxt(io.StringIO(printed), dtype=complex).T)
    run_octave(f"x = {signal.tolist()}; bank; save -v7 out.mat subbands", tmp_path)
    found.append(scipy.io.loadmat(tmp_path / "out.mat")["subbands"])
    np.testing.assert_allclose(found, [wanted] * 3, atol=1e-12)


@pytest.mark.parametrize("banks", [one_side("dft", 12, 9, 50), one_side("odd-dft", 7, 7, 28)])
def test_the_c_library(banks, tmp_path):
    export(banks, "c-library", tmp_path)
    signal = SIGNAL[: 20 * banks.decimation]
    signal.tofile(tmp_path / "signal.c64")
    printed = run_c(
        """#include <stdio.h>
        #include "bank.c"
        int main(void) {
            static bank_analyser whole; static bank_real_analyser real;
            float in[2 * BANK_DECIMATION], out[2 * BANK_CHANNELS + BANK_REAL_FLOATS];
            FILE *input = fopen("signal.c64", "rb");
            bank_analyser_reset(&whole); bank_real_analyser_reset(&real);
            while (fread(in, sizeof in, 1, input)) {
                bank_analyse(&whole, in, out);
                for (int n = 0; n < BANK_DECIMATION; n++) in[n] = in[2 * n];
                bank_analyse_real(&real, in, out + 2 * BANK_CHANNELS);
                for (size_t i = 0; i < sizeof out / sizeof *out; i++) printf("%.9g ", out[i]);
                puts("");
            }
        }
        """,
        tmp_path,
    )
    whole, real = np.vsplit(np.loadtxt(io.StringIO(printed)).view(complex).T, [banks.channels])
    for found, given in ((whole, signal), (real, signal.real)):
        assert error_db(found, subbands_of(banks, np.append(0, given))[: len(found), 1:21]) < -120


def test_liquid_at_every_kind_of_ratio(tmp_path):
    if not Path("/usr/include/liquid/liquid.h").exists():
        missing("liquid-dsp")
    source = "#include <complex.h>\n#include <stdio.h>\n#include <liquid/liquid.h>\n"
    for n, banks in enumerate(RATIOS):
        export(banks, "liquid", tmp_path, stem=f"b{n}")
        source += f"""#include "b{n}.h"
        static void run{n}(void) {{
            FILE *input = fopen("signal.c64", "rb"), *output = fopen("{n}.c64", "wb");
            float complex in[B{n}_DECIMATION], out[B{n}_CHANNELS];
            B{n}_ANALYZER q = B{n}_CREATE();
            while (fread(in, sizeof in, 1, input)) {{
                B{n}_EXECUTE(q, in, out);
                fwrite(out, sizeof out, 1, output);
            }}
        }}
        """
    calls = "".join(f"run{n}();" for n in range(len(RATIOS)))
    (tmp_path / "main.c").write_text(f"{source}int main(void) {{ {calls} }}\n")
    SIGNAL.tofile(tmp_path / "signal.c64")
    run("gcc", *STRICT_C, "main.c", "-lliquid", "-lm", folder=tmp_path)
    run(tmp_path / "a.out", folder=tmp_path)
    for n, banks in enumerate(RATIOS):
        subbands = np.fromfile(tmp_path / f"{n}.c64", np.complex64).reshape(-1, banks.channels).T
        is_critical = banks.decimation == banks.channels
        assert_is_the_channelizer(banks, subbands, 1 if is_critical else 1 / banks.channels)


def test_gnu_radio_at_every_kind_of_ratio(home):
    for number, banks in enumerate(RATIOS):
        export(banks, "gnuradio-bank", home, stem=f"bank{number}")
    SIGNAL.tofile(home / "signal.c64")
    driver = Path(__file__).with_name("run_gnuradio.py")
    printed = run(*gnu_radio_python(), driver, str(len(RATIOS)), folder=home)
    taps = RATIOS[2].analysis.taps
    assert gain_in(printed) == pytest.approx(abs(taps.sum()), rel=1e-4)
    for number, banks in enumerate(RATIOS):
        with np.load(home / f"result{number}.npz") as result:
            assert_is_the_channelizer(banks, result["subbands"], 1)


@pytest.mark.parametrize(
    ("format_name", "banks", "cause"),
    [
        ("stft", RATIOS[0], "one side.*--optimize synthesis"),
        ("liquid", one_side("odd-dft", 8, 8, 24), "under DFT modulation, and"),
        ("grc", one_side("dft", 256, 255, 512), "single precision"),
    ],
)
def test_what_an_engine_cannot_run_is_refused(format_name, banks, cause):
    with pytest.raises(InputError, match=cause):
        render(banks, format_name, Path("bank"))

"""Exports, loaded by the tools that they are for."""

import io
import runpy

import numpy as np
import pytest

from ofbstudio.core.measures.fixed_point import Quantization, quantize
from ofbstudio.formats.reading import ReadOptions, read_coefficients
from tests import reference
from tests.formats.engines.tools import AWKWARD_NAME, reported_error, run, run_c, run_octave
from tests.formats.samples import PAIRS, export, noise, sine_pair

SIGNAL = noise(24, seed=5)
CASES = [(name, None) for name in PAIRS] + [("long complex mclt", 9), ("real free", 9)]


def export_program(format_name, pair_name, bits, folder):
    quantization = Quantization(bits) if bits else None
    path, rendered = export(
        PAIRS[pair_name], format_name, folder, name=AWKWARD_NAME, quantization=quantization
    )
    return path, rendered.banks


def assert_follows_the_conventions(pair, subbands, output):
    expected = reference.analyse(pair.analysis.matrix(), pair.decimation, SIGNAL)
    np.testing.assert_allclose(subbands[:, : expected.shape[1]], expected, atol=1e-11)
    wanted = reference.synthesize(pair.synthesis.matrix(), pair.decimation, expected)
    np.testing.assert_allclose(output[: len(wanted)], wanted, atol=1e-10)


@pytest.mark.parametrize(("pair_name", "bits"), CASES)
def test_python_program(pair_name, bits, tmp_path, capsys):
    path, pair = export_program("python", pair_name, bits, tmp_path)
    program = runpy.run_path(str(path), run_name="__main__")
    subbands = program["analyse"](SIGNAL)
    assert_follows_the_conventions(pair, subbands, program["synthesize"](subbands))
    error = reported_error(capsys.readouterr().out)
    assert max(error, -250) == pytest.approx(max(pair.error_db, -250), abs=2)


@pytest.mark.parametrize(("pair_name", "bits"), CASES)
def test_c_program(pair_name, bits, tmp_path):
    pair = export_program("c", pair_name, bits, tmp_path)[1]
    printed = run_c(
        f"""#define FILTER_BANK_NO_MAIN
        #include "bank.c"
        int main(void) {{
            double complex x[100] = {{{", ".join(map(str, SIGNAL))}}}, y[CHANNELS + DECIMATION];
            for (int n = 0; n < 80; n += DECIMATION) {{
                filter_bank_step(x + n, y, y + CHANNELS);
                for (int i = 0; i < CHANNELS + DECIMATION; i++)
                    printf("%.17g%+.17gj ", creal(y[i]), cimag(y[i]));
                puts("");
            }}
        }}
        """,
        tmp_path,
    )
    frames = np.loadtxt(io.StringIO(printed), dtype=complex)
    subbands, output = np.hsplit(frames, [pair.channels])
    assert_follows_the_conventions(pair, subbands.T, output.ravel())


def test_c_program_reports_its_error(tmp_path):
    export(sine_pair("mclt"), "c", tmp_path)
    assert reported_error(run_c('#include "bank.c"\n', tmp_path)) < -250


def test_octave_runs_the_script(tmp_path):
    """One start of Octave serves every case."""
    pairs, script = [], ""
    for number, case in enumerate(CASES):
        path, pair = export_program("matlab", *case, tmp_path)
        path.rename(tmp_path / f"bank{number}.m")
        pairs.append(pair)
        script += f"clear; x = {SIGNAL.tolist()}; bank{number}; save -v7 {number}.mat subbands out;"
    printed = run_octave(script + "clear; bank0", tmp_path)
    assert reported_error(printed.splitlines(keepends=True)[-1]) < -250
    for number, pair in enumerate(pairs):
        subbands, output = (
            read_coefficients(tmp_path / f"{number}.mat", ReadOptions("rows", name)).values
            for name in ("subbands", "out")
        )
        assert_follows_the_conventions(pair, subbands, output)


def test_octave_loads_the_mat_file_and_we_read_what_it_saves(tmp_path):
    pair = PAIRS["long complex mclt"]
    export(pair, "mat", tmp_path, name="Étude")
    printed = run_octave(
        "load bank.mat; printf('%g %g %g %s', channels, decimation / 8, delay, name);"
        "save text.mat synthesis synthesis_prototype; save -v4 old.mat synthesis;"
        "csvwrite('table.csv', synthesis, 'precision', 17);"
        "design.fs = 8; design.rows = {[1 2 3], [4 5]}; design.label = 'a'; save -v7 s.mat design;"
        "words = int16([1 2 3; 4 5 -6]); save words.txt words",
        tmp_path,
    )
    assert printed == "6 0.5 13 Étude"
    for name, variable in [("text.mat", "synthesis"), ("old.mat", None), ("table.csv", None)]:
        read = read_coefficients(tmp_path / name, ReadOptions(variable=variable))
        np.testing.assert_array_equal(read.values, pair.synthesis.matrix())
    assert read_coefficients(tmp_path / "s.mat").values.tolist() == [[1, 2, 3], [4, 5, 0]]
    assert read_coefficients(tmp_path / "words.txt").values.tolist() == [[1, 2, 3], [4, 5, -6]]


@pytest.mark.parametrize("bits", [None, 8, 32])
def test_gcc_compiles_the_header(bits, tmp_path):
    pair, quantization = PAIRS["mixed"], Quantization(bits) if bits else None
    export(pair, "header", tmp_path, name=AWKWARD_NAME, quantization=quantization)
    name = "bank_3_int_e_synthesis"
    printed = run_c(
        f"""#include <stdio.h>
        #include "bank.h"
        #include "bank.h"
        int main(void) {{
            for (int i = 0; i < {name.upper()}_CHANNELS; i++)
                for (int n = 0; n < {name.upper()}_LENGTH; n++)
                    printf("%.17g%+.17gj ", (double){name}_real[i][n], (double){name}_imag[i][n]);
        }}
        """,
        tmp_path,
    )
    taps = quantize(pair.synthesis.taps, quantization)[0] if bits else pair.synthesis.taps
    assert list(map(complex, printed.split())) == taps.ravel().tolist()


@pytest.mark.parametrize("bits", [16, 18])
def test_icarus_verilog_reads_the_hex(bits, tmp_path):
    pair = PAIRS["long complex mclt"]
    export(pair, "hex", tmp_path, name=AWKWARD_NAME, quantization=Quantization(bits))
    (tmp_path / "bench.v").write_text(
        f"""module bench;
            reg signed [{bits - 1}:0] taps [0:33];
            integer n;
            initial begin
                $readmemh("bank.hex", taps);
                for (n = 0; n < 34; n = n + 1) $display("%0d", taps[n]);
            end
        endmodule
        """
    )
    run("iverilog", "-o", "bench", "bench.v", folder=tmp_path)
    words = list(map(int, run("vvp", "bench", folder=tmp_path).split()))
    assert words == quantize(pair.synthesis.taps, Quantization(bits))[0].view(float).tolist()

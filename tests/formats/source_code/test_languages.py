"""Tables as each language writes them, read from a file and as pasted text."""

# Each sample stays on one line, however long.
# ruff: noqa: E501

import numpy as np
import pytest

from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.reading import AmbiguousFileError, ReadOptions, parse_text, read_coefficients

REAL = [0.5, -0.25, 1.5]
WHOLE = [-21, 300, 1000, -2]
BANK = [[1, 2, 3], [4, 5, 6]]
COMPLEX = [1 + 2j, 3 - 4j]
VHDL_ROW = "type row is array (0 to 3) of signed(15 downto 0);\nconstant h : row := "

# Each holds one table, named h.
TABLES = [
    (".c", REAL, "static const float h[3] = {(float)0.5, (real_t) -0.25, (double)(3) / 2};"),
    (".c", REAL, "const double h[] = {0x1p-1, -25e-2L, 1.5F};"),
    (".c", REAL, "#define G 0.25\nconst float s = 2 * G;\nfloat h[] = {s, -G, sqrtf(2.25f)};"),
    (".c", REAL, "#define A 1 + 1\nfloat h[] = {A * -0.5, -0.25, A / 2.};"),
    (".c", REAL, "#define G 9\n#undef G\n#define G 0.5\nfloat h[] = {G, -G / 2, 3 * G};"),
    (".c", REAL, "ALIGN static const real_t h[3] = {Q(0.5), -Q(0.25), (real_t)Q(1.5)};"),
    (".c", REAL, "const word h[] = {QUANTIZE(0.5, 15), QUANTIZE(-0.25, 15), QUANTIZE(1.5, 15)};"),
    (".c", REAL, "#define Q(x) ((short)((x) * 4096))\nshort h[] = {Q(0.5), Q(-0.25), Q(1.5)};"),
    (".c", REAL, "#define NEG(x) (-(x))\nfloat h[] = {NEG(-0.5), NEG(0.25), NEG(-1.5)};"),
    (".c", REAL, "#define HALF(x) ((x) / 2)\nfloat h[] = {HALF(1.), -0.25, HALF(3.)};"),
    (".c", REAL, "DECLARE_ALIGNED(16, static const float, h)[3] = {0.5, -0.25, 1.5};"),
    (".c", REAL, 'float h[3] __attribute__((section(".x{"))) PROGMEM = {0.5, -0.25, 1.5};'),
    (".c", REAL, "const float *const h = (const float[]){0.5, -0.25, 1.5};"),
    (".c", REAL, "float h[] = {[2] = 1.5, [0] = 0.5, -0.25};"),
    (".c", REAL, "void set(float *h) { h[0] = 0.5; h[2] = 1.5; h[1] = -0.25; }"),
    (".c", REAL, "#if 0\nit's {1, 2\n#endif\nfloat h[] = {0.5,\n#if 1\n-0.25,\n#else\n7,\n#endif\n1.5};"),
    (".h", REAL, "#ifndef H_\n#define H_\n#define W\nfloat h[] = {0.5, -0.25,\n#ifdef W\n1.5\n#endif\n};\n#endif"),
    (".c", REAL, "char c = '{', *s = \"= {1, 2}\"; /* = {3, 4} */\nfloat z[9] = {0}, h[] = {0.5, -0.25, 1.5};"),
    (".c", WHOLE, "short h[] = {(short)(-21.9), 601 / 2, 125 << 3, (int16_t)0xFFFE};"),
    (".c", WHOLE, "typedef short q;\nq h[] = {(q)(-21.9), 0454, 1000UL, 0xfffe};"),
    (".c", WHOLE, "const FIXP h[] = {P(0xffffffeb), P(0x0000012c), P(0x000003e8), P(0xfffffffe)};"),
    (".c", WHOLE, "const uint16_t h[] = {0xFFEB, 0x012C, 0x03E8, 0xFFFE};"),
    (".c", WHOLE, "const int16_t h[] = {-0.0215 * 1000, 300.9, 1e3, -2.5};"),
    (".c", REAL, "const codec_word16_t h[] = {0.5f, -0.25f, 1.5f};"),
    (".c", REAL, "const long double h[] = {0.5, -0.25, 1.5};"),
    (".c", REAL, "static const double A = 2, B = 4;\ndouble h[] = {1 / A, -1 / B, floor(3.5) / 2};"),
    (".c", REAL, "typedef double real_t;\n#define R float\nreal_t h[] = {(real_t)1 / 2, (R) -1 / 4, 1.5};"),
    (".java", REAL, "class A { static final float Q = 4; static final float[] h = {2 / Q, -1 / Q, 6 / Q}; }"),
    (".sv", REAL, "localparam real Q = 4; localparam real h [3] = '{2 / Q, -1 / Q, 6 / Q};"),
    (".c", [2, 65535, 5], "#define M(x) x*2\nconst int G = 2.7;\ndouble h[] = {G, (uint16_t)-1, M(1+2)};"),
    (".c", [18, -24576, -16], "SINT16 h[] = {(SINT16)(0x12A000 >> 16), (SINT16)0x12A000, (SINT16)((SINT32)0xFFF02000 >> 16)};"),
    (".c", REAL, "int g, h;\nvoid f(float *h) { auto g = 0.5; h[0] = g; h[1] = -g / 2; h[2] = 3 * g; }"),
    (".js", [1228, 2867], "const h = new Int16Array([0.3 * 4096, 0.7 * 4096]);"),
    (".vhd", [-1, 255], 'constant A : std_logic_vector(7 downto 0) := x"FF";\nconstant h : t := (resize(signed(A), 16), resize(unsigned(A), 16));'),
    (".c", [1, 2], "#define G 1\nconst double a = G;\n#undef G\n#define G 2\ndouble h[] = {a, G};"),
    (".java", [-1040384, 1], "class A { static final double[] h = {0xFFF02000, 1}; }"),
    (".c", REAL, "#define A ((T)-0.25)\nfloat h[] = {-2 * ((T)-0.25), A, 3 * sqrt((T)+0.25)};"),
    (".c", [240, 16], "double h[] = {0xF0, 0x10};"),
    (".c", [1, 7, 2], "short h[3];\nvoid f() { h[0] = 1.5; h[1] = 7; h[2] = 2.9; }"),
    (".go", [1023, 5, 13], "var h = []int16{1<<10 - 1, 4 + 3&1, 1 | 2*6}"),
    (".rs", [-6, 7], "const h: [i16; 2] = [!5, 7];"),
    (".py", [1, -2], "import numpy as np\nh = np.array([1.7, -2.7], dtype=np.int16)"),
    (".py", [1, -2], "import numpy as np\nh = np.array([1.7, -2.7]).astype('<i2')"),
    (".m", [4, 3], "h = [int16(7)/2 2.5];"),
    (".m", [1, 2, 3, 4], "h = [[1; 2]; [3; 4]];"),
    (".m", BANK, "h = [[1\n4], ...\n[2 3; 5 6]];"),
    (".sv", [-8, 4, 64, -32768], "localparam signed [15:0] A = 16'hFFF0;\nlocalparam signed [15:0] h [4] = '{A/2, -2**2, 2**3**2, -16'sd32768};"),
    (".v", [3, 240, -200], "reg signed [15:0] h [0:2];\ninitial begin h[0] = 2.5; h[1] = 8'hF0; h[2] = -8'd200; end"),
    (".vhd", [-1, 255, 5, 256], VHDL_ROW + "(resize(signed'(x\"FF\"), 16), signed(resize(unsigned'(x\"FF\"), 16)), x\"0005\", x\"0100\");"),
    (".c", [5, 7, 9, 7, 5], "void f() { h[0] = h[4] = 5; h[1] = h[3] = 7; h[2] = 9; }"),
    (".c", [5, 7, -7, 5], "void f() { h[0] = 5; h[1] = 3 + 4; h[2] = -h[1]; h[3] = h[0]; }"),
    (".cpp", [0.03125, 1.5], "double h[] = {0.031'25, 1.5};"),
    (".sv", [1, 5, 6, 5, 6, 2], "localparam [47:0] h = {8'd1, {2{8'd5, 8'd6}}, 8'd2};"),
    (".sv", [5, 6, 5, 6], "localparam N = 2; localparam int h [4] = '{N{8'd5, 8'd6}};"),
    (".c", [16, 128, 240, 128, 16], "const uint8_t h[] = {0x10, 0x80, 0xF0, 0x80, 0x10};"),
    (".c", [-16, 240, 16], "int h[] = {-0x10, 0xF0, 0x10};"),
    (".c", [1, 2, 0, 0, 0], "#define N 2\nint h[2 * N + 1] = {1, 2};"),
    (".c", [[1, 2, 0], [4, 0, 0]], "int h[2][3] = {{1, 2}, {4}};"),
    (".c", BANK, "int h[][3] = {1, 2, 3, 4, 5, 6};"),
    (".c", BANK, "const triple h[] = {T(1, 2, 3), T(4, 5, 6)};"),
    (".c", COMPLEX, "double complex h[] = {1 + 2 * I, CMPLX(3, -4)};"),
    (".cpp", REAL, "namespace dsp { constexpr std::array<float, 3> h{0.5f, -0.25f, 1.5f}; }"),
    (".cpp", REAL, 'auto s = R"(= {1, 2} ")";\nstd::vector<float> h({0.5, -0.25, 1.5});'),
    (".cpp", WHOLE, "const std::array<int, 4> h = {{static_cast<int>(-21.5), 300, 1'000, -2}};"),
    (".cpp", COMPLEX, "C h[] = {std::complex<float>(1, 2), std::complex<float>(3, -4)};"),
    (".java", REAL, "class A { @X static final float h[] = new float[] {0.5f, -.25F, 1.5d}; }"),
    (".java", WHOLE, "class A { static final short[] h = {(short) 0xFFEB, 300, 1_000, -2}; }"),
    (".java", BANK, "class A { static final int[][] h = {new int[] {1, 2, 3}, {4, 5, 6}}; }"),
    (".cs", REAL, '#region R\nclass A { string p = @"c:\\"; static readonly float[] h = {0.5f, -0.25m, 1.5}; }'),
    (".cs", BANK, "class A { static readonly int[,] h = new int[2, 3] {{1, 2, 3}, {4, 5, 6}}; }"),
    (".go", REAL, "package p\nvar s = `{1, 2}`\nvar z = [8][2]float32{}\nvar h = [...]float64{\n0.5, -0.25,\n1.5,\n}\n"),
    (".go", [1, 0, 3, 0], "package p\nfunc f() {\n\th := [4]int16{0: 1, 2: int16(3)}\n}\n"),
    (".go", REAL, "package p\nconst (\n\tq = 1.0 / 4\n\tr = 6\n)\nvar (\n\th = []float64{2 * q, -q, r * q}\n\tn = 3\n)\n"),
    (".cs", WHOLE, "class A { static ReadOnlySpan<int> h => new int[] {unchecked((short)0xFFEB), 300, 1000, -2}; }"),
    (".cs", REAL, "class A { public static float[] h { get; } = {0.5f, -0.25f, 1.5f}; }"),
    (".py", REAL, "h, a = [0.5, -0.25, 1.5], [1]"),
    (".py", REAL, "h = 0.5, -0.25, 1.5"),
    (".m", [0, 0, 5, 7, 1], "h = [zeros(1, 2) 5 7 ones(1, 1)];"),
    (".m", [0, 0, 5], "n = 2;\nh = [zeros(n, 1); 5];"),
    (".vhd", [-1, 16], "constant h : t := (\"11\" & x\"FFFF\", \"00\" & x\"0010\");"),
    (".v", [4, 9, 9, 4], "always @* case (a) 0, 3: h = 8'd4; 1, 2: begin h = 8'd9; end endcase"),
    (".rs", REAL, "/// [7, 8]\n#[rustfmt::skip]\npub const h: [f32; 3] = [0.5f32, -0.25_f32, 3 as f32 / 2.];"),
    (".rs", WHOLE, "fn f<'a>() { let z = [0; 8]; let h: Vec<i16> = vec![-21, 300i16, 1_000, -2]; }"),
    (".rs", BANK, "static h: &[[i32; 3]] = &[[1, 2, 3], [4, 5, 6]];"),
    (".rs", COMPLEX, "const h: [C; 2] = [Complex::new(1., 2.), C { re: 3., im: -4. }];"),
    (".js", REAL, "const r = /[\"{]/;\nconst s = `[1, 2]`\nexport const h = new Float32Array([1 / 2, -0.25, 1.5]);"),
    (".ts", BANK, "const h: number[][] = [\n  [1, 2, 3], // low\n  [4, 5, 6],\n] as const"),
    (".py", REAL, '"""x = [1, 2]"""\nimport numpy as np\nh: np.ndarray = np.array([2, -1, 6], dtype="f") / 4\n'),
    (".py", REAL, "import math\nh = (\n    0.5,  # it's [1, 2]\n    -2**-2,\n    1.5,\n)\nplot(h, figsize=(8, 6))\n"),
    (".py", BANK, "import numpy\nh = numpy.array([[1, 4], [2, 5], [3, 6]]).T\n"),
    (".m", REAL, "%{\nx = [1 2]\n%}\ns = 'it''s [3 4]'; y = s';\nh = [2 -1 ... it's cut\n 3 * 2] / 4;\naxis([0 1 -9 0])"),
    (".m", REAL, "h = 0.5 * [1, - 0.5 , 4 - 1]';"),
    (".m", REAL, "h = zeros(1, 3);\nh(1) = 0.5;\nh(2) = -0.25;\nh(3) = 1.5;"),
    (".m", BANK, "h = [[1 2] 3; 4 [5 6]];"),
    (".m", BANK, "h = {[1 2 3], [4 5 6]};"),
    (".vhd", WHOLE, VHDL_ROW + '(x"FFEB", X"012C", "0000001111101000", b"1111_1111_1111_1110"); -- (1, 2)'),
    (".vhd", WHOLE, VHDL_ROW + "(to_signed(-21, W), to_signed(16#12C#, W), to_signed(1_000, W), to_signed(-2, W));"),
    (".vhd", [7, 7, 9, 5], VHDL_ROW + "(0 | 1 => 7, 2 => 9, others => 5);"),
    (".vhd", [7, 7, 0, 0], VHDL_ROW + "(0 to 1 => x\"0007\", others => (others => '0'));"),
    (".vhd", REAL, "constant K : real := 0.25;\nconstant h : real_vector(0 to 2) := (2.0 * k, -K, 1.5);"),
    (".vhd", WHOLE, "signal h : signed(15 downto 0);\nbegin p : process (a) begin case a is\nwhen \"00\" => h <= x\"FFEB\"; when \"01\" => h <= x\"012C\";\nwhen \"10\" => h <= x\"03E8\"; when others => h <= x\"FFFE\"; end case;"),
    (".vhd", WHOLE, "with a select h <= x\"FFEB\" when 0, x\"012C\" when 1, x\"03E8\" when 2, x\"FFFE\" when 3, x\"0000\" when others;"),
    (".vhd", WHOLE, "h <= x\"FFEB\" when a = 0 else x\"012C\" when a = 1 else x\"03E8\" when a = 2 else x\"FFFE\";"),
    (".vhd", WHOLE, "".join(f"CONSTANT h{n} : signed(15 DOWNTO 0) := to_signed({v}, 16);\n" for n, v in enumerate(WHOLE, 1))),
    (".vhd", WHOLE, "".join(f"h({n}) <= to_signed({v}, 16); d({n + 1}) <= d({n});\n" for n, v in enumerate(WHOLE))),
    (".sv", WHOLE, "module m #(parameter int h [0:3] = '{-16'sd21, 16'd300, 'h3e8, 16'shfffe}) (); endmodule"),
    (".sv", BANK, "`define A 1\nlocalparam logic signed [7:0] h [2][3] = '{'{`A, 2, 3}, '{4, 5, 8'b110}};"),
    (".v", WHOLE, "wire [31:0] e = {{16{d[15]}}, d};\n" + "".join(f"assign h[0{n}] = 18'h{v % 2**18:x};\n" for n, v in enumerate(WHOLE))),
    (".v", WHOLE, "always @(posedge c) case (a)\n" + "".join(f"2'd{n} : h <= #1 {'-' * (v < 0)}16'd{abs(v)};\n" for n, v in enumerate(WHOLE)) + "default: h <= 0;\nendcase"),
    (".v", WHOLE, "assign h = (a == 0) ? -21 : (a == 1) ? 16'd300 : (a == 2) ? 1000 : -2;"),
    (".v", WHOLE, "initial begin h[0] = 0; h[1] = 0; end\ninitial begin\n" + "".join(f"h[{n}] = 16'd{v % 2**16};\n" for n, v in enumerate(WHOLE)) + "end"),
]  # fmt: skip


@pytest.fixture
def read(tmp_path):
    def from_file(suffix, text, **options):
        path = tmp_path / f"source{suffix}"
        path.write_text(text)
        return read_coefficients(path, ReadOptions(**options))

    return from_file


@pytest.mark.parametrize(("suffix", "expected", "text"), TABLES, ids=range(len(TABLES)))
def test_a_table_is_found_under_its_name(suffix, expected, text, read):
    assert read(suffix, text).values.tolist() == expected
    assert not [each for each in read(suffix, text).cautions if "read as" in each]
    assert read(suffix, text, variable="h").values.tolist() == expected


@pytest.mark.parametrize(("suffix", "expected", "text"), TABLES, ids=range(len(TABLES)))
def test_pasted_source_needs_no_suffix(suffix, expected, text):
    assert parse_text(text).values.tolist() == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(short) (8 * 0.5),\n(short) (8 * -0.3),\n(short) (8 * 1.5)", [4, -2, 12]),
        ("Q(0.5), Q(-0.25), /* last */\nQ(1.5),\n", REAL),
        ("{1, 2, 3},\n{4, 5, 6},", BANK),
    ],
)
def test_the_inside_of_a_list_is_a_table(text, expected, read):
    assert read(".inc", text).values.tolist() == parse_text(text).values.tolist() == expected


def test_an_included_list_is_one_vector_but_a_plain_table_stays_a_table(read):
    assert read(".h", "1, 2, 3,\n4, 5, 6,\n").values.tolist() == [1, 2, 3, 4, 5, 6]
    assert read(".h", "1, 2, 3\n4, 5, 6\n").values.tolist() == BANK
    assert read(".m", "% bank\n1 2 3\n4 5 6\n").values.tolist() == BANK


QUESTIONS = [
    (".c", "real p[] = {Q(0.5), Q(1.5)};\nchar order[] = {1, 0};", {"p": [0.5, 1.5], "order": [1, 0]}),
    (".c", "int a[] = {SCALE * 2, SCALE * 3};\nint b[] = {4, 5};", {"a": None, "b": [4, 5]}),
    (".c", 'int a[] = {\n#include "a.inc"\n};\nint b[] = {4, 5};', {"a": None, "b": [4, 5]}),
    (".c", "float a[] = {H0, -H1, H0};\nint b[] = {4, 5};", {"a": None, "b": [4, 5]}),
    (".c", "int a[] = {1, 2), 3};\nint b[] = {4, 5};", {"a": None, "b": [4, 5]}),
    (".c", "int h[] = {1,\n#ifdef A\n2\n#else\n3\n#endif\n};", {"h:A": [1, 2], "h:not-A": [1, 3]}),
    (".c", "int h[] = {1,\n#if N == 2\n2,\n#elif N > 2\n3,\n#endif\n4};", {"h:N=2": [1, 2, 4], "h:N-above-2": [1, 3, 4], "h:else": [1, 4]}),
    (".c", "int h[] = {\n#ifdef A\n1,\n#endif\n5, 6,\n#ifndef A\n2\n#endif\n};", {"h:A": [1, 5, 6], "h:not-A": [5, 6, 2]}),
    (".c", "#ifdef A\n#define S 2\nint h[] = {S, 1};\n#else\n#define S 3\nint h[] = {S, 1};\n#endif", {"h:A": [2, 1], "h:not-A": [3, 1]}),
    (".c", "#ifdef A\nint h[] = {1,\n#else\nlong h[] = {2,\n#endif\n3};", {"h:A": [1, 3], "h:not-A": [2, 3]}),
    (".c", "int h[] =\n#ifdef A\n{1, 2};\n#else\n{3, 4};\n#endif", {"h:A": [1, 2], "h:not-A": [3, 4]}),
    (".c", "int h[2][1][2] = {{{1, 2}}, {{3, 4}}};", {"h[0]": [1, 2], "h[1]": [3, 4]}),
    (".c", "int *h[] = {[LOW] = (int[]){1, 2}, [HIGH] = (int[]){3, 4}};", {"h[LOW]": [1, 2], "h[HIGH]": [3, 4]}),
    (".c", 'struct s f = {.n = 2, .taps = {1, 2}}, g = {"g", {3, 4}};', {"f.taps": [1, 2], "g[1]": [3, 4]}),
    (".h", "T JOIN(short_, T)[] = {1, 2};\nT RENAME(b)[] = {3, 4};", {"short_T": [1, 2], "b": [3, 4]}),
    (".h", "#define LOW {1, 2}\n#define HIGH 3, 4, \\\n 5\n", {"LOW": [1, 2], "HIGH": [3, 4, 5]}),
    (".py", "bank = {'low': [1, 2], 'high': [3, 4]}\nf(taps=[5, 6])", {"bank.low": [1, 2], "bank.high": [3, 4], "taps": [5, 6]}),
    (".js", "const f = {taps: [1, 2]};\nfunction g() { return [3, 4]; }", {"f.taps": [1, 2], "g": [3, 4]}),
    (".m", "k = [7 7]; h = [1 2]; h = [3 4]; h = [5 6];", {"k": [7, 7], "h": [1, 2], "h(2)": [3, 4], "h(3)": [5, 6]}),
    (".m", "H(1, :) = [1 2];\ns.g = [3 4];", {"H(1)": [1, 2], "s.g": [3, 4]}),
    (".v", "`ifdef A\nassign h[0] = 4; assign h[1] = 5;\n`else\nassign h[0] = 6; assign h[1] = 7;\n`endif", {"h:A": [4, 5], "h:not-A": [6, 7]}),
]  # fmt: skip


@pytest.mark.parametrize(("suffix", "text", "readings"), QUESTIONS, ids=range(len(QUESTIONS)))
def test_several_tables_are_a_question(suffix, text, readings, read):
    with pytest.raises(AmbiguousFileError, match="--variable") as question:
        read(suffix, text)
    shown = {
        choice.value: None if choice.values is None else choice.values.tolist()
        for choice in question.value.choices
    }
    assert shown == readings
    for name, expected in readings.items():
        if expected is None:
            with pytest.raises(InputError, match=r"^Line \d"):
                read(suffix, text, variable=name)
        else:
            assert read(suffix, text, variable=name).values.tolist() == expected


REFUSALS = [
    (".c", "int f(int x) { return x + 1; }", "C source has no table"),
    (".c", "/* one\n   two */\nint h[] = {1,\n  2 3};", "Line 4, column 5: '3' has no comma"),
    (".c", "int h[] = {1, 2 * GAIN};", "column 19: 'GAIN' has no value"),
    (".c", "int h[] = {Q15(0.5), Q14(0.5)};", "'Q15' has no value"),
    (".c", "int h[] = {Q15(0.5), 16384};", "'Q15' has no value"),
    (".c", "#ifdef A\n#define S 1\n#else\n#define S 2\n#endif\nint h[] = {S * 2, 3};", "several values"),
    (".c", "int h[] = {1, 1 / 0};", "not a finite number"),
    (".c", "int h[] = {1, 1 << 9999999999};", "not a finite number"),
    (".c", "#define A (A + 1)\nint h[] = {1, 2 * A};", "defines itself"),
    (".c", "int h[] = " + "{" * 5000, "nested more than 64"),
    (".c", "#if A\n" * 5000, "nested more than 64"),
    (".c", "int h[] = {1, " + "- " * 5000 + "1};", "nested too deeply"),
    (".c", "int h[1LL << 40] = {1, 2};", "above the limit"),
    (".c", "int h[] = {1, [4000000000] = 2};", "above the limit"),
    (".c", "int h[] = {1, 2,\n" + "".join(f"#if A{n}\n1,\n#endif\n" for n in range(40)) + "};", "more than 32 readings"),
    (".c", "#define F0(x) (x)\n" + "".join(f"#define F{n + 1}(x) F{n}(F{n}(x))\n" for n in range(40)) + "int h[] = {1, F40(1)};", "too many|too deeply"),
    (".c", "int h[][2] = {" + "{[999999] = 1}, " * 99 + "};", "above the limit"),
    (".v", "localparam h = {8'd1, {99999999{8'd5}}};", "above the limit"),
    (".m", "h = int16([7 9]) / 2;", "formula"),
    (".py", "h = [1, 9**9**9]", "not a finite number"),
    (".py", "h = [1, 2] * 3", "formula"),
    (".py", "h = [x / 4 for x in [1, 2, 1]]", "formula"),
    (".py", "h = [1, 2, __import__('os').getpid(), 4]", "no table"),
    (".m", "h = ([1 2 1] + 1) * 2;", "formula"),
    (".m", "h = [[1; 2], [3; 4; 5]];", "differ in height"),
    (".m", "h = [1 2 1] / gain;", "formula"),
    (".v", "assign h[0] = 8'hxx; assign h[1] = 8'h01; assign h[2] = 8'h02;", "not a finite number"),
]  # fmt: skip


@pytest.mark.parametrize(("suffix", "text", "message"), REFUSALS, ids=range(len(REFUSALS)))
def test_what_cannot_be_read_is_refused_with_its_cause(suffix, text, message, read):
    with pytest.raises(InputError, match=message) as refusal:
        read(suffix, text)
    assert not isinstance(refusal.value, AmbiguousFileError)


@pytest.mark.parametrize(
    ("suffix", "text", "note"),
    [
        (".c", "int h[] = {TO_FIX(0.5), 0, TO_FIX(0.25)};", "inside TO_FIX()"),
        (".c", "int h[4] = {1, 2};", "declared with 4 values but lists 2; the rest are zeros"),
        (".c", "int h[] = {1, 010};", "010 as octal"),
        (".vhd", "constant h : integer_vector(2 downto 0) := (1, 2, 3);", "highest index down"),
        (".v", "assign h[0] = 5; assign h[1] = 6; assign h[3] = 7;", "zero for the 1 that"),
    ],
)
def test_notes_tell_what_was_assumed(suffix, text, note, read):
    assert note in " ".join(read(suffix, text).notes)


@pytest.mark.parametrize(
    ("suffix", "text", "caution"),
    [
        (
            ".c",
            "T h[] = {1,\n (T)0x12A000};",
            "Line 2, column 2: '(T)0x12A000' was read as 1220608",
        ),
        (".c", "T h[] = {(T)(0.3 * 4096), (T)9.5};", "Values in doubt: 2"),
        (".c", "const T N = 8;\ndouble h[] = {1, 5 / N};", "'5 / N' was read as 0"),
        (".c", "double h[] = {1, 0.5 / (1 << 31)};", "does not fit its type"),
        (".c", "short h[] = {-5, 32768};", "Value 2 was read as 32768"),
        (".c", "short h[] = {0.25, 0.5};", "fractions were kept"),
        (".py", "h = np.array([-5, 40000]).astype(np.int16)", "Value 2 was read as 40000"),
        (".v", "assign h[0] = -16'd21 / 2; assign h[1] = 4; assign h[2] = 5;", "-16'd21 / 2"),
        (".vhd", VHDL_ROW + "(to_signed(200, 8), to_signed(1, 8));", "to_signed(200, 8)"),
        (".txt", "[2^3, 2^4]", "^ is a power"),
        (".txt", "{1/4, 1/2, 1/4}", "division of integers"),
    ],
)
def test_an_uncertain_value_is_named_in_a_warning(suffix, text, caution, read):
    (warning,) = read(suffix, text).cautions
    assert caution in warning


def test_an_array_in_a_formula_is_taken_only_by_name_and_with_a_warning(read):
    taken = read(".m", "h = fliplr([1 2 3]);", variable="h")
    assert taken.values.tolist() == [1, 2, 3]
    assert "not evaluated" in taken.cautions[0]


@pytest.mark.parametrize(
    ("suffix", "later", "caution"),
    [
        (".py", "h = h + h[::-1]", "with its reverse"),
        (".py", "g = np.concatenate([h, h[::-1]])", "with its reverse"),
        (".py", "g = np.r_[h, np.flip(h[:-1])]", "with its reverse"),
        (".m", "g = [h fliplr(h)];", "with its reverse"),
        (".m", "g = [h, h(end-1:-1:1)];", "with its reverse"),
        (".py", "h.append(4)", "changes h"),
        (".py", "h /= sum(h)", "changes h"),
        (".m", "h = int16(h);", "changes h"),
        (".m", "h = h / sum(h);", "changes h"),
        (".c", "void f() { for (int n = 0; n < 3; n++) h[n] = -h[n]; }", "changes h"),
        (".c", "void f() { if (x) { h[1] = 0; } }", "changes h"),
        (".cpp", "void f() { std::reverse(h.begin(), h.end()); }", "changes h"),
        (".py", "h = np.array(h, float)\ny = np.convolve(x, h[::-1])\nplot(h=h)", ""),
        (".m", "h(:, 1) = h(:, 1) / 8; g = num2cell(flipud(h), ndims(h));", "changes h"),
        (".m", "r = conv(h, fliplr(h));", ""),
        (".m", "y = filter(h, 1, x);", ""),
        (".c", "void f(int *p) { int *h = p; y = h[0] * h[1]; }", ""),
    ],
)
def test_code_that_alters_a_table_draws_a_warning(suffix, later, caution, read):
    table = "int h[] = {1, 2, 3};" if suffix.startswith(".c") else "h = [1, 2, 3];"
    taken = read(suffix, f"{table}\n{later}\n")
    assert taken.values.tolist() == [1, 2, 3]
    assert [caution in each for each in taken.cautions] == [True] * bool(caution)


def test_many_tables_together_imply_only_so_many_zeros(read):
    with pytest.raises(AmbiguousFileError) as question:
        read(".c", "".join(f"int h{n}[600000] = {{1, 2}};" for n in range(40)))
    assert sum(choice.values is not None for choice in question.value.choices) == 1


def test_tables_stack_as_a_bank_and_answer_to_a_last_name(read):
    text = "struct s f = {.low = {1, 2, 3}};\nint high[] = {4, 5, 6}, state[2] = {0, 0};"
    assert read(".c", text, variable="low,high").values.tolist() == BANK
    assert read(".c", text, variable="state").values.tolist() == [0, 0]


@pytest.mark.parametrize("dtype", ["float32", "float64"])
@pytest.mark.parametrize(
    ("suffix", "form", "word"),
    [
        (".h", "const unsigned h[] = {%s};", "0x%s"),
        (".txt", "%s", "0x%s"),
        (".mem", "%s", "%s"),
        (".coe", "radix=16;\ncoefdata=%s;", "%s"),
        (".vhd", "constant h : rom := (%s);", 'x"%s"'),
    ],
)
def test_words_that_could_be_floats_are_a_question(suffix, form, word, dtype, read):
    taps = np.array([-0.03, 0.0, 0.4, 0.12], dtype)
    text = form % ",\n".join(word % tap.tobytes()[::-1].hex() for tap in taps)
    with pytest.raises(AmbiguousFileError, match=f"--dtype {dtype} or int"):
        read(suffix, text)
    assert read(suffix, text, dtype=dtype).values.tolist() == taps.tolist()
    integers = taps.view(dtype.replace("float", "int"))
    assert read(suffix, text, dtype=integers.dtype.name).values.tolist() == integers.tolist()
    assert read(suffix, text, width=8 * taps.itemsize).values.tolist() == integers.tolist()

"""Seeded random constant expressions: each is read as its compiler has it, or draws a warning.

Go, Rust and Java take part where OFBSTUDIO_ALL_COMPILERS is set, to the number of expressions.
"""

import os
import random
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass

import pytest

from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.reading import read_coefficients

COUNT = int(os.environ.get("OFBSTUDIO_ALL_COMPILERS", "150"))


@dataclass
class Dialect:
    """E is the expression under test. In ``forms``, I and X are any whole and real ones."""

    command: str
    constants: str
    table: str
    program: str  # around the constants (CONSTANTS) and a line for each expression (LINES)
    line: str
    forms: dict[str, str]


def forms(leaves, whole, real):
    return {
        "i": "1|2|3|5|7|12|100|255|1000|40000|" + leaves,
        "I": "I + I|I - I|I * I|(I)|- I|" + whole,
        "x": "0.5|2.5|0.29|1.75|100.0|R",
        "X": "X + X|X - X|X * X|X / x|(X)|- X|" + real,
    }


BITS = "I << 3|I >> 2|I & I|I ¦ I|I ^ I|"
DIALECTS = {
    "a.c": Dialect(
        "cc -w -fwrapv a.c -o a -lm && ./a",
        "#define M(v) v*2\n#define S 1+2\ntypedef double real; typedef unsigned char u;\n"
        "const int G = 2.7, H = 300; const double R = 8, T = 3; const uint16_t U = -2;",
        "double h[] = {E, 1};",
        "#include <math.h>\n#include <stdint.h>\n#include <stdio.h>\ntypedef int16_t other;\n"
        "CONSTANTS\nint main(void) {\nLINES\n}",
        'printf("%.17g\\n", (double)(E));',
        forms(
            "G|H|U|S|0x7F|0xFFF02000|3u|5L|017",
            BITS + "I / 7|I / G|~I|!I|I < I|I == I|M(I)|(short)(I)|(uint16_t)I|(u)(I)|(other)(I)"
            "|(int)(X)|(int16_t)(X)|(int64_t)I|(I ? I : I)|abs(I)",
            "I / x|I / T|X * I|(real)I / 8|floor(X) / 2|round(X) / 4|0.29f * I|(float)(X)|I"
            "|(I ? I : X) / 2",
        ),
    ),
    "a.py": Dialect(
        f'"{sys.executable}" -W ignore a.py',
        "import math\nimport numpy as np\nG = 3\nR = 8.0",
        "h = [E, 1]",
        "CONSTANTS\nLINES",
        "try: print(float(eval('E')))\nexcept Exception: print('nan')",
        forms(
            "G|0x7F",
            BITS + "I // 7|~I|I < I|I == I|i ** 2|2 ** 3 ** 2|int(X)|round(X)|np.int16(I)|abs(I)",
            "I / 7|X // 2|X * I|float(I)|math.floor(X) / 2|2 ** - 2|np.float32(X)|I",
        ),
    ),
    "a.m": Dialect(
        "octave-cli --no-init-file --quiet a.m",
        "G = int16(3); R = 8;",
        "h = [(E), (E)];",
        "CONSTANTS\nLINES",
        "try printf('%.17g\\n', eval('E')); catch disp('nan'); end",
        forms(
            "G",
            "I / 7|~I|I < I|I == I|I & I|I ¦ I|i ^ 2|2 ^ 3 ^ 2|int16(X)|uint8(I)|fix(X)|abs(I)",
            "I ./ 8|X .* I|double(I)|floor(X) / 2|round(X)|2 ^ - 2|2 ^ - 1 ^ 2|single(X)|I",
        ),
    ),
    "a.sv": Dialect(
        "iverilog -g2012 -gstrict-expr-width a.sv -o a && vvp a",
        "`define M(v) v*2\nlocalparam signed [15:0] A = 16'hFFF0; localparam [7:0] B = 300;\n"
        "localparam real R = 8; localparam integer G = 2.5, H = 7; localparam K = 16'sd9;\n"
        "reg signed [31:0] h [0:1];",
        "initial begin h[0] = E; h[1] = 9; end",
        "module m;\nCONSTANTS\ninitial begin\nLINES\nend\nendmodule",
        'h[0] = E; $display("%d", h[0]);',
        forms(
            "A|B|G|H|K|8'd200|16'sd21|8'shF0|'h3e8|8'hF0",
            BITS + "I / 7|I / H|~(I)|I < I|i ** 2|2 ** 3 ** 2|`M(I)|$signed(i)|$rtoi(X)",
            "I / x|X * I|I",
        ),
    ),
    "a.go": Dialect(
        "go build -gcflags=-e -o a a.go && ./a",
        "const G int32 = 7\nconst R float64 = 8\nconst H = 3",
        "var h = []float64{float64(E), 1}",
        'package main\nimport "fmt"\nCONSTANTS\nfunc main() {\nLINES\n}',
        "fmt.Println(float64(E))",
        forms("G|H|0x7F", BITS + "I / 7|I / 2.0|int64(I)|int32(I)", "I / x|X * I|float32(X)|I"),
    ),
    "a.rs": Dialect(
        "rustc -A warnings -C overflow-checks=off a.rs -o a && ./a",
        "const G: i32 = 7; const R: f64 = 8.0; const U: u16 = 9;",
        "const h: [f64; 2] = [(E) as f64, 1.0];",
        "CONSTANTS\nfn main() {\nLINES\n}",
        '{ const V: f64 = (E) as f64; println!("{}", V); }',
        forms(
            "G|U|0x7F|3u8|5i64",
            BITS + "I / 7|!I|((I) as i16 as i32)|((I) as u8)|((X) as i16)|((X) as u8)|I << 20",
            "((I) as f64)|((X) as f32)|0.29f32",
        ),
    ),
    "a.java": Dialect(
        "javac -Xmaxerrs 9999 a.java && java -cp . a",
        "static final float F = 8; static final double R = 8; static final byte G = (byte) 200;",
        "static final double[] h = {E, 1};",
        "class a {\nCONSTANTS\npublic static void main(String[] s) {\nLINES\n}}",
        "System.out.println((double) (E));",
        forms(
            "G|0x7F|0xFFF02000|5L|017",
            BITS + "I / 7|~I|(short) (I)|(byte) (I)|(char) (I)|(int) (X)|(short) (X)|Math.round(X)",
            "I / F|X * I|Math.floor(X) / 2|0.29f * I|(float) (X)|I",
        ),
    ),
}
BY_HAND = ("a.go", "a.rs", "a.java")


def expression(dialect, chance, kind, depth):
    kind = kind.lower() if depth == 0 or chance.random() < 0.15 else kind
    form = chance.choice(dialect.forms[kind].split("|")).replace("¦", "|")
    text = re.sub(r"\b[iIxX]\b", lambda m: expression(dialect, chance, m[0], depth - 1), form)
    return re.sub(r"- - ", "", text)


def compiled(name, dialect, expressions, folder):
    """The value of each expression that the compiler accepts."""
    while True:
        lines = "\n".join(re.sub(r"\bE\b", each, dialect.line) for each in expressions)
        head, tail = dialect.program.replace("CONSTANTS", dialect.constants).split("LINES")
        (folder / name).write_text(f"{head}{lines}{tail}\n")
        done = subprocess.run(
            dialect.command, shell=True, cwd=folder, capture_output=True, text=True
        )
        if done.returncode == 0:
            return dict(zip(expressions, map(float, done.stdout.split()), strict=True))
        wrong = {int(n) - head.count("\n") - 1 for n in re.findall(rf"{name}:(\d+)", done.stderr)}
        accepted = [each for n, each in enumerate(expressions) if n not in wrong]
        assert 0 < len(accepted) < len(expressions), done.stderr
        expressions = accepted


def is_word(name, text):
    """Alone in a table, it could be two's complement. Java has no unsigned literals."""
    return text[1:2] in "x'" and name != "a.java"


@pytest.mark.parametrize("name", DIALECTS)
def test_a_value_is_the_compilers_or_is_named_in_a_warning(name, tmp_path):
    dialect, chance = DIALECTS[name], random.Random(0)
    if name != "a.py" and not shutil.which(dialect.command.split()[0]):
        pytest.skip("needs the language's compiler")
    if name in BY_HAND and "OFBSTUDIO_ALL_COMPILERS" not in os.environ:
        pytest.skip("needs OFBSTUDIO_ALL_COMPILERS")
    made = [expression(dialect, chance, chance.choice("IX"), 1 + n % 3) for n in range(COUNT)]
    values = compiled(name, dialect, made, tmp_path)
    values = {text: value for text, value in values.items() if abs(value) < 1e15}
    wrong, certain = [], 0
    for text, value in values.items():
        path = tmp_path / f"table{name[1:]}"
        table = re.sub(r"\bE\b", f"0 + ({text})" if is_word(name, text) else text, dialect.table)
        path.write_text(f"{dialect.constants}\n{table}\n")
        try:
            read = read_coefficients(path)
        except InputError:
            continue
        if not any("was read as" in caution for caution in read.cautions):
            certain += 1
            if read.values[0] != pytest.approx(value, rel=2e-7, abs=1e-9):
                wrong.append((text, read.values[0].item(), value))
    print(f"{name}: {certain} of {len(values)} are read without a warning")
    assert sorted(wrong, key=lambda each: len(each[0])) == []
    assert certain > 0.6 * len(values)

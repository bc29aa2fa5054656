"""Random tables and expressions read back exactly, and damaged source never crashes the reader."""

import subprocess
import sys

import numpy as np
import pytest

from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.reading import ReadOptions, parse_text, read_coefficients
from ofbstudio.formats.source_code import source_file, tokens
from tests.formats.codecs.test_mutations import mutated
from tests.formats.source_code.test_languages import QUESTIONS, TABLES

# A table, a comment, a string, and the spellings of a 16-bit word.
FORMS = {
    ".c": ("const int16_t NAME[] = {LIST};", "/* TEXT */", 'char *s = "TEXT";', "0x{:04X}"),
    ".java": ("static short[] NAME = {LIST};", "// TEXT", 'String s = "TEXT";', "(short) 0x{:x}"),
    ".cs": ("short[] NAME = new short[] {LIST};", "// TEXT", 'var s = @"TEXT";', "(short)0x{:x}"),
    ".go": ("var NAME = []int16{LIST}", "// TEXT", "var s = `TEXT`", ""),
    ".rs": ("const NAME: &[i16] = &[LIST];", "// TEXT", 'let s = r#"TEXT"#;', "0x{:x}u16 as i16"),
    ".js": ("const NAME = Int16Array.from([LIST]);", "/* TEXT */", 'let s = "TEXT";', ""),
    ".py": ("NAME = np.array([LIST])", "# TEXT", 's = """TEXT"""', ""),
    ".m": ("NAME = [LIST];", "% TEXT", 's = "TEXT";', ""),
    ".vhd": ("constant NAME : row := (LIST);", "-- TEXT", 'report "TEXT";', 'x"{:04x}"'),
    ".sv": ("localparam t NAME = '{LIST};", "// TEXT", '$display("TEXT");', "16'h{:x}"),
}
DECOYS = ["x = {1, 2}", "y := (3, 4);", "z = [5 6", "it's }", ") ] ,"]


@pytest.mark.parametrize("suffix", FORMS)
def test_random_tables_among_comments_and_strings(suffix, tmp_path):
    random, path = np.random.default_rng(0), tmp_path / f"tables{suffix}"
    form, comment, string, word = FORMS[suffix]

    def decoy(template):
        return template.replace("TEXT", random.choice(DECOYS))

    tables = {f"t{n}x": random.integers(-2000, 2000, random.integers(3, 60)) for n in range(12)}
    lines = []
    for name, taps in tables.items():
        in_words = word and random.integers(2)
        values = [word.format(tap % 2**16) if in_words else str(tap) for tap in taps.tolist()]
        gaps = [", ", ",", ",\n\t", f", {decoy(comment)}\n"]
        listed = "".join(value + random.choice(gaps) for value in values[:-1]) + values[-1]
        lines += [decoy(comment), decoy(string), form.replace("NAME", name).replace("LIST", listed)]
    path.write_text("\n".join(lines))
    with pytest.raises(InputError) as question:
        read_coefficients(path)
    found = {choice.value: choice.values.tolist() for choice in question.value.choices}
    assert found == {name: taps.tolist() for name, taps in tables.items()}


def survive(path, random):
    """Each answer leads on, to a result or a refusal."""
    answers = {}
    for _ in range(12):
        try:
            values = read_coefficients(path, ReadOptions(**answers)).values
        except InputError as refusal:
            assert 0 < len(str(refusal)) < 2000
            if not hasattr(refusal, "choices"):
                return
            answers[refusal.option] = random.choice(refusal.choices).value
        else:
            assert values.ndim in (1, 2) and values.size and np.isfinite(values).all()
            assert values.dtype in (np.int64, np.float64, np.complex128)
            return
    pytest.fail(f"The questions never end: {answers}, {path.read_text(errors='replace')!r}")


def test_damaged_source_gives_a_result_or_a_refusal(tmp_path):
    random = np.random.default_rng(0)
    samples = [(suffix, text) for suffix, _, text in TABLES] + [case[:2] for case in QUESTIONS]
    for suffix, text in samples:
        for path in [tmp_path / f"source{suffix}"] * 8 + [tmp_path / "source"] * 2:
            path.write_bytes(mutated(text.encode(), random))
            survive(path, random)


def test_the_limits_on_code_spare_a_plain_table(monkeypatch):
    monkeypatch.setattr(source_file, "MAX_CODE_CHARACTERS", 1000)
    monkeypatch.setattr(tokens, "MAX_TOKENS", 100)
    assert parse_text("float h[] = {" + "0.5f, " * 999 + "};").values.shape == (999,)
    assert parse_text("Gain (dB) = [0, 3]\n" + "0.25\n" * 999).values.shape == (999,)
    for count, limit in {50: "tokens", 999: "characters"}.items():
        with pytest.raises(InputError, match=f"{limit}.* above the limit"):
            parse_text("float h[] = {" + "Q(0.5), " * count + "};")


def test_pygments_is_loaded_only_for_comments_and_strings():
    script = (
        "import sys; from ofbstudio.formats.reading import parse_text\n"
        "for text in '# taps\\n1, 2', 'h = [1, 2]', 'h = [1, 2] # taps':\n"
        "    parse_text(text); print('pygments' in sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.split() == ["False", "False", "True"]

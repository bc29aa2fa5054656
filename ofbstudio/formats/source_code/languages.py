"""What sets each language's tables apart, and which language a text is in."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

_BITS_FIRST = "||; &&; == != < <= > >=; |; ^; &; << >>; + -; * / //; as; ±; **"


def _up_to(marks: str) -> str:
    """Code before the next of these marks, without a word that may be a string's prefix."""
    return rf"[^{marks}]*[^{marks}\w@$#]"


@dataclass(frozen=True, eq=False)
class Language:
    """``name`` is also that of the Pygments lexer, unless ``lexer`` gives another.

    ``plain`` matches code in which no comment or string can start. ``precedence`` lists the
    operators from the loosest, with a semicolon after each rank; ± stands for the prefixes.
    """

    name: str
    suffixes: tuple[str, ...]
    plain: str = _up_to("/\"'")
    lexer: str = ""
    directive: str = ""  # what starts a line for the preprocessor
    assignments: tuple[str, ...] = ("=",)
    word_spelling: str = ""  # numbers that have a width, beyond 0x and 0b
    lines_end_statements: bool = False
    type_follows_name: bool = False
    has_tuples: bool = False
    precedence: str = "||; &&; |; ^; &; == !=; < <= > >=; << >>; + -; * / //; as; **; ±"
    promotes: bool = True  # narrow integers are computed as int, and float beside double as double
    divides_whole: bool = True  # 7 / 2 is 3
    has_octal: bool = False  # 010 is 8
    rounds_casts: bool = False
    is_hardware: bool = False

    @cached_property
    def ranks(self) -> dict[str, int]:
        return {m: n for n, marks in enumerate(self.precedence.split(";")) for m in marks.split()}


C = Language(
    "C",
    (".c", ".h", ".cpp", ".hpp", ".cc", ".hh", ".cxx", ".hxx", ".inl", ".ino", ".cu", ".cl"),
    lexer="C++",
    directive="#",
    has_octal=True,
)
JAVA = Language("Java", (".java",), has_octal=True)
C_SHARP = Language("C#", (".cs",), directive="#", assignments=("=", "=>"))
GO = Language(
    "Go",
    (".go",),
    _up_to("/\"'`"),
    assignments=("=", ":="),
    lines_end_statements=True,
    has_octal=True,
    precedence="||; &&; == != < <= > >=; + - | ^; * / << >> &; ±",
    promotes=False,
)
RUST = Language("Rust", (".rs",), type_follows_name=True, precedence=_BITS_FIRST, promotes=False)
JAVASCRIPT = replace(
    GO,
    name="JavaScript",
    suffixes=(".js", ".mjs", ".cjs", ".ts"),
    type_follows_name=True,
    divides_whole=False,
    precedence=C.precedence,
)
PYTHON = Language(
    "Python",
    (".py",),
    r"""[^#"']*[^#"'\w]""",
    lines_end_statements=True,
    type_follows_name=True,
    has_tuples=True,
    divides_whole=False,
    precedence=_BITS_FIRST,
    promotes=False,
)
MATLAB = Language(
    "MATLAB",
    (".m",),
    r"""(?:[^%#"'/.]++|\.(?!\.\.)){1,9999}""",
    lexer="Octave",
    lines_end_statements=True,
    divides_whole=False,
    rounds_casts=True,
    precedence=_BITS_FIRST,
    promotes=False,
)
VHDL = Language(
    "VHDL",
    (".vhd", ".vhdl"),
    r"""(?:[^-/"']++|-(?!-)|"\w++"){1,9999}""",  # a bit string is code
    lexer="vhdl",
    assignments=(":=", "<="),
    word_spelling=r'(?i:\d*+[su]?[xbod]"\w++"|"[01_]{2,}+"|\d++#\w++#)',
    type_follows_name=True,
    has_tuples=True,
    rounds_casts=True,
    precedence="< <= > >=; + - &; * /; ±; **",
    promotes=False,
    is_hardware=True,
)
VERILOG = Language(
    "Verilog",
    (".v", ".vh", ".sv", ".svh"),
    r'[^/"]+',
    lexer="systemverilog",
    directive="`",
    assignments=("=", "<="),
    word_spelling=r"(?i:(?:\d++ ?)?'s?[hdbo] ?-?[\w?]++|'0)",
    rounds_casts=True,
    is_hardware=True,
)
BY_SUFFIX = {
    suffix: language
    for language in (C, JAVA, C_SHARP, GO, RUST, JAVASCRIPT, PYTHON, MATLAB, VHDL, VERILOG)
    for suffix in language.suffixes
} | {".inc": C}

_REMARK = re.compile(r"(?:^|(?<=\s))(?:#(?!define|[(\[\d])|%|//).*", re.MULTILINE)
_BLOCK_COMMENT = re.compile(r"/\*(?s:.*?)(?:\*/|\Z)")
_SAMPLE_CHARACTERS = 1 << 20
_LIST = r"(?:\A|[=(*:!&]|\breturn)\s*+\["
# The first that matches names the language.
_SIGNS = tuple(
    (language, re.compile(pattern))
    for language, pattern in (
        (VHDL, r'(?i):=\s*+(?:\w++\s*+\x27?\s*+)?\(|\bx"[\da-f_]++"|\bdownto\b|\) *+<= *+[-\dt]'),
        (VERILOG, r"(?i)\d's?[hdb]-?[\da-f]|'\{\s*+[-\d']|\bendmodule\b|\] *+<= *+[-\d]"),
        (RUST, r"\[[fiu]\d\d?(?:;|\] *=)|\bvec!"),
        (GO, r"\](?:float|u?int|complex)\d*+ ?\{"),
        (C_SHARP, r"\breadonly\b|\w\[,\]|\busing System\b"),
        (JAVA, r"\bnew \w++ ?\[|\bstatic final\b|\b(?:float|double|int|short)(?:\[\])+ \w"),
        (JAVASCRIPT, r"\b(?:const|let|var) \w++(?:: [\w\[\]]++)? *+= *+(?:\[|new )"),
        (MATLAB, r"=\s*+\{\s*+\[ *+[-.\d]++[ ,;]|\A\s*+\{[-+.\deE\s]++\}"),
        (C, r"(?:\A|[=(\]>])\s*+\{(?!\s*+[\[\"'])|\} ?;|\w\[\d++\] *+= *+[-+.\d]++\w*+;"),
        (PYTHON, r"\A\s*+(?:\w++\s*+=\s*+)?\((?=[^\n]*+\n?[^\n]*?, |[^\n]*?, )(?s:.*)\)\s*+\Z"),
        (MATLAB, r"\w\(\d++\) *+= *+[-+.\d]++\w*+;"),
    )
)
_ANY_LIST = re.compile(_LIST + r"|\{\s*+\[|\w\[\d++\] *+= *+[-+.\d]")
_MATLAB_LIST = re.compile(
    r"\.\.\.|\]\.?'|[\d.ij\]](?:\s++| *+;\s*+)[-+]?[.\d\[]|\d\*?i\b|\*j\b|\] ?\.?[*/]|\* ?\["
    r"|\b(?:zeros|ones)\(\w++, ?\w++\)"
)
_NESTED_LISTS = re.compile(r"\]\s*+,\s*+\[")
_PYTHON_WORDS = re.compile(r"^(?:import|from|def) \w|\b(?:np|numpy|torch)\.\w", re.MULTILINE)
# Values in casts or macros, or among comments, as in a file that is included inside braces.
_BARE_LIST = re.compile(r"\([A-Za-z_][\w ]*+\) *+[-(.\d]|[A-Za-z_\d]\([-+ .\d][^()\n]*+\) *+,|\*/")


def guessed_language(text: str) -> Language | None:
    """For pasted text and unknown suffixes. None unless something in it looks like a table."""
    if not any(mark in text for mark in "[{(='\"*"):
        return None
    sample = text[:_SAMPLE_CHARACTERS]
    code = _REMARK.sub("", _BLOCK_COMMENT.sub("", sample))
    has_list = _ANY_LIST.search(code)
    if _PYTHON_WORDS.search(code) and (has_list or "= (" in code):
        return PYTHON
    if language := next((language for language, sign in _SIGNS if sign.search(code)), None):
        return language
    if not has_list:
        return C if _BARE_LIST.search(_REMARK.sub("", sample)) else None
    is_matlab = _MATLAB_LIST.search(code) or re.search(r"(?<!\w)%", sample)
    if is_matlab and not _NESTED_LISTS.search(code):
        return MATLAB
    return JAVASCRIPT if "//" in sample or "/*" in sample else PYTHON

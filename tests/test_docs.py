"""The README and the manual: their commands and programs run, and their references hold."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest
import soundfile

import ofbstudio
from ofbstudio.cli import main
from ofbstudio.cli.arguments import command_parser
from ofbstudio.cli.commands import COMMANDS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def examples(page):
    """Each program, and each command that needs no screen, in order."""
    for language, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python":
            yield code
            continue
        for line in code.replace("\\\n", " ").splitlines():
            words = shlex.split(line, comments=True)
            if words[:1] == ["ofbstudio"] and words[1:2] and words[1] in COMMANDS:
                yield words[1:]


@pytest.mark.parametrize("page", [p for p in PAGES if any(examples(p))], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("my_bank.csv", ofbstudio.design("paper-genlot").analysis, delimiter=",")
    lowpass = np.sinc((np.arange(640) - 319.5) / 110) * np.kaiser(640, 8)
    np.savetxt("my_prototype.txt", lowpass)
    soundfile.write("speech.wav", np.sin(np.arange(4000) / 7) / 2, 16000)
    names = {}
    for example in examples(page):
        if isinstance(example, str):
            exec(example, names)
        else:
            assert main(example) == 0, example


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_pictures_exist(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_page_is_in_the_table_of_pages():
    text = (ROOT / "README.md").read_text(encoding="utf-8")
    assert {p.name for p in PAGES[1:] if f"{p.name})" not in text} == set()


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_is_documented(command):
    manual = "".join(
        (ROOT / "docs" / name).read_text("utf-8")
        for name in ("command-line.md", "formats.md", "reading.md")
    )
    flags = set(re.findall(r"--[a-z][a-z-]+", command_parser(command).format_help())) - {"--help"}
    assert {flag for flag in flags if f"`{flag}" not in manual} == set()


def test_every_public_name_is_documented():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert {name for name in ofbstudio.__all__ if f"`{name}" not in manual} == {"__version__"}

"""The command line's grammar. Its options come from their declarations."""

import argparse
import glob
import os
import re
import textwrap
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.units import is_unit
from ofbstudio.version import VERSION

if TYPE_CHECKING:
    from ofbstudio.core.base.options import Option

_COMMANDS = {
    "check": "say whether an analysis bank can be inverted, and whether a pair reconstructs",
    "design": "design an analysis side, a synthesis side or a pair, and write it",
    "convert": "carry coefficients from one format to another, as they are",
    "roundtrip": "pass a sound file through a design",
}
_ENDS_A_VALUE = re.compile(r"(?:^| )--?[A-Za-z][\w-]*[ =]-?[\d.][\d.e+-]*$")
_NEGATIVE_VALUE = re.compile(r"-(\.?\d|inf)")


class _Parser(argparse.ArgumentParser):
    def __init__(
        self, prog: str, description: str, epilog: str = "", usage: str | None = None
    ) -> None:
        super().__init__(
            prog,
            usage,
            description,
            epilog,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            # Only what was typed may override a project.
            argument_default=argparse.SUPPRESS,
            allow_abbrev=False,  # a new option would break scripts that abbreviate
        )

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See `{self.prog} --help`.")


def parse(words: list[str]) -> tuple[str | None, dict[str, Any]]:
    """The command, None for the window, and the options that were given."""
    if not words or words[0] not in _COMMANDS:
        listing = "".join(f"\n  {name:<11}{text}" for name, text in _COMMANDS.items())
        parser = _Parser(
            "ofbstudio",
            "Design an oversampled FIR filter bank, or invert your own, and export it."
            "\nWith no command, open the window.",
            f"commands, each with its own --help:{listing}",
            "ofbstudio [FILE] | ofbstudio COMMAND ...",
        )
        parser.add_argument(
            "file", nargs="?", metavar="FILE", help="a project, coefficients or an example"
        )
        parser.add_argument("--version", action="version", version=f"ofbstudio {VERSION}")
        return None, vars(parser.parse_args(words))
    joined: list[str] = []
    for word in words[1:]:
        # argparse takes -60 for a value, but -6e1 and -0.1,0.2 for options.
        if (
            joined
            and joined[-1].startswith("--")
            and joined[-1] != "--"
            and _NEGATIVE_VALUE.match(word)
        ):
            joined[-1] += f"={word}"
        elif len(joined) > 1 and is_unit(word) and _ENDS_A_VALUE.search(" ".join(joined[-2:])):
            joined[-1] += word  # 61.44 MHz, typed without quotes
        else:
            joined.append(word)
    arguments = vars(command_parser(words[0]).parse_args(joined))
    if isinstance(arguments["source"], list):
        arguments["source"] = [name for word in arguments["source"] for name in _expanded(word)]
    return words[0], arguments


def _expanded(word: str) -> list[str]:
    """Windows' shell leaves patterns to the program."""
    is_pattern = ("*" in word or "?" in word) and not os.path.lexists(word)
    return sorted(glob.glob(word) if is_pattern else []) or [word]  # noqa: PTH207


def command_parser(command: str) -> argparse.ArgumentParser:
    from ofbstudio.core.base.options import options_of
    from ofbstudio.core.measures.fixed_point import Quantization
    from ofbstudio.core.measures.roundtrip import Processing
    from ofbstudio.core.requests.editing import SHORTHANDS
    from ofbstudio.core.requests.request import BANK, COST, LABELS, OPTIONS, SPECIFICATION
    from ofbstudio.formats.content.coefficients import ReadOptions
    from ofbstudio.formats.export_options import ExportOptions

    reading = options_of(ReadOptions)
    summary = _COMMANDS[command].capitalize() + "."
    operands = {"check": "SOURCE", "design": "SOURCE -o OUT", "convert": "IN -o OUT"}
    usage = f"ofbstudio {command} {operands.get(command, 'PROJECT IN.wav -o OUT.wav')} [options]"
    parser = _Parser(f"ofbstudio {command}", summary, _listings(command), usage)
    if command == "convert":
        text = "a coefficient file, or the files of a core"
        parser.add_argument("source", metavar="IN", nargs="+", help=text)
        _add_options(parser.add_argument, [OPTIONS["channels"]])
    else:
        parser.add_argument(
            "source",
            metavar="SOURCE",
            nargs=None if command == "roundtrip" else "+",
            help="a file of filters, one a row; a prototype, or a core's files; a project; or a "
            "name listed below",
        )
        parser.add_argument("--json", action="store_true", help="print the figures as JSON")
        for title in (BANK, LABELS) if command == "check" else (BANK, SPECIFICATION, COST, LABELS):
            add = parser.add_argument_group(title).add_argument
            _add_options(add, [o for o in (OPTIONS | SHORTHANDS).values() if o.group == title])
    if command == "check":
        text = "your synthesis prototype or bank; default: a lone prototype on both sides"
        parser.add_argument("--synthesis", metavar="FILE[:VARIABLE]", help=text)
    if command == "roundtrip":
        parser.add_argument("sound", metavar="IN.wav", type=Path, help="the sound to pass through")
        add = parser.add_argument_group("round trip").add_argument
        kept = "in the input's sample format"
        add("-o", "--output", type=Path, required=True, metavar="OUT.wav", help=kept)
        _add_options(add, options_of(Processing).values())
        points = "points such as 500Hz:0,1kHz:10,2kHz:30, or a table of frequencies and dB"
        add("--gains", metavar="POINTS|FILE", help=points)
        add("--mute", metavar="LIST", help="channels such as 0,4-7, or a range such as 1-2kHz")
    elif command != "check":
        add = parser.add_argument_group("output").add_argument
        needed = command == "convert"
        add(
            "-o", "--output",
            type=Path, action="append", required=needed, metavar="OUT", help="may repeat",
        )  # fmt: skip
        add("--format", metavar="NAME", help="default: by the suffix")
        _add_options(add, options_of(Quantization).values())
        # A core is an option of reading as well, and is listed there.
        writing = [o for o in options_of(ExportOptions).values() if o.name not in reading]
        _add_options(add, [o for o in writing if command == "design" or o.name == "gain"])
    add = parser.add_argument_group("reading coefficients").add_argument
    _add_options(add, reading.values())
    return parser


def _add_options(add: Callable[..., object], options: Iterable["Option"]) -> None:
    """Values stay text here: the declaration converts them, once the sample rate is known."""
    for option in options:
        is_short = option.symbol in ("M", "N")
        flags = [f"-{option.symbol}"] * is_short
        flags += ["--" + keyword.replace("_", "-") for keyword in option.keywords]
        if option.kind is bool:
            # What a project can hold needs a way to be turned off.
            action = argparse.BooleanOptionalAction if option.group else "store_true"
            add(*flags, action=action, help=option.help)
            continue
        text = option.help
        if option.unit and (option.unit.takes_hertz or option.unit.takes_seconds):
            text += f"; in {option.unit.name}, or such as {option.unit.example}"
        text += f" (default: {option.default_text})" if option.default_text else ""
        value = option.symbol if is_short else _value_name(option)
        add(*flags, dest=option.keyword, metavar=value, help=text.replace("%", "%%"))


def _value_name(option: "Option") -> str:
    if option.choices and not option.open_ended:
        return "|".join([*option.listed, *option.words])
    name = "NAME" if option.kind is str else "X,X,..." if option.kind is list else "X"
    if option.unit and option.unit.name:
        name = option.unit.name.upper() if " " not in option.unit.name else "F"
    return "|".join([name, *option.words])


def _listings(command: str) -> str:
    from ofbstudio.core.banks.windows import WINDOWS
    from ofbstudio.core.requests.choices import FAMILIES
    from ofbstudio.core.requests.examples import EXAMPLES
    from ofbstudio.formats.catalogue import FORMATS

    sections = []
    if command != "convert":
        names = {
            "examples": list(EXAMPLES),
            "families": ["stft", *FAMILIES],
            "windows": list(WINDOWS),
        }
        sections += [
            f"{title}:\n"
            + textwrap.indent(textwrap.fill(", ".join(listed), 76, break_on_hyphens=False), "  ")
            for title, listed in names.items()
        ]
    if command in ("design", "convert"):
        rows = [
            (f.name, f.suffixes[0], f.label)
            for f in FORMATS.values()
            if command == "design" or not f.needs_pair
        ]
        rows += [("project", ".ofb", "OFB Studio project")] * (command == "design")
        sections.append(
            "formats:" + "".join(f"\n  {n:<15}{suffix:<7}{label}" for n, suffix, label in rows)
        )
    return "\n\n".join(
        [*sections, "exit status: 0 done; 1 no design, or no exact inverse; 2 bad input"]
    )

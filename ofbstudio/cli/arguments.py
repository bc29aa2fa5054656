"""The command line's grammar. Its lists of choices come from the tables."""

import argparse
import re
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, NoReturn

from ofbstudio.core.base.errors import InputError
from ofbstudio.version import VERSION

_COMMANDS = {
    "check": "say whether an analysis bank can be inverted",
    "design": "build and optimize a synthesis bank, and write it",
    "convert": "carry coefficients from one format to another, as they are",
    "roundtrip": "pass a sound file through a design",
}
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
            "Invert an oversampled FIR filter bank, optimize its synthesis filters and export them."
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
        else:
            joined.append(word)
    return words[0], vars(command_parser(words[0]).parse_args(joined))


def command_parser(command: str) -> argparse.ArgumentParser:
    from ofbstudio.formats.content.coefficients import ReadOptions

    summary = _COMMANDS[command].capitalize() + "."
    operands = {"check": "SOURCE", "design": "SOURCE -o OUT", "convert": "IN -o OUT"}
    usage = f"ofbstudio {command} {operands.get(command, 'PROJECT IN.wav -o OUT.wav')} [options]"
    parser = _Parser(f"ofbstudio {command}", summary, _listings(command), usage)
    if command == "convert":
        parser.add_argument("source", metavar="IN", type=Path, help="a coefficient file")
    else:
        parser.add_argument(
            "source",
            metavar="SOURCE",
            help="a file of filters, one a row; a prototype; a project; or a name listed below",
        )
        parser.add_argument("--json", action="store_true", help="print the figures as JSON")
        _add_bank(parser.add_argument_group("analysis bank").add_argument)
    if command in ("design", "roundtrip"):
        _add_synthesis(parser.add_argument_group("synthesis bank").add_argument)
    if command == "roundtrip":
        parser.add_argument("sound", metavar="IN.wav", type=Path, help="the sound to pass through")
        _add_processing(parser.add_argument_group("round trip").add_argument)
    elif command != "check":
        _add_output(parser.add_argument_group("output").add_argument, command)
    _add_fields(parser.add_argument_group("files that are ambiguous").add_argument, ReadOptions)
    return parser


def _value(
    convert: Callable[[str], object], expected: str, **words: object
) -> Callable[[str], object]:
    def parse_value(text: str) -> object:
        try:
            return words[text] if text in words else convert(text)
        except ValueError:
            choices = " or ".join([expected, *words])
            raise argparse.ArgumentTypeError(f"expected {choices}, not {text!r}") from None

    return parse_value


def _choice(choices: Mapping[str, object] | list[str], **words: object) -> dict[str, Any]:
    values = {**{name: name for name in choices}, **words}

    def pick(text: str) -> object:
        if text not in values:
            raise argparse.ArgumentTypeError(f"expected one of {', '.join(values)}, not {text!r}")
        return values[text]

    return {"type": pick, "metavar": "|".join(values)}


_WHOLE = _value(int, "a whole number", auto=None)
_NUMBER = _value(float, "a number")
_OPTIONAL = _value(float, "a number", auto=None)
_LIST = _value(
    lambda text: [float(part) for part in text.split(",")], "numbers with commas", auto=None
)


def _add_bank(add: Callable[..., object]) -> None:
    from ofbstudio.core.requests.families import MODULATIONS

    add("-N", "--decimation", "--hop", type=_WHOLE, metavar="N", help="the hop of an STFT")
    add(
        "-M",
        "--channels",
        "--fft-size",
        type=_WHOLE,
        metavar="M",
        help="for a prototype or a family",
    )
    add("--modulation", **_choice(MODULATIONS, none=None), help="how a prototype becomes a bank")
    add("--window", type=_value(str, "a name", auto=None), metavar="NAME", help="a family's window")
    add(
        "--analysis-length",
        "--window-length",
        type=_WHOLE,
        metavar="TAPS",
        help="of a family's filters",
    )
    add("--beta", type=_NUMBER, help="of a Kaiser window (default 8)")
    add("--cutoff", type=_OPTIONAL, metavar="F", help="of a low-pass window, in cycles per sample")


def _add_synthesis(add: Callable[..., object]) -> None:
    from ofbstudio.core.requests.request import SOLVERS, STRUCTURES
    from ofbstudio.core.synthesis.costs import COSTS

    length = _value(int, "a whole number", shortest="shortest", auto="auto")
    add(
        "--length",
        type=length,
        metavar="TAPS|shortest|auto",
        help="default auto: enough for low noise",
    )
    add("--delay", type=_WHOLE, metavar="SAMPLES", help="default: the one with the least noise")
    add(
        "--max-error",
        type=_value(float, "a level", exact=None),
        metavar="DB",
        help="such as -60; default exact",
    )
    add(
        "--extra-noise",
        type=_NUMBER,
        metavar="DB|inf",
        help="over the least-noise bank (default 3)",
    )
    add("--cost", **_choice([name for name in COSTS if name != "custom"]), help="default frequency")
    add("--alpha", type=_NUMBER, help="the exponent of the time and frequency costs (default 2)")
    add("--weights", type=_LIST, metavar="W,W,...", help="one for each filter")
    add(
        "--centres",
        type=_LIST,
        metavar="C,C,...",
        help="in samples for the time cost, else cycles per sample",
    )
    add(
        "--edge",
        type=_OPTIONAL,
        metavar="F",
        help="from centre to stopband, in cycles per sample (default 1/2N)",
    )
    add(
        "--mix",
        type=_NUMBER,
        metavar="SHARE",
        help="the frequency cost's share of the mix (default 0.5)",
    )
    add("--solver", **_choice(SOLVERS), help="gradient is the paper's descent")
    add(
        "--structure",
        **_choice(STRUCTURES, auto=None),
        help="default modulated for a DFT-type prototype",
    )
    add(
        "--hermitian",
        action=argparse.BooleanOptionalAction,
        help="real output from conjugate-symmetric subbands",
    )
    add(
        "--sample-rate",
        type=_OPTIONAL,
        metavar="HZ",
        help="stated in exports, and used for the window's axes",
    )
    add("--name", help="the design's name, for comments and identifiers")


def _add_processing(add: Callable[..., object]) -> None:
    from ofbstudio.core.studies.wording import parse_channels

    add(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="OUT.wav",
        help="in the input's sample format",
    )
    add(
        "--subband-noise",
        type=_NUMBER,
        metavar="DB",
        help="add white noise at this level, such as -60",
    )
    add("--subband-bits", type=_WHOLE, metavar="BITS", help="quantize the subbands")
    add(
        "--mute",
        type=_value(parse_channels, "channels such as 0,4-7"),
        metavar="LIST",
        help="such as 0,4-7",
    )


def _add_output(add: Callable[..., object], command: str) -> None:
    from ofbstudio.core.measures.fixed_point import ROUNDINGS
    from ofbstudio.formats.rendering import ExportOptions

    add(
        "-o",
        "--output",
        type=Path,
        action="append",
        required=command == "convert",
        metavar="OUT",
        help="may repeat",
    )
    add("--format", metavar="NAME", help="default: by the suffix")
    add("--bits", type=_WHOLE, help="quantize to this word length")
    add(
        "--scale",
        type=_OPTIONAL,
        help="integer = tap * scale; default the largest power of two that fits",
    )
    add("--rounding", **_choice(ROUNDINGS), help="default nearest")
    if command == "design":
        _add_fields(add, ExportOptions, skip="name")


def _add_fields(add: Callable[..., object], options: Any, skip: str = "") -> None:
    for field in fields(options):
        if "help" in field.metadata and field.name != skip:
            choices = field.metadata.get("choices")
            parsing = _choice(list(choices)) if choices else {"type": field.metadata["type"]}
            add(f"--{field.name}", **parsing, help=field.metadata["help"])


def _listings(command: str) -> str:
    from ofbstudio.core.banks.windows import WINDOWS
    from ofbstudio.core.requests.examples import EXAMPLES
    from ofbstudio.core.requests.families import FAMILIES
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
            "formats:" + "".join(f"\n  {n:<10}{suffix:<7}{label}" for n, suffix, label in rows)
        )
    return "\n\n".join(
        [*sections, "exit status: 0 done; 1 no design, or no exact inverse; 2 bad input"]
    )

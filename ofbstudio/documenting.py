"""The declared options in Python's terms: in docstrings, signatures and messages."""

import inspect
import re
import textwrap
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from ofbstudio.core.base.errors import OfbError, OfbWarning
from ofbstudio.core.base.options import Option, as_keyword, by_keyword, without_flags
from ofbstudio.core.measures.fixed_point import Quantization
from ofbstudio.core.measures.roundtrip import Processing
from ofbstudio.formats.export_options import ExportOptions
from ofbstudio.keywords import KEYWORDS

Function = TypeVar("Function", bound=Callable[..., Any])

_ALL = KEYWORDS | by_keyword(ExportOptions, Quantization, Processing)
_KINDS = {int: "int", float: "float", bool: "bool", str: "str", list: "array_like"}


def takes(options: Iterable[Option]) -> Callable[[Function], Function]:
    """List the options at ``{options}`` in the docstring, and by name in the signature."""
    listed = list(options)

    def document(function: Function) -> Function:
        text = inspect.cleandoc(function.__doc__ or "")
        function.__doc__ = text.replace("{options}", "\n".join(map(_entry, listed)))
        return plainly_signed(function, listed)

    return document


def plainly_signed(function: Function, options: Iterable[Option] = ()) -> Function:
    """Without the annotations, which expand into screenfuls; the docstring gives the types."""
    own = inspect.signature(function).parameters.values()
    parameters = [p.replace(annotation=p.empty) for p in own if p.kind is not p.VAR_KEYWORD]
    known = {parameter.name for parameter in parameters}
    parameters += [
        inspect.Parameter(option.keyword, inspect.Parameter.KEYWORD_ONLY, default=option.default)
        for option in options
        if option.keyword not in known
    ]
    # Other names for an option, and calls that go through the signature, still get by.
    parameters += [p.replace(annotation=p.empty) for p in own if p.kind is p.VAR_KEYWORD]
    vars(function)["__signature__"] = inspect.Signature(parameters)
    return function


def _entry(option: Option) -> str:
    kind = _KINDS[option.kind]
    if option.choices:
        kind = "{" + ", ".join(f'"{choice}"' for choice in option.listed) + "}"
    kind += "".join(f' or "{word}"' for word in option.words)
    sentences = [option.help[0].upper() + option.help[1:]]
    if option.unit and option.unit.name:
        sentences.append(f'In {option.unit.name}, or text such as "{option.unit.example}"')
    if option.default_text:
        sentences.append(f"Default: {option.default_text}")
    sentences += [f"Also called ``{name}``" for name in option.keywords[1:]]
    text = without_flags(". ".join(sentences) + ".", KEYWORDS, as_keyword)
    body = textwrap.fill(text, 88, initial_indent="    ", subsequent_indent="    ")
    return f"{option.keyword} : {kind}, optional\n{body}"


def restated(text: str) -> str:
    text = text.replace("`ofbstudio design --help`", "help(ofbstudio.design)")
    return re.sub("--(format|synthesis)", r"\1", without_flags(text, _ALL, as_keyword))


@contextmanager
def in_python_terms() -> Iterator[None]:
    try:
        yield
    except OfbError as error:
        error.args = (restated(str(error)),)
        raise


def warn(cautions: Iterable[str]) -> None:
    for caution in cautions:
        warnings.warn(restated(caution), OfbWarning, stacklevel=3)

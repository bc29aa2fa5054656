"""What a writer is given: the arrays, and the facts and conventions to state beside them."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ofbstudio.core.banks.pair import BankPair, Banks
from ofbstudio.core.base.arrays import Array
from ofbstudio.formats.content.stamp import Facts, fact_text


@dataclass(frozen=True)
class Remarks:
    """What to tell the user. A caution says that the file may not work, or breaks a limit."""

    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()

    def __add__(self, other: "Remarks") -> "Remarks":
        return Remarks(self.notes + other.notes, self.cautions + other.cautions)


@dataclass(frozen=True, eq=False)
class Content:
    """The content of one file.

    ``arrays`` holds one array, or every side of ``held`` for a format that takes a whole design.
    Fixed-point arrays are int64, or complex128 with whole parts.
    """

    arrays: Mapping[str, Array]
    facts: Facts
    stem: str
    convention: tuple[str, ...] = ()
    held: Banks | None = None
    has_users_window: bool = False  # the analysis prototype may be meant as an STFT's window

    @property
    def banks(self) -> Banks:
        assert self.held is not None
        return self.held

    @property
    def pair(self) -> BankPair | None:
        return self.held if isinstance(self.held, BankPair) else None

    @property
    def values(self) -> Array:
        (values,) = self.arrays.values()
        return values

    @property
    def bits(self) -> int:
        """The word length, or 0 for floating point."""
        return int(self.facts.get("bits", 0))

    @property
    def identifier(self) -> str:
        """A prefix for names in source code, from the design's name or else the file's."""
        return _identifier(str(self.facts.get("name", ""))) or self.file_identifier

    @property
    def file_identifier(self) -> str:
        """The prefix for a program's interface, which renaming the design must not change."""
        return _identifier(self.stem) or "bank"

    def in_ascii(self) -> Self:
        """For a consumer that reads in the locale's encoding."""
        return self.stating(name=_ascii(str(self.facts["name"]))) if "name" in self.facts else self

    def stating(self, *convention: str, **facts: str | int | float) -> Self:
        return replace(self, facts={**self.facts, **facts}, convention=self.convention + convention)

    def with_shape(self, values: Array) -> Self:
        rows, columns = np.atleast_2d(values).shape
        return self.stating(rows=rows, columns=columns)

    def header(self, comment: str) -> list[str]:
        lines = [f"{key}: {fact_text(value)}" for key, value in self.facts.items()]
        return [f"{comment} {line}".rstrip() for line in (*lines, *self.convention)]

    def flattened(self) -> tuple[Self, Array]:
        """The values as one run of real numbers, and the document that says how to read it."""
        document, values = self.with_shape(self.values), self.values
        if values.ndim == 2:
            document = document.stating("The rows follow one another.")
        if values.dtype.kind == "c":
            document = document.stating(
                "Each real part is followed by its imaginary part.", complex="interleaved"
            )
            values = np.stack([values.real, values.imag], axis=-1)
        return document, values.ravel().astype(np.int64) if self.bits else values.ravel()

    def parts(self, name: str, values: Array) -> dict[str, Array]:
        """A real array under its name, or a complex one as two real arrays."""
        if values.dtype.kind != "c":
            return {name: values}
        dtype = np.int64 if self.bits and (values == values.round()).all() else np.float64
        return {
            f"{name}_real": values.real.astype(dtype),
            f"{name}_imag": values.imag.astype(dtype),
        }

    def entries(self) -> dict[str, str | int | float | Array]:
        """Everything by name, for a format that has typed fields in place of comments."""
        convention = {"convention": " ".join(self.convention)} if self.convention else {}
        return {**self.facts, **convention, **self.arrays}


def _ascii(text: str) -> str:
    return unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()


def _identifier(text: str) -> str:
    name = "_".join(re.findall(r"[a-z0-9]+", _ascii(text).lower()))[:40].rstrip("_")
    return f"bank_{name}" if name[:1].isdigit() else name


def text_file(lines: Iterable[str]) -> bytes:
    return ("\n".join(lines) + "\n").encode()

"""What the programs that we write share.

A modulated bank runs as a fold of the windowed input into P sums and one P-point transform.
The period P is M, or 2M for a cosine bank. With turn(t) = exp(2j pi carrier_sign t / P), filter i
is

    [gain prototype[n] turn(carrier_offset n)] turn(i n) [turn(-(i + carrier_offset) origin)]

so the first bracket goes into a window, and the last into one phase a channel. A cosine filter is
the real part of that, turned by an eighth of a turn one way or the other.
"""

from collections.abc import Iterator

import numpy as np

from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.content.content import Content
from ofbstudio.formats.text.numerals import wrapped

# Within this range, sums of taps and their reciprocals fit single precision too.
_SMALLEST_PEAK, _LARGEST_PEAK = 1e-25, 1e25


def kind_of(document: Content) -> dict[str, bool]:
    """The flags by which a template chooses its sections."""
    modulation = document.facts.get("modulation")
    kind = {"modulated": modulation is not None, "cosine": modulation == "cosine"}
    return kind | {"two_sided": document.pair is not None}


def constants(document: Content) -> dict[str, int | float]:
    """The numbers that a reference program needs besides the taps."""
    facts, kind, sides = document.facts, kind_of(document), document.banks.sides
    numbers: dict[str, int | float] = {
        key: int(facts[key]) for key in ("channels", "decimation", "delay")
    }
    numbers |= {f"{side}_scale": float(facts.get(f"{side}_scale", 1)) for side in sides}
    if kind["modulated"]:
        numbers |= {
            "period": numbers["channels"] * (2 if kind["cosine"] else 1),
            "carrier_sign": int(facts.get("carrier_sign", 1)),
            "carrier_offset": float(facts.get("carrier_offset", 0.5)),
        }
        names = [f"{side}_{name}" for side in sides for name in ("origin", "gain")]
        numbers |= {name: float(facts[name]) for name in names}
    return numbers


def python_list(name: str, values: Array, call: str = "") -> Iterator[str]:
    """An assignment of the values as a list, or as ``call`` of that list."""
    yield f"{name} = {call}([" if call else f"{name} = ["
    if values.ndim == 1:
        yield from (f"    {line}," for line in wrapped(values))
    else:
        yield from ("    [" + ",\n     ".join(wrapped(row)) + "]," for row in values)
    yield "])" if call else "]"


def require_single_precision(*tables: Array) -> None:
    for peak in (float(np.abs(taps).max()) for taps in tables):
        if not _SMALLEST_PEAK <= peak <= _LARGEST_PEAK:
            raise InputError(
                f"This engine computes in single precision, for which taps that reach {peak:.3g} "
                "are out of range. Scale the analysis taps nearer to 1.",
                option="format",
            )


def float_table(declaration: str, values: Array) -> Iterator[str]:
    """A C array in single precision, each value in the fewest digits that give it."""
    singles = values.astype(np.float32)
    # Subnormal numbers are slow on many processors, and draw warnings from compilers.
    singles[np.abs(singles) < np.finfo(np.float32).smallest_normal] = 0
    rows = []
    for row in np.atleast_2d(singles):
        words = [f"{word}f" for word in row.astype(str).tolist()]
        rows.append([", ".join(words[start : start + 5]) for start in range(0, len(words), 5)])
    yield declaration + "".join(f"[{size}]" for size in values.shape) + " = {"
    if values.ndim == 1:
        yield from (f"    {line}," for line in rows[0])
    else:
        yield from ("    {" + ",\n     ".join(row) + "}," for row in rows)
    yield "};"

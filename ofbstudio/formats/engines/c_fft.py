"""The passes and tables of the C library's FFT, at each size that it needs."""

from collections.abc import Iterable, Iterator

import numpy as np

from ofbstudio.core.base.arrays import Array, fft_size
from ofbstudio.formats.engines.program import float_table

# The radices that have a butterfly of their own in the template.
_BUTTERFLIES = (2, 3, 4, 5, 8)
# Beyond this, a pass from a table of roots is slower than Bluestein's convolution.
_LARGEST_PRIME_PASS = 23


def turns(fractions: Array) -> Array:
    """exp(2j pi x), with exact zeros and ones at the quarter turns."""
    return np.asarray(np.exp(2j * np.pi * (fractions % 1)).round(15))


def complex_table(name: str, values: Array) -> Iterator[str]:
    parts = np.concatenate([values.real.ravel(), values.imag.ravel()])
    return float_table(f"ALIGNED static const float {name}", parts)


class Transforms:
    """The source of ``transform_SIZE`` for each size, with exp(2j pi sign i k / SIZE)."""

    def __init__(self, sizes: Iterable[int], sign: int) -> None:
        self._sign, self._wanted = sign, list(sizes)
        self._sources: dict[int, list[str]] = {}
        self._has_chirps = self._has_prime_passes = False
        for size in self._wanted:
            self._add(size)

    @property
    def largest(self) -> int:
        return max(self._sources)

    def template_values(self) -> dict[str, object]:
        return {
            "transforms": "\n\n".join("\n".join(lines) for lines in self._sources.values()),
            "external_transforms": [
                f"static float *transform_{size}(float *work) {{ return external(work, {size}); }}"
                for size in self._wanted
            ],
            "fft_sizes": ", and for a real signal ".join(map(str, self._wanted)),
            "has_chirps": self._has_chirps,
            "has_prime_passes": self._has_prime_passes,
        }

    def _add(self, size: int) -> None:
        if size in self._sources:
            return
        radices = _radices(size)
        is_easy = max(radices, default=1) <= _LARGEST_PRIME_PASS
        tables, body = self._by_passes(size, radices) if is_easy else self._by_chirps(size)
        self._sources[size] = [
            *tables,
            f"static float *transform_{size}(float *work)",
            "{",
            *(f"    {line}" for line in body),
            "}",
        ]

    def _by_passes(self, size: int, radices: list[int]) -> tuple[list[str], list[str]]:
        tables: list[str] = []
        body, stride, buffers = [], 1, ["work", "work + 2 * WORK"]
        for number, radix in enumerate(radices):
            count, names = size // stride // radix, ["NULL"]
            if count > 1:
                names = [f"twiddles_{size}_{number}"]
                steps = np.outer(np.arange(1, radix), np.arange(count))
                tables += complex_table(names[0], turns(self._sign * steps / (radix * count)))
            if radix not in _BUTTERFLIES:
                self._has_prime_passes = True
                names.append(f"roots_{size}_{number}")
                tables += complex_table(names[1], turns(self._sign * np.arange(radix) / radix))
            function = "pass" if radix in _BUTTERFLIES else "prime_pass"
            body.append(f"{function}({radix}, {count}, {stride}, {', '.join(names + buffers)});")
            stride, buffers = stride * radix, buffers[::-1]
        return tables, [*body, f"return {buffers[0]};"]

    def _by_chirps(self, size: int) -> tuple[list[str], list[str]]:
        easy_size, self._has_chirps = fft_size(2 * size - 1), True
        self._add(easy_size)
        index = np.arange(size)
        chirp = turns(self._sign * (index**2 % (2 * size)) / (2 * size))
        kernel = np.zeros(easy_size, dtype=complex)
        kernel[index] = kernel[-index] = chirp.conj()
        response = np.fft.fft(kernel) / easy_size  # even, so either direction gives the same
        tables = [
            *complex_table(f"chirp_{size}", chirp),
            *complex_table(f"response_{size}", response),
        ]
        arguments = f"{size}, chirp_{size}, {easy_size}, response_{size}, transform_{easy_size}"
        return tables, [f"return by_chirps(work, {arguments});"]


def _radices(size: int) -> list[int]:
    """Eights come first: after one of them, every pass runs along whole vectors."""
    twos = (size & -size).bit_length() - 1
    eights, rest = divmod(twos, 3)
    if size == 32:  # an eight first would leave only four butterflies side by side
        radices = [4, 8]
    elif rest == 1 and eights > 1:
        radices = [8] * (eights - 1) + [4, 4]
    else:
        radices = [8] * eights + [2**rest] * (rest > 0)
    size, factor = size >> twos, 3
    while size > 1:
        if size % factor:
            factor += 2
        else:
            radices.append(factor)
            size //= factor
    return radices

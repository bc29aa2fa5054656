"""From the files of a core, in any order, to the one prototype that they hold."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ofbstudio.core.base.arrays import Array, energy, squared
from ofbstudio.core.base.errors import InputError
from ofbstudio.formats.content.coefficients import AmbiguousFileError, Coefficients, ReadOptions
from ofbstudio.formats.content.cores import CORES, Core
from ofbstudio.formats.content.stamp import stated_count
from ofbstudio.formats.text.previews import choice_of

_LAST_NUMBER = re.compile(r"(.*?)(\d{1,9})(\D*)")
_LANES_IN_NAME = re.compile(r"_([1-9]\d{0,4})wb_")
# A prototype has less than this share of its energy over two channels from its centre.
_MOST_STRAY_SHARE = 0.02
_MOST_ASYMMETRY = 1e-3


@dataclass(frozen=True, eq=False)
class _Series:
    """Files whose names differ only in their last number."""

    paths: dict[int, Path]
    pattern: tuple[str, str]
    digits: int

    def name(self, number: int) -> str:
        return f"{self.pattern[0]}{number:0{self.digits}}{self.pattern[1]}"


def joined(parts: Mapping[Path, Coefficients], options: ReadOptions) -> Coefficients:
    """Words of memory come in ``parts`` without a sign, which only the whole can tell."""
    first = next(iter(parts.values()))
    name = options.core or str(first.facts.get("core", ""))
    if name not in CORES:
        raise _ask_core(parts, options)
    core = CORES[name]
    channels = options.channels or first.channels
    lanes = options.lanes or stated_count(first.facts, "lanes") or None
    rows, lanes, following = _rows(core, parts, channels, lanes)
    if channels is None and core.is_memory:
        channels = rows.shape[1] * lanes
    elif channels is None and name != "pieces":
        channels = _smoothest_channels(core, rows, lanes)
    width = options.width or stated_count(first.facts, "bits")
    values, bits = _signed(core.joined(rows, channels or lanes, lanes), width)
    if bits != width and core.bits and np.abs(values).max() <= 2 ** (core.bits - 1):
        bits = core.bits  # its words may be sign-extended
    length = stated_count(first.facts, "prototype_length") or len(values)
    values = values if values[length:].any() else values[:length]
    if following and not first.facts and _lacks_its_end(values, rows.shape[1]):
        raise InputError(f"{following} is missing: without it, a symmetric prototype breaks off.")

    size = f"{channels} channels (-M) of {rows.size // channels} taps" if channels else "taps"
    notes = [f"Read {len(rows)} file{'s' * (len(rows) > 1)} as {core.label}: {size}."]
    notes += [f"Read the words as {bits}-bit two's complement (--width)."] * (bits != width)
    notes += [note for note in first.notes if "two's complement" not in note]
    cautions = [text for part in parts.values() for text in part.cautions]
    if channels and _stray_share(values, channels) > _MOST_STRAY_SHARE:
        cautions.append(
            "In this order the taps are no low-pass prototype. Check --core, -M and --lanes, "
            "and that no file is left out."
        )
    return replace(
        first,
        values=values,
        channels=channels,
        modulation=first.modulation or ("dft" if channels else None),
        notes=tuple(notes),
        bits=bits,
        cautions=tuple(dict.fromkeys(cautions)),
    )


def roughness(values: Array) -> float:
    """Least where a low-pass prototype stands in its natural order."""
    return energy(np.diff(values.ravel() * 1.0))


def _ask_core(parts: Mapping[Path, Coefficients], options: ReadOptions) -> InputError:
    readings, refusals = {}, []
    for name in CORES:
        try:
            readings[name] = joined(parts, replace(options, core=name)).values
        except InputError as refusal:
            refusals.append(refusal)
    if not readings:
        return refusals[0]
    # Cores that differ only in the direction of time are equally smooth: the names tell.
    stem = next(iter(parts)).name

    def rank(name: str) -> tuple[float, bool, bool]:
        marks = re.split(r"{\w+}", CORES[name].name)
        is_named = any(len(mark) > 1 and mark in stem for mark in marks)
        return (
            round(math.log2(roughness(readings[name]) + 1e-300)),
            not is_named,
            CORES[name].side is None,
        )

    return AmbiguousFileError(
        f"These {len(parts)} files can make one prototype in several ways, the smoothest first.",
        option="core",
        choices=[choice_of(n, CORES[n].label, readings[n]) for n in sorted(readings, key=rank)],
    )


def _series(paths: list[Path]) -> _Series:
    found = {path: _LAST_NUMBER.fullmatch(path.stem) for path in paths}
    patterns = {path: (m[1], m[3] + path.suffix) for path, m in found.items() if m}
    if not patterns:
        raise InputError(f"{paths[0].name} has no number in its name, to give its place.")
    pattern = Counter(patterns.values()).most_common(1)[0][0]
    numbered: dict[int, Path] = {}
    for path, match in found.items():
        if match is None or patterns[path] != pattern:
            raise InputError(f"{path.name} is extra: the others are {'*'.join(pattern)}.")
        if (other := numbered.setdefault(int(match[2]), path)) != path:
            raise InputError(f"{path} is extra: {other} has the same number.")
    return _Series(numbered, pattern, min(len(match[2]) for match in found.values() if match))


def _rows(
    core: Core, parts: Mapping[Path, Coefficients], channels: int | None, lanes: int | None
) -> tuple[Array, int, str]:
    """One file a row; the lanes; and the next file's name, if only the taps can show its lack."""
    path, first = next(iter(parts.items()))
    stated = stated_count(first.facts, "files")
    sizes = Counter(part.values.size for part in parts.values())
    size = max(sizes, key=lambda size: (sizes[size], size))
    if len(parts) == 1 and core.side is None and (lanes or 1) == 1:
        rows, lanes, following = first.values.reshape(1, -1), 1, ""
    else:
        series = _series(list(parts))
        start = core.first if core.side or stated else min(*series.paths, 1)
        seen = max(max(series.paths) - start + 1, 1)
        if core.side is None and lanes is None:
            lanes = seen
            if channels and channels % lanes and not core.order.startswith("tap"):
                lanes = min((d for d in _divisors(channels)), key=lambda d: (abs(d - seen), -d))
        elif core.files == "PT" and lanes is None:
            named = _LANES_IN_NAME.search(path.name)
            lanes = int(named[1]) if named else max((channels or size) // size, 1)
        lanes = core.lanes_for(channels or 0, lanes)
        count = stated or core.file_count(lanes, max(math.floor(seen / lanes + 0.5), 1))
        if core.side is None and max(series.paths) < count:
            start = 0
        takes = f"{core.label} has files {start} to {start + count - 1}"
        takes += f" with {lanes} lane{'s' * (lanes > 1)} (--lanes)" * core.has_lanes
        for number, extra in series.paths.items():
            if not start <= number < start + count:
                raise InputError(f"{extra.name} is extra: {takes}.")
        for number in range(start, start + count):
            if number not in series.paths:
                raise InputError(f"{series.name(number)} is missing: {takes}.")
        _require_size(parts, size)
        if channels and core.is_memory and size * lanes != channels:
            raise InputError(
                f"{path.name} has {size} values, and with {channels} channels (-M) it would "
                f"have {channels // lanes}: {takes}.",
                option="channels",
            )
        rows = np.array([parts[series.paths[n]].values.ravel() for n in sorted(series.paths)])
        following = series.name(start + count) if core.order.startswith("tap") else ""
    if channels and rows.size % channels:
        raise InputError(
            f"{path.name} has {size} values, which {'with the others ' * (len(rows) > 1)}make no "
            f"whole branches for {channels} channels (-M).",
            option="channels",
        )
    return rows, lanes, following


def _require_size(parts: Mapping[Path, Coefficients], size: int) -> None:
    for path, part in parts.items():
        if part.values.size != size:
            raise InputError(
                f"{path.name} is {'short' if part.values.size < size else 'too long'}: it has "
                f"{part.values.size} values, and the others have {size}."
            )


def _divisors(number: int) -> list[int]:
    small = [d for d in range(1, math.isqrt(number) + 1) if number % d == 0]
    return sorted({*small, *(number // d for d in small)})


def _smoothest_channels(core: Core, rows: Array, lanes: int) -> int:
    found = {}
    for channels in _divisors(rows.size):
        with suppress(InputError):
            taps = core.joined(rows, channels, core.lanes_for(channels, lanes))
            found[channels] = roughness(_signed(taps, None)[0])
    return min(found, key=lambda channels: (found[channels], -channels))


def _signed(values: Array, width: int | None) -> tuple[Array, int | None]:
    """A negative word has its top bit set, so the largest word tells the width."""
    if values.dtype.kind != "i" or values.min() < 0:
        return values, width
    bits = width or int(values.max()).bit_length()
    if not 1 < bits < 63:
        return values, width
    wrapped = np.where(values >> (bits - 1), values - (1 << bits), values)
    is_signed = wrapped.max() > -1.5 * wrapped.min() and roughness(wrapped) < roughness(values)
    return (wrapped, bits) if width or is_signed else (values, None)


def _stray_share(taps: Array, channels: int) -> float:
    power = squared(np.fft.fft(taps / (np.abs(taps).max() or 1)))
    return float(power[np.abs(np.fft.fftfreq(len(taps))) * channels > 2].sum() / (power.sum() or 1))


def _lacks_its_end(taps: Array, size: int) -> bool:
    """Whether the taps mirror one another once the first file, or a few more, is left out."""
    taps = taps / (np.abs(taps).max() or 1)

    def asymmetry(start: int) -> float:
        rests = taps[start:], taps[start + 1 :]  # a periodic window has one tap to spare
        return min(energy(rest - rest[::-1]) / (energy(rest) or 1e-300) for rest in rests)

    starts = range(size, len(taps) // 2, size)
    return asymmetry(0) > 100 * _MOST_ASYMMETRY and any(
        taps[:start].any() and asymmetry(start) < _MOST_ASYMMETRY for start in starts[:4]
    )

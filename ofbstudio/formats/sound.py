"""Sound files, read and written in blocks through libsndfile."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ofbstudio.core.banks.pair import BankPair
from ofbstudio.core.base.arrays import Array
from ofbstudio.core.base.errors import InputError
from ofbstudio.core.base.progress import Progress
from ofbstudio.core.base.threads import one_blas_thread
from ofbstudio.core.measures.roundtrip import ErrorMeter, Processing, block_size, round_trip
from ofbstudio.core.studies.signal_test import Signal
from ofbstudio.formats.disk.atomic import atomic_write
from ofbstudio.formats.disk.file_bytes import refusing_unreadable

_INTEGER_BITS = {
    "PCM_S8": 8,
    "PCM_U8": 8,
    "PCM_16": 16,
    "PCM_24": 24,
    "PCM_32": 32,
    "ULAW": 16,
    "ALAW": 16,
}
_COMPANDED = ("ULAW", "ALAW")
_OTHER_LOSSLESS = ("FLOAT", "DOUBLE", "ALAC", "DPCM", "DWVW")
# The usual suffixes that are not libsndfile's name for their format.
_CONTAINERS = {
    "AIF": "AIFF",
    "AIFC": "AIFF",
    "WAVE": "WAV",
    "BWF": "WAV",
    "SND": "AU",
    "OGA": "OGG",
    "OPUS": "OGG",
    "SPH": "NIST",
}


@dataclass(frozen=True)
class RoundTrip:
    """The ratio is the banks'. ``lossy_format`` names an encoding that then adds its own error."""

    samples: int
    signal_to_error_db: float
    clipped_samples: int
    lossy_format: str

    @property
    def notes(self) -> list[str]:
        notes = [f"{self.clipped_samples} samples were clipped."] if self.clipped_samples else []
        if self.lossy_format:
            notes.append(
                f"The file's format ({self.lossy_format}) is lossy, so it holds more error than "
                "the banks made. Start from a WAV or FLAC file to keep their output as it is."
            )
        return notes


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import soundfile

    with refusing_unreadable(path):
        stream = path.open("rb")
    with stream:
        try:
            sound = soundfile.SoundFile(os.dup(stream.fileno()))
        except soundfile.LibsndfileError as error:
            raise InputError(f"Cannot read {path} as sound: {error.error_string}") from error
        with sound:
            yield sound


def _blocks(sound: Any, path: Path, size: int) -> Iterator[Array]:
    while True:
        try:
            block = sound.read(size, dtype="float64", always_2d=True)
        except RuntimeError as error:
            raise InputError(f"{path} is damaged: {error}") from error
        if not len(block):
            return
        if not np.isfinite(block).all():
            raise InputError(f"{path} holds samples that are NaN or infinite.")
        yield np.ascontiguousarray(block.T)


def read_signal(path: Path) -> Signal:
    def blocks(size: int) -> Iterator[Array]:
        with _opened(path) as sound:
            yield from _blocks(sound, path, size)

    with _opened(path) as sound:
        if not sound.frames:
            raise InputError(f"{path} holds no samples.")
        return Signal(sound.frames, blocks)


def read_rate(path: Path) -> float:
    read_signal(path)
    with _opened(path) as sound:
        return float(sound.samplerate)


def round_trip_file(
    pair: BankPair, source: Path, target: Path, processing: Processing, progress: Progress
) -> RoundTrip:
    """Write the source as it comes back from the banks, in the source's own sample format."""
    import soundfile

    processing.validate(pair.channels)
    meter, done, clipped = ErrorMeter(), 0, 0
    with _opened(source) as sound, atomic_write(target) as stream, one_blas_thread():
        container, subtype = _encoding(sound, source, target)
        bits = _INTEGER_BITS.get(subtype)
        try:
            # A descriptor, because errors in Python callbacks would not reach us.
            with soundfile.SoundFile(
                os.dup(stream.fileno()),
                "w",
                sound.samplerate,
                sound.channels,
                subtype,
                format=container,
            ) as output:
                for given, returned in round_trip(
                    pair, _blocks(sound, source, block_size(pair)), processing
                ):
                    meter.add(given, returned)
                    samples, over = _stored(returned, bits)
                    output.write(samples.T)
                    done, clipped = done + given.shape[1], clipped + over
                    progress(f"{100 * done // max(sound.frames, done)} %")
        except (soundfile.LibsndfileError, AssertionError) as error:
            raise InputError(f"Cannot write {target}: is the disk full?") from error
    is_lossless = subtype in _INTEGER_BITS or subtype.startswith(_OTHER_LOSSLESS)
    lossy = "" if is_lossless and subtype not in _COMPANDED else subtype
    return RoundTrip(done, meter.ratio_db, clipped, lossy)


def _encoding(sound: Any, source: Path, target: Path) -> tuple[str, str]:
    """The container that the target's suffix names, and the source's kind of sample."""
    import soundfile

    container, suffix = sound.format, target.suffix[1:].upper()
    if target.suffix.lower() != source.suffix.lower():
        container = _CONTAINERS.get(suffix, suffix)
    if container not in soundfile.available_formats():
        raise InputError(
            f"The suffix of {target.name} names no sound format. Use .wav, .flac or .aiff."
        )
    if not soundfile.check_format(container, sound.subtype):
        raise InputError(
            f"{target.name} cannot hold {sound.subtype_info} samples. Use {source.suffix}."
        )
    return container, sound.subtype


def _stored(samples: Array, bits: int | None) -> tuple[Array, int]:
    """Round here: libsndfile's own conversion is not the inverse of the one that it reads with."""
    if bits is None:
        return samples, 0
    full = 2.0 ** (bits - 1)
    whole = np.rint(samples * full)
    kept = np.clip(whole, -full, full - 1)
    return (kept * 2.0 ** (32 - bits)).astype(np.int32), int(np.count_nonzero(kept != whole))

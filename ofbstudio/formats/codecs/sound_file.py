"""An impulse response in a sound file. Each channel is one filter."""

import io
import re

import numpy as np

from ofbstudio.formats.content.coefficients import Coefficients, ReadOptions
from ofbstudio.formats.disk.archive import refusing_damage, require_values
from ofbstudio.formats.text.arrangement import Grid, arrange, numeric_table

SUFFIXES = (".wav", ".flac", ".aif", ".aiff", ".caf", ".au", ".w64", ".ogg")

_MAGIC = re.compile(
    rb"(?:RIF[FX]|RF64)....WAVE|FORM....AIF[FC]|fLaC[\0\x80]|OggS\0|caff\0|\.snd\0|riff\.\x91",
    re.DOTALL,
)
_DECLARED_SIZE = re.compile(r"^\s*(?:data|SSND|Data Size) *: (\d+) \(should be (\d+)", re.MULTILINE)
# A writer that cannot seek back declares about this size, or more.
_STREAMED_SIZE = 0x7F000000
_LOSSLESS = ("PCM", "FLOAT", "DOUBLE", "ALAC", "DPCM", "DWVW")


def recognizes(data: bytes) -> bool:
    return bool(_MAGIC.match(data))


def read(data: bytes, options: ReadOptions) -> Coefficients:
    import soundfile

    with refusing_damage("sound file"), soundfile.SoundFile(io.BytesIO(data)) as sound:
        require_values(sound.frames * sound.channels)
        samples: np.typing.NDArray[np.float64] = sound.read(sound.frames, always_2d=True)
        rate, encoding = sound.samplerate, sound.subtype
        cut = _DECLARED_SIZE.search(sound.extra_info)
    frames, channels = samples.shape
    note = f"Read {frames} samples at {rate} Hz, with full scale as 1"
    note += f"; each of the {channels} channels is a filter (--row)." if channels > 1 else "."
    lossy = f"The encoding ({encoding}) is lossy, so these are not the taps that were saved."
    cautions: tuple[str, ...] = () if encoding.startswith(_LOSSLESS) else (lossy,)
    if cut and int(cut[2]) < int(cut[1]) < _STREAMED_SIZE:
        cautions += (f"The file is cut short: its {frames} samples are fewer than it declares.",)
    values = numeric_table(samples.T).values
    return arrange(Grid(values, (note,), by_rows=True, cautions=cautions), options, {})

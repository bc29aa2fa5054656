"""A reference implementation in Python, which needs only numpy."""

from collections.abc import Iterator

from ofbstudio.core.base.arrays import Array
from ofbstudio.formats.content.content import Content, text_file
from ofbstudio.formats.engines.program import constants, is_modulated
from ofbstudio.formats.text.numerals import wrapped

_FREE = '''
h = analysis_taps / analysis_scale
g = synthesis_taps / synthesis_scale


def analyse_frame(recent):
    """One sample of every subband, from the latest input samples, newest first."""
    return h @ recent


def synthesize_frame(samples):
    """What one sample of every subband adds to the output."""
    return samples @ g
'''

_MODULATED = '''

def turn(steps):
    return np.exp(2j * np.pi * carrier_sign * (steps % channels) / channels)


def transform(values):
    """Entry i is the sum over k of values[k] * turn(i * k)."""
    return np.fft.ifft(values) * channels if carrier_sign > 0 else np.fft.fft(values)


def window(prototype):
    return prototype * turn(carrier_offset * np.arange(len(prototype)))


h = window(analysis_gain * analysis_taps / analysis_scale)
g = window(synthesis_gain * synthesis_taps / synthesis_scale)
analysis_phases = turn(-(np.arange(channels) + carrier_offset) * analysis_origin)
synthesis_phases = turn(-(np.arange(channels) + carrier_offset) * synthesis_origin)


def analyse_frame(recent):
    """One sample of every subband, from the latest input samples, newest first."""
    folded = np.pad(h * recent, (0, -len(h) % channels)).reshape(-1, channels).sum(axis=0)
    return analysis_phases * transform(folded)


def synthesize_frame(samples):
    """What one sample of every subband adds to the output."""
    return g * np.resize(transform(synthesis_phases * samples), len(g))
'''

_DRIVER = '''
def analyse(signal):
    """The subbands, one a row."""
    length = h.shape[-1]
    padded = np.pad(signal, length - 1)
    starts = range(0, len(signal) + length - 1, decimation)
    return np.array([analyse_frame(padded[n : n + length][::-1]) for n in starts]).T


def synthesize(subbands):
    """The signal again, later by `delay` samples."""
    length = g.shape[-1]
    output = np.zeros(subbands.shape[1] * decimation + length, np.result_type(g, subbands))
    for frame, samples in enumerate(subbands.T):
        output[frame * decimation : frame * decimation + length] += synthesize_frame(samples)
    return output


if __name__ == "__main__":
    x = np.random.default_rng(0).standard_normal(64 * decimation)
    error = np.pad(synthesize(analyse(x)), (0, delay + len(x)))
    error[delay : delay + len(x)] -= x
    power = np.sum(np.abs(error) ** 2) / np.sum(x**2)
    print(f"Reconstruction error: {10 * np.log10(power + 1e-40):.1f} dB")'''


def _assignment(name: str, values: Array) -> Iterator[str]:
    yield f"{name} = np.array(["
    if values.ndim == 1:
        yield from (f"    {line}," for line in wrapped(values))
    else:
        yield from ("    [" + ",\n     ".join(wrapped(row)) + "]," for row in values)
    yield "])"


def write(document: Content) -> bytes:
    return text_file(
        [
            '"""Passes a signal through the filter bank. Run it, or import its functions."""',
            "",
            *document.header("#"),
            "",
            "import numpy as np",
            "",
            *(f"{name} = {value!r}" for name, value in constants(document).items()),
            *(line for item in document.arrays.items() for line in _assignment(*item)),
            _MODULATED if is_modulated(document) else _FREE,
            _DRIVER,
        ]
    )

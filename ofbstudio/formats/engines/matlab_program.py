"""A reference implementation as a script for MATLAB and Octave, with no toolbox."""

from ofbstudio.core.base.arrays import Array
from ofbstudio.formats.content.content import Content, text_file
from ofbstudio.formats.engines.program import constants, is_modulated
from ofbstudio.formats.text.numerals import wrapped

# Anonymous functions, because MATLAB and Octave want a script's named ones in different places.
_FREE = """
h = analysis_taps / analysis_scale;
g = synthesis_taps / synthesis_scale;
analyse_frame = @(recent) h * recent;
synthesize_frame = @(samples) g.' * samples;
"""

_MODULATED = """
turn = @(steps) exp(2i * pi * carrier_sign * mod(steps, channels) / channels);
if carrier_sign > 0
    transform = @(values) ifft(values) * channels;
else
    transform = @(values) fft(values);
end
shifted = @(prototype) prototype .* turn(carrier_offset * (0:numel(prototype) - 1));
h = shifted(analysis_gain * analysis_taps / analysis_scale);
g = shifted(synthesis_gain * synthesis_taps / synthesis_scale);
analysis_phases = turn(-((0:channels - 1).' + carrier_offset) * analysis_origin);
synthesis_phases = turn(-((0:channels - 1).' + carrier_offset) * synthesis_origin);
fold = @(values) sum(reshape(vertcat(values, zeros(mod(-numel(h), channels), 1)), channels, []), 2);
unfold = @(values) reshape(values(mod(0:numel(g) - 1, channels) + 1), [], 1);
analyse_frame = @(recent) analysis_phases .* transform(fold(h.' .* recent));
synthesize_frame = @(samples) g.' .* unfold(transform(synthesis_phases .* samples));
"""

_DRIVER = """\
if ~exist('x', 'var')
    x = randn(64 * decimation, 1);
end
analysis_length = size(h, 2);
synthesis_length = size(g, 2);
frames = ceil((numel(x) + analysis_length - 1) / decimation);
padded = vertcat(zeros(analysis_length - 1, 1), x(:), zeros(analysis_length - 1, 1));

subbands = zeros(channels, frames);
for frame = 1:frames
    subbands(:, frame) = analyse_frame(padded((frame - 1) * decimation + (analysis_length:-1:1).'));
end

out = zeros(max(frames * decimation + synthesis_length, delay + numel(x)), 1);
for frame = 1:frames
    span = (frame - 1) * decimation + (1:synthesis_length);
    out(span) = out(span) + synthesize_frame(subbands(:, frame));
end

residue = out;
residue(delay + (1:numel(x))) = residue(delay + (1:numel(x))) - x(:);
fprintf('Reconstruction error: %.1f dB\\n', 20 * log10(norm(residue) / norm(x(:)) + 1e-20));"""


def _assignment(name: str, values: Array) -> str:
    rows = values.reshape(-1, values.shape[-1])
    body = ";\n    ".join(", ...\n    ".join(wrapped(row, "i")) for row in rows)
    return f"{name} = [\n    {body}\n];"


def write(document: Content) -> bytes:
    return text_file(
        [
            "% Passes x through the filter bank, or noise if there is no x.",
            "% Leaves the subbands, one a row, in 'subbands' and the delayed signal in 'out'.",
            "%",
            *document.header("%"),
            "",
            *(f"{name} = {value!r};" for name, value in constants(document).items()),
            *(_assignment(*item) for item in document.arrays.items()),
            _MODULATED if is_modulated(document) else _FREE,
            _DRIVER,
        ]
    )

"""A streaming reference implementation in C99."""

from ofbstudio.core.measures.fixed_point import SIDES
from ofbstudio.formats.codecs.c_header import comment, declaration
from ofbstudio.formats.content.content import Content, text_file
from ofbstudio.formats.engines.program import constants, is_modulated

_FREE = """
/* One sample of every subband, from the latest input samples, newest first. */
static void analyse_frame(const double complex *recent, double complex *samples)
{
    for (long i = 0; i < CHANNELS; i++) {
        samples[i] = 0;
        for (long n = 0; n < ANALYSIS_LENGTH; n++)
            samples[i] += ANALYSIS_TAP([i][n]) * recent[n];
    }
}

/* Adds what one sample of every subband gives to the output that is still to come. */
static void synthesize_frame(const double complex *samples, double complex *pending)
{
    for (long i = 0; i < CHANNELS; i++)
        for (long n = 0; n < SYNTHESIS_LENGTH; n++)
            pending[n] += SYNTHESIS_TAP([i][n]) * samples[i];
}
"""

_MODULATED = """
static double complex turn(double steps)
{
    return cexp(I * (2 * acos(-1.0) * CARRIER_SIGN * fmod(steps, CHANNELS) / CHANNELS));
}

/* result[i] is the sum over k of values[k] * turn(i * k). Put your platform's FFT here. */
static void transform(const double complex *values, double complex *result)
{
    static double complex turns[CHANNELS];
    if (turns[0] == 0)
        for (long k = 0; k < CHANNELS; k++)
            turns[k] = turn(k);
    for (long long i = 0; i < CHANNELS; i++) {
        result[i] = 0;
        for (long long k = 0; k < CHANNELS; k++)
            result[i] += values[k] * turns[i * k % CHANNELS];
    }
}

/* One sample of every subband, from the latest input samples, newest first. */
static void analyse_frame(const double complex *recent, double complex *samples)
{
    static double complex folded[CHANNELS];
    memset(folded, 0, sizeof folded);
    for (long n = 0; n < ANALYSIS_LENGTH; n++)
        folded[n % CHANNELS] += ANALYSIS_TAP([n]) * turn(CARRIER_OFFSET * n) * recent[n];
    transform(folded, samples);
    for (long i = 0; i < CHANNELS; i++)
        samples[i] *= ANALYSIS_GAIN * turn(-(i + CARRIER_OFFSET) * ANALYSIS_ORIGIN);
}

/* Adds what one sample of every subband gives to the output that is still to come. */
static void synthesize_frame(const double complex *samples, double complex *pending)
{
    static double complex phased[CHANNELS], period[CHANNELS];
    for (long i = 0; i < CHANNELS; i++)
        phased[i] = samples[i] * SYNTHESIS_GAIN * turn(-(i + CARRIER_OFFSET) * SYNTHESIS_ORIGIN);
    transform(phased, period);
    for (long n = 0; n < SYNTHESIS_LENGTH; n++)
        pending[n] += SYNTHESIS_TAP([n]) * turn(CARRIER_OFFSET * n) * period[n % CHANNELS];
}
"""

_DRIVER = """\
/* Takes DECIMATION samples and gives as many, later by DELAY, and the frame's CHANNELS subbands. */
void filter_bank_step(const double complex *input, double complex *samples, double complex *output)
{
    static double complex recent[ANALYSIS_LENGTH], pending[SYNTHESIS_LENGTH + DECIMATION];
    for (long n = 0; n < DECIMATION; n++) {
        memmove(recent + 1, recent, (ANALYSIS_LENGTH - 1) * sizeof *recent);
        recent[0] = input[n];
        if (n == 0)
            analyse_frame(recent, samples);
    }
    /* Process the subbands here. */
    synthesize_frame(samples, pending);
    memcpy(output, pending, DECIMATION * sizeof *pending);
    memmove(pending, pending + DECIMATION, SYNTHESIS_LENGTH * sizeof *pending);
    memset(pending + SYNTHESIS_LENGTH, 0, DECIMATION * sizeof *pending);
}

#ifndef FILTER_BANK_NO_MAIN
int main(void)
{
    enum { COUNT = 64 * DECIMATION, TOTAL = COUNT + DELAY + ANALYSIS_LENGTH + SYNTHESIS_LENGTH };
    static double complex x[TOTAL + DECIMATION], out[TOTAL + DECIMATION], samples[CHANNELS];
    double power = 0, error = 0;
    for (long n = 0; n < COUNT; n++)
        x[n] = (double)rand() / RAND_MAX - 0.5;
    for (long n = 0; n < TOTAL; n += DECIMATION)
        filter_bank_step(x + n, samples, out + n);
    for (long n = 0; n < TOTAL; n++) {
        power += pow(cabs(x[n]), 2);
        error += pow(cabs(out[n] - (n < DELAY ? 0 : x[n - DELAY])), 2);
    }
    printf("Reconstruction error: %.1f dB\\n", 10 * log10(error / power + 1e-40));
    return 0;
}
#endif"""


def write(document: Content) -> bytes:
    lines = [
        "/* Passes a signal through the filter bank. Build with: cc -std=c99 FILE.c -lm */",
        *comment(document),
        *(f"#include <{name}.h>" for name in ("complex", "math", "stdio", "stdlib", "string")),
        "",
        *(f"#define {name.upper()} ({value!r})" for name, value in constants(document).items()),
    ]
    for side in SIDES:
        name, prefix = f"{side}_taps", side.upper()
        values = document.arrays[name]
        parts = document.parts(name, values)
        tap = " + I * ".join(f"{part} at" for part in parts)
        lines += [
            "",
            f"#define {prefix}_LENGTH {values.shape[-1]}",
            f"#define {prefix}_TAP(at) (({tap}) / {prefix}_SCALE)",
            *(line for item in parts.items() for line in declaration("double", *item)),
        ]
    return text_file([*lines, _MODULATED if is_modulated(document) else _FREE, _DRIVER])

/*
 * Passes signal.f32 through the C library in bank.c, as complex and then as real values. Writes
 * each frame's subbands and output, and prints the constants. It is valid C and C++.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "bank.h"

#ifdef BANK_EXTERNAL_FFT
void bank_fft(float *values, int size)
{
    double *sums = (double *)calloc(2 * (size_t)size, sizeof *sums);
    for (int k = 0; k < size; k++) {
        for (int n = 0; n < size; n++) {
            double angle = -2 * acos(-1.0) * n * k / size;
            double re = values[2 * n], im = values[2 * n + 1];
            sums[2 * k] += re * cos(angle) - im * sin(angle);
            sums[2 * k + 1] += re * sin(angle) + im * cos(angle);
        }
    }
    for (int k = 0; k < 2 * size; k++)
        values[k] = (float)sums[k];
    free(sums);
}
#endif

/*
 * Every buffer has its exact size, for the sanitizer. The signal goes through twice, so that what
 * is written comes after a reset of states that were in use.
 */
#define RUN(path, analyser, synthesizer, analyse, synthesize, BLOCK, FRAME)                        \
    for (int round = 0; round < 2; round++) {                                                      \
        static analyser first;                                                                     \
        static synthesizer second;                                                                 \
        static float block[BLOCK], subbands[FRAME];                                                \
        FILE *input = fopen("signal.f32", "rb"), *output = fopen(path, "wb");                      \
        analyser##_reset(&first);                                                                  \
        synthesizer##_reset(&second);                                                              \
        while (fread(block, sizeof block, 1, input)) {                                             \
            analyse(&first, block, subbands);                                                      \
            synthesize(&second, subbands, block);                                                  \
            fwrite(subbands, sizeof subbands, 1, output);                                          \
            fwrite(block, sizeof block, 1, output);                                                \
        }                                                                                          \
        fclose(input);                                                                             \
        fclose(output);                                                                            \
    }

int main(void)
{
    RUN("complex.f32", bank_analyser, bank_synthesizer, bank_analyse, bank_synthesize,
        2 * BANK_DECIMATION, 2 * BANK_CHANNELS)
    printf("%d\n", BANK_DELAY);
#ifdef BANK_REAL_CHANNELS
    RUN("real.f32", bank_real_analyser, bank_real_synthesizer, bank_analyse_real,
        bank_synthesize_real, BANK_DECIMATION, BANK_REAL_FLOATS)
    printf("%d %d\n", BANK_REAL_CHANNELS, BANK_REAL_FLOATS);
#endif
    return 0;
}

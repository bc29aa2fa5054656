/* Passes signal.c64 through each bank of banks.h, and writes each frame's subbands and output. */
#include <complex.h>
#include <stdio.h>

#include <liquid/liquid.h>

#include "banks.h"

static void run(const char *path, firpfbch2_crcf analyzer, firpfbch2_crcf synthesizer,
                unsigned channels, unsigned hop)
{
    FILE *input = fopen("signal.c64", "rb"), *output = fopen(path, "wb");
    float complex block[hop], frame[channels + hop];
    while (fread(block, sizeof block, 1, input)) {
        firpfbch2_crcf_execute(analyzer, block, frame);
        firpfbch2_crcf_execute(synthesizer, frame, frame + channels);
        fwrite(frame, sizeof frame, 1, output);
    }
    fclose(input);
    fclose(output);
}

#define RUN(bank, BANK)                                                                            \
    run(#bank ".c64",                                                                              \
        firpfbch2_crcf_create(LIQUID_ANALYZER, BANK##_CHANNELS, BANK##_ANALYSIS_M,                 \
                              bank##_analysis),                                                    \
        firpfbch2_crcf_create(LIQUID_SYNTHESIZER, BANK##_CHANNELS, BANK##_SYNTHESIS_M,             \
                              bank##_synthesis),                                                   \
        BANK##_CHANNELS, BANK##_DECIMATION);                                                       \
    printf("%d\n", BANK##_DELAY)

int main(void)
{
    EACH_BANK(RUN)
    return 0;
}

/*
 * Times the C library in bank.c beside liquid-dsp with the taps in peer.h. They take turns, and the
 * best round of each counts. Prints nanoseconds a sample, then the error in dB, for each.
 */
#define _POSIX_C_SOURCE 199309L
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include <liquid/liquid.h>

#include "bank.h"
#include "peer.h"

enum { HOP = BANK_DECIMATION, SAMPLES = 65536 / HOP * HOP, ROUNDS = 60, WAYS = 3 };

static float in[2 * SAMPLES], out[2 * SAMPLES], subbands[2 * BANK_CHANNELS];
static bank_analyser analyser;
static bank_synthesizer synthesizer;
static bank_real_analyser real_analyser;
static bank_real_synthesizer real_synthesizer;
static firpfbch2_crcf peer_analyser, peer_synthesizer;

static void by_liquid(int n)
{
    firpfbch2_crcf_execute(peer_analyser, (float complex *)in + n, (float complex *)subbands);
    firpfbch2_crcf_execute(peer_synthesizer, (float complex *)subbands, (float complex *)out + n);
}

static void by_library(int n)
{
    bank_analyse(&analyser, in + 2 * n, subbands);
    bank_synthesize(&synthesizer, subbands, out + 2 * n);
}

static void by_real_path(int n)
{
    bank_analyse_real(&real_analyser, in + n, subbands);
    bank_synthesize_real(&real_synthesizer, subbands, out + n);
}

static double nanoseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return 1e9 * now.tv_sec + now.tv_nsec;
}

static double error_db(int lag, int count)
{
    double error = 0, power = 0;
    for (int n = lag; n < count; n++) {
        error += pow(out[n] - in[n - lag], 2);
        power += pow(in[n - lag], 2);
    }
    return 10 * log10(error / power);
}

int main(void)
{
    void (*const ways[WAYS])(int) = {by_liquid, by_library, by_real_path};
    const int lags[WAYS] = {2 * PEER_DELAY, 2 * BANK_DELAY, BANK_DELAY};
    const int floats[WAYS] = {2 * SAMPLES, 2 * SAMPLES, SAMPLES};
    double best[WAYS] = {INFINITY, INFINITY, INFINITY}, errors[WAYS];
    for (int n = 0; n < 2 * SAMPLES; n++)
        in[n] = (float)rand() / (float)RAND_MAX - 0.5f;
    peer_analyser =
        firpfbch2_crcf_create(LIQUID_ANALYZER, PEER_CHANNELS, PEER_ANALYSIS_M, peer_analysis);
    peer_synthesizer =
        firpfbch2_crcf_create(LIQUID_SYNTHESIZER, PEER_CHANNELS, PEER_SYNTHESIS_M, peer_synthesis);
    bank_analyser_reset(&analyser);
    bank_synthesizer_reset(&synthesizer);
    bank_real_analyser_reset(&real_analyser);
    bank_real_synthesizer_reset(&real_synthesizer);
    for (int round = 0; round < ROUNDS; round++) {
        for (int way = 0; way < WAYS; way++) {
            double start = nanoseconds();
            for (int n = 0; n < SAMPLES; n += HOP)
                ways[way](n);
            best[way] = fmin(best[way], (nanoseconds() - start) / SAMPLES);
            if (round == 0)
                errors[way] = error_db(lags[way], floats[way]);
        }
    }
    for (int way = 0; way < WAYS; way++)
        printf("%g %g\n", best[way], errors[way]);
    return 0;
}

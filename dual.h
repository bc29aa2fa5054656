/*
 * generator: OFB Studio
 * channels: 16
 * decimation: 4
 * delay: 15
 * bits: 16
 * rounding: nearest
 * side: synthesis
 * form: prototype
 * length: 16
 * scale: 524288
 * modulation: dft
 * carrier_sign: 1
 * carrier_offset: 0
 * origin: 15
 * gain: 1
 * error_db: -99.61
 * noise_gain_db: 0.28
 * stopband_db: -26.92
 * rejection_db: 24.55
 * analysis_stopband_db: -32.95
 * analysis_rejection_db: 31.49
 * ripple_db: 1.4235
 * asked_error_db: -200
 * asked_noise_gain_db: 3
 * specification: NOT met for error
 * rows: 1
 * columns: 16
 * With M channels and decimation N and causal taps from index 0:
 * Analysis is y_i[l] = sum_m h_i[m] x[l N - m].
 * Synthesis is out[n] = sum_i sum_l g_i[n - l N] y_i[l] and gives x[n - delay].
 * Filter i is gain * prototype[n] * exp(2j pi carrier_sign (i + carrier_offset) (n - origin) / M).
 * A tap is its integer divided by the scale.
 */
#ifndef DUAL_SYNTHESIS_H
#define DUAL_SYNTHESIS_H

#include <stdint.h>

#define DUAL_SYNTHESIS_CHANNELS 16
#define DUAL_SYNTHESIS_DECIMATION 4
#define DUAL_SYNTHESIS_DELAY 15
#define DUAL_SYNTHESIS_SCALE 524288.0
#define DUAL_SYNTHESIS_LENGTH 16

static const int16_t dual_synthesis[16] = {
    3086, 6614, 9806, 12671, 15087, 17096, 18435, 18991, 18903, 18376, 17138, 15146,
    12642, 9786, 6616, 3087,
};

#endif

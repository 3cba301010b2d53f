/* Between a real transform of even length n, and the complex one of length m = n/2. */
#ifndef IMEXRK_SPECTRAL_HALF_LENGTH_H
#define IMEXRK_SPECTRAL_HALF_LENGTH_H

#include "spectral/handle.h"

void imex_fft_make_twiddles(imex_fft *fft);

/* After the complex transform forward, and before the one backward, on one rank. */
void imex_fft_untangle(const imex_fft *fft, double *u);
void imex_fft_tangle(const imex_fft *fft, double *u);

/* Mixes modes [first, first + count), at most IMEX_MODE_CHUNK, and their mirror images:
 * low[j] is mode first + j, and high[-j] is mode m - first - j. */
void imex_fft_mix_pairs(const imex_fft *fft, bool is_forward, int64_t first, int64_t count,
                        imex_complex *low, imex_complex *high);

#endif

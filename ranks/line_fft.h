/* The real transform of one periodic line that several ranks share, in place in host memory.
 * Coefficients are as in <imexrk/spectral.h>. All is collective. */
#ifndef IMEXRK_RANKS_LINE_FFT_H
#define IMEXRK_RANKS_LINE_FFT_H

#include "ranks/ranks.h"

/* FFTW decides who holds what, and may need room beyond both. */
typedef struct {
    share points, modes;
    int64_t values; /* in each of this rank's arrays */
} line_fft_layout;

typedef struct line_fft line_fft;

/* These two return NULL, or why the ranks cannot transform so many points. */
const char *line_fft_lay_out(int64_t n, line_fft_layout *layout);
const char *line_fft_plan(int64_t n, int threads, line_fft **made);
void line_fft_destroy(line_fft *fft);

/* Each leaves zeros in the rest of the array. */
void line_fft_forward(line_fft *fft, double *u);
void line_fft_backward(line_fft *fft, double *u);

#endif

/* Transforms on several threads, put together from FFTW's plans for single lines. FFTW's own
 * threads are not ours to start: see planner.h. */
#ifndef IMEXRK_SPECTRAL_THREADED_H
#define IMEXRK_SPECTRAL_THREADED_H

#include "spectral/modes.h"

typedef struct imex_threaded_fft imex_threaded_fft;

/* Whether the transform falls into lines that are short enough for a thread's buffer. */
bool imex_threaded_fft_applies(const imex_fft_box *box, int axes);

/* Both are called between imex_enter_planner and imex_leave_planner. NULL means out of memory. */
imex_threaded_fft *imex_threaded_fft_plan(const imex_fft_box *box, int axes, int threads);
void imex_threaded_fft_destroy(imex_threaded_fft *plan);

/* In place and unscaled, with FFTW_FORWARD or FFTW_BACKWARD for the sign. On one axis it is the
 * complex transform of half the length, and on more the real transform. */
void imex_threaded_fft_run(const imex_threaded_fft *plan, int sign, double *u);

#endif

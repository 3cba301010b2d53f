/* The real transform of one periodic line that several ranks share. All is collective. */
#ifndef IMEXRK_SPECTRAL_ACROSS_RANKS_H
#define IMEXRK_SPECTRAL_ACROSS_RANKS_H

#include "spectral/handle.h"

/* Checks the line, and finds this rank's part of it. */
imex_status imex_fft_divide_line(const imex_fft_sharing *sharing, int axes, const int64_t *points,
                                 imex_fft_part *part, imex_report *report);

/* In the planner's turn. Returns whether it succeeded on this rank. */
bool imex_fft_plan_across_ranks(imex_fft *fft);

/* Each leaves zeros in the rest of the array. */
void imex_fft_forward_across_ranks(const imex_fft *fft, double *u);
void imex_fft_backward_across_ranks(const imex_fft *fft, double *u);

#endif

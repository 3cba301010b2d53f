/* Transforms of planes that skip the modes which the 2/3 rule drops. */
#ifndef IMEXRK_SPECTRAL_PRUNED_H
#define IMEXRK_SPECTRAL_PRUNED_H

#include "spectral/handle.h"

/* Both are called after imex_enter_planner. Planning returns whether it succeeded. */
bool imex_fft_plan_pruned(imex_fft *fft);
void imex_fft_forget_pruned(imex_fft *fft);

void imex_fft_pruned_to_values(const imex_fft *fft, const imex_complex *modes,
                               imex_complex *values);
void imex_fft_pruned_to_modes(const imex_fft *fft, imex_complex *values, imex_complex *modes);

#endif

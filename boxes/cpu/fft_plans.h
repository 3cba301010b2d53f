/* FFTW's plans for a box's axes. As in imex_box_kernels. */
#ifndef IMEXRK_BOXES_CPU_FFT_PLANS_H
#define IMEXRK_BOXES_CPU_FFT_PLANS_H

#include "boxes/cpu/cpu.h"

/* Collective. */
imex_status imex_plan_box_ffts(imex_box_run *run);
bool imex_adopt_box_wisdom(imex_box_run *run, const char *wisdom);
void imex_forget_box_ffts(imex_box_run *run);

#endif

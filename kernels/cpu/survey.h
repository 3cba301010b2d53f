/* The fingerprint of a state, and the clipping of its negative values. */
#ifndef IMEXRK_KERNELS_CPU_SURVEY_H
#define IMEXRK_KERNELS_CPU_SURVEY_H

#include <imexrk/detail/formulas.h>

imex_status imex_cpu_fingerprint(void *context, const imex_value *u, double *fingerprint);
imex_status imex_cpu_clip(void *context, const imex_tolerance *tolerance, imex_value *u,
                          double *deepest);

#endif

/* The spectral form of any of the problems. */
#ifndef IMEXRK_PROBLEMS_FOURIER_H
#define IMEXRK_PROBLEMS_FOURIER_H

#include "problems/line.h"

imex_status fourier_describe(model *m, imex_integrator *rk);
const char *fourier_prepare(model *m, imex_integrator *rk);

#endif

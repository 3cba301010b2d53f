/* The runs of stiff_run.h, made with SUNDIALS ARKODE. */
#ifndef IMEXRK_BENCH_ARKODE_STIFF_H
#define IMEXRK_BENCH_ARKODE_STIFF_H

#include "bench/stiff_run.h"

enum { ARKODE_PREDICTORS = 4 };

/* Runs ark4 at the case's tolerance. The time is infinite if it fails. */
stiff_cost run_arkode(stiff_case chosen, int predictor, double *u);

#endif

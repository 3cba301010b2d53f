/* Looks over a run for what deserves a warning. All ranks come to the same ones. */
#ifndef IMEXRK_HOST_LOOP_DOUBTS_H
#define IMEXRK_HOST_LOOP_DOUBTS_H

#include "host/loop/trial.h"

/* At the start of a run, after dropping the warnings of the one before. */
void imex_doubt_set_up(imex_integrator *rk);

/* After each step that is kept. */
imex_status imex_doubt_step(imex_integrator *rk, const imex_trial *trial);

#endif

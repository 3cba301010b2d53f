/* A run's storage: planned, measured, taken and given back. */
#ifndef IMEXRK_HOST_LOOP_RUN_STORAGE_H
#define IMEXRK_HOST_LOOP_RUN_STORAGE_H

#include "host/loop/integrator.h"

/* Finds the answers of imex_bytes and imex_device_bytes. It checks the set-up, and allocates
 * nothing. */
imex_status imex_count_bytes(imex_integrator *rk, int64_t *total, int64_t *on_device);

/* Collective. Makes the stepper, for the state u. If that fails, imex_end_run must follow. */
imex_status imex_take_storage(imex_integrator *rk);
void imex_end_run(imex_integrator *rk);

/* Gets the route ready for dt, after moving a run out of one register if it took that by default
 * and must. */
imex_status imex_prepare(imex_integrator *rk, double dt);

#endif

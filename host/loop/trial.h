/* One try at a step, which can be taken back until the run's clock is moved. */
#ifndef IMEXRK_HOST_LOOP_TRIAL_H
#define IMEXRK_HOST_LOOP_TRIAL_H

#include "host/loop/integrator.h"

typedef struct {
    imex_interval step;
    imex_clock clock; /* the clock after the step, if that is kept */
    bool has_moved;   /* the state is no longer that before the step */
    double error;     /* in tolerances; NaN if the step should be shorter, and 0 at a fixed step */
    double clipped;   /* the most by which a value was raised to zero, in tolerances */
} imex_trial;

/* Plans a step of dt, or less to land on t_end. Fails at the cap, or if dt is lost in round-off. */
imex_status imex_plan_trial(imex_integrator *rk, double dt, double t_end, imex_trial *trial);

/* Under error control, a failure that a shorter step may cure is an error of NaN, and a message. */
imex_status imex_try_step(imex_integrator *rk, imex_trial *trial);

/* Undoes a step, from the saved state or else through the dense output. */
imex_status imex_take_back(imex_integrator *rk, imex_trial *trial);

/* Takes `trial` back, and makes it the step of `plan` instead. These two return IMEX_RETRY if error
 * control should start again with a shorter step. */
imex_status imex_retake_step(imex_integrator *rk, const imex_trial *plan, imex_trial *trial);
imex_status imex_check_retaken_step(const imex_integrator *rk, const imex_trial *trial);

/* The norm that the user chose. */
double imex_error_norm_of(const imex_integrator *rk, imex_error_sums sums);

/* The state in units of the tolerance. Fails unless it is finite. */
imex_status imex_measure_state(imex_integrator *rk, double *size);

#endif

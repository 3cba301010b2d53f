#include "host/loop/trial.h"

#include "host/loop/components.h"
#include "host/loop/run_storage.h"
#include "host/registers/passes.h"
#include "host/routes/dense_output.h"
#include "host/routes/route.h"

/* Rounded to single precision, so that the order in which threads summed changes no step. */
double imex_error_norm_of(const imex_integrator *rk, imex_error_sums sums) {
    const double mean_square = sums.squares / (double)imex_values(&rk->system.grid);
    if (!(mean_square < FLT_MAX))
        return isnan(mean_square) ? NAN : INFINITY;
    return (float)(rk->control.norm == IMEX_MAXIMUM_NORM ? sums.largest : sqrt(mean_square));
}

imex_status imex_measure_state(imex_integrator *rk, double *size) {
    imex_error_sums sums = {0};
    IMEX_TRY(imex_measure_own_size(&rk->stepper, &sums));
    *size = imex_error_norm_of(rk, sums);
    if (!isnan(*size))
        return IMEX_OK;
    return imex_fail(&rk->report, IMEX_NOT_FINITE, "the state is not finite at t = %.15g",
                     rk->progress.clock.now);
}

imex_status imex_plan_trial(imex_integrator *rk, double dt, double t_end, imex_trial *trial) {
    *trial = (imex_trial){.clock = rk->progress.clock};
    trial->step = imex_tick(&trial->clock, dt, t_end);
    trial->step.number = rk->progress.steps + 1;
    if (rk->attempts_left-- == 0)
        return imex_fail(&rk->report, IMEX_TOO_MANY_STEPS,
                         "the cap of %lld steps was reached at t = %.15g, with a step of %g",
                         (long long)rk->control.cap, trial->step.t, dt);
    if (!(trial->step.t_next > trial->step.t) || !isfinite(trial->step.t_next))
        return imex_fail(&rk->report, IMEX_STEP_TOO_SMALL,
                         "a step of %g from t = %.15g cannot be represented", dt, trial->step.t);
    return IMEX_OK;
}

static imex_status try_fixed_step(imex_integrator *rk, imex_trial *trial) {
    IMEX_TRY(imex_prepare(rk, trial->step.dt));
    trial->has_moved = true;
    return imex_spoil_on_failure(
        rk, rk->stepper.route->step(&rk->stepper, &rk->stepper.recipe, trial->step, NULL));
}

imex_status imex_try_step(imex_integrator *rk, imex_trial *trial) {
    if (!imex_is_adaptive(&rk->control))
        return try_fixed_step(rk, trial);
    imex_error_sums sums = {0};
    trial->error = NAN;
    imex_status status = imex_prepare(rk, trial->step.dt);
    if (status != IMEX_OK)
        return status == IMEX_SINGULAR || status == IMEX_STEP_TOO_LONG ? IMEX_OK : status;
    trial->has_moved = true;
    status = rk->stepper.route->step(&rk->stepper, &rk->stepper.recipe, trial->step, &sums);
    if (status == IMEX_OK)
        trial->error = imex_error_norm_of(rk, sums);
    if (!rk->stepper.saved)
        return imex_spoil_on_failure(rk, status == IMEX_OK && isnan(trial->error)
                                             ? imex_not_finite(&rk->report, trial->step)
                                             : status);
    if (status != IMEX_OK)
        return status == IMEX_RETRY || status == IMEX_NO_CONVERGENCE ? IMEX_OK : status;
    if (isnan(trial->error))
        return imex_fail(&rk->report, IMEX_OK, "its result was not finite");
    if (trial->error > 1)
        imex_fail(&rk->report, IMEX_OK, "its error was %.3g times the tolerance", trial->error);
    return imex_clip(rk, imex_state(rk), &trial->clipped);
}

imex_status imex_take_back(imex_integrator *rk, imex_trial *trial) {
    imex_stepper *stepper = &rk->stepper;
    if (!trial->has_moved || rk->phase == IMEX_SPOILT)
        return IMEX_OK;
    trial->has_moved = false;
    imex_value *before = stepper->saved ? stepper->saved : stepper->registers[IMEX_Y];
    if (!stepper->saved)
        IMEX_TRY(imex_spoil_on_failure(
            rk, imex_evaluate_dense(stepper, trial->step, false, trial->step.t, before)));
    return imex_spoil_on_failure(rk, imex_copy_register(stepper, imex_state(rk), before));
}

imex_status imex_retake_step(imex_integrator *rk, const imex_trial *plan, imex_trial *trial) {
    IMEX_TRY(imex_take_back(rk, trial));
    *trial = (imex_trial){plan->step, plan->clock};
    IMEX_TRY(imex_try_step(rk, trial));
    return isnan(trial->error) ? IMEX_RETRY : IMEX_OK;
}

imex_status imex_check_retaken_step(const imex_integrator *rk, const imex_trial *trial) {
    return trial->error > 1 && rk->stepper.saved ? IMEX_RETRY : IMEX_OK;
}

/* A step under error control: save the state, try, measure, and either keep it or put it back. */
#include "host/integrator.h"

enum { MOST_REJECTIONS = 50 }; /* in a row; each shrinks the step, by up to ten times */

/* Rounded to single precision, so that the order in which threads summed changes no step. */
static double norm_of(const imex_integrator *rk, imex_error_sums sums) {
    const double mean_square = sums.squares / (double)imex_values(&rk->system.grid);
    if (!(mean_square < FLT_MAX))
        return isnan(mean_square) ? NAN : INFINITY;
    return (float)(rk->control.norm == IMEX_MAXIMUM_NORM ? sums.largest : sqrt(mean_square));
}

/* The state in units of the tolerance; NaN unless it is finite. */
static imex_status measure_state(imex_integrator *rk, double *size) {
    imex_error_sums sums = {0};
    IMEX_TRY(imex_measure_register(&rk->stepper, imex_state(rk), &sums));
    *size = norm_of(rk, sums);
    if (!isnan(*size))
        return IMEX_OK;
    return imex_fail(&rk->report, IMEX_NOT_FINITE, "the state is not finite at t = %.15g",
                     rk->progress.clock.now);
}

/* Puts the state back if it was saved. Otherwise a failure has spoilt it. */
static imex_status take_back(imex_integrator *rk, imex_status failure) {
    const imex_stepper *stepper = &rk->stepper;
    return imex_spoil_on_failure(
        rk, stepper->saved ? imex_copy_register(stepper, imex_state(rk), stepper->saved) : failure);
}

/* The solution changes by its own size in about |u| / |u'|. A step whose estimate is of order p
 * meets a relative tolerance at about that time x tolerance^(1/(p+1)); take a tenth of that. */
static imex_status choose_first_step(imex_integrator *rk) {
    const double t = rk->progress.clock.now;
    double size = 0;
    imex_error_sums slope = {0};
    imex_recipe probe;
    imex_derive_slope_probe(&rk->stepper.recipe, &probe);
    IMEX_TRY(measure_state(rk, &size));
    IMEX_TRY(imex_prepare(rk, 0));
    const imex_status status =
        imex_take_step(&rk->stepper, &probe, (imex_interval){t, 1, t}, &slope);
    IMEX_TRY(take_back(rk, status));
    if (status != IMEX_OK && status != IMEX_RETRY)
        return status;
    size = fmax(size, 1);
    const double dt = 0.1 * size / norm_of(rk, slope) * pow(size, -1.0 / (rk->embedded_order + 1));
    const bool informed = status == IMEX_OK && dt > 0 && dt < 1e5;
    rk->progress.next_dt = fmax(informed ? dt : 1e-6, 1e3 * DBL_EPSILON * fabs(t));
    return IMEX_OK;
}

/* Returns IMEX_OK with the step's error, or with NaN and a message if it should be shorter. */
static imex_status attempt(imex_integrator *rk, imex_interval step, double *error, bool *moved) {
    imex_error_sums sums = {0};
    *error = NAN;
    imex_status status = imex_prepare(rk, step.dt);
    *moved = status == IMEX_OK;
    if (!*moved)
        return status == IMEX_SINGULAR || status == IMEX_STEP_TOO_LONG ? IMEX_OK : status;
    status = imex_take_step(&rk->stepper, &rk->stepper.recipe, step, &sums);
    if (status != IMEX_OK)
        return (status == IMEX_RETRY || status == IMEX_NO_CONVERGENCE) && rk->stepper.saved
                   ? IMEX_OK
                   : status;
    *error = norm_of(rk, sums);
    if (isnan(*error) && !rk->stepper.saved)
        return imex_not_finite(&rk->report, step);
    if (isnan(*error))
        imex_fail(&rk->report, IMEX_OK, "its result was not finite");
    else if (*error > 1 && rk->stepper.saved)
        imex_fail(&rk->report, IMEX_OK, "its error was %.3g times the tolerance", *error);
    return IMEX_OK;
}

/* A step that was cut short to land on a time says little of the next, and is left out. */
static void accept(imex_integrator *rk, imex_interval step, double planned, double error,
                   bool was_rejected) {
    imex_progress *progress = &rk->progress;
    progress->last_error = error;
    progress->worst_error = fmax(progress->worst_error, error);
    if (step.dt == planned) {
        imex_remember(&progress->history, step.dt, error);
        progress->next_dt =
            imex_next_step(rk->control.controller, &progress->history, rk->embedded_order);
    }
    if (was_rejected)
        progress->next_dt = fmin(progress->next_dt, step.dt);
    if (error > 1) {
        progress->overruns++;
        progress->next_dt =
            fmin(progress->next_dt, imex_shorter_step(step.dt, error, rk->embedded_order));
    }
}

static imex_status give_up(imex_integrator *rk, imex_interval step) {
    const imex_report cause = rk->report;
    return imex_fail(&rk->report, IMEX_STEP_TOO_SMALL,
                     "no step succeeds at t = %.15g, where the solution may blow up or the "
                     "tolerance be too tight; "
                     "the last tried was %g, and %.400s",
                     step.t, step.dt, cause.message);
}

imex_status imex_adaptive_step(imex_integrator *rk, double longest, double t_end,
                               imex_trial *trial) {
    imex_progress *progress = &rk->progress;
    const double smallest =
        fmax(rk->control.smallest, 16 * DBL_EPSILON * fabs(progress->clock.now));
    if (rk->stepper.saved)
        IMEX_TRY(imex_copy_register(&rk->stepper, rk->stepper.saved, imex_state(rk)));
    if (progress->next_dt == 0)
        IMEX_TRY(choose_first_step(rk));
    for (int rejections = 0;; rejections++) {
        const double dt = fmin(fmax(progress->next_dt, smallest), longest);
        double error = NAN, size = 0;
        bool moved = false;
        IMEX_TRY(imex_plan_trial(rk, dt, t_end, trial));
        const imex_status status = attempt(rk, trial->step, &error, &moved);
        const bool can_shrink = trial->step.dt > smallest && rejections < MOST_REJECTIONS;
        if (status == IMEX_OK && (error <= 1 || (error > 1 && !rk->stepper.saved))) {
            accept(rk, trial->step, dt, error, rejections > 0);
            return IMEX_OK;
        }
        if (moved)
            IMEX_TRY(take_back(rk, status));
        IMEX_TRY(status);
        if (isnan(error) && rejections == 0)
            IMEX_TRY(measure_state(rk, &size));
        progress->rejected++;
        if (!can_shrink)
            return give_up(rk, trial->step);
        progress->next_dt = imex_shorter_step(trial->step.dt, error, rk->embedded_order);
    }
}

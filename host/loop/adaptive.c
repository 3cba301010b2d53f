#include "host/loop/adaptive.h"

#include "host/loop/components.h"
#include "host/loop/events.h"
#include "host/loop/run_storage.h"
#include "host/registers/passes.h"
#include "host/routes/route.h"

enum { MOST_REJECTIONS = 50 }; /* rejections in a row; each shrinks the step up to ten times */

/* The solution changes by its own size in about |u| / |u'|. A step whose estimate is of order p
 * meets a relative tolerance at about that time x tolerance^(1/(p+1)); take a tenth of that. */
static imex_status choose_first_step(imex_integrator *rk) {
    imex_stepper *stepper = &rk->stepper;
    const double t = rk->progress.clock.now;
    double size = 0;
    imex_error_sums sums = {0};
    imex_recipe probe;
    imex_derive_slope_probe(&stepper->recipe, &probe);
    IMEX_TRY(imex_measure_state(rk, &size));
    IMEX_TRY(imex_prepare(rk, 0));
    stepper->tolerance.spares_zeros = stepper->saved && imex_has_zero_atol(rk);
    const imex_status status =
        stepper->route->step(stepper, &probe, (imex_interval){t, 1, t}, &sums);
    if (status != IMEX_OK && !stepper->saved)
        return imex_spoil_on_failure(rk, status);
    if (stepper->saved) /* a mass matrix has left its round-off */
        IMEX_TRY(imex_take_back(rk, &(imex_trial){.has_moved = true}));
    if (status != IMEX_OK && status != IMEX_RETRY)
        return status;
    size = fmax(size, 1);
    const double slope = imex_error_norm_of(rk, sums),
                 dt = slope > 0 ? 0.1 * size / slope * pow(size, -1.0 / (rk->embedded_order + 1))
                                : 0;
    const bool informed = status == IMEX_OK && dt > 0 && dt < 1e5;
    rk->progress.next_dt = fmax(informed ? dt : 1e-6, 1e3 * DBL_EPSILON * fabs(t));
    return IMEX_OK;
}

/* Whether values that leave zero with no absolute tolerance can go unmeasured in a step of dt. They
 * grow at least as fast as t, so what they get wrong in a step rtol times the one that first failed
 * is within the tolerance at that one's end. Far from time 0 the step cannot be so short: it must
 * leave room for those after it, which are shorter still. */
static bool can_spare_zeros(const imex_integrator *rk, double dt, double first_dt, double smallest,
                            int rejections) {
    const double rtol = fmax(rk->control.tolerance.relative, DBL_EPSILON);
    return rejections > 0 && rk->stepper.saved && imex_has_zero_atol(rk) &&
           (dt <= rtol * first_dt ||
            dt * pow(rtol, 1.0 / (rk->embedded_order + 1)) <= 30 * smallest);
}

/* A step that was cut short to land on a time says little of the next, and is left out. One that
 * was cut at an event may have been far longer than events are apart. */
static void accept(imex_integrator *rk, const imex_trial *kept, const imex_trial *whole,
                   double planned, bool was_rejected) {
    imex_progress *progress = &rk->progress;
    const double dt = whole->step.dt;
    progress->last_error = kept->error;
    progress->worst_error = fmax(progress->worst_error, kept->error);
    if (dt == planned) {
        imex_remember(&progress->history, dt, whole->error);
        progress->next_dt =
            imex_next_step(rk->control.controller, &progress->history, rk->embedded_order);
    }
    if (was_rejected)
        progress->next_dt = fmin(progress->next_dt, dt);
    if (kept->step.dt < dt)
        progress->next_dt = fmin(progress->next_dt, fmax(kept->step.dt, dt / 4));
    if (kept->error > 1) {
        progress->overruns++;
        progress->next_dt = fmin(progress->next_dt,
                                 imex_shorter_step(kept->step.dt, kept->error, rk->embedded_order));
        imex_warn(
            &rk->warnings, IMEX_MISSED_TOLERANCE,
            "steps missed the tolerance and could not be taken back, the first by %.3g times at "
            "t = %.15g",
            kept->error, kept->step.t);
    }
}

static imex_status give_up(imex_integrator *rk, imex_interval step) {
    const imex_report cause = rk->report;
    return imex_fail(&rk->report, IMEX_STEP_TOO_SMALL,
                     "no step succeeds at t = %.15g, where the solution may blow up or the "
                     "tolerance be too tight; the last tried was %g, and %.400s%s",
                     step.t, step.dt, cause.message,
                     imex_has_zero_atol(rk) ? "; values near zero may need an absolute tolerance"
                                            : "");
}

/* A stiff error may not fall until the step resolves it, so one that stays as it was shrinks the
 * step fast. An error that was met means that an event function asked for a shorter step. */
static double shorter_step(const imex_integrator *rk, const imex_trial *trial,
                           double error_before) {
    const bool is_stuck = trial->error > 0.9 * error_before && trial->error < 1.1 * error_before;
    const double dt = imex_shorter_step(trial->step.dt, trial->error > 1 ? trial->error : NAN,
                                        rk->embedded_order);
    return is_stuck ? fmin(dt, trial->step.dt / 4) : dt;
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
    double first_dt = 0, error_before = 0, size = 0;
    for (int rejections = 0;; rejections++) {
        const double dt = fmin(fmax(progress->next_dt, smallest), longest);
        IMEX_TRY(imex_plan_trial(rk, dt, t_end, trial));
        first_dt = fmax(first_dt, trial->step.dt);
        rk->stepper.tolerance.spares_zeros =
            can_spare_zeros(rk, dt, first_dt, smallest, rejections);
        imex_status status = imex_try_step(rk, trial);
        const imex_trial whole = *trial;
        if (status == IMEX_OK && (trial->error <= 1 || (trial->error > 1 && !rk->stepper.saved))) {
            status = imex_stop_at_root(rk, trial);
            if (status == IMEX_OK) {
                accept(rk, trial, &whole, dt, rejections > 0);
                return IMEX_OK;
            }
        }
        IMEX_TRY(imex_take_back(rk, trial));
        if (status != IMEX_OK && (status != IMEX_RETRY || rk->phase == IMEX_SPOILT))
            return status;
        if (isnan(trial->error) && rejections == 0)
            IMEX_TRY(imex_measure_state(rk, &size));
        progress->rejected++;
        if (whole.step.dt <= smallest || rejections == MOST_REJECTIONS)
            return give_up(rk, trial->step);
        progress->next_dt = shorter_step(rk, trial, error_before);
        error_before = trial->error;
    }
}

#include "host/loop/dense.h"

#include "host/loop/components.h"
#include "host/routes/dense_output.h"

static imex_status take_fingerprint(imex_integrator *rk, double *fingerprint) {
    return rk->stepper.backend->fingerprint(rk->stepper.context, imex_state(rk), fingerprint);
}

imex_status imex_note_state(imex_integrator *rk) {
    if (!rk->dense.wanted && !rk->events.evaluate)
        return IMEX_OK;
    return imex_agree(rk->stepper.team, take_fingerprint(rk, &rk->dense.fingerprint));
}

/* The dense registers hold changes, which are added to one end of the step. That is the state,
 * unless it has been edited or clipped. */
imex_status imex_interpolate_step(imex_integrator *rk, double t, imex_value *out) {
    imex_stepper *stepper = &rk->stepper;
    double fingerprint = 0, deepest = 0;
    const imex_status status = take_fingerprint(rk, &fingerprint);
    double is_edited = fingerprint != rk->dense.fingerprint;
    IMEX_TRY(imex_agree_on_largest(stepper->team, status, &is_edited, 1));
    if (is_edited > 0 && !stepper->saved)
        return imex_fail(&rk->report, IMEX_BAD_ARGUMENT,
                         "imex_interpolate: the state has been edited since the step, and the "
                         "step's own result is lost; interpolate first");
    IMEX_TRY(imex_evaluate_dense(stepper, rk->dense.step, is_edited > 0 || stepper->clips, t, out));
    return imex_clip(rk, out, &deepest);
}

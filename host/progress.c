/* A run's progress as plain numbers, for restarts. Users store these records, so a later version
 * may only add to the end of one, and must still read the earlier ones. */
#include "host/integrator.h"

#include <string.h>

/* Version 2 adds the roots of events, and is written only while there is something to say of them.
 */
enum {
    REALS = 13,
    COUNTS = 10,
    LENGTH_1 = 1 + REALS + COUNTS,
    LENGTH_2 = LENGTH_1 + 1 + IMEX_MAX_EVENTS
};
_Static_assert(LENGTH_2 <= IMEX_PROGRESS_ROOM, "the record fits the room that users give it");

typedef struct {
    double *reals[REALS];
    int64_t *counts[COUNTS];
} record_members;

static record_members members_of(imex_progress *progress, imex_work *work) {
    imex_clock *clock = &progress->clock;
    imex_history *history = &progress->history;
    return (record_members){
        {&clock->now, &clock->origin, &clock->dt, &progress->next_dt, &progress->last_dt,
         &progress->last_error, &progress->worst_error, &history->steps[0], &history->steps[1],
         &history->steps[2], &history->errors[0], &history->errors[1], &history->errors[2]},
        {&clock->ticks, &history->count, &progress->steps, &progress->rejected, &progress->overruns,
         &work->explicit_evaluations, &work->solves, &work->factorisations,
         &work->newton.iterations, &work->newton.jacobians}};
}

/* So that a restart goes on as the run that saved it does. */
static void forget_unsaved(imex_integrator *rk) {
    rk->stepper.newton.has_jacobian = false;
    rk->stepper.newton.skips_prediction = true;
}

imex_status imex_save_progress(imex_integrator *rk, double record[IMEX_PROGRESS_ROOM],
                               int *length) {
    IMEX_REQUIRE(rk, record && length, "record or length is NULL");
    IMEX_REQUIRE(rk, rk->phase != IMEX_UNSTARTED && rk->phase != IMEX_SPOILT,
                 "there is no run to save");
    const record_members members = members_of(&rk->progress, &rk->stepper.work);
    for (int k = 0; k < REALS; k++)
        record[1 + k] = *members.reals[k];
    for (int k = 0; k < COUNTS; k++)
        record[1 + REALS + k] = (double)*members.counts[k];
    const imex_roots *roots = &rk->events.roots;
    bool has_roots = roots->unreported != 0;
    for (int k = 0; k < IMEX_MAX_EVENTS; k++)
        has_roots = has_roots || roots->bands[k] > 0;
    if (has_roots) {
        record[LENGTH_1] = roots->unreported;
        memcpy(record + LENGTH_1 + 1, roots->bands, sizeof roots->bands);
    }
    record[0] = has_roots ? 2 : 1;
    *length = has_roots ? LENGTH_2 : LENGTH_1;
    forget_unsaved(rk);
    return IMEX_OK;
}

imex_status imex_restore_progress(imex_integrator *rk, const double *record, int length) {
    IMEX_REQUIRE(rk, record && length > 0, "the record is NULL or empty");
    IMEX_REQUIRE(rk, rk->phase == IMEX_READY, "call imex_start first, with the saved state");
    IMEX_REQUIRE(rk,
                 (record[0] == 1 && length == LENGTH_1) || (record[0] == 2 && length == LENGTH_2),
                 "the record has version %g and %d values; this library reads version 1 with %d, "
                 "and 2 with %d",
                 record[0], length, LENGTH_1, LENGTH_2);
    for (int k = 1; k < length; k++) /* only times can be negative, and only errors infinite */
        IMEX_REQUIRE(rk,
                     k < 3 ? isfinite(record[k])
                           : isgreaterequal(record[k], 0) &&
                                 (k <= REALS || k > LENGTH_1 || record[k] <= 0x1p53),
                     "the record is damaged: value %d is %g", k, record[k]);
    const record_members members = members_of(&rk->progress, &rk->stepper.work);
    for (int k = 0; k < REALS; k++)
        *members.reals[k] = record[1 + k];
    for (int k = 0; k < COUNTS; k++)
        *members.counts[k] = (int64_t)record[1 + REALS + k];
    imex_clock *clock = &rk->progress.clock;
    if (fabs(imex_lead(clock, clock->now)) >
        clock->dt / 2) /* release 1.0 could leave the state behind */
        *clock = imex_clock_at(clock->now);
    imex_roots *roots = &rk->events.roots;
    *roots = (imex_roots){clock->now};
    if (length == LENGTH_2) {
        roots->unreported = (unsigned)((uint64_t)record[LENGTH_1] & ((1U << rk->events.count) - 1));
        memcpy(roots->bands, record + LENGTH_1 + 1,
               (size_t)rk->events.count * sizeof *roots->bands);
    }
    rk->dense.step.dt = 0;
    forget_unsaved(rk);
    return IMEX_OK;
}

/* A run's progress as plain numbers, for restarts. Users store these records, so a later version
 * may only add to the end of one, and must still read the earlier ones. */
#include "host/interface/arguments.h"
#include "host/routes/route.h"

enum { RECORD_VERSION = 1, REALS = 13, COUNTS = 10, RECORD_LENGTH = 1 + REALS + COUNTS };
_Static_assert(RECORD_LENGTH <= IMEX_PROGRESS_ROOM, "the record fits the room that users give it");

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

/* Drops what the record leaves out, so that this run and its restart go on alike. */
static void forget_unsaved(imex_integrator *rk) {
    if (rk->stepper.route->forget)
        rk->stepper.route->forget(&rk->stepper);
}

/* A clock with no step has no use for its ticks, so they hold what is known of the roots of events.
 * docs/formats.md has the layout. The narrowest band, raised to a power of two, stands for all, so
 * several are rough. */
enum { UNREPORTED_BIT = 16, JUST_REACHED_BIT = 32, FELL_BIT, EXPONENT_BIT, EXPONENT_BIAS = 1100 };
_Static_assert(IMEX_MAX_EVENTS <= UNREPORTED_BIT, "each function has its bits");

static int64_t pack_roots(const imex_roots *roots, double now) {
    int64_t at_zero = 0, fell = 0, exponent = DBL_MAX_EXP - 1;
    for (int k = 0; k < IMEX_MAX_EVENTS; k++)
        if (roots->bands[k] >= DBL_MIN) {
            at_zero |= 1 << k;
            fell |= roots->rooms[k] < 0;
            exponent = imex_min(exponent, ilogb(nextafter(roots->bands[k], 0)) + 1);
        }
    if (at_zero == 0 && roots->unreported == 0)
        return 0;
    return at_zero | (int64_t)roots->unreported << UNREPORTED_BIT |
           (int64_t)(roots->t == now) << JUST_REACHED_BIT | fell << FELL_BIT |
           (exponent + EXPONENT_BIAS) << EXPONENT_BIT;
}

static void unpack_roots(imex_integrator *rk, int64_t packed) {
    imex_roots *roots = &rk->events.roots;
    const int exponent = (int)imex_min((packed >> EXPONENT_BIT) - EXPONENT_BIAS, DBL_MAX_EXP - 1);
    *roots = (imex_roots){packed >> JUST_REACHED_BIT & 1 ? rk->progress.clock.now : INFINITY};
    roots->are_rough = __builtin_popcountll(packed & ((1 << UNREPORTED_BIT) - 1)) > 1;
    for (int k = 0; k < rk->events.count; k++) {
        roots->rooms[k] = packed >> FELL_BIT & 1 ? -IMEX_EDIT_ROOM : IMEX_EDIT_ROOM;
        roots->bands[k] = packed >> k & 1 ? ldexp(1, exponent) : 0;
        roots->unreported |= (unsigned)(packed >> (UNREPORTED_BIT + k) & 1) << k;
    }
}

imex_status imex_save_progress(imex_integrator *rk, double record[IMEX_PROGRESS_ROOM],
                               int *length) {
    IMEX_REQUIRE(rk, record && length, "record or length is NULL");
    IMEX_REQUIRE(rk, rk->phase != IMEX_UNSTARTED && rk->phase != IMEX_SPOILT,
                 "there is no run to save");
    imex_clock *clock = &rk->progress.clock;
    const int64_t roots = pack_roots(&rk->events.roots, clock->now);
    if (clock->dt == 0)
        clock->ticks = 0;
    if (roots != 0) {
        *clock = (imex_clock){clock->now, clock->now, 0, roots};
        unpack_roots(rk, roots);
    }
    const record_members members = members_of(&rk->progress, &rk->stepper.work);
    record[0] = RECORD_VERSION;
    for (int k = 0; k < REALS; k++)
        record[1 + k] = *members.reals[k];
    for (int k = 0; k < COUNTS; k++)
        record[1 + REALS + k] = (double)*members.counts[k];
    *length = RECORD_LENGTH;
    forget_unsaved(rk);
    return IMEX_OK;
}

imex_status imex_restore_progress(imex_integrator *rk, const double *record, int length) {
    IMEX_REQUIRE(rk, record && length > 0, "the record is NULL or empty");
    IMEX_REQUIRE(rk, rk->phase == IMEX_READY, "call imex_start first, with the saved state");
    IMEX_REQUIRE(rk, record[0] == RECORD_VERSION && length == RECORD_LENGTH,
                 "the record has version %g and %d values; this library reads version %d, with %d",
                 record[0], length, RECORD_VERSION, RECORD_LENGTH);
    for (int k = 1; k < length; k++) /* only times can be negative, and only errors infinite */
        IMEX_REQUIRE(rk,
                     k < 3 ? isfinite(record[k])
                           : isgreaterequal(record[k], 0) && (k <= REALS || record[k] <= 0x1p53),
                     "the record is damaged: value %d is %g", k, record[k]);
    const record_members members = members_of(&rk->progress, &rk->stepper.work);
    for (int k = 0; k < REALS; k++)
        *members.reals[k] = record[1 + k];
    for (int k = 0; k < COUNTS; k++)
        *members.counts[k] = (int64_t)record[1 + REALS + k];
    imex_clock *clock = &rk->progress.clock;
    unpack_roots(rk, clock->dt == 0 ? clock->ticks : 0);
    /* Release 1.0 could move the clock far without the state; that time is not made up. */
    if (fabs(imex_lead(clock, clock->now)) >
        fmax(clock->dt / 2, 4 * DBL_EPSILON * fabs(clock->now)))
        *clock = imex_clock_at(clock->now);
    rk->dense.step.dt = 0;
    forget_unsaved(rk);
    return IMEX_OK;
}

#include "host/loop/agreement.h"

#include "boxes/life.h"
#include "kernels/survey.h"

typedef struct {
    const char *name;
    double value;
} setting;

/* Many numbers as one, of 52 bits. Zeros of either sign are alike. */
static double digest(double so_far, const double *numbers, size_t count) {
    uint64_t hash = (uint64_t)so_far;
    for (size_t k = 0; k < count; k++)
        hash = imex_value_fingerprint((int64_t)(hash >> 1), numbers[k] + 0.0) + hash;
    return (double)(hash >> 12);
}

#define DIGEST(so_far, ...)                                                                        \
    digest(so_far, (const double[]){__VA_ARGS__},                                                  \
           sizeof((const double[]){__VA_ARGS__}) / sizeof(double))

/* The list ends at a NULL name, and a rank whose value is NaN has no say. Any `vote` becomes its
 * largest over the ranks, in the same message.
 */
enum { MOST_SETTINGS = (IMEX_MOST_AGREED - 1) / 2 };
static imex_status agree_on_settings(imex_integrator *rk, const char *function, imex_status status,
                                     const setting settings[MOST_SETTINGS], double *vote) {
    double extremes[IMEX_MOST_AGREED] = {vote ? *vote : 0};
    for (int k = 0; k < MOST_SETTINGS; k++) {
        extremes[1 + 2 * k] = fmax(settings[k].value, -INFINITY);
        extremes[2 + 2 * k] = fmax(-settings[k].value, -INFINITY);
    }
    IMEX_TRY(imex_agree_on_largest(imex_team_of(rk), status, extremes, 1 + 2 * MOST_SETTINGS));
    for (int k = 0; k < MOST_SETTINGS && settings[k].name; k++)
        if (extremes[1 + 2 * k] > -extremes[2 + 2 * k])
            return imex_fail(&rk->report, IMEX_BAD_ARGUMENT,
                             "%s: the %s differs between the ranks; it must be the same on all",
                             function, settings[k].name);
    if (vote)
        *vote = extremes[0];
    return IMEX_OK;
}

/* Arrays of coefficients concern only the rank that holds them. */
static double digest_term(const imex_term *term) {
    return digest(DIGEST(0, term->kind, term->species, term->diagonal_kind, term->band.half_width,
                         imex_band_varies(&term->band), term->band.per_value, !term->cell_jacobian),
                  term->band.stencil, IMEX_BAND);
}

static double digest_scheme(const imex_tableau *scheme) {
    double sum = DIGEST(0, scheme->stages, scheme->is_implicit, scheme->sirk.method);
    for (int k = 0; k < 2; k++) {
        const imex_part *part = k ? &scheme->explicit_part : &scheme->implicit_part;
        for (int j = 0; j < scheme->stages; j++)
            sum = digest(DIGEST(sum, part->b[j], part->embedded[j]), part->a[j], (size_t)j + 1);
    }
    return sum;
}

static double digest_components(const imex_components *components) {
    double sum = DIGEST(0, components->count, (double)components->run);
    for (const imex_component *next = components->list; next < components->list + IMEX_MAX_SPECIES;
         next++)
        sum = DIGEST(sum, next->absolute, next->has_absolute, next->is_nonnegative);
    return sum;
}

/* A row at a wall need be given only to the rank that holds it, but no other may contradict that.
 */
static imex_status agree_on_boundary_rows(imex_integrator *rk, const imex_band *band) {
    const int64_t slices = rk->system.grid.slices, first = rk->team.first;
    setting rows[MOST_SETTINGS] = {{0}};
    for (int k = 0; k < 2 * IMEX_BOUNDARY_ROWS; k++) {
        const int64_t row = k < IMEX_BOUNDARY_ROWS ? k : slices - 2 * IMEX_BOUNDARY_ROWS + k;
        const double *stencil = row >= first && row < first + rk->team.count ? band->stencil : NULL;
        for (int given = 0; given < band->boundary_rows; given++)
            stencil = band->boundary_index[given] == row ? band->boundary_stencil[given] : stencil;
        rows[k] = (setting){"band's row at a wall", stencil ? digest(0, stencil, IMEX_BAND) : NAN};
    }
    return agree_on_settings(rk, "imex_start", IMEX_OK, rows, NULL);
}

/* Warns if the ranks' wall values differ. One wall's may be meant to be zero, so this is no error.
 */
static imex_status doubt_walls(imex_integrator *rk) {
    const imex_team *team = &rk->team;
    const bool holds_wall = team->first == 0 || team->first + team->count == team->total;
    double some[] = {rk->system.walls != NULL, holds_wall && !rk->system.walls};
    IMEX_TRY(imex_agree_on_largest(&rk->team, IMEX_OK, some, 2));
    imex_drop_warning(&rk->warnings, IMEX_UNEQUAL_WALLS);
    if (some[0] > 0 && some[1] > 0)
        imex_warn(&rk->warnings, IMEX_UNEQUAL_WALLS,
                  "imex_set_walls was called on some ranks, but not on one that holds a wall, so "
                  "the values at that wall are zero");
    return IMEX_OK;
}

imex_status imex_agree_on_set_up(imex_integrator *rk, imex_status status, double t) {
    if (!imex_team_of(rk))
        return status;
    const imex_system *system = &rk->system;
    const setting settings[MOST_SETTINGS] = {
        {"grid", DIGEST(0, (double)system->grid.width, system->grid.periodic)},
        {"box", system->box ? imex_digest_box(system->box) : 0},
        {"halo", DIGEST(0, system->mass.halo, system->stiff.halo, system->nonstiff.halo)},
        {"stiff term", digest_term(&system->stiff)},
        {"mass matrix", digest_term(&system->mass)},
        {"explicit term", digest_term(&system->nonstiff)},
        {"solver", DIGEST(0, !system->solve, !system->jacobian.evaluate, rk->predictor)},
        {"scheme", digest_scheme(&rk->tableau)},
        {"error control", DIGEST(0, imex_is_adaptive(&rk->control), rk->stepper.has_saved)},
        {"choice for the components", digest_components(&rk->components)},
        {"number of events", rk->events.count},
        {"choice of dense output", rk->dense.wanted},
        {"number of registers", DIGEST(0, imex_stepper_registers(&rk->stepper),
                                       rk->stepper.route_number, rk->requested_registers == 1)},
        {"start time", t}};
    IMEX_TRY(agree_on_settings(rk, "imex_start", status, settings, NULL));
    IMEX_TRY(agree_on_boundary_rows(rk, &system->stiff.band));
    IMEX_TRY(agree_on_boundary_rows(rk, &system->mass.band));
    return doubt_walls(rk);
}

static double digest_progress(const imex_integrator *rk) {
    const imex_progress *progress = &rk->progress;
    const imex_history *history = &progress->history;
    const double sum =
        DIGEST(0, progress->clock.origin, progress->clock.dt, (double)progress->clock.ticks,
               (double)progress->steps, progress->next_dt, progress->last_dt,
               (double)history->count, rk->events.roots.unreported);
    return digest(digest(digest(sum, history->steps, 3), history->errors, 3),
                  rk->events.roots.bands, (size_t)rk->events.count);
}

/* All that can be changed during a run. */
static imex_status agree_on_control(imex_integrator *rk, const char *function, imex_status status,
                                    double t_end, double *vote) {
    const imex_control *control = &rk->control;
    double directions = 0;
    for (int k = 0; k < rk->events.count; k++)
        directions = 3 * directions + (int)rk->events.directions[k];
    const setting settings[MOST_SETTINGS] = {
        {"end time", t_end},
        {"time", rk->progress.clock.now},
        {"step", control->dt},
        {"least step", control->smallest},
        {"longest step", control->largest},
        {"cap on steps",
         DIGEST(0, (double)(control->cap >> 32), (double)(control->cap & 0xffffffff))},
        {"relative tolerance", control->tolerance.relative},
        {"absolute tolerance", control->tolerance.absolute},
        {"norm", control->norm},
        {"controller", (double)(control->controller - imex_builtin_controller(0))},
        {"set of hooks", !rk->hook + 2 * !control->stability},
        {"direction of an event", directions},
        {"record of progress", digest_progress(rk)}};
    return agree_on_settings(rk, function, status, settings, vote);
}

imex_status imex_agree_on_march(imex_integrator *rk, const char *function, imex_status status,
                                double t_end) {
    return !imex_team_of(rk) || rk->phase == IMEX_STEPPING
               ? status
               : agree_on_control(rk, function, status, t_end, NULL);
}

imex_status imex_agree_after_hook(imex_integrator *rk, double *stops) {
    return imex_team_of(rk) ? agree_on_control(rk, "after the hook", IMEX_OK, 0, stops) : IMEX_OK;
}

imex_status imex_agree_on_time(imex_integrator *rk, const char *function, imex_status status,
                               double t) {
    return agree_on_settings(rk, function, status, (const setting[MOST_SETTINGS]){{"time", t}},
                             NULL);
}

/* The tools of imex_check_callbacks. Nothing here writes to what the run will read again: the
 * stepper is copied, and work is done in idle registers or in memory that is soon freed. */
#include "host/checks/checker.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SWEPT_AT_ONCE = 1 << 15 };

/* Smaller values count as zero, since their squares underflow. */
static const double least_value = 1e-150;

imex_status imex_borrow(imex_checker *checker, int64_t values, bool on_host, double **memory) {
    const imex_device *device = on_host ? NULL : checker->stepper.backend->device;
    const int64_t bytes = values * (int64_t)sizeof(double);
    void *loan = NULL;
    const imex_status status =
        device ? device->allocate(bytes, &loan, checker->stepper.report) : IMEX_NO_MEMORY;
    if (!device)
        loan = imex_allocate(values);
    if (!loan && status != IMEX_NO_MEMORY)
        return IMEX_DEVICE_FAILED;
    if (!loan) {
        imex_fail(checker->stepper.report, IMEX_NO_MEMORY,
                  "imex_check_callbacks: out of memory: the check needs %lld more bytes on the %s; "
                  "the run is unharmed, and the callbacks can be checked on a smaller grid",
                  (long long)bytes, device ? "GPU" : "host");
        return IMEX_NO_MEMORY;
    }
    checker->loans[checker->loan_count].is_on_device = device != NULL;
    *memory = checker->loans[checker->loan_count++].memory = loan;
    return IMEX_OK;
}

imex_status imex_borrow_registers(imex_checker *checker, int count, double **arrays) {
    const imex_stepper *stepper = &checker->stepper;
    double *const idle[] = {
        stepper->registers[IMEX_Y], stepper->g_is_implicit ? NULL : stepper->registers[IMEX_SPARE],
        stepper->registers[IMEX_STAGE_SLOPE], stepper->newton ? stepper->newton->correction : NULL};
    int found = 0;
    for (size_t k = 0; k < sizeof idle / sizeof *idle && found < count; k++)
        if (idle[k])
            arrays[found++] = idle[k];
    imex_status status = IMEX_OK;
    while (found < count && status == IMEX_OK)
        status = imex_borrow(checker, checker->values, false, &arrays[found++]);
    const imex_status agreed = imex_agree(stepper->team, status);
    return agreed != IMEX_OK ? agreed : status;
}

void imex_return_loans(imex_checker *checker, int kept) {
    while (checker->loan_count > kept) {
        void *memory = checker->loans[--checker->loan_count].memory;
        if (checker->loans[checker->loan_count].is_on_device)
            checker->stepper.backend->device->release(memory);
        else
            free(memory);
    }
}

imex_status imex_transfer(const imex_checker *checker, double *to, const double *from,
                          int64_t count) {
    const imex_device *device = checker->stepper.backend->device;
    if (to == from)
        return IMEX_OK;
    if (device)
        return device->copy(checker->stepper.context, (imex_copy_task){to, from, count, count, 1});
    memcpy(to, from, (size_t)count * sizeof *to);
    return IMEX_OK;
}

imex_status imex_heed(const imex_checker *checker, int returned, const char *name, double t) {
    imex_callback_status(checker->stepper.report, returned, name, t);
    return imex_agree(checker->stepper.team, returned == 0 ? IMEX_OK : IMEX_RETRY);
}

double imex_next_gamma(const imex_checker *checker) {
    const imex_recipe *recipe = &checker->stepper.recipe;
    double diagonal = 0;
    for (int k = 0; k < recipe->stage_count; k++)
        diagonal = fmax(diagonal, recipe->stages[k].diagonal);
    return diagonal * checker->dt;
}

double imex_irregular(int64_t index) {
    uint64_t bits = (uint64_t)index + 1;
    for (int round = 0; round < 3; round++)
        bits = (bits ^ bits >> 29) * UINT64_C(0x9e3779b97f4a7c15);
    return 0.1 + 0.9 * 0x1p-53 * (double)(int64_t)(bits >> 11);
}

double imex_trial_value(const void *data, int64_t index, double a, double b) {
    (void)b;
    const imex_checker *checker = data;
    const double change = checker->perturbation * imex_irregular(index);
    if (fabs(a) >= least_value || change == 0)
        return a - change * a;
    return (a < 0 ? -change : change) * checker->scales[index % checker->species];
}

double imex_rough_value(const void *data, int64_t index, double a, double b) {
    (void)a, (void)b;
    return ((const imex_checker *)data)->largest * imex_irregular(index);
}

double imex_constant(const void *data, int64_t index, double a, double b) {
    (void)index, (void)a, (void)b;
    return *(const double *)data;
}

double imex_distance(const void *data, int64_t index, double a, double b) {
    (void)data, (void)index;
    return fabs(a - b);
}

/* Applies a formula to this rank's values, and keeps the results in `out`, their peak, or both. */
static imex_status sweep(const imex_checker *checker, imex_formula *formula, const void *data,
                         const double *const arrays[2], double *out, imex_peak *peak) {
    const int64_t most = imex_min(SWEPT_AT_ONCE, checker->values);
    double *staging = checker->staging;
    *peak = (imex_peak){.size = -1};
    for (int64_t at = 0; at < checker->values; at += most) {
        const int64_t count = imex_min(most, checker->values - at);
        const double *in[2] = {0};
        for (int k = 0; k < 2; k++) {
            if (arrays[k] && staging)
                IMEX_TRY(imex_transfer(checker, staging + k * most, arrays[k] + at, count));
            if (arrays[k])
                in[k] = staging ? staging + k * most : arrays[k] + at;
        }
        double *results = !out ? NULL : staging ? staging : out + at;
        for (int64_t i = 0; i < count; i++) {
            const int64_t index = checker->first_value + at + i;
            const double a = in[0] ? in[0][i] : 0, b = in[1] ? in[1][i] : 0;
            const double result = formula(data, index, a, b);
            if (results)
                results[i] = result;
            if (!(result <= peak->size) && peak->size < INFINITY)
                *peak = (imex_peak){isnan(result) ? INFINITY : result, a, b, index};
        }
        if (out)
            IMEX_TRY(imex_transfer(checker, out + at, results, count));
    }
    return IMEX_OK;
}

imex_status imex_fill(const imex_checker *checker, double *out, imex_formula *formula,
                      const void *data, const double *a) {
    return imex_agree(
        checker->stepper.team,
        sweep(checker, formula, data, (const double *[]){a, NULL}, out, &(imex_peak){0}));
}

imex_status imex_find_peak(const imex_checker *checker, imex_formula *formula, const void *data,
                           const double *a, const double *b, imex_peak *peak) {
    imex_team *team = checker->stepper.team;
    const imex_status status = sweep(checker, formula, data, (const double *[]){a, b}, NULL, peak);
    double size = peak->size;
    IMEX_TRY(imex_agree_on_largest(team, status, &size, 1));
    double minus_index = size == peak->size ? -(double)peak->index : -INFINITY;
    IMEX_TRY(imex_agree_on_largest(team, IMEX_OK, &minus_index, 1));
    const bool is_own = size == peak->size && minus_index == -(double)peak->index;
    double values[] = {is_own ? peak->a : -INFINITY, is_own ? peak->b : -INFINITY};
    IMEX_TRY(imex_agree_on_largest(team, IMEX_OK, values, 2));
    *peak = (imex_peak){size, values[0], values[1], (int64_t)-minus_index};
    return IMEX_OK;
}

imex_place imex_place_of(const imex_checker *checker, int64_t index) {
    const int64_t width = checker->stepper.part.width;
    imex_place place;
    snprintf(place.text, sizeof place.text, "slice %lld, value %lld", (long long)(index / width),
             (long long)(index % width));
    return place;
}

static double note_scale(const void *data, int64_t index, double a, double b) {
    (void)b;
    imex_checker *checker = *(imex_checker *const *)data;
    double *scale = &checker->scales[index % checker->species];
    if (fabs(a) >= least_value && fabs(a) > *scale)
        *scale = fabs(a);
    return fabs(a);
}

/* A species that is zero everywhere takes the scale of the scarcest other. */
static imex_status find_scales(imex_checker *checker) {
    imex_peak peak;
    IMEX_TRY(imex_find_peak(checker, note_scale, &checker, checker->state, NULL, &peak));
    if (isinf(peak.size))
        return imex_fail(checker->stepper.report, IMEX_NOT_FINITE,
                         "imex_check_callbacks: the state is %g at %s; fill it with finite values",
                         peak.a, imex_place_of(checker, peak.index).text);
    double scarcest = checker->largest = peak.size >= least_value ? peak.size : 1;
    for (int k = 0; k < checker->species; k++) {
        IMEX_TRY(imex_agree_on_largest(checker->stepper.team, IMEX_OK, &checker->scales[k], 1));
        if (checker->scales[k] > 0)
            scarcest = fmin(scarcest, checker->scales[k]);
    }
    for (int k = 0; k < checker->species; k++)
        checker->scales[k] = fmax(checker->scales[k], scarcest);
    return IMEX_OK;
}

/* An f on the whole array does not declare its species, so they are guessed from the grid. */
static int count_species(const imex_system *system) {
    if (system->stiff.kind != IMEX_TERM_FUNCTION)
        return system->stiff.kind == IMEX_TERM_CELLS ? system->stiff.species : 1;
    if (imex_values(&system->grid) <= IMEX_MAX_SPECIES)
        return (int)imex_values(&system->grid);
    return system->grid.width <= IMEX_MAX_SPECIES ? (int)system->grid.width : 1;
}

static double next_step(const imex_integrator *rk) {
    const imex_control *control = &rk->control;
    const double asked = imex_is_adaptive(control) ? rk->progress.next_dt : control->dt;
    return fmin(control->stability ? rk->progress.last_dt : asked, control->largest);
}

static imex_status borrow_buffers(imex_checker *checker) {
    imex_walls *walls = &checker->stepper.walls;
    const int64_t values = walls->depth * checker->stepper.part.width;
    for (int side = 0; side < 2 && values > 0; side++) {
        double **wall = side ? &walls->above : &walls->below;
        const double *original = *wall;
        IMEX_TRY(imex_borrow(checker, values, true, wall));
        memcpy(*wall, original, (size_t)values * sizeof *original);
    }
    if (!checker->stepper.backend->device)
        return IMEX_OK;
    return imex_borrow(checker, 2 * imex_min(SWEPT_AT_ONCE, checker->values), true,
                       &checker->staging);
}

imex_status imex_open_checker(imex_checker *checker, imex_integrator *rk) {
    const imex_grid *part = &rk->stepper.part;
    *checker = (imex_checker){.rk = rk,
                              .stepper = rk->stepper,
                              .state = imex_state(rk),
                              .first_value = part->origin * part->width,
                              .values = imex_values(part),
                              .t = rk->progress.clock.now,
                              .dt = next_step(rk),
                              .species = count_species(&rk->system)};
    IMEX_TRY(imex_agree(checker->stepper.team, borrow_buffers(checker)));
    return find_scales(checker);
}

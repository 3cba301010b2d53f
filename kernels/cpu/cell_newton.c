/* Newton corrections for a batch of cells, one cell to each vector lane. A cell's matrix is too
 * small for LAPACK, whose call would cost more than the work. Pivoting compares each row below with
 * the pivot's, and swaps the two in the lanes where it is larger, unless that is only by its units:
 * a trace species must not be found from the equation of a major one. */

#include "kernels/cpu/vector.h"

#if LANES == 4
#include <immintrin.h>
#endif

INLINE vector choose(lane_indices mask, vector chosen, vector otherwise) {
#if LANES == 4
    return (vector)_mm256_blendv_pd((__m256d)otherwise, (__m256d)chosen, (__m256d)mask);
#else
    return (vector)(((lane_indices)chosen & mask) | ((lane_indices)otherwise & ~mask));
#endif
}

INLINE vector magnitude(vector value) {
    return (vector)((lane_indices)value & INT64_MAX);
}

/* Keeps a NaN in either. */
INLINE vector larger(vector a, vector b) {
    return choose((lane_indices)a > (lane_indices)b, a, b);
}

INLINE void swap_where(lane_indices mask, vector *a, vector *b) {
    const vector kept = *a;
    *a = choose(mask, *b, kept);
    *b = choose(mask, kept, *b);
}

INLINE bool any_lane(lane_indices mask) {
#if LANES == 4
    return _mm256_movemask_pd((__m256d)mask) != 0;
#else
    int64_t any = 0;
    for (int lane = 0; lane < LANES; lane++)
        any |= mask[lane];
    return any != 0;
#endif
}

/* One entry of each of `count` cells, the first at `array`. Spare lanes repeat the last cell. */
INLINE vector gather(const double *array, int64_t per_cell, int64_t count) {
    vector value = {0};
    for (int lane = 0; lane < LANES; lane++)
        value[lane] = array[(lane < count ? lane : count - 1) * per_cell];
    return value;
}

/* The factors have the diagonal inverted, and are followed by the masks of the swaps. A singular
 * matrix leaves factors that are not finite. `terms` has the size of the terms in each row. */
INLINE void factorise(int n, vector *restrict lu, vector *restrict terms) {
    vector *swaps = lu + n * n;
    for (int k = 0; k < n; k++) {
        for (int i = k + 1; i < n; i++) {
            const vector below = magnitude(lu[i * n + k]), pivot = magnitude(lu[k * n + k]);
            const lane_indices mask =
                (below > pivot) & (1e3 * below * terms[k] >= pivot * terms[i]);
            *swaps++ = (vector)mask;
            swap_where(mask, &terms[k], &terms[i]);
            for (int j = k; j < n; j++)
                swap_where(mask, &lu[k * n + j], &lu[i * n + j]);
        }
        const vector inverse = lu[k * n + k] = 1 / lu[k * n + k];
        for (int i = k + 1; i < n; i++) {
            const vector multiple = lu[i * n + k] *= inverse;
            for (int j = k + 1; j < n; j++)
                lu[i * n + j] -= multiple * lu[k * n + j];
        }
    }
}

INLINE void solve(int n, const vector *restrict lu, vector *restrict x) {
    const vector *swaps = lu + n * n;
    for (int k = 0; k < n; k++) {
        for (int i = k + 1; i < n; i++)
            swap_where((lane_indices)*swaps++, &x[k], &x[i]);
        for (int i = k + 1; i < n; i++)
            x[i] -= lu[i * n + k] * x[k];
    }
    for (int k = n - 1; k >= 0; k--) {
        for (int j = k + 1; j < n; j++)
            x[k] -= lu[k * n + j] * x[j];
        x[k] *= lu[k * n + k];
    }
}

/* The cells of one vector, and the parts of their record. All lanes are worked on, and the results
 * of those that are not chosen are dropped. */
typedef struct {
    int64_t first, count;
    lane_indices *states;
    vector *factors, *inflow, *rhs, *y, *absolute, *residual, *change;
    vector *last, *drift, *stalls;
} group;

INLINE group group_at(int n, const imex_cell_batch *batch, int64_t first, int64_t count) {
    vector *record =
        (vector *)batch->solver->records + (uint64_t)first / LANES * (uint64_t)IMEX_CELL_RECORD(n);
    vector *rhs = record + IMEX_CELL_FACTORS(n), *last = rhs + 5 * n;
    return (group){first,       count,       (lane_indices *)(batch->solver->states + first),
                   record,      rhs - n,     rhs,
                   rhs + n,     rhs + 2 * n, rhs + 3 * n,
                   rhs + 4 * n, last,        last + 1,
                   last + 2};
}

INLINE void begin_group(int n, const imex_cell_batch *batch, group own) {
    for (int i = 0; i < n; i++) {
        own.rhs[i] = gather(batch->run.rhs + own.first * n + i, n, own.count);
        own.y[i] = gather(batch->run.solution + own.first * n + i, n, own.count);
        own.absolute[i] = gather(batch->solver->absolute + own.first * n + i, n, own.count);
    }
    *own.last = *own.drift = *own.stalls = (vector){0};
}

INLINE void renew_factors(int n, const imex_cell_batch *batch, group own, lane_indices chosen,
                          vector *restrict room) {
    const double *jacobians = batch->solver->jacobians + own.first * n * n,
                 gamma = batch->stage->gamma;
    vector *terms = room + IMEX_CELL_FACTORS(n), *inflow = terms - n;
    for (int i = 0; i < n; i++) {
        inflow[i] = magnitude(own.rhs[i]);
        for (int j = 0; j < n; j++) {
            room[i * n + j] = -gamma * gather(jacobians + i * n + j, n * n, own.count);
            if (j != i)
                inflow[i] += magnitude(room[i * n + j] * own.y[j]);
        }
        const vector damping = 1 + magnitude(room[i * n + i]);
        terms[i] = inflow[i] + damping * magnitude(own.y[i]);
        inflow[i] /= damping;
        room[i * n + i] += 1;
    }
    factorise(n, room, terms);
    for (int k = 0; k < IMEX_CELL_FACTORS(n); k++)
        own.factors[k] = batch->iteration == 1 ? room[k] : choose(chosen, room[k], own.factors[k]);
}

/* r = R + gamma f - Y, and the correction (I - gamma J)^-1 r. */
INLINE void find_correction(int n, const imex_cell_batch *batch, group own, vector *restrict room) {
    const double *f = batch->solver->f + own.first * n, gamma = batch->stage->gamma;
    for (int i = 0; i < n; i++)
        room[i] = own.rhs[i] - own.y[i] + gamma * gather(f + i, n, own.count);
    for (int i = 0; i < n; i++)
        own.residual[i] = room[i];
    solve(n, own.factors, room);
    for (int i = 0; i < n; i++)
        own.change[i] = room[i];
}

typedef struct {
    vector scaled, plain;
} correction_sizes;

INLINE correction_sizes measure_correction(int n, double relative, group own) {
    correction_sizes sizes = {0};
    for (int i = 0; i < n; i++) {
        const vector change = own.change[i], value = magnitude(own.y[i] + change),
                     absolute = own.absolute[i];
        sizes.scaled = larger(
            sizes.scaled, magnitude(change / IMEX_GOAL(relative, absolute, value, own.inflow[i])));
        sizes.plain =
            larger(sizes.plain, magnitude(change / (value + (own.inflow[i] + absolute + DBL_MIN))));
    }
    return sizes;
}

/* In some value, beyond its tolerance and what stiffness makes of round-off. */
INLINE lane_indices leaves_residual(int n, double relative, group own) {
    lane_indices found = {0};
    for (int i = 0; i < n; i++)
        found |= magnitude(own.residual[i]) >
                 own.absolute[i] + (relative + 1e-8) * magnitude(own.y[i]) + DBL_MIN;
    return found;
}

/* Returns the lanes of `open` whose iteration only wanders in round-off. */
static lane_indices find_hidden_noise(const imex_cell_batch *batch, int64_t first,
                                      lane_indices open, vector plain) {
    imex_cell_solver *solver = batch->solver;
    const int n = solver->term->species;
    const group own = group_at(n, batch, first, 0);
    for (int lane = 0; lane < LANES; lane++) {
        const int64_t cell = first + lane;
        imex_unsettled left = {0};
        for (int i = 0; open[lane] && i < n; i++) {
            const double value = fabs(own.y[i][lane]);
            if (solver->f[cell * n + i] != 0)
                left.largest = imex_larger(left.largest, value);
            imex_note_unsettled(&left, own.residual[i][lane], own.change[i][lane],
                                value + own.inflow[i][lane],
                                batch->stage->gamma * solver->jacobians[(cell * n + i) * n + i]);
        }
        open[lane] = -(open[lane] && imex_is_hidden_noise(&solver->wanderings[cell], left));
        solver->work.was_noisy =
            solver->work.was_noisy || (open[lane] && plain[lane] > IMEX_DOUBTFUL_NOISE);
    }
    return open;
}

/* A Jacobian that is far too stiff makes tiny corrections, which only the residual tells from
 * convergence. */
INLINE lane_indices wants_jacobian(int n, double relative, group own, correction_sizes size) {
    const lane_indices may_be_noise = size.plain <= IMEX_NOISE,
                       has_drifted = *own.drift > IMEX_FAR_DRIFT;
    const lane_indices is_slow = ~(IMEX_IS_FAST(*own.last, size.scaled) | may_be_noise);
    if (!any_lane(has_drifted))
        return is_slow;
    return is_slow | (has_drifted & leaves_residual(n, relative, own) &
                      ((size.scaled <= IMEX_LAST_CORRECTION) | may_be_noise));
}

/* Makes the correction in the chosen lanes, and returns those that have converged. */
INLINE lane_indices apply(int n, const imex_cell_batch *batch, group own, lane_indices chosen,
                          correction_sizes size) {
    double *solution = batch->run.solution + own.first * n;
    for (int i = 0; i < n; i++) {
        const vector y = own.y[i] = choose(chosen, own.y[i] + own.change[i], own.y[i]);
        for (int lane = 0; lane < own.count; lane++)
            solution[lane * n + i] = y[lane];
    }
    if (batch->stage->is_linearised)
        return chosen & (size.plain <= DBL_MAX);
    const vector last = *own.last;
    *own.last = choose(chosen, size.scaled, last);
    *own.drift = choose(chosen, *own.drift + size.plain, *own.drift);
    *own.stalls = choose(chosen & IMEX_HAS_STALLED(last, size.scaled) & (size.plain <= IMEX_NOISE),
                         *own.stalls + 1, *own.stalls);
    return chosen & (((last == 0) & (size.scaled <= 1)) | IMEX_IS_CONVERGED(last, size.scaled) |
                     (*own.stalls >= IMEX_MOST_STALLS));
}

INLINE lane_indices chosen_in(group own, bool renews) {
    return *own.states == (renews ? IMEX_CELL_WANTS_JACOBIAN : IMEX_CELL_ITERATES);
}

INLINE void factor_group(int n, const imex_cell_batch *batch, group own, vector *room) {
    if (batch->iteration == 1)
        begin_group(n, batch, own);
    renew_factors(n, batch, own, chosen_in(own, true), room);
}

INLINE void judge_group(int n, const imex_cell_batch *batch, group own, bool renews) {
    const double relative = batch->stage->tolerance.relative;
    const lane_indices chosen = chosen_in(own, renews);
    const correction_sizes size = measure_correction(n, relative, own);
    const lane_indices wanting =
        renews ? (lane_indices){0} : chosen & wants_jacobian(n, relative, own, size);
    lane_indices open = chosen & ~wanting & ~apply(n, batch, own, chosen & ~wanting, size);
    if (imex_looks_for_noise(batch->stage, batch->iteration) &&
        any_lane(open & (size.plain > IMEX_NOISE)))
        open &= ~find_hidden_noise(batch, own.first, open & (size.plain > IMEX_NOISE), size.plain);
    *own.drift = choose(wanting, (vector){0}, *own.drift);
    *own.states = (*own.states & ~chosen) | (wanting & IMEX_CELL_WANTS_JACOBIAN) |
                  (open & IMEX_CELL_ITERATES);
}

/* Calls `function` for each group of the span that has a chosen cell. A constant count spares the
 * gathers their tests. */
#define FOR_GROUPS(function, argument)                                                             \
    for (int64_t first = span.begin / LANES * LANES; first < span.end; first += LANES) {           \
        if (!any_lane(chosen_in(group_at(n, batch, first, 0), renews)))                            \
            continue;                                                                              \
        if (first + LANES <= batch->run.count)                                                     \
            function(n, batch, group_at(n, batch, first, LANES), argument);                        \
        else                                                                                       \
            function(n, batch, group_at(n, batch, first, batch->run.count - first), argument);     \
    }

/* Each part is one long chain of dependent operations. In a loop of its own it is short enough for
 * the processor to work on several groups at once. */
INLINE imex_cell_span correct(int n, const imex_cell_batch *batch, imex_cell_span span, bool renews,
                              vector *room) {
    if (batch->run.count == 1) { /* a system of ODEs, whose gathers are broadcasts */
        const group only = group_at(n, batch, 0, 1);
        if (renews)
            factor_group(n, batch, only, room);
        find_correction(n, batch, only, room);
        judge_group(n, batch, only, renews);
        return (imex_cell_span){0, *batch->solver->states == IMEX_CELL_WANTS_JACOBIAN};
    }
    if (renews)
        FOR_GROUPS(factor_group, room)
    FOR_GROUPS(find_correction, room)
    FOR_GROUPS(judge_group, renews)
    imex_cell_span wanting = renews ? (imex_cell_span){0} : span;
    const int64_t *states = batch->solver->states;
    while (wanting.begin < wanting.end && states[wanting.begin] != IMEX_CELL_WANTS_JACOBIAN)
        wanting.begin++;
    while (wanting.begin < wanting.end && states[wanting.end - 1] != IMEX_CELL_WANTS_JACOBIAN)
        wanting.end--;
    return wanting;
}

/* With the number of species known, the loops unroll and the matrix stays in registers. */
imex_cell_span PER_ISA(correct_cells)(const imex_cell_batch *given, imex_cell_span span,
                                      bool renews) {
    const imex_cell_batch batch = *given;
    vector room[IMEX_CELL_ROOM(4)];
    switch (batch.solver->term->species) {
    case 1:
        return correct(1, &batch, span, renews, room);
    case 2:
        return correct(2, &batch, span, renews, room);
    case 3:
        return correct(3, &batch, span, renews, room);
    case 4:
        return correct(4, &batch, span, renews, room);
    default:
        return correct(batch.solver->term->species, &batch, span, renews,
                       (vector *)batch.solver->room);
    }
}

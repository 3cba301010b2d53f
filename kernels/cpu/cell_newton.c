/* Newton corrections for a batch of cells, one cell to each vector lane. A cell's matrix is too
 * small for LAPACK, whose call would cost more than the work. Pivoting compares each row below with
 * the pivot's, and swaps the two in the lanes where it is larger, unless that is only by its units:
 * a trace species must not be found from the equation of a major one. */

#include "kernels/cpu/vector.h"

INLINE vector choose(lane_indices mask, vector chosen, vector otherwise) {
    return (vector)(((lane_indices)chosen & mask) | ((lane_indices)otherwise & ~mask));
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

/* Entry i of each lane's cell. */
INLINE vector gather(const double *array, const int64_t cells[LANES], int64_t per_cell, int i) {
    vector value = {0};
    for (int lane = 0; lane < LANES; lane++)
        value[lane] = array[cells[lane] * per_cell + i];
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

/* The cells of one vector. Lanes that are not chosen repeat one that is, and their results are
 * dropped. */
typedef struct {
    int64_t cells[LANES], chosen[LANES]; /* the second is a mask */
    vector *factors;
} group;

INLINE void renew_factors(int n, const imex_cell_batch *batch, const group *own,
                          vector *restrict room) {
    const imex_cell_solver *solver = batch->solver;
    vector *terms = room + imex_cell_factor_values(n), *inflow = terms - n;
    for (int j = 0; j < n; j++)
        terms[j] = gather(batch->run.solution, own->cells, n, j);
    for (int i = 0; i < n; i++) {
        inflow[i] = magnitude(gather(batch->run.rhs, own->cells, n, i));
        for (int j = 0; j < n; j++) {
            room[i * n + j] =
                -batch->stage->gamma * gather(solver->jacobians, own->cells, n * n, i * n + j);
            if (j != i)
                inflow[i] += magnitude(room[i * n + j] * terms[j]);
        }
    }
    for (int i = 0; i < n; i++) {
        const vector damping = 1 + magnitude(room[i * n + i]);
        terms[i] = inflow[i] + damping * magnitude(terms[i]);
        inflow[i] /= damping;
        room[i * n + i] += 1;
    }
    factorise(n, room, terms);
    lane_indices chosen;
    memcpy(&chosen, own->chosen, sizeof chosen);
    for (int k = 0; k < imex_cell_factor_values(n); k++)
        own->factors[k] = choose(chosen, room[k], own->factors[k]);
}

/* An imex_correction for each lane. */
typedef struct {
    vector scaled, plain;
    lane_indices leaves_residual;
} correction_sizes;

/* Fills `room` with the corrected Y, the correction (I - gamma J)^-1 r, and r = R + gamma f - Y. */
INLINE correction_sizes correct_group(int n, const imex_cell_batch *batch, const group *own,
                                      vector *restrict room) {
    vector *y = room, *change = room + n, *residual = room + 2 * n;
    const vector *inflow = own->factors + imex_cell_factor_values(n) - n;
    const imex_tolerance *tolerance = &batch->stage->tolerance;
    for (int i = 0; i < n; i++) {
        y[i] = gather(batch->run.solution, own->cells, n, i);
        change[i] = residual[i] = gather(batch->run.rhs, own->cells, n, i) - y[i] +
                                  batch->stage->gamma * gather(batch->solver->f, own->cells, n, i);
    }
    solve(n, own->factors, change);
    correction_sizes sizes = {0};
    for (int i = 0; i < n; i++) {
        y[i] += change[i];
        const vector value = magnitude(y[i]),
                     absolute = tolerance->components
                                    ? gather(batch->solver->absolute, own->cells, n, i)
                                    : tolerance->absolute + (vector){0};
        const vector goal = IMEX_GOAL(tolerance->relative, absolute, value, inflow[i]);
        sizes.scaled = larger(sizes.scaled, magnitude(change[i] / goal));
        sizes.plain =
            larger(sizes.plain, magnitude(change[i] / (value + inflow[i] + absolute + DBL_MIN)));
        sizes.leaves_residual |=
            magnitude(residual[i]) >
            (double)IMEX_LAST_CORRECTION * IMEX_GOAL(tolerance->relative, absolute, value, 0.0);
    }
    return sizes;
}

static bool is_hidden_noise(const imex_cell_batch *batch, int64_t cell, const vector *inflow,
                            const vector *room) {
    imex_cell_solver *solver = batch->solver;
    const int n = solver->term->species;
    const int64_t lane = cell % LANES;
    imex_unsettled left = {0};
    for (int i = 0; i < n; i++) {
        const double value = fabs(room[i][lane]);
        if (solver->f[cell * n + i] != 0)
            left.largest = imex_larger(left.largest, value);
        imex_note_unsettled(&left, room[2 * n + i][lane], room[n + i][lane],
                            value + inflow[i][lane],
                            batch->stage->gamma * solver->jacobians[(cell * n + i) * n + i]);
    }
    const bool is_noise = imex_is_hidden_noise(&solver->cells[cell].so_far, left);
    solver->work.was_noisy = solver->work.was_noisy || is_noise;
    return is_noise;
}

/* A Jacobian that is far too stiff makes tiny corrections, which only the residual tells from
 * convergence. */
INLINE bool wants_jacobian(const imex_iteration *so_far, imex_correction size) {
    return imex_is_slow(so_far, size) ||
           (imex_has_drifted(so_far) && size.leaves_residual &&
            (size.scaled <= IMEX_LAST_CORRECTION || imex_may_be_noise(so_far, size)));
}

INLINE imex_cell_span correct(int n, const imex_cell_batch *batch, imex_cell_span span, bool renews,
                              vector *room) {
    const imex_cell_solver *solver = batch->solver;
    const imex_cell_state wanted = renews ? IMEX_CELL_WANTS_JACOBIAN : IMEX_CELL_ITERATES;
    const bool is_linearised = batch->stage->is_linearised,
               looks_for_noise = imex_looks_for_noise(batch->stage, batch->iteration);
    imex_cell_span wanting = {span.end, span.begin};
    for (int64_t first = span.begin / LANES * LANES; first < span.end; first += LANES) {
        group own = {.factors =
                         (vector *)solver->factors + first / LANES * imex_cell_factor_values(n)};
        int64_t any = -1;
        for (int lane = 0; lane < LANES; lane++) {
            own.chosen[lane] = -(solver->cells[first + lane].state == wanted);
            any = own.chosen[lane] ? first + lane : any;
        }
        if (any < 0)
            continue;
        for (int lane = 0; lane < LANES; lane++)
            own.cells[lane] = own.chosen[lane] ? first + lane : any;
        if (renews)
            renew_factors(n, batch, &own, room);
        const correction_sizes sizes = correct_group(n, batch, &own, room);
        for (int lane = 0; lane < LANES; lane++) {
            imex_cell *cell = &solver->cells[first + lane];
            const imex_correction size = {sizes.scaled[lane], sizes.plain[lane],
                                          sizes.leaves_residual[lane] != 0};
            if (!own.chosen[lane])
                continue;
            if (!renews && wants_jacobian(&cell->so_far, size)) {
                cell->state = IMEX_CELL_WANTS_JACOBIAN;
                cell->so_far.drift = 0;
                wanting = (imex_cell_span){imex_min(wanting.begin, first + lane), first + lane + 1};
                continue;
            }
            for (int i = 0; i < n; i++)
                batch->run.solution[(first + lane) * n + i] = room[i][lane];
            const bool done =
                is_linearised
                    ? isfinite(size.plain)
                    : imex_has_converged(&cell->so_far, size) ||
                          (looks_for_noise &&
                           is_hidden_noise(batch, first + lane,
                                           own.factors + imex_cell_factor_values(n) - n, room));
            cell->state = done ? IMEX_CELL_DONE : IMEX_CELL_ITERATES;
        }
    }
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

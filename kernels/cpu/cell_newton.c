/* Newton corrections for a batch of cells, one cell to each vector lane. A cell's matrix is too
 * small for LAPACK, whose call would cost more than the work. Pivoting compares each row below with
 * the pivot's, and swaps the two in the lanes where it is larger. */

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
 * matrix leaves factors that are not finite. */
INLINE void factorise(int n, vector *restrict lu) {
    vector *swaps = lu + n * n;
    for (int k = 0; k < n; k++) {
        for (int i = k + 1; i < n; i++) {
            const lane_indices mask = magnitude(lu[i * n + k]) > magnitude(lu[k * n + k]);
            *swaps++ = (vector)mask;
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
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            room[i * n + j] =
                (i == j ? 1.0 : 0.0) -
                batch->stage.gamma * gather(batch->solver->jacobians, own->cells, n * n, i * n + j);
    factorise(n, room);
    lane_indices chosen;
    memcpy(&chosen, own->chosen, sizeof chosen);
    for (int k = 0; k < imex_cell_factor_values(n); k++)
        own->factors[k] = choose(chosen, room[k], own->factors[k]);
}

/* Sets y to Y + (I - gamma J)^-1 (R + gamma f - Y), and finds the size of that correction. */
INLINE void correct_group(int n, const imex_cell_batch *batch, const group *own, vector *restrict y,
                          vector *restrict change, vector *scaled, vector *plain) {
    for (int i = 0; i < n; i++) {
        y[i] = gather(batch->run.solution, own->cells, n, i);
        change[i] = gather(batch->run.rhs, own->cells, n, i) - y[i] +
                    batch->stage.gamma * gather(batch->solver->f, own->cells, n, i);
    }
    solve(n, own->factors, change);
    vector largest = {0}, most_change = {0};
    for (int i = 0; i < n; i++) {
        y[i] += change[i];
        largest = larger(largest, magnitude(y[i]));
        most_change = larger(most_change, magnitude(change[i]));
    }
    const imex_goal goal = imex_newton_goal(&batch->stage);
    *scaled = (vector){0};
    for (int i = 0; i < n; i++)
        *scaled =
            larger(*scaled, magnitude(change[i] / IMEX_ALLOWED(goal, magnitude(y[i]), largest)));
    *plain = most_change / (largest + DBL_MIN);
}

INLINE imex_cell_span correct(int n, const imex_cell_batch *batch, imex_cell_span span, bool renews,
                              vector *room) {
    const imex_cell_solver *solver = batch->solver;
    const imex_cell_state wanted = renews ? IMEX_CELL_WANTS_JACOBIAN : IMEX_CELL_ITERATES;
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
        vector scaled, plain;
        correct_group(n, batch, &own, room, room + n, &scaled, &plain);
        for (int lane = 0; lane < LANES; lane++) {
            imex_cell *cell = &solver->cells[first + lane];
            const imex_correction size = {scaled[lane], plain[lane]};
            if (!own.chosen[lane])
                continue;
            if (!renews && imex_is_slow(cell->so_far, size)) {
                cell->state = IMEX_CELL_WANTS_JACOBIAN;
                wanting = (imex_cell_span){imex_min(wanting.begin, first + lane), first + lane + 1};
                continue;
            }
            for (int i = 0; i < n; i++)
                batch->run.solution[(first + lane) * n + i] = room[i][lane];
            const bool done = batch->stage.is_linearised ? isfinite(size.plain)
                                                         : imex_has_converged(&cell->so_far, size);
            cell->state = done ? IMEX_CELL_DONE : IMEX_CELL_ITERATES;
        }
    }
    return wanting;
}

/* With the number of species known, the loops unroll and the matrix stays in registers. */
imex_cell_span PER_ISA(correct_cells)(const imex_cell_batch *given, imex_cell_span span,
                                      bool renews) {
    const imex_cell_batch batch = *given;
    vector room[4 * 4 + 4 * 3 / 2];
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

/* The rows of formulas.h and their formulas, with a different row in each lane. Here the zeros of
 * a band of half width 1 cost nothing. */
#ifndef IMEXRK_KERNELS_CPU_VECTOR_ROWS_H
#define IMEXRK_KERNELS_CPU_VECTOR_ROWS_H

#include "kernels/cpu/vector.h"

typedef struct {
    vector scale, l1, l2, u1, u2, u_sum;
} vector_lu_row;

INLINE vector broadcast(double value) {
    return value - (vector){0};
}

INLINE vector magnitude(vector value) {
    return (vector)((lane_indices)value & INT64_MAX);
}

INLINE vector_lu_row vector_wall_row(void) {
    return (vector_lu_row){.scale = broadcast(1), .u_sum = broadcast(1)};
}

/* imex_row_sum */
INLINE vector vector_row_sum(const vector row[IMEX_BAND], int half_width) {
    const vector beside = row[1] + row[3];
    const vector sum = (half_width > 1 ? (row[0] + row[4]) + beside : beside) + row[2];
    const lane_indices is_noise = magnitude(sum) <= 4 * DBL_EPSILON * magnitude(row[2]);
    return (vector)((lane_indices)sum & ~is_noise);
}

/* imex_factor_stage_row, for rows of M and A. */
INLINE vector_lu_row factor_vector_row(const vector mass[IMEX_BAND], const vector stiff[IMEX_BAND],
                                       double gamma, vector_lu_row one_up, vector_lu_row two_up,
                                       int half_width, bool by_sums) {
    vector b[IMEX_BAND];
#pragma GCC unroll 5
    for (int j = 0; j < IMEX_BAND; j++)
        b[j] = mass[j] - gamma * stiff[j];
    const bool is_wide = half_width > 1;
    const vector lower = is_wide ? b[1] - b[0] * two_up.u1 : b[1],
                 upper = is_wide ? b[3] - lower * one_up.u2 : b[3];
    vector pivot, left = {0};
    if (by_sums) {
        const vector sum =
            vector_row_sum(mass, half_width) - gamma * vector_row_sum(stiff, half_width);
        left = (is_wide ? sum - b[0] * two_up.u_sum : sum) - lower * one_up.u_sum;
        pivot = is_wide
                    ? (sum - b[3] - b[4] - b[0] * two_up.u_sum) - lower * (one_up.u_sum - one_up.u2)
                    : (sum - b[3]) - lower * one_up.u_sum;
    } else {
        pivot = (is_wide ? b[2] - b[0] * two_up.u2 : b[2]) - lower * one_up.u1;
    }
    const vector scale = 1 / pivot, zero = {0};
    return (vector_lu_row){scale,
                           scale * lower,
                           is_wide ? scale * b[0] : zero,
                           scale * upper,
                           is_wide ? scale * b[4] : zero,
                           by_sums ? scale * left : zero};
}

#endif

/* The rings of periodic.h, for lines that have one matrix. They differ only in their constant
 * terms, so the rest is found once. */
#ifndef IMEXRK_KERNELS_CPU_SHARED_RING_H
#define IMEXRK_KERNELS_CPU_SHARED_RING_H

#include "kernels/cpu/loops.h"

/* Arrays run over the lines. */
typedef struct {
    imex_ring common;                   /* that of a zero right-hand side */
    double w[2][IMEX_WIDE_STRIP_LINES]; /* the last two eliminated, by the parity of rows_left */
    double constants[IMEX_INTERFACE_ROWS][IMEX_WIDE_STRIP_LINES];
} imex_shared_ring;

static inline void imex_shared_ring_open(imex_shared_ring *ring, int lines) {
    imex_ring_open(&ring->common);
    for (int line = 0; line < lines; line++) {
        ring->w[0][line] = ring->w[1][line] = 0;
        for (int k = 0; k < IMEX_INTERFACE_ROWS; k++)
            ring->constants[k][line] = 0;
    }
}

/* imex_ring_eliminate for each line. An interface row gains w times its weight of y[i]. */
static inline void imex_shared_ring_eliminate(imex_shared_ring *ring, imex_lu_row row,
                                              const imex_value *r, int lines, double row_sum,
                                              int64_t rows_left) {
    const imex_affine *rows = ring->common.interface_rows;
    const double first_weight = rows[2].of[2], second_weight = rows[3].of[2];
    const double *one_up = ring->w[(rows_left + 1) & 1];
    double *w = ring->w[rows_left & 1];
#pragma omp simd
    for (int line = 0; line < lines; line++) {
        w[line] = imex_eliminate(row, r[line], one_up[line], w[line]);
        ring->constants[2][line] += first_weight * w[line];
        ring->constants[3][line] += second_weight * w[line];
    }
    for (int line = 0; rows_left == 1 && line < lines; line++) {
        ring->constants[0][line] = one_up[line] + rows[0].of[2] * w[line];
        ring->constants[1][line] = w[line];
    }
    imex_ring_eliminate(&ring->common, row, 0, row_sum, rows_left);
}

static inline imex_ring imex_ring_of_line(const imex_shared_ring *ring, int line) {
    imex_ring own = ring->common;
    for (int k = 0; k < IMEX_INTERFACE_ROWS; k++)
        own.interface_rows[k].of[IMEX_INTERFACE_ROWS] = ring->constants[k][line];
    return own;
}

#endif

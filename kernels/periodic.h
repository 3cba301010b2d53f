/* Closing a periodic band without storage.
 *
 * Cut open, the ring is a line whose four wall values y[-2], y[-1], y[n], y[n+1] must equal
 * y[n-2], y[n-1], y[0], y[1]. One read-only elimination gives those four unknowns as affine
 * functions of the wall values. A 4 x 4 solve then finds the walls, and the ordinary solver does
 * the rest. Any mismatch leaves a kink where the ends meet, which A then amplifies; so both
 * eliminations use the same factors, and the small solve must be backward stable. */
#ifndef IMEXRK_KERNELS_PERIODIC_H
#define IMEXRK_KERNELS_PERIODIC_H

#include <imexrk/detail/formulas.h>

#include <math.h>

enum { IMEX_INTERFACE_ROWS = 4 };

/* In the order y[-2], y[-1], y[i], y[i+1], 1, where i is the next row to be eliminated. */
typedef struct {
    double of[IMEX_INTERFACE_ROWS + 1];
    /* The constant term if each right-hand side were its row's sum. As all values would then be 1,
     * it is 1 minus the other four, but found without cancellation. */
    double uniform;
} imex_affine;

typedef struct {
    imex_affine w[2]; /* the last two eliminated right-hand sides, nearest first */
    imex_affine interface_rows[IMEX_INTERFACE_ROWS]; /* y[n-2], y[n-1], y[0], y[1] */
} imex_ring;

IMEX_FORMULA imex_affine imex_affine_unit(int term) {
    imex_affine unit;
    for (int j = 0; j <= IMEX_INTERFACE_ROWS; j++)
        unit.of[j] = j == term;
    unit.uniform = 0;
    return unit;
}

IMEX_FORMULA void imex_ring_open(imex_ring *ring) {
    ring->w[0] = imex_affine_unit(1);
    ring->w[1] = imex_affine_unit(0);
    ring->interface_rows[0] =
        imex_affine_unit(1); /* these two stand only if the ring has one row */
    ring->interface_rows[1] = imex_affine_unit(2);
    ring->interface_rows[2] = imex_affine_unit(2);
    ring->interface_rows[3] = imex_affine_unit(3);
}

/* Replaces y[i] by w - u1 y[i+1] - u2 y[i+2]. Tiny terms are dropped before they go subnormal. */
IMEX_FORMULA void imex_ring_substitute(imex_affine *unknown, const imex_affine *w,
                                       imex_lu_row row) {
    const double weight = fabs(unknown->of[2]) < 1e-100 ? 0 : unknown->of[2];
    unknown->of[0] += weight * w->of[0];
    unknown->of[1] += weight * w->of[1];
    unknown->of[2] = unknown->of[3] - weight * row.u1;
    unknown->of[3] = -weight * row.u2;
    unknown->of[4] += weight * w->of[4];
    unknown->uniform += weight * w->uniform;
}

/* `rows_left` counts this row too. */
IMEX_FORMULA void imex_ring_eliminate(imex_ring *ring, imex_lu_row row, double r, double row_sum,
                                      int64_t rows_left) {
    imex_affine w = imex_affine_unit(-1);
    for (int j = 0; j < 2; j++) {
        const double spike = imex_eliminate(row, 0, ring->w[0].of[j], ring->w[1].of[j]);
        w.of[j] = fabs(spike) < 1e-100 ? 0 : spike;
    }
    w.of[4] = imex_eliminate(row, r, ring->w[0].of[4], ring->w[1].of[4]);
    w.uniform = imex_eliminate(row, row_sum, ring->w[0].uniform, ring->w[1].uniform);
    if (rows_left == 2) {
        ring->interface_rows[0] = imex_affine_unit(2);
        ring->interface_rows[1] = imex_affine_unit(3);
    }
    if (rows_left <= 2) {
        imex_ring_substitute(&ring->interface_rows[0], &w, row);
        imex_ring_substitute(&ring->interface_rows[1], &w, row);
    }
    imex_ring_substitute(&ring->interface_rows[2], &w, row);
    imex_ring_substitute(&ring->interface_rows[3], &w, row);

    ring->w[1] = ring->w[0];
    ring->w[0] = w;
}

/* Solves for the walls that equal the line's own far ends, by Gaussian elimination, and returns the
 * smallest pivot. Rows are exchanged by value so that all indices are constant, which keeps them in
 * a GPU's registers.
 *
 * A stiff ring is nearly singular for a uniform field. So `by_sums`, the unknowns are the last wall
 * value and the others' differences from it, which makes the last column the `uniform` terms. */
IMEX_FORMULA double imex_ring_close(imex_ring *ring, bool by_sums,
                                    double walls[IMEX_INTERFACE_ROWS]) {
    imex_affine *rows = ring->interface_rows;
    double smallest = INFINITY;
    for (int k = 0; k < IMEX_INTERFACE_ROWS; k++) {
        rows[k].of[k] -= 1;
        if (by_sums)
            rows[k].of[IMEX_INTERFACE_ROWS - 1] = -rows[k].uniform;
    }
    for (int k = 0; k < IMEX_INTERFACE_ROWS; k++) {
        for (int i = k + 1; i < IMEX_INTERFACE_ROWS; i++)
            if (fabs(rows[i].of[k]) > fabs(rows[k].of[k])) {
                const imex_affine larger = rows[i];
                rows[i] = rows[k];
                rows[k] = larger;
            }
        smallest = fmin(smallest, fabs(rows[k].of[k]));
        for (int i = k + 1; i < IMEX_INTERFACE_ROWS; i++) {
            const double multiple = rows[i].of[k] / rows[k].of[k];
            for (int j = 0; j <= IMEX_INTERFACE_ROWS; j++)
                rows[i].of[j] -= multiple * rows[k].of[j];
        }
    }
    for (int k = IMEX_INTERFACE_ROWS - 1; k >= 0; k--) {
        walls[k] = -rows[k].of[IMEX_INTERFACE_ROWS] / rows[k].of[k];
        for (int i = 0; i < k; i++)
            rows[i].of[IMEX_INTERFACE_ROWS] += rows[i].of[k] * walls[k];
    }
    for (int k = 0; by_sums && k < IMEX_INTERFACE_ROWS - 1; k++)
        walls[k] += walls[IMEX_INTERFACE_ROWS - 1];
    return smallest;
}

#endif

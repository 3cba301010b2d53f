/* The rings of periodic.h, with a different line in each lane. */
#ifndef IMEXRK_KERNELS_CPU_VECTOR_RING_H
#define IMEXRK_KERNELS_CPU_VECTOR_RING_H

#include "kernels/cpu/vector_rows.h"

typedef struct {
    vector of[IMEX_INTERFACE_ROWS + 1], uniform;
} vector_affine;

typedef struct {
    vector_affine w[2], interface_rows[IMEX_INTERFACE_ROWS];
} vector_ring;

enum { RING_TERMS = sizeof(imex_ring) / sizeof(double) };
_Static_assert(sizeof(vector_ring) == LANES * sizeof(imex_ring), "a lane holds an imex_ring");

/* Up to `count` rings, with the last repeated to fill the lanes. */
static inline vector_ring rings_in_lanes(const imex_ring *rings, int count) {
    double terms[RING_TERMS][LANES], own[RING_TERMS];
    for (int lane = 0; lane < LANES; lane++) {
        memcpy(own, &rings[lane < count ? lane : count - 1], sizeof own);
        for (int k = 0; k < RING_TERMS; k++)
            terms[k][lane] = own[k];
    }
    vector_ring all;
    memcpy(&all, terms, sizeof all);
    return all;
}

static inline imex_ring ring_in_lane(const vector_ring *all, int lane) {
    double terms[RING_TERMS][LANES], own[RING_TERMS];
    memcpy(terms, all, sizeof terms);
    for (int k = 0; k < RING_TERMS; k++)
        own[k] = terms[k][lane];
    imex_ring ring;
    memcpy(&ring, own, sizeof ring);
    return ring;
}

INLINE vector drop_tiny(vector value) {
    return (vector)((lane_indices)value & ~(magnitude(value) < 1e-100));
}

/* imex_ring_eliminate, for any row but the last two. */
INLINE void eliminate_vector_ring(vector_ring *ring, vector_lu_row row, vector r, vector row_sum) {
    vector_affine *one_up = &ring->w[0], *two_up = &ring->w[1];
    const vector spikes[2] = {drop_tiny(-row.l2 * two_up->of[0] - row.l1 * one_up->of[0]),
                              drop_tiny(-row.l2 * two_up->of[1] - row.l1 * one_up->of[1])},
                 constant = row.scale * r - row.l2 * two_up->of[4] - row.l1 * one_up->of[4],
                 uniform =
                     row.scale * row_sum - row.l2 * two_up->uniform - row.l1 * one_up->uniform;
    for (int k = 2; k < IMEX_INTERFACE_ROWS; k++) {
        vector_affine *unknown = &ring->interface_rows[k];
        const vector weight = drop_tiny(unknown->of[2]);
        unknown->of[0] += weight * spikes[0];
        unknown->of[1] += weight * spikes[1];
        unknown->of[2] = unknown->of[3] - weight * row.u1;
        unknown->of[3] = -weight * row.u2;
        unknown->of[4] += weight * constant;
        unknown->uniform += weight * uniform;
    }
    for (int j = 0; j < 2; j++) {
        two_up->of[j] = one_up->of[j];
        one_up->of[j] = spikes[j];
    }
    two_up->of[4] = one_up->of[4];
    one_up->of[4] = constant;
    two_up->uniform = one_up->uniform;
    one_up->uniform = uniform;
}

#endif

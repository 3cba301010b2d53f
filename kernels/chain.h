/* A whole step as a chain of passes, which a back end takes a tile through while it is in the
 * cache. Only the state is then a grid-sized array. Each pass is made on a wider range than the
 * next, by its solve's reach and its stencils' halo, so that the tile itself ends right to
 * round-off. */
#ifndef IMEXRK_KERNELS_CHAIN_H
#define IMEXRK_KERNELS_CHAIN_H

#include "kernels/backend.h"

enum { IMEX_MOST_LINKS = IMEX_MAX_STAGES + 6 }; /* a mass matrix adds up to six passes */

typedef struct imex_chain {
    double *state;
    imex_walls neighbours; /* the state beyond this rank's slices, in host memory */
    /* The passes point at entry k for register k, but for the state. */
    double names[IMEX_MAX_UPDATES];
    int count;
    imex_pass links[IMEX_MOST_LINKS];
} imex_chain;

/* The most by which a chain's input is wider than its output. A line's links are aligned. */
static inline int64_t imex_chain_margin(const imex_system *system, int64_t reach, int links) {
    const int64_t rounding = system->grid.width == 1 ? IMEX_ROW_ALIGNMENT - 1 : 0;
    return reach + links * (imex_widest_halo(system) + rounding);
}

/* No back end takes a wider one: 2048 slices, and 65536 values. */
static inline int64_t imex_longest_margin(const imex_grid *grid) {
    return imex_min(2048, 65536 / grid->width);
}

/* Which register a pass points at; -1 for none. */
static inline int imex_register_in(const imex_chain *chain, const double *array) {
    return !array ? -1 : array == chain->state ? 0 : (int)(array - chain->names);
}

#endif

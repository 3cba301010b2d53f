/* A step in one register: a back end takes each tile through all the step's passes while it is in
 * the cache, so only the state is a grid-sized array. Each pass is made on a wider range than the
 * next, by its solve's reach and its stencils' halo, so that the tile itself ends right to
 * round-off. */
#ifndef IMEXRK_KERNELS_ONE_REGISTER_H
#define IMEXRK_KERNELS_ONE_REGISTER_H

#include "kernels/pass.h"

enum { IMEX_MOST_TILE_PASSES = IMEX_MAX_STAGES + 6 }; /* a mass matrix adds up to six passes */

typedef struct {
    imex_value *state;
    imex_walls neighbours; /* the state beyond this rank's slices, in host memory */
    int count;
    const imex_pass *passes; /* whose wall values lie one after another */
} imex_one_register_step;

/* What decides whether a step fits. The reach is that of all its solves. */
typedef struct {
    int64_t reach;
    int passes, registers, factors;
} imex_one_register_size;

typedef enum { IMEX_MARGIN_TOO_WIDE, IMEX_MARGIN_FITS, IMEX_MARGIN_PAYS } imex_one_register_fit;

/* The most by which a step's input is wider than its output. A line's passes are aligned. */
static inline int64_t imex_one_register_margin(const imex_system *system, int64_t reach,
                                               int passes) {
    const int64_t rounding = system->grid.width == 1 ? IMEX_ROW_ALIGNMENT - 1 : 0;
    return reach + passes * (imex_widest_halo(system) + rounding);
}

/* No back end takes a wider margin: 2048 slices, and 65536 values. */
static inline int64_t imex_longest_margin(const imex_grid *grid) {
    return imex_min(2048, 65536 / grid->width);
}

#endif

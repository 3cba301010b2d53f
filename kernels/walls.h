/* Storage for the values beyond the ends of a grid. */
#ifndef IMEXRK_KERNELS_WALLS_H
#define IMEXRK_KERNELS_WALLS_H

#include "kernels/arena.h"

#include <imexrk/detail/grid.h>
#include <string.h>

/* Walls in host memory start as zeros, since some of their slices may never be written. */
static inline imex_walls imex_arena_walls(imex_arena *arena, int depth, int64_t width,
                                          bool on_host) {
    imex_value *values = imex_arena_values(arena, 2 * width * depth);
    if (values && on_host)
        memset(values, 0, (size_t)(2 * width * depth) * sizeof *values);
    const imex_walls walls = {values, values ? values + depth * width : NULL, depth};
    return walls;
}

#endif

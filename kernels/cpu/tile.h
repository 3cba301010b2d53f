/* How a grid is cut into tiles, and the banded solve on one. */
#ifndef IMEXRK_KERNELS_CPU_TILE_H
#define IMEXRK_KERNELS_CPU_TILE_H

#include "kernels/cpu/cpu.h"

/* Slices in a tile, and either side of it, for a pass whose solve has this reach (0 for none). */
typedef struct {
    int64_t tile, margin;
} imex_tiling;
imex_tiling imex_cpu_tiling(const imex_cpu *cpu, int64_t reach);

/* Where a tile is a plane or two, most of its window is margin. The window then slides through so
 * many places in its buffer before it is moved back. */
static inline int64_t imex_window_places(const imex_grid *grid, imex_tiling tiling) {
    return grid->width == 1 ? 1 : 1 + 2 * tiling.margin / tiling.tile;
}

/* How far tiles must overlap for a solve: not at all if one tile holds the whole grid. */
static inline int64_t imex_cpu_overlap(const imex_grid *grid, const imex_factors *factors) {
    return !grid->periodic && imex_values(grid) <= IMEX_TILE_VALUES ? 0 : factors->reach;
}

/* The longest overlap with which a pass makes its own solve, on a grid that is narrow enough. */
static inline int64_t imex_longest_overlap(const imex_grid *grid) {
    return grid->width == 1 ? IMEX_LONGEST_OVERLAP
                            : imex_min(imex_min(IMEX_LONGEST_OVERLAP, grid->slices),
                                       IMEX_OVERLAP_VALUES / grid->width);
}

/* Pieces of a variable band round their factors differently. The small jumps that this leaves at
 * their edges grow with the reach, and a product with A across them would amplify them. */
static inline bool imex_pieces_agree(const imex_factors *factors) {
    return factors->settled != IMEX_UNBOUNDED || factors->reach <= IMEX_LONGEST_OVERLAP / 2;
}

bool imex_cpu_fuses(const void *context, const imex_factors *factors);

/* Sets the strip's outside neighbours to the wall values at whichever ends it reaches, and
 * otherwise to zeros. */
void imex_strip_at_walls(imex_strip *strip, const imex_grid *grid, const imex_walls *walls);

/* Finds Y over slices [begin, end) and a margin each side; the arrays start at `begin`. It is right
 * to round-off but for the solve's reach from each end. `prefetch` is as a strip's. */
void imex_solve_range(const imex_cpu *cpu, const imex_pass *pass, int thread, int64_t begin,
                      int64_t end, int64_t margin, const imex_value *rhs, imex_value *solved,
                      const imex_value *const *prefetch);

#endif

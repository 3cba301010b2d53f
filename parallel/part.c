#include "parallel/part.h"

#include "kernels/arena.h"

#include <string.h>

/* The slices that a rank needs of each neighbour. A solve always takes two. */
static int halo_depth(const imex_system *whole) {
    return (int)imex_max(imex_widest_halo(whole), imex_solves_band(whole) ? IMEX_HALF_BAND : 0);
}

static void keep_own_rows(const imex_team *team, imex_band *band) {
    const imex_band whole = *band;
    band->boundary_rows = 0;
    band->rows_set_for = team->count;
    for (int k = 0; k < whole.boundary_rows; k++) {
        const int64_t row = whole.boundary_index[k] - team->first;
        if (row < 0 || row >= team->count)
            continue;
        band->boundary_index[band->boundary_rows] = row;
        memcpy(band->boundary_stencil[band->boundary_rows++], whole.boundary_stencil[k],
               sizeof whole.stencil);
    }
}

imex_system imex_own_part(const imex_team *team, const imex_system *whole) {
    imex_system part = *whole;
    if (!team)
        return part;
    part.grid = (imex_grid){team->count, whole->grid.width, .origin = team->first};
    part.wall_depth = (int)imex_max(whole->wall_depth, halo_depth(whole));
    keep_own_rows(team, &part.stiff.band);
    keep_own_rows(team, &part.mass.band);
    return part;
}

imex_status imex_check_ranges(const imex_team *team, const imex_system *whole) {
    if (team->total != whole->grid.slices)
        return imex_fail(team->report, IMEX_BAD_ARGUMENT,
                         "the ranks hold %lld slices between them, but the grid has %lld",
                         (long long)team->total, (long long)whole->grid.slices);
    const int depth = halo_depth(whole);
    if (team->ranks.count == 1 || depth == 0 || team->fewest >= depth)
        return IMEX_OK;
    return imex_fail(team->report, IMEX_BAD_ARGUMENT,
                     "too many ranks for the grid: one holds only %lld of the %lld slices, and the "
                     "stencil needs %d of each neighbour's; use at most %lld ranks",
                     (long long)team->fewest, (long long)team->total, depth,
                     (long long)imex_max(1, team->total / depth));
}

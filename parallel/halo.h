/* Moves slices between neighbouring ranks. */
#ifndef IMEXRK_PARALLEL_HALO_H
#define IMEXRK_PARALLEL_HALO_H

#include "kernels/backend.h"
#include "parallel/team.h"

typedef struct {
    imex_team *team;
    const imex_system *system;
    const imex_backend *backend;
    void *context;    /* the back end's */
    int below, above; /* the neighbours' ranks */

    imex_walls walls;
    imex_walls direct_walls; /* on a GPU, if MPI can fill them there; else of no depth */
    imex_value *staging;     /* as large as one wall, wherever halos are received */
} imex_halo;

/* For up to `depth` slices from each neighbour. The grid's ends meet if it `is_ring`. */
imex_halo imex_lay_out_halo(const imex_layout *layout, imex_team *team, void *context, int depth,
                            bool is_ring);

/* Copies between any two memories, and waits. */
void imex_move(const imex_halo *halo, imex_copy_task task);

/* Sets the walls that are the grid's own, from those given. */
void imex_take_outer_walls(const imex_halo *halo, const imex_walls *given, const imex_walls *walls);

/* Collective. Sends `depth` slices from each edge, and returns walls that hold what came back. */
imex_walls imex_swap_edges(const imex_halo *halo, const imex_walls *outer, int depth,
                           const imex_value *lower_edge, const imex_value *upper_edge);

#endif

/* A back end's operations, on a grid that ranks share. The back end knows nothing of ranks: its
 * grid is this rank's slices, and before each operation its walls are filled with the neighbours'
 * values. All these are collective, and defer their failures unless they give a step's verdict. */
#ifndef IMEXRK_DISTRIBUTED_EXCHANGE_H
#define IMEXRK_DISTRIBUTED_EXCHANGE_H

#include "distributed/team.h"
#include "kernels/chain.h"
#include "kernels/periodic.h"

/* What one line's first two and last two results are, given its wall values; see periodic.h. */
typedef struct {
    imex_affine of[IMEX_SEAM];
} imex_tips;

/* What the ranks have agreed about one set of factors. */
typedef struct {
    bool is_fused, crosses_ranks; /* the second, if its influence gets past a whole rank */
} imex_solve_plan;

/* For the solves. */
typedef struct {
    imex_solve_plan plans[IMEX_MAX_STAGES + 1];
    int64_t lines; /* that are joined at once */
    imex_tips *own, *others;
    double *right_sides, *strip_scratch;
    double *matrix, *unknowns, *corrections; /* of the system that joins all ranks */
    void *pivots;
} imex_seams;

typedef struct {
    imex_team *team;
    const imex_system *system;
    const imex_backend *backend;
    const struct imex_loops *loops;
    void *context;
    int below, above; /* the neighbours' ranks */

    imex_walls walls;
    imex_walls direct_walls; /* on a GPU, if the network can fill them there; else of no depth */
    double *staging;         /* as one wall, wherever halos are received */
    double *cell_edges;      /* as two */
    imex_seams seams;
} imex_exchange;

/* `context` is the back end's. The grid's ends meet if it `is_ring`. */
imex_exchange *imex_lay_out_exchange(const imex_layout *layout, imex_team *team, void *context,
                                     bool is_ring);

/* Whether each rank holds all that its neighbours' chains could need. */
bool imex_shares_fit_chain(const imex_team *team, const imex_system *system, imex_chain_size size);

imex_status imex_shared_pass(imex_exchange *exchange, const imex_pass *pass);
imex_status imex_shared_solve(imex_exchange *exchange, const imex_factors *factors,
                              const imex_walls *walls, double *u);
imex_status imex_shared_chain(imex_exchange *exchange, imex_chain *chain);

/* After each new factorisation of a band, unless it is for a chain. It agrees. */
imex_status imex_plan_solve(imex_exchange *exchange, const imex_factors *factors);

/* What the files of this folder share. */

/* Copies between any two memories, and waits. */
void imex_move(const imex_exchange *exchange, imex_copy_task task);

/* Sets the walls that are the grid's own, from those given. */
void imex_take_outer_walls(const imex_exchange *exchange, const imex_walls *given,
                           const imex_walls *walls);

/* Sends `depth` slices from each edge, and returns walls that hold what came back. */
imex_walls imex_swap_edges(const imex_exchange *exchange, const imex_walls *outer, int depth,
                           const double *lower_edge, const double *upper_edge);

void imex_lay_out_seams(imex_exchange *exchange, imex_arena *arena);

/* Fills the exchange's walls with the whole grid's solution just beyond this rank's slices. A NULL
 * right-hand side is zero. Returns the smallest pivot that joining the ranks took. */
double imex_solve_seams(imex_exchange *exchange, const imex_factors *factors,
                        const imex_walls *outer, const double *rhs);

#endif

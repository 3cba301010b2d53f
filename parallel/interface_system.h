/* A banded solve across ranks. All but the layout is collective. */
#ifndef IMEXRK_PARALLEL_INTERFACE_SYSTEM_H
#define IMEXRK_PARALLEL_INTERFACE_SYSTEM_H

#include "kernels/periodic.h"
#include "parallel/halo.h"

/* What one line's first two and last two results are, given its wall values; see periodic.h. */
typedef struct {
    imex_affine of[IMEX_INTERFACE_ROWS];
} imex_interface_rows;

/* What the ranks have agreed about one set of factors. */
typedef struct {
    bool is_fused;
    bool crosses_ranks; /* a value's influence gets past a whole rank */
} imex_solve_plan;

typedef struct {
    const struct imex_loops *loops; /* the elimination is made on the host, for any back end */
    imex_solve_plan plans[IMEX_MAX_STAGES + 1];
    int64_t lines; /* how many lines are joined at once */
    imex_interface_rows *own, *others;
    imex_value *right_sides;
    double *strip_scratch;
    double *matrix, *unknowns, *corrections; /* the system that joins all ranks */
    void *pivots;
} imex_interface_system;

imex_interface_system imex_lay_out_interface_system(const imex_layout *layout,
                                                    const imex_halo *halo);

/* After each new factorisation. It agrees. */
imex_status imex_plan_interface_system(imex_interface_system *joins, const imex_halo *halo,
                                       const imex_factors *factors);

/* Fills the halo's walls with the whole grid's solution just beyond this rank's slices. A NULL
 * right-hand side is zero. Returns the smallest pivot that joining the ranks took. */
double imex_solve_interface_system(const imex_interface_system *joins, const imex_halo *halo,
                                   const imex_factors *factors, const imex_walls *outer,
                                   const imex_value *rhs);

#endif

/* What the core library exports for its sister libraries of the same version alone. It is not part
 * of the interface. */
#ifndef IMEXRK_PARALLEL_JOIN_H
#define IMEXRK_PARALLEL_JOIN_H

#include "parallel/ranks.h"

#include <imexrk/box.h>

/* Takes over the ranks, even if it fails. With none, it only fails with the `obstacle`. */
IMEX_API imex_status imex_private_join(imex_integrator *rk, const char *version,
                                       const imex_ranks *ranks, const char *obstacle, int64_t first,
                                       int64_t count);

/* How a run's grid is divided. The ranks are borrowed from the integrator. */
typedef struct {
    imex_ranks ranks;
    imex_range own; /* this rank's slices */
    int64_t slices, width;
    const double *state; /* NULL if it is on a GPU */
    int axes;            /* 0 unless it is a box */
    const imex_axis *axis;
} imex_grid_view;
IMEX_API imex_status imex_private_view(imex_integrator *rk, const char *version,
                                       imex_grid_view *view);

#endif

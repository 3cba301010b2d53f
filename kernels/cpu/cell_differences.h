/* The Jacobians of a batch of cells, by differences. */
#ifndef IMEXRK_KERNELS_CPU_CELL_DIFFERENCES_H
#define IMEXRK_KERNELS_CPU_CELL_DIFFERENCES_H

#include "kernels/cpu/cell_batch.h"

/* Fills the solver's `jacobians`. f must be that of u. Returns false if the callback fails. */
bool imex_estimate_cell_jacobians(const imex_cell_batch *now, imex_cell_span cells, double t,
                                  const double *u, const double *f);

#endif

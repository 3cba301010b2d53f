/* Solves the stages of a pointwise stiff term, cell by cell. */
#ifndef IMEXRK_KERNELS_CPU_CELLS_H
#define IMEXRK_KERNELS_CPU_CELLS_H

#include "kernels/cpu/cell_batch.h"

imex_cell_solver imex_lay_out_cell_solver(const imex_system *system, const struct imex_loops *loops,
                                          int thread, imex_arena *arena);

/* A cell's result does not depend on the others. */
bool imex_solve_cells(imex_cell_solver *solver, const imex_stage_equation *stage,
                      imex_cell_run run);

#endif

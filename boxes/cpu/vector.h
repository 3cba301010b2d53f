/* For the files that are compiled once per instruction set: the functions that fill their table. */
#ifndef IMEXRK_BOXES_CPU_VECTOR_H
#define IMEXRK_BOXES_CPU_VECTOR_H

#include "boxes/cpu/loops.h"
#include "kernels/cpu/vector.h"

/* The place may lie beyond the array. */
INLINE void imex_prefetch(const double *values, int64_t offset) {
    const uintptr_t address = (uintptr_t)values + (uintptr_t)offset * sizeof *values;
    __builtin_prefetch((const void *)address); /* NOLINT(performance-no-int-to-ptr) */
}

void PER_ISA(real_tridiagonals)(const imex_line_job *job, int64_t first, int count, double *room);
void PER_ISA(complex_tridiagonals)(const imex_line_job *job, int64_t first, int count,
                                   double *room);
void PER_ISA(real_pentadiagonals)(const imex_line_job *job, int64_t first, int count, double *room);
void PER_ISA(complex_pentadiagonals)(const imex_line_job *job, int64_t first, int count,
                                     double *room);
void PER_ISA(to_modes)(const imex_axis_job *job);
void PER_ISA(to_values)(const imex_axis_job *job);
void PER_ISA(multiply_on_box)(const imex_box_plan *plan, int field, imex_matrix matrix,
                              const imex_box_view *u, int64_t slice, int64_t count, imex_value *out,
                              int64_t pitch);
void PER_ISA(filter_row)(const imex_box_plan *plan, const imex_filter *filter,
                         const int64_t first[3], int64_t count);

#endif

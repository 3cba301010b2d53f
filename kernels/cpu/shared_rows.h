/* Substitution for a strip whose lines have one matrix. */
#ifndef IMEXRK_KERNELS_CPU_SHARED_ROWS_H
#define IMEXRK_KERNELS_CPU_SHARED_ROWS_H

#include "kernels/cpu/vector.h"

/* `count` slices of some lines that have one matrix. A grid of up to 8 lines is taken whole. */
typedef struct {
    const imex_lu_row *rows;
    bool repeats; /* rows[0] stands for all */
    int64_t count, stride;
    int lines;
    const imex_value *in;
} imex_shared_rows;

/* The two halves of a solve on those. `carry` points at the two slices of results just outside the
 * range, nearest first. `out` may be `in`. */
void PER_ISA(eliminate_shared)(const imex_shared_rows *span, const imex_value *const carry[2],
                               imex_value *out);
void PER_ISA(substitute_shared)(const imex_shared_rows *span, const imex_value *const carry[2],
                                imex_value *out);

#endif

/* Factors and substitution for a strip whose lines each have their own matrix. */
#ifndef IMEXRK_KERNELS_CPU_DISTINCT_ROWS_H
#define IMEXRK_KERNELS_CPU_DISTINCT_ROWS_H

#include "kernels/cpu/vector.h"

/* Factors lie row after row, as `lines` values of each member of imex_lu_row in turn. The two rows
 * that precede a range are all that is needed to factor it; they are called its seed. */
enum { SCALE, L1, L2, U1, U2, U_SUM, MEMBERS };
_Static_assert(sizeof(imex_lu_row) == MEMBERS * sizeof(double), "one line's rows are imex_lu_row");

INLINE imex_lu_row get_row(const double *row, int lines, int line) {
    return (imex_lu_row){row[SCALE * lines + line], row[L1 * lines + line],
                         row[L2 * lines + line],    row[U1 * lines + line],
                         row[U2 * lines + line],    row[U_SUM * lines + line]};
}

INLINE void put_row(double *row, int lines, int line, imex_lu_row value) {
    row[SCALE * lines + line] = value.scale;
    row[L1 * lines + line] = value.l1;
    row[L2 * lines + line] = value.l2;
    row[U1 * lines + line] = value.u1;
    row[U2 * lines + line] = value.u2;
    row[U_SUM * lines + line] = value.u_sum;
}

/* Slices [begin, end) of a strip, and their factors. */
typedef struct {
    const imex_stage_matrix *matrix;
    const imex_strip *strip;
    int64_t begin, end;
    const double *rows;
} imex_distinct_rows;

/* Writes the factors to `rows`, which follows their seed. */
void PER_ISA(factor_distinct)(const imex_distinct_rows *span, double *rows);

/* The two halves of a solve. `carry` points at the two slices of results just outside the range,
 * nearest first. */
void PER_ISA(eliminate_distinct)(const imex_distinct_rows *span, const imex_value *const carry[2]);
void PER_ISA(substitute_distinct)(const imex_distinct_rows *span, const imex_value *const carry[2]);

/* imex_ring_eliminate for each line, on slices that leave at least two rows of the strip. Their
 * right-hand sides lie `stride` apart. */
void PER_ISA(probe_distinct)(const imex_distinct_rows *span, const imex_value *in, int64_t stride,
                             imex_ring *rings);

#endif

/* The four routines that we use of LAPACK, whether its integers have 32 bits or 64. Both kinds give
 * their routines the same names, so the kind that we get is settled only when a program is loaded.
 */
#ifndef IMEXRK_KERNELS_LAPACK_H
#define IMEXRK_KERNELS_LAPACK_H

#include <stdbool.h>
#include <stdint.h>

/* A matrix by columns that lie `stride` apart, and room for its pivots. A band is in dgbtrf's
 * layout. */
typedef struct {
    bool is_dense;
    int64_t size, lower, upper, stride;
    double *values;
    void *pivots;
} imex_lapack_matrix;

int64_t imex_lapack_pivot_bytes(int64_t size);

/* Replaces the values with their factors. Returns false if the matrix is singular. */
bool imex_lapack_factorise(const imex_lapack_matrix *matrix);
bool imex_lapack_swapped_rows(const imex_lapack_matrix *matrix);
void imex_lapack_solve(const imex_lapack_matrix *matrix, double *x);

#endif

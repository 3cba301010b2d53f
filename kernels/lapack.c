#include "kernels/lapack.h"

#include <stdatomic.h>
#include <stddef.h>

/* On a little-endian machine, a 64-bit integer below 2^31 is also that integer in 32 bits. */
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
typedef int64_t integer;
#else
typedef int32_t integer;
#endif

/* Fortran passes the length of each string last. */
void dgetrf_(const integer *m, const integer *n, double *a, const integer *lda, void *pivots,
             integer *info);
void dgetrs_(const char *transposed, const integer *n, const integer *columns, const double *a,
             const integer *lda, const void *pivots, double *b, const integer *ldb, integer *info,
             size_t length);
void dgbtrf_(const integer *m, const integer *n, const integer *lower, const integer *upper,
             double *a, const integer *lda, void *pivots, integer *info);
void dgbtrs_(const char *transposed, const integer *n, const integer *lower, const integer *upper,
             const integer *columns, const double *a, const integer *lda, const void *pivots,
             double *b, const integer *ldb, integer *info, size_t length);

static const integer one = 1;

/* Found from how much of a pivot LAPACK overwrites. */
static int integer_bytes(void) {
    static atomic_int known;
    if (known == 0) {
        integer pivot = -1, info = 0;
        dgetrf_(&one, &one, &(double){1}, &one, &pivot, &info);
        known = pivot == 1 ? sizeof pivot : sizeof(int32_t);
    }
    return known;
}

int64_t imex_lapack_pivot_bytes(int64_t size) {
    return size * integer_bytes();
}

bool imex_lapack_factorise(const imex_lapack_matrix *matrix) {
    const integer n = (integer)matrix->size, stride = (integer)matrix->stride;
    const integer lower = (integer)matrix->lower, upper = (integer)matrix->upper;
    integer info = 0;
    if (matrix->is_dense)
        dgetrf_(&n, &n, matrix->values, &stride, matrix->pivots, &info);
    else
        dgbtrf_(&n, &n, &lower, &upper, matrix->values, &stride, matrix->pivots, &info);
    return info == 0;
}

bool imex_lapack_swapped_rows(const imex_lapack_matrix *matrix) {
    const bool is_wide = integer_bytes() == sizeof(int64_t);
    for (int64_t i = 0; i < matrix->size; i++)
        if ((is_wide ? ((int64_t *)matrix->pivots)[i] : ((int32_t *)matrix->pivots)[i]) != i + 1)
            return true;
    return false;
}

void imex_lapack_solve(const imex_lapack_matrix *matrix, double *x) {
    const integer n = (integer)matrix->size, stride = (integer)matrix->stride;
    const integer lower = (integer)matrix->lower, upper = (integer)matrix->upper;
    integer info = 0;
    if (matrix->is_dense)
        dgetrs_("N", &n, &one, matrix->values, &stride, matrix->pivots, x, &n, &info, 1);
    else
        dgbtrs_("N", &n, &lower, &upper, &one, matrix->values, &stride, matrix->pivots, x, &n,
                &info, 1);
}

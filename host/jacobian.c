#include "host/jacobian.h"

#include "kernels/newton.h"

#include <string.h>

/* Fortran passes the length of each string last. */
void dgetrf_(const int *m, const int *n, double *a, const int *lda, int *pivots, int *info);
void dgetrs_(const char *transposed, const int *n, const int *columns, const double *a,
             const int *lda, const int *pivots, double *b, const int *ldb, int *info,
             size_t length);
void dgbtrf_(const int *m, const int *n, const int *lower, const int *upper, double *a,
             const int *lda, int *pivots, int *info);
void dgbtrs_(const char *transposed, const int *n, const int *lower, const int *upper,
             const int *columns, const double *a, const int *lda, const int *pivots, double *b,
             const int *ldb, int *info, size_t length);

enum { MOST_DENSE = 1 << 13 };

imex_jacobian imex_shape_jacobian(const imex_system *system, bool with_g) {
    const imex_grid *grid = &system->grid;
    const int64_t size = imex_values(grid);
    int64_t lower = system->jacobian.lower, upper = system->jacobian.upper;
    bool is_dense = lower == IMEX_DENSE;
    if (!system->jacobian.is_declared) {
        const int halo = with_g ? imex_widest_halo(system) : system->stiff.halo;
        /* A complex pair may straddle two slices. */
        lower = upper = (halo + 1) * grid->width - (system->stiff.kind != IMEX_TERM_DIAGONAL);
        is_dense = system->stiff.kind == IMEX_TERM_ARRAY ||
                   system->stiff.kind == IMEX_TERM_FUNCTION ||
                   (with_g && system->nonstiff.kind == IMEX_TERM_ARRAY) ||
                   (grid->periodic && halo > 0) || 3 * lower >= size;
    }
    return (imex_jacobian){size, is_dense ? size - 1 : lower, is_dense ? size - 1 : upper,
                           is_dense};
}

static int64_t row_length(const imex_jacobian *matrix) {
    return matrix->is_dense ? matrix->size : matrix->lower + matrix->upper + 1;
}

/* Pivoting widens a band's upper part. */
static int64_t factor_length(const imex_jacobian *matrix) {
    return row_length(matrix) + (matrix->is_dense ? 0 : matrix->lower);
}

static double *entry(const imex_jacobian *matrix, int64_t i, int64_t j) {
    return matrix->entries + i * row_length(matrix) +
           (matrix->is_dense ? j : j - i + matrix->lower);
}

imex_status imex_check_jacobian_size(const imex_jacobian *matrix, imex_report *report) {
    if (matrix->is_dense ? matrix->size <= MOST_DENSE
                         : factor_length(matrix) <= INT32_MAX / matrix->size)
        return IMEX_OK;
    return imex_fail(report, IMEX_BAD_ARGUMENT,
                     "the Jacobian is too large: %lld rows of %lld entries, where a dense one can "
                     "have %d rows and a band's factors 2^31 entries; use an additive scheme, a "
                     "narrower band or a solver of your own",
                     (long long)matrix->size, (long long)row_length(matrix), MOST_DENSE);
}

void imex_lay_out_jacobian(imex_jacobian *matrix, imex_arena *arena) {
    matrix->entries = imex_take(arena, matrix->size * row_length(matrix));
    matrix->factors = imex_take(arena, matrix->size * factor_length(matrix));
    matrix->moved = imex_take(arena, matrix->size);
    matrix->pivots = imex_take_bytes(arena, matrix->size * (int64_t)sizeof(int));
}

void imex_clear_jacobian(const imex_jacobian *matrix) {
    memset(matrix->entries, 0, (size_t)(matrix->size * row_length(matrix)) * sizeof(double));
}

int64_t imex_column_groups(const imex_jacobian *matrix) {
    return imex_min(row_length(matrix), matrix->size);
}

void imex_move_group(const imex_jacobian *matrix, int64_t group, const double *u) {
    double largest = 0;
    for (int64_t j = 0; j < matrix->size; j++)
        largest = imex_larger(largest, fabs(matrix->moved[j] = u[j]));
    for (int64_t j = group; j < matrix->size; j += imex_column_groups(matrix))
        matrix->moved[j] += imex_increment(u[j], largest);
}

static int64_t first_row(const imex_jacobian *matrix, int64_t column) {
    return imex_max(column - matrix->upper, 0);
}

static int64_t last_row(const imex_jacobian *matrix, int64_t column) {
    return imex_min(column + matrix->lower, matrix->size - 1);
}

void imex_difference_group(const imex_jacobian *matrix, int64_t group, const double *u,
                           const double *f, const double *moved_f) {
    for (int64_t j = group; j < matrix->size; j += imex_column_groups(matrix))
        for (int64_t i = first_row(matrix, j); i <= last_row(matrix, j); i++)
            *entry(matrix, i, j) = (moved_f[i] - f[i]) / (matrix->moved[j] - u[j]);
}

bool imex_factorise_jacobian(const imex_jacobian *matrix, double gamma) {
    const int n = (int)matrix->size, lower = (int)matrix->lower, upper = (int)matrix->upper,
              length = (int)factor_length(matrix);
    int info = 0;
    for (int64_t j = 0; j < n; j++) {
        double *column = matrix->factors + j * length + (matrix->is_dense ? 0 : lower + upper - j);
        for (int64_t i = first_row(matrix, j); i <= last_row(matrix, j); i++)
            column[i] = (i == j) - gamma * *entry(matrix, i, j);
    }
    if (matrix->is_dense)
        dgetrf_(&n, &n, matrix->factors, &length, matrix->pivots, &info);
    else
        dgbtrf_(&n, &n, &lower, &upper, matrix->factors, &length, matrix->pivots, &info);
    return info == 0;
}

void imex_solve_jacobian(const imex_jacobian *matrix, double *x) {
    const int n = (int)matrix->size, lower = (int)matrix->lower, upper = (int)matrix->upper,
              length = (int)factor_length(matrix), one = 1;
    int info = 0;
    if (matrix->is_dense)
        dgetrs_("N", &n, &one, matrix->factors, &length, matrix->pivots, x, &n, &info, 1);
    else
        dgbtrs_("N", &n, &lower, &upper, &one, matrix->factors, &length, matrix->pivots, x, &n,
                &info, 1);
}

#include "host/routes/jacobian.h"

#include "kernels/lapack.h"
#include "kernels/survey.h"

#include <string.h>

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
    matrix->entries = imex_arena_doubles(arena, matrix->size * row_length(matrix));
    matrix->factors = imex_arena_doubles(arena, matrix->size * factor_length(matrix));
    matrix->row_scales = imex_arena_doubles(arena, matrix->size);
    matrix->hidden_terms = imex_arena_doubles(arena, matrix->size);
    matrix->inflows = imex_arena_doubles(arena, matrix->size);
    matrix->moved = imex_arena_doubles(arena, matrix->size);
    matrix->pivots = imex_arena_alloc(arena, imex_lapack_pivot_bytes(matrix->size));
}

void imex_clear_jacobian(const imex_jacobian *matrix) {
    memset(matrix->entries, 0, (size_t)(matrix->size * row_length(matrix)) * sizeof(double));
}

int64_t imex_column_groups(const imex_jacobian *matrix) {
    return imex_min(row_length(matrix), matrix->size);
}

static double first_increment(const imex_tolerance *tolerance, const double *u, int64_t j) {
    return imex_first_increment(u[j], imex_component_at(tolerance, j).absolute);
}

void imex_move_group(const imex_jacobian *matrix, int64_t group, const double *u,
                     const imex_tolerance *tolerance) {
    memcpy(matrix->moved, u, (size_t)matrix->size * sizeof *u);
    for (int64_t j = group; j < matrix->size; j += imex_column_groups(matrix))
        matrix->moved[j] += first_increment(tolerance, u, j);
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

double imex_jacobian_diagonal(const imex_jacobian *matrix, int64_t i) {
    return *entry(matrix, i, i);
}

static double sum_terms(const double *row, const double *u, int64_t begin, int64_t end) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int64_t k = begin; k < end; k++)
        sum += fabs(row[k] * u[k]);
    return sum;
}

/* The sum over k != i of |J[i][k] u[k]|. */
static inline double coupled_terms(const imex_jacobian *matrix, int64_t i, const double *u) {
    const double *row = entry(matrix, i, i);
    return sum_terms(row, u + i, -imex_min(matrix->lower, i), 0) +
           sum_terms(row, u + i, 1, 1 + imex_min(matrix->upper, matrix->size - 1 - i));
}

void imex_find_inflows(const imex_jacobian *matrix, double gamma, const double *rhs,
                       const double *y) {
    for (int64_t i = 0; i < matrix->size; i++)
        matrix->inflows[i] = (fabs(rhs[i]) + fabs(gamma) * coupled_terms(matrix, i, y)) /
                             (1 + fabs(gamma * *entry(matrix, i, i)));
}

static double visible_terms(const imex_jacobian *matrix, int64_t i, const double *u,
                            const double *f) {
    return fabs(f[i]) + fabs(*entry(matrix, i, i) * u[i]) + coupled_terms(matrix, i, u);
}

static const double jitter = 0x1p-50;

void imex_jitter(const imex_jacobian *matrix, int sample, const double *u) {
    for (int64_t j = 0; j < matrix->size; j++)
        matrix->moved[j] = u[j] * (imex_value_fingerprint(j, sample) & 1 ? 1 + jitter : 1 - jitter);
}

/* A transform, for one, gives every mode the round-off of the largest, though the Jacobian couples
 * them far more weakly. */
bool imex_note_hidden_terms(const imex_jacobian *matrix, const double *u, const double *f,
                            const double *moved_f) {
    bool any = false;
    for (int64_t i = 0; i < matrix->size; i++) {
        const double shown = fabs(moved_f[i] - f[i]) / jitter;
        if (shown > matrix->hidden_terms[i] && isfinite(shown) &&
            shown > 16 * visible_terms(matrix, i, u, f)) {
            matrix->hidden_terms[i] = shown;
            any = true;
        }
    }
    return any;
}

/* The slack is small because a band may leave out weak couplings. Those show in the group's other
 * columns, times the ratio of the increments. */
bool imex_improve_group(const imex_jacobian *matrix, int64_t group, const double *u,
                        const double *f, const imex_stage_equation *stage) {
    bool any = false;
    for (int64_t j = group; j < matrix->size; j += imex_column_groups(matrix)) {
        const double diagonal = *entry(matrix, j, j);
        const double better = imex_better_increment(
            first_increment(&stage->tolerance, u, j), matrix->moved[j] - u[j], 4, stage->gamma,
            visible_terms(matrix, j, u, f) + matrix->hidden_terms[j], diagonal);
        if (better > 0)
            matrix->moved[j] = u[j] + better;
        any = any || better > 0;
    }
    return any;
}

static imex_lapack_matrix factors_of(const imex_jacobian *matrix) {
    return (imex_lapack_matrix){matrix->is_dense, matrix->size,          matrix->lower,
                                matrix->upper,    factor_length(matrix), matrix->factors,
                                matrix->pivots};
}

static bool factorise(const imex_jacobian *matrix, double gamma) {
    const imex_lapack_matrix factors = factors_of(matrix);
    for (int64_t j = 0; j < matrix->size; j++) {
        double *column = factors.values + j * factors.stride +
                         (matrix->is_dense ? 0 : matrix->lower + matrix->upper - j);
        for (int64_t i = first_row(matrix, j); i <= last_row(matrix, j); i++)
            column[i] = ((i == j) - gamma * *entry(matrix, i, j)) *
                        (matrix->is_scaled ? matrix->row_scales[i] : 1);
    }
    return imex_lapack_factorise(&factors);
}

/* Fills row_scales with the size of each value, as a trial solve would leave it. Returns whether
 * they differ by enough to matter. */
static bool find_sizes(const imex_jacobian *matrix, const imex_tolerance *tolerance,
                       const double *y, const double *residual) {
    double *sizes = matrix->row_scales, least = INFINITY, most = 0;
    memcpy(sizes, residual, (size_t)matrix->size * sizeof *sizes);
    imex_solve_jacobian(matrix, sizes);
    for (int64_t i = 0; i < matrix->size; i++) {
        sizes[i] = fabs(y[i]) + fabs(sizes[i]) + imex_component_at(tolerance, i).absolute + 1e-150;
        least = fmin(least, sizes[i]);
        most = imex_larger(most, sizes[i]);
    }
    return most > 1e8 * least && isfinite(most);
}

/* LAPACK pivots on the largest entry, whatever its units. It may so find a trace species from the
 * equation of a major one, and lose it in that one's round-off. Each row is then divided by the
 * size of its terms (Skeel, 1979), and the matrix factored again. */
bool imex_factorise_jacobian(imex_jacobian *matrix, const imex_stage_equation *stage,
                             const double *y, const double *residual) {
    matrix->is_scaled = false;
    if (!factorise(matrix, stage->gamma))
        return false;
    const imex_lapack_matrix factors = factors_of(matrix);
    if (!imex_lapack_swapped_rows(&factors) || !find_sizes(matrix, &stage->tolerance, y, residual))
        return true;
    double *sizes = matrix->row_scales,
           *scales = matrix->factors; /* both arrays are free to be reused */
    for (int64_t i = 0; i < matrix->size; i++) {
        const double terms =
            fabs(*entry(matrix, i, i)) * sizes[i] + coupled_terms(matrix, i, sizes);
        scales[i] = 1 / (sizes[i] + fabs(stage->gamma) * terms);
    }
    memcpy(matrix->row_scales, scales, (size_t)matrix->size * sizeof *scales);
    matrix->is_scaled = true;
    return factorise(matrix, stage->gamma);
}

void imex_solve_jacobian(const imex_jacobian *matrix, double *x) {
    const imex_lapack_matrix factors = factors_of(matrix);
    for (int64_t i = 0; matrix->is_scaled && i < matrix->size; i++)
        x[i] *= matrix->row_scales[i];
    imex_lapack_solve(&factors, x);
}

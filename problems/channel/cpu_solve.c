/* The banded solves on the CPU, vectorised across modes. Stored factors would outweigh the
 * registers, so they are found anew during elimination and kept, in the cache, for one strip of
 * lines. The matrices are definite, so need no pivoting. Elimination leaves row j as
 *
 *   x[j] + near[j] x[j+1] + far[j] x[j+2] = r[j]. */
#include "problems/channel/kernels.h"

#include <string.h>

enum { STRIP = 128, ROWS_AHEAD = 4, CACHE_LINE = 8 };

int64_t channel_cpu_lines_at_once(const channel_grid *grid) {
    return 2 * grid->modes < STRIP ? 2 * grid->modes : STRIP;
}

/* Two factors, each after two rows of zeros. */
int64_t channel_cpu_solve_scratch(const channel_grid *grid) {
    return 2 * (grid->ny + 2) * channel_cpu_lines_at_once(grid);
}

typedef struct {
    int64_t ny, lines, width;
    double *x, *near, *far;
    const double *zeros, *k2;
} strip;

FORMULA const double *row_or_zeros(const strip *part, int64_t j) {
    return j >= 0 && j < part->ny ? part->x + j * part->width : part->zeros;
}

/* Rows lie a plane apart, too far for the processor to foresee. */
FORMULA void prefetch_row(const strip *part, int64_t j) {
    const double *row = row_or_zeros(part, j);
    for (int64_t i = 0; i < part->lines; i += CACHE_LINE)
        __builtin_prefetch(row + i, 1);
}

FORMULA void solve_faces(const strip *part, channel_matrix matrix, const channel_row *rows) {
    const int64_t n = part->lines;
    for (int64_t j = 0; j < part->ny; j++) {
        const channel_row row = rows[j];
        double *x = part->x + j * part->width, *near = part->near + j * n, *far = part->far + j * n;
        const double *x1 = row_or_zeros(part, j - 1), *x2 = row_or_zeros(part, j - 2);
        prefetch_row(part, j + ROWS_AHEAD);
#pragma omp simd
        for (int64_t i = 0; i < n; i++) {
            const band_row band = face_band(matrix, &row, part->k2[i]);
            const double lower = band.below - band.below2 * near[i - 2 * n];
            const double scale =
                1 / (band.diagonal - band.below2 * far[i - 2 * n] - lower * near[i - n]);
            near[i] = scale * (band.above - lower * far[i - n]);
            far[i] = scale * band.above2;
            x[i] = scale * (x[i] - band.below2 * x2[i] - lower * x1[i]);
        }
    }
    for (int64_t j = part->ny - 2; j >= 0; j--) {
        double *x = part->x + j * part->width;
        const double *x1 = row_or_zeros(part, j + 1), *x2 = row_or_zeros(part, j + 2);
#pragma omp simd
        for (int64_t i = 0; i < n; i++)
            x[i] -= part->near[j * n + i] * x1[i] + part->far[j * n + i] * x2[i];
    }
}

FORMULA void solve_centres(const strip *part, channel_matrix matrix, const channel_row *rows) {
    const int64_t n = part->lines;
    for (int64_t j = 0; j < part->ny; j++) {
        const channel_row row = rows[j];
        double *x = part->x + j * part->width, *near = part->near + j * n;
        const double *x1 = row_or_zeros(part, j - 1);
        prefetch_row(part, j + ROWS_AHEAD);
#pragma omp simd
        for (int64_t i = 0; i < n; i++) {
            const band_row band = centre_band(matrix, &row, part->k2[i]);
            const double scale = 1 / (band.diagonal - band.below * near[i - n]);
            near[i] = scale * band.above;
            x[i] = scale * (x[i] - band.below * x1[i]);
        }
    }
    for (int64_t j = part->ny - 2; j >= 0; j--) {
        double *x = part->x + j * part->width;
#pragma omp simd
        for (int64_t i = 0; i < n; i++)
            x[i] -= part->near[j * n + i] * x[i + part->width];
    }
}

IMEX_VECTORIZED static void solve_strip(const solve_task *task) {
    const channel_grid *grid = &task->grid;
    const int64_t n = task->count;
    strip part = {.ny = grid->ny,
                  .lines = n,
                  .width = channel_width(grid),
                  .x = task->state + task->first,
                  .near = task->scratch + 2 * n,
                  .far = task->scratch + (grid->ny + 4) * n,
                  .zeros = task->scratch,
                  .k2 = grid->k2 + task->first};
    memset(part.near - 2 * n, 0, 2 * (size_t)n * sizeof(double));
    memset(part.far - 2 * n, 0, 2 * (size_t)n * sizeof(double));
    solve_faces(&part, task->matrix, grid->rows);
    part.x += part.width / 2;
    if (task->matrix.viscous != 0) /* else their matrix is the identity */
        solve_centres(&part, task->matrix, grid->rows);
}

int channel_cpu_solve(const solve_task *task) {
    solve_strip(task);
    return 0;
}

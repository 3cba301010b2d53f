#include "problems/channel/cpu_solve.h"

#include <string.h>

enum { STRIP = 128, ROWS_AHEAD = 4, CACHE_LINE = 8 };

int64_t channel_cpu_lines_at_once(const channel_grid *grid) {
    return 2 * grid->modes < STRIP ? 2 * grid->modes : STRIP;
}

/* Two factors, each after two rows of zeros. */
int64_t channel_cpu_solve_scratch(const channel_grid *grid) {
    return 2 * (grid->ny + 2) * channel_cpu_lines_at_once(grid);
}

/* One field's lines, on this rank's planes. */
typedef struct {
    int64_t planes, lines, width;
    double *x, *near, *far;
    const double *k2;
    const channel_row *rows;
    const double
        *outside[2]; /* the rows of x before those that a sweep begins with, nearest first */
} strip;

FORMULA const double *row_of(const strip *part, int64_t j) {
    return j < 0               ? part->outside[j < -1]
           : j >= part->planes ? part->outside[j > part->planes]
                               : part->x + j * part->width;
}

/* Rows lie a plane apart, too far for the processor to foresee. */
FORMULA void prefetch_row(const strip *part, int64_t j) {
    const double *row = row_of(part, j);
    for (int64_t i = 0; i < part->lines; i += CACHE_LINE)
        __builtin_prefetch(row + i, 1);
}

/* The factors of the rows above lie n and 2 n earlier. */
FORMULA void eliminate_face(band_row band, int64_t n, double x1, double x2, double *near,
                            double *far, double *x) {
    const eliminated_row row = eliminate_five(band, *x, (eliminated_row){near[-n], far[-n], x1},
                                              (eliminated_row){near[-2 * n], far[-2 * n], x2});
    *near = row.near;
    *far = row.far;
    *x = row.r;
}

FORMULA void eliminate_centre(band_row band, int64_t n, double x1, double *near, double *x) {
    const eliminated_row row = eliminate_three(band, *x, (eliminated_row){near[-n], 0, x1});
    *near = row.near;
    *x = row.r;
}

FORMULA void eliminate_faces(const strip *part, channel_matrix matrix) {
    const int64_t n = part->lines;
    for (int64_t j = 0; j < part->planes; j++) {
        const channel_row row = part->rows[j];
        double *x = part->x + j * part->width, *near = part->near + j * n, *far = part->far + j * n;
        const double *x1 = row_of(part, j - 1), *x2 = row_of(part, j - 2);
        prefetch_row(part, j + ROWS_AHEAD);
#pragma omp simd
        for (int64_t i = 0; i < n; i++)
            eliminate_face(face_band(matrix, &row, part->k2[i]), n, x1[i], x2[i], near + i, far + i,
                           x + i);
    }
}

FORMULA void substitute_faces(const strip *part) {
    const int64_t n = part->lines;
    for (int64_t j = part->planes - 1; j >= 0; j--) {
        double *x = part->x + j * part->width;
        const double *x1 = row_of(part, j + 1), *x2 = row_of(part, j + 2);
#pragma omp simd
        for (int64_t i = 0; i < n; i++)
            x[i] -= part->near[j * n + i] * x1[i] + part->far[j * n + i] * x2[i];
    }
}

FORMULA void eliminate_centres(const strip *part, channel_matrix matrix) {
    const int64_t n = part->lines;
    for (int64_t j = 0; j < part->planes; j++) {
        const channel_row row = part->rows[j];
        double *x = part->x + j * part->width, *near = part->near + j * n;
        const double *x1 = row_of(part, j - 1);
        prefetch_row(part, j + ROWS_AHEAD);
#pragma omp simd
        for (int64_t i = 0; i < n; i++)
            eliminate_centre(centre_band(matrix, &row, part->k2[i]), n, x1[i], near + i, x + i);
    }
}

FORMULA void substitute_centres(const strip *part) {
    const int64_t n = part->lines;
    for (int64_t j = part->planes - 1; j >= 0; j--) {
        double *x = part->x + j * part->width;
        const double *x1 = row_of(part, j + 1);
#pragma omp simd
        for (int64_t i = 0; i < n; i++)
            x[i] -= part->near[j * n + i] * x1[i];
    }
}

/* The factors are the scratch's arrays from `array` on, each after two earlier rows. */
FORMULA strip strip_of(const solve_task *task, bool on_centres, int array, const double *nearest,
                       const double *next) {
    const int64_t n = task->count, each = (task->planes.count + 2) * n;
    double *near = task->scratch + array * each + 2 * n;
    return (strip){task->planes.count,
                   n,
                   channel_width(&task->grid),
                   task->state + (on_centres ? 2 * task->grid.modes : 0) + task->first,
                   near,
                   on_centres ? NULL : near + each,
                   task->grid.k2 + task->first,
                   task->grid.rows + task->planes.first,
                   {nearest, next}};
}

FORMULA bool centres_need_solving(const solve_task *task) {
    return task->matrix.viscous != 0; /* without the viscous term their matrix is the identity */
}

/* The centres reuse the room of the faces' factors. */
IMEX_VECTORIZED static void solve_whole_strip(const solve_task *task) {
    const double *zeros = task->scratch;
    const strip faces = strip_of(task, false, 0, zeros, zeros),
                centres = strip_of(task, true, 0, zeros, zeros);
    memset(faces.near - 2 * faces.lines, 0, 2 * (size_t)faces.lines * sizeof(double));
    memset(faces.far - 2 * faces.lines, 0, 2 * (size_t)faces.lines * sizeof(double));
    eliminate_faces(&faces, task->matrix);
    substitute_faces(&faces);
    if (!centres_need_solving(task))
        return;
    eliminate_centres(&centres, task->matrix);
    substitute_centres(&centres);
}

FORMULA double *carried(const solve_task *task, int row) {
    return task->carries + row * task->count;
}

FORMULA void copy_rows(const solve_task *task, double *to, const double *from, int rows) {
    memcpy(to, from, (size_t)(rows * task->count) * sizeof *to);
}

IMEX_VECTORIZED static void eliminate_slab(const solve_task *task) {
    const strip faces = strip_of(task, false, 0, carried(task, FACE_1), carried(task, FACE_2));
    const strip centres = strip_of(task, true, 2, carried(task, CENTRE_1), carried(task, CENTRE_1));
    const int64_t n = task->count, last = faces.planes - 1;
    copy_rows(task, faces.near - 2 * n, carried(task, NEAR_2), 2);
    copy_rows(task, faces.far - 2 * n, carried(task, FAR_2), 2);
    eliminate_faces(&faces, task->matrix);
    copy_rows(task, carried(task, NEAR_2), faces.near + (last - 1) * n, 2);
    copy_rows(task, carried(task, FAR_2), faces.far + (last - 1) * n, 2);
    copy_rows(task, carried(task, FACE_2), row_of(&faces, last - 1), 1);
    copy_rows(task, carried(task, FACE_1), row_of(&faces, last), 1);
    if (!centres_need_solving(task))
        return;
    copy_rows(task, centres.near - n, carried(task, CENTRE_NEAR), 1);
    eliminate_centres(&centres, task->matrix);
    copy_rows(task, carried(task, CENTRE_NEAR), centres.near + last * n, 1);
    copy_rows(task, carried(task, CENTRE_1), row_of(&centres, last), 1);
}

IMEX_VECTORIZED static void substitute_slab(const solve_task *task) {
    const strip faces =
        strip_of(task, false, 0, carried(task, FACE_ABOVE), carried(task, FACE_2_ABOVE));
    const strip centres = strip_of(task, true, 2, carried(task, CENTRE_ABOVE), NULL);
    substitute_faces(&faces);
    if (centres_need_solving(task))
        substitute_centres(&centres);
    copy_rows(task, carried(task, FACE_ABOVE), row_of(&faces, 0), 1);
    copy_rows(task, carried(task, FACE_2_ABOVE), row_of(&faces, 1), 1);
    copy_rows(task, carried(task, CENTRE_ABOVE), row_of(&centres, 0), 1);
}

int channel_cpu_solve(const solve_task *task) {
    solve_whole_strip(task);
    return 0;
}

int channel_cpu_eliminate(const solve_task *task) {
    eliminate_slab(task);
    return 0;
}

int channel_cpu_substitute(const solve_task *task) {
    substitute_slab(task);
    return 0;
}

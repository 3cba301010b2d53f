/* I - gamma (A + df/du) is a band, which LAPACK factors. A periodic line is folded, so that its
 * cells lie in the order 0, n - 1, 1, n - 2, ..., and its band is only twice as wide. */
#include "boxes/reacting_line.h"

#include "boxes/stencil.h"
#include "kernels/lapack.h"
#include "kernels/traps.h"

enum { BATCH_CELLS = 256 };

typedef struct imex_reacting_line {
    imex_lapack_matrix factors;
    double factored_gamma; /* NaN if the factors are not of the latest Jacobians */
    bool is_regular;
    double *jacobians;           /* cell by cell, as the user gives them */
    double *folded;              /* a right-hand side */
    double *f, *moved, *moved_f; /* a batch each */
} reacting_line;

/* The extra one is for a complex field's imaginary part. */
static int64_t bandwidth(const imex_system *system) {
    return imex_max(system->stiff.halo, 1) * system->grid.width * (system->grid.periodic ? 2 : 1) +
           1;
}

imex_status imex_check_reacting_line(const imex_system *system, imex_report *report) {
    if (3 * bandwidth(system) + 1 <= INT32_MAX / imex_values(&system->grid))
        return IMEX_OK;
    return imex_fail(
        report, IMEX_BAD_ARGUMENT,
        "the Jacobian of A and the pointwise f is too large: %lld rows of %lld entries, "
        "where the limit is 2^31 in all; move one of the two into g",
        (long long)imex_values(&system->grid), 3 * (long long)bandwidth(system) + 1);
}

reacting_line *imex_lay_out_reacting_line(const imex_box_run *run, imex_arena *host) {
    const int64_t size = imex_values(&run->system->grid), band = bandwidth(run->system),
                  batch = imex_min(size, BATCH_CELLS * run->plan.width);
    reacting_line line = {{false, size, band, band, 3 * band + 1}, NAN};
    line.factors.values = imex_arena_doubles(host, size * line.factors.stride);
    line.factors.pivots = imex_arena_alloc(host, imex_lapack_pivot_bytes(size));
    line.jacobians = imex_arena_doubles(host, size * run->plan.width);
    line.folded = imex_arena_doubles(host, size);
    line.f = imex_arena_doubles(host, batch);
    line.moved = imex_arena_doubles(host, batch);
    line.moved_f = imex_arena_doubles(host, batch);
    return imex_arena_copy(host, &line, sizeof line);
}

/* A species near zero in a cell is moved by what it has elsewhere, so that f shows the change. */
static int take_differences(const imex_box_run *run, imex_block cells, const double *sizes) {
    const reacting_line *line = run->reacting_line;
    const int64_t n = cells.width;
    const double *u = cells.u;
    double *jacobians = cells.out;
    cells.out = line->f;
    int returned = run->cells.on_block(&cells, run->cells.user);
    cells.u = line->moved;
    cells.out = line->moved_f;
    for (int64_t j = 0; j < n && returned == 0; j++) {
        memcpy(line->moved, u, (size_t)(cells.count * n) * sizeof *u);
        for (int64_t at = j; at < cells.count * n; at += n)
            line->moved[at] += IMEX_INCREMENT * (fabs(u[at]) + 1e-4 * sizes[j]);
        returned = run->cells.on_block(&cells, run->cells.user);
        for (int64_t i = 0; i < cells.count * n; i++)
            jacobians[i * n + j] =
                (line->moved_f[i] - line->f[i]) / (line->moved[i - i % n + j] - u[i - i % n + j]);
    }
    return returned;
}

/* A species that is zero everywhere goes by the largest of all, or else by 1. */
static void find_sizes(const imex_box_plan *plan, const double *u, double *sizes) {
    double largest = 0;
    for (int64_t i = 0; i < plan->slices * plan->width; i++) {
        sizes[i % plan->width] = fmax(sizes[i % plan->width], fabs(u[i]));
        largest = fmax(largest, fabs(u[i]));
    }
    for (int j = 0; j < plan->width; j++)
        sizes[j] = sizes[j] > 1e-150 ? sizes[j] : largest > 1e-150 ? largest : 1;
}

int imex_renew_reactions(double t, const double *u, double *entries, void *user) {
    (void)entries;
    const imex_box_run *run = user;
    const int64_t n = run->plan.width;
    double sizes[IMEX_MAX_SPECIES] = {0};
    if (!run->cells.cell_jacobian)
        find_sizes(&run->plan, u, sizes);
    run->reacting_line->factored_gamma = NAN;
    int returned = 0;
    for (int64_t first = 0; first < run->plan.slices && returned == 0; first += BATCH_CELLS) {
        const imex_block cells = {t, first,         imex_min(BATCH_CELLS, run->plan.slices - first),
                                  n, u + first * n, run->reacting_line->jacobians + first * n * n};
        returned = run->cells.cell_jacobian ? run->cells.cell_jacobian(&cells, run->cells.user)
                                            : take_differences(run, cells, sizes);
    }
    return returned;
}

static int64_t place_of(const imex_box_plan *plan, int64_t cell, int component) {
    const int64_t folded = 2 * cell < plan->slices ? 2 * cell : 2 * (plan->slices - cell) - 1;
    return (plan->periodic[0] ? folded : cell) * plan->width + component;
}

static double *entry(const imex_lapack_matrix *band, int64_t row, int64_t column) {
    return band->values + column * band->stride + band->lower + band->upper + row - column;
}

/* Adds weight times the field in one cell to its rows in another. */
static void couple(const imex_box_run *run, const imex_field_plan *field, int64_t cell,
                   int64_t other, double scale, imex_complex weight) {
    const int64_t row = place_of(&run->plan, cell, field->component),
                  column = place_of(&run->plan, other, field->component);
    for (int i = 0; i < field->parts; i++)
        for (int j = 0; j < field->parts; j++)
            *entry(&run->reacting_line->factors, row + i, column + j) +=
                scale * (i == j ? weight.re : (i - j) * weight.im);
}

static void add_stiff_rows(const imex_box_run *run, int f, int64_t cell, double gamma) {
    const imex_box_plan *plan = &run->plan;
    const imex_field_plan *field = &plan->fields[f];
    const imex_operator_plan *sum = imex_operator_of(plan, f, IMEX_STIFF);
    for (const imex_tap *tap = plan->taps + sum->first_tap;
         tap < plan->taps + sum->first_tap + sum->taps; tap++) {
        const imex_complex weight = imex_tap_weight(plan, tap, cell);
        const int64_t reached = cell + tap->offset[0], wrapped = imex_wrap(reached, plan->slices);
        const int side = reached > 0, depth = (int)(side ? reached - plan->slices : -1 - reached);
        if (plan->periodic[0] || reached == wrapped)
            couple(run, field, cell, wrapped, -gamma, weight);
        else
            couple(run, field, cell, imex_mirror_image(plan, 0, side, depth),
                   -gamma * imex_rule_of(plan, field->component, 0, side)->mirror[depth], weight);
        if (!imex_tap_is_central(tap))
            couple(run, field, cell, cell, gamma, weight);
    }
}

static void factorise(const imex_box_run *run, double gamma) {
    reacting_line *line = run->reacting_line;
    const int64_t n = run->plan.width;
    memset(line->factors.values, 0,
           (size_t)(line->factors.size * line->factors.stride) * sizeof(double));
    for (int64_t cell = 0; cell < run->plan.slices; cell++) {
        const int64_t first = place_of(&run->plan, cell, 0);
        for (int64_t i = 0; i < n; i++)
            for (int64_t j = 0; j < n; j++)
                *entry(&line->factors, first + i, first + j) =
                    (i == j) - gamma * line->jacobians[(cell * n + i) * n + j];
        for (int f = 0; f < run->plan.field_count; f++)
            add_stiff_rows(run, f, cell, gamma);
    }
    line->is_regular = imex_lapack_factorise(&line->factors);
    line->factored_gamma = gamma;
}

int imex_solve_reacting_line(double t, double gamma, double *u, void *user) {
    (void)t;
    const imex_box_run *run = user;
    const reacting_line *line = run->reacting_line;
    const size_t cell_bytes = (size_t)run->plan.width * sizeof *u;
    if (line->factored_gamma != gamma)
        IMEX_WITHOUT_TRAPS(factorise(run, gamma));
    if (!line->is_regular) { /* it shows as NaN, like any other breakdown */
        u[0] = NAN;
        return 0;
    }
    for (int64_t cell = 0; cell < run->plan.slices; cell++)
        memcpy(line->folded + place_of(&run->plan, cell, 0), u + cell * run->plan.width,
               cell_bytes);
    IMEX_WITHOUT_TRAPS(imex_lapack_solve(&line->factors, line->folded));
    for (int64_t cell = 0; cell < run->plan.slices; cell++)
        memcpy(u + cell * run->plan.width, line->folded + place_of(&run->plan, cell, 0),
               cell_bytes);
    return 0;
}

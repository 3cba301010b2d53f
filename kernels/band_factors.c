/* Factorises a band once for each new gamma, before the state is touched, to learn three things:
 * whether elimination without pivoting is sound, where constant rows settle to their limit, and
 * how far the solve reaches. */
#include "kernels/band_factors.h"
#include "kernels/arena.h"
#include "kernels/periodic.h"

#include <float.h>
#include <math.h>

static const double negligible = 0x1p-55;   /* influence that counts as none */
static const double worst_growth = 1e8;     /* |L| |U| / |B| at which half the digits are lost */
static const double worst_influence = 1e12; /* the most that one value may change a later one */
static const int64_t longest_reach = 1 << 20;

typedef struct {
    imex_stage_matrix matrix;
    int64_t line;
    int64_t rows; /* how many rows are scanned */
    imex_lu_row one_up, two_up;
    int64_t rows_done;
    double growth;
    imex_report *report;
    bool is_hasty; /* rows count as settled before their sums do */
} elimination;

static imex_status refuse(const elimination *state, const char *fault, int64_t row) {
    imex_fail(state->report, IMEX_SINGULAR, "M - gamma A, with gamma = %.6g, %s at row %lld",
              state->matrix.gamma, fault, (long long)state->matrix.grid->origin + row);
    if (state->matrix.grid->width > 1)
        imex_append(state->report, " of line %lld", (long long)state->line);
    imex_append(state->report, "; %s",
                state->matrix.gamma > 0 ? "take a smaller step, or give a solver that pivots"
                                        : "check the mass matrix");
    return IMEX_SINGULAR;
}

/* Factors the next row into state->one_up. */
static imex_status factor_checked(elimination *state, int64_t slice) {
    double b[IMEX_BAND];
    const imex_lu_row row =
        imex_factor_stage_row(&state->matrix, imex_wrap(slice, state->matrix.grid->slices),
                              state->line, state->one_up, state->two_up, b);
    const double size = fabs(b[0]) + fabs(b[1]) + fabs(b[2]) + fabs(b[3]) + fabs(b[4]);
    const double pivot = fabs(1 / row.scale);
    /* A pivot that should be zero carries the round-off of the rows above it. */
    const double noise = DBL_EPSILON * (double)(4 + imex_min(state->rows_done++, 10000));
    if (!(pivot > noise * size) || !isfinite(pivot))
        return refuse(state, "is singular without pivoting", slice);
    const double products =
        fabs(b[0]) * (fabs(state->two_up.u1) + fabs(state->two_up.u2)) +
        pivot * fabs(row.l1) * (fabs(state->one_up.u1) + fabs(state->one_up.u2));
    if (products > state->growth * size)
        state->growth = products / size;
    if (state->growth > worst_growth)
        return refuse(state, "has an unstable factorisation", slice);
    state->two_up = state->one_up;
    state->one_up = row;
    return IMEX_OK;
}

/* How two neighbouring values act on those further along, down through L and up through U. */
typedef struct {
    double down[2][2], up[2][2];
} influence;

static const influence full_influence = {{{1, 0}, {0, 1}}, {{1, 0}, {0, 1}}};

/* Carries the influence past one row, and returns its size. */
static double pass_row(influence *of, imex_lu_row row) {
    double size = 0;
    for (int k = 0; k < 2; k++) {
        double *down = of->down[k], *up = of->up[k];
        const double next = imex_eliminate(row, 0, down[0], down[1]), leading = up[0];
        down[1] = down[0];
        down[0] = next;
        up[0] = up[1] - row.u1 * leading;
        up[1] = -row.u2 * leading;
        size += fabs(down[0]) + fabs(down[1]) + fabs(up[0]) + fabs(up[1]);
    }
    return size;
}

/* Cuts the line into stretches that each damp all influence. Any run of rows as long as two of
 * them and the remainder holds a whole one. */
static imex_status scan_variable_line(elimination *state, int64_t *reach) {
    influence of = full_influence;
    int64_t longest = 0, length = 0;
    for (int64_t slice = 0; slice < state->rows; slice++) {
        if (length == 0 && slice >= state->matrix.grid->slices)
            break;
        IMEX_TRY(factor_checked(state, slice));
        const double size = pass_row(&of, state->one_up);
        length++;
        if (size > worst_influence)
            return refuse(state, "has an unstable factorisation", slice);
        if (size < negligible) {
            longest = imex_max(longest, length);
            length = 0;
            of = full_influence;
        }
    }
    *reach = longest > 0 ? imex_max(*reach, 2 * longest + length) : IMEX_UNBOUNDED;
    return IMEX_OK;
}

/* Relative to what the solution depends on. The sum of a row of U is small, and matters in its own
 * right; with five diagonals it is the square of what matters. */
static double change(imex_lu_row from, imex_lu_row to, bool is_hasty) {
    const double entries =
        (fabs(from.u1 - to.u1) + fabs(from.u2 - to.u2)) / (fabs(from.u1) + fabs(from.u2) + DBL_MIN);
    const double sum = from.u2 == 0 ? fabs(from.u_sum) : sqrt(fabs(from.u_sum));
    return is_hasty ? entries : fmax(entries, fabs(from.u_sum - to.u_sum) / (sum + DBL_MIN));
}

static void double_strides(imex_recurrence *recurrence, long double near, long double far) {
    for (int d = 0; d < IMEX_DOUBLINGS; d++) {
        /* Long doubles have traps of their own, which are not masked. */
        near = fabsl(near) < 1e-100L || fabsl(near) > 1e100L ? 0 : near;
        far = fabsl(far) < 1e-100L || fabsl(far) > 1e100L ? 0 : far;
        recurrence->near[d] = (double)near;
        recurrence->far[d] = (double)far;
        near = 2 * far - near * near;
        far = far * far;
    }
}

/* The largest root of z^2 + near z + far: the factor by which influence changes per row. */
static double decay_rate(double near, double far) {
    const double discriminant = near * near - 4 * far;
    return discriminant < 0 ? sqrt(far) : (fabs(near) + sqrt(discriminant)) / 2;
}

static imex_status adopt_limit(const elimination *state, imex_factors *factors) {
    const imex_lu_row limit = factors->limit = state->one_up;
    double_strides(&factors->forward, limit.l1, limit.l2);
    double_strides(&factors->backward, limit.u1, limit.u2);
    const double rate = fmax(decay_rate(limit.l1, limit.l2), decay_rate(limit.u1, limit.u2));
    if (pow(rate, (double)(state->rows - factors->settled)) > worst_influence)
        return refuse(state, "has an unstable factorisation", factors->settled);
    if (pow(rate, (double)longest_reach) > negligible)
        return IMEX_OK;
    influence of = full_influence;
    int64_t reach = 1;
    while (reach < 2 * longest_reach && pass_row(&of, limit) >= negligible)
        reach++;
    factors->reach = imex_max(reach, factors->settled);
    return IMEX_OK;
}

/* Once three rows agree, using the last for all that follow changes B by round-off only. The test
 * loosens a little with the row, so that a cycle in the last bits cannot defeat it. */
static imex_status scan_constant_line(elimination *state, imex_factors *factors) {
    const int64_t slices = state->rows, far_end = slices - IMEX_BOUNDARY_ROWS;
    influence of = full_influence;
    int64_t slice = 0;
    while (slice < slices && factors->settled == IMEX_UNBOUNDED) {
        const imex_lu_row one_up = state->one_up, two_up = state->two_up;
        IMEX_TRY(factor_checked(state, slice));
        const imex_lu_row row = state->one_up;
        const double size = pass_row(&of, row);
        if (size > worst_influence)
            return refuse(state, "has an unstable factorisation", slice);
        if (size < negligible)
            of = full_influence;
        if (factors->head && slice < IMEX_HEAD_ROWS)
            factors->head[slice] = row;
        slice++;
        const double tolerance = DBL_EPSILON * fmin(1 + (double)slice / 12, 16);
        if (slice % IMEX_ROW_ALIGNMENT == 0 && slice <= far_end &&
            change(row, one_up, state->is_hasty) + change(row, two_up, state->is_hasty) <=
                tolerance)
            factors->settled = slice;
    }
    factors->head_stored = factors->head && slice <= IMEX_HEAD_ROWS;
    if (factors->settled == IMEX_UNBOUNDED)
        return IMEX_OK;
    IMEX_TRY(adopt_limit(state, factors));
    state->two_up = state->one_up;
    for (slice = far_end; slice < slices; slice++)
        IMEX_TRY(factor_checked(state, slice));
    return IMEX_OK;
}

static bool ring_is_regular(const imex_stage_matrix *matrix, int64_t line) {
    imex_ring ring;
    imex_lu_row one_up = imex_wall_row(), two_up = one_up;
    imex_ring_open(&ring);
    for (int64_t slice = 0; slice < matrix->grid->slices; slice++) {
        double b[IMEX_BAND];
        const imex_lu_row row = imex_factor_stage_row(matrix, slice, line, one_up, two_up, b);
        imex_ring_eliminate(&ring, row, 0, 0, matrix->grid->slices - slice);
        two_up = one_up;
        one_up = row;
    }
    double walls[IMEX_INTERFACE_ROWS];
    return imex_ring_close(&ring, false, walls) > 1e-13;
}

static imex_status scan_lines(const imex_stage_matrix *matrix, int64_t rows, bool is_hasty,
                              imex_factors *factors, imex_report *report) {
    const imex_grid *grid = matrix->grid;
    const bool varies = imex_stage_varies(matrix);
    factors->settled = IMEX_UNBOUNDED;
    factors->reach = varies ? 0 : IMEX_UNBOUNDED;
    factors->head_stored = false;
    factors->growth = 1;
    for (int64_t line = 0; line < (imex_lines_differ(matrix) ? grid->width : 1); line++) {
        elimination state = {
            *matrix, line,    rows, imex_wall_row(), imex_wall_row(), .growth = factors->growth,
            report,  is_hasty};
        IMEX_TRY(varies ? scan_variable_line(&state, &factors->reach)
                        : scan_constant_line(&state, factors));
        factors->growth = state.growth;
        /* Where influence dies out within one turn, closing the ring changes nothing. */
        if (grid->periodic && factors->reach > grid->slices && !ring_is_regular(matrix, line))
            return refuse(&state, "is singular where its periodic ends meet,", 0);
    }
    return IMEX_OK;
}

imex_status imex_factorise_band(const imex_system *system, double gamma, imex_factors *factors,
                                imex_report *report) {
    const imex_stage_matrix matrix = imex_stage_matrix_of(system, gamma);
    return scan_lines(&matrix, system->grid.slices, false, factors, report);
}

void imex_rescan_band(const imex_system *system, int64_t rows, bool is_hasty,
                      imex_factors *factors) {
    const imex_stage_matrix matrix = imex_stage_matrix_of(system, factors->gamma);
    imex_report ignored;
    factors->head = NULL;
    if (scan_lines(&matrix, imex_max(rows, system->grid.slices), is_hasty, factors, &ignored) !=
        IMEX_OK)
        factors->settled = factors->reach = IMEX_UNBOUNDED;
}

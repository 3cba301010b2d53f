/* Checks a Jacobian against differences, entry by entry.
 *
 * Each value is moved by a fraction of itself, so the units of the species do not matter. A forward
 * and a backward difference bracket an entry, and their spread estimates their error. While any
 * entry lies well outside its bracket, more increments are tried, so that round-off, kinks and
 * chance widen the bracket before the entry is blamed. Columns that share no row are moved
 * together, as a group. A dense matrix is treated as one cell. */
#include "host/checks/jacobian.h"

#include "host/checks/blocks.h"

#include <string.h>

enum { FRACTIONS = 8, VECTORS = 5 };
static const double fractions[FRACTIONS] = {1e-5,   -7.1e-6, 3.7e-5, -2.3e-5,
                                            1.9e-6, -1.3e-6, 4.3e-7, -1.7e-7};

static const double allowed_error = 1e-4; /* relative to the entry */
static const double negligible = 1e-9;    /* relative to all the terms in a row */

typedef struct {
    imex_checker *checker;
    const imex_term *cells; /* NULL for a matrix of the whole grid */
    int64_t first, size;    /* the values under test, among this rank's */
    int64_t row_length, lower;
    bool is_band;
    double *entries;
    double *u, *f, *moved_f;
    double *low, *high; /* each row's bracket, for the present group */
} jacobian_check;

static int64_t first_column(const jacobian_check *check, int64_t row) {
    return check->is_band ? row - check->lower : row - row % check->row_length;
}

/* The row's column in a group. Near the ends of a band it may lie outside the matrix. */
static int64_t column_in(const jacobian_check *check, int64_t row, int64_t group) {
    const int64_t first = first_column(check, row);
    return first + imex_wrap(group - first, check->row_length);
}

static bool is_inside(const jacobian_check *check, int64_t column) {
    return column >= 0 && column < check->size;
}

static double entry(const jacobian_check *check, int64_t row, int64_t column) {
    const int64_t place = column - first_column(check, row);
    return is_inside(check, column) && place >= 0 && place < check->row_length
               ? check->entries[row * check->row_length + place]
               : 0;
}

static double trial_value(const jacobian_check *check, int64_t column) {
    const imex_checker *checker = check->checker;
    const int64_t own = check->first + column;
    return imex_trial_value(checker, checker->first_value + own, checker->state[own], 0);
}

/* What a column's increments are fractions of. It has the value's sign. */
static double unit_of(const jacobian_check *check, int64_t column) {
    const imex_checker *checker = check->checker;
    if (!is_inside(check, column))
        return 1;
    const double value = trial_value(check, column);
    return fabs(value) > 1e-200 ? value : 1e-3 * checker->scales[column % checker->species];
}

/* After the fractions come ever larger increments, for terms that round-off had hidden in f. */
static double increment(const jacobian_check *check, int64_t column, int attempt) {
    const double unit = unit_of(check, column);
    if (attempt < FRACTIONS)
        return fractions[attempt] * unit;
    const double wanted = 1e-2 * fabs(unit) * pow(1e3, attempt - FRACTIONS);
    return copysign(fmin(wanted, 1e-2 * fmax(fabs(unit), 1)), unit);
}

static double size_of_terms(const jacobian_check *check, int64_t row) {
    const int64_t first = first_column(check, row);
    double sum = fabs(check->f[row]);
    for (int64_t column = first; column < first + check->row_length; column++)
        sum += fabs(entry(check, row, column) * unit_of(check, column));
    return sum;
}

static imex_status call_on_cells(const jacobian_check *check, imex_block_fn *callback,
                                 double *out) {
    const imex_checker *checker = check->checker;
    const int64_t species = check->row_length;
    const imex_block block = {checker->t,
                              (checker->first_value + check->first) / species,
                              check->size / species,
                              species,
                              check->u,
                              out};
    return imex_callback_status(
        checker->stepper.report, callback(&block, check->cells->user),
        callback == check->cells->on_block ? check->cells->name : "Jacobian", checker->t);
}

static bool evaluate(const jacobian_check *check, double *out) {
    imex_checker *checker = check->checker;
    return (check->cells
                ? call_on_cells(check, check->cells->on_block, out)
                : imex_evaluate_implicit(&checker->stepper, checker->t, check->u, out)) == IMEX_OK;
}

/* Takes one more difference into each row's bracket. Returns false if it was the last to be had. */
static bool widen_brackets(const jacobian_check *check, int64_t group, int attempt) {
    bool has_more = attempt < FRACTIONS;
    for (int64_t j = group; j < check->size; j += check->row_length) {
        check->u[j] += increment(check, j, attempt);
        has_more = has_more || increment(check, j, attempt + 1) != increment(check, j, attempt);
    }
    const bool is_defined = evaluate(check, check->moved_f);
    for (int64_t j = group; j < check->size; j += check->row_length)
        check->u[j] = trial_value(check, j);
    for (int64_t i = 0; is_defined && i < check->size; i++) {
        if (attempt >= FRACTIONS && (check->low[i] != 0 || check->high[i] != 0))
            continue;
        const double slope = (check->moved_f[i] - check->f[i]) /
                             increment(check, column_in(check, i, group), attempt);
        check->low[i] = fmin(check->low[i], slope);
        check->high[i] = fmax(check->high[i], slope);
    }
    return has_more;
}

/* Whether a value is too far from the row's bracket to be its entry in this column. */
static bool disagrees(const jacobian_check *check, int64_t row, int64_t column, double value) {
    const double low = check->low[row], high = check->high[row];
    const double excess =
        fmax(low - value, value - high) - 4 * (high - low) - allowed_error * fabs(value);
    return excess > 0 && excess * fabs(unit_of(check, column)) >
                             negligible * size_of_terms(check, row) + 1e10 * DBL_MIN;
}

/* The first row whose entry in this group is wrong, or -1. */
static int64_t find_wrong_row(const jacobian_check *check, int64_t group) {
    for (int64_t i = 0; i < check->size; i++)
        check->low[i] = check->high[i] = NAN;
    widen_brackets(check, group, 0);
    int64_t row = 0;
    for (int attempt = 1;; attempt++) {
        const bool has_more = widen_brackets(check, group, attempt);
        for (; row < check->size; row++) {
            const int64_t column = column_in(check, row, group);
            if (disagrees(check, row, column, entry(check, row, column)))
                break;
        }
        if (row == check->size || !has_more)
            return row < check->size ? row : -1;
    }
}

/* Whether f[row] depends on any of the columns [begin, end). */
static bool depends_on(const jacobian_check *check, int64_t row, int64_t begin, int64_t end) {
    for (int64_t j = begin; j < end; j++)
        check->u[j] -= 1e-3 * imex_irregular(-2 - j) * unit_of(check, j);
    const bool is_defined = evaluate(check, check->moved_f);
    for (int64_t j = begin; j < end; j++)
        check->u[j] = trial_value(check, j);
    return is_defined && fabs(check->moved_f[row] - check->f[row]) >
                             1e-4 * negligible * size_of_terms(check, row);
}

/* How far below or above the diagonal a row of the true Jacobian goes, by bisection. */
static int64_t find_bandwidth(const jacobian_check *check, int64_t row, bool above) {
    int64_t reached = 0, beyond = above ? check->size - row : row + 1;
    while (beyond - reached > 1) {
        const int64_t middle = (reached + beyond) / 2;
        if (above ? depends_on(check, row, row + middle, check->size)
                  : depends_on(check, row, 0, row - middle + 1))
            reached = middle;
        else
            beyond = middle;
    }
    return reached;
}

/* An entry outside the band shows in the differences of another column of its group. */
static imex_status check_bandwidths(const jacobian_check *check, int64_t row) {
    const int64_t upper = check->row_length - 1 - check->lower;
    const int64_t below = find_bandwidth(check, row, false),
                  above = find_bandwidth(check, row, true);
    if (below <= check->lower && above <= upper)
        return IMEX_OK;
    return imex_fail(check->checker->stepper.report, IMEX_CALLBACK_FAILED,
                     "the Jacobian's band is too narrow: row %lld has an entry in column %lld, "
                     "outside the bandwidths %lld and %lld; declare at least %lld and %lld, or "
                     "IMEX_DENSE",
                     (long long)row, (long long)(above > upper ? row + above : row - below),
                     (long long)check->lower, (long long)upper,
                     (long long)imex_max(below, check->lower), (long long)imex_max(above, upper));
}

static void report_entry(const jacobian_check *check, int64_t row, int64_t column) {
    imex_report *report = check->checker->stepper.report;
    const int64_t origin = check->cells ? first_column(check, row) : 0;
    imex_fail(report, IMEX_CALLBACK_FAILED, "the Jacobian has %.7g at ", entry(check, row, column));
    if (check->cells)
        imex_append(
            report, "cell %lld, ",
            (long long)((check->checker->first_value + check->first + row) / check->row_length));
    imex_append(report, "row %lld, column %lld", (long long)(row - origin),
                (long long)(column - origin));
}

static imex_status report_wrong_entry(const jacobian_check *check, int64_t row, int64_t column) {
    imex_report *report = check->checker->stepper.report;
    if (check->is_band)
        IMEX_TRY(check_bandwidths(check, row));
    if (!is_inside(check, column))
        return IMEX_OK;
    report_entry(check, row, column);
    imex_append(report,
                ", but differences give %.7g, to within %.1g; it must be df[row] / du[column]",
                (check->low[row] + check->high[row]) / 2, check->high[row] - check->low[row]);
    if (!check->cells && check->checker->stepper.g_is_implicit)
        imex_append(report, ", with g included, as that is implicit too");
    if (!disagrees(check, row, column, entry(check, column, row)))
        imex_append(report, "; the entry across the diagonal would fit, so it may be transposed");
    return IMEX_CALLBACK_FAILED;
}

/* Once u is the trial state, and the entries are the user's. */
static imex_status compare_with_differences(const jacobian_check *check) {
    if (!evaluate(check, check->f))
        return IMEX_RETRY;
    for (int64_t group = 0; group < imex_min(check->row_length, check->size); group++) {
        for (int64_t row = 0; row < check->size; row++)
            if (!isfinite(entry(check, row, column_in(check, row, group)))) {
                report_entry(check, row, column_in(check, row, group));
                imex_append(check->checker->stepper.report, "; it must be finite");
                return IMEX_RETRY;
            }
        const int64_t row = find_wrong_row(check, group);
        if (row >= 0)
            IMEX_TRY(report_wrong_entry(check, row, column_in(check, row, group)));
    }
    return IMEX_OK;
}

static void begin_trial(jacobian_check *check, double *const vectors[VECTORS]) {
    check->u = vectors[0];
    check->f = vectors[1];
    check->moved_f = vectors[2];
    check->low = vectors[3];
    check->high = vectors[4];
    for (int64_t j = 0; j < check->size; j++)
        check->u[j] = trial_value(check, j);
}

imex_status imex_check_cell_jacobian(imex_checker *checker, const imex_term *term) {
    const int64_t most = IMEX_CHECKED_CELLS * term->species;
    jacobian_check check = {checker, term, .row_length = term->species};
    double *vectors[VECTORS];
    IMEX_TRY(imex_borrow(checker, (term->species + VECTORS) * most, true, &check.entries));
    for (int k = 0; k < VECTORS; k++)
        vectors[k] = check.entries + (term->species + k) * most;
    for (; check.first < checker->values; check.first += most) {
        check.size = imex_min(most, checker->values - check.first);
        begin_trial(&check, vectors);
        if (call_on_cells(&check, term->cell_jacobian, check.entries) != IMEX_OK)
            return IMEX_RETRY;
        IMEX_TRY(compare_with_differences(&check));
    }
    return IMEX_OK;
}

/* The run's own matrix is used, unless it holds a Jacobian that later steps will need. */
imex_status imex_check_grid_jacobian(imex_checker *checker, const imex_term *term) {
    (void)term;
    imex_stepper *stepper = &checker->stepper;
    const imex_jacobian *matrix = &stepper->newton->matrix;
    const imex_jacobian_term *jacobian = &stepper->system.jacobian;
    jacobian_check check = {checker,
                            .size = matrix->size,
                            .row_length =
                                matrix->is_dense ? matrix->size : matrix->lower + matrix->upper + 1,
                            .lower = matrix->lower,
                            .is_band = !matrix->is_dense,
                            .entries = matrix->entries};
    const int64_t count = check.size * check.row_length;
    double *vectors[VECTORS];
    IMEX_TRY(imex_borrow_registers(checker, VECTORS, vectors));
    if (stepper->newton->has_jacobian)
        IMEX_TRY(imex_borrow(checker, count, true, &check.entries));
    memset(check.entries, 0, (size_t)count * sizeof(double));
    begin_trial(&check, vectors);
    IMEX_TRY(imex_update_walls(stepper, checker->t));
    IMEX_TRY(imex_heed(checker,
                       jacobian->evaluate(checker->t, check.u, check.entries, jacobian->user),
                       "Jacobian", checker->t));
    return compare_with_differences(&check);
}

/* Checks the callbacks that take whole arrays, and the walls. Each output starts as NaN, so that a
 * value left unwritten shows; a product is added and taken away again, which must leave nothing. */
#include "host/checks/arrays.h"

static const double zero = 0, not_a_number = NAN, marker = 0x1.23456789abcdep-77;

/* A product may be wrong by this fraction of its largest value. */
static const double round_off = 1e-10;

static double change_of_trial(const void *checker, int64_t index, double u, double state) {
    return fabs(u - imex_trial_value(checker, index, state, 0)) > 4 * DBL_EPSILON * fabs(u) ||
           isnan(u);
}

static double change_of_rough(const void *checker, int64_t index, double u, double state) {
    return u != imex_rough_value(checker, index, state, 0);
}

static double is_at(const void *wanted, int64_t index, double a, double b) {
    (void)a, (void)b;
    return index == *(const int64_t *)wanted;
}

static imex_status check_input_kept(const imex_checker *checker, const char *name,
                                    imex_formula *change, const double *u) {
    imex_peak peak;
    IMEX_TRY(imex_find_peak(checker, change, checker, u, checker->state, &peak));
    if (peak.size == 0)
        return IMEX_OK;
    return imex_fail(checker->stepper.report, IMEX_CALLBACK_FAILED,
                     "the %s changes u at %s; it must only read u", name,
                     imex_place_of(checker, peak.index).text);
}

static imex_status report_not_finite(const imex_checker *checker, const char *name,
                                     imex_peak peak) {
    return imex_fail(checker->stepper.report, IMEX_RETRY,
                     "the %s gives %g at %s; its output must be finite", name, peak.a,
                     imex_place_of(checker, peak.index).text);
}

static imex_status evaluate(const imex_checker *checker, const imex_term *term, const double *u,
                            const double *before, double *out) {
    IMEX_TRY(imex_fill(checker, out, imex_constant, before, NULL));
    return imex_heed(checker, term->evaluate(checker->t, u, out, term->user), term->name,
                     checker->t);
}

imex_status imex_check_function(imex_checker *checker, const imex_term *term) {
    double *arrays[2];
    IMEX_TRY(imex_borrow_registers(checker, 2, arrays));
    double *u = arrays[0], *out = arrays[1];
    imex_peak worst, again;
    IMEX_TRY(imex_fill(checker, u, imex_trial_value, checker, checker->state));
    IMEX_TRY(evaluate(checker, term, u, &not_a_number, out));
    IMEX_TRY(check_input_kept(checker, term->name, change_of_trial, u));
    IMEX_TRY(imex_find_peak(checker, imex_distance, NULL, out, NULL, &worst));
    if (isfinite(worst.size))
        return IMEX_OK;
    IMEX_TRY(evaluate(checker, term, u, &marker, out));
    IMEX_TRY(imex_find_peak(checker, is_at, &worst.index, out, NULL, &again));
    if (!isfinite(again.a))
        return report_not_finite(checker, term->name, again);
    return imex_fail(
        checker->stepper.report, IMEX_CALLBACK_FAILED,
        "the %s %s at %s; it must set every value of out, even where that is zero", term->name,
        again.a == marker ? "leaves its output unwritten" : "adds to what its output held",
        imex_place_of(checker, again.index).text);
}

static imex_status add_product(const imex_checker *checker, const imex_term *term, double alpha,
                               const double *u, double *out) {
    return imex_heed(checker, term->add_product(checker->t, alpha, u, out, term->user), term->name,
                     checker->t);
}

/* What the calls with alpha = 1, -1/2 and -1/2 left, as a multiple of the product, tells why. */
static const char *fault_of_product(double multiple) {
    if (fabs(multiple - 3) < 1e-3)
        return "ignores alpha";
    if (fabs(multiple + 0.5) < 1e-3 || fabs(multiple - 1) < 1e-3)
        return "overwrites its output";
    return "does not add in proportion to alpha";
}

imex_status imex_check_product(imex_checker *checker, const imex_term *term) {
    double *arrays[2];
    IMEX_TRY(imex_borrow_registers(checker, 2, arrays));
    double *u = arrays[0], *out = arrays[1];
    imex_peak product, left;
    IMEX_TRY(imex_fill(checker, u, imex_rough_value, checker, NULL));
    IMEX_TRY(imex_fill(checker, out, imex_constant, &zero, NULL));
    IMEX_TRY(add_product(checker, term, 1, u, out));
    IMEX_TRY(check_input_kept(checker, term->name, change_of_rough, u));
    IMEX_TRY(imex_find_peak(checker, imex_distance, NULL, out, NULL, &product));
    if (isinf(product.size))
        return report_not_finite(checker, term->name, product);
    IMEX_TRY(add_product(checker, term, -0.5, u, out));
    IMEX_TRY(add_product(checker, term, -0.5, u, out));
    IMEX_TRY(imex_find_peak(checker, imex_distance, NULL, out, NULL, &left));
    if (left.size <= round_off * product.size)
        return IMEX_OK;
    IMEX_TRY(imex_fill(checker, out, imex_constant, &zero, NULL));
    IMEX_TRY(add_product(checker, term, 1, u, out));
    IMEX_TRY(imex_find_peak(checker, is_at, &left.index, out, NULL, &product));
    return imex_fail(checker->stepper.report, IMEX_CALLBACK_FAILED,
                     "the %s %s at %s: calls with alpha = 1, -0.5 and -0.5 leave %g, not 0; it "
                     "must add alpha times the product, and any source, to out",
                     term->name, fault_of_product(left.a / product.a),
                     imex_place_of(checker, left.index).text, left.a);
}

imex_status imex_check_events(imex_checker *checker, const imex_term *term) {
    (void)term;
    const imex_events *events = &checker->rk->events;
    double *u = NULL, values[2][IMEX_MAX_EVENTS];
    IMEX_TRY(imex_borrow_registers(checker, 1, &u));
    IMEX_TRY(imex_fill(checker, u, imex_trial_value, checker, checker->state));
    for (int call = 0; call < 2; call++) {
        for (int k = 0; k < IMEX_MAX_EVENTS; k++)
            values[call][k] = call == 0 ? NAN : marker;
        IMEX_TRY(imex_heed(checker, events->evaluate(checker->t, u, values[call], events->user),
                           "event", checker->t));
    }
    IMEX_TRY(check_input_kept(checker, "event callback", change_of_trial, u));
    for (int k = 0; k < events->count; k++) {
        if (!isfinite(values[1][k]))
            return imex_fail(checker->stepper.report, IMEX_RETRY,
                             "the event callback gives %g in values[%d]; it must be finite",
                             values[1][k], k);
        if (!isfinite(values[0][k]))
            return imex_fail(checker->stepper.report, IMEX_CALLBACK_FAILED,
                             "the event callback leaves values[%d] unwritten, or adds to it; it "
                             "must set all %d values, on every rank",
                             k, events->count);
    }
    return IMEX_OK;
}

imex_status imex_check_walls(imex_checker *checker, const imex_term *term) {
    (void)term;
    const imex_walls *walls = &checker->stepper.walls;
    const imex_grid *grid = &checker->rk->system.grid;
    IMEX_TRY(imex_update_walls(&checker->stepper, checker->t));
    for (int side = 0; side < 2; side++) {
        const double *wall = side ? walls->above : walls->below;
        const bool is_own = side ? checker->first_value + checker->values == imex_values(grid)
                                 : checker->first_value == 0;
        for (int64_t i = 0; is_own && i < walls->depth * grid->width; i++)
            if (!isfinite(wall[i]))
                return imex_fail(checker->stepper.report, IMEX_CALLBACK_FAILED,
                                 "the walls callback gives %g in %s[%lld]; it must be finite",
                                 wall[i], side ? "above" : "below", (long long)i);
    }
    return IMEX_OK;
}

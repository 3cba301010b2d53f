/* Choosing a scheme, and asking about it. */
#include "host/interface/arguments.h"
#include "kernels/traps.h"
#include "lowstorage/order.h"
#include "lowstorage/schemes.h"
#include "lowstorage/stability.h"

#include <math.h>

const char *imex_scheme_name(int index) {
    const imex_tableau *scheme = imex_builtin_scheme(index);
    return scheme ? scheme->name : NULL;
}

const char *imex_scheme_title(int index) {
    const imex_tableau *scheme = imex_builtin_scheme(index);
    return scheme ? scheme->title : NULL;
}

static void choose(imex_integrator *rk, const imex_tableau *scheme) {
    rk->tableau = rk->chosen = *scheme;
    if (rk->all_implicit && !scheme->sirk.method) {
        rk->tableau.is_implicit = true;
        rk->tableau.explicit_part = (imex_part){0};
    }
}

imex_status imex_set_all_implicit(imex_integrator *rk, int wanted) {
    if (!rk)
        return IMEX_BAD_ARGUMENT;
    IMEX_TRY(imex_reconfigure(rk, __func__));
    rk->all_implicit = wanted != 0;
    choose(rk, &rk->chosen);
    return IMEX_OK;
}

imex_status imex_set_scheme(imex_integrator *rk, const char *name) {
    IMEX_REQUIRE(rk, name, "name is NULL");
    int index = 0;
    const imex_tableau *titled = imex_scheme_titled(name);
    if (!titled && imex_look_up(&rk->report, "scheme", name, imex_scheme_name, &index)) {
        imex_append(&rk->report, "; or their papers' names, such as IMEXRKCB3c");
        return IMEX_BAD_ARGUMENT;
    }
    IMEX_TRY(imex_reconfigure(rk, __func__));
    choose(rk, titled ? titled : imex_builtin_scheme(index));
    return IMEX_OK;
}

/* Row j may be non-zero in its first j + diagonal columns. */
static imex_status check_part(const imex_part *part, const char *name, int stages, int diagonal,
                              imex_report *report) {
    double sum = 0;
    for (int j = 0; j < stages; j++) {
        sum += part->b[j];
        for (int k = 0; k < stages; k++) {
            const double entry = part->a[j][k];
            if (!isfinite(entry) || (k >= j + diagonal && entry != 0))
                return imex_fail(report, IMEX_BAD_ARGUMENT,
                                 "a_%s[%d][%d] is %g; the matrix must be finite and %slower "
                                 "triangular, stored row by row",
                                 name, j, k, entry, diagonal ? "" : "strictly ");
        }
    }
    if (!(fabs(sum - 1) < 1e-5))
        return imex_fail(report, IMEX_BAD_ARGUMENT, "b_%s sums to %.10g; it must sum to 1", name,
                         sum);
    return IMEX_OK;
}

static imex_status check_tableau(const imex_tableau *tableau, imex_report *report) {
    IMEX_TRY(check_part(&tableau->implicit_part, "implicit", tableau->stages, 1, report));
    return check_part(&tableau->explicit_part, "explicit", tableau->stages, 0, report);
}

static void read_part(imex_part *part, int stages, const double *a, const double *b) {
    for (int j = 0; j < stages; j++) {
        part->b[j] = b[j];
        for (int k = 0; k < stages; k++)
            part->a[j][k] = a[j * stages + k];
    }
}

imex_status imex_set_tableau(imex_integrator *rk, int stages, const double *a_implicit,
                             const double *b_implicit, const double *a_explicit,
                             const double *b_explicit) {
    IMEX_REQUIRE(rk, stages >= 1 && stages <= IMEX_MAX_STAGES,
                 "stages is %d; it must be from 1 to %d", stages, IMEX_MAX_STAGES);
    IMEX_REQUIRE(rk, a_implicit && b_implicit && a_explicit && b_explicit,
                 "one of the four arrays is NULL");
    imex_tableau tableau = {.name = "your tableau", .stages = stages};
    read_part(&tableau.implicit_part, stages, a_implicit, b_implicit);
    read_part(&tableau.explicit_part, stages, a_explicit, b_explicit);
    IMEX_TRY(check_tableau(&tableau, &rk->report));
    IMEX_TRY(imex_reconfigure(rk, __func__));
    choose(rk, &tableau);
    return IMEX_OK;
}

imex_status imex_set_embedded(imex_integrator *rk, const double *b_implicit,
                              const double *b_explicit) {
    IMEX_REQUIRE(rk, b_implicit && b_explicit, "one of the two arrays is NULL");
    IMEX_REQUIRE(rk, !rk->chosen.sirk.method && !rk->chosen.is_implicit,
                 "%s is not an additive pair", rk->chosen.name);
    imex_tableau tableau = rk->chosen;
    double difference = 0;
    for (int k = 0; k < tableau.stages; k++) {
        tableau.implicit_part.embedded[k] = b_implicit[k];
        tableau.explicit_part.embedded[k] = b_explicit[k];
        difference += fabs(b_implicit[k] - tableau.implicit_part.b[k]) +
                      fabs(b_explicit[k] - tableau.explicit_part.b[k]);
    }
    IMEX_REQUIRE(
        rk, isfinite(difference) && difference > 0 && imex_embedded_order(&tableau) > 0,
        "the weights must be finite, sum to 1 in each part, and differ from the scheme's own");
    IMEX_TRY(imex_reconfigure(rk, __func__));
    choose(rk, &tableau);
    return IMEX_OK;
}

static double find_property(const imex_integrator *rk, imex_property property) {
    switch (property) {
    case IMEX_STAGES:
        return rk->tableau.stages;
    case IMEX_ORDER:
        return imex_tableau_order(&rk->tableau);
    case IMEX_FEWEST_REGISTERS:
        return imex_tableau_depth(&rk->tableau);
    case IMEX_EMBEDDED_ORDER:
        return imex_embedded_order(&rk->tableau);
    case IMEX_REAL_LIMIT:
    case IMEX_IMAGINARY_LIMIT:
        return imex_stability_limit(&rk->tableau, property == IMEX_IMAGINARY_LIMIT);
    case IMEX_STIFF_DAMPING:
        return imex_stiff_damping(&rk->tableau);
    case IMEX_STIFF_LIMIT:
        return imex_stiff_limit(&rk->tableau);
    case IMEX_A_STABLE:
        return imex_is_a_stable(&rk->tableau);
    case IMEX_ERROR_NORM:
        return imex_leading_error_norm(&rk->tableau);
    }
    return NAN;
}

double imex_scheme_property(const imex_integrator *rk, imex_property property) {
    double value = NAN;
    if (rk)
        IMEX_WITHOUT_TRAPS(value = find_property(rk, property));
    return value;
}

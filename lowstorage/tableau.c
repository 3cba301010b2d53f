#include "lowstorage/tableau.h"

#include <float.h>
#include <math.h>

const imex_tableau *imex_builtin_scheme(int index) {
    const imex_tableau *const tables[] = {imex_low_storage_schemes, imex_full_storage_schemes,
                                          imex_esdirk_schemes, imex_sirk_schemes, NULL};
    for (int k = 0; tables[k]; k++)
        for (const imex_tableau *scheme = tables[k]; scheme->name; scheme++)
            if (index-- == 0)
                return scheme;
    return NULL;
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

imex_status imex_check_tableau(const imex_tableau *tableau, imex_report *report) {
    IMEX_TRY(check_part(&tableau->im, "implicit", tableau->stages, 1, report));
    return check_part(&tableau->ex, "explicit", tableau->stages, 0, report);
}

/* A sum that misses 1 by round-off is 1, so that such a stage falls on the step's end. */
double imex_abscissa(const imex_part *part, int stage) {
    double sum = 0;
    for (int k = 0; k <= stage; k++)
        sum += part->a[stage][k];
    return fabs(sum - 1) < 1e-14 ? 1 : sum;
}

static bool equals_weight(const imex_part *part, int j, int k) {
    return fabs(part->a[j][k] - part->b[k]) <= 4 * DBL_EPSILON * fabs(part->b[k]);
}

int imex_tableau_depth(const imex_tableau *tableau) {
    if (tableau->sirk.method)
        return tableau->sirk.is_low_storage ? 2 : tableau->stages + 1;
    int depth = 2;
    for (int k = 0; k < tableau->stages; k++)
        for (int j = k + depth; j < tableau->stages; j++)
            if (!equals_weight(&tableau->im, j, k) || !equals_weight(&tableau->ex, j, k))
                depth = j - k + 1;
    return depth;
}

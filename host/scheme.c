/* Choosing a scheme, and asking about it. */
#include "host/integrator.h"

#include <math.h>
#include <string.h>

const char *imex_scheme_name(int index) {
    const imex_tableau *scheme = imex_builtin_scheme(index);
    return scheme ? scheme->name : NULL;
}

imex_status imex_set_scheme(imex_integrator *rk, const char *name) {
    IMEX_REQUIRE(rk, name, "name is NULL");
    for (int index = 0; imex_scheme_name(index); index++)
        if (strcmp(name, imex_scheme_name(index)) == 0) {
            IMEX_TRY(imex_reconfigure(rk, __func__));
            rk->tableau = *imex_builtin_scheme(index);
            return IMEX_OK;
        }
    imex_fail(&rk->report, IMEX_BAD_ARGUMENT, "unknown scheme '%.40s'; the schemes are", name);
    for (int index = 0; imex_scheme_name(index); index++)
        imex_append(&rk->report, "%s %s", index ? "," : "", imex_scheme_name(index));
    return IMEX_BAD_ARGUMENT;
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
    read_part(&tableau.im, stages, a_implicit, b_implicit);
    read_part(&tableau.ex, stages, a_explicit, b_explicit);
    IMEX_TRY(imex_check_tableau(&tableau, &rk->report));
    IMEX_TRY(imex_reconfigure(rk, __func__));
    rk->tableau = tableau;
    return IMEX_OK;
}

double imex_scheme_property(const imex_integrator *rk, imex_property property) {
    if (!rk)
        return NAN;
    switch (property) {
    case IMEX_STAGES:
        return rk->tableau.stages;
    case IMEX_ORDER:
        return imex_tableau_order(&rk->tableau);
    case IMEX_FEWEST_REGISTERS:
        return imex_tableau_depth(&rk->tableau);
    }
    return NAN;
}

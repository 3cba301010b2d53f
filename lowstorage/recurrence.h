/* A tableau turned into operations on registers. */
#ifndef IMEXRK_LOWSTORAGE_RECURRENCE_H
#define IMEXRK_LOWSTORAGE_RECURRENCE_H

#include "lowstorage/tableau.h"

#include <imexrk/detail/formulas.h>

/* Y = (M - diagonal dt A)^-1 y, then the assignments in order, with f = dt A Y and g = dt g(t, Y).
 * The first stage has y = x. */
typedef struct {
    double diagonal;
    double c_implicit, c_explicit;
    double guess_weight; /* a nonlinear stage's guess weighs x by this against y */
    bool uses_f, uses_g;
    int count;
    imex_assignment assignments[IMEX_MAX_UPDATES];
} imex_stage;

/* After the scheme's own `depth` registers come the error estimate, if any, and the coefficients of
 * theta, theta^2, ... in the dense output. */
typedef struct {
    int depth, dense_terms;
    imex_register error, dense;
    int stage_count;
    imex_stage stages[IMEX_STAGE_ROOM];
} imex_recipe;

typedef struct {
    bool estimate, dense;
} imex_extras;

static inline int imex_recipe_registers(const imex_recipe *recipe) {
    return recipe->dense - IMEX_X + recipe->dense_terms;
}

void imex_derive_recipe(const imex_tableau *given, imex_extras extras, imex_recipe *recipe);

/* One stage that leaves the state alone, and whose "error" is dt u'. */
void imex_derive_slope_probe(const imex_recipe *scheme, imex_recipe *probe);

#endif

/* The register recurrences. With a.F for dt (a_implicit A Y + a_explicit g), stage k makes
 *
 *   [2R]  y <- x + a[k+1][k].F                            x <- x + b[k].F
 *   [3R]  y <- z + a[k+1][k].F    z <- x + a[k+2][k].F    x <- x + b[k].F
 *
 * and so on for [rR]. A row of the tableau that is r or more stages ahead has so far equalled b, so
 * x holds its sum and it needs no register yet. [2R] and [3R] are the tableaux (16) and (17) of
 * Cavaglieri and Bewley (2015), and the recurrences are those of their sections 1.2.2 and 1.2.4,
 * with x updated last so that b cancels. They evaluate g once a stage and never invert A.
 *
 * Any tableau is [sR] for its s stages. So a "full-storage" scheme runs the same way, in s
 * registers where keeping every slope, as their algorithm (3) does, would take 2 s. */
#include "lowstorage/recurrence.h"

#include "lowstorage/dense.h"

#include <math.h>

static void assign(imex_stage *stage, imex_register target, imex_register base, double f_weight,
                   double g_weight) {
    if (target == base && f_weight == 0 && g_weight == 0)
        return;
    stage->assignments[stage->count++] = (imex_assignment){target, base, f_weight, g_weight};
    stage->uses_f = stage->uses_f || f_weight != 0;
    stage->uses_g = stage->uses_g || g_weight != 0;
}

/* sum <- sum + (f_weight, g_weight).F, starting at the first weight that is not zero */
static void gather(imex_stage *stage, imex_register sum, bool *begun, bool is_last_stage,
                   double f_weight, double g_weight) {
    if (*begun || is_last_stage || f_weight != 0 || g_weight != 0) {
        assign(stage, sum, *begun ? sum : IMEX_NO_REGISTER, f_weight, g_weight);
        *begun = true;
    }
}

/* An explicit first stage puts dt f(u) into the registers, which is huge if f is stiff and u is a
 * little off its slow manifold. Later slopes then hold known multiples of it, and so do y and x.
 * One mixture of the two holds none, and is near the stage's value. */
static void weigh_guesses(const imex_tableau *tableau, imex_recipe *recipe) {
    double multiples[IMEX_STAGE_ROOM] = {tableau->implicit_part.a[0][0] == 0};
    for (int k = 1; k < tableau->stages; k++) {
        const double in_y = imex_dot(tableau->implicit_part.a[k], multiples, k),
                     in_x = imex_dot(tableau->implicit_part.b, multiples, k);
        const bool can_cancel = fabs(in_y) > 1e-12 && fabs(in_y) < 100 * fabs(in_y - in_x);
        recipe->stages[k].guess_weight = can_cancel ? in_y / (in_y - in_x) : 0;
        multiples[k] =
            tableau->implicit_part.a[k][k] == 0 ? 0 : -in_y / tableau->implicit_part.a[k][k];
    }
}

void imex_derive_recipe(const imex_tableau *given, imex_extras extras, imex_recipe *recipe) {
    imex_tableau tableau = *given;
    if (extras.dense && tableau.dense_terms == 0)
        imex_add_hermite_output(&tableau);
    const imex_part *implicit_part = &tableau.implicit_part,
                    *explicit_part = &tableau.explicit_part;
    const int r = recipe->depth = imex_tableau_depth(&tableau);
    recipe->stage_count = tableau.stages;
    recipe->error = extras.estimate ? IMEX_X + r : IMEX_NO_REGISTER;
    recipe->dense = IMEX_X + r + extras.estimate;
    recipe->dense_terms = extras.dense ? tableau.dense_terms : 0;
    bool begun[IMEX_X + IMEX_MAX_UPDATES] = {false};
    for (int k = 0; k < tableau.stages; k++) {
        imex_stage *stage = &recipe->stages[k];
        const bool last = k + 1 == tableau.stages;
        *stage = (imex_stage){.diagonal = implicit_part->a[k][k],
                              .c_implicit = imex_abscissa(implicit_part, k),
                              .c_explicit = imex_abscissa(explicit_part, k)};
        for (int d = 1; d < r && k + d < tableau.stages; d++)
            assign(stage, IMEX_X + d, k == 0 || d == r - 1 ? IMEX_X : IMEX_Y + d,
                   implicit_part->a[k + d][k], explicit_part->a[k + d][k]);
        if (extras.estimate)
            gather(stage, recipe->error, &begun[recipe->error], last,
                   implicit_part->b[k] - implicit_part->embedded[k],
                   explicit_part->b[k] - explicit_part->embedded[k]);
        for (int j = 0, sum = recipe->dense; j < recipe->dense_terms; j++, sum++)
            gather(stage, sum, &begun[sum], last, implicit_part->dense[j][k],
                   explicit_part->dense[j][k]);
        assign(stage, IMEX_X, IMEX_X, implicit_part->b[k], explicit_part->b[k]);
    }
    weigh_guesses(&tableau, recipe);
}

void imex_derive_slope_probe(const imex_recipe *scheme, imex_recipe *probe) {
    *probe = (imex_recipe){.depth = scheme->depth, .error = scheme->error, .stage_count = 1};
    assign(&probe->stages[0], probe->error, IMEX_NO_REGISTER, 1, 1);
}

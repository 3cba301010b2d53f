/* The register recurrences. With a.F for dt (a_im A Y + a_ex g), stage k makes
 *
 *   [2R]  y <- x + a[k+1][k].F                            x <- x + b[k].F
 *   [3R]  y <- z + a[k+1][k].F    z <- x + a[k+2][k].F    x <- x + b[k].F
 *
 * and so on for [rR]. A row of the tableau that is r or more stages ahead has so far equalled b, so
 * x holds its sum and it needs no register yet. These are Cavaglieri and Bewley's forms, with x
 * updated last so that b cancels. They evaluate g once a stage and never invert A. */
#include "lowstorage/recurrence.h"

static void assign(imex_stage *stage, int target, int base, double im, double ex) {
    if (target == base && im == 0 && ex == 0)
        return;
    stage->assignments[stage->count++] = (imex_assignment){target, base, im, ex};
    stage->uses_f = stage->uses_f || im != 0;
    stage->uses_g = stage->uses_g || ex != 0;
}

void imex_derive_recipe(const imex_tableau *tableau, imex_recipe *recipe) {
    const imex_part *im = &tableau->im, *ex = &tableau->ex;
    const int r = recipe->registers = imex_tableau_depth(tableau);
    recipe->stage_count = tableau->stages;
    for (int k = 0; k < tableau->stages; k++) {
        imex_stage *stage = &recipe->stages[k];
        *stage = (imex_stage){
            .diagonal = im->a[k][k], .c_im = imex_abscissa(im, k), .c_ex = imex_abscissa(ex, k)};
        for (int d = 1; d < r && k + d < tableau->stages; d++)
            assign(stage, d, k == 0 || d == r - 1 ? IMEX_X : d + 1, im->a[k + d][k],
                   ex->a[k + d][k]);
        assign(stage, IMEX_X, IMEX_X, im->b[k], ex->b[k]);
    }
}

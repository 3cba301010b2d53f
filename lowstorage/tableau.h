/* An additive Runge-Kutta scheme: one Butcher tableau for A and one for g. */
#ifndef IMEXRK_LOWSTORAGE_TABLEAU_H
#define IMEXRK_LOWSTORAGE_TABLEAU_H

#include "kernels/report.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    double a[IMEX_MAX_STAGES][IMEX_MAX_STAGES];
    double b[IMEX_MAX_STAGES];
} imex_part;

typedef struct {
    const char *name;
    int stages;
    imex_part im, ex;
} imex_tableau;

/* Ends with a NULL name. */
extern const imex_tableau imex_low_storage_schemes[];

/* Built-in scheme 0, 1, ..., then NULL. */
const imex_tableau *imex_builtin_scheme(int index);

/* Fails unless the parts are finite, lower triangular (the explicit one strictly) and consistent.
 */
imex_status imex_check_tableau(const imex_tableau *tableau, imex_report *report);

double imex_abscissa(const imex_part *part, int stage);

/* The r of [rR]: the least r >= 2 with a[j][k] = b[k] for all j >= k + r. */
int imex_tableau_depth(const imex_tableau *tableau);

/* The highest order, up to 6, whose conditions all hold, those that couple the parts included. */
int imex_tableau_order(const imex_tableau *tableau);

#endif

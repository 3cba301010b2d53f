/* What the symbols of M and A say of the solves, with their coefficients frozen. */
#ifndef IMEXRK_BOXES_GROWTH_H
#define IMEXRK_BOXES_GROWTH_H

#include "boxes/description.h"

typedef struct {
    double rate;       /* the largest real part of A / M, or 0; a solve needs gamma rate < 1 */
    int field;         /* which has that */
    bool is_ill_posed; /* its shortest waves are among the fastest to grow */
} imex_growth;

/* Refuses an M that is singular or indefinite. */
imex_status imex_find_growth(const imex_box *box, imex_growth *growth, imex_report *report);

/* About |A| / |M| for the shortest waves. Profiles are counted only if `with_profiles`. */
double imex_field_stiffness(const imex_box *box, int field, bool with_profiles);

#endif

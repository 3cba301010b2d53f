#include "lowstorage/tableau.h"

#include <float.h>
#include <math.h>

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
            if (!equals_weight(&tableau->implicit_part, j, k) ||
                !equals_weight(&tableau->explicit_part, j, k))
                depth = j - k + 1;
    return depth;
}

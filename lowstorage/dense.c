/* Dense output for a scheme that has no published formula: the cubic through the two ends of the
 * step with their slopes. It is written as weights on the stages, like a published one, after
 * adding stages at whichever ends have none. */
#include "lowstorage/dense.h"

#include <string.h>

static void insert_first_stage(imex_part *part, int stages) {
    const imex_part old = *part;
    *part = (imex_part){0};
    for (int j = 0; j < stages; j++) {
        memcpy(&part->a[j + 1][1], old.a[j], (size_t)stages * sizeof(double));
        part->b[j + 1] = old.b[j];
        part->embedded[j + 1] = old.embedded[j];
    }
}

/* With d the step's change, u(theta) = u + theta F0 + theta^2 (3 d - 2 F0 - F1)
 *                                        + theta^3 (F0 + F1 - 2 d). */
static void add_weights(imex_part *part, int last) {
    memcpy(part->a[last], part->b, sizeof part->b);
    for (int k = 0; k <= last; k++) {
        const double at_start = k == 0, at_end = k == last;
        part->dense[0][k] = at_start;
        part->dense[1][k] = 3 * part->b[k] - 2 * at_start - at_end;
        part->dense[2][k] = at_start + at_end - 2 * part->b[k];
    }
}

void imex_add_hermite_output(imex_tableau *tableau) {
    if (tableau->implicit_part.a[0][0] != 0) {
        insert_first_stage(&tableau->implicit_part, tableau->stages);
        insert_first_stage(&tableau->explicit_part, tableau->stages++);
    }
    add_weights(&tableau->implicit_part, tableau->stages);
    if (!tableau->is_implicit)
        add_weights(&tableau->explicit_part, tableau->stages);
    tableau->stages++;
    tableau->dense_terms = 3;
}

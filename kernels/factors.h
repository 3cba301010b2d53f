/* What is kept of M - gamma A between solves. None of it grows with the grid. */
#ifndef IMEXRK_KERNELS_FACTORS_H
#define IMEXRK_KERNELS_FACTORS_H

#include "kernels/system.h"

enum {
    IMEX_HEAD_ROWS = 1024,  /* most rows of L U that are stored */
    IMEX_DOUBLINGS = 12,    /* strides 1, 2, 4, ... for which a recurrence is kept */
    IMEX_ROW_ALIGNMENT = 8, /* the limit takes over at a multiple of this */
};
#define IMEX_UNBOUNDED INT64_MAX

/* w[i] = r[i] - near w[i-1] - far w[i-2] divides by p(z) = 1 + near z + far z^2. Since
 * p(z) p(-z) is a polynomial of the same form in z^2, filtering r by p(-z) leaves a recurrence of
 * stride 2, and so on. Entry d holds the coefficients for stride 2^d. */
typedef struct {
    double near[IMEX_DOUBLINGS], far[IMEX_DOUBLINGS];
} imex_recurrence;

typedef struct {
    double gamma;
    /* Rows over which a value's influence on the solution falls below round-off, if it does. */
    int64_t reach;
    /* The rows of a constant band's factors converge. From row `settled`, if there is one, to the
     * boundary rows of the far end, they all equal `limit`. */
    int64_t settled;
    imex_lu_row limit;
    imex_recurrence forward, backward;
    /* The rows before `settled`, if they fit. Otherwise each solve computes them again. */
    imex_lu_row *head;
    bool head_stored;
    int slot;      /* which of the run's sets this is */
    double growth; /* |L| |U| / |B| */
} imex_factors;

static inline int64_t imex_head_capacity(const imex_system *system) {
    if (!imex_solves_band(system))
        return 0;
    return system->grid.slices < IMEX_HEAD_ROWS ? system->grid.slices : (int64_t)IMEX_HEAD_ROWS;
}

#endif

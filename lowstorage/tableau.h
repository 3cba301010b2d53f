/* A Runge-Kutta scheme: one Butcher tableau for the stiff term, and one for g. */
#ifndef IMEXRK_LOWSTORAGE_TABLEAU_H
#define IMEXRK_LOWSTORAGE_TABLEAU_H

#include <imexrk/imexrk.h>
#include <stdbool.h>
#include <stddef.h>

enum {
    IMEX_STAGE_ROOM = IMEX_MAX_STAGES + 2, /* dense output may add two stages */
    IMEX_DENSE_TERMS = 5,
    IMEX_SIRK_STAGES = 4
};

typedef struct {
    double a[IMEX_STAGE_ROOM][IMEX_STAGE_ROOM];
    double b[IMEX_STAGE_ROOM];
    double embedded[IMEX_STAGE_ROOM];                /* all zero if there is no error estimate */
    double dense[IMEX_DENSE_TERMS][IMEX_STAGE_ROOM]; /* row j gives the term in theta^(j+1) */
} imex_part;

typedef enum { IMEX_NOT_SIRK, IMEX_SIRK_A, IMEX_SIRK_B, IMEX_SIRK_C } imex_sirk_method;

/* What a semi-implicit scheme has besides its two parts, which are not an additive pair. */
typedef struct {
    imex_sirk_method method;
    int order; /* the order on systems of equations */
    bool is_low_storage;
    double a[IMEX_SIRK_STAGES], b[IMEX_SIRK_STAGES],
        c_bar[IMEX_SIRK_STAGES]; /* the low-storage form's coefficients */
} imex_sirk;

typedef struct {
    const char *name;
    const char *title; /* a built-in scheme's name in its paper */
    int stages, dense_terms;
    bool is_implicit; /* g is implicit too, and the explicit part is zero */
    imex_part implicit_part, explicit_part;
    imex_sirk sirk;
} imex_tableau;

double imex_abscissa(const imex_part *part, int stage);

/* The r of [rR]: the least r >= 2 with a[j][k] = b[k] for all j >= k + r. */
int imex_tableau_depth(const imex_tableau *tableau);

static inline double imex_dot(const double *a, const double *b, int length) {
    double sum = 0;
    for (int k = 0; k < length; k++)
        sum += a[k] * b[k];
    return sum;
}

#endif

/* A Runge-Kutta scheme: one Butcher tableau for the stiff term, and one for g. */
#ifndef IMEXRK_LOWSTORAGE_TABLEAU_H
#define IMEXRK_LOWSTORAGE_TABLEAU_H

#include "kernels/report.h"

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
    int order; /* for systems */
    bool is_low_storage;
    double a[IMEX_SIRK_STAGES], b[IMEX_SIRK_STAGES], c_bar[IMEX_SIRK_STAGES]; /* of that form */
} imex_sirk;

typedef struct {
    const char *name;
    int stages, dense_terms;
    bool is_implicit; /* then g has the implicit part too, and `ex` is zero */
    imex_part im, ex;
    imex_sirk sirk;
} imex_tableau;

/* Each ends with a NULL name. */
extern const imex_tableau imex_low_storage_schemes[], imex_full_storage_schemes[],
    imex_esdirk_schemes[], imex_sirk_schemes[];

/* Built-in scheme 0, 1, ..., then NULL. */
const imex_tableau *imex_builtin_scheme(int index);

/* Fails unless the parts are finite, lower triangular (g's strictly) and consistent. */
imex_status imex_check_tableau(const imex_tableau *tableau, imex_report *report);

double imex_abscissa(const imex_part *part, int stage);

/* The r of [rR]: the least r >= 2 with a[j][k] = b[k] for all j >= k + r. */
int imex_tableau_depth(const imex_tableau *tableau);

/* The highest order, up to 6, whose conditions all hold, those that couple the parts included. */
int imex_tableau_order(const imex_tableau *tableau);
int imex_embedded_order(const imex_tableau *tableau);

/* See imex_property. */
double imex_error_norm(const imex_tableau *tableau);
double imex_stability_limit(const imex_tableau *tableau, bool imaginary);
double imex_stiff_damping(const imex_tableau *tableau);
double imex_stiff_limit(const imex_tableau *tableau);
bool imex_is_a_stable(const imex_tableau *tableau);

void imex_add_hermite_output(imex_tableau *tableau);

static inline double imex_dot(const double *a, const double *b, int length) {
    double sum = 0;
    for (int k = 0; k < length; k++)
        sum += a[k] * b[k];
    return sum;
}

#endif

/* The problems of the form u_t = A u - u u_x on a line. To add one, write a file like burgers.c and
 * list it in line.c. */
#ifndef IMEXRK_PROBLEMS_MODEL_H
#define IMEXRK_PROBLEMS_MODEL_H

#include "problems/state.h"
#include <imexrk/spectral.h>
#include <stdbool.h>

/* What a finite-difference g needs to know. */
typedef struct {
    double inverse_dx;
    int64_t n;
} model_stencil;

/* A problem on a grid. Set the members above `state` and zero the rest. */
typedef struct model {
    const struct problem *problem;
    bool spectral;
    bool weno; /* Burgers' advection by WENO instead of central differences */
    int64_t n;
    double length, nu;
    double cfl;      /* the CFL number that model_limit_step aims at */
    double box_step; /* a step by which to judge whether a band would lose too much; 0 keeps the
                        band */
    int threads;

    problem_state state;
    model_stencil stencil;
    imex_range points, modes; /* this rank's; it has modes if it is spectral */
    imex_fft *fft;
    int64_t marched_values; /* on all ranks, if it is spectral */
    double *symbol;         /* the diagonal of A, in Fourier space */
} model;

typedef struct problem {
    const char *name, *equation;
    const char *default_field;
    double default_nu; /* 0 if it has no viscosity */
    double (*default_length)(const model *m);
    double (*default_step)(const model *m);
    double (*default_end)(const model *m);
    /* Sets A and g, once the grid is set. */
    imex_status (*describe_differences)(model *m, imex_integrator *rk);
    /* The eigenvalue of A at wavenumber k. */
    double (*symbol)(const model *m, double k);
} problem;

/* Points lie at j dx: j = 1 ... n between walls, j = 0 ... n - 1 on a spectral grid. */
static inline int64_t model_intervals(const model *m) {
    return m->spectral ? m->n : m->n + 1;
}

static inline double model_spacing(const model *m) {
    return m->length / (double)model_intervals(m);
}

static inline double model_position(const model *m, int64_t index) {
    return (double)(m->spectral ? index : index + 1) * model_spacing(m);
}

#endif

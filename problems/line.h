/* The problems of the form u_t = A u - u u_x on a line. To add one, write a file like burgers.c and
 * list it in line.c. */
#ifndef IMEXRK_PROBLEMS_LINE_H
#define IMEXRK_PROBLEMS_LINE_H

#include "problems/state.h"
#include "ranks/line_fft.h"

#include <imexrk/spectral.h>
#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What a finite-difference g needs to know. */
typedef struct {
    double inverse_dx;
    int64_t n;
} model_stencil;

/* A problem on a grid. Set the members above `state` and zero the rest. */
typedef struct model {
    const struct problem *problem;
    bool spectral, weno; /* the second is for burgers by differences */
    int64_t n;
    double length, nu;
    double cfl; /* for model_limit_step */
    int threads;

    problem_state state;
    model_stencil stencil;
    line_fft_layout layout; /* this rank's points, and modes if there are any */
    imex_fft *fft;
    line_fft *shared_fft;   /* instead, across ranks */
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

extern const problem ks_problem, burgers_problem;

/* Problem 0, 1, ..., then NULL. */
const problem *problem_at(int index);

/* Points lie at j dx: j = 1 ... n between walls, j = 0 ... n - 1 on a spectral grid. */
int64_t model_intervals(const model *m);
double model_spacing(const model *m);
double model_position(const model *m, int64_t index);

/* Bytes that the model holds, or will hold, besides the state: in all, and on a GPU. */
int64_t model_bytes(const model *m);
int64_t model_device_bytes(const model *m);

/* Finds this rank's points and modes. */
const char *model_lay_out(model *m);

/* Then describes the system without allocating, which is enough for imex_bytes. */
imex_status model_describe(model *m, imex_integrator *rk);

/* Allocates all but the state. model_release frees that too. */
const char *model_prepare(model *m, imex_integrator *rk);
void model_release(model *m);

/* Sets tolerances that are meant for the field's values, whatever the state holds. */
imex_status model_set_tolerances(const model *m, imex_integrator *rk, imex_norm norm, double rtol,
                                 double atol);

/* A stability hook, whose user pointer is the model: dt = cfl dx / max |u|. */
imex_stability_fn model_limit_step;

/* Turns the field, in the state's host array, into the state. */
const char *model_to_state(const model *m);

/* Points `field` at this rank's values, in host memory. The state is left alone: a transform is
 * made in `scratch`, a register. */
const char *model_view(const model *m, double *scratch, const double **field);

/* Fills u with this rank's points of the field "random" or "sine"; false for any other name. */
bool model_named_field(const model *m, const char *name, uint64_t seed, double *u);

#ifdef __cplusplus
}
#endif

#endif

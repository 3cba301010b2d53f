/* The problems' device code. It is a module of its own, loaded on demand, as the back end is. */
#ifndef IMEXRK_PROBLEMS_DEVICE_H
#define IMEXRK_PROBLEMS_DEVICE_H

#include "problems/model.h"

typedef struct {
    char name[256];
    int multiprocessors;
} gpu_facts;

/* Functions that can fail return NULL, or why they did. All work is on the stream that choose_gpu
 * gives. */
typedef struct problem_kernels {
    const char *(*choose_gpu)(int rank_on_node, void **stream);
    const char *(*describe)(gpu_facts *facts);
    const char *(*memory_free)(int64_t *bytes);
    const char *(*allocate)(double **array, int64_t values);
    void (*release)(double *array);
    const char *(*copy)(double *to, const double *from, int64_t values);
    const char *(*clear)(double *array, int64_t values);
    const char *(*square)(double *u, int64_t n);
    /* `slot` is a device value that it may overwrite. */
    const char *(*largest_magnitude)(const double *u, int64_t n, double *slot, double *largest);
    imex_status (*set_ks)(imex_integrator *rk, model_stencil *stencil);
    imex_status (*set_ks_on_box)(imex_integrator *rk, model_stencil *stencil);
    imex_status (*set_burgers)(imex_integrator *rk, model_stencil *stencil);
    imex_status (*set_weno)(imex_integrator *rk, model_stencil *stencil);
    const struct channel_kernels *channel;
} problem_kernels;

#endif

/* A problem's state, on the host or on a GPU. */
#ifndef IMEXRK_PROBLEMS_STATE_H
#define IMEXRK_PROBLEMS_STATE_H

#include <imexrk/imexrk.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Zero it first. */
typedef struct {
    const struct problem_kernels *gpu; /* NULL on the CPU */
    int64_t values;
    double *host;
    double *marched; /* the same array; or one on the GPU, with a value to spare after it */
} problem_state;

/* Here and in the problems, functions that return text return NULL, or why they failed. */

/* Moves the state, not yet allocated, and the integrator to the GPU. */
const char *state_use_gpu(problem_state *state, imex_integrator *rk);

const char *state_allocate(problem_state *state);
void state_release(problem_state *state);

/* Copy `host` to `marched`, and back, if they differ. */
const char *state_send(const problem_state *state);
const char *state_fetch(const problem_state *state);

#ifdef __cplusplus
}
#endif

#endif

/* A problem's state, on the host or on a GPU. */
#ifndef IMEXRK_PROBLEMS_STATE_H
#define IMEXRK_PROBLEMS_STATE_H

#include "parallel/ranks.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Zero it first, and set any ranks. */
typedef struct {
    const imex_ranks *given_ranks;     /* NULL on one rank */
    const struct problem_kernels *gpu; /* NULL on the CPU */
    void *stream;                      /* on which all the GPU's work is queued */
    bool never_replays;                /* no step becomes a graph; set before state_use_gpu */
    int64_t values;                    /* how many values this rank marches */
    int64_t ghosts;                    /* more are allocated on each side */
    imex_range stored; /* its first so many, within the whole state as a checkpoint holds it */
    int64_t total;
    double *host;
    double *marched; /* the same array; or one on the GPU, with a value to spare after it */
} problem_state;

static inline const imex_ranks *state_ranks(const problem_state *state) {
    return state->given_ranks ? state->given_ranks : imex_one_rank();
}

/* Here and in the problems, functions that return text return NULL, or why they failed. */

/* Moves the state, not yet allocated, and the integrator to this rank's GPU. */
const char *state_use_gpu(problem_state *state, imex_integrator *rk);

/* For a problem whose callbacks queue the same work in every step. */
imex_status state_allow_replay(const problem_state *state, imex_integrator *rk);

/* Sets the sizes above, and the integrator's grid, for even ranges of these slices. */
imex_status state_divide(problem_state *state, imex_integrator *rk, int64_t slices, int64_t width);

/* Gives this rank so many of the grid's slices. */
imex_status state_distribute(const problem_state *state, imex_integrator *rk, imex_range slices);

const char *state_allocate(problem_state *state);
void state_release(problem_state *state);

/* Between any two of the host's memory and the GPU's. */
const char *state_copy(const problem_state *state, double *to, const double *from, int64_t values);

/* Copy `host` to `marched`, and back, if they differ. */
const char *state_send(const problem_state *state);
const char *state_fetch(const problem_state *state);

#ifdef __cplusplus
}
#endif

#endif

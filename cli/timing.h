/* Timing on a noisy machine: the things compared take turns, and ratios are taken turn by turn. */
#ifndef IMEXRK_CLI_TIMING_H
#define IMEXRK_CLI_TIMING_H

#include "problems/line.h"

enum { TURNS = 9 };

typedef struct {
    double median, least, most;
} spread;

spread spread_of(const double samples[TURNS]);
spread spread_of_ratio(const double top[TURNS], const double bottom[TURNS]);

/* A problem with its default grid spacing, field and step. */
typedef struct {
    model problem;
    const char *scheme; /* NULL for the default */
    int registers;
    bool on_gpu;
    bool adaptive; /* error control, with an automatic first step */
    imex_integrator *rk;
} trial;

/* Set the members above `rk` first. Between the two calls, the integrator may be set up further. */
void trial_open(trial *run);
void trial_start(trial *run);
void trial_close(trial *run);

/* Exits with the integrator's message unless the status is IMEX_OK. */
void require(const imex_integrator *rk, imex_status status);
void require_model(const char *failure);

/* Nanoseconds per point for a step, and for a sweep: one loop that reads and writes two arrays. */
double time_steps(imex_integrator *rk, int64_t points, bool on_gpu);
double time_step(const trial *run);
double time_sweep(double *x, double *y, int64_t n, int threads);

/* Nanoseconds per value to copy a state on a GPU into `spare`. */
double time_copy(const problem_state *state, double *spare);

/* A trial's steps and sweeps of its size, in turn. On a GPU a sweep is two copies of the state. */
typedef struct {
    spread nanoseconds, sweeps;
    double bytes_per_point;
} pace;
pace time_trial(const trial *run);

/* An array from imex_allocate, filled with ones. Exits if there is no memory. */
double *filled_array(int64_t n);

#endif

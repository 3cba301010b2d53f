/* What a step asks of the processor that holds the registers. */
#ifndef IMEXRK_KERNELS_BACKEND_H
#define IMEXRK_KERNELS_BACKEND_H

#include "kernels/arena.h"
#include "kernels/factors.h"

enum { IMEX_MAX_UPDATES = IMEX_MAX_STAGES + 6 };

/* out = base + im f + ex g, where a NULL base is zero. Updates are made in order at each point, so
 * one may overwrite what an earlier one read. Any may overwrite the source or the stored g. */
typedef struct {
    double *out;
    const double *base;
    double im, ex;
} imex_update;

/* One pass over the grid. What is NULL is skipped, and an absent f or g counts as zero. */
typedef struct {
    const double *source;
    /* If set, the source is a right-hand side R and Y = (M - gamma A)^-1 R. Else Y is the source.
     */
    const imex_factors *solve_first;
    double *solution; /* receives Y */

    const imex_term *matrix;   /* f = matrix Y, */
    bool recover_f;            /* or f = Y - R, which is gamma A Y when M = I */
    const imex_term *nonstiff; /* g = g(t, Y), */
    const double *stored_g;    /* or as found earlier */
    double t_im, t_ex;
    imex_walls walls;

    int update_count;
    imex_update updates[IMEX_MAX_UPDATES];

    const imex_factors *solve_next; /* a diagonal solve of the first update's result */
    const double *must_be_finite;   /* looked at last */
} imex_pass;

static inline bool imex_pass_reads_neighbours(const imex_pass *pass) {
    return pass->solve_first || (pass->matrix && pass->matrix->halo > 0) ||
           (pass->nonstiff && pass->nonstiff->halo > 0);
}

static inline bool imex_pass_overwrites_source(const imex_pass *pass) {
    for (int k = 0; k < pass->update_count; k++)
        if (pass->updates[k].out == pass->source)
            return true;
    return pass->solution == pass->source;
}

/* The user's choices of where and how to run. */
typedef struct {
    int threads;
    const struct imex_loops *loops;
} imex_placement;

typedef struct {
    /* Takes its context and scratch from the arena; returns the context, if there is memory. */
    void *(*lay_out)(const imex_system *system, const imex_placement *placement, imex_arena *arena,
                     imex_report *report);
    int (*threads)(const void *context);
    /* Whether a pass can make this banded solve itself. */
    bool (*fuses)(const void *context, const imex_factors *factors);
    imex_status (*pass)(void *context, const imex_pass *pass);
    /* u = (M - gamma A)^-1 u, for a band or a diagonal. */
    imex_status (*solve)(void *context, const imex_factors *factors, const imex_walls *walls,
                         double *u);
} imex_backend;

#endif

/* What a step asks of the processor that holds the registers. */
#ifndef IMEXRK_KERNELS_BACKEND_H
#define IMEXRK_KERNELS_BACKEND_H

#include "kernels/arena.h"
#include "kernels/factors.h"
#include "kernels/newton.h"

/* A stage of a low-storage semi-implicit scheme, for the source u. The first has no old k.
 *
 *   Z = u + c_bar k,     R = Z + c (inside k + dt g),
 *   k <- outside k + (Y - Z) / c,     u <- u + b k */
typedef struct {
    double *u, *k;
    double dt, inside, outside, b, c, c_bar;
    bool is_first;
} imex_sirk_update;

/* One pass over the grid. What is NULL is skipped, and an absent f or g counts as zero. */
typedef struct {
    const double *source;
    /* If set, Y = (M - gamma A)^-1 R, where R is the source. Else Y is the source. */
    const imex_factors *solve_first;
    double *solution; /* receives Y */

    const imex_term *matrix;   /* f = matrix Y, */
    bool recover_f;            /* or f = Y - R, which is gamma A Y when M = I */
    const imex_term *nonstiff; /* g = g(t, Y), */
    const double *stored_g;    /* or as found earlier */
    double t_im, t_ex;
    imex_walls walls;

    const imex_factors *solve_next; /* a diagonal solve of the first update's result */
    imex_gauge gauge;
    imex_error_sums *sums;        /* receives what the gauge found */
    const double *must_be_finite; /* looked at last, */
    imex_interval step;           /* and if it is not, this is to blame */

    /* For nonlinear stages, which only the CPU has. */
    const imex_stage_equation *equation; /* as solve_first, for a pointwise f, */
    const imex_sirk_update *sirk; /* unless this says what to do with it, instead of updates */
    imex_newton_work *work;       /* gains the slowest cell's */
    const double *stored_f;

    int update_count;
    imex_update updates[IMEX_MAX_UPDATES]; /* last, so that they need not be cleared */
} imex_pass;

static inline int imex_pass_halo(const imex_pass *pass) {
    return (int)imex_max(pass->matrix ? pass->matrix->halo : 0,
                         pass->nonstiff ? pass->nonstiff->halo : 0);
}

static inline bool imex_pass_reads_neighbours(const imex_pass *pass) {
    return pass->solve_first || imex_pass_halo(pass) > 0;
}

static inline bool imex_pass_overwrites_source(const imex_pass *pass) {
    for (int k = 0; k < pass->update_count; k++)
        if (pass->updates[k].out == pass->source)
            return true;
    return pass->solution == pass->source || pass->sirk;
}

/* The user's choices of where and how to run. */
typedef struct {
    const struct imex_backend *backend;
    int threads;
    const struct imex_loops *loops;
    void *stream;
    imex_device_solver solver;
    bool unfused;
    int64_t slab_values, block_slices;
} imex_placement;

typedef struct {
    const imex_system *system;
    imex_grid part; /* that the registers hold: the system's grid, unless ranks share a chain */
    const imex_placement *placement;
    int factor_slots;
    int chain_registers;     /* 0 unless steps are taken as chains */
    imex_arena *host, *grid; /* the second holds the registers; on the CPU they are the same */
    imex_report *report;
} imex_layout;

/* Even if the width is odd, so that no block splits a complex pair. */
static inline int64_t imex_block_slices(const imex_layout *layout, int64_t by_default) {
    const imex_grid *grid = &layout->system->grid;
    const int64_t chosen = imex_min(layout->placement->block_slices, grid->slices);
    return imex_round_up(chosen > 0 ? chosen : by_default, grid->width % 2 ? 2 : 1);
}

/* `rows` runs of `length` values, which lie `pitch` apart, are put one after another. */
typedef struct {
    double *to;
    const double *from;
    int64_t length, pitch, rows;
} imex_copy_task;

/* A back end with its own memory, whose work is queued and done later. */
typedef struct {
    imex_status (*allocate)(int64_t bytes, void **memory, imex_report *report);
    void (*release)(void *memory);
    /* After the layout. `close` follows, whether or not `open` succeeded. */
    imex_status (*open)(void *context, const double *state);
    void (*close)(void *context);
    /* Takes in new factors. */
    imex_status (*adopt)(void *context, const imex_factors *factors);
    /* Reports the failure of any queued work that is done; with `wait`, all of it is. */
    imex_status (*poll)(void *context, bool wait);
    /* Between any two memories, after all queued work. It waits. */
    imex_status (*copy)(void *context, imex_copy_task task);
} imex_device;

/* Of a step as one chain of passes; see chain.h. The reach is that of all its solves. */
typedef struct {
    int64_t reach;
    int links, registers, factors;
} imex_chain_size;
typedef enum { IMEX_CHAIN_TOO_WIDE, IMEX_CHAIN_FITS, IMEX_CHAIN_PAYS } imex_chain_fit;
struct imex_chain;

typedef struct imex_backend {
    /* Takes its context and scratch from the arenas; returns the context, if there is memory. */
    void *(*lay_out)(const imex_layout *layout);
    int (*threads)(const void *context);
    /* Whether a pass can make this banded solve itself. */
    bool (*fuses)(const void *context, const imex_factors *factors);
    imex_status (*pass)(void *context, const imex_pass *pass);
    /* u = (M - gamma A)^-1 u, for a band or a diagonal. */
    imex_status (*solve)(void *context, const imex_factors *factors, const imex_walls *walls,
                         double *u);
    const imex_device *device; /* NULL for the CPU */

    /* What a chain needs besides a band and g on blocks, or NULL; the function may be NULL too. */
    const char *(*chain_obstacle)(const imex_system *system, const imex_placement *placement,
                                  int depth);
    imex_chain_fit (*chain_fit)(const imex_system *system, imex_chain_size size);
    imex_status (*run_chain)(void *context, const struct imex_chain *chain);

    /* These two wait, and are of this rank's values alone; survey.h has their formulas. */
    imex_status (*fingerprint)(void *context, const double *u, double *print);
    imex_status (*clip)(void *context, const imex_tolerance *tolerance, double *u, double *deepest);
} imex_backend;

static inline imex_status imex_not_finite(imex_report *report, imex_interval step) {
    return imex_fail(report, IMEX_NOT_FINITE,
                     "the solution is not finite after step %lld, from t = %.15g to %.15g; try a "
                     "smaller step than %g",
                     (long long)step.number, step.t, step.t_next, step.dt);
}

#endif

/* imexrk marches M u' = A u + g(t, u), or u' = f(t, u) + g(t, u), with A or f implicit and g
 * explicit, in few grid-sized arrays ("registers").
 *
 * Create an integrator, describe the system, choose a scheme and a step, hand over the state with
 * imex_start, then step or advance. A call that fails returns a non-zero status and leaves the
 * cause in imex_message. Integrators share nothing; use each from one thread at a time. */
#ifndef IMEXRK_IMEXRK_H
#define IMEXRK_IMEXRK_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* This header's version. A later library of the same major version runs programs compiled with it.
 */
#define IMEX_VERSION "1.1.0"
#define IMEX_VERSION_MAJOR 1
#define IMEX_VERSION_MINOR 1

#define IMEX_API __attribute__((visibility("default")))

/* Put before a callback to compile it once per instruction set and pick one at load time.
 * Clang 14 needs the function to be static, and its name to be unique in the program. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__CUDACC__) &&                           \
    (!defined(__clang__) || __clang_major__ >= 14)
#define IMEX_VECTORIZED __attribute__((target_clones("avx512f", "fma", "default")))
#else
#define IMEX_VECTORIZED
#endif

/* Put before a pointwise formula to use it in device code too. */
#ifdef __CUDACC__
#define IMEX_HOST_DEVICE __host__ __device__
#else
#define IMEX_HOST_DEVICE
#endif

#define IMEX_MAX_VALUES (INT64_C(1) << 40)
#define IMEX_MAX_STAGES 12
#define IMEX_MAX_EVENTS 16
#define IMEX_MAX_THREADS 1024
#define IMEX_MAX_SPECIES 256
#define IMEX_BOUNDARY_ROWS 4 /* rows at each end of a constant band that may differ */

typedef enum {
    IMEX_OK = 0,
    IMEX_BAD_ARGUMENT,
    IMEX_NO_MEMORY,
    IMEX_SINGULAR, /* M - gamma A is singular, or unstable to factorise; the state is untouched */
    IMEX_CALLBACK_FAILED,
    IMEX_NOT_FINITE,     /* the solution holds NaN or Inf */
    IMEX_STOPPED,        /* the step hook asked to stop; the run can go on */
    IMEX_DEVICE_FAILED,  /* there is no usable GPU, or CUDA reported an error */
    IMEX_STEP_TOO_SMALL, /* no allowed step succeeds; the state is the last good one */
    IMEX_TOO_MANY_STEPS, /* the cap was reached; the run can go on */
    IMEX_EVENT,          /* the run stands at an event, and can go on */
    IMEX_NO_CONVERGENCE, /* a nonlinear stage could not be solved */
    IMEX_STEP_TOO_LONG,  /* for the one register that was asked for; the state is untouched */
    IMEX_FILE_FAILED,    /* from <imexrk/io.h>: a file could not be read or written */
    IMEX_RETRY = 1000    /* for callbacks to return: take the step back, and try a shorter one */
} imex_status;

typedef struct imex_integrator imex_integrator;

/* The version of the library that is running. */
IMEX_API const char *imex_version(void);

/* Returns NULL only if memory is exhausted. */
IMEX_API imex_integrator *imex_create(void);
IMEX_API void imex_destroy(imex_integrator *rk);

/* Why the last failed call failed. */
IMEX_API const char *imex_message(const imex_integrator *rk);

/* Warning 0, 1, ..., then NULL: what is doubtful about the run, but failed no call. There is at
 * most one of each kind, in the order found. imex_start drops those of the run before. */
IMEX_API const char *imex_warning(const imex_integrator *rk, int index);

/* An aligned array on huge pages, or NULL. Any array can be the state; this kind is fastest. */
IMEX_API double *imex_allocate(int64_t values);
IMEX_API void imex_free(double *array);

/* The grid is `slices` slices of `width` values: value k of slice i is u[i * width + k]. A slice
 * is a point in one dimension, a row in two, a plane in three. Halos and bands run across slices.
 * Beyond the ends lie the wall values, zero unless imex_set_walls is used, or the other end. */
typedef enum { IMEX_WALLS, IMEX_PERIODIC } imex_ends;
IMEX_API imex_status imex_set_grid(imex_integrator *rk, int64_t slices, int64_t width,
                                   imex_ends ends);

/* Callbacks return 0, IMEX_RETRY, or anything else to fail the step. `t` is the time of the stage.
 * Input and output never overlap. */

/* Fills `depth` slices beyond each end, nearest first: below[0] starts slice -1. They start as
 * zeros. */
typedef int imex_walls_fn(double t, double *below, double *above, void *user);
IMEX_API imex_status imex_set_walls(imex_integrator *rk, int depth, imex_walls_fn *walls,
                                    void *user);

/* Slices [first, first + count). u[0] and out[0] start slice `first`, and u can be read the
 * declared halo further each way. Blocks come in any order, from several threads at once, and may
 * come more than once: the callback must write all of `out`. It may reuse what it found for the
 * thread's previous block only if this one `follows`: it starts where that ended, in the same u. */
typedef struct {
    double t;
    int64_t first, count, width;
    const double *u;
    double *out;
    int thread; /* from 0, below imex_count(rk, IMEX_THREADS); for scratch of your own */
    int follows;
    void *stream; /* on a GPU, where u and out are, and where the work must be queued */
} imex_block;
typedef int imex_block_fn(const imex_block *block, void *user);

/* The most slices in a block; 0, the default, for what suits the cache or the GPU. If the width is
 * odd it is rounded up to an even number, so that no block splits a complex pair. */
IMEX_API imex_status imex_set_block_slices(imex_integrator *rk, int64_t slices);

/* The explicit term, out = g(t, u): on blocks, or on the whole array for one more register. */
typedef int imex_array_fn(double t, const double *u, double *out, void *user);
IMEX_API imex_status imex_set_explicit_blocks(imex_integrator *rk, int halo, imex_block_fn *g,
                                              void *user);
IMEX_API imex_status imex_set_explicit_array(imex_integrator *rk, imex_array_fn *g, void *user);

/* The stiff matrix A, or a nonlinear f, is required. M is the identity unless set. */
typedef enum { IMEX_STIFF, IMEX_MASS } imex_matrix;

/* A constant band: half_width is 1 (tridiagonal) or 2 (pentadiagonal), and the stencil has
 * 2 half_width + 1 entries, which are copied. A grid of width w is a batch of w such lines.
 * Entries that reach beyond the grid multiply the wall values, or wrap round. */
IMEX_API imex_status imex_set_band(imex_integrator *rk, imex_matrix matrix, int half_width,
                                   const double *stencil);

/* Replaces the stencil in a row within IMEX_BOUNDARY_ROWS of a wall, until the band is set again.
 */
IMEX_API imex_status imex_set_band_row(imex_integrator *rk, imex_matrix matrix, int64_t row,
                                       const double *stencil);

/* A variable band: diagonals[j][i] multiplies slice i + j - half_width in row i. Each diagonal
 * has an entry per slice, shared by the batch, or one per value, laid out as u is.
 * Arrays of coefficients are borrowed, not copied: after changing them, call imex_start again. */
typedef enum { IMEX_PER_SLICE, IMEX_PER_VALUE } imex_band_layout;
IMEX_API imex_status imex_set_variable_band(imex_integrator *rk, imex_matrix matrix, int half_width,
                                            const double *const *diagonals,
                                            imex_band_layout layout);

/* A diagonal matrix, borrowed. The complex kinds read u as (real, imaginary) pairs. */
typedef enum {
    IMEX_REAL,            /* a real entry per value */
    IMEX_REAL_ON_COMPLEX, /* a real entry per pair */
    IMEX_COMPLEX          /* a (real, imaginary) entry per pair */
} imex_diagonal_kind;
IMEX_API imex_status imex_set_diagonal(imex_integrator *rk, imex_matrix matrix,
                                       imex_diagonal_kind kind, const double *entries);

/* A matrix as a callback: out = A u on blocks, or out += alpha A u on the whole array, which for A
 * costs one more register. Either needs imex_set_solver. A u may include a stiff source s(t), such
 * as a boundary value, if the solver adds gamma s(t) to its right-hand side. */
typedef int imex_add_fn(double t, double alpha, const double *u, double *out, void *user);
IMEX_API imex_status imex_set_matrix_blocks(imex_integrator *rk, imex_matrix matrix, int halo,
                                            imex_block_fn *product, void *user);
IMEX_API imex_status imex_set_matrix_array(imex_integrator *rk, imex_matrix matrix,
                                           imex_add_fn *add_product, void *user);

/* u = (M - gamma A)^-1 u, in place. gamma differs between stages, and is 0 only when M is set. */
typedef int imex_solve_fn(double t, double gamma, double *u, void *user);
IMEX_API imex_status imex_set_solver(imex_integrator *rk, imex_solve_fn *solve, void *user);

/* A nonlinear stiff term f, instead of A. It runs on the CPU, and takes no mass matrix.
 *
 * A pointwise f, such as chemistry, couples only the `species` adjacent values of each cell; a
 * slice holds whole cells. Its blocks count cells, not slices, and have the species for their
 * width. The Jacobian callback writes out[(cell * species + i) * species + j] = df[i] / du[j]; if
 * it is NULL, differences are used. Stages are solved cell by cell, in no more registers. */
IMEX_API imex_status imex_set_stiff_cells(imex_integrator *rk, int species, imex_block_fn *f,
                                          imex_block_fn *jacobian, void *user);

/* Any other f, for three more registers and a Jacobian matrix. With imex_set_solver there is no
 * matrix: your solver applies (I - gamma J)^-1, exactly or roughly. */
IMEX_API imex_status imex_set_stiff_array(imex_integrator *rk, imex_array_fn *f, void *user);

/* The Jacobian of all that is implicit, unless that is pointwise. Its entries start as zeros, row
 * by row: df[i] / du[j] is at i * (lower + upper + 1) + j - i + lower, or at i * values + j if both
 * bandwidths are IMEX_DENSE. A NULL callback asks for differences. With a solver of your own,
 * `entries` is NULL, and the call says when and where to renew your own Jacobian. By default it is
 * found by differences, as a band if all that is implicit has a halo and the grid has walls, and
 * otherwise dense. */
enum { IMEX_DENSE = -1 };
typedef int imex_jacobian_fn(double t, const double *u, double *entries, void *user);
IMEX_API imex_status imex_set_jacobian(imex_integrator *rk, int64_t lower, int64_t upper,
                                       imex_jacobian_fn *jacobian, void *user);

/* Where a nonlinear stage's iteration starts: by default, at the last stage's value, or for a
 * pointwise f at a mixture of the registers. The ark and esdirk schemes can extrapolate the
 * previous step's dense output instead, for twice that output's registers. */
typedef enum { IMEX_LAST_STAGE, IMEX_EXTRAPOLATION } imex_predictor;
IMEX_API imex_status imex_set_predictor(imex_integrator *rk, imex_predictor predictor);

/* The name of built-in scheme 0, 1, ..., then NULL; and its title in its paper, such as IMEXRKCB3c
 * for cb3c, the default. Either chooses it, in any letter case. */
IMEX_API const char *imex_scheme_name(int index);
IMEX_API const char *imex_scheme_title(int index);
IMEX_API imex_status imex_set_scheme(imex_integrator *rk, const char *name);

/* A scheme of your own, copied. The matrices are stages x stages, row by row. Low-storage
 * structure is detected: [rR] means that a[j][k] = b[k] wherever j >= k + r, in both parts. */
IMEX_API imex_status imex_set_tableau(imex_integrator *rk, int stages, const double *a_implicit,
                                      const double *b_implicit, const double *a_explicit,
                                      const double *b_explicit);

/* The weights of an embedded method of lower order, for the tableau just set. */
IMEX_API imex_status imex_set_embedded(imex_integrator *rk, const double *b_implicit,
                                       const double *b_explicit);

/* Runs the scheme's implicit part alone, on the whole right-hand side, as the esdirk schemes do. */
IMEX_API imex_status imex_set_all_implicit(imex_integrator *rk, int wanted);

/* Properties of the present scheme, computed from its tableau; NaN for one that it lacks. */
typedef enum {
    IMEX_STAGES,
    IMEX_ORDER,
    IMEX_FEWEST_REGISTERS, /* the r of [rR] */
    IMEX_EMBEDDED_ORDER,   /* 0 if there is no error estimate */
    IMEX_REAL_LIMIT,       /* how far the explicit part is stable along the negative real axis, */
    IMEX_IMAGINARY_LIMIT,  /* the same distance along the imaginary axis */
    IMEX_STIFF_DAMPING,    /* the implicit part's stability function at minus infinity */
    IMEX_ERROR_NORM,       /* the leading error terms' norm, as Kennedy and Carpenter count them */
    IMEX_STIFF_LIMIT,      /* how far the implicit part is stable along the negative real axis */
    IMEX_A_STABLE          /* 1 if it is stable in the whole left half-plane, else 0 */
} imex_property;
IMEX_API double imex_scheme_property(const imex_integrator *rk, imex_property property);

/* r or r + 1 for an [rR] scheme, counting the state; or 1, for a banded A with g on blocks, if the
 * solves' influence dies out within a tile. Error control and dense output add their own. 0, the
 * default, takes 1 where that is sure to fit and is faster, and otherwise the fewest of the others.
 * If a longer step is set later and no longer fits, the default then allocates those. */
IMEX_API imex_status imex_set_registers(imex_integrator *rk, int registers);

/* The most threads to use; 0, the default, asks OpenMP. Small grids use fewer. */
IMEX_API imex_status imex_set_threads(imex_integrator *rk, int threads);

/* "avx512", "avx2", "portable", or "auto", the default, for the best that the processor has. */
IMEX_API imex_status imex_set_instruction_set(imex_integrator *rk, const char *name);
IMEX_API const char *imex_instruction_set(const imex_integrator *rk);

/* "cpu", the default, or "cuda" for the GPU that holds the state. That GPU is current during our
 * calls and your callbacks, from whichever thread they come. There the state, and every array that
 * a callback gets but the walls, is device memory, and all work is queued on `stream`, a
 * cudaStream_t. Coefficients are still given in host memory. imex_step then returns before the
 * step is done; imex_advance waits, even if it has no step to take. */
IMEX_API imex_status imex_set_device(imex_integrator *rk, const char *name, void *stream);

/* How a GPU solves with a band. The fused solver takes a single line of constant coefficients, and
 * is the automatic choice for one. */
typedef enum { IMEX_SOLVER_AUTO, IMEX_SOLVER_FUSED, IMEX_SOLVER_CUSPARSE } imex_device_solver;
IMEX_API imex_status imex_set_device_solver(imex_integrator *rk, imex_device_solver solver);

/* With `fused` 0, a GPU makes each operation apart, the updates through cuBLAS: a baseline. */
IMEX_API imex_status imex_set_device_fusion(imex_integrator *rk, int fused);

/* Whether a GPU replays a fixed step as a CUDA graph, which spares its launches. By default it does
 * on a small grid, if the step has no host callback. With IMEX_REPLAY_CALLBACKS you promise that
 * yours only queue work on the stream, which must not be NULL, and that the work is the same in
 * every step of one size: it depends neither on t nor on host data that change. They are then not
 * called for a replayed step, and get NaN for t in the step that is captured. */
typedef enum { IMEX_REPLAY_AUTO, IMEX_REPLAY_NEVER, IMEX_REPLAY_CALLBACKS } imex_replay;
IMEX_API imex_status imex_set_device_replay(imex_integrator *rk, imex_replay replay);

/* The most values that a GPU hands to cuSPARSE or a block callback at once; 2^20 by default. */
IMEX_API imex_status imex_set_device_slab(imex_integrator *rk, int64_t values);

/* Error control without the saved state, if `rejects` is 0: one register fewer. A step that misses
 * the tolerance then stands, is counted in IMEX_OVERRUNS, and shortens the next. */
IMEX_API imex_status imex_set_rejection(imex_integrator *rk, int rejects);

/* Makes imex_interpolate possible, for two or three more registers. */
IMEX_API imex_status imex_set_dense_output(imex_integrator *rk, int wanted);

/* When one of `count` continuous functions reaches zero in a step, the step is cut short there, and
 * the call returns IMEX_EVENT. Roots at the same time are returned by one call each. This turns on
 * dense output. `values` is host memory. */
typedef int imex_event_fn(double t, const double *u, double *values, void *user);
IMEX_API imex_status imex_set_events(imex_integrator *rk, int count, imex_event_fn *events,
                                     void *user);

/* Value i of the whole grid belongs to component (i / run) % count: interleaved species have a run
 * of 1, and fields that lie one after another have a run of their length. The count is at most
 * IMEX_MAX_SPECIES. By default the components are the species of a pointwise f, or there is one. */
IMEX_API imex_status imex_set_components(imex_integrator *rk, int count, int64_t run);

/* Under error control, one component's own absolute tolerance, in place of imex_set_tolerances'. */
IMEX_API imex_status imex_set_component_atol(imex_integrator *rk, int component, double atol);

/* Keeps a component from being negative after any step: a step that takes it below zero by more
 * than the tolerance is taken back, and what is left below is set to zero. It needs error control.
 */
IMEX_API imex_status imex_set_nonnegative(imex_integrator *rk, int component, int wanted);

/* After any setter above, call imex_start again. Those below can be called during a run, except to
 * turn error control on or off. */

/* The step size; under error control, the next one to try. The first is automatic if not set. */
IMEX_API imex_status imex_set_step(imex_integrator *rk, double dt);

/* Error control, for two more registers: the estimate and the saved state. A step is kept if the
 * norm of error[i] / (atol + rtol |u[i]|) is at most 1. Two zeros turn it off. */
IMEX_API imex_status imex_set_tolerances(imex_integrator *rk, double rtol, double atol);
typedef enum { IMEX_RMS_NORM, IMEX_MAXIMUM_NORM } imex_norm;
IMEX_API imex_status imex_set_norm(imex_integrator *rk, imex_norm norm);

/* Which roots of one event function count. imex_set_events resets all to IMEX_EITHER_WAY. */
typedef enum { IMEX_FALLING = -1, IMEX_EITHER_WAY, IMEX_RISING } imex_direction;
IMEX_API imex_status imex_set_event_direction(imex_integrator *rk, int event,
                                              imex_direction direction);

/* The name of step size controller 0, 1, ..., then NULL. The default is PID2001. */
IMEX_API const char *imex_controller_name(int index);
IMEX_API imex_status imex_set_controller(imex_integrator *rk, const char *name);

/* 0 and INFINITY by default. A step that lands on an end time may be shorter than the smallest. */
IMEX_API imex_status imex_set_step_limits(imex_integrator *rk, double smallest, double largest);

/* The most steps, rejected ones included, in one call; 0, the default, for no cap. */
IMEX_API imex_status imex_set_step_cap(imex_integrator *rk, int64_t attempts);

/* Called before each step to set *dt to the longest that is stable, with or without error control.
 * `scratch` is a register that is idle just then, or NULL in a run of one register. NULL removes
 * the hook. */
typedef int imex_stability_fn(double t, const double *u, double *scratch, double *dt, void *user);
IMEX_API imex_status imex_set_stability_hook(imex_integrator *rk, imex_stability_fn *limit,
                                             void *user);

/* Called after each step. It may edit u and set the step. A non-zero return ends the present call
 * with IMEX_STOPPED. NULL removes the hook. */
typedef int imex_hook_fn(double t, double *u, void *user);
IMEX_API imex_status imex_set_hook(imex_integrator *rk, imex_hook_fn *hook, void *user);

/* The exact bytes that the run will hold: the state, the other registers, factors, scratch and the
 * handle. Allocates nothing. Borrowed coefficients are yours to add. */
IMEX_API imex_status imex_bytes(imex_integrator *rk, int64_t *bytes);

/* The part of that which is on a GPU. CUDA's own context and library handles come on top. */
IMEX_API imex_status imex_device_bytes(imex_integrator *rk, int64_t *bytes);

/* Allocates all that the run needs and takes u as the state at time t. It is not copied: the
 * integrator works in it, and between steps you may read and edit it. */
IMEX_API imex_status imex_start(imex_integrator *rk, double t, double *u);

/* Tries the callbacks near the present state and time, for faults such as reading past a halo,
 * unwritten output, or a solver or Jacobian that does not fit its term. Any findings come as
 * IMEX_CALLBACK_FAILED, one to a line of imex_message. The run is left as it was, but for the idle
 * register. It may allocate, and frees what it took. On ranks it is collective. */
IMEX_API imex_status imex_check_callbacks(imex_integrator *rk);

/* One step; or steps until exactly t_end, the last one shortened if need be. If a step fails
 * midway, a saved state is put back. Without one the state is lost: refill it, and start anew. */
IMEX_API imex_status imex_step(imex_integrator *rk);
IMEX_API imex_status imex_advance(imex_integrator *rk, double t_end);

/* out = u(t), for a time within the step just taken. It may be called from the hook. Once you have
 * edited the state it is refused, unless error control has saved the state before the step. */
IMEX_API imex_status imex_interpolate(imex_integrator *rk, double t, double *out);

/* A register that is idle between steps, as scratch for output. NULL if there is no run, or it has
 * only one. */
IMEX_API double *imex_idle_register(imex_integrator *rk);

/* A restart takes the state and this record: time, step size, the controller's history and the
 * counters. Set up as before, call imex_start with the saved state, and restore; the run then goes
 * on to the same bits. Later versions of the library will read the record. */
#define IMEX_PROGRESS_ROOM 128
IMEX_API imex_status imex_save_progress(imex_integrator *rk, double record[IMEX_PROGRESS_ROOM],
                                        int *length);
IMEX_API imex_status imex_restore_progress(imex_integrator *rk, const double *record, int length);

IMEX_API double imex_time(const imex_integrator *rk);

/* Errors are in units of the tolerance. */
typedef enum { IMEX_LAST_STEP, IMEX_LAST_ERROR, IMEX_WORST_ERROR } imex_reading;
IMEX_API double imex_read(const imex_integrator *rk, imex_reading reading);

/* Counts since imex_start. */
typedef enum {
    IMEX_STEPS,
    IMEX_REJECTED,
    IMEX_OVERRUNS,   /* steps that missed the tolerance and could not be taken back */
    IMEX_LAST_EVENT, /* its index, or -1 */
    IMEX_EXPLICIT_EVALUATIONS,
    IMEX_SOLVES,
    IMEX_FACTORISATIONS,
    IMEX_REGISTERS,  /* in use, of every kind */
    IMEX_THREADS,    /* in use */
    IMEX_ITERATIONS, /* Newton's. Of a pointwise f, these two count each stage's slowest cell */
    IMEX_JACOBIANS
} imex_counter;
IMEX_API int64_t imex_count(const imex_integrator *rk, imex_counter counter);

#ifdef __cplusplus
}
#endif

#endif

/* What a step asks of the processor that holds the registers. */
#ifndef IMEXRK_KERNELS_BACKEND_H
#define IMEXRK_KERNELS_BACKEND_H

#include "kernels/arena.h"
#include "kernels/one_register.h"

/* The user's choices of where and how to run. */
typedef struct {
    const struct imex_backend *backend;
    const struct imex_box_kernels *box_kernels; /* a GPU's; NULL for the CPU's */
    int threads;
    const struct imex_loops *loops;
    void *stream;
    imex_device_solver solver;
    bool unfused;
    imex_replay replay;
    int64_t slab_values, block_slices;
} imex_placement;

typedef struct {
    const imex_system *system;
    imex_grid
        part; /* what the registers hold: the system's grid, or in one register a rank's part */
    const imex_placement *placement;
    int factor_slots;
    int tile_registers;      /* held for one tile only; 0 unless steps are in one register */
    imex_arena *host, *grid; /* the registers lie in `grid`, which on the CPU is `host` */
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
    imex_value *to;
    const imex_value *from;
    int64_t length, pitch, rows;
} imex_copy_task;

/* How a step is queued: pass by pass, or the same into a graph, or by that graph alone. */
typedef enum { IMEX_LAUNCHED, IMEX_CAPTURED, IMEX_REPLAYED } imex_queueing;

/* A back end with its own memory, whose work is queued and done later. */
typedef struct {
    /* Finds the number of the GPU that holds the state. */
    imex_status (*locate)(const imex_value *state, int *gpu, imex_report *report);
    /* Makes a GPU the calling thread's current one. All that follows works on that. */
    imex_status (*select)(int gpu, int *previous, imex_report *report);
    imex_status (*allocate)(int64_t bytes, void **memory, imex_report *report);
    void (*release)(void *memory);
    /* After the layout. `close` follows, whether or not `open` succeeded. */
    imex_status (*open)(void *context);
    void (*close)(void *context);
    /* Takes in new factors. */
    imex_status (*adopt)(void *context, const imex_factors *factors);
    /* Reports the failure of any queued work that is done; with `wait`, all of it is. */
    imex_status (*poll)(void *context, bool wait);
    /* Between any two memories, after all queued work. It waits. */
    imex_status (*copy)(void *context, imex_copy_task task);
    /* Before a step's list of passes. Unless the step is replayed, the passes are then made, and
     * their status goes through end_step. */
    imex_status (*begin_step)(void *context, const imex_pass *passes, int count,
                              imex_queueing *how);
    imex_status (*end_step)(void *context, imex_status status);
} imex_device;

/* What a step is made of. A back end does these on its own grid, and parallel/exchange.h across
 * ranks. */
typedef struct {
    /* Whether a pass can make this banded solve itself. */
    bool (*fuses)(const void *context, const imex_factors *factors);
    imex_status (*pass)(void *context, const imex_pass *pass, imex_value *const *registers);
    /* u = (M - gamma A)^-1 u, for a band or a diagonal. */
    imex_status (*solve)(void *context, const imex_factors *factors, const imex_walls *walls,
                         imex_value *u);
    imex_status (*run_in_one_register)(void *context, const imex_one_register_step *step);
} imex_operations;

typedef struct imex_backend {
    /* Takes its context and scratch from the arenas; returns the context, if there is memory. */
    void *(*lay_out)(const imex_layout *layout);
    int (*threads)(const void *context);
    imex_operations operations;
    const imex_device *device; /* NULL for the CPU */

    /* What one register needs besides a band and g on blocks, or NULL; the function may be NULL
     * too. */
    const char *(*one_register_obstacle)(const imex_system *system, const imex_placement *placement,
                                         int depth);
    imex_one_register_fit (*one_register_fit)(const imex_system *system,
                                              imex_one_register_size size);

    /* These two wait, and are of this rank's values alone; survey.h has their formulas. */
    imex_status (*fingerprint)(void *context, const imex_value *u, double *fingerprint);
    imex_status (*clip)(void *context, const imex_tolerance *tolerance, imex_value *u,
                        double *deepest);

    /* Finds Y, for a pass that solves by cells, in `count` slices from `first`: at most a halo.
     * NULL in a back end that has no such passes. */
    imex_status (*solve_cells)(void *context, const imex_pass *pass, imex_value *const *registers,
                               int64_t first, int64_t count, imex_value *out);
} imex_backend;

#endif

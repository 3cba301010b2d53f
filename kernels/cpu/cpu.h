/* The CPU back end's context. */
#ifndef IMEXRK_KERNELS_CPU_CPU_H
#define IMEXRK_KERNELS_CPU_CPU_H

#include "kernels/cpu/cell_batch.h"
#include "kernels/cpu/loops.h"

#include <string.h>

enum {
    IMEX_TILE_VALUES = 2048,     /* the solve is made on at least this many values at a time */
    IMEX_TILE_PER_REACH = 8,     /* a longer reach gets a longer tile, to bound the overlap */
    IMEX_LONGEST_OVERLAP = 2048, /* beyond it, the solve takes passes of its own */
    IMEX_FUSED_WIDTH = 32,       /* a wider batch is solved in passes of its own */
    IMEX_OVERLAP_VALUES = 8192,  /* the most values in a fused batch's overlap */
    IMEX_CHUNK_SLICES = 4096,    /* the most that a tile gives each chunk of a variable band */
    IMEX_THREAD_VALUES = 16384   /* fewer values than this do not repay a thread */
};

/* Holds the old values of a register that a pass overwrites. */
typedef struct {
    imex_value *values; /* a tile, with a margin each side */
    imex_value *
        far_margin; /* what lies after the thread's range, saved before a neighbour overwrites it */
} imex_window;

/* One thread's scratch, and the outcome of its latest pass. */
typedef struct {
    imex_window source, guess;
    imex_value *solved;                               /* laid out as the window */
    imex_value *f, *g;                                /* a block each */
    imex_value *registers[IMEX_X + IMEX_MAX_UPDATES]; /* by number, for a step in one register */
    double *strip_scratch;
    imex_cell_solver cells;
    const imex_term *failed_term;
    double failed_time;
    int returned; /* what the failed callback returned; 0 if a cell did not converge */
    bool finite;
    imex_error_sums sums;
} imex_worker;

typedef struct {
    const imex_system *system;
    imex_grid part;
    const imex_loops *loops;
    imex_report *report;
    int threads;
    int64_t block_slices;
    imex_worker *workers;
} imex_cpu;

static inline void imex_copy(imex_value *to, const imex_value *from, int64_t values) {
    memmove(to, from, (size_t)values * sizeof *to);
}

#endif

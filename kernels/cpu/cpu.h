/* The CPU back end. */
#ifndef IMEXRK_KERNELS_CPU_CPU_H
#define IMEXRK_KERNELS_CPU_CPU_H

#include "kernels/cpu/loops.h"

#include <string.h>

extern const imex_backend imex_cpu_backend;

enum {
    IMEX_TILE_VALUES = 2048,     /* the solve is made on at least this many values at a time */
    IMEX_TILE_PER_REACH = 8,     /* a longer reach gets a longer tile, to bound the overlap */
    IMEX_LONGEST_OVERLAP = 2048, /* beyond it, the solve takes passes of its own */
    IMEX_THREAD_VALUES = 16384   /* fewer values than this do not repay a thread */
};

/* Holds the old values of a register that a pass overwrites. */
typedef struct {
    double *values;     /* a tile, with a margin each side */
    double *far_margin; /* what lies after the share, saved before a neighbour overwrites it */
} imex_window;

/* One thread's scratch, and how its share of the last pass went. */
typedef struct {
    imex_window source, guess;
    double *solved;                      /* laid out as the window */
    double *f, *g;                       /* a block each */
    double *registers[IMEX_MAX_UPDATES]; /* a chain's, each a tile and its margins */
    double *strip_scratch;
    imex_cell_solver cells;
    const imex_term *failed_term;
    double failed_time;
    int returned; /* or 0 if a cell did not converge */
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

/* Slices in a tile, and either side of it, for a pass whose solve has this reach (0 for none). */
typedef struct {
    int64_t tile, margin;
} imex_tiling;
imex_tiling imex_cpu_tiling(const imex_cpu *cpu, int64_t reach);

/* Where a tile is a plane or two, most of its window is margin. The window then slides through so
 * many places in its buffer before it is moved back. */
static inline int64_t imex_window_places(const imex_grid *grid, imex_tiling tiling) {
    return grid->width == 1 ? 1 : 1 + 2 * tiling.margin / tiling.tile;
}

/* How far tiles must overlap for a solve: not at all if one tile holds the whole line. */
static inline int64_t imex_cpu_overlap(const imex_grid *grid, const imex_factors *factors) {
    return !grid->periodic && grid->slices <= IMEX_TILE_VALUES ? 0 : factors->reach;
}

/* Runs `work` for each thread's number, with no OpenMP at all if there is one. */
typedef void imex_share_fn(const imex_cpu *cpu, const void *job, int share);
void imex_cpu_share_out(const imex_cpu *cpu, imex_share_fn *prepare, imex_share_fn *work,
                        const void *job);

/* Where a share of `count` items starts, when shares are whole multiples of `unit`. */
static inline int64_t imex_share_start(const imex_cpu *cpu, int64_t count, int64_t unit,
                                       int share) {
    if (share == 0 || share == cpu->threads) /* spares a small grid two divisions */
        return share == 0 ? 0 : count;
    return imex_min(imex_divide_up(count, unit) * share / cpu->threads * unit, count);
}

/* Sets the strip's outside neighbours to the wall values, at whichever ends it reaches. */
void imex_strip_at_walls(imex_strip *strip, const imex_grid *grid, const imex_walls *walls);

static inline void imex_copy(double *to, const double *from, int64_t values) {
    memmove(to, from, (size_t)values * sizeof *to);
}

/* Copies slices [begin, end) of a register, which may lie beyond the grid. */
void imex_gather(const imex_grid *grid, const imex_walls *walls, const double *values,
                 int64_t begin, int64_t end, double *to);

/* Copies what lies each side of slices [begin, end) into the window. */
void imex_save_margins(const imex_grid *grid, const imex_walls *walls, const double *values,
                       int64_t begin, int64_t end, int64_t margin, imex_window window);

/* Finds Y over slices [begin, end) and a margin each side; the arrays start at `begin`. It is right
 * to round-off but for the solve's reach from each end. `wanted` is a strip's. */
void imex_solve_range(const imex_cpu *cpu, const imex_pass *pass, int share, int64_t begin,
                      int64_t end, int64_t margin, const double *rhs, double *solved,
                      const double *const *wanted);

/* Finds f and g from the block's Y, and makes the updates from value `first` of the registers.
 * Returns false if a callback fails. */
bool imex_update_block(const imex_cpu *cpu, const imex_pass *pass, imex_block block, int64_t first,
                       const double *rhs);

/* The last gathers what all the shares found. */
void imex_begin_share(imex_worker *worker);
imex_status imex_share_status(const imex_cpu *cpu, const imex_worker *worker,
                              const imex_pass *pass);
imex_status imex_end_shares(const imex_cpu *cpu, const imex_pass *pass);

int64_t imex_chain_window(const imex_system *system); /* the most slices in a local register */
void imex_lay_out_chain(const imex_system *system, int registers, imex_arena *arena,
                        imex_worker *worker);
imex_chain_fit imex_cpu_chain_fit(const imex_system *system, imex_chain_size size);
imex_status imex_cpu_run_chain(void *context, const struct imex_chain *chain);

/* For a pointwise f; each returns false if it fails. The first solves slices [begin, end), whose
 * right-hand sides start at `rhs` and any guess at `guess`, into the worker's `solved`. */
bool imex_solve_cell_window(const imex_cpu *cpu, const imex_stage_equation *stage, int share,
                            int64_t begin, int64_t end, const double *rhs, const double *guess);
bool imex_sirk_block(const imex_cpu *cpu, const imex_pass *pass, const imex_block *block,
                     const double *g);

/* The pass's stage values in `count` slices from `first`, which are at most a halo. */
imex_status imex_cpu_solve_cells(void *context, const imex_pass *pass, int64_t first, int64_t count,
                                 double *out);

imex_status imex_cpu_fingerprint(void *context, const double *u, double *print);
imex_status imex_cpu_clip(void *context, const imex_tolerance *tolerance, double *u,
                          double *deepest);

bool imex_cpu_fuses(const void *context, const imex_factors *factors);
imex_status imex_cpu_pass(void *context, const imex_pass *pass);
imex_status imex_cpu_solve(void *context, const imex_factors *factors, const imex_walls *walls,
                           double *u);

#endif

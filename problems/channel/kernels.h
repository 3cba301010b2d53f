/* All that touches the channel's marched state: one table for the CPU, and one for a GPU. */
#ifndef IMEXRK_PROBLEMS_CHANNEL_KERNELS_H
#define IMEXRK_PROBLEMS_CHANNEL_KERNELS_H

#include "parallel/ranks.h"
#include "problems/channel/worker.h"

#ifdef __cplusplus
extern "C" {
#endif

/* state = matrix^-1 state, for the lines in y through values [first, first + count) of v and of the
 * vorticity. */
typedef struct {
    channel_grid grid;
    channel_matrix matrix;
    imex_range planes;
    int64_t first, count;
    double *state, *scratch;
    double *carries;  /* across ranks: rows of `count`, which come in and are replaced by those that
                         go on */
    double *response; /* NULL unless the flow rate is held */
    void *libraries;
} solve_task;

/* What is carried up: the last two rows of v's elimination, and the last of the vorticity's. What
 * is carried down is the nearest results. */
enum { NEAR_2, NEAR_1, FAR_2, FAR_1, FACE_2, FACE_1, CENTRE_NEAR, CENTRE_1, CARRIED_UP };
enum { FACE_ABOVE, FACE_2_ABOVE, CENTRE_ABOVE, CARRIED_DOWN };
enum { FACTOR_ARRAYS = 3 }; /* arrays in the scratch, each with two rows more than the planes */

/* Cells first + begin up to first + end. `slices` starts at cell `first`, and so do their planes of
 * values. */
typedef struct {
    const double *slices;
    int64_t first, begin, end;
    double upper;       /* where v is taken: 1 on the upper face, 0.5 at the centre */
    bool as_divergence; /* the divergence takes the place of v */
} channel_batch;

/* A function that returns an int returns 0, unless a GPU failed. */
typedef struct channel_kernels {
    /* How many planes to transform at once. */
    int64_t (*batch)(const channel *flow);
    /* The velocity at the grid points. */
    int (*find_values)(const channel *flow, const channel_worker *worker, channel_batch batch,
                       double *const values[COMPONENTS]);
    imex_block_fn *advection; /* whose user pointer is the flow */
    int (*product)(const product_task *task, int64_t planes);
    /* Raises `largest` to the largest size, or to NaN if any is. */
    int (*raise_to_largest)(const size_task *task, int64_t planes, double *largest);

    /* How many lines to solve at once, and the scratch for them. */
    int64_t (*lines_at_once)(const channel *flow);
    int64_t (*solve_scratch)(const channel *flow);
    int (*solve)(const solve_task *task);
    /* Follows the solve of all the lines. */
    int (*hold_flow_rate)(const solve_task *task, double bulk);

    /* The two halves of a solve, on one rank's planes. */
    int (*eliminate)(const solve_task *task);
    int (*substitute)(const solve_task *task);

    /* NULL on the CPU. `open` makes the plans, and `bind` gives them their room once it is
     * allocated. */
    const char *(*open)(channel *flow);
    int64_t (*transform_scratch)(const channel *flow);
    const char *(*bind)(const channel *flow);
    void (*close)(channel *flow);
} channel_kernels;

extern const channel_kernels channel_cpu_kernels, channel_gpu_kernels;

#ifdef __cplusplus
}
#endif

#endif

/* The loops over the channel's formulas: one table for the CPU, and one for a GPU. */
#ifndef IMEXRK_PROBLEMS_CHANNEL_KERNELS_H
#define IMEXRK_PROBLEMS_CHANNEL_KERNELS_H

#include "parallel/ranks.h"
#include "problems/channel/formulas.h"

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
    double *carries; /* across ranks: rows of `count`, which come in and are replaced by those that
                        go on */
    void *library;   /* the handle that `open` gave */
} solve_task;

/* What is carried up: the last two rows of v's elimination, and the last of the vorticity's. What
 * is carried down is the nearest results. */
enum { NEAR_2, NEAR_1, FAR_2, FAR_1, FACE_2, FACE_1, CENTRE_NEAR, CENTRE_1, CARRIED_UP };
enum { FACE_ABOVE, FACE_2_ABOVE, CENTRE_ABOVE, CARRIED_DOWN };
enum { FACTOR_ARRAYS = 3 }; /* arrays in the scratch, each with two rows more than the planes */

/* A function that returns an int returns 0, unless a GPU failed. */
typedef struct channel_kernels {
    int (*velocities)(const velocity_task *task, int64_t planes);
    int (*divergence)(const velocity_task *task, int64_t planes);
    int (*normal_flux)(const flux_task *task, int64_t planes);
    int (*shear_flux)(const flux_task *task, int64_t planes);
    int (*face_flux)(const flux_task *task, int64_t planes);
    int (*tendency)(const tendency_task *task, int64_t planes);
    int (*product)(const product_task *task, int64_t planes);
    /* NaN if any size is. `slot` is a value of scratch. */
    int (*largest)(const size_task *task, int64_t planes, double *slot, double *largest);

    /* How many lines to solve at once, and the scratch for them, which is at least 2 ny. */
    int64_t (*lines_at_once)(const channel_grid *grid);
    int64_t (*solve_scratch)(const channel_grid *grid);
    int (*solve)(const solve_task *task);
    int (*hold_flow_rate)(const solve_task *task, double bulk);

    /* The two halves of a solve, on one rank's planes. */
    int (*eliminate)(const solve_task *task);
    int (*substitute)(const solve_task *task);

    /* NULL on the CPU. */
    const char *(*open)(const channel_grid *grid, const double *scratch, void **library);
    void (*close)(void *library);
} channel_kernels;

extern const channel_kernels channel_cpu_kernels, channel_gpu_kernels;

#ifdef __cplusplus
}
#endif

#endif

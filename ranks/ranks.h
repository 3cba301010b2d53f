/* The processes that run the program together: those of `mpirun`, or just this one. The build links
 * mpi.c or without_mpi.c. Until ranks_start there is one rank, and MPI is not touched. */
#ifndef IMEXRK_RANKS_RANKS_H
#define IMEXRK_RANKS_RANKS_H

#include <imexrk/imexrk.h>
#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    int launched;           /* in all */
    int count, own;         /* of those that work */
    int on_node, node_rank; /* likewise, of those that share this one's memory */
} rank_census;
extern rank_census ranks;

/* What a launcher says through the environment. */
typedef struct {
    int tasks;     /* 1 with no launcher, and 0 if it does not say */
    bool can_join; /* it gives MPI the means to connect them */
} rank_launch;
rank_launch ranks_launch(void);

/* Starts MPI only if a launcher may have started others to join. Returns NULL, or why the ranks
 * cannot work together. */
const char *ranks_start(void);
void ranks_finish(void);

/* Leaves the work to the first rank, and returns whether this is that one. */
bool ranks_leave_to_first(void);

/* Items [first, first + count) are this rank's. */
typedef struct {
    int64_t first, count;
} share;

share ranks_even_share(int64_t total);

static inline bool share_holds(share own, int64_t index) {
    return index >= own.first && index < own.first + own.count;
}

/* All that follow are collective. */
imex_status ranks_distribute(imex_integrator *rk, share slices);

void ranks_sum(double *values, int64_t count);
double ranks_largest(double value); /* NaN if any is */
uint64_t ranks_sum_wrapping(uint64_t value);
int64_t ranks_sum_before(int64_t value);
void ranks_broadcast(int root, void *data, int bytes);

/* The lowest rank on which `condition` holds, or NO_RANK. */
enum { NO_RANK = -1 };
int ranks_first_with(bool condition);

/* Sends to one rank while it receives from another. A number that is no rank's skips that half. */
void ranks_shift(int to, const double *sent, int from, double *received, int64_t count);

#ifdef __cplusplus
}
#endif

#endif

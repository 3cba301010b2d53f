/* The ranks of one communicator, and all that the project asks of them. Only mpi_ranks.c, which
 * fills the table, calls MPI, so the libraries that use it need not link MPI. The functions below
 * are collective, and need no table if there is one rank. */
#ifndef IMEXRK_PARALLEL_RANKS_H
#define IMEXRK_PARALLEL_RANKS_H

#include <imexrk/imexrk.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>

enum { IMEX_NO_RANK = -1 };

/* IMEX_SUM and IMEX_LARGEST reduce doubles; the other two reduce uint64_t. */
typedef enum { IMEX_SUM, IMEX_LARGEST, IMEX_WRAPPING_SUM, IMEX_RUNNING_SUM } imex_reduction;

typedef struct {
    int count, own;
    int on_node, own_on_node; /* how many ranks are on this node, and this one's place there */
    bool reads_device;        /* `shift` takes a GPU's memory */
    void *context;
    /* Sends to one rank while it receives from another. Either may be IMEX_NO_RANK. */
    void (*shift)(void *context, int to, const void *sent, int from, void *received, int64_t bytes);
    void (*reduce)(void *context, imex_reduction how, void *values, int64_t count);
    void (*gather)(void *context, const double *own, int count, double *all);
    /* Sends each rank its own `count` values, and receives as many from each. */
    void (*deal)(void *context, const double *sent, int count, double *received);
    void (*broadcast)(void *context, int root, void *data, int bytes);
    void (*release)(void *context);
} imex_ranks;

static inline const imex_ranks *imex_one_rank(void) {
    static const imex_ranks alone = {1, 0, 1, 0, false, NULL, NULL, NULL, NULL, NULL, NULL, NULL};
    return &alone;
}

/* Items [first, first + count). */
typedef struct {
    int64_t first, count;
} imex_range;

static inline bool imex_range_holds(imex_range range, int64_t index) {
    return index >= range.first && index < range.first + range.count;
}

/* This rank's range, if so many items are divided evenly. Not collective. */
static inline imex_range imex_even_range(const imex_ranks *ranks, int64_t total) {
    const int64_t each = total / ranks->count, left = total % ranks->count;
    const imex_range own = {ranks->own * each + (ranks->own < left ? ranks->own : left),
                            each + (ranks->own < left)};
    return own;
}

static inline void imex_ranks_reduce(const imex_ranks *ranks, imex_reduction how, void *values,
                                     int64_t count) {
    if (ranks->count > 1)
        ranks->reduce(ranks->context, how, values, count);
}

static inline void imex_ranks_sum(const imex_ranks *ranks, double *values, int64_t count) {
    imex_ranks_reduce(ranks, IMEX_SUM, values, count);
}

/* NaN if any is, which MPI's own maximum does not promise. */
static inline double imex_ranks_largest(const imex_ranks *ranks, double value) {
    double votes[] = {isnan(value) ? 0 : value, isnan(value) ? 1.0 : 0.0};
    imex_ranks_reduce(ranks, IMEX_LARGEST, votes, 2);
    return votes[1] > 0 ? NAN : votes[0];
}

static inline uint64_t imex_ranks_wrapping_sum(const imex_ranks *ranks, uint64_t value) {
    imex_ranks_reduce(ranks, IMEX_WRAPPING_SUM, &value, 1);
    return value;
}

/* Over the ranks before this one. */
static inline int64_t imex_ranks_sum_before(const imex_ranks *ranks, int64_t value) {
    uint64_t through_own = (uint64_t)value;
    imex_ranks_reduce(ranks, IMEX_RUNNING_SUM, &through_own, 1);
    return (int64_t)through_own - value;
}

/* The lowest rank on which `condition` holds, or IMEX_NO_RANK. */
static inline int imex_first_rank_with(const imex_ranks *ranks, bool condition) {
    double ranks_from_it = condition ? ranks->count - ranks->own : 0;
    imex_ranks_reduce(ranks, IMEX_LARGEST, &ranks_from_it, 1);
    return ranks_from_it > 0 ? ranks->count - (int)ranks_from_it : (int)IMEX_NO_RANK;
}

static inline void imex_ranks_broadcast(const imex_ranks *ranks, int root, void *data, int bytes) {
    if (ranks->count > 1)
        ranks->broadcast(ranks->context, root, data, bytes);
}

/* Between the ranks named only. A number that is no rank's skips its half of the exchange. */
static inline void imex_ranks_shift(const imex_ranks *ranks, int to, const double *sent, int from,
                                    double *received, int64_t count) {
    if (ranks->count > 1)
        ranks->shift(ranks->context, to >= 0 && to < ranks->count ? to : (int)IMEX_NO_RANK, sent,
                     from >= 0 && from < ranks->count ? from : (int)IMEX_NO_RANK, received,
                     count * (int64_t)sizeof *sent);
}

#endif

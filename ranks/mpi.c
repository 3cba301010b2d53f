/* An error of MPI's own ends all the ranks, as is its default. */
#include "ranks/ranks.h"

#include <imexrk/mpi.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <unistd.h>

enum { LONGEST_MESSAGE = 1 << 27 }; /* MPI counts in int */

static int piece_of(int64_t left) {
    return left < LONGEST_MESSAGE ? (int)left : LONGEST_MESSAGE;
}

/* Ranks that are not bound to cores of their own would each take all of the node's. */
static void share_cores(void) {
    const long each = sysconf(_SC_NPROCESSORS_ONLN) / ranks.on_node;
    if (!getenv("OMP_NUM_THREADS") && each < omp_get_max_threads())
        omp_set_num_threads(each > 1 ? (int)each : 1);
}

static bool has_started;

const char *ranks_start(void) {
    const rank_launch launch = ranks_launch();
    has_started = launch.can_join && launch.tasks != 1;
    if (!has_started)
        return NULL;
    int support = MPI_THREAD_SINGLE;
    MPI_Comm node = MPI_COMM_NULL;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &support);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks.count);
    MPI_Comm_rank(MPI_COMM_WORLD, &ranks.own);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, ranks.own, MPI_INFO_NULL, &node);
    MPI_Comm_size(node, &ranks.on_node);
    MPI_Comm_rank(node, &ranks.node_rank);
    MPI_Comm_free(&node);
    ranks.launched = ranks.count;
    share_cores();
    if (ranks.count < launch.tasks)
        return "the ranks cannot find each other; start them with the launcher of the MPI that "
               "imexrk was built with";
    return support >= MPI_THREAD_FUNNELED ? NULL : "this MPI does not allow threads";
}

void ranks_finish(void) {
    if (has_started)
        MPI_Finalize();
}

imex_status ranks_distribute(imex_integrator *rk, share slices) {
    return ranks.count > 1 ? imex_mpi_distribute(rk, MPI_COMM_WORLD, slices.first, slices.count)
                           : IMEX_OK;
}

static void reduce(void *values, int count, MPI_Datatype type, MPI_Op operation) {
    if (ranks.count > 1)
        MPI_Allreduce(MPI_IN_PLACE, values, count, type, operation, MPI_COMM_WORLD);
}

void ranks_sum(double *values, int64_t count) {
    for (int64_t done = 0; done < count; done += LONGEST_MESSAGE)
        reduce(values + done, piece_of(count - done), MPI_DOUBLE, MPI_SUM);
}

double ranks_largest(double value) {
    double votes[] = {isnan(value) ? 0 : value, isnan(value) ? 1 : 0};
    reduce(votes, 2, MPI_DOUBLE, MPI_MAX);
    return votes[1] > 0 ? NAN : votes[0];
}

uint64_t ranks_sum_wrapping(uint64_t value) {
    reduce(&value, 1, MPI_UINT64_T, MPI_SUM);
    return value;
}

int64_t ranks_sum_before(int64_t value) {
    int64_t through_own = value;
    if (ranks.count > 1)
        MPI_Scan(&value, &through_own, 1, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    return through_own - value;
}

void ranks_broadcast(int root, void *data, int bytes) {
    if (ranks.count > 1)
        MPI_Bcast(data, bytes, MPI_BYTE, root, MPI_COMM_WORLD);
}

int ranks_first_with(bool condition) {
    int rank = condition ? ranks.own : INT32_MAX;
    reduce(&rank, 1, MPI_INT, MPI_MIN);
    return rank == INT32_MAX ? NO_RANK : rank;
}

static int rank_or_none(int rank) {
    return rank >= 0 && rank < ranks.count ? rank : MPI_PROC_NULL;
}

void ranks_shift(int to, const double *sent, int from, double *received, int64_t count) {
    for (int64_t done = 0; ranks.count > 1 && done < count; done += LONGEST_MESSAGE)
        MPI_Sendrecv(sent + done, piece_of(count - done), MPI_DOUBLE, rank_or_none(to), 0,
                     received + done, piece_of(count - done), MPI_DOUBLE, rank_or_none(from), 0,
                     MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

/* An error of MPI's own ends all the ranks, as is its default, except in a file. */
#include "ranks/ranks.h"

#include <errno.h>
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

const char *ranks_start(void) {
    if (ranks_promised() == 0)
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
    if (ranks.count < ranks_promised())
        return "the ranks cannot find each other; start them with the launcher of the MPI that "
               "imexrk was built with";
    return support >= MPI_THREAD_FUNNELED ? NULL : "this MPI does not allow threads";
}

void ranks_finish(void) {
    if (ranks_promised() > 0)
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

static int errno_of(int code) {
    int kind = MPI_SUCCESS;
    MPI_Error_class(code, &kind);
    return kind == MPI_SUCCESS            ? 0
           : kind == MPI_ERR_NO_SPACE     ? ENOSPC
           : kind == MPI_ERR_QUOTA        ? EDQUOT
           : kind == MPI_ERR_ACCESS       ? EACCES
           : kind == MPI_ERR_NO_SUCH_FILE ? ENOENT
                                          : EIO;
}

int ranks_open_file(const char *path, ranks_file *file) {
    MPI_File opened = MPI_FILE_NULL;
    const int code = MPI_File_open(MPI_COMM_WORLD, path, MPI_MODE_WRONLY, MPI_INFO_NULL, &opened);
    file->handle = code == MPI_SUCCESS ? MPI_File_c2f(opened) : 0;
    return errno_of(code);
}

/* Open MPI may report a short write as a success. */
int ranks_write_at(ranks_file file, const void *data, int64_t bytes, int64_t offset) {
    for (int64_t done = 0; done < bytes; done += LONGEST_MESSAGE) {
        MPI_Status status;
        int written = 0;
        const int code =
            MPI_File_write_at(MPI_File_f2c((MPI_Fint)file.handle), offset + done,
                              (const char *)data + done, piece_of(bytes - done), MPI_BYTE, &status);
        if (code != MPI_SUCCESS)
            return errno_of(code);
        MPI_Get_count(&status, MPI_BYTE, &written);
        if (written != piece_of(bytes - done))
            return EIO;
    }
    return 0;
}

int ranks_close_file(ranks_file file) {
    MPI_File opened = MPI_File_f2c((MPI_Fint)file.handle);
    const int synced = MPI_File_sync(opened), closed = MPI_File_close(&opened);
    return errno_of(synced != MPI_SUCCESS ? synced : closed);
}

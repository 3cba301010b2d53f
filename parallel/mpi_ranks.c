#include "parallel/mpi_ranks.h"

#include <stddef.h>
#ifdef OPEN_MPI
#include <mpi-ext.h>
#endif

enum { LONGEST_MESSAGE = 1 << 27 }; /* MPI counts in int */

static int piece_of(int64_t left) {
    return left < LONGEST_MESSAGE ? (int)left : LONGEST_MESSAGE;
}

/* The context is the communicator's integer handle, so that nothing is allocated. */
static MPI_Comm comm_of(void *context) {
    return MPI_Comm_f2c((MPI_Fint)(intptr_t)context);
}

static void shift(void *context, int to, const void *sent, int from, void *received,
                  int64_t bytes) {
    for (int64_t done = 0; done < bytes; done += LONGEST_MESSAGE) {
        const int length = piece_of(bytes - done);
        MPI_Sendrecv((const char *)sent + done, length, MPI_BYTE,
                     to == IMEX_NO_RANK ? MPI_PROC_NULL : to, 0, (char *)received + done, length,
                     MPI_BYTE, from == IMEX_NO_RANK ? MPI_PROC_NULL : from, 0, comm_of(context),
                     MPI_STATUS_IGNORE);
    }
}

static void reduce(void *context, imex_reduction how, void *values, int64_t count) {
    for (int64_t done = 0; done < count; done += LONGEST_MESSAGE)
        (how == IMEX_RUNNING_SUM ? MPI_Scan : MPI_Allreduce)(
            MPI_IN_PLACE, (char *)values + sizeof(double) * (size_t)done, piece_of(count - done),
            how == IMEX_SUM || how == IMEX_LARGEST ? MPI_DOUBLE : MPI_UINT64_T,
            how == IMEX_LARGEST ? MPI_MAX : MPI_SUM, comm_of(context));
}

static void gather(void *context, const double *own, int count, double *all) {
    MPI_Allgather(own, count, MPI_DOUBLE, all, count, MPI_DOUBLE, comm_of(context));
}

static void deal(void *context, const double *sent, int count, double *received) {
    MPI_Alltoall(sent, count, MPI_DOUBLE, received, count, MPI_DOUBLE, comm_of(context));
}

static void broadcast(void *context, int root, void *data, int bytes) {
    MPI_Bcast(data, bytes, MPI_BYTE, root, comm_of(context));
}

static bool is_running(void) {
    int has_started = 0, has_ended = 0;
    MPI_Initialized(&has_started);
    MPI_Finalized(&has_ended);
    return has_started && !has_ended;
}

static void release(void *context) {
    if (!is_running())
        return;
    MPI_Comm comm = comm_of(context);
    MPI_Comm_free(&comm);
}

static bool is_cuda_aware(void) {
#ifdef MPIX_CUDA_AWARE_SUPPORT
    return MPIX_Query_cuda_support() == 1;
#else
    return false;
#endif
}

const char *imex_ranks_of(MPI_Comm comm, imex_ranks *ranks) {
    MPI_Comm copy = MPI_COMM_NULL, node = MPI_COMM_NULL;
    if (!is_running())
        return "MPI is not running; call MPI_Init first";
    if (comm == MPI_COMM_NULL)
        return "the communicator is MPI_COMM_NULL";
    if (MPI_Comm_dup(comm, &copy) != MPI_SUCCESS)
        return "the communicator could not be copied";
    MPI_Comm_set_errhandler(copy, MPI_ERRORS_ARE_FATAL);
    *ranks = (imex_ranks){
        .reads_device = is_cuda_aware(),
        .context = (void *)(intptr_t)MPI_Comm_c2f(copy), /* NOLINT(performance-no-int-to-ptr) */
        .shift = shift,
        .reduce = reduce,
        .gather = gather,
        .deal = deal,
        .broadcast = broadcast,
        .release = release};
    MPI_Comm_size(copy, &ranks->count);
    MPI_Comm_rank(copy, &ranks->own);
    MPI_Comm_split_type(copy, MPI_COMM_TYPE_SHARED, ranks->own, MPI_INFO_NULL, &node);
    MPI_Comm_size(node, &ranks->on_node);
    MPI_Comm_rank(node, &ranks->own_on_node);
    MPI_Comm_free(&node);
    return NULL;
}

MPI_Comm imex_comm_of(const imex_ranks *ranks) {
    return comm_of(ranks->context);
}

MPI_Comm imex_comm_from_fortran(MPI_Fint comm) {
    return is_running() ? MPI_Comm_f2c(comm) : MPI_COMM_NULL;
}

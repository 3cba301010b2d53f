/* libimexrk_mpi: the network, as MPI calls. */
#include "distributed/network.h"

#include <imexrk/mpi.h>
#include <stddef.h>
#ifdef OPEN_MPI
#include <mpi-ext.h>
#endif

enum { LONGEST_MESSAGE = 1 << 27 }; /* MPI counts in int */

/* The context is the communicator's integer handle, so that nothing is allocated. */
static MPI_Comm comm_of(void *context) {
    return MPI_Comm_f2c((MPI_Fint)(intptr_t)context);
}

static void shift(void *context, int to, const double *sent, int from, double *received,
                  int64_t count) {
    for (int64_t done = 0; done < count; done += LONGEST_MESSAGE) {
        const int length = count - done < LONGEST_MESSAGE ? (int)(count - done) : LONGEST_MESSAGE;
        MPI_Sendrecv(sent + done, length, MPI_DOUBLE, to == IMEX_NO_RANK ? MPI_PROC_NULL : to, 0,
                     received + done, length, MPI_DOUBLE,
                     from == IMEX_NO_RANK ? MPI_PROC_NULL : from, 0, comm_of(context),
                     MPI_STATUS_IGNORE);
    }
}

static void reduce(void *context, imex_reduction how, double *values, int count) {
    MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, how == IMEX_SUM ? MPI_SUM : MPI_MAX,
                  comm_of(context));
}

static void gather(void *context, const double *own, int count, double *all) {
    MPI_Allgather(own, count, MPI_DOUBLE, all, count, MPI_DOUBLE, comm_of(context));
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

imex_status imex_mpi_distribute(imex_integrator *rk, MPI_Comm comm, int64_t first, int64_t count) {
    const char *obstacle = !is_running()           ? "MPI is not running; call MPI_Init first"
                           : comm == MPI_COMM_NULL ? "the communicator is MPI_COMM_NULL"
                                                   : NULL;
    MPI_Comm copy = MPI_COMM_NULL;
    if (!obstacle && MPI_Comm_dup(comm, &copy) != MPI_SUCCESS)
        obstacle = "the communicator could not be copied";
    if (obstacle)
        return imex_private_join(rk, IMEX_VERSION, NULL, obstacle, first, count);
    MPI_Comm_set_errhandler(copy, MPI_ERRORS_ARE_FATAL);
    imex_network network = {
        .reads_device = is_cuda_aware(),
        .context = (void *)(intptr_t)MPI_Comm_c2f(copy), /* NOLINT(performance-no-int-to-ptr) */
        .shift = shift,
        .reduce = reduce,
        .gather = gather,
        .broadcast = broadcast,
        .release = release};
    MPI_Comm_rank(copy, &network.rank);
    MPI_Comm_size(copy, &network.size);
    return imex_private_join(rk, IMEX_VERSION, &network, NULL, first, count);
}

imex_status imex_mpi_distribute_fortran(imex_integrator *rk, MPI_Fint comm, int64_t first,
                                        int64_t count) {
    return imex_mpi_distribute(rk, is_running() ? MPI_Comm_f2c(comm) : MPI_COMM_NULL, first, count);
}

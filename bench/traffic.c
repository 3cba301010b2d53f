/* Counts what a rank sends, through MPI's profiling interface, and its peak memory. Preloaded into
 * the program, it appends a line to the file that IMEXRK_TRAFFIC names. The calls are those that
 * imexrk and FFTW make while stepping. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

static long long messages, bytes, collectives;

static void count_message(int count, MPI_Datatype type, int to, MPI_Comm comm) {
    int size = 0, own = 0;
    MPI_Type_size(type, &size);
    MPI_Comm_rank(comm, &own);
    if (to == MPI_PROC_NULL || to == own)
        return;
    messages++;
    bytes += (long long)count * size;
}

static int size_of(MPI_Comm comm) {
    int size = 0;
    MPI_Comm_size(comm, &size);
    return size;
}

int MPI_Sendrecv(const void *sendbuf, int sendcount, MPI_Datatype sendtype, int dest, int sendtag,
                 void *recvbuf, int recvcount, MPI_Datatype recvtype, int source, int recvtag,
                 MPI_Comm comm, MPI_Status *status) {
    count_message(sendcount, sendtype, dest, comm);
    return PMPI_Sendrecv(sendbuf, sendcount, sendtype, dest, sendtag, recvbuf, recvcount, recvtype,
                         source, recvtag, comm, status);
}

int MPI_Alltoall(const void *sendbuf, int sendcount, MPI_Datatype sendtype, void *recvbuf,
                 int recvcount, MPI_Datatype recvtype, MPI_Comm comm) {
    for (int rank = 0; rank < size_of(comm); rank++)
        count_message(sendcount, sendtype, rank, comm);
    return PMPI_Alltoall(sendbuf, sendcount, sendtype, recvbuf, recvcount, recvtype, comm);
}

int MPI_Alltoallv(const void *sendbuf, const int sendcounts[], const int sdispls[],
                  MPI_Datatype sendtype, void *recvbuf, const int recvcounts[], const int rdispls[],
                  MPI_Datatype recvtype, MPI_Comm comm) {
    for (int rank = 0; rank < size_of(comm); rank++)
        count_message(sendcounts[rank], sendtype, rank, comm);
    return PMPI_Alltoallv(sendbuf, sendcounts, sdispls, sendtype, recvbuf, recvcounts, rdispls,
                          recvtype, comm);
}

int MPI_Allreduce(const void *sendbuf, void *recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
                  MPI_Comm comm) {
    collectives++;
    return PMPI_Allreduce(sendbuf, recvbuf, count, datatype, op, comm);
}

int MPI_Allgather(const void *sendbuf, int sendcount, MPI_Datatype sendtype, void *recvbuf,
                  int recvcount, MPI_Datatype recvtype, MPI_Comm comm) {
    collectives++;
    return PMPI_Allgather(sendbuf, sendcount, sendtype, recvbuf, recvcount, recvtype, comm);
}

/* At exit, as a single task never starts MPI. */
__attribute__((destructor)) static void write_counts(void) {
    const char *path = getenv("IMEXRK_TRAFFIC");
    FILE *file = path ? fopen(path, "a") : NULL;
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    if (file) {
        fprintf(file, "%lld %lld %lld %ld\n", messages, bytes, collectives, 1024 * usage.ru_maxrss);
        fclose(file);
    }
}

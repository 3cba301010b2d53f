/* The calls of <imexrk/mpi.h> that share a grid. */
#include "parallel/join.h"
#include "parallel/mpi_ranks.h"

#include <imexrk/mpi.h>

imex_status imex_mpi_distribute(imex_integrator *rk, MPI_Comm comm, int64_t first, int64_t count) {
    imex_ranks ranks;
    const char *obstacle = imex_ranks_of(comm, &ranks);
    return imex_private_join(rk, IMEX_VERSION, obstacle ? NULL : &ranks, obstacle, first, count);
}

imex_status imex_mpi_distribute_fortran(imex_integrator *rk, MPI_Fint comm, int64_t first,
                                        int64_t count) {
    return imex_mpi_distribute(rk, imex_comm_from_fortran(comm), first, count);
}

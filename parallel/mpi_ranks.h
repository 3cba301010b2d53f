/* The table of ranks, as MPI calls. An error of MPI's own ends all the ranks. */
#ifndef IMEXRK_PARALLEL_MPI_RANKS_H
#define IMEXRK_PARALLEL_MPI_RANKS_H

#include "parallel/ranks.h"

#include <mpi.h>

/* Collective. Fills the table for a copy of `comm`, which its `release` frees. Returns NULL, or why
 * it could not. */
const char *imex_ranks_of(MPI_Comm comm, imex_ranks *ranks);

MPI_Comm imex_comm_of(const imex_ranks *ranks);

/* MPI_COMM_NULL if MPI is not running. */
MPI_Comm imex_comm_from_fortran(MPI_Fint comm);

#endif

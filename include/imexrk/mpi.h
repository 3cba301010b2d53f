/* One grid over the ranks of a communicator. Link with imexrk_mpi.
 *
 * Describe the whole grid on every rank, with the same calls, and say which slices each one holds.
 * The state, arrays of coefficients and the arrays of callbacks are then that rank's slices alone.
 * Numbers of slices, rows and cells still count from the start of the whole grid.
 *
 * imex_start, imex_step, imex_advance and imex_interpolate become collective, and return the same
 * status and message on every rank. Destroy the integrator on all ranks too. Whole-array callbacks
 * and hooks are called on all ranks together, so they may communicate. Block and wall callbacks
 * must not. The step is the least that any stability hook gives, any step hook can stop the run,
 * and event functions are summed over the ranks. */
#ifndef IMEXRK_MPI_H
#define IMEXRK_MPI_H

#include <imexrk/spectral.h>
#include <mpi.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Collective. This rank holds slices [first, first + count), which follow those of the rank before.
 * The library talks on a copy of `comm`, from the calling thread, and an error of MPI's own is
 * fatal there. */
IMEX_API imex_status imex_mpi_distribute(imex_integrator *rk, MPI_Comm comm, int64_t first,
                                         int64_t count);

/* imex_mpi_distribute, for a Fortran handle. */
IMEX_API imex_status imex_mpi_distribute_fortran(imex_integrator *rk, MPI_Fint comm, int64_t first,
                                                 int64_t count);

/* Collective. Shares a transform between the ranks, and gives this rank's part, which FFTW chooses.
 * It must be of one axis, whose points are even in number, and not twice a prime. imex_fft_plan
 * must follow for the same points, on the CPU; that, the two transforms and imex_fft_destroy are
 * then collective. A transform leaves zeros in the rest of the array.
 *
 * It starts FFTW's threads and MPI, after which FFTW reads only wisdom that was saved with both. */
IMEX_API imex_status imex_mpi_fft_distribute(imex_fft *fft, MPI_Comm comm, int axes,
                                             const int64_t *points, imex_fft_part *part);
IMEX_API imex_status imex_mpi_fft_distribute_fortran(imex_fft *fft, MPI_Fint comm, int axes,
                                                     const int64_t *points, imex_fft_part *part);

#ifdef __cplusplus
}
#endif

#endif

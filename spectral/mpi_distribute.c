/* The calls of <imexrk/mpi.h> that share a transform, through FFTW's MPI library if there is one.
 */
#include "parallel/mpi_ranks.h"
#include "spectral/sharing.h"

#include <imexrk/mpi.h>

#ifdef IMEXRK_HAS_FFTW_MPI
#include <fftw3-mpi.h>

/* FFTW wants its threads started first. */
static int64_t divide(const imex_ranks *ranks, int64_t length, imex_range *inputs,
                      imex_range *outputs) {
    ptrdiff_t input_count = 0, first_input = 0, output_count = 0, first_output = 0;
    fftw_init_threads();
    fftw_mpi_init();
    const ptrdiff_t room =
        fftw_mpi_local_size_1d(length, imex_comm_of(ranks), FFTW_FORWARD, FFTW_ESTIMATE,
                               &input_count, &first_input, &output_count, &first_output);
    *inputs = (imex_range){first_input, input_count};
    *outputs = (imex_range){first_output, output_count};
    return room;
}

/* An estimating planner never touches the array, so a stand-in of the right alignment will do. */
static fftw_plan plan(const imex_ranks *ranks, int64_t length, int sign, int threads) {
    _Alignas(64) fftw_complex stand_in[1];
    fftw_plan_with_nthreads(threads);
    fftw_plan made =
        fftw_mpi_plan_dft_1d(length, stand_in, stand_in, imex_comm_of(ranks), sign, FFTW_ESTIMATE);
    fftw_plan_with_nthreads(1);
    return made;
}

static const imex_fft_sharing through_fftw = {.divide = divide, plan, fftw_mpi_execute_dft};
#else
static const imex_fft_sharing through_fftw;
#endif

imex_status imex_mpi_fft_distribute(imex_fft *fft, MPI_Comm comm, int axes, const int64_t *points,
                                    imex_fft_part *part) {
    imex_fft_sharing sharing = through_fftw;
    const char *obstacle = imex_ranks_of(comm, &sharing.ranks);
    return imex_private_share_fft(fft, IMEX_VERSION, obstacle ? NULL : &sharing, obstacle, axes,
                                  points, part);
}

imex_status imex_mpi_fft_distribute_fortran(imex_fft *fft, MPI_Fint comm, int axes,
                                            const int64_t *points, imex_fft_part *part) {
    return imex_mpi_fft_distribute(fft, imex_comm_from_fortran(comm), axes, points, part);
}

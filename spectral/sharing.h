/* What libimexrk_mpi hands the core library, which links no MPI, to share a transform. It is not
 * part of the interface. */
#ifndef IMEXRK_SPECTRAL_SHARING_H
#define IMEXRK_SPECTRAL_SHARING_H

#include "parallel/ranks.h"

#include <fftw3.h>
#include <imexrk/spectral.h>

/* FFTW's MPI transform of `length` complex numbers. `divide` and `plan` need the planner's lock.
 */
typedef struct {
    imex_ranks ranks;
    /* Gives this rank's inputs and outputs, and returns the complex numbers that it needs room for.
     */
    int64_t (*divide)(const imex_ranks *ranks, int64_t length, imex_range *inputs,
                      imex_range *outputs);
    fftw_plan (*plan)(const imex_ranks *ranks, int64_t length, int sign, int threads);
    void (*execute)(fftw_plan plan, fftw_complex *in, fftw_complex *out);
} imex_fft_sharing;

/* Takes over the ranks, even if it fails. With no `sharing`, it only fails with the `obstacle`.
 * With no functions in it, it refuses more than one rank. */
IMEX_API imex_status imex_private_share_fft(imex_fft *fft, const char *version,
                                            const imex_fft_sharing *sharing, const char *obstacle,
                                            int axes, const int64_t *points, imex_fft_part *part);

#endif

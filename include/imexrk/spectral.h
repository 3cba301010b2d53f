/* Real Fourier transforms in one to three periodic dimensions, in place, through FFTW.
 *
 * An array holds either values or coefficients. Values lie with the last axis fastest, each row of
 * n padded to 2 (n/2 + 1). Coefficients are (real, imaginary) pairs, n/2 + 1 to a row, such that
 * u(x) = sum of c[k] exp(i k.x). Arrays must be aligned to 16 bytes, as malloc's and the
 * integrator's are. */
#ifndef IMEXRK_SPECTRAL_H
#define IMEXRK_SPECTRAL_H

#include <imexrk/imexrk.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct imex_fft imex_fft;

/* Returns NULL only if memory is exhausted. */
IMEX_API imex_fft *imex_fft_create(void);
IMEX_API void imex_fft_destroy(imex_fft *fft);
IMEX_API const char *imex_fft_message(const imex_fft *fft);

/* "cpu", the default, or "cuda" for device arrays, transformed by cuFFT on `stream`. Plan after. */
IMEX_API imex_status imex_fft_set_device(imex_fft *fft, const char *name, void *stream);

/* Plans for 1 to 3 axes of so many points and such lengths, slowest first. 0 threads asks OpenMP.
 * Plans are estimated, not timed, so that runs repeat to the last bit. */
IMEX_API imex_status imex_fft_plan(imex_fft *fft, int axes, const int64_t *points,
                                   const double *lengths, int threads);

/* One rank's part of a line, from imex_mpi_fft_distribute. Its arrays hold these points or these
 * coefficients from their start, and need room for `values` doubles. */
typedef struct {
    int64_t first_point, points, first_mode, modes, values;
} imex_fft_part;

/* Doubles in an array, padding included. */
IMEX_API int64_t imex_fft_values(const imex_fft *fft);

/* What the plans hold. FFTW does not say, so its share is the heap's growth while planning.
 * On a GPU it is cuFFT's work area. */
IMEX_API int64_t imex_fft_bytes(const imex_fft *fft);

IMEX_API imex_status imex_fft_forward(imex_fft *fft, double *u);
IMEX_API imex_status imex_fft_backward(imex_fft *fft, double *u);

/* The wavenumber of coefficient `index` along an axis, counted over all ranks; NaN if there is
 * none. */
IMEX_API double imex_fft_wavenumber(const imex_fft *fft, int axis, int64_t index);

/* out = u without the modes that the 2/3 rule removes: 3 |m| >= n on any axis. out may be u. */
IMEX_API imex_status imex_fft_dealias(imex_fft *fft, const double *u, double *out);

/* u = scale d^order u / dx[axis]^order. An odd derivative of the Nyquist mode is zero. */
IMEX_API imex_status imex_fft_differentiate(imex_fft *fft, int axis, int order, double scale,
                                            double *u);

/* For codes that hold only the modes that the 2/3 rule keeps: plans `count` transforms of planes
 * of rows x columns points, which on the CPU skip the work on the other modes. This replaces the
 * plan above, and only the next two functions use it. They run on the calling thread, in scratch
 * that is the plan's, so each thread needs its own.
 *
 * With R = (rows - 1) / 3 and C = (columns - 1) / 3, a plane's modes are 2 R + 1 rows of C + 1
 * pairs; the rows are for 0, 1, ..., R, -R, ..., -1 waves. Its values are padded as above. */
IMEX_API imex_status imex_fft_plan_planes(imex_fft *fft, int64_t count, int64_t rows,
                                          int64_t columns);

/* Of the first column of modes, only the part with a real field's symmetry is used. */
IMEX_API imex_status imex_fft_to_values(imex_fft *fft, const double *modes, double *values);

/* Destroys the values. */
IMEX_API imex_status imex_fft_to_modes(imex_fft *fft, double *values, double *modes);

#ifdef __cplusplus
}
#endif

#endif

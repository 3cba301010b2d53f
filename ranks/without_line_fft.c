/* Where FFTW has no transforms for our MPI, or there is no MPI. */
#include "ranks/line_fft.h"

static const char *const absent =
    "this imexrk was built without FFTW's MPI library for its MPI, so "
    "--space spectral runs on one rank only";

const char *line_fft_lay_out(int64_t n, line_fft_layout *layout) {
    (void)n, (void)layout;
    return absent;
}

const char *line_fft_plan(int64_t n, int threads, line_fft **made) {
    (void)n, (void)threads, (void)made;
    return absent;
}

void line_fft_destroy(line_fft *fft) {
    (void)fft;
}

void line_fft_forward(line_fft *fft, double *u) {
    (void)fft, (void)u;
}

void line_fft_backward(line_fft *fft, double *u) {
    (void)fft, (void)u;
}

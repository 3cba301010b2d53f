/* Runs the transforms between values and coefficients. */
#include "spectral/across_ranks.h"
#include "spectral/half_length.h"

/* Unscaled, and on one axis of even length the complex transform of half that length. */
static void transform(const imex_fft *fft, int sign, double *u) {
    fftw_complex *modes = (fftw_complex *)u;
    if (fft->threaded)
        imex_threaded_fft_run(fft->threaded, sign, u);
    else if (fft->half_length)
        fftw_execute_dft(sign == FFTW_FORWARD ? fft->forward : fft->backward, modes, modes);
    else if (sign == FFTW_FORWARD)
        fftw_execute_dft_r2c(fft->forward, u, modes);
    else
        fftw_execute_dft_c2r(fft->backward, modes, u);
}

imex_status imex_fft_forward(imex_fft *fft, double *u) {
    IMEX_TRY(imex_fft_check(fft, __func__, false, u));
    if (fft->device)
        return fft->device->forward(&fft->device_plan, u);
    if (imex_fft_is_shared(fft)) {
        imex_fft_forward_across_ranks(fft, u);
        return IMEX_OK;
    }
    transform(fft, FFTW_FORWARD, u);
    if (fft->half_length) {
        imex_fft_untangle(fft, u);
        return IMEX_OK;
    }
    const int64_t *points = fft->box.points;
    return imex_fft_differentiate(fft, 0, 0, 1 / (double)(points[0] * points[1] * points[2]), u);
}

imex_status imex_fft_backward(imex_fft *fft, double *u) {
    IMEX_TRY(imex_fft_check(fft, __func__, false, u));
    if (fft->device)
        return fft->device->backward(&fft->device_plan, u);
    if (imex_fft_is_shared(fft)) {
        imex_fft_backward_across_ranks(fft, u);
        return IMEX_OK;
    }
    if (fft->half_length)
        imex_fft_tangle(fft, u);
    transform(fft, FFTW_BACKWARD, u);
    return IMEX_OK;
}

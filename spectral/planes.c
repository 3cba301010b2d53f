/* Between the packed modes of planes and their values. An odd number of columns takes the plain
 * way, which a GPU takes too: a whole real transform, with zeros for the dropped modes. */
#include "spectral/pruned.h"

imex_status imex_fft_to_values(imex_fft *fft, const double *modes, double *values) {
    IMEX_TRY(imex_fft_check(fft, __func__, true, modes));
    IMEX_TRY(imex_fft_check(fft, __func__, true, values));
    if (fft->device)
        return fft->device->to_values(&fft->device_plan, modes, values);
    const imex_complex *packed = (const imex_complex *)modes;
    imex_complex *whole = (imex_complex *)values;
    if (fft->scratch) {
        imex_fft_pruned_to_values(fft, packed, whole);
        return IMEX_OK;
    }
    for (int64_t i = 0; i < imex_fft_box_modes(&fft->box); i++)
        whole[i] = imex_unpacked_mode(&fft->box, packed, i);
    fftw_execute_dft_c2r(fft->backward, (fftw_complex *)values, values);
    return IMEX_OK;
}

imex_status imex_fft_to_modes(imex_fft *fft, double *values, double *modes) {
    IMEX_TRY(imex_fft_check(fft, __func__, true, modes));
    IMEX_TRY(imex_fft_check(fft, __func__, true, values));
    if (fft->device)
        return fft->device->to_modes(&fft->device_plan, values, modes);
    imex_complex *packed = (imex_complex *)modes, *whole = (imex_complex *)values;
    if (fft->scratch) {
        imex_fft_pruned_to_modes(fft, whole, packed);
        return IMEX_OK;
    }
    fftw_execute_dft_r2c(fft->forward, values, (fftw_complex *)values);
    for (int64_t i = 0; i < imex_packed_modes(&fft->box); i++)
        packed[i] = imex_packed_mode(&fft->box, whole, i);
    return IMEX_OK;
}

#include "spectral/handle.h"

imex_status imex_fft_check(imex_fft *fft, const char *function, bool of_planes, const double *u) {
    if (!fft)
        return IMEX_BAD_ARGUMENT;
    if (!fft->axes || fft->box.of_planes != of_planes)
        return imex_fail(&fft->report, IMEX_BAD_ARGUMENT,
                         "%s: call imex_fft_plan%s first, and again after changing the set-up",
                         function, of_planes ? "_planes" : "");
    if (!u || (uintptr_t)u % 16 != 0)
        return imex_fail(&fft->report, IMEX_BAD_ARGUMENT,
                         "%s: the array is at %p; it must be aligned to 16 bytes and not NULL",
                         function, (const void *)u);
    return IMEX_OK;
}

void imex_fft_for_chunks(const imex_fft *fft, imex_chunk_fn *work, const void *job, int64_t count) {
    if (fft->threads == 1) {
        for (int64_t chunk = 0; chunk < count; chunk++)
            work(fft, job, chunk);
        return;
    }
#pragma omp parallel for num_threads(fft->threads) schedule(static)
    for (int64_t chunk = 0; chunk < count; chunk++)
        work(fft, job, chunk);
}

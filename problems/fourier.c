/* A rank whose GPU fails still joins in each transform, or the others would wait. */
#include "problems/fourier.h"

#include "problems/device.h"

#include <stddef.h>

IMEX_VECTORIZED static void square(double *u, int64_t n) {
    for (int64_t i = 0; i < n; i++)
        u[i] *= u[i];
}

static bool transforms_on_gpu(const model *m) {
    return m->state.gpu && !fourier_goes_through_host(m);
}

const char *fourier_plan(const model *m) {
    const bool failed =
        imex_fft_set_device(m->fft, transforms_on_gpu(m) ? "cuda" : "cpu", m->state.stream) ||
        imex_fft_plan(m->fft, 1, &m->n, &m->length, m->threads);
    return failed ? imex_fft_message(m->fft) : NULL;
}

static double *buffer_for(const model *m, double *scratch) {
    return fourier_goes_through_host(m) ? m->state.host : scratch;
}

const char *fourier_to_values(const model *m, const double *u, bool dealiased, double *scratch,
                              const double **values) {
    double *buffer = buffer_for(m, scratch);
    const bool copies = !dealiased || buffer != scratch;
    const char *failure = copies ? state_copy(&m->state, buffer, u, m->state.values) : NULL;
    *values = buffer;
    const bool failed = (dealiased && imex_fft_dealias(m->fft, copies ? buffer : u, buffer)) ||
                        imex_fft_backward(m->fft, buffer);
    return failed && !failure ? imex_fft_message(m->fft) : failure;
}

int fourier_advection(double t, const double *u, double *out, void *user) {
    (void)t;
    const model *m = user;
    double *buffer = buffer_for(m, out);
    const char *failure = fourier_to_values(m, u, true, out, &(const double *){NULL});
    if (!transforms_on_gpu(m))
        square(buffer, m->points.count);
    else if (failure || m->state.gpu->square(buffer, m->n))
        return 1;
    return imex_fft_forward(m->fft, buffer) || failure ||
           imex_fft_differentiate(m->fft, 0, 1, -0.5, buffer) ||
           imex_fft_dealias(m->fft, buffer, buffer) ||
           (buffer != out && state_copy(&m->state, out, buffer, m->state.values));
}

const char *fourier_to_state(const model *m) {
    const char *failure = transforms_on_gpu(m) ? state_send(&m->state) : NULL;
    if (!failure && imex_fft_forward(m->fft, buffer_for(m, m->state.marched)) != IMEX_OK)
        return imex_fft_message(m->fft);
    return fourier_goes_through_host(m) ? state_send(&m->state) : failure;
}

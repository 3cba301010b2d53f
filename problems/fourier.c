/* On one rank the transforms are the library's, wherever the state lies. */
#include "problems/fourier.h"
#include "problems/device.h"

#include <string.h>

IMEX_VECTORIZED static void square(double *u, int64_t n) {
    for (int64_t i = 0; i < n; i++)
        u[i] *= u[i];
}

void fourier_square(double *u, int64_t n) {
    square(u, n);
}

static const char *plan(model *m) {
    m->fft = imex_fft_create();
    const bool failed = imex_fft_set_device(m->fft, m->state.gpu ? "cuda" : "cpu", NULL) ||
                        imex_fft_plan(m->fft, 1, &m->n, &m->length, m->threads);
    return failed ? imex_fft_message(m->fft) : NULL;
}

static int advection(double t, const double *u, double *out, void *user) {
    (void)t;
    const model *m = user;
    if (imex_fft_dealias(m->fft, u, out) || imex_fft_backward(m->fft, out))
        return 1;
    if (!m->state.gpu)
        square(out, m->n);
    else if (m->state.gpu->square(out, m->n))
        return 1;
    return imex_fft_forward(m->fft, out) || imex_fft_differentiate(m->fft, 0, 1, -0.5, out) ||
           imex_fft_dealias(m->fft, out, out);
}

static const char *to_state(const model *m) {
    const char *failure = state_send(&m->state);
    if (!failure && imex_fft_forward(m->fft, m->state.marched) != IMEX_OK)
        return imex_fft_message(m->fft);
    return failure;
}

static const char *to_values(const model *m, const double *u, bool dealiased, double *scratch,
                             const double **values) {
    const char *failure = dealiased ? NULL : state_copy(&m->state, scratch, u, m->state.values);
    *values = scratch;
    if (failure)
        return failure;
    const bool failed =
        (dealiased && imex_fft_dealias(m->fft, u, scratch)) || imex_fft_backward(m->fft, scratch);
    return failed ? imex_fft_message(m->fft) : NULL;
}

const fourier_transforms fourier_on_one_rank = {plan, advection, to_state, to_values};

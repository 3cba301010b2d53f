/* The state is the Fourier coefficients, A is diagonal, and g = -(u^2/2)_x is found by transforms
 * in the register that receives it. */
#include "problems/fourier.h"
#include "problems/device.h"

#include <stddef.h>

IMEX_VECTORIZED static void square(double *u, int64_t n) {
    for (int64_t i = 0; i < n; i++)
        u[i] *= u[i];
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

imex_status fourier_describe(model *m, imex_integrator *rk) {
    static const double stand_in; /* imex_bytes reads no entries */
    const imex_status status =
        imex_set_diagonal(rk, IMEX_STIFF, IMEX_REAL_ON_COMPLEX, m->symbol ? m->symbol : &stand_in);
    return status != IMEX_OK ? status : imex_set_explicit_array(rk, advection, m);
}

const char *fourier_prepare(model *m, imex_integrator *rk) {
    const int64_t modes = model_values(m) / 2;
    m->fft = imex_fft_create();
    if (imex_fft_set_device(m->fft, m->state.gpu ? "cuda" : "cpu", NULL) ||
        imex_fft_plan(m->fft, 1, &m->n, &m->length, m->threads))
        return imex_fft_message(m->fft);
    m->symbol = imex_allocate(modes);
    if (!m->symbol)
        return "out of memory for the stiff matrix";
    for (int64_t mode = 0; mode < modes; mode++)
        m->symbol[mode] = m->problem->symbol(m, imex_fft_wavenumber(m->fft, 0, mode));
    return fourier_describe(m, rk) ? imex_message(rk) : NULL;
}

/* Across ranks the transforms are FFTW's MPI ones, in host memory. On a GPU the state's host array
 * is the buffer. A rank whose GPU fails still joins in each transform, or the others would wait. */
#include "problems/fourier.h"

#include <math.h>
#include <string.h>

static const char *plan(model *m) {
    return line_fft_plan(m->n, m->threads, &m->shared_fft);
}

/* How many of this rank's modes the 2/3 rule keeps. */
static int64_t kept_modes(const model *m) {
    const share modes = m->layout.modes;
    const int64_t kept = (m->n + 2) / 3 - modes.first;
    return kept < 0 ? 0 : kept < modes.count ? kept : modes.count;
}

static void keep_modes(const model *m, int64_t count, double *u) {
    memset(u + 2 * count, 0, (size_t)(m->state.values - 2 * count) * sizeof *u);
}

static const char *to_values(const model *m, const double *u, bool dealiased, double *scratch,
                             const double **values) {
    double *buffer = m->state.gpu ? m->state.host : scratch;
    const int64_t count = dealiased ? kept_modes(m) : m->layout.modes.count;
    const char *failure = state_copy(&m->state, buffer, u, 2 * count);
    keep_modes(m, count, buffer);
    line_fft_backward(m->shared_fft, buffer);
    *values = buffer;
    return failure;
}

static int advection(double t, const double *u, double *out, void *user) {
    (void)t;
    const model *m = user;
    double *buffer = m->state.gpu ? m->state.host : out;
    const char *failure = to_values(m, u, true, out, &(const double *){NULL});
    fourier_square(buffer, m->layout.points.count);
    line_fft_forward(m->shared_fft, buffer);
    for (int64_t i = 0, kept = kept_modes(m); i < kept; i++) {
        const double half_k = M_PI / m->length * (double)(m->layout.modes.first + i);
        const double real = buffer[2 * i];
        buffer[2 * i] = half_k * buffer[2 * i + 1];
        buffer[2 * i + 1] = -half_k * real;
    }
    keep_modes(m, kept_modes(m), buffer);
    return failure || (m->state.gpu && state_copy(&m->state, out, buffer, m->state.values));
}

static const char *to_state(const model *m) {
    line_fft_forward(m->shared_fft, m->state.host);
    return state_send(&m->state);
}

const fourier_transforms fourier_across_ranks = {plan, advection, to_state, to_values};

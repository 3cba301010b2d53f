/* The list of problems, their grids, and the field that a state stands for. */
#include "problems/device.h"
#include "problems/fourier.h"

#include <string.h>

static const problem *const problems[] = {&ks_problem, &burgers_problem};

const problem *problem_at(int index) {
    return index >= 0 && (size_t)index < sizeof problems / sizeof(const problem *) ? problems[index]
                                                                                   : NULL;
}

int64_t model_intervals(const model *m) {
    return m->spectral ? m->n : m->n + 1;
}

double model_spacing(const model *m) {
    return m->length / (double)model_intervals(m);
}

double model_position(const model *m, int64_t index) {
    return (double)(m->spectral ? index : index + 1) * model_spacing(m);
}

int64_t model_values(const model *m) {
    return m->spectral ? 2 * (m->n / 2 + 1) : m->n;
}

int64_t model_bytes(const model *m) {
    const int64_t array = model_values(m) * (int64_t)sizeof(double);
    return (m->spectral ? array / 2 + imex_fft_bytes(m->fft) : 0) + (m->state.gpu ? array : 0);
}

int64_t model_device_bytes(const model *m) {
    return m->state.gpu ? imex_fft_bytes(m->fft) : 0;
}

imex_status model_describe(model *m, imex_integrator *rk) {
    m->state.values = model_values(m);
    m->stencil = (model_stencil){1 / model_spacing(m), m->n};
    imex_status status = imex_set_grid(rk, model_values(m), 1, IMEX_WALLS);
    if (status == IMEX_OK)
        status = imex_set_threads(rk, m->threads);
    if (status != IMEX_OK)
        return status;
    return m->spectral ? fourier_describe(m, rk) : m->problem->describe_differences(m, rk);
}

const char *model_prepare(model *m, imex_integrator *rk) {
    return m->spectral ? fourier_prepare(m, rk) : NULL;
}

void model_release(model *m) {
    state_release(&m->state);
    imex_fft_destroy(m->fft);
    imex_free(m->symbol);
    m->fft = NULL;
    m->symbol = NULL;
}

const char *model_to_state(const model *m) {
    const char *failure = state_send(&m->state);
    if (!failure && m->spectral && imex_fft_forward(m->fft, m->state.marched) != IMEX_OK)
        return imex_fft_message(m->fft);
    return failure;
}

const char *model_view(const model *m, double *scratch, const double **field) {
    const problem_kernels *gpu = m->state.gpu;
    const double *values = m->spectral ? scratch : m->state.marched;
    *field = gpu ? m->state.host : values;
    if (m->spectral) {
        const char *failure = gpu ? gpu->copy(scratch, m->state.marched, m->state.values) : NULL;
        if (failure)
            return failure;
        if (!gpu)
            memcpy(scratch, m->state.marched, (size_t)m->state.values * sizeof *scratch);
        if (imex_fft_backward(m->fft, scratch) != IMEX_OK)
            return imex_fft_message(m->fft);
    }
    return gpu ? gpu->copy(m->state.host, values, m->n) : NULL;
}

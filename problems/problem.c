/* The list of problems, and their grids. */
#include "problems/fourier.h"

#include <stddef.h>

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
    return (m->spectral ? array / 2 + imex_fft_bytes(m->fft) : 0) + (m->gpu ? array : 0);
}

int64_t model_device_bytes(const model *m) {
    return m->gpu ? imex_fft_bytes(m->fft) : 0;
}

imex_status model_describe(model *m, imex_integrator *rk) {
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
    model_release_state(m);
    imex_fft_destroy(m->fft);
    imex_free(m->symbol);
    m->fft = NULL;
    m->symbol = NULL;
}

/* A model's state, wherever it lies, and the field that it stands for. */
#include "problems/device.h"

#include <dlfcn.h>
#include <string.h>

const char *model_use_gpu(model *m, imex_integrator *rk) {
    if (imex_set_device(rk, "cuda", NULL) != IMEX_OK)
        return imex_message(rk);
    void *module = dlopen("libimexrk_problems_cuda.so", RTLD_NOW | RTLD_LOCAL);
    m->gpu = module ? dlsym(module, "imexrk_problem_kernels") : NULL;
    return m->gpu ? NULL : dlerror();
}

const char *model_allocate_state(model *m) {
    m->state = m->field = imex_allocate(model_values(m));
    if (!m->field)
        return "out of memory for the state";
    if (!m->gpu)
        return NULL;
    m->state = NULL;
    return m->gpu->allocate(&m->state, model_values(m));
}

void model_release_state(model *m) {
    if (m->gpu)
        m->gpu->release(m->state);
    imex_free(m->field);
    m->state = m->field = NULL;
}

const char *model_to_state(const model *m) {
    const char *failure = m->gpu ? m->gpu->copy(m->state, m->field, m->n) : NULL;
    if (!failure && m->spectral && imex_fft_forward(m->fft, m->state) != IMEX_OK)
        return imex_fft_message(m->fft);
    return failure;
}

const char *model_view(const model *m, double *scratch, const double **field) {
    const double *values = m->spectral ? scratch : m->state;
    *field = m->gpu ? m->field : values;
    if (m->spectral) {
        const char *failure = m->gpu ? m->gpu->copy(scratch, m->state, model_values(m)) : NULL;
        if (failure)
            return failure;
        if (!m->gpu)
            memcpy(scratch, m->state, (size_t)model_values(m) * sizeof *scratch);
        if (imex_fft_backward(m->fft, scratch) != IMEX_OK)
            return imex_fft_message(m->fft);
    }
    return m->gpu ? m->gpu->copy(m->field, values, m->n) : NULL;
}

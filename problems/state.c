#include "problems/state.h"

#include "problems/device.h"

#include <dlfcn.h>
#include <stddef.h>

const char *state_use_gpu(problem_state *state, imex_integrator *rk) {
    if (imex_set_device(rk, "cuda", NULL) != IMEX_OK)
        return imex_message(rk);
    void *module = dlopen("libimexrk_problems_cuda.so", RTLD_NOW | RTLD_LOCAL);
    state->gpu = module ? dlsym(module, "imexrk_problem_kernels") : NULL;
    return state->gpu ? NULL : dlerror();
}

const char *state_allocate(problem_state *state) {
    state->marched = state->host = imex_allocate(state->values);
    if (!state->host)
        return "out of memory for the state";
    if (!state->gpu)
        return NULL;
    state->marched = NULL;
    return state->gpu->allocate(&state->marched, state->values + 1);
}

void state_release(problem_state *state) {
    if (state->gpu)
        state->gpu->release(state->marched);
    imex_free(state->host);
    state->marched = state->host = NULL;
}

const char *state_send(const problem_state *state) {
    return state->gpu ? state->gpu->copy(state->marched, state->host, state->values) : NULL;
}

const char *state_fetch(const problem_state *state) {
    return state->gpu ? state->gpu->copy(state->host, state->marched, state->values) : NULL;
}

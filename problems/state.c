#include "problems/state.h"

#include "parallel/world.h"
#include "problems/device.h"

#include <dlfcn.h>
#include <string.h>

const char *state_use_gpu(problem_state *state, imex_integrator *rk) {
    if (imex_set_device(rk, "cuda", NULL) ||
        imex_set_device_replay(rk, state->never_replays ? IMEX_REPLAY_NEVER : IMEX_REPLAY_AUTO))
        return imex_message(rk);
    void *module = dlopen("libimexrk_problems_cuda.so." IMEX_VERSION, RTLD_NOW | RTLD_LOCAL);
    state->gpu = module ? dlsym(module, "imexrk_problem_kernels") : NULL;
    const char *failure =
        state->gpu ? state->gpu->choose_gpu(state_ranks(state)->own_on_node, &state->stream)
                   : dlerror();
    return failure || imex_set_device(rk, "cuda", state->stream) == IMEX_OK ? failure
                                                                            : imex_message(rk);
}

imex_status state_allow_replay(const problem_state *state, imex_integrator *rk) {
    return state->gpu && !state->never_replays ? imex_set_device_replay(rk, IMEX_REPLAY_CALLBACKS)
                                               : IMEX_OK;
}

imex_status state_distribute(const problem_state *state, imex_integrator *rk, imex_range slices) {
    return state_ranks(state)->count > 1 ? world_distribute(state_ranks(state), rk, slices)
                                         : IMEX_OK;
}

imex_status state_divide(problem_state *state, imex_integrator *rk, int64_t slices, int64_t width) {
    const imex_range own = imex_even_range(state_ranks(state), slices);
    const imex_status status = imex_set_grid(rk, slices, width, IMEX_WALLS);
    state->values = own.count * width;
    state->stored = (imex_range){own.first * width, state->values};
    state->total = slices * width;
    return status != IMEX_OK ? status : state_distribute(state, rk, own);
}

/* What a checkpoint leaves out is zero. */
const char *state_allocate(problem_state *state) {
    const int64_t ghosts = state->ghosts, values = state->values + 2 * ghosts;
    double *memory = imex_allocate(values);
    if (!memory)
        return "out of memory for the state";
    state->host = memory + ghosts;
    memset(memory, 0, (size_t)ghosts * sizeof *memory);
    memset(state->host + state->stored.count, 0,
           (size_t)(values - ghosts - state->stored.count) * sizeof *memory);
    const char *failure = state->gpu ? state->gpu->allocate(&memory, values + 1) : NULL;
    state->marched = failure ? NULL : memory + ghosts;
    return failure;
}

void state_release(problem_state *state) {
    if (state->gpu && state->marched)
        state->gpu->release(state->marched - state->ghosts);
    if (state->host)
        imex_free(state->host - state->ghosts);
    state->marched = state->host = NULL;
}

const char *state_copy(const problem_state *state, double *to, const double *from, int64_t values) {
    if (state->gpu && values > 0)
        return state->gpu->copy(to, from, values);
    memcpy(to, from, (size_t)values * sizeof *to);
    return NULL;
}

const char *state_send(const problem_state *state) {
    return state->gpu ? state->gpu->copy(state->marched, state->host, state->values) : NULL;
}

const char *state_fetch(const problem_state *state) {
    return state->gpu ? state->gpu->copy(state->host, state->marched, state->values) : NULL;
}

/* The setters that choose how and where a run is made. They change only its round-off. */
#include "host/interface/arguments.h"
#include "kernels/cpu/backend.h"
#include "kernels/cpu/dispatch.h"
#include "kernels/module.h"

#include <string.h>

imex_status imex_set_registers(imex_integrator *rk, int registers) {
    IMEX_REQUIRE(rk, registers >= 0, "registers is %d; it must be positive, or 0 for the fewest",
                 registers);
    IMEX_TRY(imex_reconfigure(rk, __func__));
    rk->requested_registers = registers;
    return IMEX_OK;
}

imex_status imex_set_threads(imex_integrator *rk, int threads) {
    IMEX_REQUIRE(rk, threads >= 0 && threads <= IMEX_MAX_THREADS,
                 "threads is %d; it must be from 1 to %d, or 0 to ask OpenMP", threads,
                 IMEX_MAX_THREADS);
    IMEX_TRY(imex_reconfigure(rk, __func__));
    rk->placement.threads = threads;
    return IMEX_OK;
}

imex_status imex_set_block_slices(imex_integrator *rk, int64_t slices) {
    IMEX_REQUIRE(rk, slices >= 0 && slices <= IMEX_MAX_VALUES,
                 "slices is %lld; it must be from 1 to 2^40, or 0 for the default",
                 (long long)slices);
    IMEX_TRY(imex_reconfigure(rk, __func__));
    rk->placement.block_slices = slices;
    return IMEX_OK;
}

imex_status imex_set_instruction_set(imex_integrator *rk, const char *name) {
    IMEX_REQUIRE(rk, name, "name is NULL");
    const imex_loops *loops = imex_find_loops(name);
    if (!loops)
        return imex_fail(
            &rk->report, IMEX_BAD_ARGUMENT,
            "instruction set '%.40s' is not available; this processor has%s%s portable", name,
            imex_find_loops("avx512") ? " avx512," : "", imex_find_loops("avx2") ? " avx2," : "");
    IMEX_TRY(imex_reconfigure(rk, __func__));
    rk->placement.loops = loops;
    return IMEX_OK;
}

const char *imex_instruction_set(const imex_integrator *rk) {
    return rk ? rk->placement.loops->name : "";
}

imex_status imex_set_device(imex_integrator *rk, const char *name, void *stream) {
    IMEX_REQUIRE(rk, name && (strcmp(name, "cpu") == 0 || strcmp(name, "cuda") == 0),
                 "the device is '%.40s'; it must be cpu or cuda", name ? name : "NULL");
    const void *backend = &imex_cpu_backend, *box_kernels = NULL;
    if (strcmp(name, "cuda") == 0) {
        IMEX_TRY(imex_load_cuda("imex_cuda_backend", &backend, &rk->report));
        IMEX_TRY(imex_load_cuda("imex_cuda_box_kernels", &box_kernels, &rk->report));
    }
    IMEX_TRY(imex_reconfigure(rk, __func__));
    rk->placement.backend = backend;
    rk->placement.box_kernels = box_kernels;
    rk->placement.stream = stream;
    return IMEX_OK;
}

imex_status imex_set_device_solver(imex_integrator *rk, imex_device_solver solver) {
    IMEX_REQUIRE(rk,
                 solver == IMEX_SOLVER_AUTO || solver == IMEX_SOLVER_FUSED ||
                     solver == IMEX_SOLVER_CUSPARSE,
                 "solver is %d; it must be one of imex_device_solver", (int)solver);
    IMEX_TRY(imex_reconfigure(rk, __func__));
    rk->placement.solver = solver;
    return IMEX_OK;
}

imex_status imex_set_device_fusion(imex_integrator *rk, int fused) {
    if (!rk)
        return IMEX_BAD_ARGUMENT;
    IMEX_TRY(imex_reconfigure(rk, __func__));
    rk->placement.unfused = !fused;
    return IMEX_OK;
}

imex_status imex_set_device_replay(imex_integrator *rk, imex_replay replay) {
    IMEX_REQUIRE(rk,
                 replay == IMEX_REPLAY_AUTO || replay == IMEX_REPLAY_NEVER ||
                     replay == IMEX_REPLAY_CALLBACKS,
                 "replay is %d; it must be one of imex_replay", (int)replay);
    IMEX_TRY(imex_reconfigure(rk, __func__));
    rk->placement.replay = replay;
    return IMEX_OK;
}

imex_status imex_set_device_slab(imex_integrator *rk, int64_t values) {
    /* cuSPARSE counts in int. */
    IMEX_REQUIRE(rk, values >= 256 && values <= 1 << 28,
                 "values is %lld; it must be from 256 to 2^28", (long long)values);
    IMEX_TRY(imex_reconfigure(rk, __func__));
    rk->placement.slab_values = values;
    return IMEX_OK;
}

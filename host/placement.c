/* The setters that choose how and where a run is made. None changes its result but for round-off.
 */
#include "host/integrator.h"
#include "kernels/cpu/loops.h"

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

/* The life of an integrator: its creation, and the start of a run. */
#include "host/interface/arguments.h"
#include "host/loop/agreement.h"
#include "host/loop/doubts.h"
#include "host/loop/own_gpu.h"
#include "kernels/traps.h"
#include "lowstorage/order.h"

#include <math.h>
#include <stdlib.h>

const char *imex_version(void) {
    return IMEX_VERSION;
}

imex_integrator *imex_create(void) {
    imex_integrator *rk = calloc(1, sizeof *rk);
    if (!rk)
        return NULL;
    rk->system.mass.band.stencil[IMEX_HALF_BAND] = 1;
    rk->gpu = -1;
    rk->control = (imex_control){.rejects = true, .largest = INFINITY};
    imex_set_scheme(rk, "cb3c");
    imex_set_controller(rk, "PID2001");
    imex_set_instruction_set(rk, "auto");
    imex_set_device(rk, "cpu", NULL);
    imex_set_device_slab(rk, 1 << 20);
    return rk;
}

void imex_destroy(imex_integrator *rk) {
    if (!rk)
        return;
    imex_end_run(rk);
    imex_leave_team(&rk->team);
    imex_destroy_box(rk->system.box);
    free(rk);
}

const char *imex_message(const imex_integrator *rk) {
    return rk ? rk->report.message : "the integrator is NULL: imex_create ran out of memory";
}

imex_status imex_bytes(imex_integrator *rk, int64_t *bytes) {
    IMEX_REQUIRE(rk, bytes, "bytes is NULL");
    imex_status status;
    IMEX_WITHOUT_TRAPS(status = imex_count_bytes(rk, bytes, &(int64_t){0}));
    return status;
}

imex_status imex_device_bytes(imex_integrator *rk, int64_t *bytes) {
    IMEX_REQUIRE(rk, bytes, "bytes is NULL");
    imex_status status;
    IMEX_WITHOUT_TRAPS(status = imex_count_bytes(rk, &(int64_t){0}, bytes));
    return status;
}

static imex_status check_start(imex_integrator *rk, double t, const double *u, int *gpu) {
    const imex_device *device = rk->placement.backend->device;
    if (!u)
        return imex_fail(&rk->report, IMEX_BAD_ARGUMENT, "imex_start: u is NULL");
    if (!isfinite(t))
        return imex_fail(&rk->report, IMEX_BAD_ARGUMENT, "imex_start: t is %g; it must be finite",
                         t);
    return device ? device->locate(u, gpu, &rk->report) : IMEX_OK;
}

/* A run that starts where the last stood at an event goes on from it. */
static imex_status start(imex_integrator *rk, double t, double *u) {
    int gpu = -1;
    if (rk->phase != IMEX_STEPPING)
        IMEX_TRY(imex_agree(imex_team_of(rk), check_start(rk, t, u, &gpu)));
    IMEX_TRY(imex_reconfigure(rk, "imex_start"));
    rk->gpu = gpu;
    imex_status status;
    IMEX_ON_OWN_GPU(rk, status, imex_take_storage(rk));
    status = imex_agree_on_set_up(rk, status, t);
    if (status != IMEX_OK) {
        imex_end_run(rk);
        return status;
    }
    rk->stepper.registers[IMEX_X] = u;
    rk->embedded_order = imex_is_adaptive(&rk->control) ? imex_embedded_order(&rk->tableau) : 0;
    rk->progress = (imex_progress){.clock = imex_clock_at(t), .next_dt = rk->control.dt};
    rk->dense.step.dt = 0;
    rk->events.last = -1;
    if (t != rk->events.roots.t)
        rk->events.roots = (imex_roots){0};
    imex_doubt_set_up(rk);
    rk->phase = IMEX_READY;
    return IMEX_OK;
}

imex_status imex_start(imex_integrator *rk, double t, double *u) {
    imex_status status = IMEX_BAD_ARGUMENT;
    if (rk)
        IMEX_WITHOUT_TRAPS(status = start(rk, t, u));
    return status;
}

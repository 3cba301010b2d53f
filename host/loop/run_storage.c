#include "host/loop/run_storage.h"

#include "boxes/life.h"
#include "host/loop/components.h"
#include "host/loop/own_gpu.h"
#include "host/loop/validate.h"
#include "host/registers/passes.h"
#include "host/registers/storage.h"
#include "host/routes/choice.h"
#include "kernels/band_survey.h"
#include "kernels/memory.h"
#include "parallel/part.h"

#include <stdlib.h>

void imex_end_run(imex_integrator *rk) {
    int callers_gpu, own_gpu;
    imex_report unread;
    imex_select_gpu(rk, rk->device_memory ? rk->gpu : -1, &callers_gpu, &unread);
    if (rk->stepper.box)
        imex_close_box(rk->stepper.box);
    rk->stepper.box = NULL;
    if (rk->device_memory) {
        const imex_device *device = rk->stepper.backend->device;
        device->close(rk->stepper.context);
        device->release(rk->device_memory);
    }
    imex_select_gpu(rk, callers_gpu, &own_gpu, &unread);
    free(rk->memory);
    rk->memory = rk->device_memory = NULL;
    rk->phase = IMEX_UNSTARTED;
}

/* A run's storage, without the state and the handle. */
typedef struct {
    imex_arena host, device;
} storage;

static imex_request request_of(const imex_integrator *rk, const imex_system *whole) {
    const imex_control *control = &rk->control;
    const bool is_fixed = !imex_is_adaptive(control) && control->dt > 0;
    return (imex_request){.whole = whole,
                          .placement = &rk->placement,
                          .predictor = rk->predictor,
                          .registers = rk->requested_registers,
                          .wants_all_implicit = rk->all_implicit,
                          .wants_dense_output = rk->dense.wanted || rk->events.evaluate,
                          .is_adaptive = imex_is_adaptive(control),
                          .rejects = control->rejects,
                          .has_fixed_step = is_fixed,
                          .has_stability_hook = control->stability != NULL,
                          .longest_step =
                              is_fixed ? fmin(control->dt, control->largest) : control->largest,
                          .has_outgrown_one_register = rk->has_outgrown_one_register};
}

static void lay_out(const imex_integrator *rk, imex_stepper *stepper, storage *held) {
    const imex_request request = request_of(rk, &rk->system);
    imex_arena *grid = stepper->backend->device ? &held->device : &held->host;
    imex_lay_out_stepper(stepper, &rk->placement, &rk->system, &held->host, grid);
    stepper->route->lay_out(stepper, &request, &held->host, grid);
    imex_lay_out_registers(stepper, grid);
}

/* Fills in the stepper, and measures the storage that it needs. */
static imex_status plan(imex_integrator *rk, imex_stepper *stepper, storage *needed) {
    imex_system whole = rk->system;
    if (whole.box)
        IMEX_TRY(imex_describe_box(&whole, &rk->placement, imex_team_of(rk) != NULL, &rk->report));
    IMEX_TRY(imex_check_system(&whole, &rk->report));
    IMEX_TRY(imex_check_placement(&whole, &rk->placement, &rk->report));
    if (imex_is_adaptive(&rk->control))
        IMEX_TRY(imex_check_estimate(&rk->tableau, &rk->report));
    if (rk->team.ranks.count > 0)
        IMEX_TRY(imex_check_ranges(&rk->team, &whole));
    const imex_system part = imex_own_part(imex_team_of(rk), &whole);
    whole.grid.is_shared = imex_team_of(rk) != NULL;
    const imex_request request = request_of(rk, &whole);
    IMEX_TRY(imex_check_system(&part, &rk->report));
    *stepper = (imex_stepper){.system = part,
                              .part = part.grid,
                              .scheme = &rk->tableau,
                              .backend = rk->placement.backend,
                              .team = imex_team_of(rk),
                              .report = &rk->report,
                              .tolerance = rk->control.tolerance};
    IMEX_TRY(imex_plan_components(rk, stepper));
    IMEX_TRY(imex_choose_route(stepper, &request));
    *needed = (storage){0};
    lay_out(rk, stepper, needed);
    return IMEX_OK;
}

static int64_t state_bytes(const imex_integrator *rk) {
    const int64_t slices = rk->team.count > 0 ? rk->team.count : rk->system.grid.slices;
    return slices * rk->system.grid.width * (int64_t)sizeof(imex_value);
}

static int64_t total_bytes(const imex_integrator *rk, const storage *needed) {
    return (int64_t)sizeof *rk + imex_box_bytes(rk->system.box) + state_bytes(rk) +
           needed->host.used + needed->device.used;
}

imex_status imex_count_bytes(imex_integrator *rk, int64_t *total, int64_t *on_device) {
    storage needed;
    IMEX_TRY(plan(rk, &(imex_stepper){0}, &needed));
    *total = total_bytes(rk, &needed);
    *on_device = rk->placement.backend->device ? state_bytes(rk) + needed.device.used : 0;
    return IMEX_OK;
}

static imex_status allocate(imex_integrator *rk) {
    storage needed;
    IMEX_TRY(plan(rk, &rk->stepper, &needed));
    if (needed.host.used <= imex_physical_memory())
        rk->memory = imex_allocate_bytes(needed.host.used);
    if (!rk->memory)
        return imex_fail(&rk->report, IMEX_NO_MEMORY,
                         "out of memory: the run needs %lld bytes, and the machine has %lld",
                         (long long)total_bytes(rk, &needed), (long long)imex_physical_memory());
    IMEX_TRY(imex_check_coefficients(&rk->stepper.system, &rk->report));
    const imex_device *device = rk->placement.backend->device;
    if (rk->system.stiff.kind == IMEX_TERM_BAND)
        imex_survey_band(&rk->stepper.system);
    return device ? device->allocate(needed.device.used, &rk->device_memory, &rk->report) : IMEX_OK;
}

/* The ranks must treat a band alike, whichever of its rows they hold. */
imex_status imex_take_storage(imex_integrator *rk) {
    imex_system *system = &rk->stepper.system;
    const imex_device *device = rk->placement.backend->device;
    imex_status status = allocate(rk);
    const int box_place = !rk->system.box ? 0 : device ? 2 : 1;
    double survey[] = {system->stiffness, !system->stiff.band.goes_by_sums, box_place, -box_place};
    status = imex_agree_on_largest(imex_team_of(rk), status, survey, 4);
    if (status == IMEX_OK && survey[2] != -survey[3])
        status = imex_fail(&rk->report, IMEX_BAD_ARGUMENT,
                           "imex_start: the box differs between the ranks; all must have it, on "
                           "the same kind of device");
    if (status != IMEX_OK) {
        if (device && rk->device_memory) /* the device is not open yet, so it needs no closing */
            device->release(rk->device_memory);
        rk->device_memory = NULL;
        return status;
    }
    system->stiffness = survey[0];
    system->stiff.band.goes_by_sums = survey[1] == 0;
    lay_out(rk, &rk->stepper, &(storage){{.memory = rk->memory}, {.memory = rk->device_memory}});
    status = device ? device->open(rk->stepper.context) : IMEX_OK;
    IMEX_TRY(rk->stepper.box ? imex_open_box(rk->stepper.box, status) : status);
    return imex_send_components(rk);
}

/* The old storage is kept until the new is had. Only the CPU takes one register by default. */
static imex_status outgrow_one_register(imex_integrator *rk) {
    const imex_stepper old = rk->stepper;
    void *old_memory = rk->memory;
    rk->memory = NULL;
    rk->has_outgrown_one_register = true;
    const imex_status status = imex_agree(old.team, imex_take_storage(rk));
    free(status == IMEX_OK ? old_memory : rk->memory);
    if (status != IMEX_OK) {
        rk->stepper = old;
        rk->memory = old_memory;
        return status;
    }
    rk->stepper.registers[IMEX_X] = old.registers[IMEX_X];
    rk->stepper.work = old.work;
    rk->stepper.tolerance.spares_zeros = old.tolerance.spares_zeros;
    return old.saved ? imex_copy_register(&rk->stepper, rk->stepper.saved, imex_state(rk))
                     : IMEX_OK;
}

imex_status imex_prepare(imex_integrator *rk, double dt) {
    const imex_status status = rk->stepper.route->prepare(&rk->stepper, dt);
    if (status != IMEX_STEP_TOO_LONG || rk->requested_registers != 0)
        return status;
    IMEX_TRY(outgrow_one_register(rk));
    return rk->stepper.route->prepare(&rk->stepper, dt);
}

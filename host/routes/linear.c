/* The linear route: the step's passes are made one after another, each over the whole grid. Its
 * state is their list. A box on a fine grid gets a register that keeps each right-hand side. */
#include "host/routes/linear.h"

#include "boxes/life.h"
#include "host/registers/factor_sets.h"
#include "host/registers/passes.h"
#include "host/registers/storage.h"
#include "host/routes/linear_passes.h"

static bool applies(const imex_stepper *stepper, const imex_request *request) {
    (void)request;
    return imex_has_linear_stages(stepper);
}

/* The CPU's fused solve of a line has R at hand anyway. A step that is not known is taken as 1. */
static bool keeps_right_side(const imex_system *system, const imex_request *request) {
    if (!system->box || (system->box->axes == 1 && !request->placement->backend->device &&
                         request->registers == 0 && system->nonstiff.kind != IMEX_TERM_ARRAY))
        return false;
    return imex_box_is_fine(system, isfinite(request->longest_step) ? request->longest_step : 1);
}

static imex_status plan(imex_stepper *stepper, const imex_request *request) {
    const imex_system *system = &stepper->system;
    const char *scheme = stepper->scheme->name;
    const int depth = stepper->recipe.depth, asked = request->registers;
    const int fewest =
        depth + (system->nonstiff.kind == IMEX_TERM_ARRAY || system->stiff.kind == IMEX_TERM_ARRAY);
    IMEX_TRY(imex_check_linear_request(stepper, request));
    if (asked != 0 && asked < fewest)
        return imex_fail(stepper->report, IMEX_BAD_ARGUMENT,
                         "too few registers: %d asked for, but the fewest for %s%s is %d", asked,
                         scheme, fewest > depth ? " with a whole-array term" : "", fewest);
    if (asked > depth + 1)
        return imex_fail(stepper->report, IMEX_BAD_ARGUMENT,
                         "too many registers: %d asked for, but %s has use for at most %d", asked,
                         scheme, depth + 1);
    stepper->route_registers = asked != fewest && keeps_right_side(system, request);
    stepper->has_spare = (asked && !stepper->route_registers ? asked : fewest) > depth;
    return IMEX_OK;
}

static void lay_out(imex_stepper *stepper, const imex_request *request, imex_arena *host,
                    imex_arena *grid) {
    (void)request;
    if (stepper->route_registers > 0)
        stepper->registers[IMEX_STAGE_SLOPE] = imex_lay_out_register(stepper, grid);
    const imex_pass_list list = imex_lay_out_pass_list(imex_most_linear_passes(stepper), host);
    stepper->route_state = imex_arena_copy(host, &list, sizeof list);
}

static imex_status take_step(imex_stepper *stepper, const imex_recipe *recipe, imex_interval step,
                             imex_error_sums *sums) {
    const imex_device *device = stepper->backend->device;
    imex_pass_list *list = stepper->route_state;
    imex_list_linear_step(stepper, recipe, step, sums, list);
    if (!device || stepper->team || stepper->box)
        return imex_run_pass_list(stepper, list, stepper->registers);
    imex_queueing how = IMEX_LAUNCHED;
    IMEX_TRY(device->begin_step(stepper->context, list->passes, list->count, &how));
    /* A graph would keep these times for ever. As NaN, a callback's use of them shows at once. */
    for (int k = 0; how == IMEX_CAPTURED && k < list->count; k++)
        list->passes[k].f.t = list->passes[k].g.t = NAN;
    if (how != IMEX_REPLAYED)
        return device->end_step(stepper->context,
                                imex_run_pass_list(stepper, list, stepper->registers));
    for (int k = 0; k < list->count; k++)
        imex_count_work(stepper, &list->passes[k]);
    return IMEX_OK;
}

const imex_route imex_linear_route = {applies, plan, lay_out, imex_prepare_factors, take_step};

#include "boxes/life.h"

#include "boxes/cpu/kernels.h"
#include "boxes/cpu/loops.h"
#include "boxes/ranks.h"
#include "boxes/reacting_line.h"
#include "boxes/solvable.h"
#include "boxes/solve.h"
#include "boxes/walls.h"
#include "kernels/survey.h"

imex_status imex_describe_box(imex_system *system, const imex_placement *placement, bool is_shared,
                              imex_report *report) {
    IMEX_TRY(imex_take_box_terms(system->box, system, report));
    if (placement->backend->device && system->nonstiff.on_box)
        return imex_fail(report, IMEX_BAD_ARGUMENT,
                         "on a GPU, a box's g must be a device functor; see <imexrk/box.cuh>");
    if (is_shared && system->box->is_spectral)
        return imex_fail(
            report, IMEX_BAD_ARGUMENT,
            "a spectral box cannot be shared between ranks; use threads, or differences");
    if (is_shared && system->stiff.adds_cells)
        return imex_fail(
            report, IMEX_BAD_ARGUMENT,
            "with both A and a pointwise f implicit, a line cannot be shared between ranks; "
            "use one rank, or move one of the two into g");
    if (!system->stiff.adds_cells)
        return IMEX_OK;
    system->solve = imex_solve_reacting_line;
    system->jacobian.evaluate = imex_renew_reactions;
    return imex_check_reacting_line(system, report);
}

/* Beyond this condition number, a product's round-off passes 1e-8 of the solution. */
static const double worst_condition = 5e7;

bool imex_box_is_fine(const imex_system *system, double dt) {
    const imex_box *box = system->box;
    if (imex_has_mass(system))
        return false;
    for (int f = 0; f < box->field_count; f++)
        if (!imex_plan_field(box, f).varies &&
            dt * imex_field_stiffness(box, f, false) > worst_condition)
            return true;
    return false;
}

static void give_callbacks(imex_box_run *run, imex_system *system) {
    imex_term *const terms[] = {&system->mass, &system->stiff, &system->nonstiff};
    imex_block_fn *const callbacks[] = {run->kernels->mass, run->kernels->stiff,
                                        run->kernels->nonstiff};
    for (int k = 0; k < 3; k++)
        if (terms[k]->kind == IMEX_TERM_BLOCKS) {
            terms[k]->on_block = callbacks[k];
            terms[k]->user = run;
            terms[k]->is_device_code = run->backend->device != NULL;
        }
    system->solve_user = system->jacobian.user = run;
}

/* A back end that is left only the pointwise passes needs no windows, and on the CPU no slices. */
static const imex_system *back_ends_system(imex_box_run *run) {
    imex_grid grid = run->system->grid;
    if (!run->sweeps && !run->box->is_spectral)
        return run->system;
    if (!run->backend->device)
        grid = (imex_grid){imex_values(&grid), 1, .origin = grid.origin * grid.width};
    run->bare_system = (imex_system){grid};
    return &run->bare_system;
}

static void lay_out_back_end(imex_box_run *run, const imex_layout *given) {
    imex_placement placement = *given->placement;
    placement.unfused = false;
    placement.replay = IMEX_REPLAY_NEVER;
    imex_layout layout = *given;
    layout.placement = &placement;
    layout.system = back_ends_system(run);
    layout.part = layout.system->grid;
    run->inner_context = run->context = run->backend->lay_out(&layout);
    run->inner = &run->backend->operations;
    if (!run->box->is_spectral)
        run->lines = imex_lay_out_lines(run, layout.grid);
    run->kernels->lay_out(run, &layout);
    if (!run->team)
        return;
    run->inner_context = run->exchange =
        imex_lay_out_exchange(given, run->team, run->context, run->plan.periodic[0]);
    run->inner = &imex_shared_operations;
    run->joins = imex_lay_out_joins(run, layout.host);
}

imex_box_run *imex_lay_out_box(imex_box_request request, const imex_layout *layout) {
    imex_box_run stand_in, *const placed = imex_arena_alloc(layout->host, sizeof stand_in);
    imex_box_run *run = placed ? placed : &stand_in;
    const imex_box *box = request.system->box;
    const imex_placement *placement = layout->placement;
    *run = (imex_box_run){
        .box = box,
        .plan = imex_outline_plan(box, &request.system->grid, imex_widest_halo(request.system)),
        .g = request.given->nonstiff,
        .cells = request.given->stiff,
        .walls_move = imex_walls_move(box),
        .kernels = placement->box_kernels ? placement->box_kernels : &imex_cpu_box_kernels,
        .loops = imex_box_loops_like(placement->loops),
        .system = request.system,
        .backend = placement->backend,
        .team = request.team,
        .report = layout->report};
    run->sweeps = run->kernels->sweep && request.is_linear && !box->is_spectral;
    run->sizes = imex_size_tables(box, &run->plan);
    imex_lay_out_tables(box, run->sizes, layout->host, &run->plan);
    run->placed_plan = run->plan;
    if (run->backend->device)
        imex_lay_out_tables(box, run->sizes, layout->grid, &run->placed_plan);
    give_callbacks(run, request.system);
    lay_out_back_end(run, layout);
    run->held_means = imex_arena_doubles(layout->host, box->components);
    run->derivatives = imex_arena_values(layout->grid, imex_derivative_components(box) *
                                                           run->plan.slices * run->plan.plane);
    if (request.system->stiff.adds_cells)
        run->reacting_line = imex_lay_out_reacting_line(run, layout->host);
    return placed;
}

static imex_status survey(imex_box_run *run) {
    IMEX_TRY(imex_fill_tables(run->box, &run->plan, run->report));
    for (int f = 0; f < run->plan.field_count; f++) {
        const double stiffness = imex_field_stiffness(run->box, f, true);
        run->stiffness = fmax(run->stiffness, stiffness);
        run->varying_stiffness =
            fmax(run->varying_stiffness, run->plan.fields[f].varies ? stiffness : 0);
        run->holds_a_mean = run->holds_a_mean || run->plan.fields[f].is_held;
        run->has_wall_values = run->has_wall_values || imex_has_wall_values(run->box, f);
    }
    return imex_find_growth(run->box, &run->growth, run->report);
}

imex_status imex_open_box(imex_box_run *run, imex_status status) {
    IMEX_TRY(imex_agree(run->team, status == IMEX_OK ? survey(run) : status));
    if (run->backend->device) {
        const imex_value *tables = (const imex_value *)run->plan.fields;
        const int64_t count = run->plan.wall_values + run->sizes.wall_values - tables;
        imex_box_copy(
            run, (imex_copy_task){(imex_value *)run->placed_plan.fields, tables, count, count, 1});
        IMEX_TRY(imex_take_status(run));
    }
    return run->kernels->open(run);
}

void imex_close_box(imex_box_run *run) {
    run->kernels->close(run);
}

static void add_numbers(uint64_t *hash, const double *numbers, size_t count) {
    for (size_t k = 0; k < count; k++)
        *hash += imex_value_fingerprint((int64_t)(*hash >> 1), numbers[k] + 0.0);
}

#define ADD(hash, ...)                                                                             \
    add_numbers(hash, (const double[]){__VA_ARGS__},                                               \
                sizeof((const double[]){__VA_ARGS__}) / sizeof(double))

double imex_digest_box(const imex_box *box) {
    uint64_t hash = 0;
    for (const imex_axis *axis = box->axis; axis < box->axis + box->axes; axis++)
        ADD(&hash, (double)axis->points, axis->from, axis->to, axis->ends, axis->stretch,
            !axis->at_nodes);
    for (const imex_box_field *field = box->fields; field < box->fields + box->field_count; field++)
        for (int k = 0; k < 2 * box->axes; k++) {
            const imex_box_wall *wall = &field->walls[k / 2][k % 2];
            ADD(&hash, field->parts, wall->kind, wall->value, wall->second, wall->robin,
                !wall->values);
        }
    for (int k = 0; k < box->monomial_count; k++) {
        const imex_monomial *term = &box->monomials[k];
        ADD(&hash, term->owner, term->order[0], term->order[1], term->order[2],
            term->coefficient.re, term->coefficient.im, !term->factor, !term->diffusivity);
    }
    return (double)(hash >> 12);
}

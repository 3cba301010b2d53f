#include "parallel/exchange.h"

static int64_t most_margin(const imex_team *team, const imex_system *system) {
    return imex_min(team->fewest, imex_longest_margin(&system->grid));
}

bool imex_ranks_hold_margin(const imex_team *team, const imex_system *system,
                            imex_one_register_size size) {
    return imex_one_register_margin(system, size.reach, size.passes) <= most_margin(team, system);
}

imex_exchange *imex_lay_out_exchange(const imex_layout *layout, imex_team *team, void *context,
                                     bool is_ring) {
    const imex_system *system = layout->system;
    const bool has_tile_registers = layout->tile_registers > 0;
    const int depth = has_tile_registers ? (int)most_margin(team, system) : system->wall_depth;
    imex_exchange exchange = {imex_lay_out_halo(layout, team, context, depth, is_ring),
                              imex_solves_band(system) && !has_tile_registers};
    if (system->stiff.kind == IMEX_TERM_CELLS)
        exchange.cell_edges = imex_arena_values(layout->host, 2 * system->grid.width * depth);
    if (exchange.solves_bands)
        exchange.joins = imex_lay_out_interface_system(layout, &exchange.halo);
    return imex_arena_copy(layout->host, &exchange, sizeof exchange);
}

imex_status imex_plan_solve(imex_exchange *exchange, const imex_factors *factors) {
    return exchange->solves_bands
               ? imex_plan_interface_system(&exchange->joins, &exchange->halo, factors)
               : IMEX_OK;
}

static bool fuses(const void *context, const imex_factors *factors) {
    return ((const imex_exchange *)context)->joins.plans[factors->slot].is_fused;
}

/* The pass's stencils act on its stage values, which for cells must be solved for first. */
static imex_walls swap_halos(const imex_exchange *exchange, const imex_pass *pass,
                             imex_value *const *registers) {
    const imex_halo *halo = &exchange->halo;
    const imex_grid *grid = &halo->system->grid;
    const int depth = imex_pass_halo(pass);
    const imex_value *source = registers[pass->value.source];
    if (pass->value.kind != IMEX_Y_BY_CELLS)
        return imex_swap_edges(halo, &pass->walls, depth, source,
                               source + (grid->slices - depth) * grid->width);
    imex_value *lower = exchange->cell_edges, *upper = lower + depth * grid->width;
    for (int side = 0; side < 2; side++)
        if (!imex_has_deferred(halo->team))
            imex_defer(halo->team, halo->backend->solve_cells(halo->context, pass, registers,
                                                              side * (grid->slices - depth), depth,
                                                              side ? upper : lower));
    return imex_swap_edges(halo, &pass->walls, depth, lower, upper);
}

imex_status imex_conclude_pass(const imex_halo *halo, const imex_pass *pass, imex_status status) {
    const imex_device *device = halo->backend->device;
    imex_error_sums *sums = imex_pass_sums(pass);
    if (!sums && pass->ending.kind != IMEX_THEN_CHECK_FINITE)
        return imex_defer(halo->team, status);
    if (device && status == IMEX_OK)
        status = device->poll(halo->context, true);
    if (!sums)
        return imex_agree(halo->team, status);
    double totals[] = {sums->squares, sums->largest};
    imex_add_up(halo->team, totals, 1);
    status = imex_agree_on_largest(halo->team, status, totals, 2);
    *sums = (imex_error_sums){totals[0], totals[1]};
    return status;
}

static imex_status make_pass(void *context, const imex_pass *pass, imex_value *const *registers) {
    const imex_exchange *exchange = context;
    const imex_halo *halo = &exchange->halo;
    imex_pass own = *pass;
    if (imex_pass_factors(pass)) {
        imex_solve_interface_system(&exchange->joins, halo, pass->value.factors, &pass->walls,
                                    registers[pass->value.source]);
        own.walls = halo->walls;
    } else if (imex_pass_halo(pass) > 0) {
        own.walls = swap_halos(exchange, pass, registers);
    }
    return imex_conclude_pass(halo, pass,
                              imex_has_deferred(halo->team)
                                  ? IMEX_OK
                                  : halo->backend->operations.pass(halo->context, &own, registers));
}

static imex_status solve(void *context, const imex_factors *factors, const imex_walls *walls,
                         imex_value *u) {
    const imex_exchange *exchange = context;
    const imex_halo *halo = &exchange->halo;
    if (exchange->solves_bands)
        imex_solve_interface_system(&exchange->joins, halo, factors, walls, u);
    if (imex_has_deferred(halo->team))
        return IMEX_OK;
    return imex_defer(halo->team,
                      halo->backend->operations.solve(halo->context, factors, &halo->walls, u));
}

/* The step runs on the whole grid's system, and its passes find the outer walls themselves. */
static imex_status run_in_one_register(void *context, const imex_one_register_step *given) {
    const imex_halo *halo = &((const imex_exchange *)context)->halo;
    imex_one_register_step step = *given;
    int64_t reach = 0;
    for (const imex_pass *pass = step.passes; pass < step.passes + step.count; pass++)
        reach += imex_pass_factors(pass) ? pass->value.factors->reach : 0;
    const int depth = (int)imex_one_register_margin(halo->system, reach, step.count);
    step.neighbours =
        imex_swap_edges(halo, &(imex_walls){0}, depth, step.state,
                        step.state + (halo->team->count - depth) * halo->system->grid.width);
    step.neighbours.depth = depth;
    return imex_conclude_pass(
        halo, &step.passes[step.count - 1],
        imex_has_deferred(halo->team)
            ? IMEX_OK
            : halo->backend->operations.run_in_one_register(halo->context, &step));
}

const imex_operations imex_shared_operations = {fuses, make_pass, solve, run_in_one_register};

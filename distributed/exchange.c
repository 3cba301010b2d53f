#include "distributed/exchange.h"

#include "kernels/cpu/cpu.h"

enum { DIRECT_WIDTH = 64 }; /* narrower slices go through the host, in one copy */

static int64_t chain_depth(const imex_team *team, const imex_system *system) {
    return imex_min(team->fewest, imex_longest_margin(&system->grid));
}

bool imex_shares_fit_chain(const imex_team *team, const imex_system *system, imex_chain_size size) {
    return imex_chain_margin(system, size.reach, size.links) <= chain_depth(team, system);
}

/* Slices that are never received are still sent to a GPU, so they start as zeros. */
static imex_walls take_walls(imex_arena *arena, int depth, int64_t width, bool on_host) {
    double *values = imex_take(arena, 2 * width * depth);
    if (values && on_host)
        memset(values, 0, (size_t)(2 * width * depth) * sizeof *values);
    return (imex_walls){values, values ? values + depth * width : NULL, depth};
}

imex_exchange *imex_lay_out_exchange(const imex_layout *layout, imex_team *team, void *context,
                                     bool is_ring) {
    const imex_system *system = layout->system;
    const imex_backend *backend = layout->placement->backend;
    const int rank = team->network.rank, last = team->network.size - 1;
    const bool is_chain = layout->chain_registers > 0;
    const int depth = is_chain ? (int)chain_depth(team, system) : system->wall_depth;
    const int64_t width = system->grid.width;
    const bool is_direct = backend->device && team->network.reads_device && width >= DIRECT_WIDTH;
    imex_exchange exchange = {team,
                              system,
                              backend,
                              layout->placement->loops,
                              context,
                              .below = rank > 0  ? rank - 1
                                       : is_ring ? last
                                                 : IMEX_NO_RANK,
                              .above = rank < last ? rank + 1
                                       : is_ring   ? 0
                                                   : IMEX_NO_RANK};
    exchange.walls = take_walls(layout->host, depth, width, true);
    exchange.direct_walls = take_walls(layout->grid, is_direct ? depth : 0, width, false);
    exchange.staging = imex_take(is_direct ? layout->grid : layout->host, depth * width);
    if (system->stiff.kind == IMEX_TERM_CELLS)
        exchange.cell_edges = imex_take(layout->host, 2 * width * depth);
    if (imex_solves_band(system) && !is_chain)
        imex_lay_out_seams(&exchange, layout->host);
    imex_exchange *kept = imex_take_bytes(layout->host, sizeof exchange);
    if (kept)
        *kept = exchange;
    return kept;
}

/* The pass's stencils act on its stage values, which for cells must be solved for first. */
static imex_walls swap_halos(imex_exchange *exchange, const imex_pass *pass) {
    const imex_grid *grid = &exchange->system->grid;
    const int halo = imex_pass_halo(pass);
    if (!pass->equation || pass->sirk)
        return imex_swap_edges(exchange, &pass->walls, halo, pass->source,
                               pass->source + (grid->slices - halo) * grid->width);
    double *lower = exchange->cell_edges, *upper = lower + halo * grid->width;
    for (int side = 0; side < 2; side++)
        if (!imex_has_deferred(exchange->team))
            imex_defer(exchange->team,
                       imex_cpu_solve_cells(exchange->context, pass, side * (grid->slices - halo),
                                            halo, side ? upper : lower));
    return imex_swap_edges(exchange, &pass->walls, halo, lower, upper);
}

static imex_status conclude(const imex_exchange *exchange, const imex_pass *pass,
                            imex_status status) {
    imex_team *team = exchange->team;
    const imex_device *device = exchange->backend->device;
    if (!pass->sums && !pass->must_be_finite)
        return imex_defer(team, status);
    if (device && status == IMEX_OK)
        status = device->poll(exchange->context, true);
    if (!pass->sums)
        return imex_agree(team, status);
    double sums[] = {pass->sums->squares, pass->sums->largest};
    imex_add_up(team, sums, 1);
    status = imex_agree_on_largest(team, status, sums, 2);
    *pass->sums = (imex_error_sums){sums[0], sums[1]};
    return status;
}

imex_status imex_shared_pass(imex_exchange *exchange, const imex_pass *pass) {
    imex_pass own = *pass;
    if (pass->solve_first) {
        imex_solve_seams(exchange, pass->solve_first, &pass->walls, pass->source);
        own.walls = exchange->walls;
    } else if (imex_pass_halo(pass) > 0) {
        own.walls = swap_halos(exchange, pass);
    }
    return conclude(exchange, pass,
                    imex_has_deferred(exchange->team)
                        ? IMEX_OK
                        : exchange->backend->pass(exchange->context, &own));
}

imex_status imex_shared_solve(imex_exchange *exchange, const imex_factors *factors,
                              const imex_walls *walls, double *u) {
    if (imex_solves_band(exchange->system))
        imex_solve_seams(exchange, factors, walls, u);
    if (imex_has_deferred(exchange->team))
        return IMEX_OK;
    return imex_defer(exchange->team,
                      exchange->backend->solve(exchange->context, factors, &exchange->walls, u));
}

/* A chain runs on the whole grid's system, and its links find the outer walls themselves. */
imex_status imex_shared_chain(imex_exchange *exchange, imex_chain *chain) {
    const imex_system *system = exchange->system;
    int64_t reach = 0;
    for (int k = 0; k < chain->count; k++)
        reach += chain->links[k].solve_first ? chain->links[k].solve_first->reach : 0;
    const int depth = (int)imex_chain_margin(system, reach, chain->count);
    chain->neighbours =
        imex_swap_edges(exchange, &(imex_walls){0}, depth, chain->state,
                        chain->state + (exchange->team->count - depth) * system->grid.width);
    chain->neighbours.depth = depth;
    return conclude(exchange, &chain->links[chain->count - 1],
                    imex_has_deferred(exchange->team)
                        ? IMEX_OK
                        : exchange->backend->run_chain(exchange->context, chain));
}

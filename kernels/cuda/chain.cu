// Launches a whole step as one kernel, on a single line of constant coefficients.

#include "kernels/cuda/gpu.cuh"

namespace imex::detail {
namespace {

// Between walls, a line that is one tile is solved exactly, however far the solves reach.
constexpr int64_t one_tile = 256;

bool is_one_tile(const imex_grid &grid) {
    return !grid.periodic && !grid.is_shared && grid.slices <= one_tile;
}

// The most values that each register can have in shared memory; 0 if the GPU does not say.
int window_room(int registers) {
    int device = 0, bytes = 0;
    if (cudaGetDevice(&device) != cudaSuccess ||
        cudaDeviceGetAttribute(&bytes, cudaDevAttrMaxSharedMemoryPerBlockOptin, device) !=
            cudaSuccess)
        return 0;
    return static_cast<int>(
        imex_min(window_size, (bytes - static_cast<int64_t>(sizeof(Shared))) /
                                  (registers * static_cast<int64_t>(sizeof(double)))));
}

LinkUpdate numbered(const imex_chain &given, const imex_update &update) {
    return {update.im, update.ex, static_cast<signed char>(imex_register_in(&given, update.out)),
            static_cast<signed char>(imex_register_in(&given, update.base))};
}

Link link_of(const Gpu &gpu, const imex_chain &given, const imex_pass &pass) {
    const auto number = [&](const double *array) {
        return static_cast<signed char>(imex_register_in(&given, array));
    };
    const int64_t reach =
        pass.solve_first && !is_one_tile(gpu.grid()) ? pass.solve_first->reach : 0;
    Link link = {
        pass.t_ex,
        0,
        static_cast<int>(reach) + margin_for_halo(imex_pass_halo(&pass)),
        static_cast<signed char>(pass.solve_first ? pass.solve_first->slot : no_register),
        static_cast<signed char>(!pass.matrix ? no_register : pass.matrix == &gpu.system->mass),
        number(pass.source),
        number(pass.solution),
        number(pass.stored_g),
        pass.recover_f,
        pass.nonstiff != nullptr,
        static_cast<signed char>(pass.update_count),
        {}};
    for (int k = 0; k < pass.update_count; k++)
        link.updates[k] = numbered(given, pass.updates[k]);
    return link;
}

imex_status upload_neighbours(const Gpu &gpu, const imex_walls &given, Chain &chain) {
    const int depth = static_cast<int>(imex_min(given.depth, chain.margin));
    chain.walls = {gpu.chain_neighbours, gpu.chain_neighbours + depth, depth};
    if (depth == 0)
        return IMEX_OK;
    IMEX_TRY(gpu.upload(chain.walls.below, given.below, sizeof(double) * depth));
    return gpu.upload(chain.walls.above, given.above, sizeof(double) * depth);
}

} // namespace

const char *chain_obstacle(const imex_system *system, const imex_placement *placement, int depth) {
    const imex_term &g = system->nonstiff;
    if (!imex_is_constant_line(system) || placement->unfused ||
        placement->solver == IMEX_SOLVER_CUSPARSE ||
        (g.kind != IMEX_TERM_ABSENT && !g.launch_stage))
        return "the GPU's fused kernel: a single line of constant coefficients, and g as a device "
               "functor";
    return depth < most_link_updates ? nullptr : "a [2R] or [3R] scheme, on a GPU";
}

// It has not been timed on a GPU, so it is never said to pay.
imex_chain_fit chain_fit(const imex_system *system, imex_chain_size size) {
    const int64_t margin = (is_one_tile(system->grid) ? 0 : size.reach) +
                           size.links * margin_for_halo(imex_widest_halo(system));
    const bool fits = size.links <= most_links && size.factors <= most_chain_lines &&
                      margin <= longest_margin &&
                      2 * margin + imex_max(margin, one_tile) <= window_room(size.registers);
    return fits ? IMEX_CHAIN_FITS : IMEX_CHAIN_TOO_WIDE;
}

void lay_out_chain(Gpu &gpu, const imex_layout &layout) {
    gpu.chain_registers = layout.chain_registers;
    gpu.chain_bands = static_cast<imex_band *>(imex_take_bytes(layout.grid, 2 * sizeof(imex_band)));
    gpu.chain_walls = imex_take(layout.grid, 2 * most_links * gpu.system->wall_depth);
    gpu.chain_neighbours = imex_take(layout.grid, gpu.grid().is_shared ? 2 * longest_margin : 0);
}

imex_status open_chain(Gpu &gpu) {
    const imex_band bands[] = {gpu.stiff.band, gpu.mass.band};
    gpu.chain_window = window_room(gpu.chain_registers);
    return gpu.upload(gpu.chain_bands, bands, sizeof bands);
}

// The links' wall values lie one after another.
imex_status chain_pass(const Gpu &gpu, const imex_chain &given) {
    const imex_pass &last = given.links[given.count - 1];
    Chain chain = {};
    chain.is_chain = true;
    chain.source = chain.state = given.state;
    chain.registers = gpu.chain_registers;
    chain.count = given.count;
    for (int k = given.count - 1; k >= 0; k--) {
        const imex_factors *factors = given.links[k].solve_first;
        chain.links[k] = link_of(gpu, given, given.links[k]);
        chain.links[k].kept = chain.margin;
        chain.margin += chain.links[k].loss;
        if (factors)
            chain.lines[factors->slot] = gpu.slots[factors->slot].line;
    }
    chain.bands = gpu.chain_bands;
    chain.link_walls = gpu.chain_walls;
    chain.wall_depth = gpu.walls.depth;
    chain.whole = gpu.grid();
    chain.has_gauge = last.gauge.state != nullptr;
    chain.error = numbered(given, last.gauge.error);
    chain.tolerance = last.gauge.tolerance;
    chain.verdict = {gpu.block_sums, last.step, gpu.alarm};
    cut_line(gpu, gpu.chain_window, chain);
    IMEX_TRY(upload_neighbours(gpu, given.neighbours, chain));
    if (const int depth = gpu.walls.depth; depth > 0)
        IMEX_TRY(gpu.upload(gpu.chain_walls, given.links[0].walls.below,
                            sizeof(double) * 2 * depth * given.count));
    IMEX_TRY(save_edges(gpu, chain));
    const imex_term &g = gpu.system->nonstiff;
    const int error = g.launch_stage
                          ? g.launch_stage(static_cast<const Partition *>(&chain), g.user)
                          : launch_chain(chain, NoG{});
    return check(gpu.report, static_cast<cudaError_t>(error), "launching the step's kernel");
}

} // namespace imex::detail

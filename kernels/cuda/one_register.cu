// Launches a whole step as one kernel, on a single line of constant coefficients.

#include "kernels/cuda/one_register.cuh"

#include "kernels/cuda/tiles.cuh"
#include "kernels/cuda/upload.cuh"

namespace imex::detail {
namespace {

// Between walls, a line that is one tile is solved exactly, however far the solves reach.
constexpr int64_t one_tile = 256;

bool is_one_tile(const imex_grid &grid) {
    return !grid.periodic && !grid.is_shared && grid.slices <= one_tile;
}

// The most values that each register can have in shared memory, with so many blocks on a
// multiprocessor; 0 if the GPU does not say.
int window_room(int registers, int blocks) {
    constexpr int reserved_bytes = 1024; // CUDA's own, for each block
    const cudaDeviceAttr limit = blocks == 1 ? cudaDevAttrMaxSharedMemoryPerBlockOptin
                                             : cudaDevAttrMaxSharedMemoryPerMultiprocessor;
    int device = 0, bytes = 0;
    if (cudaGetDevice(&device) != cudaSuccess ||
        cudaDeviceGetAttribute(&bytes, limit, device) != cudaSuccess)
        return 0;
    const int room = (blocks == 1 ? bytes : bytes / blocks - reserved_bytes) - int{sizeof(Shared)};
    return static_cast<int>(imex_min(window_size, room / (registers * int{sizeof(imex_value)})));
}

// The kernel counts registers from 0 for x.
signed char place_of(imex_register number) {
    return static_cast<signed char>(number - IMEX_X);
}

TileUpdate tile_update_of(const imex_assignment &given) {
    return {given.f_weight, given.g_weight, place_of(given.target), place_of(given.base)};
}

TilePass tile_pass_of(const Gpu &gpu, const imex_pass &given) {
    const imex_factors *factors = imex_pass_factors(&given);
    const imex_term *matrix = imex_slope_term(&given.f);
    const int64_t reach = factors && !is_one_tile(gpu.grid()) ? factors->reach : 0;
    TilePass pass = {given.g.t,
                     0,
                     static_cast<int>(reach) + margin_for_halo(imex_pass_halo(&given)),
                     static_cast<signed char>(factors ? factors->slot : no_register),
                     static_cast<signed char>(!matrix ? no_register : matrix == &gpu.system->mass),
                     place_of(given.value.source),
                     place_of(given.value.copy),
                     place_of(imex_slope_register(&given.g)),
                     given.f.kind == IMEX_SLOPE_IS_RECOVERED,
                     given.g.kind == IMEX_SLOPE_OF_TERM,
                     static_cast<signed char>(given.assignment_count),
                     {}};
    for (int k = 0; k < given.assignment_count; k++)
        pass.updates[k] = tile_update_of(given.assignments[k]);
    return pass;
}

imex_status upload_neighbours(const Gpu &gpu, const imex_walls &given, OneRegisterStep &step) {
    const int depth = static_cast<int>(imex_min(given.depth, step.margin));
    step.walls = {gpu.neighbour_slices, gpu.neighbour_slices + depth, depth};
    if (depth == 0)
        return IMEX_OK;
    IMEX_TRY(upload(gpu, step.walls.below, given.below, sizeof(imex_value) * depth));
    return upload(gpu, step.walls.above, given.above, sizeof(imex_value) * depth);
}

} // namespace

const char *one_register_obstacle(const imex_system *system, const imex_placement *placement,
                                  int depth) {
    const imex_term &g = system->nonstiff;
    if (!imex_is_constant_line(system) || placement->unfused ||
        placement->solver == IMEX_SOLVER_CUSPARSE ||
        (g.kind != IMEX_TERM_ABSENT && !g.launch_stage))
        return "the GPU's fused kernel: a single line of constant coefficients, and g as a device "
               "functor";
    return depth < most_tile_updates ? nullptr : "a [2R] or [3R] scheme, on a GPU";
}

// One register has not been timed on a GPU, so it is never chosen there by default.
imex_one_register_fit one_register_fit(const imex_system *system, imex_one_register_size size) {
    const int64_t margin = (is_one_tile(system->grid) ? 0 : size.reach) +
                           size.passes * margin_for_halo(imex_widest_halo(system));
    const bool fits = size.passes <= most_tile_passes && size.factors <= most_factor_sets &&
                      margin <= longest_margin &&
                      2 * margin + imex_max(margin, one_tile) <= window_room(size.registers, 1);
    return fits ? IMEX_MARGIN_FITS : IMEX_MARGIN_TOO_WIDE;
}

void lay_out_one_register(Gpu &gpu, const imex_layout &layout) {
    gpu.tile_registers = layout.tile_registers;
    gpu.step_bands = static_cast<imex_band *>(imex_arena_alloc(layout.grid, 2 * sizeof(imex_band)));
    gpu.pass_walls = imex_arena_values(layout.grid, 2 * most_tile_passes * gpu.system->wall_depth);
    gpu.neighbour_slices =
        imex_arena_values(layout.grid, gpu.grid().is_shared ? 2 * longest_margin : 0);
}

imex_status open_one_register(Gpu &gpu) {
    const imex_band bands[] = {gpu.stiff.band, gpu.mass.band};
    gpu.widest_window = window_room(gpu.tile_registers, 1);
    gpu.paired_window = window_room(gpu.tile_registers, 2);
    return upload(gpu, gpu.step_bands, bands, sizeof bands);
}

// The passes' wall values lie one after another.
imex_status one_register_step(const Gpu &gpu, const imex_one_register_step &given) {
    const imex_pass &last = given.passes[given.count - 1];
    OneRegisterStep step = {};
    step.is_one_register = true;
    step.source = step.state = given.state;
    step.registers = gpu.tile_registers;
    step.count = given.count;
    for (int k = given.count - 1; k >= 0; k--) {
        const imex_factors *factors = imex_pass_factors(&given.passes[k]);
        step.passes[k] = tile_pass_of(gpu, given.passes[k]);
        step.passes[k].kept = step.margin;
        step.margin += step.passes[k].margin_used;
        if (factors)
            step.lines[factors->slot] = &gpu.slots[factors->slot].tables->line;
    }
    step.bands = gpu.step_bands;
    step.pass_walls = gpu.pass_walls;
    step.wall_depth = gpu.walls.depth;
    step.whole = gpu.grid();
    step.has_error_norm = last.ending.kind == IMEX_THEN_MEASURE_ERROR;
    if (step.has_error_norm) {
        step.error = tile_update_of(last.ending.check.error);
        step.tolerance = last.ending.check.tolerance;
    }
    step.final_check = {gpu.block_sums, last.step, gpu.alarm, nullptr};
    // Two blocks hide each other's barriers, which is worth it unless their tiles are mostly
    // margin.
    const bool pairs = gpu.paired_window >= imex_max(6 * step.margin, 4 * one_tile);
    cut_line(gpu, pairs ? gpu.paired_window : gpu.widest_window, step);
    IMEX_TRY(upload_neighbours(gpu, given.neighbours, step));
    if (const int depth = gpu.walls.depth; depth > 0)
        IMEX_TRY(upload(gpu, gpu.pass_walls, given.passes[0].walls.below,
                        sizeof(imex_value) * 2 * depth * given.count));
    IMEX_TRY(save_edges(gpu, step));
    const imex_term &g = gpu.system->nonstiff;
    const int error = g.launch_stage ? g.launch_stage(static_cast<const Partition *>(&step), g.user)
                                     : launch_one_register(step, NoG{});
    return check(gpu.report, static_cast<cudaError_t>(error), "launching the step's kernel");
}

} // namespace imex::detail

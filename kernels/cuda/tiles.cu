// Launches the fused stage kernel: cuts the line into tiles and ranges, and saves the edges.
#include "kernels/cuda/tiles.cuh"

#include "kernels/cuda/long_reach.cuh"
#include "kernels/cuda/pointwise.cuh"

namespace imex::detail {
namespace {

__global__ void save_edges_kernel(const __grid_constant__ Partition cut) {
    for (int k = thread_index(); k < cut.margin; k += threads) {
        cut.near_edge()[k] = cut.on_line(cut.range_begin() - cut.margin + k);
        cut.far_edge()[k] = cut.on_line(cut.range_end() + k);
    }
}

// So that a warp's loads and stores fill whole sectors of 32 bytes.
int aligned(int margin) {
    return static_cast<int>(imex_round_up(margin, 32 / sizeof(imex_value)));
}

// The margin that makes a tile's solve right by itself; 0 if it is too long to be worth it.
int margin_for_solve(const Gpu &gpu, const imex_factors &factors, int halo) {
    const int stencil = aligned(margin_for_halo(halo));
    if (!gpu.grid().periodic && gpu.grid().slices + 2 * stencil <= window_size)
        return stencil;
    const int64_t reach = gpu.slots[factors.slot].reach;
    return reach <= longest_margin - stencil
               ? aligned(static_cast<int>(reach) + margin_for_halo(halo))
               : 0;
}

} // namespace

// Blocks take several tiles each only if their edges would not fit otherwise.
void cut_line(const Gpu &gpu, int window, Partition &cut) {
    cut.stream = gpu.stream;
    cut.grid = gpu.part;
    cut.walls = gpu.walls;
    cut.tile = window - 2 * cut.margin;
    const int64_t tiles = imex_divide_up(gpu.part.slices, cut.tile);
    const int64_t blocks = imex_min(most_blocks, gpu.edge_capacity / (2 * imex_max(cut.margin, 1)));
    cut.range = cut.tile * imex_divide_up(tiles, blocks);
}

imex_status save_edges(const Gpu &gpu, Partition &cut) {
    cut.edges = gpu.edges;
    return gpu.run(save_edges_kernel, cut.blocks(), 0, cut);
}

void lay_out_tiles(Gpu &gpu, const imex_layout &layout) {
    const int64_t slices = gpu.grid().slices;
    if (gpu.grid().width > 1)
        return;
    gpu.edge_capacity =
        imex_min(gpu.part.slices / 32, 2 * longest_margin * most_blocks) + 2 * longest_margin;
    gpu.edges = imex_arena_values(layout.grid, gpu.edge_capacity);
    if (!gpu.fused_solver)
        return;
    const int64_t head_rows = gpu.grid().periodic ? 0 : imex_min(slices, longest_head);
    lay_out_long_reach(gpu, layout, head_rows);
    for (Slot *slot = gpu.slots; slot < gpu.slots + layout.factor_slots; slot++) {
        slot->tables = static_cast<LineTables *>(imex_arena_alloc(layout.grid, sizeof(LineTables)));
        slot->head = static_cast<Line::Head *>(
            imex_arena_alloc(layout.grid, head_rows * sizeof(Line::Head)));
    }
}

bool tiles_can_solve(const Gpu &gpu, const imex_factors &factors, int halo) {
    return gpu.fused_solver && (halo <= IMEX_HALF_BAND || margin_for_solve(gpu, factors, halo) > 0);
}

imex_status tile_pass(const Gpu &gpu, const Pass &pass) {
    const int halo = pass.nonstiff() ? pass.nonstiff()->halo : 0;
    Stage stage = {};
    stage.source = pass.source();
    stage.solves = pass.factors() != nullptr;
    stage.margin = stage.solves ? margin_for_solve(gpu, *pass.factors(), halo)
                                : aligned(margin_for_halo(halo));
    cut_line(gpu, window_size, stage);
    if (stage.solves)
        stage.line = gpu.slots[pass.factors()->slot].line;
    stage.recovers_f = pass.f.kind == IMEX_SLOPE_IS_RECOVERED;
    stage.multiplies = pass.matrix() != nullptr;
    if (pass.matrix())
        stage.band = gpu.on_device(pass.matrix()).band;
    stage.t = pass.g.t;
    stage.replayed_t = pass.replayed_t;
    stage.updates = updates_of(gpu, pass);
    if (stage.updates.common_base() != pass.source())
        stage.early_base = stage.updates.common_base();

    if (stage.margin == 0) {
        IMEX_TRY(find_carries(gpu, gpu.slots[pass.factors()->slot], stage));
        stage.carries = gpu.tile_carries;
    } else if (imex_pass_overwrites_source(&pass, pass.registers)) {
        IMEX_TRY(save_edges(gpu, stage));
    }
    const int error = pass.nonstiff()
                          ? pass.nonstiff()->launch_stage(static_cast<const Partition *>(&stage),
                                                          pass.nonstiff()->user)
                          : launch_stage(stage, NoG{});
    return check(gpu.report, static_cast<cudaError_t>(error), "launching the stage kernel");
}

} // namespace imex::detail

// Launches the fused stage kernel: cuts the line into tiles and shares, and saves the edges.
#include "kernels/cuda/gpu.cuh"

namespace imex::detail {
namespace {

struct NoG {
    __device__ double operator()(double, int64_t, const double *) const { return 0; }
};

__global__ void save_edges_kernel(const __grid_constant__ Stage stage) {
    for (int k = thread_index(); k < stage.margin; k += threads) {
        stage.near_edge()[k] = stage.on_line(stage.share_begin() - stage.margin + k);
        stage.far_edge()[k] = stage.on_line(stage.share_end() + k);
    }
}

// A band's product reads its whole padded stencil.
int margin_for_halo(int halo) {
    return halo > IMEX_HALF_BAND ? halo : IMEX_HALF_BAND;
}

// The margin that makes a tile's solve right by itself; 0 if it is too long to be worth it.
int margin_for_solve(const Gpu &gpu, const imex_factors &factors, int halo) {
    const int stencil = margin_for_halo(halo);
    if (!gpu.grid().periodic && gpu.grid().slices + 2 * stencil <= window_size)
        return stencil;
    const int64_t reach = gpu.slots[factors.slot].reach;
    return reach <= longest_margin - stencil ? static_cast<int>(reach) + stencil : 0;
}

// Blocks take several tiles each only if their edges would not fit otherwise.
void cut_line(const Gpu &gpu, Stage &stage) {
    stage.tile = window_size - 2 * stage.margin;
    const int64_t tiles = imex_divide_up(gpu.grid().slices, stage.tile);
    const int64_t blocks =
        imex_min(most_blocks, gpu.edge_capacity / (2 * imex_max(stage.margin, 1)));
    stage.share = stage.tile * imex_divide_up(tiles, blocks);
}

} // namespace

void lay_out_tiles(Gpu &gpu, const imex_layout &layout) {
    const int64_t slices = gpu.grid().slices;
    if (gpu.grid().width > 1)
        return;
    gpu.edge_capacity =
        imex_min(slices / 32, 2 * longest_margin * most_blocks) + 2 * longest_margin;
    gpu.edges = imex_take(layout.grid, gpu.edge_capacity);
    if (!gpu.fused_solver)
        return;
    const int64_t tiles = imex_divide_up(slices, window_size);
    gpu.tile_maps = static_cast<TileMaps *>(imex_take_bytes(layout.grid, tiles * sizeof(TileMaps)));
    gpu.tile_carries =
        static_cast<TileCarries *>(imex_take_bytes(layout.grid, tiles * sizeof(TileCarries)));
    const int64_t head_rows = gpu.grid().periodic ? 0 : imex_min(slices, longest_head);
    for (Slot *slot = gpu.slots; slot < gpu.slots + layout.factor_slots; slot++) {
        slot->ends = static_cast<imex_lu_row *>(
            imex_take_bytes(layout.grid, 2 * IMEX_BOUNDARY_ROWS * sizeof(imex_lu_row)));
        slot->head = static_cast<Line::Upper *>(
            imex_take_bytes(layout.grid, head_rows * sizeof(Line::Upper)));
    }
}

bool tiles_can_solve(const Gpu &gpu, const imex_factors &factors, int halo) {
    return gpu.fused_solver && (halo <= IMEX_HALF_BAND || margin_for_solve(gpu, factors, halo) > 0);
}

imex_status tile_pass(const Gpu &gpu, const imex_pass &pass) {
    const int halo = pass.nonstiff ? pass.nonstiff->halo : 0;
    Stage stage = {};
    stage.stream = gpu.stream;
    stage.grid = gpu.grid();
    stage.walls = gpu.walls;
    stage.source = pass.source;
    stage.solves = pass.solve_first != nullptr;
    stage.margin =
        stage.solves ? margin_for_solve(gpu, *pass.solve_first, halo) : margin_for_halo(halo);
    cut_line(gpu, stage);
    if (stage.solves)
        stage.line = gpu.slots[pass.solve_first->slot].line;
    stage.recovers_f = pass.recover_f;
    stage.multiplies = pass.matrix != nullptr;
    if (pass.matrix)
        stage.band = gpu.on_device(pass.matrix).band;
    stage.t = pass.t_ex;
    stage.updates = updates_of(gpu, pass);
    if (stage.updates.common_base() != pass.source)
        stage.early_base = stage.updates.common_base();

    if (stage.margin == 0) {
        IMEX_TRY(find_carries(gpu, stage));
        stage.carries = gpu.tile_carries;
    } else if (imex_pass_overwrites_source(&pass)) {
        stage.edges = gpu.edges;
        IMEX_TRY(gpu.run(save_edges_kernel, stage.blocks(), 0, stage));
    }
    const int error = pass.nonstiff ? pass.nonstiff->launch_stage(&stage, pass.nonstiff->user)
                                    : launch_stage(stage, NoG{});
    return check(gpu.report, static_cast<cudaError_t>(error), "launching the stage kernel");
}

} // namespace imex::detail

// A tile acts on the carries of the two substitutions as an affine map. The offsets take one read
// of the right-hand side. The matrices do not depend on it, so they are found once for each set of
// factors. One block then scans the maps along the line, as threads do within a tile.
#include "kernels/cuda/long_reach.cuh"

namespace imex::detail {
namespace {

// Tiles are all alike, but for those in which the factors have yet to settle, and the last two,
// which may hold rows of the far wall.
struct Kinds {
    int64_t tiles, unsettled, repeats;

    static constexpr int beyond_unsettled = 3;
    static Kinds of(const Line &line) {
        const int64_t tiles = imex_divide_up(line.slices, window_size);
        const int64_t unsettled = line.ring ? 0 : imex_divide_up(line.settled, window_size);
        return {tiles, unsettled, imex_max(0, tiles - unsettled - beyond_unsettled)};
    }
    __device__ int64_t kind_of(int64_t tile) const {
        return tile <= unsettled ? tile : tile - repeats < unsettled ? unsettled : tile - repeats;
    }
    __device__ int64_t tile_of(int64_t kind) const {
        return kind <= unsettled ? kind : kind + repeats;
    }
};

__device__ Rows rows_of(const Line &line, int64_t tile) {
    const int64_t first = tile * window_size, left = line.slices - first;
    return {first, left < window_size ? static_cast<int>(left) : window_size, shared().beyond(),
            shared().solution()};
}

// The forward carry leaves a tile at its last thread, and the backward one at its first.
__device__ void keep(TileCarries leaving, Carry *forward, Carry *backward) {
    if (forward && thread_index() == threads - 1)
        *forward = leaving.forward;
    if (thread_index() == 0)
        *backward = leaving.backward;
}

// A block a kind. It solves zeros, with each of the four unit carries in turn.
__global__ void __launch_bounds__(threads, 1)
    probe_kernel(const __grid_constant__ Line line, const Kinds kinds,
                 TileMatrices *const matrices) {
    TileMatrices &own = matrices[blockIdx.x];
    for (int j = 0; j < rows_per_thread; j++)
        shared().beyond()[thread_index() * rows_per_thread + j] = 0;
#pragma unroll 1
    for (int probe = 0; probe < 4; probe++) {
        const bool is_forward = probe < 2, is_value = probe % 2 == 0;
        const auto column = [&](Matrix &matrix) {
            return is_value ? &matrix.per_value : &matrix.per_slope;
        };
        const Carry unit = {is_value ? 1.0 : 0, is_value ? 0 : 1.0};
        const TileCarries incoming = {is_forward ? unit : Carry{}, is_forward ? Carry{} : unit};
        keep(solve_rows(line, rows_of(line, kinds.tile_of(blockIdx.x)), &incoming),
             is_forward ? column(own.forward) : nullptr,
             column(is_forward ? own.coupling : own.backward));
    }
}

__global__ void __launch_bounds__(threads, resident_stage_blocks)
    offsets_kernel(const __grid_constant__ Stage stage, const int64_t tiles,
                   TileCarries *const offsets) {
    const TileCarries none = {};
    for (int64_t tile = blockIdx.x; tile < tiles; tile += gridDim.x) {
        const Rows rows = rows_of(stage.line, tile);
        load_window(stage, rows.first, rows.size, shared().beyond());
        __syncthreads();
        keep(solve_rows(stage.line, rows, &none), &offsets[tile].forward, &offsets[tile].backward);
    }
}

// The carry that comes back the same after a whole turn of a ring.
template <bool forward> __device__ Carry fixed_point() {
    Map turn = identity();
#pragma unroll 1
    for (const Map &of_warp : shared().warp_maps[forward])
        turn = compose(turn, of_warp);
    const double a = 1 - turn.linear.per_value.value, b = -turn.linear.per_slope.value;
    const double c = -turn.linear.per_value.slope, d = 1 - turn.linear.per_slope.slope;
    const double determinant = a * d - b * c;
    return {(d * turn.offset.value - b * turn.offset.slope) / determinant,
            (a * turn.offset.slope - c * turn.offset.value) / determinant};
}

template <bool forward> __device__ Carry wall_carry(const Stage &stage) {
    const double nearest = stage.on_line(forward ? -1 : stage.grid.slices);
    return {nearest, nearest - stage.on_line(forward ? -2 : stage.grid.slices + 1)};
}

// Replaces each tile's offset by the carry that enters it.
template <bool forward>
__device__ void resolve(const Stage &stage, Kinds kinds, const TileMatrices *matrices,
                        TileCarries *carries) {
    const int64_t tiles = kinds.tiles, each = (tiles + threads - 1) / threads;
    const int64_t begin = Place<forward>().thread * each,
                  end = begin + each < tiles ? begin + each : tiles;
    const auto tile_at = [&](int64_t place) { return forward ? place : tiles - 1 - place; };
    const auto map_of = [&](int64_t tile) {
        const TileMatrices &own = matrices[kinds.kind_of(tile)];
        return forward ? Map{own.forward, carries[tile].forward}
                       : Map{own.backward,
                             apply(own.coupling, carries[tile].forward, carries[tile].backward)};
    };
    Map own = identity();
    for (int64_t place = begin; place < end; place++)
        own = compose(own, map_of(tile_at(place)));
    compose_warps<forward>(own, false);
    const Carry incoming =
        stage.grid.periodic ? fixed_point<forward>() : wall_carry<forward>(stage);
    Carry carry = own_carry<forward>(false, incoming, [&](Carry in) { return apply(own, in); });
    for (int64_t place = begin; place < end; place++) {
        const int64_t tile = tile_at(place);
        const Map map = map_of(tile);
        (forward ? carries[tile].forward : carries[tile].backward) = carry;
        carry = apply(map, carry);
    }
}

__global__ void __launch_bounds__(threads, 1)
    resolve_kernel(const __grid_constant__ Stage stage, const Kinds kinds,
                   TileMatrices *const matrices, TileCarries *const carries) {
    resolve<true>(stage, kinds, matrices, carries);
    __syncthreads();
    resolve<false>(stage, kinds, matrices, carries);
}

} // namespace

void lay_out_long_reach(Gpu &gpu, const imex_layout &layout, int64_t head_rows) {
    const int64_t tiles = imex_divide_up(gpu.part.slices, window_size);
    const int64_t kinds = imex_divide_up(head_rows, window_size) + Kinds::beyond_unsettled;
    gpu.tile_carries =
        static_cast<TileCarries *>(imex_arena_alloc(layout.grid, tiles * sizeof(TileCarries)));
    for (Slot *slot = gpu.slots; slot < gpu.slots + layout.factor_slots; slot++)
        slot->tile_matrices = static_cast<TileMatrices *>(
            imex_arena_alloc(layout.grid, kinds * sizeof(TileMatrices)));
}

imex_status find_carries(const Gpu &gpu, const Slot &slot, const Stage &stage) {
    const Kinds kinds = Kinds::of(slot.line);
    if (!slot.has_tile_matrices)
        IMEX_TRY(gpu.run(probe_kernel, kinds.tiles - kinds.repeats, Stage::shared_bytes, slot.line,
                         kinds, slot.tile_matrices));
    slot.has_tile_matrices = true;
    IMEX_TRY(gpu.run(offsets_kernel, imex_min(most_blocks, kinds.tiles), Stage::shared_bytes, stage,
                     kinds.tiles, gpu.tile_carries));
    return gpu.run(resolve_kernel, 1, sizeof(Shared), stage, kinds, slot.tile_matrices,
                   gpu.tile_carries);
}

} // namespace imex::detail

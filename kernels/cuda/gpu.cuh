// The CUDA back end. A pass takes the first of three routes that can make it:
//
//   pointwise.cu  needs no neighbours
//   tiles.cu      the fused stage kernel: a single line, A as a band, g as a device functor
//   slabs.cu      anything: gathers a slab with its halo, and calls back or launches on that
//
// A band is solved by the stage kernel (line_factors.cu, long_reach.cu) or by cuSPARSE (sparse.cu).
// In one register, chain.cu makes all of a step's passes in one kernel.
#pragma once

extern "C" {
#include "kernels/chain.h"
}
#include "kernels/cuda/status.cuh"

#include <imexrk/detail/chain.cuh>

namespace imex::detail {

constexpr int longest_margin = 512; // beyond it, tiles get exact carries instead
constexpr int64_t longest_head = 1 << 17;

// One set of factors.
struct Slot {
    int64_t reach;
    Line line; // for the fused solver
    imex_lu_row *ends;
    Line::Head *head;
};

// What a tile does to the carries that enter it, for long_reach.cu.
struct TileMaps {
    Map forward, backward;
    Carry per_value, per_slope; // how the backward offset depends on the forward carry
};

// Slices [first, first + count) of lines [first_line, first_line + lines), in natural order.
struct Patch {
    int64_t first, count, first_line, lines;
};

// A slab of a register with a margin each side, as it was before the pass began.
struct Window {
    double *values, *near_edge, *far_edge;
};

struct Sparse {
    void *handle;
    int64_t capacity; // rows of all the systems in one call
    Window window;
    double *diagonals[IMEX_BAND], *first_solution, *correction, *buffer;
};

struct Gpu {
    const imex_system *system;
    imex_grid part;
    imex_report *report;
    cudaStream_t stream;
    bool unfused, fused_solver, uses_slabs;

    imex_term mass, stiff; // with coefficients on the device
    imex_walls walls;
    imex_interval *alarm;
    imex_error_sums *block_sums, *host_sums; // for each block
    Slot slots[IMEX_MAX_STAGES + 1];

    double *edges;
    int64_t edge_capacity;
    TileMaps *tile_maps;
    TileCarries *tile_carries;

    int chain_registers, chain_window;
    imex_band *chain_bands;
    double *chain_walls, *chain_neighbours;

    int64_t slab_slices;
    Window slab;
    double *slab_f, *slab_g;

    Sparse sparse;
    struct Blas *blas;

    const imex_grid &grid() const { return system->grid; }
    const imex_term &on_device(const imex_term *matrix) const {
        return matrix == &system->mass ? mass : stiff;
    }

    template <class... Arguments>
    imex_status run(void (*kernel)(Arguments...), int64_t blocks, size_t shared_bytes,
                    const Arguments &...arguments) const {
        return check(report, launch(kernel, blocks, shared_bytes, stream, arguments...),
                     "launching a kernel");
    }
    // The host's array can be reused at once, as CUDA stages pageable memory before it returns.
    imex_status upload(void *to, const void *from, int64_t bytes) const {
        return check(report, cudaMemcpyAsync(to, from, bytes, cudaMemcpyDefault, stream),
                     "copying coefficients to the device");
    }
};

Updates updates_of(const Gpu &gpu, const imex_pass &pass);

// Values [first, first + count), where `stage`, `f` and `g` start. A NULL f is the diagonal's.
struct Points {
    int64_t first, count;
    const double *stage, *f, *g;
};
imex_status pointwise_pass(const Gpu &gpu, const imex_pass &pass, Points points);
imex_status multiply_diagonal(const Gpu &gpu, const imex_term &matrix, const imex_block &block);
imex_status solve_diagonal(const Gpu &gpu, double gamma, double *u);

imex_status queue_fingerprint(const Gpu &gpu, const double *u);
imex_status queue_clip(const Gpu &gpu, const imex_tolerance &tolerance, double *u);

struct NoG {
    __device__ double operator()(double, int64_t, const double *) const { return 0; }
};

// A band's product reads its whole padded stencil.
inline int margin_for_halo(int halo) {
    return halo > IMEX_HALF_BAND ? halo : IMEX_HALF_BAND;
}

// The first needs the margin set.
void cut_line(const Gpu &gpu, int window, Partition &cut);
imex_status save_edges(const Gpu &gpu, Partition &cut);

const char *chain_obstacle(const imex_system *system, const imex_placement *placement, int depth);
imex_chain_fit chain_fit(const imex_system *system, imex_chain_size size);
void lay_out_chain(Gpu &gpu, const imex_layout &layout);
imex_status open_chain(Gpu &gpu);
imex_status chain_pass(const Gpu &gpu, const imex_chain &given);

void lay_out_tiles(Gpu &gpu, const imex_layout &layout);
bool tiles_can_solve(const Gpu &gpu, const imex_factors &factors, int halo);
imex_status tile_pass(const Gpu &gpu, const imex_pass &pass);
imex_status upload_line(Gpu &gpu, const imex_factors &factors);
imex_status find_carries(const Gpu &gpu, const Stage &stage);

Window lay_out_window(imex_arena *arena, int64_t values, int64_t margin_values);

imex_status open_window(const Gpu &gpu, const Window &window, const double *source, Patch patch,
                        int64_t margin);

void lay_out_slabs(Gpu &gpu, const imex_layout &layout);
imex_status slab_pass(const Gpu &gpu, const imex_pass &pass);

void lay_out_sparse(Gpu &gpu, const imex_layout &layout);
imex_status open_sparse(Gpu &gpu);
void close_sparse(Gpu &gpu);
imex_status check_sparse_fits(const Gpu &gpu, const imex_factors &factors);
imex_status sparse_solve(const Gpu &gpu, const imex_factors &factors, double *u);

void lay_out_blas(Gpu &gpu, const imex_layout &layout);
imex_status open_blas(Gpu &gpu);
void close_blas(Gpu &gpu);
imex_status blas_updates(const Gpu &gpu, const imex_pass &pass, Points points);

} // namespace imex::detail

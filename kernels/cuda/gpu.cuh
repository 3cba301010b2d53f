// The CUDA back end. A pass takes the first of three ways that can make it:
//
//   pointwise.cu  needs no neighbours
//   tiles.cu      the fused stage kernel: a single line, A as a band, g as a device functor
//   slabs.cu      anything: gathers a slab with its halo, and calls back or launches on that
//
// A band is solved by the stage kernel (line_factors.cu, long_reach.cu) or by cuSPARSE (sparse.cu).
// In one register, one_register.cu makes all of a step's passes in one kernel. Otherwise replay.cu
// may turn a whole step into a graph.
#pragma once

extern "C" {
#include "kernels/backend.h"
#include "kernels/band_factors.h"
}
#include "kernels/cuda/status.cuh"

#include <imexrk/detail/one_register.cuh>

namespace imex::detail {

constexpr int64_t longest_head = 1 << 17;

// What the fused solver keeps on the device of one set of factors, besides their first rows.
struct LineTables {
    Line line;
    imex_lu_row ends[2 * IMEX_BOUNDARY_ROWS];
    Matrix across_lanes[2][lanes];
};

// What a tile does to the carries that enter it, for long_reach.cu.
struct TileMatrices {
    Matrix forward, backward;
    Matrix coupling; // how the backward carry that leaves depends on the forward one that enters
};

// One set of factors.
struct Slot {
    int64_t reach;
    Line line; // the factors as the fused solver reads them
    LineTables *tables;
    Line::Head *head;
    TileMatrices *tile_matrices;
    mutable bool has_tile_matrices;
};

// Slices [first, first + count) of lines [first_line, first_line + lines), in natural order.
struct Patch {
    int64_t first, count, first_line, lines;
};

// A slab of a register with a margin each side, as it was before the pass began.
struct Window {
    imex_value *values, *near_edge, *far_edge;
};

struct Sparse {
    void *handle;
    int64_t capacity; // rows of all the systems in one call
    Window window;
    double *diagonals[IMEX_BAND], *first_solution, *correction, *buffer;
};

// Host memory that queued copies read. Its bytes are not reused until the stream has been idle.
struct Staging {
    char *memory;
    int64_t used;
};

// All that differs between two fixed steps of one size.
struct StepTimes {
    static constexpr int most_passes = 4 * IMEX_MAX_STAGES + 8;
    imex_interval step;
    double of_g[most_passes];
};

struct Replay {
    bool is_allowed, is_capturing, has_callbacks;
    const imex_pass *passes; // the list that is being captured
    uint64_t latest_step;    // a hash of all of it but its times
    StepTimes *times;        // in device memory
    cudaStream_t own_stream, users_stream;
    cudaGraphExec_t graph; // of the latest step, or null
};

// A pass, with the arrays that its registers stand for.
struct Pass : imex_pass {
    imex_value *const *registers;
    const double *replayed_t;

    const imex_value *source() const { return registers[value.source]; }
    const imex_factors *factors() const { return imex_pass_factors(this); }
    const imex_value *stored_f() const { return registers[imex_slope_register(&f)]; }
    const imex_term *matrix() const { return imex_slope_term(&f); }
    const imex_term *nonstiff() const { return imex_slope_term(&g); }
    const imex_factors *next_solve() const {
        return ending.kind == IMEX_THEN_SOLVE_DIAGONAL ? ending.factors : nullptr;
    }
    imex_update update(int k) const { return imex_update_of(assignments[k], registers); }
};

struct Gpu {
    const imex_system *system;
    imex_grid part;
    imex_report *report;
    cudaStream_t stream;
    bool unfused, fused_solver, uses_slabs;

    mutable Staging staging;
    imex_term mass, stiff; // copies whose coefficients are on the device
    imex_walls walls;
    imex_interval *alarm;
    imex_error_sums *block_sums, *host_sums; // the error sums of each thread block
    Slot slots[IMEX_MAX_STAGES + 1];

    imex_value *edges;
    int64_t edge_capacity;
    TileCarries *tile_carries;

    int tile_registers;
    int widest_window, paired_window; // for one block on a multiprocessor, and for two
    imex_band *step_bands;
    imex_value *pass_walls, *neighbour_slices;

    int64_t slab_slices;
    Window slab;
    imex_value *slab_f, *slab_g;

    Replay replay;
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
};

} // namespace imex::detail

// Banded solves through cuSPARSE, in slabs of bounded size.
//
// Its interleaved solvers take one thread per system and overwrite the diagonals. So a long line is
// cut into pieces that overlap by the solve's reach, the pieces of a slab form one batch, and the
// diagonals are filled anew for each call. Wall values move to the right-hand side, and rows beyond
// a wall are the identity's; a periodic line simply runs on round the ring.
#include "kernels/cuda/sparse.cuh"

#include "kernels/cuda/window.cuh"

#include <cusparse.h>

namespace imex::detail {
namespace {

constexpr int64_t buffer_per_row = 2, buffer_extra = 64; // doubles; cuSPARSE is always asked too
constexpr int64_t shortest_piece = 128, fewest_lines_left_whole = 1024;
// Beyond this reach, pieces differ by enough round-off for A to amplify it. So each is refined
// once.
constexpr int64_t longest_unrefined_reach = 128;
// Diffusion is refined beyond this size of gamma A over M, as its diagonal has lost too much of M.
constexpr double most_unrefined_stiffness = 1e4;

// How lines are cut: `own` slices a piece, and `margin` more each side.
struct Cut {
    int64_t own, margin;
    __host__ __device__ int64_t rows() const { return own + 2 * margin; }
};

// Row r of piece p of line l is at (r pieces + p) lines + l.
struct Batch {
    imex_grid grid;
    imex_band mass, stiff;
    double gamma, stiffness;
    Cut cut;
    Patch patch;
    int64_t pieces;
    Sparse arrays;

    __host__ __device__ int64_t systems() const { return pieces * patch.lines; }
    __host__ __device__ int64_t size() const { return systems() * cut.rows(); }
};

// Sums to about twice the precision, from the exact error of each product and each sum.
struct CompensatedSum {
    double sum, error;

    __device__ void add_product(double a, double b) {
        const double product = __dmul_rn(a, b), total = __dadd_rn(sum, product), part = total - sum;
        error += fma(a, b, -product) + ((sum - (total - part)) + (product - part));
        sum = total;
    }
};

// The right-hand side is the window's, or when refining the residual of the first solution.
__global__ void fill_kernel(const __grid_constant__ Batch batch, const bool refining) {
    const imex_stage_matrix matrix = {&batch.grid, &batch.mass, &batch.stiff, batch.gamma,
                                      batch.stiffness};
    const bool by_sums = imex_stage_goes_by_sums(&matrix);
    const int64_t systems = batch.systems(), lines = batch.patch.lines, margin = batch.cut.margin;
    for (int64_t k = first_index(); k < batch.size(); k += index_stride()) {
        const int64_t r = k / systems, line = k % lines;
        const int64_t in_window = k % systems / lines * batch.cut.own + r;
        const int64_t slice = batch.patch.first - margin + in_window;
        const auto on_grid = [&](int64_t i) {
            return batch.grid.periodic || (i >= 0 && i < batch.grid.slices);
        };
        const auto window = [&](int64_t i) { // the last piece may overhang it
            return i >= 0 && i < batch.patch.count + 2 * margin
                       ? batch.arrays.window.values[i * lines + line]
                       : 0;
        };
        double row[IMEX_BAND] = {0, 0, 1, 0, 0}, sum = 1;
        if (on_grid(slice))
            sum = imex_stage_row(&matrix, imex_wrap(slice, batch.grid.slices),
                                 batch.patch.first_line + line, row);
        CompensatedSum rhs = {window(in_window), 0};
#pragma unroll
        for (int j = 0; j < IMEX_BAND; j++) {
            const int offset = j - IMEX_HALF_BAND;
            const bool wall = offset != 0 && !on_grid(slice + offset);
            const bool unknown = !wall && r + offset >= 0 && r + offset < batch.cut.rows();
            if (batch.arrays.diagonals[j])
                batch.arrays.diagonals[j][k] = unknown ? row[j] : 0;
            if (wall)
                rhs.add_product(-row[j], window(in_window + offset));
            if (refining && by_sums) // the diagonal is the sum less the others
                rhs.add_product(offset == 0 ? -sum : row[j], batch.arrays.first_solution[k]);
            if (refining && unknown && !(by_sums && offset == 0))
                rhs.add_product(-row[j], batch.arrays.first_solution[k + offset * systems]);
        }
        (refining ? batch.arrays.correction : batch.arrays.first_solution)[k] = rhs.sum + rhs.error;
    }
}

__global__ void scatter_kernel(const __grid_constant__ Batch batch, const bool refined,
                               double *const u) {
    const Patch &patch = batch.patch;
    for (int64_t k = first_index(); k < patch.count * patch.lines; k += index_stride()) {
        const int64_t slice = k / patch.lines, line = k % patch.lines;
        const int64_t r = slice % batch.cut.own + batch.cut.margin, piece = slice / batch.cut.own;
        const int64_t from = (r * batch.pieces + piece) * patch.lines + line;
        u[(patch.first + slice) * batch.grid.width + patch.first_line + line] =
            batch.arrays.first_solution[from] + (refined ? batch.arrays.correction[from] : 0);
    }
}

imex_status check_sparse(const Gpu &gpu, cusparseStatus_t status, const char *call) {
    return check_library(gpu.report, status, CUSPARSE_STATUS_ALLOC_FAILED, call);
}

cusparseHandle_t handle_of(const Gpu &gpu) {
    return static_cast<cusparseHandle_t>(gpu.sparse.handle);
}

// Algorithm 0 is Thomas's for three diagonals, and QR for five.
imex_status solve_batch(const Gpu &gpu, const Batch &batch, double *x) {
    double *const *d = gpu.sparse.diagonals;
    const int rows = static_cast<int>(batch.cut.rows()),
              systems = static_cast<int>(batch.systems());
    if (!d[0])
        return check_sparse(gpu,
                            cusparseDgtsvInterleavedBatch(handle_of(gpu), 0, rows, d[1], d[2], d[3],
                                                          x, systems, gpu.sparse.buffer),
                            "cusparseDgtsvInterleavedBatch");
    return check_sparse(gpu,
                        cusparseDgpsvInterleavedBatch(handle_of(gpu), 0, rows, d[0], d[1], d[2],
                                                      d[3], d[4], x, systems, gpu.sparse.buffer),
                        "cusparseDgpsvInterleavedBatch");
}

// The most systems of so many rows that fit in the arrays, and whose buffer does; perhaps none.
imex_status count_fitting(const Gpu &gpu, int64_t length, int64_t &systems) {
    const Sparse &sparse = gpu.sparse;
    double *const *d = sparse.diagonals;
    for (systems = sparse.capacity / length; systems > 0; systems /= 2) {
        const int rows = static_cast<int>(length), count = static_cast<int>(systems);
        size_t bytes = 0;
        IMEX_TRY(check_sparse(gpu,
                              d[0] ? cusparseDgpsvInterleavedBatch_bufferSizeExt(
                                         handle_of(gpu), 0, rows, d[0], d[1], d[2], d[3], d[4],
                                         sparse.first_solution, count, &bytes)
                                   : cusparseDgtsvInterleavedBatch_bufferSizeExt(
                                         handle_of(gpu), 0, rows, d[1], d[2], d[3],
                                         sparse.first_solution, count, &bytes),
                              "cuSPARSE's buffer query"));
        if (bytes <= (buffer_per_row * sparse.capacity + buffer_extra) * sizeof(double))
            break;
    }
    return IMEX_OK;
}

// Has no slices of its own if nothing fits.
Cut cut_lines(const Gpu &gpu, int64_t reach) {
    const imex_grid &grid = gpu.grid();
    const int64_t capacity = gpu.sparse.capacity,
                  margin = imex_min(reach, capacity) + IMEX_HALF_BAND;
    const int64_t wanted = imex_min(imex_max(shortest_piece, 4 * margin), grid.slices);
    const Cut pieces = {imex_max(0, imex_min(wanted, capacity - 2 * margin)), margin};
    const Cut whole = {grid.slices, IMEX_HALF_BAND};
    const bool pieces_pay =
        pieces.own > 0 && pieces.rows() < grid.slices && grid.width < fewest_lines_left_whole;
    return !grid.periodic && whole.rows() <= capacity && !pieces_pay ? whole : pieces;
}

imex_status plan_batches(const Gpu &gpu, const imex_factors &factors, Cut &cut, int64_t &systems) {
    cut = cut_lines(gpu, gpu.slots[factors.slot].reach);
    systems = 0;
    if (cut.own > 0)
        IMEX_TRY(count_fitting(gpu, cut.rows(), systems));
    if (systems > 0)
        return IMEX_OK;
    return imex_fail(gpu.report, IMEX_BAD_ARGUMENT,
                     "the solve with gamma = %.6g reaches too far for cuSPARSE's slab of %lld "
                     "values; take a smaller step or a larger slab",
                     factors.gamma, static_cast<long long>(gpu.sparse.capacity));
}

imex_status solve_slab(const Gpu &gpu, const Batch &batch, bool refine, double *u) {
    IMEX_TRY(open_window(gpu, gpu.sparse.window, u, batch.patch, batch.cut.margin));
    IMEX_TRY(gpu.run(fill_kernel, blocks_for(batch.size()), 0, batch, false));
    IMEX_TRY(solve_batch(gpu, batch, gpu.sparse.first_solution));
    if (refine) {
        IMEX_TRY(gpu.run(fill_kernel, blocks_for(batch.size()), 0, batch, true));
        IMEX_TRY(solve_batch(gpu, batch, gpu.sparse.correction));
    }
    return gpu.run(scatter_kernel, blocks_for(batch.patch.count * batch.patch.lines), 0, batch,
                   refine, u);
}

} // namespace

// Between walls, a small grid needs no more than itself and its overlaps.
void lay_out_sparse(Gpu &gpu, const imex_layout &layout) {
    Sparse &sparse = gpu.sparse;
    const imex_grid &grid = gpu.grid();
    const int64_t enough = 2 * (grid.slices + 2 * IMEX_HALF_BAND) * grid.width;
    const int64_t slab = layout.placement->slab_values;
    sparse.capacity = grid.periodic ? slab : imex_min(slab, enough);
    sparse.window = lay_out_window(layout.grid, sparse.capacity, sparse.capacity / 2);
    const int half_width =
        static_cast<int>(imex_max(gpu.mass.band.half_width, gpu.stiff.band.half_width));
    for (int offset = -half_width; offset <= half_width; offset++)
        sparse.diagonals[IMEX_HALF_BAND + offset] =
            imex_arena_doubles(layout.grid, sparse.capacity);
    sparse.first_solution = imex_arena_doubles(layout.grid, sparse.capacity);
    sparse.correction = imex_arena_doubles(layout.grid, sparse.capacity);
    sparse.buffer =
        imex_arena_doubles(layout.grid, buffer_per_row * sparse.capacity + buffer_extra);
}

imex_status open_sparse(Gpu &gpu) {
    cusparseHandle_t handle = nullptr;
    IMEX_TRY(check_sparse(gpu, cusparseCreate(&handle), "cusparseCreate"));
    gpu.sparse.handle = handle;
    return check_sparse(gpu, cusparseSetStream(handle, gpu.stream), "cusparseSetStream");
}

void close_sparse(Gpu &gpu) {
    if (gpu.sparse.handle)
        static_cast<void>(cusparseDestroy(handle_of(gpu)));
}

imex_status check_sparse_fits(const Gpu &gpu, const imex_factors &factors) {
    Cut cut = {};
    int64_t systems = 0;
    return plan_batches(gpu, factors, cut, systems);
}

imex_status sparse_solve(const Gpu &gpu, const imex_factors &factors, double *u) {
    const imex_grid &grid = gpu.grid();
    Batch batch = {
        grid, gpu.mass.band, gpu.stiff.band, factors.gamma, gpu.system->stiffness, {}, {},
        0,    gpu.sparse};
    int64_t systems = 0;
    IMEX_TRY(plan_batches(gpu, factors, batch.cut, systems));
    const bool has_joins = grid.periodic || batch.cut.own < grid.slices;
    const bool refine =
        (has_joins && batch.cut.margin > longest_unrefined_reach) ||
        (gpu.stiff.band.goes_by_sums && factors.gamma * batch.stiffness > most_unrefined_stiffness);
    const int64_t lines = imex_min(systems, grid.width), slices = systems / lines * batch.cut.own;
    for (int64_t line = 0; line < grid.width; line += lines)
        for (int64_t first = 0; first < grid.slices; first += slices) {
            batch.patch = {first, imex_min(slices, grid.slices - first), line,
                           imex_min(lines, grid.width - line)};
            batch.pieces = imex_divide_up(batch.patch.count, batch.cut.own);
            IMEX_TRY(solve_slab(gpu, batch, refine, u));
        }
    return IMEX_OK;
}

} // namespace imex::detail

// Puts on the device what the fused solver keeps of a constant band's factors.
#include "kernels/cuda/line_factors.cuh"
#include "kernels/cuda/upload.cuh"

namespace imex::detail {
namespace {

class Elimination {
  public:
    Elimination(const imex_stage_matrix &matrix, imex_lu_row above)
        : matrix_(matrix), one_up_(above), two_up_(above) {}

    imex_lu_row next(int64_t slice) {
        double b[IMEX_BAND];
        const imex_lu_row row = imex_factor_stage_row(&matrix_, slice, 0, one_up_, two_up_, b);
        two_up_ = one_up_;
        return one_up_ = row;
    }

  private:
    imex_stage_matrix matrix_;
    imex_lu_row one_up_, two_up_;
};

imex_status upload_rows(const Gpu &gpu, const imex_stage_matrix &matrix, const Slot &slot) {
    constexpr int64_t piece = 1024;
    const Line &line = slot.line;
    imex_lu_row ends[2 * IMEX_BOUNDARY_ROWS] = {};
    Line::Head heads[piece];
    Elimination head(matrix, imex_wall_row());
    for (int64_t i = 0; i < line.settled; i++) {
        const imex_lu_row row = head.next(i);
        if (line.is_end(i))
            ends[line.end_index(i)] = row;
        heads[i % piece] = {row.scale, row.u1};
        if (i % piece == piece - 1 || i == line.settled - 1)
            IMEX_TRY(
                upload(gpu, slot.head + i / piece * piece, heads, (i % piece + 1) * sizeof *heads));
    }
    Elimination tail(matrix, line.limit);
    for (int64_t i = imex_max(line.settled, line.slices - IMEX_BOUNDARY_ROWS); i < line.slices; i++)
        ends[line.end_index(i)] = tail.next(i);
    return upload(gpu, slot.ends, ends, sizeof ends);
}

} // namespace

imex_status upload_line(Gpu &gpu, const imex_factors &factors) {
    const imex_grid &grid = gpu.grid();
    const int64_t settled =
        grid.periodic ? factors.settled : imex_min(factors.settled, grid.slices);
    if (settled > (grid.periodic ? IMEX_UNBOUNDED - 1 : longest_head))
        return imex_fail(gpu.report, IMEX_BAD_ARGUMENT,
                         "the factors of M - gamma A, with gamma = %.6g, do not settle within the "
                         "%lld rows that the fused solver keeps; take a smaller step, or use "
                         "cuSPARSE with a slab that holds the line",
                         factors.gamma, static_cast<long long>(longest_head));
    const imex_stage_matrix matrix = imex_stage_matrix_of(gpu.system, factors.gamma);
    Slot &slot = gpu.slots[factors.slot];
    slot.line = {grid.slices, settled, grid.periodic, factors.limit, {}, slot.ends, slot.head};
    for (int j = 0; j < IMEX_BAND; j++)
        slot.line.stencil[j] = matrix.mass->stencil[j] - factors.gamma * matrix.stiff->stencil[j];
    return grid.periodic ? IMEX_OK : upload_rows(gpu, matrix, slot);
}

} // namespace imex::detail

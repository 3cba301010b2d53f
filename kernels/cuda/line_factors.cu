// Puts on the device what the fused solver keeps of a constant band's factors.
#include "kernels/cuda/line_factors.cuh"
#include "kernels/cuda/upload.cuh"

#include <initializer_list>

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

// A carry, in the precision in which the tables are made.
struct WideCarry {
    long double value, slope;

    void advance(const Recurrence &along, long double input) {
        slope = input + along.far * slope - along.damping * value;
        value += along.scale * slope;
    }
    // Long doubles have traps of their own, which are not masked; so nothing may underflow.
    void drop_tiny() {
        value = fabsl(value) < 1e-100L || fabsl(value) > 1e100L ? 0 : value;
        slope = fabsl(slope) < 1e-200L || fabsl(slope) > 1e200L ? 0 : slope;
    }
    Carry rounded() const { return {static_cast<double>(value), static_cast<double>(slope)}; }
};

// The powers are found row by row, since squaring would lose the digits of a long reach.
Recurrence recurrence_of(double scale, double near, double far, Matrix (&across_lanes)[lanes]) {
    Recurrence along = {scale, ((1 + near) + far) / scale, far, scan_levels, {}, {}, nullptr};
    WideCarry response = {0, 0}, of_value = {1, 0}, of_slope = {0, 1};
    for (int turn = rows_per_thread - 1; turn >= 0; turn--) {
        response.advance(along, turn == rows_per_thread - 1 ? 1 : 0);
        response.drop_tiny();
        along.weights[turn] = response.rounded();
    }
    for (int thread = 0, level = 0; level < scan_levels; thread++) {
        const Matrix power = {of_value.rounded(), of_slope.rounded()};
        const double size = fabs(power.per_value.value) + fabs(power.per_value.slope * scale) +
                            fabs(power.per_slope.value / scale) + fabs(power.per_slope.slope);
        if (thread < lanes)
            across_lanes[thread] = power;
        if (thread == 1 << level) {
            along.levels = size < 0x1p-55 && level < along.levels ? level : along.levels;
            along.doublings[level++] = power;
        }
        if (thread >= lanes && along.levels <= lane_levels)
            break;
        for (int turn = 0; turn < rows_per_thread; turn++)
            for (WideCarry *unit : {&of_value, &of_slope}) {
                unit->advance(along, 0);
                unit->drop_tiny();
            }
    }
    return along;
}

imex_status upload_rows(const Gpu &gpu, const imex_stage_matrix &matrix, const Slot &slot,
                        imex_lu_row *ends) {
    constexpr int64_t piece = 1024;
    const Line &line = slot.line;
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
    return IMEX_OK;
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
    LineTables tables = {};
    Line &line = tables.line;
    line.slices = grid.slices, line.settled = settled, line.ring = grid.periodic;
    line.ends = slot.tables->ends, line.head = slot.head;
    for (int j = 0; j < IMEX_BAND; j++)
        line.stencil[j] = matrix.mass->stencil[j] - factors.gamma * matrix.stiff->stencil[j];
    if (factors.settled != IMEX_UNBOUNDED) {
        const imex_lu_row limit = line.limit = factors.limit;
        line.per_scale = 1 / limit.scale;
        line.forward = recurrence_of(limit.scale, limit.l1, limit.l2, tables.across_lanes[0]);
        line.backward = recurrence_of(1, limit.u1, limit.u2, tables.across_lanes[1]);
        line.forward.across_lanes = slot.tables->across_lanes[0];
        line.backward.across_lanes = slot.tables->across_lanes[1];
    }
    slot.line = line;
    slot.has_tile_matrices = false;
    if (!grid.periodic)
        IMEX_TRY(upload_rows(gpu, matrix, slot, tables.ends));
    return upload(gpu, slot.tables, &tables, sizeof tables);
}

} // namespace imex::detail

// Passes that need no neighbours. With a diagonal A, that is the product, the updates and the next
// stage's solve in one kernel.
#include "kernels/cuda/pointwise.cuh"

namespace imex::detail {
namespace {

struct Diagonal {
    imex_diagonal_kind kind;
    const double *mass, *stiff;
    double gamma;

    __device__ imex_complex inverse(int64_t entry) const {
        return imex_diagonal_inverse(kind, imex_diagonal_entry(kind, mass, entry), gamma,
                                     imex_diagonal_entry(kind, stiff, entry));
    }
};

struct Job {
    Points points;
    const double *matrix_entries; // a diagonal A, if f = A Y is found here
    bool solves_next;
    Diagonal diagonal;
    Updates updates;
};

// A thread takes `unit` values at a time: one, or a complex pair.
template <imex_diagonal_kind kind>
__global__ void __launch_bounds__(threads) pointwise_kernel(const __grid_constant__ Job job) {
    constexpr int unit = kind == IMEX_REAL ? 1 : 2;
    const Points &points = job.points;
    Findings findings;
    for (int64_t k = unit * first_index(); k < points.count; k += unit * index_stride()) {
        const int64_t i = points.first + k;
        imex_value stage[unit], f[unit], solved[unit];
        for (int part = 0; part < unit; part++) {
            stage[part] = job.matrix_entries || job.updates.solution ? points.stage[k + part] : 0;
            f[part] = points.f ? points.f[k + part] : 0;
        }
        if (job.matrix_entries)
            imex_scale_entry(kind, imex_diagonal_entry(kind, job.matrix_entries, i / unit), stage,
                             f, 0);
        for (int part = 0; part < unit; part++) {
            const imex_value *base = job.updates.common_base();
            job.updates.make(findings, i + part, stage[part], f[part],
                             points.g ? points.g[k + part] : 0, {base, base ? base[i + part] : 0},
                             job.solves_next ? &solved[part] : nullptr);
        }
        if (job.solves_next)
            imex_scale_entry(kind, job.diagonal.inverse(i / unit), solved,
                             job.updates.list[0].out + i, 0);
    }
    job.updates.finish(findings);
}

__global__ void solve_kernel(const Diagonal diagonal, imex_value *const u, const int64_t entries) {
    for (int64_t i = first_index(); i < entries; i += index_stride())
        imex_scale_entry(diagonal.kind, diagonal.inverse(i), u, u, i);
}

__global__ void multiply_kernel(const imex_diagonal_kind kind, const double *const entries,
                                const imex_block block) {
    const int64_t skipped = imex_diagonal_length(kind, block.first * block.width);
    const int64_t count = imex_diagonal_length(kind, block.count * block.width);
    for (int64_t i = first_index(); i < count; i += index_stride())
        imex_scale_entry(kind, imex_diagonal_entry(kind, entries, skipped + i), block.u, block.out,
                         i);
}

} // namespace

Updates updates_of(const Gpu &gpu, const Pass &pass) {
    Updates updates = {};
    imex_value *x = pass.registers[IMEX_X];
    updates.stored_g = pass.registers[imex_slope_register(&pass.g)];
    updates.solution = pass.registers[pass.value.copy];
    updates.count = pass.assignment_count;
    for (int k = 0; k < pass.assignment_count; k++)
        updates.list[k] = pass.update(k);
    if (pass.ending.kind == IMEX_THEN_MEASURE_ERROR)
        updates.error_norm = {imex_update_of(pass.ending.check.error, pass.registers), x,
                              pass.ending.check.tolerance};
    updates.must_be_finite = pass.ending.kind == IMEX_THEN_CHECK_FINITE ? x : nullptr;
    updates.final_check = {gpu.block_sums, pass.step, gpu.alarm,
                           gpu.replay.is_capturing ? &gpu.replay.times->step : nullptr};
    return updates;
}

imex_status pointwise_pass(const Gpu &gpu, const Pass &pass, Points points) {
    const bool multiplies = pass.matrix() && !points.f;
    const imex_term &matrix = multiplies ? gpu.on_device(pass.matrix()) : gpu.stiff;
    const imex_diagonal_kind kind = matrix.diagonal_kind;
    const Job job = {points,
                     multiplies ? matrix.entries : nullptr,
                     pass.next_solve() != nullptr,
                     {kind, gpu.mass.entries, gpu.stiff.entries,
                      pass.next_solve() ? pass.next_solve()->gamma : 0},
                     updates_of(gpu, pass)};
    return gpu.run(kind == IMEX_REAL      ? pointwise_kernel<IMEX_REAL>
                   : kind == IMEX_COMPLEX ? pointwise_kernel<IMEX_COMPLEX>
                                          : pointwise_kernel<IMEX_REAL_ON_COMPLEX>,
                   blocks_for(imex_diagonal_length(kind, points.count)),
                   imex_pass_sums(&pass) ? FinalCheck::shared_bytes : 0, job);
}

imex_status multiply_diagonal(const Gpu &gpu, const imex_term &matrix, const imex_block &block) {
    return gpu.run(multiply_kernel, blocks_for(block.count * block.width), 0, matrix.diagonal_kind,
                   matrix.entries, block);
}

imex_status solve_diagonal(const Gpu &gpu, double gamma, imex_value *u) {
    const Diagonal diagonal = {gpu.stiff.diagonal_kind, gpu.mass.entries, gpu.stiff.entries, gamma};
    const int64_t entries = imex_diagonal_length(diagonal.kind, imex_values(&gpu.grid()));
    return gpu.run(solve_kernel, blocks_for(entries), 0, diagonal, u, entries);
}

} // namespace imex::detail

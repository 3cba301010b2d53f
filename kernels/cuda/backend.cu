// The back end's table: set-up, and the choice of a kernel for each pass.
#include "kernels/cuda/blas.cuh"
#include "kernels/cuda/line_factors.cuh"
#include "kernels/cuda/one_register.cuh"
#include "kernels/cuda/replay.cuh"
#include "kernels/cuda/runtime.cuh"
#include "kernels/cuda/slabs.cuh"
#include "kernels/cuda/sparse.cuh"
#include "kernels/cuda/survey.cuh"
#include "kernels/cuda/tiles.cuh"
#include "kernels/cuda/upload.cuh"

#include <initializer_list>
#include <new>

namespace imex::detail {
namespace {

bool is_diagonal(const imex_term &term) {
    return term.kind == IMEX_TERM_DIAGONAL;
}

bool needs_neighbours(const imex_term *term) {
    return term && (term->kind == IMEX_TERM_BAND || term->kind == IMEX_TERM_BLOCKS);
}

bool tiles_serve(const Gpu &gpu, const imex_term *matrix, const imex_term *g) {
    return !gpu.unfused && gpu.grid().width == 1 && (!matrix || matrix->kind == IMEX_TERM_BAND) &&
           (!g || (g->launch_stage && g->halo <= longest_margin));
}

const imex_term *in_passes(const imex_term &term) {
    return needs_neighbours(&term) || is_diagonal(term) ? &term : nullptr;
}

bool is_pointwise(const Gpu &gpu, const imex_term *matrix, const imex_term *g) {
    return !gpu.unfused && !needs_neighbours(matrix) && !g;
}

bool needs_slabs(const Gpu &gpu, const imex_term *matrix, const imex_term *g) {
    return !is_pointwise(gpu, matrix, g) && !tiles_serve(gpu, matrix, g);
}

// Calls visit(host array, its device copy, length) for each array of a matrix's coefficients.
template <class Visit>
void for_coefficients(const imex_grid &grid, const imex_term &host, imex_term &device,
                      Visit visit) {
    if (host.entries)
        visit(host.entries, device.entries, imex_diagonal_values(&host, &grid));
    for (int j = 0; j < IMEX_BAND; j++)
        if (host.band.diagonals[j])
            visit(host.band.diagonals[j], device.band.diagonals[j],
                  imex_band_length(&host.band, &grid));
}

template <class Visit> void for_coefficients(Gpu &gpu, Visit visit) {
    for_coefficients(gpu.grid(), gpu.system->mass, gpu.mass, visit);
    for_coefficients(gpu.grid(), gpu.system->stiff, gpu.stiff, visit);
}

// No kernel that measures has more blocks than a pointwise one.
int64_t sums_bytes(const Gpu &gpu) {
    return blocks_for(imex_values(&gpu.grid())) * sizeof(imex_error_sums);
}

void *lay_out(const imex_layout *layout) {
    const imex_system &system = *layout->system;
    const imex_placement &placement = *layout->placement;
    Gpu gpu = {};
    gpu.system = &system;
    gpu.part = layout->part;
    gpu.report = layout->report;
    gpu.stream = static_cast<cudaStream_t>(placement.stream);
    gpu.unfused = placement.unfused;
    const bool automatic = placement.solver == IMEX_SOLVER_AUTO;
    gpu.fused_solver = imex_solves_band(&system) && imex_is_constant_line(&system) &&
                       (placement.solver == IMEX_SOLVER_FUSED || (automatic && !gpu.unfused));
    gpu.uses_slabs = needs_slabs(gpu, in_passes(system.stiff), in_passes(system.nonstiff)) ||
                     needs_slabs(gpu, in_passes(system.mass), nullptr);
    gpu.mass = system.mass;
    gpu.stiff = system.stiff;
    for_coefficients(gpu, [&](const double *, const double *&copy, int64_t length) {
        copy = imex_arena_doubles(layout->grid, length);
    });
    const int64_t wall_values = system.wall_depth * system.grid.width;
    gpu.walls = {imex_arena_values(layout->grid, wall_values),
                 imex_arena_values(layout->grid, wall_values), system.wall_depth};
    gpu.block_sums =
        static_cast<imex_error_sums *>(imex_arena_alloc(layout->grid, sums_bytes(gpu)));
    gpu.host_sums = static_cast<imex_error_sums *>(imex_arena_alloc(layout->host, sums_bytes(gpu)));
    lay_out_staging(gpu, *layout);
    lay_out_tiles(gpu, *layout);
    if (layout->tile_registers > 0)
        lay_out_one_register(gpu, *layout);
    if (gpu.uses_slabs)
        lay_out_slabs(gpu, *layout);
    if (imex_solves_band(&system) && !gpu.fused_solver)
        lay_out_sparse(gpu, *layout);
    if (gpu.unfused)
        lay_out_blas(gpu, *layout);
    lay_out_replay(gpu, *layout);
    void *context = imex_arena_alloc(layout->host, sizeof gpu);
    return context ? new (context) Gpu(gpu) : nullptr;
}

imex_status open(void *context) {
    Gpu &gpu = *static_cast<Gpu *>(context);
    void *alarm = nullptr;
    IMEX_TRY(check(gpu.report, cudaHostAlloc(&alarm, sizeof *gpu.alarm, cudaHostAllocMapped),
                   "allocating pinned memory"));
    gpu.alarm = new (alarm) imex_interval{};
    imex_status status = IMEX_OK;
    for_coefficients(gpu, [&](const double *host, const double *&copy, int64_t length) {
        if (status == IMEX_OK)
            status = upload(gpu, const_cast<double *>(copy), host, length * sizeof *host);
    });
    IMEX_TRY(status);
    if (gpu.tile_registers > 0)
        IMEX_TRY(open_one_register(gpu));
    if (gpu.sparse.capacity > 0)
        IMEX_TRY(open_sparse(gpu));
    return gpu.unfused ? open_blas(gpu) : IMEX_OK;
}

// Errors met here could not be acted on.
void close(void *context) {
    Gpu &gpu = *static_cast<Gpu *>(context);
    static_cast<void>(cudaStreamSynchronize(gpu.stream));
    close_replay(gpu);
    close_blas(gpu);
    close_sparse(gpu);
    static_cast<void>(cudaFreeHost(gpu.alarm));
}

imex_status adopt(void *context, const imex_factors *given) {
    Gpu &gpu = *static_cast<Gpu *>(context);
    forget_graph(gpu);
    if (!imex_solves_band(gpu.system))
        return IMEX_OK;
    imex_factors factors = *given;
    for (const bool is_hasty : {false, true})
        if (gpu.grid().periodic && (is_hasty ? factors.settled : factors.reach) == IMEX_UNBOUNDED)
            imex_rescan_band(gpu.system, 1 << 20, is_hasty, &factors);
    if (gpu.fused_solver && !gpu.grid().periodic &&
        imex_min(factors.settled, gpu.grid().slices) > longest_head)
        imex_rescan_band(gpu.system, 0, true, &factors);
    gpu.slots[factors.slot].reach = factors.reach;
    return gpu.fused_solver ? upload_line(gpu, factors) : check_sparse_fits(gpu, factors);
}

// The alarm may be half written until the stream is idle.
imex_status poll(void *context, bool wait) {
    const Gpu &gpu = *static_cast<Gpu *>(context);
    if (!wait && static_cast<volatile imex_interval *>(gpu.alarm)->number == 0)
        return IMEX_OK;
    IMEX_TRY(wait_for_stream(gpu, "waiting for the steps"));
    if (gpu.alarm->number == 0)
        return IMEX_OK;
    imex_not_finite(gpu.report, *gpu.alarm);
    if (gpu.replay.graph && gpu.replay.has_callbacks)
        imex_append(gpu.report, "; or a replayed callback uses t, which is NaN for it");
    return IMEX_NOT_FINITE;
}

imex_status copy(void *context, imex_copy_task task) {
    const Gpu &gpu = *static_cast<Gpu *>(context);
    const char *doing = "copying values";
    const size_t length = task.length * sizeof(imex_value), pitch = task.pitch * sizeof(imex_value);
    if (task.rows == 0)
        return IMEX_OK;
    IMEX_TRY(check(gpu.report,
                   length == pitch ? cudaMemcpyAsync(task.to, task.from, length * task.rows,
                                                     cudaMemcpyDefault, gpu.stream)
                                   : cudaMemcpy2DAsync(task.to, length, task.from, pitch, length,
                                                       task.rows, cudaMemcpyDefault, gpu.stream),
                   doing));
    return wait_for_stream(gpu, doing);
}

bool fuses(const void *context, const imex_factors *factors) {
    const Gpu &gpu = *static_cast<const Gpu *>(context);
    const imex_term *g = in_passes(gpu.system->nonstiff);
    return tiles_serve(gpu, &gpu.system->stiff, g) &&
           tiles_can_solve(gpu, *factors, g ? g->halo : 0);
}

imex_status dispatch(const Gpu &gpu, const Pass &pass) {
    if (imex_pass_reads_neighbours(&pass))
        IMEX_TRY(upload_walls(gpu, pass.walls));
    if (!pass.factors() && is_pointwise(gpu, pass.matrix(), pass.nonstiff()))
        return pointwise_pass(gpu, pass,
                              {0, imex_values(&gpu.part), pass.source(), pass.stored_f(), nullptr});
    if (!tiles_serve(gpu, pass.matrix(), pass.nonstiff()))
        return slab_pass(gpu, pass);
    IMEX_TRY(tile_pass(gpu, pass));
    return pass.next_solve() ? solve_diagonal(gpu, pass.next_solve()->gamma, pass.update(0).out)
                             : IMEX_OK;
}

// Work that has sums is waited for, since the host must act on them.
template <class Queue> imex_status measured(const Gpu &gpu, imex_error_sums *sums, Queue queue) {
    if (!sums)
        return queue();
    const char *doing = "measuring the state";
    IMEX_TRY(
        check(gpu.report, cudaMemsetAsync(gpu.block_sums, 0, sums_bytes(gpu), gpu.stream), doing));
    IMEX_TRY(queue());
    IMEX_TRY(check(gpu.report,
                   cudaMemcpyAsync(gpu.host_sums, gpu.block_sums, sums_bytes(gpu),
                                   cudaMemcpyDeviceToHost, gpu.stream),
                   doing));
    IMEX_TRY(wait_for_stream(gpu, doing));
    *sums = {};
    for (int64_t block = 0; block < blocks_for(imex_values(&gpu.grid())); block++)
        *sums = merge(*sums, gpu.host_sums[block]);
    return IMEX_OK;
}

imex_status pass(void *context, const imex_pass *given, imex_value *const *registers) {
    const Gpu &gpu = *static_cast<Gpu *>(context);
    return measured(gpu, imex_pass_sums(given), [&] {
        return dispatch(gpu, {*given, registers, replayed_time(gpu, given)});
    });
}

imex_status run_in_one_register(void *context, const imex_one_register_step *step) {
    const Gpu &gpu = *static_cast<Gpu *>(context);
    return measured(gpu, imex_pass_sums(&step->passes[step->count - 1]),
                    [&] { return one_register_step(gpu, *step); });
}

imex_status fingerprint(void *context, const imex_value *u, double *fingerprint) {
    const Gpu &gpu = *static_cast<Gpu *>(context);
    imex_error_sums sums = {};
    IMEX_TRY(measured(gpu, &sums, [&] { return queue_fingerprint(gpu, u); }));
    *fingerprint = sums.squares;
    return IMEX_OK;
}

imex_status clip(void *context, const imex_tolerance *tolerance, imex_value *u, double *deepest) {
    const Gpu &gpu = *static_cast<Gpu *>(context);
    imex_error_sums sums = {};
    IMEX_TRY(measured(gpu, &sums, [&] { return queue_clip(gpu, *tolerance, u); }));
    *deepest = sums.largest;
    return IMEX_OK;
}

imex_status solve(void *context, const imex_factors *factors, const imex_walls *walls,
                  imex_value *u) {
    const Gpu &gpu = *static_cast<Gpu *>(context);
    if (is_diagonal(gpu.stiff))
        return solve_diagonal(gpu, factors->gamma, u);
    IMEX_TRY(upload_walls(gpu, *walls));
    if (!gpu.fused_solver)
        return sparse_solve(gpu, *factors, u);
    imex_value *const registers[] = {nullptr, u};
    Pass in_place = {{}, registers, nullptr};
    in_place.value = {IMEX_Y_BY_FUSED_SOLVE, IMEX_X, IMEX_X, {factors}, false};
    return tile_pass(gpu, in_place);
}

int host_threads(const void *) {
    return 1;
}

const imex_device device = {locate, select_gpu, allocate, release,    open,    close,
                            adopt,  poll,       copy,     begin_step, end_step};

} // namespace
} // namespace imex::detail

namespace gpu = imex::detail;
extern "C" IMEX_API const imex_backend imex_cuda_backend = {
    gpu::lay_out,
    gpu::host_threads,
    {gpu::fuses, gpu::pass, gpu::solve, gpu::run_in_one_register},
    &gpu::device,
    gpu::one_register_obstacle,
    gpu::one_register_fit,
    gpu::fingerprint,
    gpu::clip,
    nullptr};

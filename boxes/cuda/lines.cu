#include "boxes/cuda/lines.cuh"

#include "boxes/lines/quartic.h"

namespace imex::detail {
namespace {
namespace by_threads {

using lanes = double;
constexpr int LANES = 1, GROUP = 1;
#define LANE(value, lane) (static_cast<void>(lane), (value))
#define STEP __device__ inline
#define SET_UP __device__ inline

STEP double in_all_lanes(double x) {
    return x;
}

STEP double load_lanes(const double *from) {
    return *from;
}

STEP double load_spaced(const double *from, int64_t) {
    return *from;
}

STEP void store_lanes(double *to, double value) {
    *to = value;
}

STEP void prefetch_rows(const double *, int64_t) {}

using LinesKernel = void (*)(imex_line_job, int64_t, int64_t, double *);

namespace real_tridiagonals {
constexpr int REACH = 1, PARTS = 1;
#include "boxes/cuda/band_kernels.cuh"
} // namespace real_tridiagonals

namespace complex_tridiagonals {
constexpr int REACH = 1, PARTS = 2;
#include "boxes/cuda/band_kernels.cuh"
} // namespace complex_tridiagonals

namespace real_pentadiagonals {
constexpr int REACH = 2, PARTS = 1;
#include "boxes/cuda/band_kernels.cuh"
} // namespace real_pentadiagonals

namespace complex_pentadiagonals {
constexpr int REACH = 2, PARTS = 2;
#include "boxes/cuda/band_kernels.cuh"
} // namespace complex_pentadiagonals

constexpr const LinesKernel *kernels[2][2] = {
    {real_tridiagonals::kernels, complex_tridiagonals::kernels},
    {real_pentadiagonals::kernels, complex_pentadiagonals::kernels}};

#undef LANE
#undef STEP
#undef SET_UP

} // namespace by_threads
} // namespace

// Only finishing needs scratch, and goes in as many launches as that takes.
void run_lines(imex_box_run *run, const imex_line_job *job) {
    const BoxGpu &gpu = gpu_of(run);
    const int64_t tasks = job->pieces * job->lines;
    const int64_t most =
        job->phase != IMEX_FINISH_PIECES
            ? tasks
            : gpu.scratch_doubles /
                  (job->length * imex_row_doubles(job->reach, job->parts, job->varies));
    for (int64_t first = 0; first < tasks; first += most) {
        const int64_t count = imex_min(most, tasks - first);
        queue(run, by_threads::kernels[job->reach - 1][job->parts - 1][job->phase], count, *job,
              first, count, gpu.scratch);
    }
}

} // namespace imex::detail

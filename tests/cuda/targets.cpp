#include "tests/cuda/targets.h"

#include "tests/cuda/functor.h"

#include <cmath>

const Cuda fused_gpu({"fused", true, IMEX_SOLVER_AUTO, true});
const Cuda callback_gpu({"callbacks", false, IMEX_SOLVER_AUTO, true});
const Cuda cusparse_gpu({"cusparse", true, IMEX_SOLVER_CUSPARSE, true});
const Cuda unfused_gpu({"unfused", true, IMEX_SOLVER_AUTO, false});

const std::vector<const Target *> &targets() {
    static const std::vector<const Target *> all = {&fused_gpu, &callback_gpu, &cusparse_gpu,
                                                    &unfused_gpu};
    return all;
}

cudaStream_t Cuda::stream() {
    static cudaStream_t shared = nullptr;
    if (!shared) {
        EXPECT_EQ(cudaStreamCreateWithFlags(&shared, cudaStreamNonBlocking), cudaSuccess);
    }
    return shared;
}

// Only a missing GPU is an obstacle. A module that does not load is a failure.
std::string Cuda::obstacle() const {
    int count = 0;
    return cudaGetDeviceCount(&count) == cudaSuccess && count > 0 ? "" : "there is no GPU";
}

// Slabs are as small as the solve's reach allows, so that most grids take several.
void Cuda::configure(imex_integrator *rk, const Equation &equation) const {
    const double reach = 120 * std::pow(0.2 * equation.stiffness + 1, 0.5 / equation.half_width);
    const double whole = equation.periodic ? INFINITY : static_cast<double>(equation.slices + 4);
    EXPECT_TRUE(ok(rk, imex_set_device(rk, "cuda", stream())));
    imex_set_device_slab(rk, static_cast<int64_t>(std::max(1024.0, std::min(4 * reach, whole))));
    imex_set_device_solver(rk, choices_.solver);
    imex_set_device_fusion(rk, choices_.fused);
}

void Cuda::configure(imex_fft *fft) const {
    EXPECT_EQ(imex_fft_set_device(fft, "cuda", stream()), IMEX_OK);
}

std::shared_ptr<void> Cuda::compile_g(imex_integrator *rk, const Equation &equation) const {
    if (!choices_.functor)
        return nullptr;
    const auto g = std::make_shared<TestG>(TestG{equation.width});
    EXPECT_TRUE(ok(rk, set_test_g(rk, g.get())));
    return g;
}

std::shared_ptr<void> Cuda::compile_box_g(imex_integrator *rk, const BoxFormula &g) const {
    const auto functors = std::make_shared<TestBoxGs>(TestBoxGs{{g}, {g}, {g}, {g}});
    EXPECT_TRUE(ok(rk, set_test_box_g(rk, functors.get())));
    return functors;
}

std::shared_ptr<double> Cuda::allocate(int64_t count) const {
    double *memory = nullptr;
    EXPECT_EQ(cudaMalloc(&memory, count * sizeof(double)), cudaSuccess);
    return {memory, cudaFree};
}

void Cuda::copy(double *to, const double *from, int64_t count) const {
    EXPECT_EQ(cudaMemcpyAsync(to, from, count * sizeof *to, cudaMemcpyDefault, stream()),
              cudaSuccess);
    EXPECT_EQ(cudaStreamSynchronize(stream()), cudaSuccess);
}

bool Cuda::is_on_device(const void *address) const {
    cudaPointerAttributes where = {};
    EXPECT_EQ(cudaPointerGetAttributes(&where, address), cudaSuccess);
    return where.type == cudaMemoryTypeDevice;
}

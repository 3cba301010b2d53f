#pragma once

#include <cuda_runtime.h>
#include <imexrk/imexrk.h>

struct TestG {
    static constexpr int halo = 2;
    int64_t width;
    __device__ double operator()(double t, int64_t i, const double *u) const;
};

imex_status set_test_g(imex_integrator *rk, const TestG *g);

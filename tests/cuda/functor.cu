// The test equations' g, as a device functor.
#include "tests/cuda/functor.h"

#include <imexrk/cuda.cuh>

__device__ double TestG::operator()(double t, int64_t i, const double *u) const {
    return -u[0] * (u[width] - u[-width]) / 2 + u[2 * width] / 10 +
           cos(3 * t + static_cast<double>(i % 44) / 7);
}

imex_status set_test_g(imex_integrator *rk, const TestG *g) {
    return imex::set_explicit(rk, g);
}

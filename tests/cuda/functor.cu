// The test equations' g, and the test boxes', as device functors.
#include "tests/cuda/functor.h"

#include <imexrk/box.cuh>
#include <imexrk/cuda.cuh>

__device__ double TestG::operator()(double t, int64_t i, const double *u) const {
    return -u[0] * (u[width] - u[-width]) / 2 + u[2 * width] / 10 +
           cos(3 * t + static_cast<double>(i % 44) / 7);
}

imex_status set_test_g(imex_integrator *rk, const TestG *g) {
    return imex::set_explicit(rk, g);
}

imex_status set_test_box_g(imex_integrator *rk, const TestBoxGs *g) {
    const int halo = g->halo0.formula.halo;
    return halo == 0   ? imex::set_box_explicit(rk, &g->halo0)
           : halo == 1 ? imex::set_box_explicit(rk, &g->halo1)
           : halo == 2 ? imex::set_box_explicit(rk, &g->halo2)
                       : imex::set_box_explicit(rk, &g->halo3);
}

#pragma once

#include "tests/support/box_formula.h"

#include <cuda_runtime.h>
#include <imexrk/imexrk.h>

struct TestG {
    static constexpr int halo = 2;
    int64_t width;
    __device__ double operator()(double t, int64_t i, const double *u) const;
};

imex_status set_test_g(imex_integrator *rk, const TestG *g);

template <int Halo> struct TestBoxG {
    static constexpr int halo = Halo;
    BoxFormula formula;
    template <class Place> __device__ void operator()(const Place &place) const { formula(place); }
};

// One formula for each halo that it may have, since a functor's is fixed when it is compiled.
struct TestBoxGs {
    TestBoxG<0> halo0;
    TestBoxG<1> halo1;
    TestBoxG<2> halo2;
    TestBoxG<3> halo3;
};

imex_status set_test_box_g(imex_integrator *rk, const TestBoxGs *g);

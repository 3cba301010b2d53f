// A small system of ODEs, which can be handed to the library as any kind of term.
#pragma once

#include "tests/support/run.h"

#include <algorithm>
#include <cmath>

using Values = std::vector<double>;

struct Ode {
    enum Term { Explicit, Cell, Dense, Band, OwnSolver };
    static constexpr Term nonlinear_terms[] = {Cell, Dense, Band};

    Values u;
    std::function<void(double t, const double *u, double *rate)> f;
    // Row by row. If there is none, differences are used. OwnSolver needs a diagonal one.
    std::function<void(const double *u, double *entries)> jacobian = nullptr;
    std::function<void(double t, const double *u, double *values)> events = nullptr;

    const Integrator rk = {};
    Values zeros = {}, kept_jacobian = {};

    void describe(Term term, const std::string &scheme = "cb3c");
    void watch(int count, const decltype(events) &functions);
    imex_status start(double t = 0) { return imex_start(rk, t, u.data()); }
    imex_status run_to(double t_end) {
        const imex_status status = start();
        return status == IMEX_OK ? imex_advance(rk, t_end) : status;
    }
};

std::vector<std::string> schemes_with_estimates();

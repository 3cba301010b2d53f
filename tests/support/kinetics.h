// A nonlinear system in three species on a line, which can be handed to the library in every way.
#pragma once

#include "tests/support/run.h"

#include <cmath>

enum class Stiff { Cells, CellsByDifferences, Dense, Band, ArrayByDifferences, OwnSolver };

// f = rate (b c cos t - a, a^2 - b - b^3 / 3, a - c - b / 2), and g = the mean of the neighbours,
// rotated, plus sin t. The walls hold cos t.
struct Kinetics {
    static constexpr int species = 3;
    int64_t slices = 1, cells_in_slice = 1;
    double rate = 1;
    bool periodic = false, g_on_array = false;

    int64_t width() const { return species * cells_in_slice; }
    int64_t values() const { return slices * width(); }

    template <class T> void f(double t, const T *u, T *out) const {
        out[0] = rate * (u[1] * u[2] * std::cos(t) - u[0]);
        out[1] = rate * (u[0] * u[0] - u[1] - u[1] * u[1] * u[1] / 3);
        out[2] = rate * (u[0] - u[2] - u[1] / 2);
    }
    std::array<double, 9> jacobian(double t, const double *u) const;
    Field all_f(double t, const Field &u) const;
    Field all_g(double t, double wall_time, const Field &u) const;
    std::vector<double> initial() const;

    void describe(imex_integrator *rk, Stiff form);
    // Marches from the initial values at t = 0.
    Field march(imex_integrator *rk, double dt, int steps) const;

    // The textbook formulas, with every stage solved by Newton's method in extended precision.
    Field reference_step(const imex_tableau &scheme, double t, double dt, const Field &u) const;

    std::vector<double> linearised_at = {}; // for the solver of its own
    double linearised_time = 0;
};

// Test equations, each with a plain statement of its terms in extended precision.
#pragma once

#include <imexrk/imexrk.h>

#include <array>
#include <cstdint>
#include <string>
#include <vector>

using Real = long double;
using Field = std::vector<Real>;

enum class Operator { Constant, BoundaryRows, PerSlice, PerValue, Real, RealOnComplex, Complex };

// M u' = A u + g(t, u), with g = -u (u[+1] - u[-1]) / 2 + u[+2] / 10 + cos(3 t + (index % 44) / 7).
struct Equation {
    int64_t slices = 50, width = 1;
    bool periodic = false;
    Operator kind = Operator::Constant;
    int half_width = 2;
    double stiffness = 10; // the size of A: 1 / dx^4, or 1 / dx^2
    bool has_mass = false;
    bool moving_walls = false;
    bool has_g = true;

    int64_t values() const { return slices * width; }
    bool diagonal() const { return kind >= Operator::Real; }
    std::string label() const;

    std::array<double, 5> row(imex_matrix matrix, int64_t slice, int64_t line) const;
    // The real and imaginary parts of a diagonal that act on a value.
    std::array<double, 2> entry(imex_matrix matrix, int64_t index) const;
    // The value in any slice beyond the ends.
    double wall(double t, int64_t slice, int64_t line) const;
    Field initial(uint64_t seed) const;

    // u with two slices more at each end.
    Field padded(double t, const Field &u) const;
    // These two take `count` slices from `first`, with two more each side.
    Field multiply_block(imex_matrix matrix, int64_t first, int64_t count, const Field &u) const;
    Field g_block(double t, int64_t first, int64_t count, const Field &u) const;

    Field multiply(imex_matrix matrix, double t, const Field &u) const;
    Field g(double t, double wall_time, const Field &u) const;
    // (M - gamma A)^-1 rhs, by elimination with pivoting.
    Field solve(double t, double gamma, const Field &rhs) const;
};

// The largest difference, over the larger of 1 and the largest value. NaN counts as infinite.
double distance(const Field &a, const Field &b);

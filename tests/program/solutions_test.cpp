// The built-in problems against solutions found by other means.
#include "tests/support/program.h"

#include <cmath>
#include <complex>
#include <functional>

namespace {

// Cole (1951): Burgers' equation from u = sin(k x).
Real cole(Real x, Real t, Real k, Real nu) {
    Real top = 0, bottom = std::cyl_bessel_i(0, 1 / (2 * k * nu));
    for (int m = 1; m < 60; m++) {
        const Real term =
            std::cyl_bessel_i(m, 1 / (2 * k * nu)) * std::exp(-nu * m * m * k * k * t);
        top += m * term * std::sin(m * k * x);
        bottom += 2 * term * std::cos(m * k * x);
    }
    return 4 * nu * k * top / bottom;
}

Field sampled(int n, bool periodic, Real length, const std::function<Real(Real)> &function) {
    Field u(n);
    for (int j = 0; j < n; j++)
        u[j] = function(periodic ? length * j / n : length * (j + 1) / (n + 1));
    return u;
}

template <class Vector, class Slope>
Vector classical_rk4(Vector u, Slope slope, Real end, int steps) {
    const Real dt = end / steps;
    const auto plus = [](Vector a, Real weight, const Vector &b) {
        for (size_t i = 0; i < a.size(); i++)
            a[i] += weight * b[i];
        return a;
    };
    for (int step = 0; step < steps; step++) {
        const Vector k1 = slope(u), k2 = slope(plus(u, dt / 2, k1)),
                     k3 = slope(plus(u, dt / 2, k2));
        const Vector k4 = slope(plus(u, dt, k3));
        u = plus(plus(plus(plus(u, dt / 6, k1), dt / 3, k2), dt / 3, k3), dt / 6, k4);
    }
    return u;
}

Field clamped_ks_slope(const Field &u, Real dx) {
    Field v = {u.front(), 0}, slope;
    v.insert(v.end(), u.begin(), u.end());
    v.insert(v.end(), {0, u.back()});
    for (size_t j = 2; j < v.size() - 2; j++) {
        const Real d1 = (v[j - 2] - 8 * v[j - 1] + 8 * v[j + 1] - v[j + 2]) / (12 * dx);
        const Real d2 = -v[j - 2] + 16 * v[j - 1] - 30 * v[j] + 16 * v[j + 1] - v[j + 2];
        const Real d4 = v[j - 2] - 4 * v[j - 1] + 6 * v[j] - 4 * v[j + 1] + v[j + 2];
        slope.push_back(-v[j] * d1 - d2 / (12 * dx * dx) - d4 / (dx * dx * dx * dx));
    }
    return slope;
}

// Modes -15 ... 15 of KS, with the product as a plain convolution and no transform.
using Modes = std::vector<std::complex<Real>>;
Modes galerkin_ks_slope(const Modes &c, Real length) {
    Modes slope(31);
    for (int m = -15; m <= 15; m++) {
        std::complex<Real> square;
        for (int p = std::max(-15, m - 15); p <= std::min(15, m + 15); p++)
            square += c[p + 15] * c[m - p + 15];
        const Real k = 2 * M_PIl * m / length;
        slope[m + 15] = (k * k - k * k * k * k) * c[m + 15] - std::complex<Real>(0, k / 2) * square;
    }
    return slope;
}

Field on_grid(const Modes &c, int n) {
    return sampled(n, true, 2 * M_PIl, [&](Real x) {
        std::complex<Real> sum;
        for (int m = -15; m <= 15; m++)
            sum += c[m + 15] * std::polar(1.0L, m * x);
        return sum.real();
    });
}

using Solutions = Program;

} // namespace

TEST_F(Solutions, FiniteDifferenceBurgersMeetsColeAtSecondOrder) {
    std::vector<double> errors;
    for (const int n : {199, 399})
        errors.push_back(
            distance(result("burgers --nu 0.05 --t-end 0.4 --n " + std::to_string(n)),
                     sampled(n, false, 1, [](Real x) { return cole(x, 0.4L, M_PIl, 0.05L); })));
    EXPECT_LT(errors[1], 1e-4);
    EXPECT_NEAR(errors[0] / errors[1], 4, 0.05);
}

TEST_F(Solutions, SpectralBurgersMeetsCole) {
    for (const int n : {128, 135})
        EXPECT_LT(
            distance(result("burgers --space spectral --nu 0.05 --t-end 0.4 --scheme cb4 "
                            "--dt 2.5e-4 --n " +
                            std::to_string(n)),
                     sampled(n, true, 1, [](Real x) { return cole(x, 0.4L, 2 * M_PIl, 0.05L); })),
            1e-11);
}

TEST_F(Solutions, FiniteDifferenceKsMeetsAnExplicitMethod) {
    for (const int n : {1, 2, 3, 40}) {
        const Field u = sampled(n, false, n + 1, [](Real x) { return std::sin(0.7L * x); });
        save_field("u.npy", u);
        const Field expected = classical_rk4(
            u, [](const Field &v) { return clamped_ks_slope(v, 1); }, 1, 2000);
        EXPECT_LT(distance(result("ks --init u.npy --scheme cb4 --dt 1e-3 --t-end 1 --length " +
                                  std::to_string(n + 1)),
                           expected),
                  1e-10)
            << n;
    }
}

// The two coarsest grids are bands, and the others boxes. Each has four times the intervals of the
// last, so at second order they differ by a sixteenth as much.
TEST_F(Solutions, KsKeepsConvergingOnFineGrids) {
    std::vector<Field> shared_points;
    for (const int refinement : {1, 4, 16, 64, 256}) {
        const Field u = result("ks --length 22 --init sine --t-end 0.6 --n " +
                               std::to_string(512 * refinement - 1));
        shared_points.emplace_back();
        for (int j = 1; j < 512; j++)
            shared_points.back().push_back(u[j * refinement - 1]);
    }
    const auto change = [&](int k) { return distance(shared_points[k], shared_points[k + 1]); };
    EXPECT_NEAR(change(0) / change(1), 16, 0.5);
    EXPECT_NEAR(change(1) / change(2), 16, 0.5);
    EXPECT_LT(change(3), change(2) / 10);
}

// On 48 points the 2/3 rule keeps exactly the modes up to 15.
TEST_F(Solutions, SpectralKsMeetsAGalerkinMethod) {
    Modes c(31);
    for (const int m : {1, 3, 14}) {
        c[15 + m] = std::polar(0.4L, Real{1} * m);
        c[15 - m] = std::conj(c[15 + m]);
    }
    save_field("u.npy", on_grid(c, 48));
    c = classical_rk4(
        c, [](const Modes &v) { return galerkin_ks_slope(v, 50); }, 5, 2500);
    EXPECT_LT(distance(result("ks --space spectral --init u.npy --length 50 --scheme cb4 --dt 2e-3 "
                              "--t-end 5"),
                       on_grid(c, 48)),
              1e-10);
}

TEST_F(Solutions, KsStaysChaoticAndBoundedForThousandsOfTimeUnits) {
    for (const std::string space : {"spectral", "fd"}) {
        const Field u = result("ks --n 256 --length 100 --dt 0.1 --t-end 4000 --space " + space);
        Real energy = 0;
        for (const Real value : u)
            energy += value * value / 256;
        EXPECT_GT(energy, 0.8) << space;
        EXPECT_LT(energy, 3) << space;
    }
}

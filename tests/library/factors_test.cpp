// The fast path is taken where it should be, and the slow one is right at any length.
#include "tests/support/run.h"

extern "C" {
#include "kernels/band_factors.h"
}

#include <cmath>

// If round-off kept the factors from settling, results would be right but many times slower.
TEST(Factors, OfAConstantBandSettleAndHaveTheReachThatTheoryGives) {
    imex_system system{};
    system.grid = {1 << 24, 1, false};
    system.mass.band.stencil[2] = 1;
    std::copy_n(std::array<double, 5>{-1, 4, -6, 4, -1}.begin(), 5, system.stiff.band.stencil);
    std::vector<imex_lu_row> head(IMEX_HEAD_ROWS);
    imex_factors factors{};
    factors.head = head.data();
    imex_report report;
    for (int k = 0; k < 2000; k++) {
        const double gamma = std::pow(10, k / 200.0);
        ASSERT_EQ(imex_factorise_band(&system, gamma, &factors, &report), IMEX_OK);
        // Influence is at most j exp(-decay j), from the roots of 1 + gamma k^4.
        const double decay = std::pow(4 * gamma, -0.25);
        ASSERT_GT(static_cast<double>(factors.reach), 36 / decay) << gamma;
        ASSERT_LT(static_cast<double>(factors.reach), (42 + 3 * std::log(1 / decay)) / decay + 8)
            << gamma;
    }
}

// Long enough for two levels of checkpoints. The right-hand side is made from a known solution.
TEST(Factors, AreFoundAgainFromCheckpointsOnALongVariableLine) {
    const int64_t n = 4096 * 1024 + 4099;
    const double one = 1, zero = 0;
    std::vector<double> side(n), centre(n), u(n);
    const auto solution = [&](int64_t i) {
        return i < 0 || i >= n ? 0 : std::sin(1e-3 * static_cast<double>(i));
    };
    for (int64_t i = 0; i < n; i++) {
        side[i] = 1e5 * (2 + std::cos(static_cast<double>(i)));
        centre[i] = -2 * side[i];
        u[i] = solution(i) - side[i] * (solution(i - 1) - 2 * solution(i) + solution(i + 1));
    }
    const std::array<const double *, 3> diagonals = {side.data(), centre.data(), side.data()};
    const Integrator rk;
    imex_set_grid(rk, n, 1, IMEX_WALLS);
    imex_set_variable_band(rk, IMEX_STIFF, 1, diagonals.data(), IMEX_PER_SLICE);
    imex_set_tableau(rk, 1, &one, &one, &zero, &one);
    imex_set_step(rk, 1);
    imex_start(rk, 0, u.data());
    ASSERT_TRUE(ok(rk, imex_step(rk)));
    double error = 0;
    for (int64_t i = 0; i < n; i++)
        error = std::max(error, std::abs(u[i] - solution(i)));
    EXPECT_LT(error, 1e-9);
}

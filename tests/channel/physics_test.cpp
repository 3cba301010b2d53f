// The channel's equations, against exact solutions, invariants and linear theory.
#include "problems/channel/advection.h"
#include "problems/channel/start.h"
#include "problems/channel/statistics.h"
#include "problems/channel/storage.h"
#include "problems/channel/system.h"
#include "problems/channel/worker.h"

#include <gtest/gtest.h>

#include <cmath>
#include <vector>

namespace {

struct Flow : channel {
    Flow(channel_shape box, double viscosity, double dt, bool fixed_rate = true,
         const char *scheme = "cb3c")
        : channel{box, viscosity, 1, fixed_rate, 0, 1} {
        EXPECT_EQ(channel_describe(this, rk), IMEX_OK);
        EXPECT_EQ(channel_prepare(this), nullptr);
        EXPECT_EQ(state_allocate(&state), nullptr);
        EXPECT_TRUE(!imex_set_scheme(rk, scheme) && !imex_set_step(rk, dt) &&
                    !imex_start(rk, 0, state.host));
        channel_start_laminar(this, 0, 1);
    }
    Flow(const Flow &) = delete;
    Flow &operator=(const Flow &) = delete;
    ~Flow() {
        imex_destroy(rk);
        channel_release(this);
    }

    void advance(double t) const { ASSERT_EQ(imex_advance(rk, t), IMEX_OK) << imex_message(rk); }
    channel_totals totals() const { return channel_find_totals(this); }
    double energy() const { return totals().mean_energy + totals().fluctuation_energy; }
    // Real parts; the imaginary ones follow.
    double *v(int64_t j, int64_t mode) const {
        return state.host + j * channel_width(&grid) + 2 * mode;
    }
    double *vorticity(int64_t j, int64_t mode) const { return v(j, grid.modes + mode); }

    imex_integrator *rk = imex_create();
};

TEST(ChannelPhysics, LaminarFlowStaysPut) {
    for (const bool fixed_rate : {true, false}) {
        const Flow flow({8, 33, 4, 2, 3, 1.8}, 0.01, 0.1, fixed_rate);
        const std::vector<double> start(flow.state.host, flow.state.host + flow.state.values);
        flow.advance(20);
        for (int64_t i = 0; i < flow.state.values; i++)
            ASSERT_NEAR(flow.state.host[i], start[i], 1e-13);
        for (int64_t j = 0; j < flow.grid.ny; j++) {
            const channel_row &row = flow.grid.rows[j];
            EXPECT_NEAR(*flow.vorticity(j, 0), 1 - row.centre * row.centre, 4e-3);
        }
        if (fixed_rate)
            EXPECT_NEAR(flow.totals().bulk_velocity, 2.0 / 3, 1e-14);
        else
            EXPECT_NEAR(flow.totals().re_tau, std::sqrt(200), 1e-11);
    }
}

// With kx = 0, omega = cos(pi y / 2) and W = cos(pi y / 2) only diffuse. On an even grid they are
// the second difference's own modes.
TEST(ChannelPhysics, AVorticityModeDecaysAtItsExactRate) {
    const double nu = 0.05, h = 2.0 / 16, rate = std::pow(2 / h * std::sin(M_PI * h / 4), 2);
    const Flow flow({4, 16, 4, 1, M_PI, 0}, nu, 0.01, true, "cb4"),
        mean({4, 16, 4, 1, M_PI, 0}, nu, 0.01, true, "cb4");
    for (int64_t j = 0; j < 16; j++)
        *flow.vorticity(j, 2) = *flow.vorticity(j, 4) = mean.vorticity(j, 0)[1] =
            std::cos(M_PI / 2 * flow.grid.rows[j].centre);
    flow.advance(2);
    mean.advance(2);
    for (int64_t j = 0; j < 16; j++) {
        const double shape = std::cos(M_PI / 2 * flow.grid.rows[j].centre);
        EXPECT_NEAR(*flow.vorticity(j, 2), shape * std::exp(-nu * (rate + 4) * 2), 1e-11);
        EXPECT_NEAR(mean.vorticity(j, 0)[1], shape * std::exp(-nu * rate * 2), 1e-11);
    }
}

// v = cos(m y) / cos m - cosh(k y) / cosh k decays at nu (m^2 + k^2), where m tan m = -k tanh k.
TEST(ChannelPhysics, AStokesModeDecaysAtItsExactRateToSecondOrder) {
    const double k = 2, nu = 0.1;
    double m = 2.5;
    for (int iteration = 0; iteration < 60; iteration++)
        m = M_PI - std::atan(k * std::tanh(k) / m);
    const auto error = [&](int64_t ny) {
        const Flow flow({4, ny, 4, 1, M_PI, 1.8}, nu, 0.02);
        for (int64_t j = 1; j < ny; j++) {
            const double y = flow.grid.rows[j].face;
            *flow.v(j, 2) = *flow.v(j, 4) =
                1e-9 * (std::cos(m * y) / std::cos(m) - std::cosh(k * y) / std::cosh(k));
        }
        flow.advance(1);
        const double before = *flow.v(ny / 2, 2);
        flow.advance(2);
        return std::log(before / *flow.v(ny / 2, 2)) / (nu * (m * m + k * k)) - 1;
    };
    EXPECT_LT(std::abs(error(128)), 1e-3);
    EXPECT_NEAR(std::log2(error(64) / error(128)), 2, 0.05);
}

// The energy's rate of change is -(v g_v + omega g_omega) / k^2 summed, with v's sign from M < 0.
TEST(ChannelPhysics, TheNonlinearTermConservesEnergyAndMomentum) {
    for (const channel_shape shape :
         {channel_shape{12, 19, 10, 3, 2, 2.5}, {7, 6, 5, 3, 2, 1}, {32, 9, 32, 3, 2, 1}}) {
        Flow flow(shape, 1, 1);
        channel_start_turbulent(&flow, 1, 5);
        const int64_t width = channel_width(&flow.grid), modes = flow.grid.modes;
        std::vector<double> padded((shape.ny + 2 * CHANNEL_HALO) * width), g(width);
        std::copy_n(flow.state.host, flow.state.values, padded.begin() + CHANNEL_HALO * width);
        double power = 0, gross = 0, force = 0;
        for (int64_t j = 0; j < shape.ny; j++) {
            const channel_row &row = flow.grid.rows[j];
            const imex_block block = {0,        j, 1,    width, &padded[(j + CHANNEL_HALO) * width],
                                      g.data(), 0, j > 0};
            ASSERT_EQ(channel_advection(&block, &flow), 0);
            force += row.height * g[2 * modes];
            for (int64_t i = 0; i < 2 * modes; i++) {
                const double weight =
                    i < 2 ? 1 : (flow.grid.kx[i / 2] > 0 ? 2 : 1) / flow.grid.k2[i];
                const double term =
                    weight * (row.height * block.u[2 * modes + i] * g[2 * modes + i] -
                              row.gap * block.u[i] * g[i]);
                power += term;
                gross += std::abs(term);
            }
        }
        EXPECT_GT(gross, 0.1);
        EXPECT_LT(std::abs(power), 1e-14 * gross);
        EXPECT_LT(std::abs(force), 1e-14 * gross);
    }
}

TEST(ChannelPhysics, AnInviscidFlowKeepsItsEnergy) {
    const Flow flow({10, 12, 8, 4, 3, 1.5}, 0, 0.005, true, "cb4");
    channel_start_laminar(&flow, 0.3, 2);
    const channel_totals start = flow.totals();
    flow.advance(1);
    EXPECT_GT(std::abs(flow.totals().mean_energy - start.mean_energy), 1e-4);
    EXPECT_NEAR(flow.energy(), start.mean_energy + start.fluctuation_energy, 1e-10);
}

TEST(ChannelPhysics, ABreakOfHermitianSymmetryDoesNotGrow) {
    const Flow flow({12, 24, 12, 2 * M_PI, M_PI, 1.8}, 1 / 3000.0, 0.05);
    channel_start_turbulent(&flow, 0.1, 1);
    const int64_t mode = flow.grid.columns, mirror = flow.grid.modes - flow.grid.columns;
    const auto largest_break = [&] {
        double largest = 0;
        for (int64_t j = 0; j < flow.grid.ny; j++)
            for (const int64_t field : {int64_t{0}, flow.grid.modes}) {
                const double *one = flow.v(j, field + mode), *other = flow.v(j, field + mirror);
                largest = std::max(largest, std::hypot(one[0] - other[0], one[1] + other[1]));
            }
        return largest;
    };
    EXPECT_EQ(largest_break(), 0);
    for (int64_t j = 1; j < flow.grid.ny; j++) {
        const double bump = 1e-8 * std::pow(1 - std::pow(flow.grid.rows[j].face, 2), 2);
        *flow.v(j, mode) += bump;
        flow.vorticity(j, mode)[1] += bump;
    }
    const double start = largest_break();
    flow.advance(40);
    EXPECT_GT(flow.totals().fluctuation_energy, 1e-4);
    EXPECT_LT(largest_break(), start);
}

// By t = 300 the other modes have died away.
TEST(ChannelPhysics, OrrSommerfeldGrowthConvergesAtSecondOrder) {
    const auto error = [](int64_t ny) {
        const Flow flow({4, ny, 1, 2 * M_PI, 1, 1.8}, 1 / 7500.0, 0.1, true, "cb4");
        for (int64_t j = 1; j < ny; j++)
            *flow.v(j, 1) = 1e-9 * std::pow(1 - std::pow(flow.grid.rows[j].face, 2), 2);
        flow.advance(300);
        const double before = flow.totals().fluctuation_energy;
        flow.advance(400);
        return std::log(flow.totals().fluctuation_energy / before) / 200 / 0.00223498 - 1;
    };
    const double fine = error(384), coarse = error(192);
    RecordProperty("errors", std::to_string(coarse) + " " + std::to_string(fine));
    EXPECT_LT(std::abs(fine), 0.01);
    EXPECT_NEAR(std::log2(coarse / fine), 2, 0.1);
}

} // namespace

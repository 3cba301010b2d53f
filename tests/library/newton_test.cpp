// The Newton iteration: known stiff problems, reuse, storage, and failure.
#include "tests/support/heap.h"
#include "tests/support/kinetics.h"

#include <numeric>

namespace {

int robertson(double, const double *y, double *f, void *) {
    f[0] = 1e4 * y[1] * y[2] - 0.04 * y[0];
    f[2] = 3e7 * y[1] * y[1];
    f[1] = -f[0] - f[2];
    return 0;
}

int hires(double, const double *y, double *f, void *) {
    f[0] = -1.71 * y[0] + 0.43 * y[1] + 8.32 * y[2] + 0.0007;
    f[1] = 1.71 * y[0] - 8.75 * y[1];
    f[2] = -10.03 * y[2] + 0.43 * y[3] + 0.035 * y[4];
    f[3] = 8.32 * y[1] + 1.71 * y[2] - 1.12 * y[3];
    f[4] = -1.745 * y[4] + 0.43 * y[5] + 0.43 * y[6];
    f[6] = 280 * y[5] * y[7] - 1.81 * y[6];
    f[5] = -280 * y[5] * y[7] + 0.69 * y[3] + 1.71 * y[4] - 0.43 * y[5] + 0.69 * y[6];
    f[7] = -f[6];
    return 0;
}

// u' = u^2, which blows up at t = 1 / u(0). A stage has no solution once 4 gamma R > 1.
int squared(double, const double *y, double *f, void *) {
    f[0] = y[0] * y[0];
    return 0;
}

template <imex_array_fn *f> int on_each_cell(const imex_block *block, void *) {
    for (int64_t at = 0; at < block->count * block->width; at += block->width)
        f(block->t, block->u + at, block->out + at, nullptr);
    return 0;
}

template <imex_array_fn *f> void describe_cell(imex_integrator *rk, int species, bool on_array) {
    imex_set_grid(rk, 1, species, IMEX_WALLS);
    if (on_array)
        imex_set_stiff_array(rk, f, nullptr);
    else
        imex_set_stiff_cells(rk, species, on_each_cell<f>, nullptr, nullptr);
}

template <imex_array_fn *f>
void expect_known_values(const std::vector<double> &start, double end,
                         const std::vector<double> &known, double dt = 0) {
    for (const bool on_array : {false, true})
        for (const char *scheme : {"esdirk436", "esdirk547", "ark4", "cb3c"}) {
            const Integrator rk;
            std::vector<double> y = start;
            describe_cell<f>(rk, static_cast<int>(y.size()), on_array);
            imex_set_scheme(rk, scheme);
            ASSERT_TRUE(
                ok(rk, dt > 0 ? imex_set_step(rk, dt) : imex_set_tolerances(rk, 1e-8, 1e-13)));
            ASSERT_TRUE(ok(rk, imex_start(rk, 0, y.data())));
            ASSERT_TRUE(ok(rk, imex_advance(rk, end))) << scheme << on_array;
            for (size_t i = 0; i < y.size(); i++)
                EXPECT_NEAR(y[i] / known[i], 1, dt > 0 ? 1e-4 : 2e-6) << scheme << on_array << i;
        }
}

TEST(Newton, SolvesRobertsonsProblem) {
    for (const double dt : {0.0, 0.002})
        expect_known_values<robertson>({1, 0, 0}, 40, {0.7158270687, 9.185534765e-6, 0.2841637457},
                                       dt);
}

TEST(Newton, SolvesTheHiresProblem) {
    expect_known_values<hires>({1, 0, 0, 0, 0, 0, 0, 0.0057}, 321.8122,
                               {7.371312573e-4, 1.442485726e-4, 5.888729741e-5, 1.175651343e-3,
                                2.386356199e-3, 6.238968253e-3, 2.849998395e-3, 2.850001605e-3});
}

TEST(Newton, KeepsAJacobianAndGainsFromExtrapolation) {
    int64_t iterations[2];
    for (const imex_predictor predictor : {IMEX_LAST_STAGE, IMEX_EXTRAPOLATION}) {
        const Integrator rk;
        double y[] = {1, 0, 0};
        describe_cell<robertson>(rk, 3, true);
        ASSERT_TRUE(!imex_set_scheme(rk, "esdirk436") && !imex_set_predictor(rk, predictor) &&
                    !imex_set_tolerances(rk, 1e-8, 1e-12) && !imex_start(rk, 0, y) &&
                    !imex_advance(rk, 40));
        EXPECT_NEAR(y[0], 0.7158270687, 1e-7);
        EXPECT_LT(3 * imex_count(rk, IMEX_JACOBIANS), imex_count(rk, IMEX_STEPS));
        iterations[predictor] = imex_count(rk, IMEX_ITERATIONS);
    }
    EXPECT_LT(iterations[IMEX_EXTRAPOLATION], iterations[IMEX_LAST_STAGE] * 4 / 5);
}

TEST(Newton, FailureIsAnErrorAtAFixedStepAndShrinksAnAdaptiveOne) {
    for (const bool on_array : {false, true}) {
        const Integrator rk;
        double y = 1;
        describe_cell<squared>(rk, 1, on_array);
        imex_set_step(rk, 0.9);
        imex_start(rk, 0, &y);
        EXPECT_TRUE(fails(rk, imex_step(rk), IMEX_NO_CONVERGENCE,
                          on_array ? "did not converge at t =" : "did not converge in cell 0"));
        y = 1;
        ASSERT_TRUE(!imex_set_tolerances(rk, 1e-8, 1e-8) && !imex_start(rk, 0, &y));
        EXPECT_TRUE(ok(rk, imex_advance(rk, 0.9)));
        EXPECT_GT(imex_count(rk, IMEX_REJECTED), 0);
        EXPECT_NEAR(y, 10, 1e-4);
    }
}

// Each cell shifts its species by another amount, so the pivots differ from lane to lane.
TEST(Newton, PivotsWithinACell) {
    const Integrator rk;
    const auto shifted = [](const imex_block *block, void *) {
        for (int64_t cell = 0; cell < block->count; cell++)
            for (int64_t i = 0; i < 5; i++)
                block->out[5 * cell + i] =
                    block->u[5 * cell + i] - block->u[5 * cell + (i + block->first + cell + 1) % 5];
        return 0;
    };
    const double one = 1, none = 0;
    std::vector<double> u(20);
    std::iota(u.begin(), u.end(), 1);
    ASSERT_TRUE(!imex_set_grid(rk, 1, 20, IMEX_WALLS) &&
                !imex_set_stiff_cells(rk, 5, shifted, nullptr, nullptr) &&
                !imex_set_tableau(rk, 1, &one, &one, &none, &one) && !imex_set_step(rk, 1) &&
                !imex_start(rk, 0, u.data()));
    ASSERT_TRUE(ok(rk, imex_step(rk))); // backward Euler, whose I - J is a permutation
    for (int at = 0; at < 20; at++)
        EXPECT_NEAR(u[at / 5 * 5 + (at + at / 5 + 1) % 5], at + 1, 1e-12);
}

TEST(Newton, PointwiseChemistryKeepsTheRegistersAndAllocatesNothing) {
    for (const auto &[scheme, registers] :
         {std::pair{"cb3c", 2}, {"cnrkw3", 2}, {"cb4", 3}, {"lssirk4a", 2}, {"lssirk4c", 2}}) {
        Kinetics system = {1 << 22};
        const Integrator rk;
        int64_t bytes = 0;
        system.describe(rk, Stiff::CellsByDifferences);
        ASSERT_TRUE(!imex_set_scheme(rk, scheme) && !imex_set_threads(rk, 2) &&
                    !imex_bytes(rk, &bytes));
        EXPECT_NEAR(static_cast<double>(bytes) / 8 / static_cast<double>(system.values()),
                    registers, 0.01)
            << scheme;
    }
    for (const Stiff form : {Stiff::Cells, Stiff::Band}) {
        Kinetics system = {50};
        const Integrator rk;
        std::vector<double> u = system.initial();
        system.describe(rk, form);
        ASSERT_TRUE(!imex_set_tolerances(rk, 1e-5, 1e-5) && !imex_start(rk, 0, u.data()));
        const int64_t before = heap().allocations;
        ASSERT_TRUE(ok(rk, imex_advance(rk, 1)));
        EXPECT_EQ(heap().allocations, before);
    }
}

TEST(Newton, RefusesWhatItCannotDo) {
    Kinetics system = {3000};
    const Integrator rk;
    int64_t bytes = 0;
    const auto refused = [&](const std::string &words) {
        return fails(rk, imex_bytes(rk, &bytes), IMEX_BAD_ARGUMENT, words);
    };
    system.describe(rk, Stiff::Dense);
    EXPECT_TRUE(refused("Jacobian is too large"));
    system.describe(rk, Stiff::Cells);
    imex_set_registers(rk, 3);
    EXPECT_TRUE(refused("takes 2 on this system"));
    imex_set_registers(rk, 0);
    imex_set_predictor(rk, IMEX_EXTRAPOLATION);
    EXPECT_TRUE(refused("safe to extrapolate"));
    imex_set_scheme(rk, "sirk3a");
    EXPECT_TRUE(refused("no dense output"));
    const double stencil[] = {0, 1, 0};
    imex_set_band(rk, IMEX_MASS, 1, stencil);
    EXPECT_TRUE(refused("mass matrix needs a linear"));
    imex_set_grid(rk, 10, 4, IMEX_WALLS);
    EXPECT_TRUE(refused("whole cells of 3 species"));
    EXPECT_TRUE(fails(rk, imex_set_jacobian(rk, IMEX_DENSE, 2, nullptr, nullptr), IMEX_BAD_ARGUMENT,
                      "bandwidths"));
    EXPECT_TRUE(fails(rk, imex_set_stiff_cells(rk, 0, on_each_cell<squared>, nullptr, nullptr),
                      IMEX_BAD_ARGUMENT, "species"));
}

} // namespace

// What can be asked of single species: a sign, and a tolerance.
#include "tests/support/ode.h"

// A substrate is used up at a nearly constant rate. Just below zero the rate has a pole, beyond
// which it would be used for ever.
TEST(Components, AreKeptFromAFalseSolutionBelowZero) {
    for (const bool is_kept : {false, true}) {
        Ode ode = {{1, 0}, [](double, const double *u, double *rate) {
                       rate[1] = u[0] / (1e-6 + u[0]);
                       rate[0] = -rate[1];
                   }};
        ode.describe(Ode::Cell);
        imex_set_tolerances(ode.rk, 1e-4, 1e-8);
        imex_set_nonnegative(ode.rk, 0, is_kept);
        ASSERT_TRUE(ok(ode.rk, ode.run_to(3)));
        EXPECT_NEAR(ode.u[0], is_kept ? 0 : -2, 1e-3);
        EXPECT_NEAR(ode.u[0] + ode.u[1], 1, 1e-6);
    }
}

TEST(Components, ThatTheEquationDrivesDownAreHeldAtZeroWithAWarning) {
    Ode ode = {{1}, [](double t, const double *, double *rate) { *rate = t < 3 ? -1 : t - 3; }};
    double between = NAN;
    ode.describe(Ode::Explicit);
    imex_set_tolerances(ode.rk, 1e-6, 1e-6);
    imex_set_nonnegative(ode.rk, 0, 1);
    imex_set_dense_output(ode.rk, 1);
    ASSERT_TRUE(ok(ode.rk, ode.run_to(2.5)));
    EXPECT_EQ(ode.u[0], 0);
    EXPECT_LT(imex_count(ode.rk, IMEX_STEPS), 100);
    EXPECT_TRUE(warns(ode.rk, "must not be negative"));
    ASSERT_TRUE(ok(
        ode.rk, imex_interpolate(ode.rk, 2.5 - imex_read(ode.rk, IMEX_LAST_STEP) / 2, &between)));
    EXPECT_EQ(between, 0);
    ASSERT_TRUE(ok(ode.rk, imex_advance(ode.rk, 5)));
    EXPECT_NEAR(ode.u[0], 2, 1e-4);
}

TEST(Components, ATraceIsFollowedOnlyWithItsOwnTolerance) {
    for (const bool has_own : {false, true}) {
        Ode ode = {{1, 1e-12}, [](double t, const double *u, double *rate) {
                       rate[0] = 0, rate[1] = std::cos(9 * t) * u[1];
                   }};
        ode.describe(Ode::Cell);
        imex_set_tolerances(ode.rk, 1e-7, 1e-7);
        if (has_own)
            imex_set_component_atol(ode.rk, 1, 1e-19);
        ASSERT_TRUE(ok(ode.rk, ode.run_to(5)));
        EXPECT_EQ(std::abs(1e12 * ode.u[1] - std::exp(std::sin(45) / 9)) < 1e-4, has_own);
    }
}

TEST(Components, ThatCannotBeHadAreRefused) {
    Ode ode = {{1, 1, 1}, [](double, const double *, double *rate) { std::fill_n(rate, 3, 0); }};
    imex_integrator *rk = ode.rk;
    ode.describe(Ode::Explicit);
    EXPECT_TRUE(fails(rk, imex_set_components(rk, 257, 1), IMEX_BAD_ARGUMENT, "count is 257"));
    EXPECT_TRUE(fails(rk, imex_set_components(rk, 3, 0), IMEX_BAD_ARGUMENT, "run 0"));
    EXPECT_TRUE(
        fails(rk, imex_set_component_atol(rk, -1, 1), IMEX_BAD_ARGUMENT, "component is -1"));
    EXPECT_TRUE(fails(rk, imex_set_component_atol(rk, 0, NAN), IMEX_BAD_ARGUMENT, "atol is nan"));
    imex_set_nonnegative(rk, 2, 1);
    EXPECT_TRUE(fails(rk, ode.start(), IMEX_BAD_ARGUMENT, "imex_set_components"));
    imex_set_components(rk, 3, 2);
    EXPECT_TRUE(fails(rk, ode.start(), IMEX_BAD_ARGUMENT, "evenly"));
    imex_set_components(rk, 3, 1);
    EXPECT_TRUE(fails(rk, ode.start(), IMEX_BAD_ARGUMENT, "needs a tolerance"));
    imex_set_tolerances(rk, 1, 1);
    EXPECT_TRUE(ok(rk, ode.start()));
}

// No value's result depends on the units or the size of another.
#include "tests/support/ode.h"

namespace {

const Values robertson_at_40 = {0.7158270687, 9.185534765e-6, 0.2841637457};

// Robertson's reactions, with species k measured in units[k], and then an inert value.
Ode robertson(const Values &units, double inert, bool has_jacobian) {
    const auto f = [units](double, const double *u, double *rate) {
        const double y[] = {u[0] * units[0], u[1] * units[1], u[2] * units[2]};
        const double slow = 0.04 * y[0] - 1e4 * y[1] * y[2], fast = 3e7 * y[1] * y[1];
        rate[0] = -slow / units[0];
        rate[1] = (slow - fast) / units[1];
        rate[2] = fast / units[2];
        rate[3] = 0;
    };
    const auto jacobian = [units](const double *u, double *entries) {
        const double slow[] = {0.04, -1e4 * u[2] * units[2], -1e4 * u[1] * units[1]},
                     fast[] = {0, 6e7 * u[1] * units[1], 0};
        for (int j = 0; j < 3; j++) {
            entries[j] = -slow[j] * units[j] / units[0];
            entries[4 + j] = (slow[j] - fast[j]) * units[j] / units[1];
            entries[8 + j] = fast[j] * units[j] / units[2];
        }
    };
    return {
        {1 / units[0], 0, 0, inert}, f, has_jacobian ? decltype(Ode::jacobian)(jacobian) : nullptr};
}

std::string label(Ode::Term term, const std::string &scheme, bool has_jacobian) {
    return scheme + ", term " + std::to_string(term) + (has_jacobian ? "" : ", by differences");
}

// The result of a fixed step, in the reactions' own units.
Values robertson_by_fixed_steps(Ode::Term term, const std::string &scheme, bool has_jacobian,
                                const Values &units, double inert) {
    Ode ode = robertson(units, inert, has_jacobian);
    ode.describe(term, scheme);
    imex_set_step(ode.rk, 2e-4);
    EXPECT_TRUE(ok(ode.rk, ode.run_to(0.01)));
    return {ode.u[0] * units[0], ode.u[1] * units[1], ode.u[2] * units[2]};
}

} // namespace

TEST(Scale, AFixedStepGivesOneResultInAnyUnitsAndBesideAnyValue) {
    for (const Ode::Term term : Ode::nonlinear_terms)
        for (const std::string scheme : {"cb3c", "ark4", "esdirk436", "sirk3a", "sirk3c"})
            for (const bool has_jacobian : {false, true}) {
                SCOPED_TRACE(label(term, scheme, has_jacobian));
                const Values plain = robertson_by_fixed_steps(term, scheme, true, {1, 1, 1}, 0);
                const double allowed = scheme == "sirk3c" && !has_jacobian ? 1e-6 : 1e-12;
                for (const Values &units :
                     {Values{1, 1, 1}, {1e20, 1e-15, 1}, {1e-19, 1e30, 1e8}}) {
                    const Values found =
                        robertson_by_fixed_steps(term, scheme, has_jacobian, units, 1e15);
                    for (int k = 0; k < 3; k++)
                        EXPECT_NEAR(found[k] / plain[k], 1, allowed) << k << " in " << units[k];
                }
            }
}

TEST(Scale, ATolerancesResultHoldsInAnyUnitsAndBesideAnyValue) {
    for (const Ode::Term term : Ode::nonlinear_terms)
        for (const std::string scheme : {"cb3c", "esdirk436"})
            for (const Values &units : {Values{1, 1, 1}, {1e20, 1e-15, 1}}) {
                Ode ode = robertson(units, 1e15, false);
                ode.describe(term, scheme);
                imex_set_tolerances(ode.rk, 1e-6, 1);
                imex_set_components(ode.rk, 4, 1);
                for (int k = 0; k < 3; k++)
                    imex_set_component_atol(ode.rk, k, 1e-10 / units[k]);
                ASSERT_TRUE(ok(ode.rk, ode.run_to(40))) << label(term, scheme, false);
                for (int k = 0; k < 3; k++)
                    EXPECT_NEAR(ode.u[k] * units[k] / robertson_at_40[k], 1, 5e-5);
                EXPECT_LT(imex_count(ode.rk, IMEX_STEPS), 600) << label(term, scheme, false);
            }
}

// Pivoting by size alone would find the fuel from the product's equation, whose entry is the
// larger.
TEST(Scale, AFuelStaysRightAsItFallsFarBelowItsProduct) {
    const auto f = [](double, const double *u, double *rate) {
        rate[0] = -u[0];
        rate[1] = 50 * u[0] + 1e-3 * std::cos(u[1]);
    };
    for (const Ode::Term term : Ode::nonlinear_terms)
        for (const std::string scheme : {"cb3c", "esdirk436", "sirk3c"})
            for (const double fuel : {1.0, 0.0}) {
                Ode pair = {{fuel, 0.3}, f},
                    alone = {{fuel}, [](double, const double *u, double *rate) { *rate = -*u; }};
                for (Ode *ode : {&pair, &alone}) {
                    ode->describe(term, scheme);
                    imex_set_step(ode->rk, 0.5);
                    ASSERT_TRUE(ok(ode->rk, ode->run_to(150)));
                }
                EXPECT_NEAR(pair.u[0], alone.u[0], 1e-6 * alone.u[0]) << label(term, scheme, false);
            }
}

// Differences in its own size would be lost in the terms of its rate.
TEST(Scale, AValueAtOrNearZeroHasAGoodJacobian) {
    for (const Ode::Term term : Ode::nonlinear_terms)
        for (const double stiffness : {1e2, 1e8, 1e13})
            for (const double start : {0.0, 1e-17, -1e-200}) {
                Ode ode = {{start}, [=](double, const double *u, double *rate) {
                               *rate = stiffness * (0.1 - *u - *u * *u * *u);
                           }};
                ode.describe(term);
                imex_set_step(ode.rk, 1);
                ASSERT_TRUE(ok(ode.rk, ode.run_to(1))) << stiffness << " from " << start;
                EXPECT_LE(imex_count(ode.rk, IMEX_ITERATIONS), 40);
                ASSERT_TRUE(ok(ode.rk, imex_advance(ode.rk, 20)));
                EXPECT_NEAR(ode.u[0] + std::pow(ode.u[0], 3), 0.1, 1e-14);
            }
}

TEST(Scale, AStageWithNoSolutionFailsHoweverSmallItIs) {
    for (const Ode::Term term : Ode::nonlinear_terms) {
        Ode ode = {{1e-20, 1e15}, [](double, const double *u, double *rate) {
                       rate[0] = 1e20 * u[0] * u[0];
                       rate[1] = -u[1];
                   }};
        ode.describe(term);
        imex_set_step(ode.rk, 0.9);
        EXPECT_TRUE(fails(ode.rk, ode.run_to(0.9), IMEX_NO_CONVERGENCE, "did not converge"));
    }
}

TEST(Scale, RoundOffThatTheJacobianDoesNotShowIsAWarning) {
    for (const Ode::Term term : Ode::nonlinear_terms)
        for (const bool has_jacobian : {false, true}) {
            Ode ode = {{1},
                       [](double, const double *u, double *rate) { *rate = 1 - std::exp(*u); }};
            if (has_jacobian)
                ode.jacobian = [](const double *u, double *entry) { *entry = -std::exp(*u); };
            ode.describe(term, "esdirk436");
            imex_set_step(ode.rk, 0.25);
            ASSERT_TRUE(ok(ode.rk, ode.run_to(50))) << label(term, "", has_jacobian);
            EXPECT_NEAR(ode.u[0], 0, 1e-12);
            EXPECT_TRUE(warns(ode.rk, "stalled in round-off"));
        }
}

// The first value is frozen by a stiffness that ends at t = 1, while the second converges well.
TEST(Scale, AStaleJacobianFreezesNothing) {
    for (const Ode::Term term : {Ode::Cell, Ode::Dense, Ode::Band, Ode::OwnSolver})
        for (const double stiffness : {1e7, 1e16, 1e200})
            for (const bool is_adaptive : {false, true}) {
                double k = stiffness, level = 1;
                Ode ode = {
                    {1, 1},
                    [&](double t, const double *u, double *rate) {
                        rate[0] = -k * (u[0] - level);
                        rate[1] = std::cos(t) - u[1];
                    },
                    [&](const double *, double *entries) { entries[0] = -k, entries[3] = -1; }};
                ode.describe(term, "esdirk436");
                imex_set_step(ode.rk, 0.02);
                imex_set_tolerances(ode.rk, is_adaptive * 1e-6, is_adaptive * 1e-6);
                ASSERT_TRUE(ok(ode.rk, ode.run_to(1)));
                k = 1, level = 2;
                ASSERT_TRUE(ok(ode.rk, imex_advance(ode.rk, 2)));
                EXPECT_NEAR(ode.u[0], 2 - std::exp(-1), 1e-5) << term << ", " << stiffness;
            }
}

// A fast equilibrium ends, and leaves a mode frozen that is neither value alone.
TEST(Scale, AStaleJacobianFreezesNoMixtureOfValues) {
    double k = 1e12, drain = 0;
    Ode ode = {{1, 1}, [&](double, const double *u, double *rate) {
                   rate[1] = k * (u[0] - u[1]) + drain * u[0];
                   rate[0] = -rate[1];
               }};
    ode.describe(Ode::Dense, "ark4");
    imex_set_tolerances(ode.rk, 1e-6, 1e-6);
    ASSERT_TRUE(ok(ode.rk, ode.run_to(1)));
    k = 0, drain = 1;
    ASSERT_TRUE(ok(ode.rk, imex_advance(ode.rk, 2)));
    EXPECT_NEAR(ode.u[0], std::exp(-1), 1e-5);
}

// The catalyst is gone after the first correction, and with it the second value's stiffness.
TEST(Scale, AJacobianThatGoesStaleWithinAStageFreezesNothing) {
    const double one = 1, none = 0;
    for (const Ode::Term term : Ode::nonlinear_terms) {
        Ode ode = {{1, 1},
                   [](double, const double *u, double *rate) {
                       rate[0] = -1e40 * u[0];
                       rate[1] = -1e20 * u[0] * (u[1] - 1) - u[1];
                   },
                   [](const double *u, double *entries) {
                       entries[0] = -1e40, entries[2] = -1e20 * (u[1] - 1),
                       entries[3] = -1e20 * u[0] - 1;
                   }};
        ode.describe(term);
        imex_set_tableau(ode.rk, 1, &one, &one, &none, &one);
        imex_set_step(ode.rk, 1);
        ASSERT_TRUE(ok(ode.rk, ode.run_to(1)));
        EXPECT_NEAR(ode.u[1], 0.5, 1e-14) << term;
    }
}

TEST(Scale, NoAbsoluteToleranceIsNeededToLeaveZero) {
    for (const std::string &scheme : schemes_with_estimates())
        for (const auto &[term, t0] : {std::pair{Ode::Cell, 0.0}, {Ode::Dense, 100.0}}) {
            Ode ode = robertson({1, 1, 1}, 0, false);
            ode.describe(term, scheme);
            imex_set_tolerances(ode.rk, 1e-5, 0);
            ASSERT_TRUE(ok(ode.rk, ode.start(t0)));
            ASSERT_TRUE(ok(ode.rk, imex_advance(ode.rk, t0 + 40))) << scheme << " from " << t0;
            for (int k = 0; k < 3; k++)
                EXPECT_NEAR(ode.u[k] / robertson_at_40[k], 1, 1e-3) << scheme;
        }
}

// A long step must not go unmeasured just because all values start it at zero.
TEST(Scale, ASourceAfterAQuietSpellAtZeroIsMeasured) {
    Ode ode = {{0}, [](double t, const double *, double *rate) {
                   *rate = t > 100 ? std::pow(std::sin(t - 100), 4) : 0;
               }};
    ode.describe(Ode::Explicit);
    imex_set_tolerances(ode.rk, 1e-6, 0);
    ASSERT_TRUE(ok(ode.rk, ode.run_to(100)));
    ASSERT_TRUE(ok(ode.rk, imex_advance(ode.rk, 100 + 2 * M_PI)));
    EXPECT_NEAR(ode.u[0], 3 * M_PI / 4, 1e-4);
}

TEST(Scale, HeatSpreadsIntoZerosWithNoAbsoluteTolerance) {
    const double stencil[] = {1, -2, 1};
    for (const std::string scheme : {"cb3c", "ark4"}) {
        const Integrator rk;
        Values u(81);
        u[40] = 1;
        ASSERT_TRUE(!imex_set_grid(rk, 81, 1, IMEX_WALLS) &&
                    !imex_set_band(rk, IMEX_STIFF, 1, stencil) &&
                    !imex_set_scheme(rk, scheme.c_str()) && !imex_set_tolerances(rk, 1e-4, 0) &&
                    !imex_set_step_cap(rk, 200000) && !imex_start(rk, 0, u.data()));
        ASSERT_TRUE(ok(rk, imex_advance(rk, 1)));
        for (const int k : {0, 3, 20})
            EXPECT_NEAR(u[40 + k] / (std::exp(-2) * std::cyl_bessel_i(k, 2)), 1, 0.02)
                << scheme << k;
    }
}

// The middle value is zero but for its neighbours' round-off, and a solver shows no Jacobian.
TEST(Scale, AValueThatCancelsToZeroIsNoTroubleForAUsersSolver) {
    const auto f = [](double, const double *u, double *rate, void *) {
        for (int i = 0; i < 3; i++)
            rate[i] = 3 * ((i > 0 ? u[i - 1] : 0) - 2 * u[i] + (i < 2 ? u[i + 1] : 0));
        return 0;
    };
    const auto solve = [](double, double gamma, double *x, void *) {
        const double side = 3 * gamma, diagonal = 1 + 2 * side;
        x[1] = (x[1] + side * x[0] / diagonal + side * x[2] / diagonal) /
               (diagonal - 2 * side * side / diagonal);
        x[0] = (x[0] + side * x[1]) / diagonal;
        x[2] = (x[2] + side * x[1]) / diagonal;
        return 0;
    };
    const Integrator rk;
    double u[] = {0.7, 1e-17, -std::nextafter(0.7, 1)};
    ASSERT_TRUE(!imex_set_grid(rk, 3, 1, IMEX_WALLS) && !imex_set_stiff_array(rk, f, nullptr) &&
                !imex_set_solver(rk, solve, nullptr) && !imex_set_step(rk, 0.005) &&
                !imex_start(rk, 0, u));
    ASSERT_TRUE(ok(rk, imex_advance(rk, 1)));
    EXPECT_NEAR(u[0], 0.7 * std::exp(-6), 1e-7);
    EXPECT_EQ(imex_warning(rk, 0), nullptr);
    EXPECT_LT(imex_count(rk, IMEX_ITERATIONS), 200 * 3 * 8);
}

// The step loop: landing on times, the hook and the counters.
#include "tests/support/cpu.h"
#include "tests/support/ode.h"

#include <cmath>

namespace {

class Time : public testing::Test {
  protected:
    void start(double t, double dt) {
        ASSERT_TRUE(ok(rk, trial.start(t, dt, trial.equation.initial(1))));
    }
    int64_t steps() const { return imex_count(rk, IMEX_STEPS); }
    void on_step(std::function<int(double, double *)> action) {
        hook = std::move(action);
        imex_set_hook(
            rk,
            [](double t, double *u, void *self) { return static_cast<Time *>(self)->hook(t, u); },
            this);
    }

    Trial trial{plain_cpu(), {.slices = 6}, {}};
    imex_integrator *rk = trial.rk;
    std::function<int(double, double *)> hook;
};

} // namespace

TEST_F(Time, RoundOffMakesNoSliverStep) {
    struct Case {
        double from, dt, to;
        int steps;
    };
    for (const Case c : {Case{0, 0.1, 1, 10}, Case{0, 0.1, 0.3, 3}, Case{0, 0.1, 0.7, 7},
                         Case{0, 0.001, 30, 30000}, Case{1e6, 0.01, 1e6 + 0.07, 7},
                         Case{-0.3, 0.1, 0, 3}, Case{0, 1.0 / 49, 1, 49}}) {
        start(c.from, c.dt);
        ASSERT_TRUE(ok(rk, imex_advance(rk, c.to)));
        EXPECT_EQ(steps(), c.steps) << c.dt << " to " << c.to;
        EXPECT_EQ(imex_time(rk), c.to);
        EXPECT_EQ(imex_count(rk, IMEX_FACTORISATIONS), 3) << "the last step must keep its size";
    }
}

TEST_F(Time, OutputTimesThatAreARunningSumMakeNoSliverStep) {
    start(0, 0.01);
    double t = 0;
    for (int output = 0; output < 2000; output++)
        ASSERT_TRUE(ok(rk, imex_advance(rk, t += 0.1)));
    EXPECT_EQ(steps(), 20000);
}

TEST_F(Time, AdvancingInPiecesChangesNoBit) {
    start(0, 0.1);
    imex_advance(rk, 2);
    const Field at_once = trial.state();
    start(0, 0.1);
    for (const double t : {0.5, 1.0, 2.0})
        imex_advance(rk, t);
    EXPECT_EQ(trial.state(), at_once);
}

TEST_F(Time, TheLastStepIsShortenedAndTheNextIsNot) {
    start(0, 0.1);
    Field expected = trial.state();
    ASSERT_TRUE(ok(rk, imex_advance(rk, 0.13)));
    ASSERT_TRUE(ok(rk, imex_step(rk)));
    for (const auto &[t, dt] : {std::pair{0.0, 0.1}, {0.1, 0.03}, {0.13, 0.1}})
        expected = reference_step(trial.equation, tableau_named("cb3c"), t, dt, expected);
    EXPECT_LT(distance(trial.state(), expected), 1e-13);
    EXPECT_DOUBLE_EQ(imex_time(rk), 0.23);
}

TEST_F(Time, NoCallbackIsCalledBeyondTheEnd) {
    for (const std::string &scheme : scheme_names())
        for (const double end : {0.3, 0.7, 0.25, 1e-9}) {
            if (scheme.starts_with("bhr"))
                continue; // these have a stage beyond the end of the step
            Trial spied(plain_cpu(), {.slices = 6, .has_mass = true, .moving_walls = true},
                        {scheme, Given::Array, Given::Array, true});
            double latest = 0;
            spied.spy = [&](auto &, double t) { return latest = std::max(latest, t), 0; };
            spied.start(0, 0.1, spied.equation.initial(1));
            ASSERT_TRUE(ok(spied.rk, imex_advance(spied.rk, end)));
            EXPECT_EQ(latest, end) << scheme;
        }
}

TEST_F(Time, ThePresentIsReachedAtOnceAndThePastRefused) {
    start(1, 0.1);
    EXPECT_TRUE(ok(rk, imex_advance(rk, 1)));
    EXPECT_TRUE(fails(rk, imex_advance(rk, 0.5), IMEX_BAD_ARGUMENT, "before the present"));
    EXPECT_TRUE(fails(rk, imex_advance(rk, NAN), IMEX_BAD_ARGUMENT, "t_end is nan"));
    EXPECT_EQ(steps(), 0);
}

TEST_F(Time, AStepTooSmallToMoveTimeIsRefused) {
    start(1, 1e-20);
    EXPECT_TRUE(fails(rk, imex_advance(rk, 2), IMEX_STEP_TOO_SMALL, "cannot be represented"));
}

TEST_F(Time, TheHookCanEditSetTheStepAndStop) {
    start(0, 0.25);
    std::vector<double> times;
    on_step([&](double t, double *u) {
        times.push_back(t);
        u[0] = 0.5;
        imex_set_step(rk, 0.125);
        return times.size() == 2;
    });
    EXPECT_TRUE(fails(rk, imex_advance(rk, 0.625), IMEX_STOPPED, "t = 0.375"));
    EXPECT_TRUE(ok(rk, imex_advance(rk, 0.625)));
    EXPECT_EQ(times, (std::vector<double>{0.25, 0.375, 0.5, 0.625}));
    EXPECT_EQ(trial.state()[0], 0.5);
}

TEST_F(Time, TheHookCannotPullTheRunFromUnderItself) {
    start(0, 0.25);
    on_step([&](double, double *u) {
        EXPECT_TRUE(fails(rk, imex_set_scheme(rk, "cb4"), IMEX_BAD_ARGUMENT, "from a callback"));
        EXPECT_TRUE(fails(rk, imex_start(rk, 0, u), IMEX_BAD_ARGUMENT, "from a callback"));
        EXPECT_TRUE(fails(rk, imex_step(rk), IMEX_BAD_ARGUMENT, "from a callback"));
        return 0;
    });
    EXPECT_TRUE(ok(rk, imex_advance(rk, 0.5)));
    EXPECT_EQ(steps(), 2);
}

TEST(Counters, AgreeWithTheCallsMadeAndSkipNeedlessWork) {
    Trial trial(plain_cpu(), {}, {"cnrkw3", Given::Array, Given::Array, true});
    std::map<std::string, int> calls;
    trial.spy = [&](const std::string &callback, double) { return calls[callback]++, 0; };
    trial.start(0, 0.01, trial.equation.initial(1));
    ASSERT_TRUE(ok(trial.rk, imex_advance(trial.rk, 0.05)));
    EXPECT_EQ(calls["g"], 15) << "the fourth stage needs no g";
    EXPECT_EQ(calls["solve"], 15);
    EXPECT_EQ(imex_count(trial.rk, IMEX_EXPLICIT_EVALUATIONS), 15);
    EXPECT_EQ(imex_count(trial.rk, IMEX_SOLVES), 15);
}

// u' is the source, so u must gain the source times what the clock gains.
TEST(Clock, GainsNothingThatTheStateHasNotIntegrated) {
    for (const double origin : {0.0, 1e6, -1e9, 1e12})
        for (const bool is_adaptive : {false, true}) {
            double source = 0;
            Ode ode = {{0}, [&](double, const double *, double *rate) { *rate = source; }};
            ode.describe(Ode::Explicit);
            imex_set_step(ode.rk, 1e4);
            imex_set_tolerances(ode.rk, is_adaptive * 1e-8, is_adaptive * 1e-8);
            ASSERT_TRUE(ok(ode.rk, ode.start(origin)));
            const double ulp = 2e-16 * (std::abs(origin) + 1e6);
            double t = origin + 1e6 + 1000 * ulp, expected = 0;
            ASSERT_TRUE(ok(ode.rk, imex_advance(ode.rk, t)));
            for (const double ulps : {8600.0, 5.0, 1e7, 40.0}) {
                const double t_next = t + ulps * ulp;
                source = 1 / (t_next - t);
                ASSERT_TRUE(ok(ode.rk, imex_advance(ode.rk, t = t_next)));
                EXPECT_NEAR(ode.u[0], expected += 1, 1e-12) << origin << " by " << ulps;
            }
        }
}

TEST(Clock, CarriesAdvancesOfOneRounding) {
    Ode ode = {{0}, [](double, const double *, double *rate) { *rate = 0x1p33; }};
    ode.describe(Ode::Explicit);
    imex_set_step(ode.rk, 1);
    ASSERT_TRUE(ok(ode.rk, ode.start(1e6)));
    for (int k = 1; k <= 1000; k++)
        ASSERT_TRUE(ok(ode.rk, imex_advance(ode.rk, 1e6 + k * 0x1p-33)));
    EXPECT_NEAR(ode.u[0], 1000, 4);
}

TEST(Clock, KeepsStepsThatChangeExactFarFromZero) {
    for (const double origin : {1e9, 1e13}) {
        Ode ode = {{0}, [](double, const double *, double *rate) { *rate = 1; }};
        ode.describe(Ode::Explicit);
        imex_set_step(ode.rk, 0.1);
        ASSERT_TRUE(ok(ode.rk, ode.start(origin)));
        for (int k = 0; k < 1000; k++) {
            imex_set_step(ode.rk, k % 3 ? 0.1 : 0.07);
            ASSERT_TRUE(ok(ode.rk, imex_step(ode.rk)));
        }
        EXPECT_NEAR(ode.u[0], imex_time(ode.rk) - origin, 2e-16 * origin);
        ASSERT_TRUE(ok(ode.rk, imex_advance(ode.rk, origin + 100)));
        EXPECT_NEAR(ode.u[0], 100, 1e-8);
    }
}

// A stiff error that hardly falls with the step must not use up the rejections.
TEST(Steps, ShrinkFastWhereTheErrorDoesNotFall) {
    Ode ode = {{1}, [](double t, const double *u, double *rate) {
                   *rate = -1e6 * (*u - std::cos(t)) - std::sin(t);
               }};
    ode.describe(Ode::Cell, "esdirk43i5");
    imex_set_tolerances(ode.rk, 1e-8, 1e-8);
    ASSERT_TRUE(ok(ode.rk, ode.run_to(10)));
    EXPECT_NEAR(ode.u[0], std::cos(10), 1e-6);
}

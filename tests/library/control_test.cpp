// The logic of error control and of events, on u' = lambda u + g(t, u) at one point.
#include "tests/support/run.h"

extern "C" {
#include "host/loop/controller.h"
}

#include <cmath>
#include <complex>

namespace {

class Control : public testing::Test {
  protected:
    Control() {
        imex_set_grid(rk, 1, 1, IMEX_WALLS);
        imex_set_diagonal(rk, IMEX_STIFF, IMEX_REAL, &lambda);
        imex_set_explicit_blocks(
            rk, 0,
            [](const imex_block *block, void *user) {
                auto &self = *static_cast<Control *>(user);
                self.latest = std::max(self.latest, block->t);
                *block->out = self.g(block->t, *block->u);
                return self.returned;
            },
            this);
        imex_set_hook(
            rk,
            [](double t, double *, void *user) {
                static_cast<Control *>(user)->times.push_back(t);
                return 0;
            },
            this);
        imex_set_tolerances(rk, 1e-6, 1e-6);
    }
    void start() {
        u = 1;
        times = {0};
        ASSERT_TRUE(ok(rk, imex_start(rk, 0, &u)));
    }
    int64_t count(imex_counter counter) const { return imex_count(rk, counter); }
    int64_t attempts() const { return count(IMEX_STEPS) + count(IMEX_REJECTED); }
    static double exact(double t) { return (std::exp(-t) + std::cos(t) + std::sin(t)) / 2; }

    double lambda = -1, u = 1, latest = 0;
    std::function<double(double, double)> g = [](double t, double) { return std::cos(t); };
    int returned = 0;
    std::vector<double> times;
    const Integrator rk;
};

// The characteristic polynomial of a controller, for an error that goes as the step to the k.
std::complex<double> characteristic(const imex_controller &c, std::complex<double> q) {
    return ((q + (c.alpha - c.a - 1)) * q + (c.a - c.b - c.beta)) * q + (c.gamma + c.b);
}

} // namespace

TEST(Controllers, HaveThePublishedRoots) {
    using namespace std::complex_literals;
    const std::vector<std::pair<std::string, std::array<std::complex<double>, 3>>> roots = {
        {"I", {0, 0, 0}},
        {"H211", {0, 0, 0.5}},
        {"H0211", {0, 0, 0}},
        {"PC", {0, 0, 0}},
        {"PID", {-0.1784, 0.5, 0.6228}},
        {"H312", {0, 0, 0.5}},
        {"H0312", {0, 0, 0}},
        {"PPID", {0.4838 + 0.3275i, 0.4838 - 0.3275i, 0.7325}},
        {"H321", {1.0 / 3, 0.5, 2.0 / 3}},
        {"H0321", {0, 0, 0}},
        {"H0330", {0, 0, 0}},
        {"PID2001", {-0.518, 0.247, 0.781}}};
    int index = 0;
    for (const auto &[name, r] : roots) {
        const imex_controller &controller = *imex_builtin_controller(index++);
        EXPECT_EQ(controller.name, name);
        for (const double q : {-1.0, 0.0, 1.0})
            EXPECT_LT(
                std::abs(characteristic(controller, q) - (q - r[0]) * (q - r[1]) * (q - r[2])),
                1e-3)
                << name;
    }
    EXPECT_EQ(imex_controller_name(index), nullptr);
}

// With error = step^k, the logarithm of the step must obey the characteristic recurrence.
TEST(Controllers, FollowTheirCharacteristicRecurrence) {
    for (int index = 0; imex_builtin_controller(index); index++) {
        const imex_controller &c = *imex_builtin_controller(index);
        imex_history history{};
        for (const double dt : {1.02, 0.97, 1.05})
            imex_remember(&history, dt, std::pow(dt, 2 + c.order_offset));
        const double expected = std::log(c.safety) - (c.alpha - c.a - 1) * std::log(1.05) -
                                (c.a - c.b - c.beta) * std::log(0.97) -
                                (c.gamma + c.b) * std::log(1.02);
        EXPECT_NEAR(std::log(imex_next_step(&c, &history, 2)), expected, 1e-14) << c.name;
    }
}

TEST_F(Control, EveryControllerMeetsTheToleranceFromAnAutomaticFirstStep) {
    for (int k = 0; imex_controller_name(k); k++) {
        imex_set_controller(rk, imex_controller_name(k));
        start();
        ASSERT_TRUE(ok(rk, imex_advance(rk, 10)));
        EXPECT_NEAR(u, exact(10), 1e-4) << imex_controller_name(k);
        EXPECT_LE(imex_read(rk, IMEX_WORST_ERROR), 1);
        EXPECT_LT(attempts(), 2000);
    }
}

TEST_F(Control, TheAutomaticFirstStepIsKeptAndIsNotTiny) {
    for (const double rate : {-1e-2, -1.0, -1e6}) {
        lambda = rate;
        g = [](double, double) { return 0; };
        start();
        ASSERT_TRUE(ok(rk, imex_step(rk)));
        EXPECT_EQ(count(IMEX_REJECTED), 0);
        EXPECT_GT(-rate * imex_time(rk), 1e-4);
    }
}

TEST_F(Control, ASchemeWithoutAnEstimateIsRefusedUnlessGivenOne) {
    imex_set_scheme(rk, "cb3e");
    EXPECT_TRUE(fails(rk, imex_start(rk, 0, &u), IMEX_BAD_ARGUMENT,
                      "cb3e lacks; these have one: cb2, cb3c, cb3d, cb3f, cb4, ark3, ark4, ark5"));
    const std::array<double, 4> euler = {1, 0, 0, 0}, light = {0.5, 0, 0, 0};
    EXPECT_TRUE(fails(rk, imex_set_embedded(rk, light.data(), euler.data()), IMEX_BAD_ARGUMENT,
                      "sum to 1"));
    ASSERT_TRUE(ok(rk, imex_set_embedded(rk, euler.data(), euler.data())));
    start();
    ASSERT_TRUE(ok(rk, imex_advance(rk, 1)));
    EXPECT_NEAR(u, exact(1), 1e-6);
}

TEST_F(Control, NumbersThatAreNotFiniteAreRefusedAtOnce) {
    for (const double bad : {-1.0F, NAN, INFINITY}) {
        EXPECT_TRUE(fails(rk, imex_set_tolerances(rk, bad, 1), IMEX_BAD_ARGUMENT, "rtol is"));
        EXPECT_TRUE(fails(rk, imex_set_tolerances(rk, 1, bad), IMEX_BAD_ARGUMENT, "atol"));
        EXPECT_TRUE(fails(rk, imex_set_step_limits(rk, bad, 1), IMEX_BAD_ARGUMENT, "smallest"));
    }
    for (const double bad : {NAN, INFINITY})
        for (const bool under_way : {false, true}) {
            start();
            imex_advance(rk, under_way);
            const int64_t before = count(IMEX_EXPLICIT_EVALUATIONS);
            u = bad;
            EXPECT_TRUE(fails(rk, imex_advance(rk, 2), IMEX_NOT_FINITE, "the state is not finite"));
            EXPECT_LE(count(IMEX_EXPLICIT_EVALUATIONS) - before, 4);
        }
}

// u' = u^2 from 1 is 1 / (1 - t).
TEST_F(Control, ABlowUpEndsInABoundedTimeWithTheLastGoodState) {
    lambda = 0;
    g = [](double, double v) { return v * v; };
    start();
    EXPECT_TRUE(fails(rk, imex_advance(rk, 2), IMEX_STEP_TOO_SMALL, "may blow up"));
    EXPECT_NEAR(imex_time(rk), 1, 1e-4);
    EXPECT_TRUE(std::isfinite(u) && u > 1e10) << u;
    EXPECT_LT(attempts(), 20000);
}

TEST_F(Control, ACallbackThatNeverSucceedsLeavesTheStateAsItWas) {
    for (const int code : {int{IMEX_RETRY}, 3}) {
        returned = code;
        start();
        EXPECT_TRUE(
            code == 3 ? fails(rk, imex_step(rk), IMEX_CALLBACK_FAILED, "returned 3")
                      : fails(rk, imex_step(rk), IMEX_STEP_TOO_SMALL, "asked for a shorter step"));
        EXPECT_LE(attempts(), 51);
        EXPECT_EQ(u, 1);
        returned = 0;
        EXPECT_TRUE(ok(rk, imex_advance(rk, 0.1)));
    }
    imex_set_tolerances(rk, 0, 0);
    imex_set_step(rk, 0.1);
    returned = IMEX_RETRY;
    start();
    EXPECT_TRUE(fails(rk, imex_step(rk), IMEX_CALLBACK_FAILED, "saves its state"));
}

TEST_F(Control, ASingularStepIsShortened) {
    lambda = 2.5;
    imex_set_scheme(rk, "cb2");
    imex_set_step(rk, 1);
    start();
    EXPECT_TRUE(ok(rk, imex_step(rk)));
    EXPECT_LE(imex_time(rk), 0.25);
}

TEST_F(Control, TheLimitsAndTheCapHold) {
    imex_set_step_limits(rk, 0, 0x1p-10);
    imex_set_step_cap(rk, 100);
    start();
    EXPECT_TRUE(fails(rk, imex_advance(rk, 0.15), IMEX_TOO_MANY_STEPS, "cap of 100"));
    EXPECT_EQ(attempts(), 100);
    EXPECT_EQ(imex_read(rk, IMEX_LAST_STEP), 0x1p-10);
    EXPECT_TRUE(ok(rk, imex_advance(rk, 0.15)));
    imex_set_step_limits(rk, 0.5, 1);
    EXPECT_TRUE(fails(rk, imex_advance(rk, 2), IMEX_STEP_TOO_SMALL, "last tried was 0.5"));
    EXPECT_NEAR(u, exact(0.15), 1e-9);
}

TEST_F(Control, WithoutTheSavedStateAMissIsReportedAndTheNextStepIsShorter) {
    imex_set_rejection(rk, 0);
    imex_set_step(rk, 0.2);
    start();
    EXPECT_EQ(count(IMEX_REGISTERS), 3);
    ASSERT_TRUE(ok(rk, imex_advance(rk, 10)));
    EXPECT_EQ(times[1], 0.2);
    EXPECT_LT(times[2] - times[1], 0.1);
    EXPECT_GE(count(IMEX_OVERRUNS), 1);
    EXPECT_LE(count(IMEX_OVERRUNS), 10);
    EXPECT_GT(imex_read(rk, IMEX_WORST_ERROR), 10);
    EXPECT_EQ(count(IMEX_REJECTED), 0);
    g = [](double, double) { return NAN; };
    EXPECT_TRUE(fails(rk, imex_step(rk), IMEX_NOT_FINITE, "not finite after step"));
}

TEST_F(Control, TheStabilityHookLimitsEverySchemeAndCostsNoRegister) {
    imex_set_stability_hook(
        rk,
        [](double t, const double *state, double *scratch, double *dt, void *) {
            EXPECT_NE(state, scratch);
            *scratch = NAN;
            *dt = t < 0.1 ? 0x1p-6 : 0x1p-8;
            return 0;
        },
        nullptr);
    for (const std::string &scheme : scheme_names()) {
        imex_set_scheme(rk, scheme.c_str());
        imex_set_tolerances(rk, 0, 0);
        start();
        ASSERT_TRUE(ok(rk, imex_advance(rk, 0.125)));
        EXPECT_EQ(count(IMEX_STEPS), 7 + 4);
        EXPECT_EQ(count(IMEX_REGISTERS), imex_scheme_property(rk, IMEX_FEWEST_REGISTERS));
        EXPECT_NEAR(u, exact(0.125), 1e-5);
    }
    imex_set_scheme(rk, "cb4");
    imex_set_tolerances(rk, 1, 1);
    start();
    ASSERT_TRUE(ok(rk, imex_advance(rk, 0.5)));
    EXPECT_GT(count(IMEX_STEPS), 100);
}

TEST_F(Control, LandsOnTimesJustBelowAtAndAboveAStepsEnd) {
    start();
    ASSERT_TRUE(ok(rk, imex_advance(rk, 1)));
    const double end = times[20];
    for (const double t : {std::nextafter(end, 0), end, std::nextafter(end, 2), end + 1e-9}) {
        start();
        latest = 0;
        ASSERT_TRUE(ok(rk, imex_advance(rk, t)));
        const double reached = u;
        ASSERT_TRUE(ok(rk, imex_advance(rk, t)));
        EXPECT_EQ(u, reached);
        EXPECT_EQ(imex_time(rk), t);
        EXPECT_EQ(latest, t);
        EXPECT_EQ(count(IMEX_STEPS), t < end + 1e-10 ? 20 : 21);
    }
}

TEST_F(Control, ALandingDoesNotSpoilTheHistory) {
    start();
    imex_advance(rk, 1);
    const std::vector<double> plain = times;
    start();
    imex_advance(rk, plain[20] + 1e-9);
    imex_advance(rk, 1);
    for (int k = 21; k < 30; k++)
        EXPECT_NEAR(times[k + 1], plain[k], 1e-7);
}

TEST_F(Control, ASavedRecordContinuesToTheSameBits) {
    std::array<double, IMEX_PROGRESS_ROOM> record{};
    int length = 0;
    start();
    imex_advance(rk, 1);
    const double saved = u;
    ASSERT_TRUE(ok(rk, imex_save_progress(rk, record.data(), &length)));
    imex_advance(rk, 3);
    const auto unbroken = std::pair(u, attempts());
    start();
    u = saved;
    ASSERT_TRUE(ok(rk, imex_restore_progress(rk, record.data(), length)));
    imex_advance(rk, 3);
    EXPECT_EQ(std::pair(u, attempts()), unbroken);
    record[4] = NAN;
    EXPECT_TRUE(
        fails(rk, imex_restore_progress(rk, record.data(), length), IMEX_BAD_ARGUMENT, "damaged"));
    record[0] = 2;
    EXPECT_TRUE(fails(rk, imex_restore_progress(rk, record.data(), length), IMEX_BAD_ARGUMENT,
                      "version 2"));
}

TEST_F(Control, EventsAreFoundInOrderAndTheRunGoesOn) {
    g = [](double, double) { return 0; };
    imex_set_tolerances(rk, 1e-9, 1e-9);
    imex_set_events(
        rk, 3,
        [](double t, const double *state, double *values, void *) {
            values[0] = *state - 0.5;
            values[1] = t - 0.6931;
            values[2] = t;
            return 0;
        },
        nullptr);
    start();
    EXPECT_EQ(count(IMEX_REGISTERS), 2 + 2 + 3);
    EXPECT_TRUE(fails(rk, imex_advance(rk, 1), IMEX_EVENT, "event 1"));
    EXPECT_NEAR(imex_time(rk), 0.6931, 1e-14);
    double earlier = 0;
    ASSERT_TRUE(ok(rk, imex_interpolate(rk, times.end()[-2], &earlier)));
    EXPECT_NEAR(earlier, std::exp(-times.end()[-2]), 1e-8);
    EXPECT_TRUE(fails(rk, imex_interpolate(rk, 0.6932, &earlier), IMEX_BAD_ARGUMENT, "outside"));
    EXPECT_EQ(imex_advance(rk, 1), IMEX_EVENT);
    EXPECT_EQ(count(IMEX_LAST_EVENT), 0);
    EXPECT_NEAR(imex_time(rk), std::log(2), 1e-8);
    EXPECT_NEAR(u, 0.5, 1e-14);
    EXPECT_TRUE(ok(rk, imex_advance(rk, 1)));
    EXPECT_NEAR(u, std::exp(-1), 1e-8);
}

TEST_F(Control, DenseOutputServesATableauWhoseFirstStageIsImplicit) {
    const double half = 0.5, one = 1, zero = 0; // the implicit midpoint rule
    double middle = 0;
    g = [](double, double) { return 0; };
    imex_set_tolerances(rk, 0, 0);
    imex_set_tableau(rk, 1, &half, &one, &zero, &one);
    imex_set_step(rk, 0.01);
    start();
    EXPECT_TRUE(fails(rk, imex_interpolate(rk, 0, &middle), IMEX_BAD_ARGUMENT, "imex_set_dense"));
    imex_set_dense_output(rk, 1);
    start();
    EXPECT_TRUE(fails(rk, imex_interpolate(rk, 0, &middle), IMEX_BAD_ARGUMENT, "no step"));
    ASSERT_TRUE(ok(rk, imex_step(rk)));
    ASSERT_TRUE(ok(rk, imex_interpolate(rk, 0.003, &middle)));
    EXPECT_NEAR(middle, std::exp(-0.003), 1e-7);
}

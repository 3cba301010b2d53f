// Every root is reported once, at its time.
#include "tests/support/ode.h"

namespace {

Ode ball(double height, double speed) {
    return {{height, speed},
            [](double, const double *u, double *rate) { rate[0] = u[1], rate[1] = -10; }};
}

void height_of(double, const double *u, double *values) {
    values[0] = u[0];
}

// The time and the index of each event.
using Roots = std::vector<std::pair<double, int>>;

Roots roots_until(
    Ode &ode, double t_end, const std::function<void()> &react = [] {}) {
    Roots roots;
    imex_status status;
    while ((status = imex_advance(ode.rk, t_end)) == IMEX_EVENT && roots.size() < 200) {
        roots.emplace_back(imex_time(ode.rk), imex_count(ode.rk, IMEX_LAST_EVENT));
        react();
    }
    EXPECT_TRUE(ok(ode.rk, status));
    return roots;
}

void expect_roots(const Roots &found, const Roots &expected, double tolerance) {
    ASSERT_EQ(found.size(), expected.size());
    for (size_t k = 0; k < found.size(); k++) {
        EXPECT_NEAR(found[k].first, expected[k].first, tolerance) << "root " << k;
        EXPECT_EQ(found[k].second, expected[k].second) << "root " << k;
    }
}

// Dropped from 5, the ball first lands after 1.
Roots bounces(double origin, double restitution, int count) {
    Roots roots = {{origin + 1, 0}};
    for (int k = 1; k < count; k++)
        roots.emplace_back(roots.back().first + 2 * std::pow(restitution, k), 0);
    return roots;
}

void choose_steps(imex_integrator *rk, double dt, bool rejects = true) {
    imex_set_rejection(rk, rejects);
    if (dt > 0)
        imex_set_step(rk, dt);
    else
        imex_set_tolerances(rk, 1e-8, 1e-8);
}

} // namespace

TEST(Events, ABallBouncesWhateverTheStepAndHoweverItIsPutBack) {
    const std::vector<std::function<double(double)>> put_back = {
        [](double h) { return h; }, [](double) { return 0; }, [](double h) { return -h; },
        [](double h) { return h - 1e-14; }};
    for (const auto &[restitution, count] : {std::pair{0.8, 40}, {1.0, 10}, {0.02, 3}})
        for (const double dt : {0.0, -1.0, 0.01, 0.7, 5.0})
            for (size_t way = 0; way < put_back.size(); way++) {
                SCOPED_TRACE(testing::Message() << restitution << ", dt " << dt << ", way " << way);
                Ode ode = ball(5, 0);
                ode.describe(Ode::Explicit, way % 2 ? "ark4" : "cb3c");
                ode.watch(1, height_of);
                choose_steps(ode.rk, dt, dt == 0);
                ASSERT_TRUE(ok(ode.rk, ode.start()));
                const Roots expected = bounces(0, restitution, count);
                const auto rebound = [&, factor = -restitution] {
                    ode.u = {put_back[way](ode.u[0]), factor * ode.u[1]};
                };
                const double t_end = expected.back().first + std::pow(restitution, count);
                expect_roots(roots_until(ode, t_end, rebound), expected, 1e-7);
            }
}

TEST(Events, ABallBouncesFarFromTimeZero) {
    for (const double origin : {1e9, -1e6, -3.0}) {
        Ode ode = ball(5, 0);
        ode.describe(Ode::Explicit);
        ode.watch(1, height_of);
        choose_steps(ode.rk, 0);
        ASSERT_TRUE(ok(ode.rk, ode.start(origin)));
        expect_roots(roots_until(ode, origin + 7, [&] { ode.u[1] *= -0.8; }),
                     bounces(origin, 0.8, 7), 1e-4);
    }
}

TEST(Events, AHandledRootIsNotFoundAgainAfterANewStartOrARestart) {
    for (const bool restores : {false, true}) {
        Ode ode = ball(5.1, 0);
        ode.describe(Ode::Explicit);
        ode.watch(1, height_of);
        choose_steps(ode.rk, 0);
        ASSERT_TRUE(ok(ode.rk, ode.start()));
        const auto rebound = [&] {
            std::array<double, IMEX_PROGRESS_ROOM> record{};
            int length = 0;
            ode.u = {-1e-14, -ode.u[1]};
            imex_save_progress(ode.rk, record.data(), &length);
            ASSERT_TRUE(ok(ode.rk, ode.start(restores ? 0 : imex_time(ode.rk))));
            ASSERT_TRUE(!restores ||
                        ok(ode.rk, imex_restore_progress(ode.rk, record.data(), length)));
        };
        const double fall = std::sqrt(1.02);
        expect_roots(roots_until(ode, 6, rebound), {{fall, 0}, {3 * fall, 0}, {5 * fall, 0}}, 1e-9);
    }
}

TEST(Events, ARestartAtARootGoesOnToTheSameBitsAndReportsTheRest) {
    Ode ode = ball(5.1, 0);
    ode.describe(Ode::Explicit);
    ode.watch(2, [](double, const double *u, double *values) {
        values[0] = u[0], values[1] = -3 * u[0];
    });
    choose_steps(ode.rk, 0);
    std::array<double, IMEX_PROGRESS_ROOM> record{};
    int length = 0;
    ASSERT_EQ(ode.run_to(4), IMEX_EVENT);
    ode.u[1] = -ode.u[1];
    const Values saved = ode.u;
    ASSERT_TRUE(ok(ode.rk, imex_save_progress(ode.rk, record.data(), &length)));
    const Roots unbroken = roots_until(ode, 4);
    const Values end = ode.u;
    const double fall = std::sqrt(1.02);
    expect_roots(unbroken, {{fall, 1}, {3 * fall, 0}, {3 * fall, 1}}, 1e-12);
    std::ranges::copy(saved, ode.u.begin());
    ASSERT_TRUE(!ode.start() && !imex_restore_progress(ode.rk, record.data(), length));
    EXPECT_EQ(roots_until(ode, 4), unbroken);
    EXPECT_EQ(ode.u, end);
}

// A thermostat turns back at each root with no edit of the state.
TEST(Events, ARootIsNotFoundAgainWhenTheEquationTurnsBack) {
    double heat = 1;
    Ode ode = {{0}, [&](double, const double *u, double *rate) { *rate = heat - *u; }};
    ode.describe(Ode::Cell, "cb4");
    ode.watch(2, [](double, const double *u, double *values) {
        values[0] = *u - 0.5, values[1] = *u + 0.5;
    });
    choose_steps(ode.rk, 0);
    ASSERT_TRUE(ok(ode.rk, ode.start()));
    expect_roots(roots_until(ode, 3, [&] { heat = -heat; }),
                 {{std::log(2), 0}, {std::log(6), 1}, {std::log(18), 0}}, 1e-6);
}

TEST(Events, AFunctionThatStartsAtZeroHasItsNextRootFound) {
    for (const double dt : {0.0, 0.3, 1.0, 2.5, 1e3}) {
        Ode ode = ball(0, 5);
        ode.describe(Ode::Explicit);
        ode.watch(3, [](double t, const double *u, double *values) {
            values[0] = u[0];
            values[1] = 0;
            values[2] = t * t * (t - 2);
        });
        choose_steps(ode.rk, dt);
        ASSERT_TRUE(ok(ode.rk, ode.start()));
        expect_roots(roots_until(ode, 1e3), {{1, 0}, {2, 2}}, 1e-9);
    }
}

TEST(Events, AFunctionThatIsZeroAtBothEndsOfAStepHasItsRoot) {
    Ode ode = ball(0, 0);
    ode.describe(Ode::Explicit);
    ode.watch(1, [](double t, const double *, double *values) { values[0] = t * (t - 1); });
    choose_steps(ode.rk, 1);
    ASSERT_TRUE(ok(ode.rk, ode.start()));
    expect_roots(roots_until(ode, 3), {{1, 0}}, 1e-15);
}

// The edit at the first would hide the others, and the last is at the end time.
TEST(Events, AllRootsAtOneTimeAreReported) {
    Ode ode = {{1, 1},
               [](double, const double *u, double *rate) { rate[0] = -u[0], rate[1] = -u[1]; }};
    ode.describe(Ode::Explicit);
    ode.watch(5, [](double t, const double *u, double *values) {
        const double found[] = {u[0] - 0.5, 0.5 - u[1], 3 * u[0] - 1.5 + 4e-16, t - 1, 1 - t};
        std::ranges::copy(found, values);
    });
    choose_steps(ode.rk, 0);
    ASSERT_TRUE(ok(ode.rk, ode.start()));
    const double half_life = std::log(2);
    expect_roots(roots_until(ode, 1,
                             [&] {
                                 ode.u = {9, 9};
                             }),
                 {{half_life, 0}, {half_life, 1}, {half_life, 2}, {1, 3}, {1, 4}}, 1e-7);
}

TEST(Events, HaveADirection) {
    Ode ode = {{0, 1},
               [](double, const double *u, double *rate) { rate[0] = u[1], rate[1] = -u[0]; }};
    ode.describe(Ode::Explicit, "ark4");
    ode.watch(3, [](double, const double *u, double *values) { std::fill_n(values, 3, u[0]); });
    imex_set_event_direction(ode.rk, 0, IMEX_RISING);
    imex_set_event_direction(ode.rk, 1, IMEX_FALLING);
    choose_steps(ode.rk, 0);
    ASSERT_TRUE(ok(ode.rk, ode.start()));
    expect_roots(roots_until(ode, 7), {{M_PI, 1}, {M_PI, 2}, {2 * M_PI, 0}, {2 * M_PI, 2}}, 1e-6);
    EXPECT_TRUE(fails(ode.rk, imex_set_event_direction(ode.rk, 3, IMEX_RISING), IMEX_BAD_ARGUMENT,
                      "event is 3"));
}

TEST(Events, AFunctionThatJumpsOrRestsAtZeroIsReportedAtEachChange) {
    Ode ode = ball(0, 0);
    ode.describe(Ode::Explicit);
    ode.watch(2, [](double t, const double *, double *values) {
        values[0] = std::cos(t) > 0 ? 1 : -1;
        values[1] = std::fmax(0, 2 - t);
    });
    choose_steps(ode.rk, 0.3);
    ASSERT_TRUE(ok(ode.rk, ode.start()));
    expect_roots(roots_until(ode, 6), {{M_PI / 2, 0}, {2, 1}, {3 * M_PI / 2, 0}}, 1e-11);
}

// u = cos t, held there by a stiffness that spoils most schemes' dense output.
TEST(Events, OnAStiffSolutionArePlacedToTheTolerance) {
    for (const std::string &scheme : schemes_with_estimates())
        for (const double stiffness : {1e3, 1e6, 1e9})
            for (const Ode::Term term : {Ode::Cell, Ode::Dense}) {
                SCOPED_TRACE(testing::Message()
                             << scheme << ", " << stiffness << ", term " << term);
                Ode ode = {{1}, [=](double t, const double *u, double *rate) {
                               *rate = -stiffness * (*u - std::cos(t)) - std::sin(t);
                           }};
                ode.describe(term, scheme);
                ode.watch(1, height_of);
                imex_set_tolerances(ode.rk, 1e-6, 1e-6);
                imex_set_step_limits(ode.rk, 0, 3); // so that none holds two roots
                ASSERT_TRUE(ok(ode.rk, ode.start()));
                Roots expected;
                for (int k = 0; k < 6; k++)
                    expected.emplace_back((k + 0.5) * M_PI, 0);
                expect_roots(roots_until(ode, 20), expected, 5e-5);
            }
}

TEST(Events, AFailureOfTheirFunctionLeavesTheRunBeforeTheStep) {
    for (const double dt : {0.0, 0.3}) {
        bool is_broken = true;
        Ode ode = ball(5, 0);
        ode.describe(Ode::Explicit);
        ode.watch(1, [&](double, const double *u, double *values) {
            *values = is_broken && std::abs(*u) < 0.01 ? NAN : *u;
        });
        choose_steps(ode.rk, dt);
        EXPECT_TRUE(fails(ode.rk, ode.run_to(2), IMEX_CALLBACK_FAILED, "event function 0 is"));
        EXPECT_NEAR(ode.u[1], -10 * imex_time(ode.rk), 1e-12);
        is_broken = false;
        expect_roots(roots_until(ode, 2), {{1, 0}}, 1e-12);
    }
}

// u' = 1, and at each root u is put back by d, or else the threshold moves on by d.
TEST(Events, AnEditThatPutsAFunctionBackArmsItAgain) {
    enum Way { Reset, Threshold, NewStart, Restart };
    const std::array<double, 3> cases[] = {
        {0, 0.3, 1e-10}, {0, 100, 1e-8}, {1e6, 0.3, 1e-7}, {1.7e9, 0.3, 1e-4}};
    for (const auto &[origin, dt, distance] : cases)
        for (const Way way : {Reset, Threshold, NewStart, Restart}) {
            SCOPED_TRACE(testing::Message() << origin << ", dt " << dt << ", way " << way);
            double threshold = 1, left = 3;
            const double d = distance;
            Ode ode = {{0}, [](double, const double *, double *rate) { *rate = 1; }};
            ode.describe(Ode::Explicit);
            ode.watch(1, [&](double, const double *u, double *value) { *value = *u - threshold; });
            choose_steps(ode.rk, dt);
            ASSERT_TRUE(ok(ode.rk, ode.start(origin)));
            const auto react = [&] {
                std::array<double, IMEX_PROGRESS_ROOM> record{};
                int length = 0;
                if (left-- == 0)
                    return;
                if (way == Threshold)
                    threshold = ode.u[0] + d;
                else
                    ode.u[0] = 1 - d;
                if (way == Restart)
                    imex_save_progress(ode.rk, record.data(), &length);
                ASSERT_TRUE(way < NewStart || ok(ode.rk, ode.start(imex_time(ode.rk))));
                ASSERT_TRUE(way != Restart ||
                            ok(ode.rk, imex_restore_progress(ode.rk, record.data(), length)));
            };
            const double t = origin + 1;
            expect_roots(roots_until(ode, origin + 200, react),
                         {{t, 0}, {t + d, 0}, {t + 2 * d, 0}, {t + 3 * d, 0}}, d / 4);
        }
}

// The edit leaves the function as it was, but for round-off of either sign.
TEST(Events, AnEditsRoundOffDoesNotRepeatARoot) {
    for (int shift = 1; shift < 40; shift++) {
        Ode ode = {{1000.1, 1001},
                   [](double, const double *, double *rate) { rate[0] = 1, rate[1] = 0; }};
        ode.describe(Ode::Explicit);
        ode.watch(1, [](double, const double *u, double *gap) { *gap = u[1] - u[0] - 0.3; });
        choose_steps(ode.rk, 0.001 * shift);
        ASSERT_TRUE(ok(ode.rk, ode.start()));
        const auto move_both = [&] { ode.u[0] += 0.7 * shift, ode.u[1] += 0.7 * shift; };
        expect_roots(roots_until(ode, 1, move_both), {{0.6, 0}}, 1e-9);
    }
}

// Faults that integrators have been shipped with, where the back end could be to blame.
#include "tests/support/heap.h"
#include "tests/support/run.h"

#include <cmath>
#include <set>

RUN_ON_ALL_TARGETS(Faults);

TEST_P(Faults, CallbacksSeeTheTimeOfTheirStage) {
    for (const Form &form : forms_of("cb4")) {
        Trial trial(target(), {.moving_walls = true}, form);
        std::map<std::string, std::set<double>> times;
        trial.spy = [&](const std::string &callback, double t) {
            times[callback].insert(std::round(1e12 * t) / 1e12);
            return 0;
        };
        ASSERT_TRUE(ok(trial.rk, trial.start(2, 0.125, trial.equation.initial(1))));
        ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
        ASSERT_EQ(times.count("walls"), 1U);
        for (auto &[callback, seen] : times) {
            std::set<double> stages = {2, 2.03125, 2.046875, 2.0625, 2.09375, 2.125};
            if (callback == "solve")
                stages.erase(2);
            EXPECT_EQ(seen, stages) << callback << " in " << form.label();
        }
    }
}

TEST_P(Faults, NothingIsStaleAfterTheStepChangesOrTheStateIsEdited) {
    for (const Operator kind : {Operator::BoundaryRows, Operator::PerSlice, Operator::Complex})
        for (const Form &form : forms_of("cb3f")) {
            const Equation equation = {.slices = 300, .kind = kind, .stiffness = 100};
            Trial trial(target(), equation, form);
            ASSERT_TRUE(ok(trial.rk, trial.start(0, 1, equation.initial(0))));
            uint64_t seed = 1;
            for (const double dt : {0.05, 0.001, 0.05, 0.05, 0.1}) {
                const Field u = equation.initial(seed++);
                const double t = imex_time(trial.rk);
                trial.set_state(u);
                imex_set_step(trial.rk, dt);
                ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
                EXPECT_LE(distance(trial.state(),
                                   reference_step(equation, tableau_named("cb3f"), t, dt, u)),
                          round_off(equation, dt))
                    << form.label() << ", dt " << dt;
            }
        }
}

TEST_P(Faults, AFailingCallbackIsNamedAndEndsTheRun) {
    const std::map<std::string, std::string> names = {{"g", "explicit term"},
                                                      {"stiff", "stiff matrix"},
                                                      {"mass", "mass matrix"},
                                                      {"solve", "solver"},
                                                      {"walls", "walls"}};
    for (const Given given : {Given::Blocks, Given::Array})
        for (const auto &name : names) {
            Trial trial(target(), {.has_mass = true, .moving_walls = true},
                        {"cb3c", given, given, given == Given::Array});
            if (name.first == "g" && trial.g_is_compiled())
                continue;
            trial.spy = [&](const std::string &callback, double t) {
                return callback == name.first && t > 0.15 ? 7 : 0;
            };
            const Field u = trial.equation.initial(1);
            ASSERT_TRUE(ok(trial.rk, trial.start(0, 0.1, u)));
            EXPECT_TRUE(fails(trial.rk, imex_advance(trial.rk, 1), IMEX_CALLBACK_FAILED,
                              name.second + " callback returned 7"));
            EXPECT_TRUE(fails(trial.rk, imex_step(trial.rk), IMEX_BAD_ARGUMENT, "spoilt"));
            ASSERT_TRUE(ok(trial.rk, trial.start(0, 0.1, u)));
            EXPECT_TRUE(ok(trial.rk, imex_step(trial.rk)));
        }
}

TEST_P(Faults, ANonFiniteValueIsFoundWhereverItIs) {
    const Equation equation = {
        .slices = target().edges().back() + 3, .kind = Operator::Real, .has_g = false};
    Trial trial(target(), equation, {"cb2"});
    for (const int64_t index : {int64_t{0}, equation.slices / 2, equation.slices - 1})
        for (const double bad : {NAN, INFINITY}) {
            Field u(equation.slices, 1);
            u[index] = bad;
            ASSERT_TRUE(ok(trial.rk, trial.start(1, 0.25, u)));
            EXPECT_TRUE(fails(trial.rk, imex_advance(trial.rk, 2), IMEX_NOT_FINITE,
                              "after step 1, from t = 1 to 1.25"));
        }
}

TEST_P(Faults, NothingIsAllocatedWhileStepping) {
    for (const Form &form : forms_of("cb3f")) {
        Trial trial(target(), {.slices = 700, .stiffness = 1e6, .has_mass = true}, form);
        ASSERT_TRUE(ok(trial.rk, trial.start(0, 1e-6, trial.equation.initial(1))));
        const int64_t before = heap().allocations;
        for (const double dt : {1e-6, 1e-3, 0.1}) {
            imex_set_step(trial.rk, dt);
            ASSERT_TRUE(ok(trial.rk, imex_advance(trial.rk, imex_time(trial.rk) + 1.5 * dt)));
        }
        EXPECT_EQ(heap().allocations, before) << form.label();
    }
}

// Round-off, components, events and settings, where sharing the grid could be to blame.
#include "tests/support/promises.h"

#include "tests/mpi/shared.h"
#include "tests/support/cpu.h"

#include <cmath>

RUN_ON_ALL_TARGETS(SharedPromises);

TEST_P(SharedPromises, TheMeanOfAClosedLineStays) {
    for (const auto kind : {ClosedLine::Insulated, ClosedLine::Variable, ClosedLine::FourthOrder})
        expect_the_mean_to_stay(Shared(target()), {kind, 200});
    expect_the_mean_to_stay(Shared(target()), {.slices = 100, .width = 18});
    if (rank_count() > 1)
        expect_the_mean_to_stay(Shared(target()), {ClosedLine::Periodic, 200});
}

// Joining the ranks squares the growth of the factors.
TEST_P(SharedPromises, ASkewBandIsSolvedOrSaysHowWell) {
    for (const bool periodic : {false, true}) {
        if (periodic && rank_count() == 1 && target().is_gpu())
            continue; // no ranks are joined, and backend/promises_test.cpp has this case
        EXPECT_LT(solve_kdv(Shared(target()), 300, periodic, 5e4).error,
                  target().is_gpu() ? 2e-5 : 1e-8);
        for (const double dt_over_dx3 : {1e4, 5e4, 1e6, 1e7}) {
            const KdvSolve solve = solve_kdv(Shared(target()), 300, periodic, dt_over_dx3);
            EXPECT_TRUE(solve.error < 1e-6 || std::isinf(solve.error) || solve.has_warned)
                << dt_over_dx3;
        }
    }
}

TEST_P(SharedPromises, ComponentsAreCountedInTheWholeGrid) {
    const bool has_one_register = target().name() == "fused" || !target().is_gpu();
    for (const bool one_register : {false, has_one_register}) {
        expect_tolerances_of_components(Shared(target()), {.one_register = one_register}, 5);
        expect_nonnegative_components(Shared(target()), {.one_register = one_register});
    }
}

TEST_P(SharedPromises, AnEditOnOneRankIsSeenByAll) {
    expect_edits_to_be_seen(Shared(target()));
}

TEST_P(SharedPromises, TheStateAtAnEventIsAStepsResult) {
    for (const bool is_adaptive : {false, true})
        expect_event_state(Shared(target()), {.moving_walls = true}, {}, is_adaptive);
}

TEST(SharedSettings, EveryDifferenceIsRefusedByName) {
    if (rank_count() == 1)
        GTEST_SKIP() << "one rank cannot differ from itself";
    using Change = void (*)(imex_integrator *);
    static const double stencil[] = {1, -3, 1}, euler[] = {1, 0, 0, 0};
    const std::vector<std::pair<const char *, Change>> changes = {
        {"relative tolerance", [](auto rk) { imex_set_tolerances(rk, 1e-6, 1e-3); }},
        {"absolute tolerance", [](auto rk) { imex_set_tolerances(rk, 1e-3, 1e-30); }},
        {"error control", [](auto rk) { imex_set_rejection(rk, 0); }},
        {"norm", [](auto rk) { imex_set_norm(rk, IMEX_MAXIMUM_NORM); }},
        {"controller", [](auto rk) { imex_set_controller(rk, "I"); }},
        {"scheme", [](auto rk) { imex_set_embedded(rk, euler, euler); }},
        {"stiff term",
         [](auto rk) {
             imex_set_band(rk, IMEX_STIFF, 2, std::array<double, 5>{0, 1, -3, 1, 0}.data());
         }},
        {"halo", [](auto rk) { imex_set_band(rk, IMEX_MASS, 1, stencil); }},
        {"row at a wall",
         [](auto rk) {
             imex_set_band_row(rk, IMEX_STIFF, 0, std::array<double, 5>{0, 1, -7, 1, 0}.data());
         }},
        {"choice for the components", [](auto rk) { imex_set_component_atol(rk, 0, 1); }},
        {"choice of dense output", [](auto rk) { imex_set_dense_output(rk, 1); }}};
    const Shared shared(plain_cpu());
    for (const auto &[name, change] : changes) {
        Trial trial(shared, {}, {});
        imex_set_tolerances(trial.rk, 1e-3, 1e-6);
        if (own_rank() == 1)
            change(trial.rk);
        imex_status status = trial.start(0, 0.01, trial.equation.initial(1));
        if (status == IMEX_OK)
            status = imex_step(trial.rk);
        EXPECT_TRUE(fails(trial.rk, status, IMEX_BAD_ARGUMENT, std::string(name) + " differs"));
    }
}

TEST(SharedSettings, AreComparedAfterTheHookARestoreAndForInterpolation) {
    if (rank_count() == 1)
        GTEST_SKIP() << "one rank cannot differ from itself";
    const Shared shared(plain_cpu());
    Trial trial(shared, {}, {});
    imex_integrator *rk = trial.rk;
    const auto out = shared.allocate(trial.own.count);
    imex_set_dense_output(rk, 1);
    trial.start(0, 0.01, trial.equation.initial(1));
    ASSERT_TRUE(ok(rk, imex_step(rk)));
    EXPECT_TRUE(fails(rk, imex_interpolate(rk, 0.001 * own_rank(), out.get()), IMEX_BAD_ARGUMENT,
                      "time differs"));
    const auto hook = [](double, double *, void *user) {
        return int{
            imex_set_step(static_cast<imex_integrator *>(user), own_rank() == 1 ? 0.02 : 0.01)};
    };
    imex_set_hook(rk, hook, rk);
    EXPECT_TRUE(fails(rk, imex_advance(rk, 1), IMEX_BAD_ARGUMENT, "the step differs"));
    imex_set_hook(rk, nullptr, nullptr);
    imex_set_step(rk, 0.01);
    std::array<double, IMEX_PROGRESS_ROOM> record{};
    int length = 0;
    imex_save_progress(rk, record.data(), &length);
    record[4] += own_rank();
    imex_restore_progress(rk, record.data(), length);
    EXPECT_TRUE(fails(rk, imex_step(rk), IMEX_BAD_ARGUMENT, "progress differs"));
}

// Only the last rank's rows are stiff.
TEST(SharedWarnings, ReachEveryRank) {
    const Shared shared(plain_cpu());
    Trial trial(shared, {.slices = 60, .has_g = false}, {.spare = true});
    const double c = own_rank() + 1 == rank_count() ? 1e12 : 1;
    const std::vector<double> side(trial.own.count, c), centre(trial.own.count, -2 * c);
    const double *diagonals[] = {side.data(), centre.data(), side.data()};
    imex_set_variable_band(trial.rk, IMEX_STIFF, 1, diagonals, IMEX_PER_SLICE);
    trial.start(0, 0.1, trial.equation.initial(1));
    ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
    EXPECT_TRUE(warns(trial.rk, "round-off"));
}

TEST(SharedWarnings, TellOfAWallThatLacksTheCallback) {
    if (rank_count() == 1)
        GTEST_SKIP() << "one rank cannot differ from itself";
    const Shared shared(plain_cpu());
    for (const bool last_has_walls : {false, true}) {
        Trial trial(shared, {.moving_walls = true}, {.spare = true});
        if (own_rank() > 0 && !(last_has_walls && own_rank() + 1 == rank_count()))
            imex_set_walls(trial.rk, 0, nullptr, nullptr);
        ASSERT_TRUE(ok(trial.rk, trial.start(0, 0.01, trial.equation.initial(1))));
        EXPECT_EQ(static_cast<bool>(warns(trial.rk, "imex_set_walls")), !last_has_walls);
        EXPECT_TRUE(ok(trial.rk, imex_check_callbacks(trial.rk)));
    }
}

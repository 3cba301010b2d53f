// Round-off, components and events, where the back end could be to blame.
#include "tests/support/promises.h"

#include <cmath>

RUN_ON_ALL_TARGETS(Promises);

TEST_P(Promises, TheMeanOfAClosedLineStays) {
    for (const auto kind : {ClosedLine::Insulated, ClosedLine::Variable, ClosedLine::FourthOrder})
        expect_the_mean_to_stay(target(), {kind, 200});
    for (const char *scheme : {"cnrkw3", "cb4", "lssirk4a"})
        expect_the_mean_to_stay(target(), {.slices = 200, .form = {scheme}});
    expect_the_mean_to_stay(target(), {.slices = 200, .form = {.spare = true}});
    expect_the_mean_to_stay(target(), {.slices = 200, .has_mass = true});
    expect_the_mean_to_stay(target(), {.slices = 100, .width = 18});
    if (target().name() == "fused" ||
        !target().is_gpu()) { // cuSPARSE's slab is too short for these
        expect_the_mean_to_stay(target(), {.slices = 200, .form = {.one_register = true}});
        expect_the_mean_to_stay(target(), {.slices = 9000});
        expect_the_mean_to_stay(
            target(), {.kind = ClosedLine::Periodic, .rate = target().is_gpu() ? 3e3 : 3e5});
    }
}

// The smaller rates give a reach that tiles and chunks can overlap.
TEST_P(Promises, TheMeanOfEachKindOfBatchStays) {
    if (target().is_gpu())
        GTEST_SKIP() << "these are the CPU's edges";
    for (const int64_t width : {1, 3, 8, 40}) {
        for (const auto kind : {ClosedLine::Insulated, ClosedLine::Variable})
            for (const double rate : {1e-4, 1e-3, 1e6 / 3})
                expect_the_mean_to_stay(
                    target(), {.kind = kind, .slices = 5000, .width = width, .rate = rate});
        expect_the_mean_to_stay(target(),
                                {.kind = ClosedLine::Periodic, .width = width, .rate = 3e3});
    }
}

TEST_P(Promises, ASkewBandIsSolvedAtLongSteps) {
    const bool takes_long_lines = target().name() == "fused" || !target().is_gpu();
    for (const auto &[slices, periodic] : {std::pair{200, false}, {5000, false}, {5000, true}})
        if (slices == 200 || takes_long_lines) {
            const KdvSolve solve = solve_kdv(target(), slices, periodic, 5e4);
            EXPECT_LT(solve.error, 5e-10) << slices << periodic;
            EXPECT_FALSE(solve.has_warned);
        }
    for (const double dt_over_dx3 : {3e5, 1e6, 1e7, 1e9}) {
        const KdvSolve solve = solve_kdv(target(), 201, false, dt_over_dx3);
        EXPECT_TRUE(solve.error < 1e-6 || std::isinf(solve.error) || solve.has_warned)
            << dt_over_dx3;
    }
}

TEST_P(Promises, EachComponentHasItsTolerance) {
    for (const int64_t run : {1, 5, 2000})
        expect_tolerances_of_components(target(), {.spare = run == 5}, run);
    if (target().name() == "fused" || !target().is_gpu())
        expect_tolerances_of_components(target(), {.one_register = true}, 5);
}

TEST_P(Promises, ChosenComponentsAreNeverNegative) {
    expect_nonnegative_components(target(), {});
    if (target().name() == "fused" || !target().is_gpu())
        expect_nonnegative_components(target(), {.one_register = true});
}

TEST_P(Promises, InterpolationAfterAnEditIsRightOrRefused) {
    expect_edits_to_be_seen(target());
}

TEST_P(Promises, TheStateAtAnEventIsAStepsResult) {
    int turn = 0;
    for (const Form &form : forms_of("cb3c")) {
        expect_event_state(target(), {.has_mass = turn % 2 == 1, .moving_walls = true}, form,
                           turn % 3 == 0);
        turn++;
    }
}

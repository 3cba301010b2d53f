// Round-off, components and events, where the back end could be to blame.
#include "tests/support/promises.h"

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
        expect_the_mean_to_stay(target(), {ClosedLine::Periodic});
    }
}

TEST_P(Promises, ASkewBandIsSolvedAtLongSteps) {
    for (const double dt_over_dx3 : {5e4, 1e7})
        expect_kdv_solve(target(), 200, false, dt_over_dx3);
    if (target().name() == "fused" || !target().is_gpu())
        for (const bool periodic : {false, true})
            expect_kdv_solve(target(), 5000, periodic, 5e4);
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

// Boxes whose first axis is shared between ranks, against the reference on the whole box.
#include "tests/mpi/shared.h"
#include "tests/support/box.h"

// Every rank finds the whole reference, so one target must do: a GPU, or the CPU with threads.
using BoxesOnRanks = OnTarget;
INSTANTIATE_TEST_SUITE_P(On, BoxesOnRanks,
                         testing::Values(targets()[0]->is_gpu() ? targets().front()
                                                                : targets().back()),
                         testing::PrintToStringParamName());

TEST_P(BoxesOnRanks, MatchTheReferenceWithEachKindOfWallOnEachSide) {
    expect_each_box_wall(Shared(target()), 2 * rank_count());
}

TEST_P(BoxesOnRanks, MatchTheReferenceInEveryScheme) {
    expect_each_box_scheme(Shared(target()), 2 * rank_count() + 1);
}

TEST_P(BoxesOnRanks, HoldTheMeanWhereTheMassMatrixHasANullMode) {
    expect_held_box_means(Shared(target()), 2 * rank_count() + 3);
}

TEST_P(BoxesOnRanks, MatchTheReferenceInSeededRandomCases) {
    std::mt19937 random(rank_count());
    for (int done = 0; done < 20; done++)
        expect_box_reference(Shared(target()), random_box(random, 3 * rank_count() / 2 + 1));
}

TEST_P(BoxesOnRanks, MatchTheReferenceAlongALongFirstAxis) {
    for (const imex_ends ends : {IMEX_WALLS, IMEX_PERIODIC}) {
        expect_box_reference(Shared(target()), mixed_box({box_axis(2503, ends)}), 1);
        expect_box_reference(Shared(target()),
                             mixed_box({box_axis(521, ends), box_axis(2, IMEX_PERIODIC)}), 1);
    }
}

TEST_P(BoxesOnRanks, ControlTheErrorInterpolateAndRestart) {
    const BoxCase box =
        mixed_box({box_axis(2 * rank_count() + 3, IMEX_WALLS), box_axis(3, IMEX_WALLS)});
    expect_box_error_estimate(Shared(target()), box);
    expect_box_dense_output(Shared(target()), box);
    expect_same_bits_after_box_restart(Shared(target()), box);
}

TEST_P(BoxesOnRanks, AreNotSpectral) {
    if (rank_count() == 1)
        GTEST_SKIP() << "it needs several ranks";
    const Shared shared(target());
    const BoxTrial trial(shared, {.axes = {box_axis(20, IMEX_PERIODIC), box_axis(4, IMEX_PERIODIC)},
                                  .fields = {{{{1, 1}}}},
                                  .is_spectral = true});
    EXPECT_TRUE(
        fails(trial.rk, trial.start(0, 0.1, trial.box.initial()), IMEX_BAD_ARGUMENT, "ranks"));
}

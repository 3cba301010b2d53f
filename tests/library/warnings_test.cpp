// What is doubtful is said, and what is sound is not.
#include "tests/support/cpu.h"
#include "tests/support/ode.h"

namespace {

const double diffusion[] = {1, -2, 1};

void unit_decay(double, const double *u, double *rate) {
    *rate = -*u;
}

} // namespace

TEST(Warnings, OfAStiffTermThatIsReplacedByAnotherKindBeforeItRan) {
    Ode ode = {{1}, unit_decay};
    imex_set_band(ode.rk, IMEX_STIFF, 1, diffusion);
    imex_set_band(ode.rk, IMEX_STIFF, 1, diffusion);
    EXPECT_EQ(imex_warning(ode.rk, 0), nullptr);
    ode.describe(Ode::Cell);
    imex_set_step(ode.rk, 1e-3);
    ASSERT_TRUE(ok(ode.rk, ode.run_to(1)));
    EXPECT_NEAR(ode.u[0], std::exp(-1), 1e-9);
    EXPECT_TRUE(warns(ode.rk, "stiff term was a band, which never ran, and a pointwise f"));
    imex_set_band(ode.rk, IMEX_STIFF, 1, diffusion);
    EXPECT_EQ(imex_warning(ode.rk, 0), nullptr);
    EXPECT_EQ(imex_warning(ode.rk, -1), nullptr);
}

TEST(Warnings, OfAnExplicitTermLikewise) {
    Ode ode = {{1}, unit_decay};
    imex_set_explicit_blocks(
        ode.rk, 0, [](const imex_block *, void *) { return 0; }, nullptr);
    ode.describe(Ode::Explicit);
    EXPECT_TRUE(warns(ode.rk, "explicit term was a callback on blocks"));
}

TEST(Warnings, OfAJacobianThatIsFactoredAtEveryStage) {
    Ode ode = {{1}, unit_decay};
    for (const auto &[scheme, is_wasteful] :
         {std::pair{"cb3c", true}, {"ark3", false}, {"sirk3c", true}, {"esdirk436", false}}) {
        ode.describe(Ode::Dense, scheme);
        imex_set_step(ode.rk, 0.125);
        ASSERT_TRUE(ok(ode.rk, ode.run_to(2)));
        EXPECT_EQ(imex_count(ode.rk, IMEX_FACTORISATIONS) >= 3 * 16, is_wasteful) << scheme;
        EXPECT_EQ(bool{warns(ode.rk, "at every stage")}, is_wasteful) << scheme;
    }
    ode.describe(Ode::Cell, "cb3c");
    ASSERT_TRUE(ok(ode.rk, ode.run_to(2)));
    EXPECT_EQ(imex_warning(ode.rk, 0), nullptr);
}

// The condition number is 1.2e9, so round-off is 2.6e-7 of a solution whose size is 1e3.
TEST(Warnings, OfRoundOffBeyondTheToleranceOrAMillionth) {
    struct Case {
        double dt, rtol, atol;
        bool is_doubtful;
    };
    for (const Case c : {Case{1, 0, 0, false},
                         {10, 0, 0, true},
                         {1, 1e-6, 0, false},
                         {1, 1e-8, 1e-2, false},
                         {1, 1e-8, 1e-8, true},
                         {1, 0, 1e-5, true}}) {
        Trial trial(plain_cpu(), {.periodic = true, .has_g = false}, {});
        const double stencil[] = {-1e8, 4e8, -6e8, 4e8, -1e8};
        imex_set_band(trial.rk, IMEX_STIFF, 2, stencil);
        imex_set_tolerances(trial.rk, c.rtol, c.atol);
        trial.start(0, c.dt, Field(50, 1e3));
        ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
        EXPECT_EQ(bool{warns(trial.rk, "round-off in the solve")}, c.is_doubtful)
            << c.dt << " " << c.rtol << " " << c.atol;
    }
}

TEST(Warnings, AreNotOfAStiffBandThatIsWellConditioned) {
    Trial trial(plain_cpu(), {.has_g = false}, {.spare = true});
    const double sink[] = {1, -1e15, 1};
    imex_set_band(trial.rk, IMEX_STIFF, 1, sink);
    trial.start(0, 1, Field(50, 1));
    ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
    EXPECT_EQ(imex_warning(trial.rk, 0), nullptr);
}

// A tolerance gives an answer of about that accuracy.
#include "tests/support/program.h"

#include <cmath>

namespace {

class Tolerance : public Program, public testing::WithParamInterface<std::string> {};
using StepOptions = Program;

} // namespace

INSTANTIATE_TEST_SUITE_P(With, Tolerance,
                         testing::Values("cb2", "cb3c", "cb3d", "cb3f", "cb4", "ark3", "ark4",
                                         "ark5"),
                         [](const auto &scheme) { return scheme.param; });

TEST_P(Tolerance, TheErrorFollowsItEvenFromAFarTooLargeFirstStep) {
    for (const std::string problem : {"ks --n 128 --t-end 2", "burgers --n 128 --t-end 0.25"})
        for (const std::string space : {" --space fd", " --space spectral"}) {
            const Field exact = result(problem + space + " --scheme cb4 --dt 1e-4");
            double previous = INFINITY;
            for (const std::string tolerance : {"1e-3", "1e-5", "1e-7", "1e-9"}) {
                const std::string arguments =
                    problem + space + " --scheme " + GetParam() + " --rtol " + tolerance;
                const double error = distance(result(arguments + " --dt 1e3"), exact);

                EXPECT_LT(error, 100 * std::stod(tolerance)) << arguments;
                EXPECT_LT(error, previous / 10) << arguments;
                EXPECT_LT(distance(result(arguments), exact), 100 * std::stod(tolerance))
                    << arguments;
                previous = error;
            }
        }
}

TEST_F(StepOptions, CountTheirRegistersAndReportOverruns) {
    EXPECT_EQ(run("run ks --t-end 1 --atol 1e-4 --json").number("registers"), 4);
    EXPECT_GT(run("run ks --t-end 1 --atol 1e-4 --dt 1 --json").number("rejected"), 0);
    const Outcome lean = run("run ks --t-end 1 --atol 1e-4 --dt 0.5 --no-reject --json");
    EXPECT_EQ(lean.number("registers"), 3);
    EXPECT_GT(lean.number("overruns"), 0);
    EXPECT_NE(lean.err.find("missed the tolerance"), std::string::npos);
    EXPECT_GT(run("run burgers --rtol 1e-6 --norm max --json").number("steps"),
              run("run burgers --rtol 1e-6 --json").number("steps"));
}

TEST_F(StepOptions, ACflNumberSetsTheStepFromTheLargestSpeed) {
    Field u(64);
    for (int j = 0; j < 64; j++)
        u[j] = std::cos(2 * M_PI * j / 64) - 3;
    save_field("u.npy", u);
    const std::string arguments =
        "run burgers --init u.npy --cfl 0.5 --steps 1 --json --scheme cb3e";
    EXPECT_NEAR(run(arguments).number("t"), 0.5 / 65 / 4, 1e-16);
    EXPECT_NEAR(run(arguments + " --space spectral").number("t"), 0.5 / 64 / 4, 1e-16);
    EXPECT_EQ(run(arguments).number("registers"), 2);
}

TEST_F(StepOptions, ThatCannotBeMetAreNamed) {
    EXPECT_TRUE(refuses("run ks --rtol 1e-4 --scheme cb3e", "these have one: cb2, cb3c"));
    EXPECT_TRUE(refuses("run ks --rtol 1e-4 --controller P", "the controllers are I, H211"));
    EXPECT_TRUE(refuses("run ks --rtol nan", "--rtol is 'nan'"));
    EXPECT_TRUE(refuses("run ks --rtol 0", "no step can meet"));
    EXPECT_TRUE(refuses("run ks --no-reject", "only with --rtol"));
    EXPECT_TRUE(refuses("run ks --rtol 1e-4 --dt-min 2 --dt-max 1", "smallest <= largest"));
    EXPECT_TRUE(refuses("run ks --rtol 1e-9 --dt-min 0.1", "no step succeeds at t = 0", 1));
    EXPECT_TRUE(refuses("run ks --rtol 1e-4 --max-steps 5", "cap of 5 steps", 1));
}

TEST_F(StepOptions, ErrorControlCanBeTurnedOffAtARestart) {
    ASSERT_EQ(
        run("run vdp --rtol 1e-6 --atol 1e-8 --norm max --dt 1e-9 --dt-max 0.1 --nonnegative y1 "
            "--t-end 0.25 --checkpoint c.h5 --output u.npy")
            .status,
        0);
    const double before = run("run --restart c.h5 --json").number("steps");
    const Outcome fixed = run("run --restart c.h5 --rtol 0 --atol 0 --dt 0.01 --t-end 0.5 --json");
    EXPECT_EQ(fixed.number("steps"), before + 25) << fixed.err;
    EXPECT_EQ(fixed.number("registers"), 2);
    EXPECT_EQ(run("run --restart c.h5 --t-end 0.6 --json").number("steps"), before + 35);
    EXPECT_EQ(run("run --restart c.h5 --t-end 0.7 --rtol 1e-3 --json").number("registers"), 4);
    EXPECT_EQ(run("run --restart c.h5 --t-end 0.75 --rtol 0 --json").number("registers"), 2);
}

TEST_F(StepOptions, NameSingleSpecies) {
    const std::string front = "reacting --n 128 --t-end 2 --rtol 1e-2 ";
    EXPECT_GT(run("run " + front + "--json --species-atol 'fuel=1e-2, dimer=1e-9'").number("steps"),
              2 * run("run " + front + "--json").number("steps"));
    const std::string cosine = "prothero-robinson --eps 1 --rtol 1e-6 --t-end 2";
    EXPECT_NEAR(static_cast<double>(result(cosine).at(0)), std::cos(2), 1e-4);
    EXPECT_EQ(result(cosine + " --nonnegative y").at(0), 0);
    EXPECT_TRUE(refuses("run " + front + "--nonnegative fuel,d", "'d', but the species are fuel,"));
    EXPECT_TRUE(refuses("run " + front + "--species-atol fuel", "needs '=' and a number"));
    EXPECT_TRUE(refuses("run " + front + "--species-atol fuel=-1", "finite and not negative"));
    EXPECT_TRUE(refuses("run " + front + "--species-atol fuel=1,fuel=2", "names 'fuel' twice"));
    EXPECT_TRUE(
        refuses("run " + front + "--nonnegative fuel --nonnegative dimer", "give one list"));
    EXPECT_TRUE(refuses("run reacting --nonnegative fuel", "only with --rtol"));
}

TEST_F(StepOptions, WhatIsDoubtfulIsPrintedAndListed) {
    const std::string fine = "run ks --length 22 --dt 0.01 --steps 2 --init sine --json --n ";
    const Outcome doubtful = run(fine + "131071 --scheme lssirk4a"), sound = run(fine + "131071");
    EXPECT_EQ(doubtful.status, 0);
    EXPECT_NE(doubtful.err.find("warning: round-off in the solve"), std::string::npos);
    EXPECT_NE(doubtful.out.find(R"("warnings": ["round-off in the solve)"), std::string::npos);
    EXPECT_EQ(sound.err, "");
    EXPECT_NE(sound.out.find(R"("warnings": [])"), std::string::npos);
    EXPECT_NE(run("run reacting --n 8 --steps 1 --implicit").err.find("every stage"),
              std::string::npos);
}

// A transform leaves the highest modes nothing but the round-off of the largest.
TEST_F(StepOptions, ModesOfPureRoundOffDoNotStopNewton) {
    const std::string burgers = "burgers --n 128 --space spectral --t-end 0.1 --dt 1e-3 --scheme ";
    EXPECT_LT(distance(result(burgers + "esdirk436"), result(burgers + "cb4")), 1e-7);
    const Outcome outcome = run("run " + burgers + "esdirk436 --json");
    EXPECT_EQ(outcome.err, "");
    EXPECT_LT(outcome.number("jacobians"), outcome.number("steps") / 2);
}

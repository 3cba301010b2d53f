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

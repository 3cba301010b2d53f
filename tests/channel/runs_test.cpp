// The channel through the program: orders, forms, restarts and refusals.
#include "tests/support/program.h"

#include <cmath>

namespace {

class ChannelRuns : public Program {
  protected:
    static inline const std::string small = "channel --nx 10 --ny 16 --nz 8 --noise 0.3 ";
};

TEST_F(ChannelRuns, EachSchemeKeepsItsOrderUnderEitherDrive) {
    for (const std::string drive : {"flow-rate", "pressure"}) {
        const std::string flow = small + "--re 300 --t-end 0.4 --drive " + drive;
        const Field exact = result(flow + " --scheme cb4 --dt 0.0005");
        for (const auto &[scheme, order] : {std::pair{"cnrkw3", 2}, {"cb3c", 3}, {"cb4", 4}}) {
            const std::string steps = flow + " --scheme " + scheme + " --dt ";
            const double ratio = distance(result(steps + "0.005"), exact) /
                                 distance(result(steps + "0.0025"), exact);
            EXPECT_NEAR(std::log2(ratio), order, 0.2) << scheme << ", " << drive;
        }
    }
}

TEST_F(ChannelRuns, EverySchemeRunsInItsOwnRegisters) {
    const std::string flow = small + "--t-end 0.1 --dt 0.005 --scheme ";
    const Field exact = result(flow + "cb4");
    for (const std::string scheme :
         {"cnrkw3", "cb2", "cb3a", "cb3b", "cb3c", "cb3d", "cb3e", "cb3f", "cb4"}) {
        EXPECT_EQ(run("run " + flow + scheme + " --json").number("registers"),
                  scheme == "cb3f" || scheme == "cb4" ? 3 : 2);
        EXPECT_LT(distance(result(flow + scheme), exact), 1e-5) << scheme;
    }
    EXPECT_LT(distance(result(flow + "cb4 --registers 4"), exact), 1e-13);
}

TEST_F(ChannelRuns, StepsFollowACflNumberOrATolerance) {
    const std::string flow = small + "--re 300 --t-end 1 ";
    const Field exact = result(flow + "--scheme cb4 --dt 0.002");
    const double loose = distance(result(flow + "--rtol 1e-4"), exact),
                 tight = distance(result(flow + "--rtol 1e-7"), exact);
    EXPECT_LT(loose, 2e-3);
    EXPECT_LT(tight, 2e-6);
    // The laminar speed is 1 and dx is 1/2.
    const Outcome laminar = run("run channel --nx 8 --nz 4 --lx 4 --cfl 0.4 --steps 3 --json");
    EXPECT_NEAR(laminar.number("dt"), 0.2, 1e-3);
    EXPECT_NEAR(laminar.number("cfl"), 0.4, 1e-12);
}

TEST_F(ChannelRuns, ThreadsDoNotChangeTheResult) {
    for (const std::string grid : {"--nx 36 --ny 53 --nz 32", "--nx 12 --ny 447 --nz 12"}) {
        const std::string flow =
            "run channel --init turbulent --steps 2 --json " + grid + " --threads ";
        EXPECT_EQ(run(flow + "3 --output three.npy").number("threads"), 3);
        EXPECT_EQ(run(flow + "1 --output one.npy").number("threads"), 1);
        EXPECT_TRUE(contents("one.npy") == contents("three.npy")) << grid;
    }
}

TEST_F(ChannelRuns, ARestartKeepsTheBitsOfTheFlowTheLogAndTheStatistics) {
    for (const std::string control : {"--dt 0.02", "--cfl 0.5", "--rtol 1e-4"}) {
        const std::string flow = "run " + small + control + " --stats-every 3 --stats-from 0.05 ";
        ASSERT_EQ(run(flow + "--steps 20 --output whole.h5 --log whole.csv").status, 0);
        ASSERT_EQ(run(flow + "--steps 10 --checkpoint c.h5 --log parts.csv").status, 0);
        ASSERT_EQ(run("run --restart c.h5 --steps 20 --output whole-again.h5").status, 0);
        EXPECT_EQ(contents("whole.csv"), contents("parts.csv")) << control;
        // The tables end where the times begin, and the last snapshot ends the file.
        const std::string whole = contents("whole.h5"), parts = contents("whole-again.h5");
        const size_t header = 64 << 16, snapshot = 10 * 16 * 8 * 3 * sizeof(double);
        const size_t tables = whole.size() - 2 * snapshot - (sizeof(double) << 17) - header;
        EXPECT_TRUE(whole.substr(header, tables) == parts.substr(header, tables)) << control;
        EXPECT_TRUE(whole.substr(whole.size() - snapshot) == parts.substr(parts.size() - snapshot));
        std::filesystem::remove("whole-again.h5");
    }
}

TEST_F(ChannelRuns, ARefinedRestartMatchesAFineStart) {
    const std::string flow = "channel --noise 0.2 --steps 0 ",
                      fine = " --nx 72 --ny 64 --nz 66 --stretch 2";
    ASSERT_EQ(run("run " + flow + "--nx 48 --ny 40 --nz 48 --checkpoint c.h5").status, 0);
    EXPECT_TRUE(refuses("run --restart c.h5" + fine, "--refine moves it to a finer grid"));
    EXPECT_TRUE(refuses("run --restart c.h5 --refine --nx 32", "cannot coarsen"));
    EXPECT_TRUE(refuses("run --restart c.h5 --refine --lx 3", "its lx is"));
    EXPECT_LT(distance(result("--restart c.h5 --refine" + fine), result(flow + fine)), 5e-3);
    const Outcome onward = run("run --restart c.h5 --steps 1 --json");
    EXPECT_EQ(onward.number("nx"), 72);
    EXPECT_NEAR(onward.number("bulk_velocity"), 2.0 / 3, 1e-14);
}

TEST_F(ChannelRuns, ABlowUpReportsTheCflNumberAndKeepsASoundCheckpoint) {
    const Outcome outcome =
        run("run " + small + "--dt 1 --steps 100 --checkpoint c.h5 --checkpoint-every 1");
    EXPECT_EQ(outcome.status, 1);
    EXPECT_NE(outcome.err.find("the CFL number was"), std::string::npos) << outcome.err;
    EXPECT_NE(outcome.err.find("'c.h5' is kept"), std::string::npos) << outcome.err;
    const Outcome rescued = run("run --restart c.h5 --cfl 0.5 --steps 30 --json");
    EXPECT_EQ(rescued.status, 0) << rescued.err;
    EXPECT_LT(rescued.number("fluctuation_energy"), 1);
    EXPECT_TRUE(refuses("run " + small + "--dt 1e3 --steps 9", "the CFL number was", 1));
}

TEST_F(ChannelRuns, BadGridsAndContradictionsAreRefused) {
    for (const auto &[options, words] : std::vector<std::pair<std::string, std::string>>{
             {"--ny 3", "stencil"},
             {"--nx 3", "2/3 rule"},
             {"--nz 2", "2/3 rule"},
             {"--nx 2^16 --ny 2^16 --nz 2^16", "more than 2^39"},
             {"--stretch 9", "from 0 to 5"},
             {"--re 100 --re-tau 10", "contradict"},
             {"--re-tau 10 --drive flow-rate", "contradicts"},
             {"--n 100", "does not apply to channel"},
             {"--init sine", "laminar or turbulent"},
             {"--refine", "needs --restart"},
             {"--lx 1e-300", "--lx is"}})
        EXPECT_TRUE(refuses("run channel " + options, words)) << options;
    EXPECT_TRUE(refuses("run ks --nx 8", "does not apply to ks"));
    EXPECT_TRUE(refuses("run channel --nx 2^13 --ny 2^13 --nz 2^13", "not enough memory", 1));
}

} // namespace

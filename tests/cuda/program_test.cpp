// The program on a GPU against the program on the CPU.
#include "tests/cuda/targets.h"
#include "tests/support/program.h"

class ProgramOnGpu : public Program {
  protected:
    void SetUp() override {
        Program::SetUp();
        if (!fused_gpu.obstacle().empty())
            GTEST_SKIP() << fused_gpu.obstacle();
    }
    double gap(const std::string &arguments, const std::string &on_gpu = "") const {
        return distance(result(arguments + " --device cuda " + on_gpu), result(arguments));
    }
};

TEST_F(ProgramOnGpu, EveryProblemAndSolverGivesTheResultOfTheCpu) {
    for (const std::string problem : {"ks", "burgers"}) {
        for (const std::string way : {"--solver fused", "--solver cusparse", "--no-fuse"})
            for (const std::string n : {"1", "8000"})
                EXPECT_LT(gap(problem + " --steps 2 --init random --n " + n, way), 1e-13)
                    << problem << way << n;
        for (const std::string way : {"", "--no-fuse"})
            for (const std::string n : {"250", "125"})
                EXPECT_LT(gap(problem + " --steps 3 --space spectral --n " + n, way), 1e-13)
                    << problem << way << n;
    }
}

TEST_F(ProgramOnGpu, EveryRegisterFormGivesTheResultOfTheCpu) {
    for (const std::string form :
         {"cnrkw3 --registers 3", "cb3f", "cb4 --registers 4", "cb4 --space spectral", "lssirk4a",
          "sirk3c", "cb3c --registers 1 --n 40000", "cb4 --registers 1 --n 9000 --cfl 0.1"})
        EXPECT_LT(gap("ks --steps 2 --scheme " + form), 1e-13) << form;
    EXPECT_LT(gap("burgers --steps 2 --advection weno5"), 1e-13);
    EXPECT_TRUE(refuses("run ks --device cuda --scheme esdirk436", "only on the CPU"));
}

TEST_F(ProgramOnGpu, AFineGridKeepsItsDigits) {
    EXPECT_LT(gap("ks --steps 2 --init sine --length 2 --n 6000"), 1e-9);
}

TEST_F(ProgramOnGpu, AdaptiveStepsGiveTheResultOfTheCpu) {
    for (const std::string control :
         {"--cfl 0.1", "--rtol 1e-5 --dt 1", "--rtol 1e-5 --scheme ark3"})
        for (const std::string space : {"fd", "spectral"})
            EXPECT_LT(gap("ks --n 300 --steps 4 --space " + space + " " + control), 1e-9)
                << control << space;
}

TEST_F(ProgramOnGpu, OneRegisterControlsItsError) {
    EXPECT_LT(gap("ks --n 9000 --steps 4 --rtol 1e-7 --dt 0.1 --registers 1"), 1e-9);
}

TEST_F(ProgramOnGpu, ARestartGivesTheSameBitsAndCanMoveToTheCpu) {
    for (const std::string space : {"fd", "spectral"}) {
        const std::string problem =
            "ks --n 300 --rtol 1e-5 --device cuda --solver fused --space " + space;
        const Field whole = result(problem + " --steps 6");
        ASSERT_EQ(run("run " + problem + " --steps 3 --log log.csv --checkpoint c.h5").status, 0);
        EXPECT_LT(
            distance(result("--restart c.h5 --steps 6 --device cpu --checkpoint other.h5"), whole),
            1e-9);
        EXPECT_TRUE(result("--restart c.h5 --steps 6") == whole);
    }
}

// The grids have a partial batch of planes, a plane flow, odd sizes, and lines solved in two parts.
TEST_F(ProgramOnGpu, TheChannelGivesTheResultOfTheCpu) {
    for (const std::string run :
         {"--nx 6 --ny 67 --nz 4 --dt 0.02", "--nx 8 --ny 5 --nz 1 --scheme cb4 --re-tau 20",
          "--nx 7 --ny 8 --nz 5  --rtol 1e-4", "--nx 36 --ny 4 --nz 36 --scheme cb2",
          "--nx 4 --ny 261 --nz 1 --dt 0.001"})
        for (const std::string way : {"", "--solver cusparse"})
            EXPECT_LT(gap("channel --noise 0.2 --steps 3 " + run, way), 1e-11) << run << way;
}

// A batch's unused planes once grew from step to step, until their round-off reached the others.
TEST_F(ProgramOnGpu, TheChannelStaysRightWithPartOfABatchUnused) {
    const std::string flow = "channel --noise 0.2 --nx 12 --ny 67 --nz 12 --dt 0.01 --steps 4";
    EXPECT_LT(gap(flow), 1e-12);
    EXPECT_TRUE(result(flow + " --device cuda") == result(flow + " --device cuda --no-replay"));
}

TEST_F(ProgramOnGpu, TheChannelFitsIn24BytesAPoint) {
    for (const auto &[side, ny] : {std::pair{256, 256}, {96, 257}}) {
        const std::string across = std::to_string(side),
                          grid =
                              "--nx " + across + " --nz " + across + " --ny " + std::to_string(ny);
        EXPECT_LE(run("run channel --device cuda --dry-run --json " + grid).number("device_bytes"),
                  24.0 * side * side * ny);
    }
}

TEST_F(ProgramOnGpu, TheCheckPasses) {
    const Outcome outcome = run("check --device cuda --n 8192");
    EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
    EXPECT_NE(outcome.out.find("All 24 routes agree"), std::string::npos);
}

TEST_F(ProgramOnGpu, TheChannelLogsRestartsAndRefines) {
    const std::string flow = "channel --nx 6 --ny 8 --nz 4 --noise 0.2 --stats-every 1 --json ";
    const Outcome on_cpu = run("run " + flow + "--steps 2 --checkpoint cpu.h5");
    const Outcome on_gpu =
        run("run " + flow + "--steps 2 --checkpoint c.h5 --log log.csv --device cuda");
    for (const std::string key : {"t", "cfl", "bulk_velocity", "fluctuation_energy"})
        EXPECT_NEAR(on_gpu.number(key), on_cpu.number(key), 1e-12) << key;
    const std::string log = contents("log.csv");
    EXPECT_LT(std::stod(log.substr(log.rfind(',') + 1)), 1e-14); // the divergence
    EXPECT_TRUE(result("--restart c.h5 --steps 3 --checkpoint d.h5") ==
                result(flow + "--steps 3 --device cuda"));
    const std::string finer = " --refine --nx 8 --ny 10 --steps 3";
    EXPECT_LT(distance(result("--restart c.h5" + finer), result("--restart cpu.h5" + finer)),
              1e-11);
}

TEST_F(ProgramOnGpu, FailuresAreNamed) {
    EXPECT_TRUE(refuses("run ks --device cuda --n 1e12", "not enough device memory", 1));
    const std::string blow_up = "run burgers --nu 0 --dt 0.1 --steps 30 --n 200";
    const Outcome on_gpu = run(blow_up + " --device cuda");
    EXPECT_EQ(on_gpu.status, 1);
    EXPECT_EQ(on_gpu.err, run(blow_up).err);
}

TEST_F(ProgramOnGpu, TheExampleReachesTheLogisticCurveInTwoRegisters) {
    ASSERT_EQ(std::system("'" EXAMPLE "' > example.txt"), 0);
    EXPECT_EQ(contents("example.txt"), "u = 0.45085 in the middle, in 2 registers\n");
}

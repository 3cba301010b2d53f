#include "tests/support/program.h"

#include <regex>

using CommandLine = Program;

TEST_F(CommandLine, EveryProblemRunsWithItsDefaultsAndPrintsOneJsonObject) {
    const std::regex member(R"("[a-z_]+": ("[a-z0-9]+"|-?[0-9][0-9.e+-]*|\[\])(, )?)");
    for (const std::string problem : {"ks", "burgers"})
        for (const std::string space : {"fd", "spectral"}) {
            const Outcome outcome = run("run " + problem + " --json --space=" + space);
            ASSERT_EQ(outcome.status, 0) << outcome.err;
            EXPECT_EQ(std::regex_replace(outcome.out, member, ""), "{}\n");
            EXPECT_EQ(outcome.number("t"), problem == "ks" ? 100 : 0.5);
            EXPECT_EQ(outcome.number("registers"), space == "fd" ? 2 : 3);
            EXPECT_EQ(outcome.number("rejected"), 0);
            EXPECT_EQ(outcome.number("ranks"), 1);
            EXPECT_GT(outcome.number("ns_per_point_step"), 0);
            EXPECT_GT(outcome.number("bytes_per_point"), 8 * outcome.number("registers"));
        }
}

TEST_F(CommandLine, StopsAtWhicheverEndComesFirst) {
    EXPECT_EQ(run("run ks --dt 0.1 --t-end 1 --json").number("steps"), 10);
    EXPECT_EQ(run("run ks --dt 0.1 --t-end 1 --steps 4 --json").number("t"), 0.4);
    EXPECT_EQ(run("run ks --dt 0.1 --t-end 0.25 --steps 4 --json").number("t"), 0.25);
    EXPECT_EQ(run("run ks --steps 0 --json").number("t"), 0);
    EXPECT_EQ(run("run ks --steps 1e1 --n 2^7 --json").number("n"), 128);
}

TEST_F(CommandLine, HelpVersionAndSchemes) {
    EXPECT_NE(run("--help").out.find("--t-end T"), std::string::npos);
    EXPECT_EQ(run("run ks --help").out, run("--help").out);
    EXPECT_EQ(run("--version").out, std::string("imexrk ") + imex_version() + "\n");
    EXPECT_TRUE(std::regex_search(run("schemes").out, std::regex("cb4 +4 +6 +3")));
}

TEST_F(CommandLine, TheSeedAloneDecidesTheRandomField) {
    const Field first = result("ks --n 70000 --steps 2 --seed 5 --threads 1");
    EXPECT_TRUE(result("ks --n 70000 --steps 2 --seed 5 --threads 2") == first);
    EXPECT_GT(distance(result("ks --n 70000 --steps 2 --seed 6"), first), 0.5);
}

TEST_F(CommandLine, AWrongCallIsNamed) {
    EXPECT_TRUE(refuses("", "no command"));
    EXPECT_TRUE(refuses("walk", "unknown command 'walk'"));
    EXPECT_TRUE(refuses("run", "ks, burgers"));
    EXPECT_TRUE(refuses("bench --dt 1", "'bench' takes no dt"));
    EXPECT_TRUE(refuses("bench --n 1e12", "not enough memory", 1));
    EXPECT_TRUE(refuses("run ks --registers 1 --n 1e5 --length 100", "further than a tile"));
    EXPECT_TRUE(refuses("run heat", "unknown problem 'heat'"));
    EXPECT_TRUE(refuses("run ks --tend 1", "unknown option '--tend'"));
    EXPECT_TRUE(refuses("run ks --dt", "--dt needs a value"));
    EXPECT_TRUE(refuses("run ks --output --json", "--output needs a value"));
    EXPECT_TRUE(refuses("run ks --json=1", "takes no value"));
    EXPECT_TRUE(refuses("run ks --space fem", "fd|spectral"));
    EXPECT_TRUE(refuses("run ks --no-fuse", "only with --device cuda"));
    EXPECT_TRUE(refuses("run ks --nu 1", "does not apply"));
    EXPECT_TRUE(refuses("run ks --length 1e-300", "spacing"));
    EXPECT_TRUE(refuses("run ks --dt 1e-300", "2^50 steps"));
    EXPECT_TRUE(refuses("run ks --scheme rk4", "cnrkw3, cb2, cb3a"));
    EXPECT_TRUE(refuses("run ks --scheme cb4 --registers 2", "the fewest for cb4 is 3"));
    EXPECT_TRUE(refuses("run ks --space spectral --registers 2", "is 3"));
}

TEST_F(CommandLine, AMalformedNumberIsNamed) {
    for (const std::string option :
         {"n", "length", "nu", "dt", "steps", "t-end", "threads", "seed"})
        for (const std::string value : {"-1", "nan", "inf", "1x", "1,5", "1e999", ""})
            EXPECT_TRUE(refuses("run burgers --" + option + " '" + value + "'",
                                "--" + option + " is '" + value + "'"));
    for (const std::string value : {"0", "2.5", "2^99", "99999999999999999999"})
        EXPECT_TRUE(refuses("run ks --n " + value, "--n is"));
}

TEST_F(CommandLine, AGridLargerThanMemoryIsRefusedWithTheBytesNeeded) {
    EXPECT_TRUE(refuses("run ks --n 1e12 --registers 2", "need 16000", 1));
    EXPECT_TRUE(refuses("run ks --n 1e12 --space spectral", "need 28000", 1));
}

TEST_F(CommandLine, AnUnwritableOutputIsFoundBeforeTheRun) {
    std::filesystem::create_directory("folder.npy");
    EXPECT_TRUE(refuses("run ks --t-end 1e9 --output absent/u.npy", "cannot write 'absent/u.npy'"));
    EXPECT_TRUE(refuses("run ks --t-end 1e9 --output folder.npy", "not a regular file"));
    EXPECT_TRUE(refuses("run ks --t-end 1e9 --output u.mat", "must end in .npy"));
}

TEST_F(CommandLine, AFailedRunOrWriteKeepsTheEarlierOutput) {
    save("u.npy", "precious");
    EXPECT_TRUE(refuses("run burgers --nu 0 --dt 0.1 --t-end 50 --output u.npy",
                        "not finite after step", 1));
    EXPECT_TRUE(refuses(
        "run ks --space spectral --length 12.566370614359172 --scheme cb2 --dt 32 --output u.npy",
        "singular at entry 1", 1));
    const Outcome full = run("run ks --steps 1 --output u.npy", "ulimit -f 2;");
    EXPECT_EQ(full.status, 1);
    EXPECT_NE(full.err.find("cannot write"), std::string::npos);
    EXPECT_EQ(contents("u.npy"), "precious");
    EXPECT_EQ(files(), std::vector<std::string>{"u.npy"});
}

TEST_F(CommandLine, OutputGoesThroughALink) {
    save("target.npy", "old");
    std::filesystem::create_symlink("target.npy", "link.npy");
    EXPECT_EQ(run("run ks --steps 0 --output link.npy").status, 0);
    EXPECT_TRUE(std::filesystem::is_symlink("link.npy"));
    EXPECT_GT(contents("target.npy").size(), 8192U);
}

TEST_F(CommandLine, TheCheckPassesOnTheCpu) {
    const Outcome outcome = run("check --n 40000");
    EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
    EXPECT_NE(outcome.out.find("All 21 routes agree"), std::string::npos);
    EXPECT_TRUE(refuses("check --steps 3", "takes no steps"));
    EXPECT_TRUE(refuses("check --n 1e12", "not enough memory", 1));
}

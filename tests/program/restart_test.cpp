// Checkpoints, signals and kills.
#include "tests/support/program.h"

#include <csignal>
#include <functional>
#include <random>
#include <sys/wait.h>
#include <thread>

namespace {

class Restart : public Program {
  protected:
    void succeed(const std::string &arguments) const {
        const Outcome outcome = run("run " + arguments);
        ASSERT_EQ(outcome.status, 0) << arguments << ": " << outcome.err;
    }

    // The three files of a run called `name`.
    static std::string files_of(const std::string &name) {
        return " --output " + name + ".h5 --output-every 0.25 --log " + name +
               ".csv --checkpoint " + name + "-c.h5";
    }

    // The headers hold each run's identity, and are followed by the arrays.
    void expect_same_records(const std::string &one, const std::string &other) const {
        const size_t headers = 1 << 20;
        EXPECT_TRUE(contents(one + ".h5").substr(headers) ==
                    contents(other + ".h5").substr(headers));
        EXPECT_TRUE(contents(one + ".csv") == contents(other + ".csv"));
    }

    pid_t launch(const std::string &arguments) const {
        const std::string command = "exec \"$IMEXRK\" run " + arguments + " >.out 2>.err";
        const pid_t child = fork();
        if (child == 0)
            _exit(execl("/bin/sh", "sh", "-c", command.c_str(), nullptr));
        return child;
    }

    // Gives up after a minute.
    static bool wait_until(const std::function<bool()> &condition) {
        for (int waited = 0; waited < 60000 && !condition(); waited++)
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
        return condition();
    }

    static int signal_and_wait(pid_t child, int signal) {
        int status = 0;
        kill(child, signal);
        waitpid(child, &status, 0);
        return status;
    }

    double checkpoint_steps(const std::string &name) const {
        const std::string message = run("run --restart " + name + " --t-end 0").err;
        const size_t found = message.find("after ");
        return found == std::string::npos ? 0 : std::stod(message.substr(found + 6));
    }
};

} // namespace

TEST_F(Restart, ContinuesToTheSameBitsAndCounts) {
    for (const std::string problem : {"ks --n 200", "burgers --space spectral --n 96 --scheme cb4"})
        for (const std::string control :
             {" --dt 0.003", " --rtol 1e-6 --controller H321 --dt 1", " --cfl 0.3"}) {
            const Outcome whole =
                run("run " + problem + control + " --steps 40 --output whole.npy --json");
            succeed(problem + control + " --steps 17 --checkpoint c.h5 --output parts.npy");
            succeed(problem + control + " --steps 29 --restart c.h5");
            const Outcome rest = run("run --restart c.h5 --steps 40 --json");
            EXPECT_TRUE(contents("parts.npy") == contents("whole.npy")) << problem << control;
            for (const char *key : {"t", "steps", "rejected", "explicit_evaluations", "solves"})
                EXPECT_EQ(rest.number(key), whole.number(key)) << key;
        }
}

TEST_F(Restart, FromAnEarlierCheckpointRepeatsNoRowAndTheEndCanBeExtended) {
    const std::string problem = "ks --space spectral --n 128 --rtol 1e-5";
    succeed(problem + " --t-end 3" + files_of("whole"));
    succeed(problem + " --t-end 1" + files_of("parts"));
    std::filesystem::copy("parts-c.h5", "early.h5");
    succeed("--restart parts-c.h5");
    succeed("--restart parts-c.h5 --t-end 2");
    save("parts.csv", contents("parts.csv") + "0.1"); // as a kill may leave it
    succeed("--restart early.h5 --t-end 3");
    expect_same_records("parts", "whole");
}

TEST_F(Restart, AfterKillsAtRandomMomentsGivesTheFilesOfAnUnbrokenRun) {
    const std::string problem = "ks --n 3000 --dt 0.05 --checkpoint-every 3";
    std::mt19937 random(1);
    succeed(problem + " --t-end 0.25" + files_of("parts"));
    for (int kill = 0; kill < 25; kill++) {
        const size_t logged = contents("parts.csv").size();
        const pid_t child = launch("--restart parts-c.h5 --t-end 1e4");
        EXPECT_TRUE(wait_until([&] { return contents("parts.csv").size() > logged; }));
        std::this_thread::sleep_for(std::chrono::microseconds(random() % 10000));
        ASSERT_TRUE(WIFSIGNALED(signal_and_wait(child, SIGKILL))) << contents(".err");
        ASSERT_EQ(result("ks --steps 0 --init parts.h5").size(), 3000U) << "the series must open";
    }
    const std::string end =
        " --steps " + std::to_string(static_cast<int>(checkpoint_steps("parts-c.h5")) + 7);
    succeed("--restart parts-c.h5" + end);
    EXPECT_EQ(files(),
              (std::vector<std::string>{"parts-c.h5", "parts.csv", "parts.h5", "result.npy"}));
    succeed(problem + end + files_of("whole"));
    expect_same_records("parts", "whole");
}

TEST_F(Restart, SignalsSaveACheckpoint) {
    for (const int signal : {SIGINT, SIGTERM}) {
        std::filesystem::remove("log.csv");
        std::filesystem::remove("c.h5");
        const pid_t child =
            launch("ks --t-end 1e9 --checkpoint c.h5 --log log.csv --log-every 100");
        EXPECT_TRUE(wait_until([&] { return contents("log.csv").size() > 400; }));
        kill(child, SIGUSR1);
        EXPECT_TRUE(wait_until([] { return std::filesystem::exists("c.h5"); }));
        const size_t logged = contents("log.csv").size();
        const std::string first = contents("c.h5");
        EXPECT_TRUE(wait_until([&] { return contents("log.csv").size() > logged; }))
            << "SIGUSR1 goes on";
        EXPECT_EQ(WEXITSTATUS(signal_and_wait(child, signal)), 1);
        EXPECT_NE(contents(".err").find("go on with --restart 'c.h5'"), std::string::npos);
        EXPECT_TRUE(contents("c.h5") != first);
        const std::string end =
            " --steps " + std::to_string(static_cast<int>(checkpoint_steps("c.h5")) + 1);
        EXPECT_TRUE(result("--restart c.h5" + end) == result("ks" + end));
    }
}

TEST_F(Restart, AFullDiskOrABlowUpLeavesTheEarlierFilesWhole) {
    succeed("burgers --n 20000 --steps 1 --checkpoint c.h5");
    const std::string before = contents("c.h5");
    const Outcome full = run("run --restart c.h5 --steps 2", "ulimit -f 100;");
    EXPECT_EQ(full.status, 1);
    EXPECT_NE(full.err.find("cannot write 'c.h5'"), std::string::npos) << full.err;
    save("u.h5", "precious");
    EXPECT_TRUE(refuses("run burgers --nu 0 --dt 0.1 --t-end 50 --output u.h5 --checkpoint c.h5",
                        "u.h5.failed", 1));
    EXPECT_TRUE(contents("c.h5") == before);
    EXPECT_EQ(contents("u.h5"), "precious");
    succeed("ks --steps 1 --output u.h5");
    EXPECT_EQ(files(), (std::vector<std::string>{"c.h5", "u.h5", "u.h5.failed"}));
}

TEST_F(Restart, WhatDoesNotFitIsNamed) {
    succeed("ks --n 64 --steps 5" + files_of("run"));
    EXPECT_TRUE(refuses("run burgers --restart run-c.h5", "its problem is ks, not burgers"));
    EXPECT_TRUE(refuses("run ks --n 65 --restart run-c.h5", "its n is 64, not 65"));
    EXPECT_TRUE(refuses("run ks --length 9 --restart run-c.h5", "its length is 16.25, not 9"));
    EXPECT_TRUE(refuses("run ks --space spectral --restart run-c.h5", "its space is fd"));
    EXPECT_TRUE(refuses("run --restart run-c.h5 --steps 4", "past the end"));
    EXPECT_TRUE(refuses("run --restart run.h5", "not a checkpoint"));
    EXPECT_TRUE(refuses("run --restart absent.h5", "No such file"));
    EXPECT_TRUE(refuses("run ks --init run-c.h5", "use --restart"));
    EXPECT_TRUE(refuses("run --restart run-c.h5 --output ./run-c.h5", "name the same file"));
    EXPECT_TRUE(refuses("run ks --output-every 1 --output u.npy", "ends in .h5"));
    EXPECT_TRUE(
        refuses("run ks --output-every 1e-9 --output u.h5", "the most that a series holds"));
    succeed("ks --n 65 --steps 1 --output run.h5");
    EXPECT_TRUE(refuses("run --restart run-c.h5", "not this run's series"));
}

// A changed byte is either found, or lies in padding and changes nothing.
TEST_F(Restart, DamageIsNeverReadInSilence) {
    const Field expected = result("ks --n 100 --steps 6 --rtol 1e-4");
    succeed("ks --n 100 --steps 3 --rtol 1e-4 --checkpoint c.h5");
    const std::string whole = contents("c.h5");
    for (const size_t length : {size_t{9}, whole.size() / 2, whole.size() - 1}) {
        save("bad.h5", whole.substr(0, length));
        EXPECT_TRUE(refuses("run --restart bad.h5", "cut short"));
    }
    for (size_t at = 0; at < whole.size(); at += 61) {
        std::string bytes = whole;
        bytes[at] ^= 0x10;
        save("bad.h5", bytes);
        const Outcome outcome =
            run("run --restart bad.h5 --steps 6 --output u.npy", "ASAN_OPTIONS=detect_leaks=0");
        if (outcome.status == 0)
            EXPECT_TRUE(result("ks --steps 0 --init u.npy") == expected) << at;
        else
            EXPECT_TRUE(outcome.status == 2 && outcome.err.find("damaged") != std::string::npos)
                << at << outcome.err;
    }
}

// Every release must open these. Each came from the command below, with --steps 10.
TEST_F(Restart, ReadsTheFilesOfEveryFormatVersion) {
    const Field expected = result("ks --n 32 --length 22 --rtol 1e-6 --steps 20");
    std::filesystem::copy(DATA "/checkpoint-1.h5", "c.h5");
    EXPECT_LT(distance(result("--restart c.h5 --steps 20"), expected), 1e-8);
}

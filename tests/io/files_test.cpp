// <imexrk/io.h>, as a user's program calls it.
#include "tests/support/program.h"

#include <imexrk/io.h>

#include <algorithm>
#include <cmath>

namespace {

// u' = -u, on a grid of 3 x 4 values.
struct Decay {
    std::vector<double> u, rates;
    imex_integrator *rk = imex_create();
    imex_files *files = imex_files_create(rk);

    explicit Decay(int64_t slices = 3) : u(4 * slices, 1), rates(4 * slices, -1) {
        imex_set_grid(rk, slices, 4, IMEX_WALLS);
        imex_set_diagonal(rk, IMEX_STIFF, IMEX_REAL, rates.data());
        imex_set_step(rk, 0.01);
        imex_start(rk, 0, u.data());
    }
    Decay(const Decay &) = delete;
    Decay &operator=(const Decay &) = delete;
    ~Decay() {
        imex_files_destroy(files);
        imex_destroy(rk);
    }

    imex_status open(const char *restart = nullptr) {
        return imex_files_open(files, "u.h5", "u.csv", "first,second", "c.h5", restart, u.data());
    }
    bool record(double t) {
        return !imex_advance(rk, t) && !imex_files_snapshot(files, u.data(), std::ssize(u)) &&
               !imex_files_log(files, u.data());
    }
    testing::AssertionResult says(imex_status status, imex_status expected,
                                  const std::string &words) const {
        const std::string message = imex_files_message(files);
        return testing::AssertionResult(status == expected &&
                                        message.find(words) != std::string::npos)
               << "status " << status << ": " << message;
    }
};

using OwnFiles = Program;

} // namespace

TEST_F(OwnFiles, ACheckpointBeforeTheFirstEntriesIsContinued) {
    {
        Decay first;
        ASSERT_FALSE(first.open() || imex_files_checkpoint(first.files, first.u.data()));
        ASSERT_TRUE(first.record(1) && !imex_files_close(first.files, 0));
    }
    Decay second;
    ASSERT_EQ(second.open("c.h5"), IMEX_OK) << imex_files_message(second.files);
    ASSERT_TRUE(second.record(1) && second.record(1) && second.record(2) &&
                !imex_files_close(second.files, 1));
    EXPECT_EQ(imex_files_notice(second.files, 0), nullptr);
    EXPECT_NEAR(second.u[5], std::exp(-2), 1e-7);
    EXPECT_EQ(std::ranges::count(contents("u.csv"), '\n'), 3);
    EXPECT_EQ(files(), (std::vector<std::string>{"c.h5", "u.csv", "u.h5"}));
}

TEST_F(OwnFiles, ARunThatIsNotClosedPutsBackWhatItReplaced) {
    save("u.h5", "precious");
    {
        Decay run, other;
        ASSERT_TRUE(!run.open() && run.record(1));
        EXPECT_TRUE(other.says(other.open(), IMEX_FILE_FAILED, "another run is writing"));
        EXPECT_TRUE(other.says(imex_files_log(other.files, other.u.data()), IMEX_BAD_ARGUMENT,
                               "earlier call"));
    }
    EXPECT_EQ(contents("u.h5"), "precious");
    EXPECT_EQ(files(), (std::vector<std::string>{"u.csv", "u.h5", "u.h5.failed"}));
}

TEST_F(OwnFiles, AnotherRunsSeriesAndAnotherGridAreRefused) {
    for (const bool saves : {true, false}) {
        Decay run;
        ASSERT_TRUE(!run.open() && run.record(1));
        ASSERT_FALSE((saves && imex_files_checkpoint(run.files, run.u.data())) ||
                     imex_files_close(run.files, 1));
    }
    const std::string before = contents("u.h5");
    for (const auto &[slices, words] :
         {std::pair{3, "another run wrote it"}, {5, "this run has 20"}}) {
        Decay run(slices);
        EXPECT_TRUE(run.says(run.open("c.h5"), IMEX_FILE_FAILED, words));
    }
    EXPECT_TRUE(contents("u.h5") == before);
}

TEST_F(OwnFiles, FourAxesAreWrittenAndBadArgumentsAreNamed) {
    Decay run;
    const auto refused = [&](imex_status status, const char *words) {
        return run.says(status, IMEX_BAD_ARGUMENT, words);
    };
    for (const char *name : {"", "t", "a/b", "1x", static_cast<const char *>(nullptr)})
        EXPECT_TRUE(refused(imex_files_add_axis(run.files, name, 2, 0, 1), "the name is"));
    EXPECT_TRUE(refused(imex_files_add_axis(run.files, "x", 0, 0, 1), "0 points"));
    for (const auto &[name, points] : {std::pair{"z", 1}, {"y", 3}, {"x", 2}, {"species", 2}})
        EXPECT_EQ(imex_files_add_axis(run.files, name, points, 0, 1), IMEX_OK);
    EXPECT_TRUE(refused(imex_files_add_axis(run.files, "w", 1, 0, 1), "4 axes"));
    for (const char *columns : {"", "a,,b", "a\nb", "\"a\"", "a,"})
        EXPECT_TRUE(refused(
            imex_files_open(run.files, nullptr, "u.csv", columns, nullptr, nullptr, nullptr),
            "the columns are"));
    EXPECT_TRUE(refused(imex_files_open(run.files, "a", "./a", nullptr, nullptr, nullptr, nullptr),
                        "two kinds"));
    ASSERT_EQ(imex_files_open(run.files, "u.h5", nullptr, nullptr, nullptr, nullptr, nullptr),
              IMEX_OK);
    EXPECT_TRUE(refused(imex_files_checkpoint(run.files, run.u.data()), "no checkpoint was named"));
    EXPECT_FALSE(imex_files_snapshot(run.files, run.u.data(), 12) || imex_files_close(run.files, 1))
        << imex_files_message(run.files);
    EXPECT_TRUE(contents("u.h5").ends_with(bytes_of(run.u)));
}

TEST_F(OwnFiles, AWrongArrayOrAnEarlierTimeIsRefused) {
    Decay run, other;
    const auto refused = [&](imex_status status, const char *words) {
        return run.says(status, IMEX_BAD_ARGUMENT, words);
    };
    EXPECT_TRUE(refused(
        imex_files_open(run.files, nullptr, nullptr, nullptr, nullptr, "c.h5", other.u.data()),
        "not the array"));
    ASSERT_TRUE(!run.open() && run.record(1));
    EXPECT_TRUE(refused(imex_files_snapshot(run.files, run.u.data(), 11), "its axes make 12"));
    ASSERT_EQ(imex_start(run.rk, 0.5, run.u.data()), IMEX_OK);
    EXPECT_TRUE(refused(imex_files_snapshot(run.files, run.u.data(), 12), "has reached 1"));
    EXPECT_TRUE(refused(imex_files_log(run.files, run.u.data()), "has reached 1"));
}

// <imexrk/io.h>, as a user's program calls it.
#include "tests/support/program.h"

#include <imexrk/box.h>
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

// Diffusion on a box large enough for its transforms to be timed, with a cache of the test's own.
struct TimedBox {
    std::vector<double> u = std::vector<double>(1 << 18);
    imex_integrator *rk = imex_create();
    imex_files *files = imex_files_create(rk);

    explicit TimedBox(const char *cache, int64_t across = 256) {
        const imex_axis axes[] = {{std::ssize(u) / across, 0, 100, IMEX_PERIODIC},
                                  {across, 0, 100, IMEX_PERIODIC}};
        const imex_box_term laplacian = {1, 1};
        for (size_t i = 0; i < u.size(); i++)
            u[i] = static_cast<double>(i * i % 1009);
        imex_set_box(rk, 2, axes, 1, nullptr);
        imex_add_box_term(rk, 0, IMEX_STIFF, &laplacian);
        imex_set_step(rk, 0.01);
        const char *usual = getenv("IMEXRK_CACHE");
        const std::string kept = usual ? usual : "";
        setenv("IMEXRK_CACHE", cache, 1);
        EXPECT_EQ(imex_start(rk, 0, u.data()), IMEX_OK) << imex_message(rk);
        usual ? setenv("IMEXRK_CACHE", kept.c_str(), 1) : unsetenv("IMEXRK_CACHE");
    }
    TimedBox(const TimedBox &) = delete;
    TimedBox &operator=(const TimedBox &) = delete;
    ~TimedBox() {
        imex_files_destroy(files);
        imex_destroy(rk);
    }

    imex_status open(const char *checkpoint, const char *restart) {
        return imex_files_open(files, nullptr, nullptr, nullptr, checkpoint, restart, u.data());
    }
    std::string wisdom() const { return imex_save_wisdom(rk); }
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

TEST_F(OwnFiles, ACheckpointCarriesTheWisdomOfABoxToWhereNoneIsCached) {
    TimedBox first("cache");
    ASSERT_FALSE(first.open("c.h5", nullptr) || imex_step(first.rk) ||
                 imex_files_checkpoint(first.files, first.u.data()) ||
                 imex_files_close(first.files, 1) || imex_step(first.rk));
    EXPECT_NE(first.wisdom(), "");
    TimedBox second("empty");
    // Timing may find the same plans again, so another box's are added to tell the two apart.
    const std::string other = TimedBox("empty", 64).wisdom();
    const std::string both =
        second.wisdom().substr(0, second.wisdom().rfind(')')) + other.substr(other.find('\n') + 1);
    ASSERT_EQ(imex_restore_wisdom(second.rk, both.c_str()), IMEX_OK);
    ASSERT_NE(second.wisdom(), first.wisdom());
    ASSERT_FALSE(second.open(nullptr, "c.h5") || imex_step(second.rk));
    EXPECT_EQ(second.wisdom(), first.wisdom());
    EXPECT_EQ(imex_warning(second.rk, 0), nullptr);
    EXPECT_TRUE(second.u == first.u);

    TimedBox reshaped("cache", 64);
    EXPECT_EQ(reshaped.open(nullptr, "c.h5"), IMEX_FILE_FAILED);
    EXPECT_NE(std::string(imex_files_message(reshaped.files)).find("is of a box with"),
              std::string::npos);
    ASSERT_EQ(imex_restore_wisdom(reshaped.rk, first.wisdom().c_str()), IMEX_OK);
    ASSERT_NE(imex_warning(reshaped.rk, 0), nullptr);
    EXPECT_NE(std::string(imex_warning(reshaped.rk, 0)).find("last bits"), std::string::npos);
}

TEST_F(OwnFiles, CachedWisdomIsUsedAgainUnlessItIsDamaged) {
    const std::string wisdom = TimedBox("cache", 64).wisdom();
    const std::filesystem::path entry = std::filesystem::directory_iterator("cache")->path();
    const auto long_ago = std::filesystem::last_write_time(entry) - std::chrono::hours(1);
    std::filesystem::last_write_time(entry, long_ago);
    EXPECT_EQ(TimedBox("cache", 64).wisdom(), wisdom);
    EXPECT_TRUE(std::filesystem::last_write_time(entry) == long_ago);
    const std::string whole = contents(entry);
    for (const std::string &damaged :
         {whole.substr(0, whole.size() / 2), "x" + whole, std::string()}) {
        save(entry, damaged);
        EXPECT_NE(TimedBox("cache", 64).wisdom(), "");
        EXPECT_NE(contents(entry), damaged);
    }
}

TEST_F(OwnFiles, ASeriesHasTheAxesOfItsBox) {
    const imex_axis axes[] = {{5, 0, 1, IMEX_WALLS, 1.5}, {3, 7, 10, IMEX_PERIODIC}};
    std::vector<double> u(5 * 3 * 2, 0.5), stretched;
    const std::shared_ptr<imex_integrator> rk(imex_create(), imex_destroy);
    ASSERT_FALSE(imex_set_box(rk.get(), 2, axes, 2, nullptr) || imex_start(rk.get(), 0, u.data()));
    const std::shared_ptr<imex_files> own(imex_files_create(rk.get()), imex_files_destroy);
    ASSERT_FALSE(imex_files_open(own.get(), "u.h5", nullptr, nullptr, nullptr, nullptr, nullptr) ||
                 imex_files_snapshot(own.get(), u.data(), 30) || imex_files_close(own.get(), 1));
    stretched.reserve(5);
    for (int j = 0; j < 5; j++)
        stretched.push_back(imex_box_coordinate(rk.get(), 0, j));
    for (const std::string &part :
         {bytes_of(stretched), bytes_of(std::vector{7.0, 8.0, 9.0}), std::string("component")})
        EXPECT_NE(contents("u.h5").find(part), std::string::npos);
}

// FFTW's planner belongs to the whole process, and the user's code may be using it too.
#include <fftw3.h>
#include <gtest/gtest.h>
#include <imexrk/spectral.h>

#include <memory>
#include <random>
#include <thread>

namespace {

using Transform = std::unique_ptr<imex_fft, decltype(&imex_fft_destroy)>;

Transform planned(const std::vector<int64_t> &points, int threads) {
    Transform fft(imex_fft_create(), imex_fft_destroy);
    const double lengths[] = {1, 1, 1};
    EXPECT_EQ(
        imex_fft_plan(fft.get(), static_cast<int>(points.size()), points.data(), lengths, threads),
        IMEX_OK);
    return fft;
}

std::string present_wisdom() {
    const std::unique_ptr<char, decltype(&fftw_free)> text(fftw_export_wisdom_to_string(),
                                                           fftw_free);
    return text.get();
}

void plan_as_a_user(int n, unsigned rigour) {
    fftw_complex *array = fftw_alloc_complex(static_cast<size_t>(n));
    fftw_destroy_plan(fftw_plan_dft_1d(n, array, array, FFTW_FORWARD, rigour));
    fftw_free(array);
}

double largest_gap(const std::vector<double> &one, const std::vector<double> &other, int64_t row,
                   int64_t used) {
    double gap = 0;
    for (size_t i = 0; i < one.size(); i++)
        if (static_cast<int64_t>(i) % row < used)
            gap = std::max(gap, std::abs(one[i] - other[i]));
    return gap;
}

} // namespace

// Wisdom starts with a signature of the planner's algorithms, and loads only where that is the
// same.
TEST(SharedFftw, TheUsersWisdomStillLoads) {
    plan_as_a_user(64, FFTW_MEASURE);
    const std::string before = present_wisdom();
    planned({64}, 1);
    planned({1 << 17}, 2);
    planned({300, 300}, 2);
    const std::string after = present_wisdom();
    EXPECT_EQ(after.substr(0, after.find('\n')), before.substr(0, before.find('\n')));
    fftw_forget_wisdom();
    EXPECT_TRUE(fftw_import_wisdom_from_string(before.c_str()));
}

TEST(SharedFftw, TheUserMayPlanOnAnotherThreadAndKeepsTheThreadCount) {
    fftw_init_threads();
    fftw_make_planner_thread_safe();
    fftw_plan_with_nthreads(3);
    std::thread user([] {
        for (int n = 100; n < 500; n++)
            plan_as_a_user(n, FFTW_ESTIMATE);
    });
    for (int64_t n = 100; n < 500; n++)
        planned({n}, 1);
    user.join();
    EXPECT_EQ(fftw_planner_nthreads(), 3);
}

TEST(SharedFftw, OurThreadsGiveTheTransformOfFftwAlone) {
    std::mt19937 random(1);
    const std::vector<std::vector<int64_t>> boxes = {
        {1 << 17},    {1 << 18},     {2 * 3 * 3 * 5 * 5 * 7 * 64},
        {2 * 65537},  {99999},       {2, 70000},
        {301, 333},   {1, 400, 250}, {45, 50, 47},
        {300, 1, 400}};
    for (const auto &points : boxes) {
        const Transform alone = planned(points, 1), shared = planned(points, 3);
        const int64_t row = 2 * (points.back() / 2 + 1);
        std::vector<double> values(static_cast<size_t>(imex_fft_values(alone.get())));
        for (double &value : values)
            value = std::uniform_real_distribution<>(-1, 1)(random);
        std::vector<double> expected = values, found = values;
        imex_fft_forward(alone.get(), expected.data());
        imex_fft_forward(shared.get(), found.data());
        EXPECT_LT(largest_gap(found, expected, row, row), 1e-16) << points.back();
        imex_fft_backward(shared.get(), found.data());
        EXPECT_LT(largest_gap(found, values, row, points.back()), 1e-14) << points.back();
    }
}

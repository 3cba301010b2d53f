// A transform that ranks share, against a sum of waves.
#include "tests/mpi/shared.h"

#include <cmath>

namespace {

using SharedFft = std::unique_ptr<imex_fft, decltype(&imex_fft_destroy)>;

void expect_derivative(MPI_Comm comm, int64_t n) {
    const SharedFft fft(imex_fft_create(), imex_fft_destroy);
    const double length = 3, k = 2 * M_PI / length, high = k * (static_cast<double>(n) / 2 - 1);
    imex_fft_part part = {};
    ASSERT_EQ(imex_mpi_fft_distribute(fft.get(), comm, 1, &n, &part), IMEX_OK)
        << imex_fft_message(fft.get());
    ASSERT_EQ(imex_fft_plan(fft.get(), 1, &n, &length, 1), IMEX_OK);
    ASSERT_EQ(imex_fft_values(fft.get()), part.values);
    const auto x = [&](int64_t i) {
        return length * static_cast<double>(part.first_point + i) / static_cast<double>(n);
    };
    std::vector<double> u(part.values, NAN);
    for (int64_t i = 0; i < part.points; i++)
        u[i] = 5 + std::sin(2 * k * x(i)) + std::cos(high * x(i));
    ASSERT_EQ(imex_fft_forward(fft.get(), u.data()), IMEX_OK);
    for (int64_t i = 0; i < part.modes; i++) {
        const int64_t mode = part.first_mode + i;
        EXPECT_NEAR(u[2 * i], mode == 0 ? 5 : mode == n / 2 - 1 ? 0.5 : 0, 1e-11) << mode;
        EXPECT_NEAR(u[2 * i + 1], mode == 2 ? -0.5 : 0, 1e-11) << mode;
    }
    ASSERT_FALSE(imex_fft_dealias(fft.get(), u.data(), u.data()) ||
                 imex_fft_differentiate(fft.get(), 0, 1, 1, u.data()) ||
                 imex_fft_backward(fft.get(), u.data()));
    for (int64_t i = 0; i < (rank_count() > 1 ? part.values : part.points); i++)
        EXPECT_NEAR(u[i], i < part.points ? 2 * k * std::cos(2 * k * x(i)) : 0, 1e-7) << i;
}

} // namespace

TEST(SharedTransform, FindsTheModesAndTheDerivativeOfWaves) {
    if (!HAS_FFTW_MPI && rank_count() > 1)
        GTEST_SKIP() << "FFTW has no library for this MPI";
    MPI_Comm reversed = MPI_COMM_NULL;
    MPI_Comm_split(MPI_COMM_WORLD, 0, -own_rank(), &reversed);
    for (const int64_t n : {12, 60, 1000, 18000})
        expect_derivative(reversed, n);
    MPI_Comm_free(&reversed);
}

TEST(SharedTransform, RefusesWhatCannotBeShared) {
    if (!HAS_FFTW_MPI || rank_count() == 1)
        GTEST_SKIP() << "it takes several ranks, and FFTW's library for this MPI";
    const SharedFft fft(imex_fft_create(), imex_fft_destroy);
    const auto says = [&](imex_status status, const char *words) {
        return status == IMEX_BAD_ARGUMENT &&
               std::string(imex_fft_message(fft.get())).find(words) != std::string::npos;
    };
    const auto distribute = [&](int axes, int64_t n) {
        imex_fft_part part = {};
        return imex_mpi_fft_distribute(fft.get(), MPI_COMM_WORLD, axes, &n, &part);
    };
    EXPECT_TRUE(says(distribute(1, 26), "not prime"));
    EXPECT_TRUE(says(distribute(2, 64), "the same one axis"));
    EXPECT_TRUE(says(distribute(1, 64 + 64 * own_rank()), "the same one axis"));
    ASSERT_EQ(distribute(1, 64), IMEX_OK);
    const int64_t other = 32;
    const double length = 1;
    EXPECT_TRUE(says(imex_fft_plan(fft.get(), 1, &other, &length, 1), "of 64 points"));
}

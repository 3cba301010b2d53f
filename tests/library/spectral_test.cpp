// The transforms against sums of known waves.
#include "tests/support/equation.h"

#include <gtest/gtest.h>
#include <imexrk/spectral.h>

#include <cmath>
#include <complex>
#include <functional>
#include <memory>
#include <random>

namespace {

using Point = std::array<double, 3>;

struct Box {
    explicit Box(std::vector<int64_t> counts, int threads = 1) : points(std::move(counts)) {
        EXPECT_EQ(imex_fft_plan(fft, rank(), points.data(), lengths.data(), threads), IMEX_OK);
    }
    int rank() const { return static_cast<int>(points.size()); }
    int64_t row() const { return 2 * (points.back() / 2 + 1); }
    double wavenumber(int axis, int64_t waves) const {
        return 2 * M_PI * static_cast<double>(waves) / lengths.at(axis);
    }
    // The padding is left zero.
    std::vector<double> sample(const std::function<double(Point)> &function) const {
        std::vector<double> u(imex_fft_values(fft));
        for (int64_t i = 0; i < imex_fft_values(fft); i++) {
            Point x{};
            int64_t rest = i;
            for (int axis = rank() - 1; axis >= 0; axis--) {
                const int64_t extent = axis == rank() - 1 ? row() : points[axis];
                x.at(axis) = lengths.at(axis) * static_cast<double>(rest % extent) /
                             static_cast<double>(points[axis]);
                rest /= extent;
            }
            u[i] = i % row() < points.back() ? function(x) : 0;
        }
        return u;
    }
    double error_after_backward(std::vector<double> u,
                                const std::function<double(Point)> &exact) const {
        EXPECT_EQ(imex_fft_backward(fft, u.data()), IMEX_OK);
        for (size_t i = 0; i < u.size(); i++)
            u[i] = static_cast<int64_t>(i) % row() < points.back() ? u[i] : 0;
        const std::vector<double> expected = sample(exact);
        return distance({u.begin(), u.end()}, {expected.begin(), expected.end()});
    }

    std::vector<int64_t> points;
    Point lengths = {3, 0.5, 7};
    std::shared_ptr<imex_fft> owner{imex_fft_create(), imex_fft_destroy};
    imex_fft *fft = owner.get();
};

} // namespace

TEST(Spectral, OneDimensionalCoefficientsEqualTheDirectSum) {
    std::mt19937 random(1);
    for (const int64_t n : {1, 2, 3, 4, 5, 6, 8, 30, 97, 2046, 2048, 2050}) {
        const Box box({n});
        const auto values = box.sample([&](Point) { return std::ldexp(random(), -32); });
        auto u = values;
        ASSERT_EQ(imex_fft_forward(box.fft, u.data()), IMEX_OK);
        for (int64_t k = 0; k <= n / 2; k++) {
            std::complex<double> sum;
            for (int64_t j = 0; j < n; j++)
                sum += values[j] * std::polar(1.0 / static_cast<double>(n),
                                              -2 * M_PI * static_cast<double>(j * k % n) /
                                                  static_cast<double>(n));
            ASSERT_LT(std::abs(sum - std::complex(u[2 * k], u[2 * k + 1])), 1e-14) << n << " " << k;
        }
        auto next = values.begin();
        EXPECT_LT(box.error_after_backward(u, [&](Point) { return *next++; }), 1e-14) << n;
    }
}

TEST(Spectral, DerivativesAreExactAlongEveryAxisWithAnyThreads) {
    for (const auto &points : std::vector<std::vector<int64_t>>{
             {16}, {9}, {8, 12}, {7, 9}, {8, 7, 10}, {1 << 17}, {48, 40, 50}})
        for (int axis = 0; axis < static_cast<int>(points.size()); axis++)
            for (const int order : {1, 2, 3}) {
                const Box box(points, 2);
                const std::array<int64_t, 3> waves = {-3, 2, 1};
                const auto phase = [&](Point x) {
                    return box.wavenumber(0, waves[0]) * x[0] + box.wavenumber(1, waves[1]) * x[1] +
                           box.wavenumber(2, waves[2]) * x[2] + 0.3;
                };
                // Scaled by the largest wavenumber, which multiplies the round-off.
                const double k_max = box.wavenumber(axis, points[axis] / 2);
                const double size = std::pow(box.wavenumber(axis, waves.at(axis)) / k_max, order);
                auto u = box.sample([&](Point x) { return std::sin(phase(x)); });
                imex_fft_forward(box.fft, u.data());
                imex_fft_differentiate(box.fft, axis, order, std::pow(k_max, -order), u.data());
                EXPECT_LT(
                    box.error_after_backward(
                        u, [&](Point x) { return size * std::sin(phase(x) + order * M_PI_2); }),
                    1e-13);
            }
}

TEST(Spectral, TheNyquistModeHasNoOddDerivative) {
    for (const auto &points : std::vector<std::vector<int64_t>>{{8}, {8, 6}, {4, 6, 8}})
        for (int axis = 0; axis < static_cast<int>(points.size()); axis++)
            for (const int order : {1, 2, 3}) {
                const Box box(points);
                const double k = box.wavenumber(axis, points[axis] / 2);
                auto u = box.sample([&](Point x) { return std::cos(k * x.at(axis)); });
                imex_fft_forward(box.fft, u.data());
                imex_fft_differentiate(box.fft, axis, order, std::pow(k, -order), u.data());
                double largest = 0;
                for (const double coefficient : u)
                    largest = std::max(largest, std::abs(coefficient));
                EXPECT_NEAR(largest, order == 2 ? 1 : 0, 1e-14);
            }
}

TEST(Spectral, DealiasingKeepsJustTheModesBelowAThird) {
    for (const auto &points :
         std::vector<std::vector<int64_t>>{{12}, {13}, {12, 10}, {9, 8, 6}, {3300}})
        for (int axis = 0; axis < static_cast<int>(points.size()); axis++)
            for (const int64_t waves : {(points[axis] - 1) / 3, (points[axis] - 1) / 3 + 1}) {
                const Box box(points);
                const auto wave = [&](Point x) {
                    return std::cos(box.wavenumber(axis, waves) * x.at(axis));
                };
                auto u = box.sample(wave), out = u;
                imex_fft_forward(box.fft, u.data());
                imex_fft_dealias(box.fft, u.data(), out.data());
                const bool kept = 3 * waves < points[axis];
                EXPECT_LT(
                    box.error_after_backward(out, [&](Point x) { return kept ? wave(x) : 0; }),
                    1e-11);
            }
}

TEST(Spectral, WavenumbersAndRefusals) {
    const Box box({6, 4});
    EXPECT_DOUBLE_EQ(imex_fft_wavenumber(box.fft, 0, 5), box.wavenumber(0, -1));
    EXPECT_DOUBLE_EQ(imex_fft_wavenumber(box.fft, 1, 2), box.wavenumber(1, 2));
    EXPECT_TRUE(std::isnan(imex_fft_wavenumber(box.fft, 1, 3)));
    std::vector<double> u(64);
    const auto says = [&](imex_status status, const std::string &words) {
        return status != IMEX_OK &&
               std::string(imex_fft_message(box.fft)).find(words) != std::string::npos;
    };
    EXPECT_TRUE(says(imex_fft_forward(box.fft, u.data() + 1), "aligned"));
    EXPECT_TRUE(says(imex_fft_differentiate(box.fft, 2, 1, 1, u.data()), "axis is 2"));
    const int64_t none = 0, vast = IMEX_MAX_VALUES;
    EXPECT_TRUE(says(imex_fft_plan(box.fft, 1, &none, box.lengths.data(), 1), "points[0] is 0"));
    EXPECT_TRUE(says(imex_fft_plan(box.fft, 1, &vast, box.lengths.data(), 1), "bytes"));
}

// The transforms against sums of known waves.
#include "tests/support/target.h"

#include <cmath>
#include <complex>
#include <functional>
#include <memory>
#include <random>

RUN_ON_ALL_TARGETS(Spectral);

namespace {

using Point = std::array<double, 3>;

struct Box {
    Box(const Target &where, std::vector<int64_t> counts, int threads = 1)
        : target(where), points(std::move(counts)) {
        target.configure(fft);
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
    // Calls `action` with u on the target.
    void edit(std::vector<double> &u, const std::function<imex_status(double *)> &action) const {
        const auto size = static_cast<int64_t>(u.size());
        const auto memory = target.allocate(size + 1);
        double *aligned = memory.get() + reinterpret_cast<uintptr_t>(memory.get()) % 16 / 8;
        target.copy(aligned, u.data(), size);
        EXPECT_EQ(action(aligned), IMEX_OK) << imex_fft_message(fft);
        target.copy(u.data(), aligned, size);
    }
    void forward(std::vector<double> &u) const {
        edit(u, [&](double *array) { return imex_fft_forward(fft, array); });
    }
    void differentiate(std::vector<double> &u, int axis, int order, double scale) const {
        edit(u,
             [&](double *array) { return imex_fft_differentiate(fft, axis, order, scale, array); });
    }
    double error_after_backward(std::vector<double> u,
                                const std::function<double(Point)> &exact) const {
        edit(u, [&](double *array) { return imex_fft_backward(fft, array); });
        for (size_t i = 0; i < u.size(); i++)
            u[i] = static_cast<int64_t>(i) % row() < points.back() ? u[i] : 0;
        const std::vector<double> expected = sample(exact);
        return distance({u.begin(), u.end()}, {expected.begin(), expected.end()});
    }

    const Target &target;
    std::vector<int64_t> points;
    Point lengths = {3, 0.5, 7};
    std::shared_ptr<imex_fft> owner{imex_fft_create(), imex_fft_destroy};
    imex_fft *fft = owner.get();
};

} // namespace

TEST_P(Spectral, OneDimensionalCoefficientsEqualTheDirectSum) {
    std::mt19937 random(1);
    for (const int64_t n : {1, 2, 3, 4, 5, 6, 8, 30, 97, 2048, 2050}) {
        const Box box(target(), {n});
        const auto values = box.sample([&](Point) { return std::ldexp(random(), -32); });
        auto u = values;
        box.forward(u);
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

TEST_P(Spectral, DerivativesAreExactAlongEveryAxisWithAnyThreads) {
    for (const auto &points : std::vector<std::vector<int64_t>>{
             {16}, {9}, {8, 12}, {7, 9}, {8, 7, 10}, {1 << 16}, {42, 32, 48}})
        for (int axis = 0; axis < static_cast<int>(points.size()); axis++)
            for (const int order : points.back() > 20 ? std::vector{1} : std::vector{1, 2, 3}) {
                const Box box(target(), points, 2);
                const std::array<int64_t, 3> waves = {-3, 2, 1};
                const auto phase = [&](Point x) {
                    return box.wavenumber(0, waves[0]) * x[0] + box.wavenumber(1, waves[1]) * x[1] +
                           box.wavenumber(2, waves[2]) * x[2] + 0.3;
                };
                // Scaled by the largest wavenumber, which multiplies the round-off.
                const double k_max = box.wavenumber(axis, points[axis] / 2);
                const double size = std::pow(box.wavenumber(axis, waves.at(axis)) / k_max, order);
                auto u = box.sample([&](Point x) { return std::sin(phase(x)); });
                box.forward(u);
                box.differentiate(u, axis, order, std::pow(k_max, -order));
                EXPECT_LT(
                    box.error_after_backward(
                        u, [&](Point x) { return size * std::sin(phase(x) + order * M_PI_2); }),
                    1e-13);
            }
}

TEST_P(Spectral, TheNyquistModeHasNoOddDerivative) {
    for (const auto &points : std::vector<std::vector<int64_t>>{{8}, {8, 6}, {4, 6, 8}})
        for (int axis = 0; axis < static_cast<int>(points.size()); axis++)
            for (const int order : {1, 2, 3}) {
                const Box box(target(), points);
                const double k = box.wavenumber(axis, points[axis] / 2);
                auto u = box.sample([&](Point x) { return std::cos(k * x.at(axis)); });
                box.forward(u);
                box.differentiate(u, axis, order, std::pow(k, -order));
                double largest = 0;
                for (const double coefficient : u)
                    largest = std::max(largest, std::abs(coefficient));
                EXPECT_NEAR(largest, order == 2 ? 1 : 0, 1e-14);
            }
}

TEST_P(Spectral, DealiasingKeepsJustTheModesBelowAThird) {
    for (const auto &points :
         std::vector<std::vector<int64_t>>{{12}, {13}, {12, 10}, {9, 8, 6}, {3300}})
        for (int axis = 0; axis < static_cast<int>(points.size()); axis++)
            for (const int64_t waves : {(points[axis] - 1) / 3, (points[axis] - 1) / 3 + 1}) {
                const Box box(target(), points);
                const auto wave = [&](Point x) {
                    return std::cos(box.wavenumber(axis, waves) * x.at(axis));
                };
                auto u = box.sample(wave);
                box.forward(u);
                box.edit(u, [&](double *array) { return imex_fft_dealias(box.fft, array, array); });
                const bool kept = 3 * waves < points[axis];
                EXPECT_LT(box.error_after_backward(u, [&](Point x) { return kept ? wave(x) : 0; }),
                          1e-11);
            }
}

TEST_P(Spectral, WavenumbersAndRefusals) {
    const Box box(target(), {6, 4});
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
    const int64_t none = 0, vast = IMEX_MAX_VALUES + 1;
    EXPECT_TRUE(says(imex_fft_plan(box.fft, 1, &none, box.lengths.data(), 1), "points[0] is 0"));
    EXPECT_TRUE(
        says(imex_fft_plan(box.fft, 1, &vast, box.lengths.data(), 1), "it must be from 1 to"));
}

// Against the sum over modes. The modes are random, so the first column lacks a real field's
// symmetry.
TEST_P(Spectral, PackedPlanesAreTheSumsOfTheirModes) {
    using Complex = std::complex<double>;
    std::mt19937 generator(3);
    std::uniform_real_distribution<> uniform(-1, 1);
    for (const auto &shape : std::vector<std::array<int64_t, 3>>{
             {1, 1, 1}, {2, 1, 2}, {3, 4, 4}, {2, 1, 8}, {1, 7, 6}, {2, 6, 9}, {2, 12, 22}}) {
        const int64_t count = shape[0], rows = shape[1], columns = shape[2];
        const std::shared_ptr<imex_fft> fft(imex_fft_create(), imex_fft_destroy);
        target().configure(fft.get());
        ASSERT_EQ(imex_fft_plan_planes(fft.get(), count, rows, columns), IMEX_OK);
        const int64_t most = (rows - 1) / 3, kept_rows = 2 * most + 1, kept = (columns - 1) / 3 + 1;
        const int64_t pitch = 2 * (columns / 2 + 1), packed = 2 * count * kept_rows * kept;
        Field given(packed), symmetric(packed);
        for (auto &value : given)
            value = uniform(generator);
        const auto mode = [&](int64_t plane, int64_t r, int64_t q) {
            const int64_t at = 2 * ((plane * kept_rows + (r + kept_rows) % kept_rows) * kept + q);
            return Complex(static_cast<double>(given[at]), static_cast<double>(given[at + 1]));
        };
        const auto modes = target().allocate(packed + 1),
                   values = target().allocate(count * rows * pitch + 1);
        const auto aligned = [](double *array) {
            return array + reinterpret_cast<uintptr_t>(array) % 16 / 8;
        };
        target().write(aligned(modes.get()), given);
        ASSERT_EQ(imex_fft_to_values(fft.get(), aligned(modes.get()), aligned(values.get())),
                  IMEX_OK);
        const Field found = target().read(aligned(values.get()), count * rows * pitch);
        for (int64_t i = 0; i < count * rows * columns; i++) {
            const int64_t line = i / columns;
            double sum = 0;
            for (int64_t r = -most; r <= most; r++)
                for (int64_t q = 0; q < kept; q++) {
                    const double turns = static_cast<double>(r * line) / static_cast<double>(rows) +
                                         static_cast<double>(q * i) / static_cast<double>(columns);
                    sum += (q ? 2 : 1) *
                           (mode(line / rows, r, q) * std::polar(1.0, 2 * M_PI * turns)).real();
                }
            ASSERT_NEAR(static_cast<double>(found[line * pitch + i % columns]), sum, 1e-11)
                << rows << " x " << columns;
        }
        for (int64_t i = 0; i < packed / 2; i++) {
            const int64_t plane = i / kept / kept_rows, r = i / kept % kept_rows, q = i % kept;
            const Complex part =
                q ? mode(plane, r, q) : (mode(plane, r, 0) + std::conj(mode(plane, -r, 0))) / 2.0;
            symmetric[2 * i] = part.real();
            symmetric[2 * i + 1] = part.imag();
        }
        ASSERT_EQ(imex_fft_to_modes(fft.get(), aligned(values.get()), aligned(modes.get())),
                  IMEX_OK);
        EXPECT_LT(distance(target().read(aligned(modes.get()), packed), symmetric), 1e-14);
        EXPECT_EQ(imex_fft_forward(fft.get(), aligned(values.get())), IMEX_BAD_ARGUMENT);
    }
}

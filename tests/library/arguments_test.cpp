// Bad arguments and bad matrices are refused with their cause.
#include "tests/support/run.h"

#include <cmath>

namespace {

class Refusal : public testing::Test {
  protected:
    Refusal() {
        imex_set_grid(rk, n, 1, IMEX_WALLS);
        imex_set_band(rk, IMEX_STIFF, 1, laplacian.data());
        imex_set_scheme(rk, "cb2"); // its diagonal is 0, 2/5, 1/6
        imex_set_step(rk, 2.5);
    }
    testing::AssertionResult refused(imex_status status, const std::string &words) const {
        return fails(rk, status, IMEX_BAD_ARGUMENT, words);
    }
    imex_status start() { return imex_start(rk, 0, u.data()); }
    void expect_no_step(const std::string &words) {
        ASSERT_TRUE(ok(rk, start()));
        EXPECT_TRUE(fails(rk, imex_step(rk), IMEX_SINGULAR, words));
        EXPECT_EQ(u, std::vector<double>(n, 1));
        EXPECT_EQ(imex_time(rk), 0);
    }

    static constexpr int64_t n = 200;
    const std::array<double, 3> laplacian = {1, -2, 1};
    std::vector<double> u = std::vector<double>(n, 1);
    const Integrator rk;
};

} // namespace

TEST_F(Refusal, NamesTheArgumentAndChangesNothing) {
    const std::array<double, 3> holed = {1, NAN, 1};
    ASSERT_TRUE(ok(rk, start()));
    EXPECT_TRUE(refused(imex_set_grid(rk, 0, 1, IMEX_WALLS), "slices is 0"));
    EXPECT_TRUE(refused(imex_set_grid(rk, INT64_MAX, INT64_MAX, IMEX_WALLS), "at most"));
    EXPECT_TRUE(refused(imex_set_band(rk, IMEX_STIFF, 3, laplacian.data()), "half_width is 3"));
    EXPECT_TRUE(refused(imex_set_band(rk, IMEX_STIFF, 1, holed.data()), "stencil[1] is nan"));
    EXPECT_TRUE(refused(imex_set_band(rk, IMEX_STIFF, 1, nullptr), "stencil is NULL"));
    EXPECT_TRUE(refused(imex_set_band_row(rk, IMEX_STIFF, 4, laplacian.data()), "row is 4"));
    EXPECT_TRUE(refused(imex_set_band_row(rk, IMEX_STIFF, n, laplacian.data()), "row is 200"));
    EXPECT_TRUE(refused(imex_set_band_row(rk, IMEX_MASS, 0, laplacian.data()), "imex_set_band"));
    EXPECT_TRUE(refused(imex_set_explicit_blocks(rk, -1, nullptr, nullptr), "halo is -1"));
    EXPECT_TRUE(refused(imex_set_scheme(rk, "rk4"), "'rk4'; the schemes are cnrkw3, cb2,"));
    EXPECT_TRUE(refused(imex_set_instruction_set(rk, "mmx"), "portable"));
    EXPECT_TRUE(refused(imex_set_threads(rk, -2), "threads is -2"));
    EXPECT_TRUE(refused(imex_start(rk, 0, nullptr), "u is NULL"));
    for (const double dt : {0.0F, -1.0F, NAN, INFINITY})
        EXPECT_TRUE(refused(imex_set_step(rk, dt), "dt is"));
    EXPECT_TRUE(ok(rk, imex_step(rk)));
    EXPECT_EQ(imex_time(rk), 2.5);
}

TEST_F(Refusal, OfANullHandleIsNoCrash) {
    EXPECT_TRUE(
        fails(nullptr, imex_set_grid(nullptr, 1, 1, IMEX_WALLS), IMEX_BAD_ARGUMENT, "NULL"));
    EXPECT_EQ(imex_step(nullptr), IMEX_BAD_ARGUMENT);
    imex_destroy(nullptr);
}

TEST_F(Refusal, SaysWhatIsMissing) {
    const Integrator bare;
    EXPECT_TRUE(fails(bare, imex_start(bare, 0, u.data()), IMEX_BAD_ARGUMENT, "imex_set_grid"));
    imex_set_grid(bare, n, 1, IMEX_WALLS);
    EXPECT_TRUE(fails(bare, imex_start(bare, 0, u.data()), IMEX_BAD_ARGUMENT, "no stiff matrix"));
    imex_set_band(bare, IMEX_STIFF, 1, laplacian.data());
    EXPECT_TRUE(fails(bare, imex_step(bare), IMEX_BAD_ARGUMENT, "imex_start"));
    imex_start(bare, 0, u.data());
    EXPECT_TRUE(fails(bare, imex_step(bare), IMEX_BAD_ARGUMENT, "imex_set_step"));
    imex_set_matrix_blocks(
        bare, IMEX_STIFF, 0, [](const imex_block *, void *) { return 0; }, nullptr);
    EXPECT_TRUE(fails(bare, imex_start(bare, 0, u.data()), IMEX_BAD_ARGUMENT, "imex_set_solver"));
}

TEST_F(Refusal, OfTooFewRegistersNamesTheFewest) {
    imex_set_registers(rk, 2);
    imex_set_scheme(rk, "cb4");
    EXPECT_TRUE(refused(start(), "the fewest for cb4 is 3"));
    imex_set_scheme(rk, "cb2");
    imex_set_explicit_array(
        rk, [](double, const double *, double *, void *) { return 0; }, nullptr);
    EXPECT_TRUE(refused(start(), "with a whole-array term is 3"));
    imex_set_registers(rk, 4);
    EXPECT_TRUE(refused(start(), "at most 3"));
}

TEST_F(Refusal, OfPiecesThatDoNotFit) {
    imex_set_band_row(rk, IMEX_STIFF, n - 1, laplacian.data());
    imex_set_grid(rk, n - 1, 1, IMEX_WALLS);
    EXPECT_TRUE(refused(start(), "boundary rows of a grid of 200"));
    imex_set_grid(rk, n, 1, IMEX_PERIODIC);
    EXPECT_TRUE(refused(start(), "periodic grid has no boundary"));
    std::vector<double> entries(n, -1);
    imex_set_diagonal(rk, IMEX_STIFF, IMEX_COMPLEX, entries.data());
    entries[7] = INFINITY;
    EXPECT_TRUE(refused(start(), "inf at index 7"));
    imex_set_band(rk, IMEX_MASS, 1, laplacian.data());
    EXPECT_TRUE(refused(start(), "both bands"));
    imex_set_grid(rk, 7, 1, IMEX_WALLS);
    EXPECT_TRUE(refused(start(), "odd number"));
}

TEST_F(Refusal, OfATableauThatIsNoScheme) {
    const std::array<double, 4> lower = {0, 0, 1, 0}, upper = {0, 1, 0, 0}, diagonal = {0, 0, 0, 1};
    const std::array<double, 2> b = {0.5, 0.5}, heavy = {1, 1};
    const auto set = [&](int stages, auto &a_im, auto &a_ex, auto &weights) {
        return imex_set_tableau(rk, stages, a_im.data(), b.data(), a_ex.data(), weights.data());
    };
    EXPECT_TRUE(refused(set(2, upper, lower, b), "a_implicit[0][1] is 1"));
    EXPECT_TRUE(refused(set(2, lower, diagonal, b), "strictly lower"));
    EXPECT_TRUE(refused(set(2, diagonal, lower, heavy), "b_explicit sums to 2"));
    EXPECT_TRUE(refused(set(13, diagonal, lower, b), "stages is 13"));
}

TEST_F(Refusal, OfASingularBandLeavesTheRunAbleToGoOn) {
    const std::array<double, 3> growth = {0, 1, 0};
    imex_set_band(rk, IMEX_STIFF, 1, growth.data());
    expect_no_step("singular");
    imex_set_step(rk, 0.01);
    EXPECT_TRUE(ok(rk, imex_step(rk)));
    EXPECT_NEAR(u[0], std::exp(0.01), 1e-6);
}

TEST_F(Refusal, OfASingularDiagonal) {
    std::vector<double> entries(n, -1);
    entries[77] = 1;
    imex_set_diagonal(rk, IMEX_STIFF, IMEX_REAL, entries.data());
    expect_no_step("singular at entry 77");
}

TEST_F(Refusal, OfOneSingularLineInABatch) {
    std::vector<double> zeros(n), centre(n, -1);
    centre[43] = 1;
    const std::array<const double *, 3> diagonals = {zeros.data(), centre.data(), zeros.data()};
    imex_set_grid(rk, n / 10, 10, IMEX_WALLS);
    imex_set_variable_band(rk, IMEX_STIFF, 1, diagonals.data(), IMEX_PER_VALUE);
    expect_no_step("row 4 of line 3");
}

TEST_F(Refusal, OfAMassMatrixWithConstantsInItsNullSpace) {
    const std::array<double, 3> scaled = {0.3, -0.6, 0.3}, first = {0, -0.3, 0.3},
                                last = {0.3, -0.3, 0};
    imex_set_band(rk, IMEX_MASS, 1, scaled.data());
    imex_set_grid(rk, n, 1, IMEX_PERIODIC);
    expect_no_step("periodic ends");
    imex_set_grid(rk, n, 1, IMEX_WALLS);
    imex_set_band_row(rk, IMEX_MASS, 0, first.data());
    imex_set_band_row(rk, IMEX_MASS, n - 1, last.data());
    expect_no_step("row 199; check the mass matrix");
}

TEST_F(Refusal, OfAnUnstableFactorisation) {
    const std::array<double, 3> tiny_pivot = {1, 1 - 1e-9, 1}, runaway = {2, 0, 0};
    imex_set_band(rk, IMEX_STIFF, 1, tiny_pivot.data());
    expect_no_step("unstable");
    imex_set_band(rk, IMEX_STIFF, 1, runaway.data());
    expect_no_step("unstable");
}

// A whole step in one register: when it is chosen, refused and outgrown, and under error control.
#include "tests/support/cpu.h"
#include "tests/support/run.h"

namespace {

// u' = u_xx on a line of unit spacing, too long for the cache.
struct LongLine {
    static constexpr int64_t n = 1 << 21;
    explicit LongLine(int registers, int threads = 2) : u(n) {
        const double stencil[] = {1, -2, 1};
        for (int64_t i = 0; i < n; i++)
            u[i] = static_cast<double>(i * 7919 % 101);
        EXPECT_TRUE(!imex_set_grid(rk, n, 1, IMEX_WALLS) &&
                    !imex_set_band(rk, IMEX_STIFF, 1, stencil) &&
                    !imex_set_registers(rk, registers) && !imex_set_threads(rk, threads) &&
                    !imex_set_step(rk, 1));
    }
    imex_status start() { return imex_start(rk, 0, u.data()); }
    double gap(const LongLine &other) const {
        return distance({u.begin(), u.end()}, {other.u.begin(), other.u.end()});
    }

    const Integrator rk;
    std::vector<double> u;
};

TEST(OneRegister, IsTheDefaultOnALongLineUntilTheStepOutgrowsIt) {
    LongLine chosen(0), two(2);
    int64_t bytes = 0;
    ASSERT_TRUE(!imex_bytes(chosen.rk, &bytes) && !chosen.start() && !two.start());
    EXPECT_LT(bytes, 9.5 * LongLine::n);
    for (const double dt : {1.0, 1e4}) {
        for (const LongLine *line : {&chosen, &two})
            ASSERT_TRUE(!imex_set_step(line->rk, dt) && !imex_step(line->rk));
        EXPECT_EQ(imex_count(chosen.rk, IMEX_REGISTERS), dt > 1 ? 2 : 1);
        EXPECT_EQ(imex_idle_register(chosen.rk) == nullptr, dt == 1);
        EXPECT_LT(chosen.gap(two), 1e-11);
    }
    EXPECT_EQ(imex_count(chosen.rk, IMEX_SOLVES), imex_count(two.rk, IMEX_SOLVES));
    ASSERT_TRUE(!imex_set_scheme(chosen.rk, "cb3c") && !chosen.start());
    EXPECT_EQ(imex_count(chosen.rk, IMEX_REGISTERS), 2);
}

TEST(OneRegister, RefusesALongReachAndLeavesTheState) {
    LongLine line(1);
    const std::vector<double> before = line.u;
    ASSERT_TRUE(!line.start() && !imex_set_step(line.rk, 1e4));
    EXPECT_TRUE(
        fails(line.rk, imex_step(line.rk), IMEX_STEP_TOO_LONG, "further than a tile can overlap"));
    EXPECT_TRUE(line.u == before);
    EXPECT_TRUE(!imex_set_step(line.rk, 1) && !imex_step(line.rk));
    imex_set_step(line.rk, 1e4);
    EXPECT_TRUE(fails(line.rk, line.start(), IMEX_BAD_ARGUMENT, "or 2 registers"));
    imex_set_dense_output(line.rk, 1);
    EXPECT_TRUE(fails(line.rk, line.start(), IMEX_BAD_ARGUMENT, "without dense output"));
}

TEST(OneRegister, DoesNotDependOnTheThreads) {
    LongLine one(1, 1), three(1, 3);
    ASSERT_TRUE(!one.start() && !three.start() && !imex_advance(one.rk, 2) &&
                !imex_advance(three.rk, 2));
    EXPECT_TRUE(one.u == three.u);
}

TEST(OneRegister, TakesTheSameAdaptiveStepsInTwoRegisters) {
    for (const std::string scheme : {"cb3c", "cb4"})
        for (const bool has_mass : {false, true}) {
            const Equation equation = {
                .slices = 5000, .stiffness = 1, .has_mass = has_mass, .moving_walls = true};
            Trial whole(plain_cpu(), equation, {.scheme = scheme, .one_register = true}),
                staged(plain_cpu(), equation, {scheme});
            for (Trial *trial : {&whole, &staged}) {
                ASSERT_TRUE(!imex_set_tolerances(trial->rk, 1e-4, 1e-4) &&
                            !trial->start(0, 0.5, equation.initial(1)));
                ASSERT_TRUE(ok(trial->rk, imex_advance(trial->rk, 0.5)));
            }
            EXPECT_EQ(imex_count(whole.rk, IMEX_REGISTERS), 2);
            EXPECT_GT(imex_count(whole.rk, IMEX_REJECTED), 0);
            EXPECT_EQ(imex_count(whole.rk, IMEX_STEPS), imex_count(staged.rk, IMEX_STEPS));
            EXPECT_LT(distance(whole.state(), staged.state()), 1e-9);
        }
}

} // namespace

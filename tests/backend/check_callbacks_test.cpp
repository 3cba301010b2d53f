// imex_check_callbacks on linear systems: correct callbacks pass, and planted faults are found.
#include "tests/support/heap.h"
#include "tests/support/run.h"

#include <algorithm>
#include <cmath>

RUN_ON_ALL_TARGETS(Checks);

namespace {

using Values = std::vector<double>;

// A block on the host, with two slices more each side and one more output.
struct Block {
    int64_t first, count, width;
    bool follows;
    double *u, *out;
};

// u_t = u_xx + g on 40 slices of two lines, with walls that start at zero. Each piece is
// replaceable.
struct Heat {
    static constexpr int64_t slices = 40, width = 2, values = slices * width;
    static constexpr double rate = 100;

    explicit Heat(const Target &where) : target(where), state(where.allocate(values)) {
        target.configure(rk, {slices, width});
        target.write(state.get(), Field(values, 0));
        imex_set_grid(rk, slices, width, IMEX_WALLS);
        imex_set_block_slices(rk, 16);
        imex_set_walls(rk, 1, walls, this);
        const double stencil[] = {rate, -2 * rate, rate};
        imex_set_band(rk, IMEX_STIFF, 1, stencil);
        imex_set_step(rk, 0.01);
    }

    Values read(const double *from, int64_t count = values) const {
        Values host(count);
        target.copy(host.data(), from, count);
        return host;
    }

    static int walls(double t, double *below, double *above, void *user) {
        std::fill_n(below, width, 0);
        std::fill_n(above, width, static_cast<Heat *>(user)->wall_speed * t);
        return 0;
    }

    static int on_block(const imex_block *block, void *user) {
        const Heat &self = *static_cast<Heat *>(user);
        const int64_t count = block->count * width;
        EXPECT_LE(block->count, 16);
        EXPECT_EQ(self.target.is_on_device(block->out), self.target.is_gpu());
        EXPECT_EQ(block->stream != nullptr, self.target.is_gpu());
        Values u = self.read(block->u - 3 * width, count + 6 * width);
        Values out = self.read(block->out, count + 1);
        self.block_formula(
            {block->first, block->count, width, block->follows != 0, &u[3 * width], out.data()});
        self.target.copy(const_cast<double *>(block->u), &u[3 * width], count);
        self.target.copy(block->out, out.data(), count + 1);
        return self.returned;
    }

    static int add_product(double t, double alpha, const double *u, double *out, void *user) {
        const Heat &self = *static_cast<Heat *>(user);
        Values in = self.read(u), sum = self.read(out);
        for (int64_t i = 0; i < values; i++) {
            const double below = i >= width ? in[i - width] : 0;
            const double above = i + width < values ? in[i + width] : self.wall_speed * t;
            self.add(i, alpha, rate * (below - 2 * in[i] + above), sum[i]);
        }
        self.target.copy(out, sum.data(), values);
        return 0;
    }

    static int on_array(double, const double *u, double *out, void *user) {
        const Heat &self = *static_cast<Heat *>(user);
        Values in = self.read(u), result = self.read(out);
        self.block_formula({0, slices, width, false, in.data(), result.data()});
        self.target.copy(const_cast<double *>(u), in.data(), values);
        self.target.copy(out, result.data(), values);
        return self.returned;
    }

    // Gauss-Seidel, until nothing changes by more than the accuracy.
    static int solve(double t, double gamma, double *u, void *user) {
        const Heat &self = *static_cast<Heat *>(user);
        const Values rhs = self.read(u);
        Values y(values);
        for (double change = INFINITY; change > self.accuracy;) {
            change = 0;
            for (int64_t i = 0; i < values; i++) {
                const double weight = rate * self.solver_gamma(i, gamma), old = y[i];
                const double below = i >= width ? y[i - width] : 0;
                const double above = i + width < values ? y[i + width] : self.solver_wall * t;
                y[i] = (rhs[i] + weight * (below + above)) / (1 + 2 * weight);
                change = std::max(change, std::abs(y[i] - old));
            }
        }
        self.target.copy(u, y.data(), values);
        return 0;
    }

    imex_status check() const {
        EXPECT_TRUE(ok(rk, imex_start(rk, 0, state.get())));
        return imex_check_callbacks(rk);
    }

    testing::AssertionResult finds(std::initializer_list<std::string> phrases) const {
        const imex_status status = check();
        for (const std::string &phrase : phrases)
            if (auto result = fails(rk, status, IMEX_CALLBACK_FAILED, phrase); !result)
                return result << "\nlacks: " << phrase;
        return testing::AssertionSuccess();
    }

    // Makes g from what it does to value i of a block, which is value `index` of the grid.
    using Formula = std::function<void(const Block &, int64_t i, int64_t index)>;
    Heat &with_g(Given given, const Formula &formula) {
        block_formula = [formula](const Block &b) {
            for (int64_t i = 0; i < b.count * width; i++)
                formula(b, i, b.first * width + i);
        };
        given == Given::Array ? imex_set_explicit_array(rk, on_array, this)
                              : imex_set_explicit_blocks(rk, 1, on_block, this);
        return *this;
    }

    const Target &target;
    const std::shared_ptr<double> state;
    const Integrator rk;
    std::function<void(const Block &)> block_formula;
    std::function<void(int64_t, double, double, double &)> add =
        [](int64_t, double alpha, double product, double &out) { out += alpha * product; };
    std::function<double(int64_t, double)> solver_gamma = [](int64_t, double gamma) {
        return gamma;
    };
    double wall_speed = 1, solver_wall = 1, accuracy = 1e-14;
    int returned = 0;
};

#define FORMULA [&]([[maybe_unused]] const Block &b, int64_t i, [[maybe_unused]] int64_t index)

// The state, the clock, the counters and the dense output, after two more steps.
Values future_of(const Target &target, const Equation &equation, const Form &form, bool checks) {
    Trial trial(target, equation, form);
    imex_set_dense_output(trial.rk, !form.one_register);
    imex_set_block_slices(trial.rk, 12);
    EXPECT_TRUE(ok(trial.rk, trial.start(0.25, 0.05, equation.initial(1))));
    const auto between = target.allocate(equation.values());
    Values seen;
    for (int step = 0; step < 2; step++) {
        const int64_t held = heap().held;
        EXPECT_TRUE(!checks || ok(trial.rk, imex_check_callbacks(trial.rk)))
            << imex_message(trial.rk);
        EXPECT_EQ(heap().held, held);
        if (step > 0 && !form.one_register) {
            EXPECT_TRUE(ok(trial.rk, imex_interpolate(trial.rk, 0.27, between.get())));
            for (const Real value : trial.read_whole(between.get()))
                seen.push_back(static_cast<double>(value));
        }
        EXPECT_TRUE(ok(trial.rk, imex_step(trial.rk)));
    }
    for (const Real value : trial.state())
        seen.push_back(static_cast<double>(value));
    for (int counter = IMEX_STEPS; counter <= IMEX_JACOBIANS; counter++)
        seen.push_back(
            static_cast<double>(imex_count(trial.rk, static_cast<imex_counter>(counter))));
    seen.push_back(imex_time(trial.rk));
    return seen;
}

} // namespace

TEST_P(Checks, PassEveryFormAndChangeNothing) {
    const Equation equations[] = {{.slices = 31, .has_mass = true, .moving_walls = true},
                                  {.slices = 17,
                                   .width = 3,
                                   .periodic = true,
                                   .kind = Operator::PerValue,
                                   .stiffness = target().is_gpu() ? 10 : 1e9},
                                  {.slices = 20, .kind = Operator::Complex, .has_mass = true}};
    for (const Equation &equation : equations)
        for (const Form &form : forms_of("cb3c")) {
            SCOPED_TRACE(equation.label() + "; " + form.label());
            EXPECT_EQ(future_of(target(), equation, form, true),
                      future_of(target(), equation, form, false));
        }
}

TEST_P(Checks, WorkInOneRegisterWithABlockOfMemory) {
    const Equation equation = {.slices = 6000, .moving_walls = true};
    Trial trial(target(), equation, {.one_register = true});
    imex_set_block_slices(trial.rk, 200);
    const imex_status started = trial.start(0, 0.05, equation.initial(1));
    if (target().is_gpu() && started == IMEX_BAD_ARGUMENT)
        GTEST_SKIP() << imex_message(trial.rk);
    ASSERT_TRUE(ok(trial.rk, started));
    const Field before = trial.state();
    EXPECT_TRUE(ok(trial.rk, imex_check_callbacks(trial.rk)));
    EXPECT_LT(heap().latest_bytes, 4 * equation.values());
    EXPECT_EQ(trial.state(), before);
}

TEST_P(Checks, FindReadsPastTheHalo) {
    Heat heat(target());
    heat.with_g(
        Given::Blocks, FORMULA { b.out[i] = b.u[i + 2] - b.u[i - 2]; });
    EXPECT_TRUE(ok(heat.rk, heat.check()));
    heat.with_g(
        Given::Blocks, FORMULA { b.out[i] = 0 * b.u[i - 6]; });
    EXPECT_TRUE(
        heat.finds({"explicit term reads past its halo of 1", "slice 0, value 0", "halo of 3"}));
    heat.with_g(
        Given::Blocks, FORMULA { b.out[i] = std::fmax(b.u[i], b.u[i + 4]); });
    EXPECT_TRUE(heat.finds({"slice 15, value 0", "declare a halo of 2"}));
    heat.with_g(
        Given::Blocks, FORMULA { b.out[i] = index == 65 && b.u[i - 4] < -1 ? 1 : 0; });
    EXPECT_TRUE(heat.finds({"slice 32, value 1", "declare a halo of 2"}));
}

TEST_P(Checks, FindFaultyOutput) {
    for (const Given given : {Given::Blocks, Given::Array}) {
        Heat heat(target());
        heat.with_g(
            given, FORMULA {
                if (index != 79)
                    b.out[i] = b.u[i];
            });
        EXPECT_TRUE(heat.finds({"explicit term leaves its output unwritten at slice 39, value 1"}));
        heat.with_g(
            given, FORMULA { b.out[i] = b.u[i] + (index == 40 ? b.out[i] : 0); });
        EXPECT_TRUE(heat.finds({"adds to what its output held at slice 20, value 0"}));
        heat.with_g(
            given, FORMULA { b.out[i] = 1 / (static_cast<double>(index) - 37); });
        EXPECT_TRUE(heat.finds({"gives inf at slice 18, value 1"}));
        heat.with_g(
            given, FORMULA { b.out[i] = index == 35 ? b.u[i] *= 2 : 0; });
        EXPECT_TRUE(
            heat.finds({given == Given::Array ? "changes u at slice 17, value 1"
                                              : "changes u[3] in the block of slices 16 to 31"}));
        heat.with_g(
                given, FORMULA { b.out[i] = 0; })
            .returned = 7;
        EXPECT_TRUE(heat.finds({"explicit term callback returned 7"}));
    }
    Heat heat(target());
    heat.with_g(
        Given::Blocks, FORMULA { b.out[i] = b.out[i + 1] = 0; });
    EXPECT_TRUE(heat.finds({"writes out[32] in the block of slices 0 to 15"}));
}

TEST_P(Checks, FindDependenceOnTheCut) {
    Heat heat(target());
    heat.with_g(
        Given::Blocks, FORMULA { b.out[i] = 1 + 1e-7 * static_cast<double>(i); });
    EXPECT_TRUE(
        heat.finds({"depends on how the grid is cut: at slice 8, value 0", "block->first"}));
    heat.with_g(
        Given::Blocks, FORMULA { b.out[i] = b.follows ? b.u[i - 2] : b.u[i]; });
    EXPECT_TRUE(heat.finds({"at slice 8, value 0", "block->follows"}));
    double calls = 0;
    heat.with_g(
        Given::Blocks, FORMULA { b.out[i] = index == 3 ? ++calls : 0; });
    EXPECT_TRUE(heat.finds({"at slice 1, value 1, for the same input"}));
}

TEST_P(Checks, SpareATermThatIsUndefinedJustBesideTheState) {
    for (const Given given : {Given::Blocks, Given::Array}) {
        Heat heat(target());
        target().write(heat.state.get(), Field(Heat::values, 1));
        heat.with_g(
            given, FORMULA { b.out[i] = std::sqrt(b.u[i] - 1); });
        EXPECT_TRUE(ok(heat.rk, heat.check()));
    }
}

TEST_P(Checks, FindAProductThatDoesNotAdd) {
    Heat heat(target());
    imex_set_matrix_array(heat.rk, IMEX_STIFF, Heat::add_product, &heat);
    imex_set_solver(heat.rk, Heat::solve, &heat);
    EXPECT_TRUE(ok(heat.rk, heat.check()));
    heat.add = [](int64_t i, double alpha, double product, double &out) {
        out = (i == 9 ? 0 : out) + alpha * product;
    };
    EXPECT_TRUE(heat.finds({"stiff matrix overwrites its output at slice 4, value 1"}));
    heat.add = [](int64_t i, double alpha, double product, double &out) {
        out += (i == 10 ? 1 : alpha) * product;
    };
    EXPECT_TRUE(heat.finds({"stiff matrix ignores alpha at slice 5, value 0"}));
    EXPECT_EQ(std::string(imex_message(heat.rk)).find("solver"), std::string::npos);
}

TEST_P(Checks, FindASolverThatDoesNotInvert) {
    Heat heat(target());
    imex_set_solver(heat.rk, Heat::solve, &heat);
    heat.accuracy = 1e-6;
    EXPECT_TRUE(ok(heat.rk, heat.check()));
    heat.accuracy = 1e-14;
    heat.solver_wall = 0.5;
    EXPECT_TRUE(heat.finds({"solver does not invert", "slice 39", "wall values may be missing"}));
    heat.solver_wall = 0;
    heat.wall_speed = 1e-6;
    EXPECT_TRUE(heat.finds({"solver leaves out the wall values", "slice 39, value 0"}));
    heat.wall_speed = 0;
    heat.solver_gamma = [](int64_t i, double gamma) { return i == 41 ? 1.1 * gamma : gamma; };
    EXPECT_TRUE(heat.finds({"solver does not invert", "slice 20, value 1", "same coefficients"}));
    heat.solver_gamma = [first = 0.0](int64_t, double gamma) mutable {
        return first > 0 ? first : first = gamma;
    };
    EXPECT_TRUE(heat.finds({"solver does not invert"}));
}

TEST_P(Checks, AllowASolverAnErrorInProportionToTheWallValues) {
    Heat heat(target());
    const auto rough = [](double t, double gamma, double *u, void *user) {
        const Heat &self = *static_cast<Heat *>(user);
        Heat::solve(t, gamma, u, user);
        const double source = gamma * Heat::rate * self.wall_speed * t;
        self.target.write(u + 40, {self.read(u)[40] + 1e-6 * source});
        return 0;
    };
    imex_set_solver(heat.rk, rough, &heat);
    imex_set_step(heat.rk, 100);
    heat.accuracy = 1e-11;
    EXPECT_TRUE(ok(heat.rk, heat.check()));
}

TEST_P(Checks, TryTheSolverOnTheMassMatrixAlone) {
    Heat heat(target());
    const double identity[] = {0, 1, 0};
    imex_set_band(heat.rk, IMEX_MASS, 1, identity);
    imex_set_solver(heat.rk, Heat::solve, &heat);
    EXPECT_TRUE(ok(heat.rk, heat.check()));
    heat.solver_gamma = [](int64_t, double gamma) { return gamma > 0 ? gamma : 0.01; };
    EXPECT_TRUE(heat.finds({"solver does not invert", "gamma = 0;"}));
}

TEST_P(Checks, GiveALineToEachFaultyCallback) {
    Heat heat(target());
    heat.with_g(
        Given::Blocks, FORMULA { b.out[i] = b.u[i + 4]; });
    imex_set_solver(heat.rk, Heat::solve, &heat);
    heat.solver_wall = 0;
    imex_set_events(
        heat.rk, 2,
        [](double t, const double *, double *values, void *) {
            values[0] = t - 1;
            return 0;
        },
        nullptr);
    EXPECT_TRUE(heat.finds({"declare a halo of 2\nthe solver leaves out",
                            "\nthe event callback leaves values[1] unwritten"}));
    heat.wall_speed = NAN;
    EXPECT_TRUE(heat.finds({"walls callback gives", "above[0]"}));
}

TEST_P(Checks, RefuseWithoutARunOrAFiniteState) {
    Heat heat(target());
    EXPECT_EQ(imex_check_callbacks(nullptr), IMEX_BAD_ARGUMENT);
    EXPECT_TRUE(
        fails(heat.rk, imex_check_callbacks(heat.rk), IMEX_BAD_ARGUMENT, "call imex_start"));
    heat.with_g(
        Given::Blocks, FORMULA {
            b.out[i] = 0;
            EXPECT_TRUE(fails(heat.rk, imex_check_callbacks(heat.rk), IMEX_BAD_ARGUMENT,
                              "from a callback"));
        });
    EXPECT_TRUE(ok(heat.rk, heat.check()));
    target().write(heat.state.get() + 5, {INFINITY});
    EXPECT_TRUE(fails(heat.rk, heat.check(), IMEX_NOT_FINITE, "inf at slice 2, value 1"));
}

TEST_P(Checks, SurviveEachRefusedAllocation) {
    Heat heat(target());
    heat.with_g(
        Given::Blocks, FORMULA { b.out[i] = b.u[i]; });
    imex_set_solver(heat.rk, Heat::solve, &heat);
    ASSERT_TRUE(ok(heat.rk, heat.check()));
    const int64_t held = heap().held, before = heap().allocations;
    ASSERT_TRUE(ok(heat.rk, imex_check_callbacks(heat.rk)));
    const int64_t allocations = heap().allocations - before;
    EXPECT_GE(allocations, 4);
    for (int64_t k = 0; k < allocations; k++) {
        heap().fail_at = heap().allocations + k;
        EXPECT_TRUE(fails(heat.rk, imex_check_callbacks(heat.rk), IMEX_NO_MEMORY, "more bytes"));
        EXPECT_EQ(heap().held, held);
    }
    EXPECT_TRUE(ok(heat.rk, imex_check_callbacks(heat.rk)));
}

// imex_check_callbacks on a shared grid: every rank gets the same findings, placed in the whole
// grid.
#include "tests/mpi/shared.h"
#include "tests/support/heap.h"

RUN_ON_ALL_TARGETS(SharedChecks);

namespace {

const Equation walled = {.slices = 60, .width = 2, .has_mass = true, .moving_walls = true};

testing::AssertionResult all_find(const Trial &trial, imex_status expected,
                                  const std::string &words) {
    const imex_status status = imex_check_callbacks(trial.rk);
    const std::string message = imex_message(trial.rk);
    const Field all = trial.target.gather({static_cast<Real>(std::hash<std::string>()(message))});
    EXPECT_EQ(all, Field(all.size(), all[0]));
    return fails(trial.rk, status, expected, words);
}

// It reads a slice too far, but only for the grid's last value.
int far_reader(const imex_block *block, void *user) {
    const Trial &trial = *static_cast<Trial *>(user);
    const int64_t count = block->count * block->width;
    Field out(count, 0);
    if (block->first + block->count == trial.equation.slices)
        out.back() = trial.target.read(block->u + count - 1 + 2 * block->width, 1)[0];
    trial.target.write(block->out, out);
    return 0;
}

// It is undefined unless its whole halo lies near the state, which is 1 + slice.
int halo_watcher(const imex_block *block, void *user) {
    const Trial &trial = *static_cast<Trial *>(user);
    const Field u = trial.target.read(block->u - 2, block->count + 4);
    const int64_t slices = trial.equation.slices;
    trial.target.write(block->out, Field(block->count, 0));
    for (int64_t i = 0; i < block->count + 4; i++)
        if (std::abs(u[i] - (1 + (block->first + i - 2 + slices) % slices)) > 0.2)
            return 1;
    return 0;
}

int short_writer(double, const double *, double *out, void *user) {
    const Trial &trial = *static_cast<Trial *>(user);
    trial.target.write(out, Field(trial.own.count - (own_rank() + 1 == rank_count()), 0));
    return 0;
}

int spoilt_solver(double t, double gamma, double *u, void *user) {
    const Trial &trial = *static_cast<Trial *>(user);
    Field y = trial.equation.solve(t, gamma, trial.read_whole(u));
    y[91] *= 2;
    trial.write_own(u, y);
    return 0;
}

} // namespace

TEST_P(SharedChecks, PassEveryFormAndChangeNothing) {
    const Shared shared(target());
    for (const Equation &equation : {walled, Equation{.slices = 23, .periodic = true}})
        for (const Form &form : forms_of("cb3c")) {
            Field results[2];
            for (const bool checks : {false, true}) {
                Trial trial(shared, equation, form);
                ASSERT_TRUE(ok(trial.rk, trial.start(0, 0.05, equation.initial(1))));
                EXPECT_TRUE(ok(trial.rk, checks ? imex_check_callbacks(trial.rk) : IMEX_OK))
                    << form.label();
                EXPECT_TRUE(ok(trial.rk, imex_step(trial.rk)));
                results[checks] = trial.state();
            }
            EXPECT_EQ(results[0], results[1]) << form.label();
        }
}

TEST_P(SharedChecks, FillHalosFromTheNeighbours) {
    const Shared shared(target());
    const Equation ring = {.slices = 100, .periodic = true, .half_width = 1, .stiffness = 1e-9};
    Field ramp;
    for (int slice = 0; slice < ring.slices; slice++)
        ramp.push_back(1 + slice);
    Trial trial(shared, ring, {});
    imex_set_explicit_blocks(trial.rk, 2, halo_watcher, &trial);
    ASSERT_TRUE(ok(trial.rk, trial.start(0, 0.05, ramp)));
    EXPECT_TRUE(ok(trial.rk, imex_check_callbacks(trial.rk)));
}

TEST_P(SharedChecks, WorkInOneRegister) {
    const Shared shared(target());
    const Equation line = {.slices = 12000, .moving_walls = true};
    Field results[2];
    for (const bool checks : {false, true}) {
        Trial trial(shared, line, {.one_register = true});
        const imex_status started = trial.start(0, 0.05, line.initial(1));
        if (target().is_gpu() && started == IMEX_BAD_ARGUMENT)
            GTEST_SKIP() << imex_message(trial.rk);
        ASSERT_TRUE(ok(trial.rk, started));
        EXPECT_TRUE(ok(trial.rk, checks ? imex_check_callbacks(trial.rk) : IMEX_OK));
        EXPECT_TRUE(ok(trial.rk, imex_step(trial.rk)));
        results[checks] = trial.state();
    }
    EXPECT_EQ(results[0], results[1]);
}

TEST_P(SharedChecks, TellAllRanksOfAFaultOnOne) {
    const Shared shared(target());
    Trial trial(shared, walled, {.matrices = Given::Blocks});
    imex_set_explicit_blocks(trial.rk, 1, far_reader, &trial);
    EXPECT_TRUE(all_find(trial, IMEX_BAD_ARGUMENT, "call imex_start"));
    ASSERT_TRUE(ok(trial.rk, trial.start(0, 0.05, walled.initial(1))));
    EXPECT_TRUE(all_find(trial, IMEX_CALLBACK_FAILED, "slice 59, value 1; declare a halo of 2"));

    imex_set_explicit_array(trial.rk, short_writer, &trial);
    imex_set_solver(trial.rk, spoilt_solver, &trial);
    ASSERT_TRUE(ok(trial.rk, trial.start(0, 0.05, walled.initial(1))));
    EXPECT_TRUE(all_find(trial, IMEX_CALLBACK_FAILED, "unwritten at slice 59, value 1"));
    EXPECT_TRUE(all_find(trial, IMEX_CALLBACK_FAILED, "slice 45, value 1, where y is"));
}

TEST_P(SharedChecks, TellAllRanksIfOneLacksMemory) {
    const Shared shared(target());
    Trial trial(shared, walled, {.matrices = Given::Blocks});
    ASSERT_TRUE(ok(trial.rk, trial.start(0, 0.05, walled.initial(1))));
    const int64_t before = heap().allocations;
    ASSERT_TRUE(ok(trial.rk, imex_check_callbacks(trial.rk)));
    for (int64_t k = 0, allocations = heap().allocations - before; k < allocations; k++) {
        heap().fail_at = own_rank() + 1 == rank_count() ? heap().allocations + k : -1;
        EXPECT_TRUE(all_find(trial, IMEX_NO_MEMORY, "more bytes"));
    }
    EXPECT_TRUE(ok(trial.rk, imex_step(trial.rk)));
}

TEST_P(SharedChecks, CountCellsInTheWholeGrid) {
    if (target().is_gpu())
        GTEST_SKIP() << "nonlinear terms run on the CPU";
    const Shared shared(target());
    Trial trial(shared, {.slices = 30, .width = 2}, {});
    const auto cube = [](const imex_block *block, void *) {
        for (int64_t i = 0; i < block->count; i++)
            block->out[i] = -block->u[i] * block->u[i] * block->u[i];
        return 0;
    };
    const auto slope = [](const imex_block *block, void *) {
        for (int64_t i = 0; i < block->count; i++)
            block->out[i] = (block->first + i == 57 ? -2 : -3) * block->u[i] * block->u[i];
        return 0;
    };
    imex_set_stiff_cells(trial.rk, 1, cube, slope, nullptr);
    ASSERT_TRUE(ok(trial.rk, trial.start(0, 0.05, trial.equation.initial(1))));
    EXPECT_TRUE(all_find(trial, IMEX_CALLBACK_FAILED, "at cell 57, row 0, column 0"));
}

// The library on a shared grid, against the reference on the whole of it. Every rank runs each
// test.
#include "tests/mpi/shared.h"
#include "tests/support/cpu.h"
#include "tests/support/kinetics.h"

#include <random>

RUN_ON_ALL_TARGETS(Ranks);

namespace {

// The least grid that gives every rank two slices, and one that is fine or coarse.
Equation random_shared_equation(std::mt19937 &random) {
    std::uniform_real_distribution<double> unit(0, 1);
    Equation e;
    e.kind = static_cast<Operator>(random() % 7);
    e.width = std::array<int64_t, 6>{1, 1, 1, 2, 6, 38}[random() % 6];
    e.width += e.kind > Operator::Real && e.width % 2;
    e.slices =
        2 * rank_count() - 1 + static_cast<int64_t>(std::pow(6000.0, unit(random))) / e.width + 1;
    e.periodic = e.kind != Operator::BoundaryRows && random() % 3 == 0;
    e.moving_walls = !e.periodic && random() % 2;
    e.half_width = 1 + static_cast<int>(random() % 2);
    e.stiffness = std::pow(10, 7 * unit(random) - 1);
    e.has_mass = random() % 3 == 0;
    return e;
}

Traffic traffic_of_a_step(const Target &target, const Equation &equation, const Form &form) {
    Trial trial(target, equation, form);
    EXPECT_TRUE(ok(trial.rk, trial.start(0, 0.05, equation.initial(1))));
    EXPECT_TRUE(ok(trial.rk, imex_step(trial.rk)));
    traffic = {};
    EXPECT_TRUE(ok(trial.rk, imex_step(trial.rk)));
    return traffic;
}

} // namespace

TEST_P(Ranks, MatchTheReferenceOnRandomSystems) {
    std::mt19937 random(rank_count());
    for (int k = 0; k < target().random_cases() / 6; k++) {
        const Equation equation = random_shared_equation(random);
        const Form form = forms_of(k % 3 == 0   ? "cb4"
                                   : k % 3 == 1 ? "cb3c"
                                                : "cnrkw3")[random() % 7];
        expect_reference_result(Shared(target()), equation, form, 0.05, 1);
    }
}

// With a spare register, A multiplies the solution, and would amplify any kink between ranks.
TEST_P(Ranks, MatchTheReferenceOnVeryFineGrids) {
    for (const bool periodic : {false, true})
        for (const bool spare : {false, true})
            expect_reference_result(
                Shared(target()),
                {.slices = 3000, .periodic = periodic, .stiffness = 1e8, .moving_walls = !periodic},
                {.spare = spare}, 0.05, 1);
}

TEST_P(Ranks, MatchTheReferenceInOneRegister) {
    if (target().is_gpu() && target().name() != "fused")
        GTEST_SKIP() << "it needs the fused kernel";
    for (const bool periodic : {false, true})
        for (const int64_t width : {1, 3})
            if (width == 1 || !target().is_gpu())
                expect_reference_result(
                    Shared(target()),
                    {.slices = 6001,
                     .width = width,
                     .periodic = periodic,
                     .kind = periodic ? Operator::Constant : Operator::BoundaryRows,
                     .stiffness = 3,
                     .has_mass = width > 1,
                     .moving_walls = !periodic},
                    {.one_register = true});
}

TEST_P(Ranks, TalkOnlyToNeighboursWhereTheReachIsShort) {
    if (target().is_gpu() && target().name() != "fused")
        GTEST_SKIP() << "it needs the fused kernel";
    const Shared shared(target());
    const int neighbours = (own_rank() > 0) + (own_rank() + 1 < rank_count());
    const Traffic stages = traffic_of_a_step(shared, {.slices = 6000}, {});
    const Traffic whole = traffic_of_a_step(shared, {.slices = 6000}, {.one_register = true});
    EXPECT_EQ(stages.messages, 4 * neighbours);
    EXPECT_EQ(whole.messages, neighbours);
    EXPECT_EQ(stages.gathers + whole.gathers, 0);
    EXPECT_EQ(traffic_of_a_step(shared, {.slices = 600, .stiffness = 1e7}, {}).gathers,
              rank_count() > 1 ? 3 : 0);
}

TEST_P(Ranks, TakeTheStepsOfOneRankUnderErrorControl) {
    const Equation equation = {.slices = 200, .moving_walls = true};
    const Shared shared(target());
    for (const imex_norm norm : {IMEX_RMS_NORM, IMEX_MAXIMUM_NORM}) {
        Trial alone(plain_cpu(), equation, {}), together(shared, equation, {});
        for (Trial *trial : {&alone, &together}) {
            imex_set_tolerances(trial->rk, 1e-4, 1e-4);
            imex_set_norm(trial->rk, norm);
            trial->start(0, 0.5, equation.initial(1));
            EXPECT_TRUE(ok(trial->rk, imex_advance(trial->rk, 0.2)));
        }
        EXPECT_GT(imex_count(together.rk, IMEX_REJECTED), 0);
        EXPECT_EQ(imex_count(together.rk, IMEX_STEPS), imex_count(alone.rk, IMEX_STEPS));
        EXPECT_LT(distance(together.state(), alone.state()), 1e-9);
    }
}

TEST_P(Ranks, AllHearOfACallbackThatFailsOnOne) {
    const Shared shared(target());
    const Equation equation = {.slices = 60, .has_mass = true, .moving_walls = true};
    const int last = rank_count() - 1;
    const std::string on_last = "on rank " + std::to_string(last);
    for (const Form &form : {Form{"cb2"}, Form{"cb2", Given::Array, Given::Array, true}}) {
        Trial trial(shared, equation, form);
        int calls = 0, fail_at = -1;
        trial.spy = [&](auto &, double) {
            return own_rank() == last && calls++ == fail_at ? 7 : 0;
        };
        trial.start(0, 0.01, equation.initial(1));
        EXPECT_TRUE(ok(trial.rk, imex_step(trial.rk)));
        int calls_in_a_step = calls;
        MPI_Bcast(&calls_in_a_step, 1, MPI_INT, last, MPI_COMM_WORLD);
        for (fail_at = 0; fail_at < calls_in_a_step; fail_at++) {
            calls = 0;
            trial.start(0, 0.01, equation.initial(1));
            EXPECT_TRUE(
                fails(trial.rk, imex_advance(trial.rk, 1), IMEX_CALLBACK_FAILED, "returned 7"));
            EXPECT_EQ(std::string(imex_message(trial.rk)).starts_with(on_last), last > 0);
            EXPECT_TRUE(fails(trial.rk, imex_step(trial.rk), IMEX_BAD_ARGUMENT, "spoilt"));
        }
    }
}

TEST_P(Ranks, AllTakeBackAStepThatOneRetries) {
    const Shared shared(target());
    const Equation equation = {.slices = 60, .moving_walls = true};
    Trial trial(shared, equation, {});
    int calls = 0;
    trial.spy = [&](auto &, double) {
        return own_rank() == 0 && calls++ == 2 ? IMEX_RETRY : IMEX_OK;
    };
    imex_set_tolerances(trial.rk, 1, 1);
    trial.start(0, 0.04, equation.initial(1));
    EXPECT_TRUE(ok(trial.rk, imex_step(trial.rk)));
    EXPECT_EQ(imex_count(trial.rk, IMEX_REJECTED), 1);
    EXPECT_LT(distance(trial.state(), reference_step(equation, tableau_named("cb3c"), 0, 0.01,
                                                     equation.initial(1))),
              1e-13);
}

TEST_P(Ranks, AllHearOfANanOnOne) {
    const Shared shared(target());
    Trial trial(shared, {.slices = 60, .kind = Operator::Real, .has_g = false}, {});
    Field u(60, 1);
    u.back() = NAN;
    trial.start(0, 0.01, u);
    EXPECT_TRUE(fails(trial.rk, imex_advance(trial.rk, 1), IMEX_NOT_FINITE, "after step 1,"));
}

TEST_P(Ranks, SendFromTheGpuIfMpiCan) {
    if (!target().is_gpu())
        GTEST_SKIP() << "it needs a GPU";
    for (const bool periodic : {false, true}) {
        traffic = {};
        cuda_aware = &target();
        expect_reference_result(
            Shared(target()),
            {.slices = 17, .width = 70, .periodic = periodic, .moving_walls = !periodic}, {}, 0.05,
            1);
        cuda_aware = nullptr;
        EXPECT_EQ(traffic.from_device > 0, rank_count() > 1);
    }
}

TEST(RanksOnCpu, HooksAndEventsAreCollective) {
    const Shared shared(plain_cpu());
    Trial trial(shared, {.slices = 40}, {});
    const auto share_of_event = [](double t, const double *, double *values, void *) {
        values[0] = own_rank() == 0 ? t - 0.125 * rank_count() : t;
        return 0;
    };
    const auto limit = [](double, const double *, double *, double *dt, void *) {
        *dt = 0.05 * (rank_count() - own_rank());
        return 0;
    };
    const auto stop = [](double t, double *, void *) { return int{own_rank() == 0 && t > 0.2}; };
    imex_set_events(trial.rk, 1, share_of_event, nullptr);
    imex_set_stability_hook(trial.rk, limit, nullptr);
    imex_set_hook(trial.rk, stop, nullptr);
    trial.start(0, 1, trial.equation.initial(1));
    EXPECT_EQ(imex_advance(trial.rk, 1), IMEX_EVENT);
    EXPECT_NEAR(imex_time(trial.rk), 0.125, 1e-15);
    EXPECT_EQ(imex_advance(trial.rk, 1), IMEX_STOPPED);
    EXPECT_NEAR(imex_time(trial.rk), 0.225, 1e-15);
}

TEST(RanksOnCpu, NonlinearStagesMatchTheReference) {
    const Target::Range own = uneven_range(23);
    for (const auto &[scheme, form] : {std::pair{"cb3c", Stiff::Cells},
                                       {"ark3", Stiff::CellsByDifferences},
                                       {"lssirk4a", Stiff::Cells},
                                       {"ark3", Stiff::OwnSolver}})
        for (const bool periodic : {false, true}) {
            Kinetics whole = {23, 2, 10, periodic}, part = whole;
            part.slices = own.count; // as whole-array callbacks see it
            const Integrator rk;
            const std::vector<double> start = whole.initial();
            std::vector<double> u(&start[own.first * whole.width()],
                                  &start[own.first * whole.width()] + part.values());
            (form == Stiff::OwnSolver ? part : whole).describe(rk, form);
            imex_set_grid(rk, whole.slices, whole.width(), periodic ? IMEX_PERIODIC : IMEX_WALLS);
            imex_mpi_distribute(rk, MPI_COMM_WORLD, own.first, own.count);
            imex_set_scheme(rk, scheme);
            imex_set_step(rk, 0.02);
            EXPECT_TRUE(ok(rk, imex_start(rk, 0, u.data())) && ok(rk, imex_step(rk)))
                << imex_message(rk);
            EXPECT_LT(distance(Shared(plain_cpu()).gather({u.begin(), u.end()}),
                               whole.reference_step(tableau_named(scheme), 0, 0.02,
                                                    {start.begin(), start.end()})),
                      1e-13)
                << scheme;
        }
}

TEST(RanksOnCpu, EachHoldsItsShareOfTheRegisters) {
    const Shared shared(plain_cpu());
    const Equation equation = {.slices = 1 << 22};
    const Trial trial(shared, equation, {});
    int64_t bytes = 0;
    EXPECT_TRUE(ok(trial.rk, imex_bytes(trial.rk, &bytes)));
    EXPECT_GT(bytes, 16 * uneven_range(equation.slices).count);
    EXPECT_LT(bytes, 16 * uneven_range(equation.slices).count + (3 << 20));
}

TEST(RanksOnCpu, AllOutgrowOneRegisterTogether) {
    const Shared shared(plain_cpu());
    const Equation equation = {.slices = 1 << 21, .has_g = false};
    Trial alone(plain_cpu(), equation, {}), together(shared, equation, {});
    Field u(equation.slices);
    for (size_t i = 0; i < u.size(); i++)
        u[i] = static_cast<Real>(i % 1000) / 1000;
    for (Trial *trial : {&alone, &together}) {
        trial->start(0, 0.05, u);
        EXPECT_TRUE(ok(trial->rk, imex_step(trial->rk)));
        EXPECT_EQ(imex_count(trial->rk, IMEX_REGISTERS), 1);
        imex_set_step(trial->rk, 500);
        EXPECT_TRUE(ok(trial->rk, imex_step(trial->rk)));
        EXPECT_EQ(imex_count(trial->rk, IMEX_REGISTERS), 2);
    }
    EXPECT_LT(distance(together.state(), alone.state()), round_off(equation, 500));
}

TEST(RanksOnCpu, WhatCannotBeSharedIsRefusedOnAll) {
    const Shared shared(plain_cpu());
    const Integrator rk;
    EXPECT_TRUE(fails(rk, imex_mpi_distribute(rk, MPI_COMM_NULL, 0, 1), IMEX_BAD_ARGUMENT, "NULL"));
    EXPECT_TRUE(fails(rk, imex_mpi_distribute(rk, MPI_COMM_WORLD, 2 * own_rank() + 1, 1),
                      IMEX_BAD_ARGUMENT, "first is 1"));
    EXPECT_TRUE(
        fails(rk, imex_mpi_distribute(rk, MPI_COMM_WORLD, 0, 0), IMEX_BAD_ARGUMENT, "count is 0"));
    const auto refuses = [&](
                             const Equation &equation, const Form &form, const char *words,
                             const std::function<void(imex_integrator *)> &change = [](auto) {}) {
        Trial trial(shared, equation, form);
        imex_set_step(trial.rk, 0.1);
        change(trial.rk);
        return fails(trial.rk, imex_start(trial.rk, 0, trial.memory.get()), IMEX_BAD_ARGUMENT,
                     words);
    };
    EXPECT_TRUE(refuses({}, {}, "hold 50 slices between them",
                        [](auto r) { imex_set_grid(r, 51, 1, IMEX_WALLS); }));
    if (rank_count() == 1)
        GTEST_SKIP() << "it takes several ranks";
    EXPECT_TRUE(refuses({.slices = 2 * rank_count() - 1}, {}, "too many ranks"));
    EXPECT_TRUE(refuses({}, {"esdirk436"}, "cannot be shared"));
    EXPECT_TRUE(refuses({}, {.one_register = true}, "or a rank can overlap"));
    EXPECT_TRUE(refuses({.kind = Operator::PerSlice}, {.one_register = true}, "constant"));
    EXPECT_TRUE(refuses({}, {}, "the scheme differs",
                        [](auto r) { imex_set_scheme(r, own_rank() ? "cb2" : "cb3c"); }));
}

TEST(RanksOnCpu, ACallThatIsWrongOnOneIsRefusedOnAll) {
    if (rank_count() == 1)
        GTEST_SKIP() << "it takes several ranks";
    const Shared shared(plain_cpu());
    Trial trial(shared, {}, {});
    const auto refused = [&](imex_status status, const char *words) {
        return fails(trial.rk, status, IMEX_BAD_ARGUMENT, words);
    };
    EXPECT_TRUE(refused(imex_start(trial.rk, 0, own_rank() == 1 ? nullptr : trial.memory.get()),
                        "on rank 1, imex_start: u is NULL"));
    trial.start(0, 0.01, trial.equation.initial(1));
    EXPECT_TRUE(refused(imex_advance(trial.rk, 1 + own_rank()), "the end time differs"));
    EXPECT_TRUE(refused(imex_advance(trial.rk, own_rank() == 1 ? NAN : 1), "must be finite"));
    imex_set_step(trial.rk, 1 + own_rank());
    EXPECT_TRUE(refused(imex_step(trial.rk), "the step differs"));
    if (own_rank() == 0)
        imex_set_threads(trial.rk, 1);
    EXPECT_TRUE(refused(imex_step(trial.rk), "call imex_start"));
}

// Each rank's own block is regular.
TEST(RanksOnCpu, ASingularRingLeavesTheStateUntouched) {
    const Shared shared(plain_cpu());
    Trial trial(shared, {.slices = 30, .periodic = true}, {});
    const double second_difference[] = {-1, 2, -1};
    imex_set_band(trial.rk, IMEX_MASS, 1, second_difference);
    trial.start(0, 0.1, Field(30, 1));
    EXPECT_TRUE(fails(trial.rk, imex_step(trial.rk), IMEX_SINGULAR, "is singular where"));
    EXPECT_TRUE(trial.state() == Field(30, 1));
}

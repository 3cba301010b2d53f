// What only the emulation can show: calls made, traffic, failures at every call, and that it can
// itself tell wrong kernels from right ones.
#include "tests/cuda/emulation/emulator.h"
#include "tests/cuda/functor.h"
#include "tests/cuda/targets.h"
#include "tests/support/program.h"

#include <imexrk/cuda.cuh>

#include <dlfcn.h>

using emulation::control;

namespace {

const Equation short_reach = {.slices = 20000, .kind = Operator::BoundaryRows};
const Equation long_reach = {.slices = 20000, .kind = Operator::BoundaryRows, .stiffness = 1e7};

class Emulated : public testing::Test {
  protected:
    void TearDown() override {
        EXPECT_EQ(control().resources, 0);
        control() = {};
    }
};

bool equals_reference(const Equation &equation) {
    Trial trial(fused_gpu, equation, {"cb2"});
    const Field u = equation.initial(1);
    trial.start(0, 0.05, u);
    imex_step(trial.rk);
    return distance(trial.state(), reference_step(equation, tableau_named("cb2"), 0, 0.05, u)) <=
           round_off(equation, 0.05);
}

bool estimate_is_right() {
    Trial trial(fused_gpu, {.slices = 300, .kind = Operator::Real, .stiffness = 0, .has_g = false},
                {"cb2"});
    const std::vector<double> rates(300, -1);
    imex_set_diagonal(trial.rk, IMEX_STIFF, IMEX_REAL, rates.data());
    imex_set_tolerances(trial.rk, 0, 1);
    trial.start(0, 1, Field(300, 1));
    imex_step(trial.rk);
    // With z = -1 the stages are 5/7 and 17/49, and the weights differ by 1/30.
    return std::abs(imex_read(trial.rk, IMEX_LAST_ERROR) - (5.0 / 7 - 17.0 / 49) / 30) < 1e-8;
}

// A line whose blocks take several tiles each, a norm, and a line with exact carries.
bool kernels_are_right() {
    return equals_reference({.slices = 19000, .stiffness = 3e4}) && estimate_is_right() &&
           equals_reference({.slices = 9000, .stiffness = 1e7});
}

__global__ void poke(double *array, int64_t index) {
    array[index] = 1;
}

void run_poke(double *array, int64_t index) {
    imex::detail::launch(poke, 1, 0, nullptr, array, index);
    cudaStreamSynchronize(nullptr);
}

// Runs `attempt` with each of its CUDA calls refused in turn. It returns the failure's message.
void refuse_each_call(const std::function<std::string()> &attempt) {
    for (int64_t call = 0;; call++) {
        const int64_t resources = control().resources;
        control().refused.clear();
        control().fail_at = control().fallible_calls + call;
        const std::string message = attempt();
        control().fail_at = -1;
        const std::string &refused = control().refused;
        ASSERT_EQ(control().resources, resources) << "a leak after " << refused;
        ASSERT_EQ(message.empty(), refused.empty()) << refused << ": " << message;
        if (refused.empty()) {
            EXPECT_GT(call, 8);
            return;
        }
        if (refused == "cudaMalloc" || refused == "cudaHostAlloc" ||
            refused.find("Create") != std::string::npos) {
            EXPECT_NE(message.find("memory"), std::string::npos) << message;
        }
    }
}

} // namespace

TEST_F(Emulated, AFixedStepOnlyLaunchesWorkOnTheUsersStream) {
    for (const Cuda *gpu : {&fused_gpu, &cusparse_gpu, &unfused_gpu})
        for (const Equation &equation : {Equation{}, Equation{.slices = 4000, .stiffness = 1e7},
                                         Equation{.kind = Operator::Complex}}) {
            Trial trial(*gpu, equation, {});
            imex_set_device_replay(trial.rk, IMEX_REPLAY_NEVER);
            trial.start(0, 0.05, equation.initial(1));
            ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
            control().calls.clear();
            ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
            for (const char *queued : {"cusparseSolve", "cusparseBufferSize", "cublasOperation"})
                control().calls.erase(queued);
            EXPECT_EQ(control().calls.size(), 1U);
            EXPECT_GE(control().calls["cudaLaunchKernelEx"], 4);
            EXPECT_EQ(control().streams_used, std::set{Cuda::stream()});
        }
}

TEST_F(Emulated, TheDeviceHoldsWhatTheQuerySays) {
    for (const Target *gpu : targets())
        for (const Operator kind : {Operator::Constant, Operator::PerValue, Operator::Complex}) {
            Trial trial(*gpu, {.slices = 3000, .kind = kind, .has_mass = true}, {"cb4"});
            int64_t bytes = 0;
            ASSERT_TRUE(ok(trial.rk, imex_device_bytes(trial.rk, &bytes)));
            ASSERT_TRUE(ok(trial.rk, imex_start(trial.rk, 0, trial.memory.get())));
            EXPECT_EQ(control().device_bytes, bytes);
        }
}

TEST_F(Emulated, ScratchStopsGrowingOrIsASmallPartOfARegister) {
    const auto scratch = [](const Cuda &gpu, int64_t n) {
        Trial trial(gpu, {}, {});
        imex_set_grid(trial.rk, n, 1, IMEX_WALLS);
        int64_t bytes = 0;
        EXPECT_TRUE(ok(trial.rk, imex_device_bytes(trial.rk, &bytes)));
        return bytes - 16 * n;
    };
    EXPECT_EQ(scratch(cusparse_gpu, int64_t{1} << 30), scratch(cusparse_gpu, int64_t{1} << 36));
    EXPECT_LT(scratch(fused_gpu, int64_t{1} << 32), (int64_t{1} << 32) / 16);
}

TEST_F(Emulated, AStageReadsEachRegisterAtMostTwiceAndWritesItOnce) {
    if (!WATCHES_ACCESSES)
        GTEST_SKIP() << "this build of the kernels is not instrumented";
    for (const Equation &equation : {short_reach, long_reach})
        for (const char *scheme : {"cb3c", "cb3f"}) {
            Trial trial(fused_gpu, equation, {scheme});
            trial.start(0, 0.05, equation.initial(1));
            const auto bytes = static_cast<size_t>(8 * equation.slices), stride = bytes + 1280;
            const char *last = control().latest_allocation_end - bytes;
            control().watches = {{{trial.memory.get(), bytes}}, {{last, bytes}}};
            if (imex_count(trial.rk, IMEX_REGISTERS) == 3)
                control().watches.push_back({{last - stride, bytes}});
            double moved = 0;
            const auto end_stage = [&] {
                for (emulation::Watch &watch : control().watches) {
                    EXPECT_LE(watch.read, 2 * bytes);
                    EXPECT_LE(watch.written, bytes);
                    moved += static_cast<double>(watch.read + watch.written) /
                             static_cast<double>(bytes);
                    watch.read = watch.written = 0;
                }
            };
            bool stage_ended = false; // by the stage kernel, the only one with two arguments
            control().on_launch = [&](auto arguments) {
                if (stage_ended)
                    emulation::queue(Cuda::stream(), end_stage);
                stage_ended = arguments.size() == 2 && arguments.begin()[1].type == typeid(TestG);
                return true;
            };
            ASSERT_TRUE(ok(trial.rk, imex_advance(trial.rk, 0.05)));
            end_stage();
            control().on_launch = nullptr;
            EXPECT_GE(moved, 13);
            std::printf("%s, stiffness %g: a step moves %.2f registers\n", scheme,
                        equation.stiffness, moved);
        }
}

TEST_F(Emulated, CublasIsLoadedOnlyWhenUsed) {
    GTEST_FLAG_SET(death_test_style, "threadsafe"); // a fresh process
    const auto loaded_after = [](const Cuda &gpu) {
        expect_reference_result(gpu, {}, {});
        return dlopen("libcublas.so.emulated", RTLD_NOW | RTLD_NOLOAD) != nullptr;
    };
    EXPECT_EXIT(std::_Exit(!loaded_after(fused_gpu) && !loaded_after(cusparse_gpu) &&
                           loaded_after(unfused_gpu)),
                testing::ExitedWithCode(1), "");
}

TEST_F(Emulated, EveryRefusedCallIsReportedAndNothingLeaks) {
    for (const Cuda *gpu : {&fused_gpu, &cusparse_gpu, &unfused_gpu})
        for (const Equation &equation :
             {Equation{.slices = 3900, .stiffness = 1e7, .moving_walls = true},
              Equation{.width = 3, .periodic = true, .kind = Operator::PerValue}}) {
            Trial trial(*gpu, equation, {"cb2"});
            imex_integrator *rk = trial.rk;
            trial.start(0, 1e-9, equation.initial(1));
            imex_set_step(rk, 0.05);
            imex_set_tolerances(rk, equation.periodic, equation.periodic);
            imex_set_threads(rk, 1); // ends the run
            refuse_each_call([&] {
                const bool failed = imex_start(rk, 0, trial.memory.get()) || imex_advance(rk, 0.05);
                control().fail_at = -1;
                imex_set_threads(rk, 1);
                return std::string(failed ? imex_message(rk) : "");
            });
        }
    const auto u = fused_gpu.allocate(18);
    refuse_each_call([&] {
        const std::shared_ptr<imex_fft> fft(imex_fft_create(), imex_fft_destroy);
        const int64_t n = 16;
        const double length = 1;
        const bool failed = imex_fft_set_device(fft.get(), "cuda", nullptr) ||
                            imex_fft_plan(fft.get(), 1, &n, &length, 1) ||
                            imex_fft_forward(fft.get(), u.get()) ||
                            imex_fft_backward(fft.get(), u.get());
        return std::string(failed ? imex_fft_message(fft.get()) : "");
    });
}

TEST_F(Emulated, WhatTheDeviceCannotDoIsRefused) {
    Trial trial(fused_gpu, {.kind = Operator::PerSlice}, {});
    imex_integrator *rk = trial.rk;
    double on_host[50];
    EXPECT_TRUE(fails(rk, imex_start(rk, 0, on_host), IMEX_BAD_ARGUMENT, "host memory"));
    imex_set_device_solver(rk, IMEX_SOLVER_FUSED);
    EXPECT_TRUE(
        fails(rk, trial.start(0, 1, Field(50)), IMEX_BAD_ARGUMENT, "constant coefficients"));
    imex_set_device(rk, "cpu", nullptr);
    EXPECT_TRUE(fails(rk, imex_start(rk, 0, on_host), IMEX_BAD_ARGUMENT, "is a device kernel"));

    Trial diffusive(fused_gpu, {.slices = 200000, .half_width = 1, .stiffness = 1e11}, {});
    diffusive.start(0, 1, Field(200000));
    EXPECT_TRUE(fails(diffusive.rk, imex_step(diffusive.rk), IMEX_BAD_ARGUMENT, "do not settle"));
    imex_set_device_solver(diffusive.rk, IMEX_SOLVER_CUSPARSE);
    imex_set_device_slab(diffusive.rk, 4096);
    diffusive.start(0, 1, Field(200000));
    EXPECT_TRUE(fails(diffusive.rk, imex_step(diffusive.rk), IMEX_BAD_ARGUMENT, "larger slab"));
}

TEST_F(Emulated, RemovingAnyBarrierBreaksTheResult) {
    control().notes_barriers = control().tolerates_races = true;
    ASSERT_TRUE(kernels_are_right());
    const std::set<std::string> barriers = control().barriers_met;
    EXPECT_GE(barriers.size(), 7U);
    for (const std::string &barrier : barriers) {
        control().skipped_barrier = barrier;
        EXPECT_FALSE(kernels_are_right()) << barrier;
    }
}

TEST_F(Emulated, RemovingTheSavedEdgesBreaksTheResult) {
    ASSERT_TRUE(equals_reference(short_reach));
    control().tolerates_races = true;
    control().on_launch = [](auto arguments) {
        static_cast<imex::detail::Stage *>(arguments.begin()->value)->edges = nullptr;
        return arguments.size() > 1; // the kernel that saves them has no other argument
    };
    EXPECT_FALSE(equals_reference(short_reach));
}

TEST_F(Emulated, AKernelOfAnotherVersionIsLeftOutAndTheRunGoesOn) {
    Trial trial(fused_gpu, {}, {"cb2"});
    TestG g = {1};
    const auto unusable = [](const void *, void *) { return 1; };
    imex_private_set_kernel(trial.rk, IMEX_KERNEL_VERSION + 1, TestG::halo,
                            imex::detail::evaluate<TestG>, unusable, &g);
    const Field u = trial.equation.initial(1);
    trial.start(0, 0.05, u);
    ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
    EXPECT_LT(
        distance(trial.state(), reference_step(trial.equation, tableau_named("cb2"), 0, 0.05, u)),
        1e-13);
}

TEST_F(Emulated, MemoryIsGuarded) {
    GTEST_FLAG_SET(death_test_style, "threadsafe");
    const auto array = fused_gpu.allocate(10);
    double on_host = 0;
    run_poke(array.get(), 9);
    EXPECT_DEATH(*static_cast<volatile double *>(array.get()) = on_host, "");
    EXPECT_DEATH(run_poke(array.get(), 10), "guard zones");
    EXPECT_DEATH(run_poke(array.get(), -1), "guard zones");
}

using EmulatedProgram = Program;

TEST_F(EmulatedProgram, AMissingDriverOrDeviceIsAnErrorButNotForTheCpu) {
    for (const auto &[code, words] : {std::pair{"35", "no NVIDIA driver"},
                                      {"34", "no NVIDIA driver"},
                                      {"100", "no CUDA device"}}) {
        const Outcome outcome =
            run("run ks --device cuda", std::string("IMEXRK_EMULATED_ERROR=") + code);
        EXPECT_EQ(outcome.status, 1);
        EXPECT_NE(outcome.err.find(words), std::string::npos) << outcome.err;
        EXPECT_EQ(run("check --device cuda", std::string("IMEXRK_EMULATED_ERROR=") + code).status,
                  1);
    }
    const auto loads_cuda = [&](const std::string &device) {
        return run("run ks --steps 0 --device " + device, "LD_DEBUG=files")
                   .err.find("libimexrk_cuda") != std::string::npos;
    };
    EXPECT_FALSE(loads_cuda("cpu"));
    EXPECT_TRUE(loads_cuda("cuda"));
}

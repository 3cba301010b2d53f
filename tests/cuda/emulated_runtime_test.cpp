// Under the emulation: graphs, several devices, host buffers, and the emulation's own strictness.
#include "tests/cuda/emulation/emulator.h"
#include "tests/cuda/functor.h"
#include "tests/cuda/targets.h"
#include "tests/support/cpu.h"

#include <imexrk/cuda.cuh>

#include <thread>

void raise_to_thread_index(double *largest, int blocks, cudaStream_t stream); // in racing.cu

namespace {

using emulation::control;

// The distance from the reference, after fixed steps from t = 0.
double error_of_steps(Trial &trial, const std::vector<double> &steps, const char *scheme = "cb3c") {
    Field expected = trial.state();
    for (const double dt : steps) {
        expected = reference_step(trial.equation, tableau_named(scheme), imex_time(trial.rk), dt,
                                  expected);
        EXPECT_TRUE(ok(trial.rk, imex_set_step(trial.rk, dt)) && ok(trial.rk, imex_step(trial.rk)));
    }
    return distance(trial.state(), expected);
}

int64_t launched_graphs() {
    return control().calls["cudaGraphLaunch"];
}

__global__ void shuffle_in_one_lane(double *out) {
    if (threadIdx.x == 0)
        *out = imex::detail::from_lane(1, 1);
}

} // namespace

TEST(Replay, AStepThatRepeatsIsTwoCallsAndKeepsItsTimes) {
    for (const Equation &equation :
         {Equation{.slices = 5000}, Equation{.slices = 5000, .stiffness = 1e7},
          Equation{.slices = 100, .has_mass = true}})
        for (const bool on_default_stream : {false, true}) {
            Trial trial(fused_gpu, equation, {});
            imex_set_device(trial.rk, "cuda", on_default_stream ? nullptr : Cuda::stream());
            trial.start(0, 0.05, equation.initial(1));
            Field expected = trial.state();
            for (const double dt : {0.05, 0.05, 0.05, 0.02, 0.02, 0.02}) {
                expected = reference_step(equation, tableau_named("cb3c"), imex_time(trial.rk), dt,
                                          expected);
                control().calls.clear();
                ASSERT_TRUE(ok(trial.rk, imex_set_step(trial.rk, dt)) &&
                            ok(trial.rk, imex_step(trial.rk)));
            }
            EXPECT_EQ(control().calls, (decltype(control().calls){{"cudaGraphLaunch", 1},
                                                                  {"cudaLaunchKernelEx", 1}}));
            ASSERT_TRUE(ok(trial.rk, imex_advance(trial.rk, imex_time(trial.rk))));
            EXPECT_LT(distance(trial.state(), expected), 6 * round_off(equation, 0.05));
            EXPECT_EQ(imex_count(trial.rk, IMEX_EXPLICIT_EVALUATIONS), 24);
        }
    EXPECT_EQ(control().resources, 0);
    EXPECT_EQ(control().streams, 1);
}

TEST(Replay, AChangeToTheFunctorIsSeen) {
    std::vector<Field> results;
    for (const imex_replay replay : {IMEX_REPLAY_AUTO, IMEX_REPLAY_NEVER}) {
        Trial trial(fused_gpu, {}, {});
        TestG g = {1};
        set_test_g(trial.rk, &g);
        imex_set_device_replay(trial.rk, replay);
        trial.start(0, 0.05, trial.equation.initial(1));
        control().calls.clear();
        for (int step = 0; step < 8; step++) {
            g.width = step < 4 ? 1 : 0;
            ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
        }
        EXPECT_EQ(launched_graphs(), replay == IMEX_REPLAY_AUTO ? 6 : 0);
        results.push_back(trial.state());
    }
    EXPECT_TRUE(results[0] == results[1]);
}

TEST(Replay, CallbacksAndWallsAreNotReplayedUnasked) {
    control().calls.clear();
    for (const bool has_walls : {false, true}) {
        Trial trial(has_walls ? fused_gpu : callback_gpu, {.moving_walls = has_walls}, {});
        trial.start(0, 0.05, trial.equation.initial(1));
        EXPECT_LT(error_of_steps(trial, {0.05, 0.05, 0.05}), 1e-12);
    }
    EXPECT_EQ(launched_graphs(), 0);
    Trial trial(callback_gpu, {}, {});
    imex_set_device(trial.rk, "cuda", nullptr);
    imex_set_device_replay(trial.rk, IMEX_REPLAY_CALLBACKS);
    EXPECT_TRUE(fails(trial.rk, imex_start(trial.rk, 0, trial.memory.get()), IMEX_BAD_ARGUMENT,
                      "a stream of your own"));
}

TEST(Replay, AUseOfTimeInAReplayedCallbackIsNotSilent) {
    const Equation equation = {.width = 3,
                               .kind = Operator::Real}; // whose g is not fused, and uses t
    Trial trial(fused_gpu, equation, {});
    imex_set_device_replay(trial.rk, IMEX_REPLAY_CALLBACKS);
    trial.start(0, 0.05, equation.initial(1));
    EXPECT_TRUE(fails(trial.rk, imex_advance(trial.rk, 0.5), IMEX_NOT_FINITE, "callback uses t"));
}

TEST(Replay, AStepWithinTheUsersOwnCaptureIsLaunchedPlainly) {
    Trial trial(fused_gpu, {}, {});
    trial.start(0, 0.05, trial.equation.initial(1));
    ASSERT_LT(error_of_steps(trial, {0.05, 0.05}), 1e-12);
    cudaGraph_t graph = nullptr;
    control().calls.clear();
    cudaStreamBeginCapture(Cuda::stream(), cudaStreamCaptureModeThreadLocal);
    EXPECT_TRUE(ok(trial.rk, imex_step(trial.rk)));
    cudaStreamEndCapture(Cuda::stream(), &graph);
    cudaGraphDestroy(graph);
    EXPECT_GE(control().calls["cudaLaunchKernelEx"], 4);
}

TEST(Replay, ARefusedCallIsReportedWithTheRemedy) {
    for (int64_t call = 0; call < 9; call++) {
        Trial trial(fused_gpu, {}, {"cb2"});
        imex_set_device(trial.rk, "cuda", nullptr);
        trial.start(0, 0.05, trial.equation.initial(1));
        ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
        control().fail_at = control().fallible_calls + call;
        EXPECT_NE(imex_step(trial.rk), IMEX_OK) << control().refused;
        EXPECT_EQ(std::string(imex_message(trial.rk)).find("--no-replay") == std::string::npos,
                  control().refused == "cudaLaunchKernelEx");
        EXPECT_FALSE(emulation::is_capturing());
    }
    EXPECT_EQ(control().resources, 0);
}

TEST(Devices, ARunAndATransformStayOnTheirOwnFromAnyThread) {
    const Equation equation = {.kind = Operator::PerSlice, .moving_walls = true};
    Trial trial(fused_gpu, equation, {});
    const Field u = equation.initial(1);
    const std::shared_ptr<imex_fft> fft(imex_fft_create(), imex_fft_destroy);
    const int64_t n = 16;
    const double length = 1;
    fused_gpu.configure(fft.get());
    ASSERT_EQ(imex_fft_plan(fft.get(), 1, &n, &length, 1), IMEX_OK);
    trial.start(0, 0.05, u);
    const auto array = fused_gpu.allocate(n + 2);
    std::thread([&] {
        cudaSetDevice(1);
        EXPECT_TRUE(ok(trial.rk, imex_start(trial.rk, 0, trial.memory.get())));
        EXPECT_TRUE(ok(trial.rk, imex_check_callbacks(trial.rk)));
        emulation::control().fail_at = emulation::control().fallible_calls;
        EXPECT_EQ(imex_step(trial.rk), IMEX_DEVICE_FAILED);
        EXPECT_EQ(emulation::control().refused, "cudaSetDevice");
        EXPECT_TRUE(ok(trial.rk, imex_step(trial.rk)) &&
                    ok(trial.rk, imex_advance(trial.rk, 0.05)));
        EXPECT_EQ(imex_fft_forward(fft.get(), array.get()), IMEX_OK);
        EXPECT_EQ(emulation::current_device(), 1);
    }).join();
    EXPECT_LT(distance(trial.state(), reference_step(equation, tableau_named("cb3c"), 0, 0.05, u)),
              1e-13);
}

// One slice of walls is less than the staging buffer, and then more.
TEST(HostBuffers, WideWallsOutlastTheStagingBuffer) {
    for (const int64_t width : {6000, 17000}) {
        Trial trial(fused_gpu, {.slices = 2, .width = width, .moving_walls = true, .has_g = false},
                    {"cb2"});
        imex_set_device_slab(trial.rk, 1 << 17);
        trial.start(0, 0.05, trial.equation.initial(1));
        EXPECT_LT(error_of_steps(trial, {0.05}, "cb2"), 1e-12);
    }
}

// Each thread of the resolving block then takes several tiles. Two of them are yet to settle.
TEST(LaunchShapes, ALongReachOnMoreTilesThanThreads) {
    for (const bool periodic : {false, true}) {
        const Equation equation = {.slices = 257 * imex::detail::window_size + 3,
                                   .periodic = periodic,
                                   .half_width = 1,
                                   .stiffness = 3e6,
                                   .has_g = false};
        Trial trial(fused_gpu, equation, {"cb2"}), on_cpu(plain_cpu(), equation, {"cb2"});
        for (Trial *run : {&trial, &on_cpu}) {
            run->start(0, 0.05, equation.initial(1));
            ASSERT_TRUE(ok(run->rk, imex_step(run->rk)));
        }
        EXPECT_LT(distance(trial.state(), on_cpu.state()), 1e-9);
    }
}

// The scan is cut short at each of its levels in turn, and the margin then outgrows its limit.
TEST(LaunchShapes, EveryLengthOfScan) {
    for (int power = -4; power < 9; power++) {
        const Equation equation = {
            .slices = 7000, .periodic = true, .stiffness = std::pow(10, power)};
        Trial trial(fused_gpu, equation, {"cb2"});
        trial.start(0, 0.05, equation.initial(1));
        EXPECT_LT(error_of_steps(trial, {0.05}, "cb2"), round_off(equation, 0.05)) << power;
    }
}

TEST(TheEmulation, RunsOnlyTheStreamThatIsWaitedForAndReadsAHostBufferLate) {
    const auto array = fused_gpu.allocate(1);
    double sent = 1, received = 0;
    cudaMemcpyAsync(array.get(), &sent, sizeof sent, cudaMemcpyDefault, Cuda::stream());
    cudaMemcpyAsync(&received, array.get(), sizeof sent, cudaMemcpyDefault, Cuda::stream());
    sent = 2;
    cudaStreamSynchronize(nullptr);
    EXPECT_EQ(received, 0);
    cudaStreamSynchronize(Cuda::stream());
    EXPECT_EQ(received, 2);
}

TEST(TheEmulation, RefusesALoneShuffleAndAnotherDevicesStream) {
    GTEST_FLAG_SET(death_test_style, "threadsafe");
    const auto array = fused_gpu.allocate(1);
    const auto run = [&](int device) {
        cudaStream_t stream = Cuda::stream();
        cudaSetDevice(device);
        imex::detail::launch(shuffle_in_one_lane, 1, 0, stream, array.get());
        cudaStreamSynchronize(stream);
    };
    EXPECT_DEATH(run(0), "take part in each shuffle");
    EXPECT_DEATH(run(1), "a stream of the current device");
}

TEST(TheEmulation, SeesBlocksThatRace) {
    if (!WATCHES_ACCESSES)
        GTEST_SKIP() << "this build of the kernels is not instrumented";
    GTEST_FLAG_SET(death_test_style, "threadsafe");
    const auto slot = fused_gpu.allocate(1);
    const auto largest_of = [&](int blocks) {
        double found = 0;
        fused_gpu.copy(slot.get(), &found, 1);
        raise_to_thread_index(slot.get(), blocks, Cuda::stream());
        fused_gpu.copy(&found, slot.get(), 1);
        return found;
    };
    double least = largest_of(1);
    for (int turn = 0; turn < 8; turn++)
        least = std::min(least, largest_of(1));
    EXPECT_LT(least, imex::detail::threads - 1);
    EXPECT_DEATH(largest_of(2), "another block");
}

// What is held, and grids past 2^31 points.
#include "tests/support/cpu.h"
#include "tests/support/heap.h"
#include "tests/support/run.h"

#include <algorithm>
#include <cstring>
#include <sys/mman.h>
#include <unistd.h>

namespace {

const std::array<double, 5> hyperdiffusion = {-1, 4, -6, 4, -1};

int64_t bytes_beyond_registers(int64_t n, int64_t width = 1) {
    const Integrator rk;
    imex_set_grid(rk, n, width, IMEX_WALLS);
    imex_set_band(rk, IMEX_STIFF, 2, hyperdiffusion.data());
    imex_set_threads(rk, 1);
    int64_t bytes = 0;
    EXPECT_TRUE(ok(rk, imex_bytes(rk, &bytes)));
    return bytes - 16 * n * width;
}

// Zeros that take little memory: all but the two ends is the same few pages, again and again.
class HollowArray {
  public:
    explicit HollowArray(int64_t values) : bytes_(values * sizeof(double)) {
        const size_t piece = size_t{1} << 22;
        memory_ = static_cast<char *>(mmap(nullptr, bytes_, PROT_READ | PROT_WRITE,
                                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0));
        const int file = memfd_create("zeros", 0);
        EXPECT_EQ(ftruncate(file, piece), 0);
        for (size_t at = piece; at + 3 * piece < bytes_; at += piece)
            EXPECT_NE(mmap(memory_ + at, piece, PROT_READ | PROT_WRITE,
                           MAP_SHARED | MAP_FIXED | MAP_POPULATE, file, 0),
                      MAP_FAILED);
        close(file);
    }
    ~HollowArray() { munmap(memory_, bytes_); }
    double *data() const { return reinterpret_cast<double *>(memory_); }

  private:
    size_t bytes_;
    char *memory_;
};

// One step of Euler's method in both parts, from u = 0 with a source on the last hundred points.
imex_status step_with_source_at_end(imex_integrator *rk, int64_t n, double *u) {
    const double one = 1, zero = 0;
    const auto source = [](const imex_block *block, void *size) {
        const int64_t start = *static_cast<int64_t *>(size) - 100 - block->first;
        std::fill_n(block->out, block->count, 0.0);
        for (int64_t i = std::max<int64_t>(start, 0); i < block->count; i++)
            block->out[i] = static_cast<double>(i - start);
        return 0;
    };
    std::fill_n(u + n - 50, 50, 1.0);
    imex_set_grid(rk, n, 1, IMEX_WALLS);
    imex_set_band(rk, IMEX_STIFF, 2, hyperdiffusion.data());
    imex_set_band_row(rk, IMEX_STIFF, n - 1, std::array<double, 5>{-1, 4, -7, 4, -1}.data());
    imex_set_explicit_blocks(rk, 0, source, &n);
    imex_set_tableau(rk, 1, &one, &one, &zero, &one);
    imex_set_step(rk, 1);
    const imex_status status = imex_start(rk, 0, u);
    return status != IMEX_OK ? status : imex_step(rk);
}

} // namespace

TEST(Storage, TheQueryIsExactAndAllocatesNothing) {
    for (const Target *target : targets())
        for (const Form &form : forms_of("cb4"))
            for (const int64_t width : {1, 3, 40}) {
                const int64_t before = heap().held;
                {
                    const Equation equation = {
                        .slices = 3001, .width = width, .moving_walls = true};
                    Trial trial(*target, equation, form);
                    const int64_t allocations = heap().allocations;
                    int64_t bytes = 0;
                    ASSERT_TRUE(ok(trial.rk, imex_bytes(trial.rk, &bytes)));
                    EXPECT_EQ(heap().allocations, allocations);
                    ASSERT_TRUE(ok(trial.rk, imex_start(trial.rk, 0, trial.memory.get())));
                    EXPECT_EQ(heap().held - before + 8 * equation.values(), bytes);
                }
                EXPECT_EQ(heap().held, before);
            }
}

TEST(Storage, OnlyTheRegistersGrowWithAConstantBand) {
    EXPECT_EQ(bytes_beyond_registers(1 << 16), bytes_beyond_registers(IMEX_MAX_VALUES));
    EXPECT_LT(bytes_beyond_registers(1 << 16), 1 << 20);
}

TEST(Storage, OnlyTheRegistersGrowWithANarrowBatch) {
    for (const int64_t width : {2, 7, 32}) {
        EXPECT_EQ(bytes_beyond_registers(1 << 16, width), bytes_beyond_registers(1 << 30, width));
        EXPECT_LT(bytes_beyond_registers(1 << 16, width), 3 << 20);
    }
}

TEST(Storage, RegistersCarryNothingFromStepToStep) {
    for (const std::string &scheme : scheme_names()) {
        const Equation equation = {.slices = 4096};
        Trial trial(plain_cpu(), equation, {scheme, Given::Data, Given::Blocks, true});
        trial.start(0, 0.01, equation.initial(1));
        const Heap run = heap();
        ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
        const Field u = trial.state();
        const int64_t dead = 8 * equation.slices * (imex_count(trial.rk, IMEX_REGISTERS) - 1);
        std::memset(static_cast<char *>(run.latest) + run.latest_bytes - dead, 0xff, dead);
        ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
        EXPECT_LT(
            distance(trial.state(), reference_step(equation, tableau_named(scheme), 0.01, 0.01, u)),
            1e-13);
    }
}

TEST(Storage, LackOfMemoryIsReportedWithTheBytesNeeded) {
    const Integrator rk;
    double u = 0;
    imex_set_grid(rk, IMEX_MAX_VALUES, 1, IMEX_WALLS);
    imex_set_band(rk, IMEX_STIFF, 2, hyperdiffusion.data());
    EXPECT_TRUE(fails(rk, imex_start(rk, 0, &u), IMEX_NO_MEMORY, "needs 1759"));
    imex_set_grid(rk, 1, 1, IMEX_WALLS);
    heap().fail_at = heap().allocations;
    EXPECT_TRUE(fails(rk, imex_start(rk, 0, &u), IMEX_NO_MEMORY, "out of memory"));
    EXPECT_TRUE(ok(rk, imex_start(rk, 0, &u)));
    EXPECT_EQ(imex_allocate(INT64_MAX), nullptr);
}

TEST(Threads, ChangeNoBitAndLeaveSmallGridsAlone) {
    for (const int64_t slices : {1000, 100000}) {
        const Equation equation = {.slices = slices};
        std::vector<Field> results;
        for (const int threads : {1, 2, 5}) {
            Trial trial(plain_cpu(), equation, {});
            imex_set_threads(trial.rk, threads);
            trial.start(0, 0.01, equation.initial(1));
            ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
            EXPECT_EQ(imex_count(trial.rk, IMEX_THREADS), slices == 1000 ? 1 : threads);
            results.push_back(trial.state());
            EXPECT_TRUE(results.back() == results.front()) << threads;
        }
    }
}

// Threads take tiles of the narrow grids, and lines of the wide ones, down to a single line.
TEST(Threads, ChangeNoBitOfABatchOrAVariableBand) {
    for (const int64_t width : {1, 3, 8, 17, 33, 1061})
        for (const Operator kind : {Operator::Constant, Operator::PerSlice, Operator::PerValue})
            for (const bool periodic : {false, true}) {
                const Equation equation = {
                    .slices = 90000 / width, .width = width, .periodic = periodic, .kind = kind};
                std::vector<Field> results;
                for (const int threads : {1, 2, 5}) {
                    Trial trial(plain_cpu(), equation, {"cb2"});
                    imex_set_threads(trial.rk, threads);
                    trial.start(0, 0.01, equation.initial(1));
                    ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
                    results.push_back(trial.state());
                    EXPECT_TRUE(results.back() == results.front())
                        << equation.label() << ", " << threads << " threads";
                }
            }
}

// Its one stage is fused, so the second register is never touched and takes no memory.
TEST(HugeGrid, TheFarEndPast2To31PointsEqualsThatOfASmallGrid) {
    const int64_t n = (int64_t{1} << 31) + 5, small_n = 1000;
    const HollowArray huge(n);
    std::vector<double> small(small_n);
    const Integrator rk;
    ASSERT_TRUE(ok(rk, step_with_source_at_end(rk, small_n, small.data())));
    const imex_status status = step_with_source_at_end(rk, n, huge.data());
    if (status == IMEX_NO_MEMORY)
        GTEST_SKIP() << imex_message(rk);
    ASSERT_TRUE(ok(rk, status));
    EXPECT_GT(small.back(), 90);
    EXPECT_LT(distance({huge.data() + n - small_n, huge.data() + n}, {small.begin(), small.end()}),
              1e-14);
    EXPECT_EQ(*std::max_element(huge.data(), huge.data() + (1 << 20)), 0);
}

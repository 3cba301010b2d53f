// With floating-point traps on, only the user's own code can spring them. Each case runs in a new
// process, which has no threads yet.
#include "tests/support/cpu.h"
#include "tests/support/ode.h"

#include <cfenv>
#include <csignal>
#include <sys/resource.h>

namespace {

constexpr int traps = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;

class Traps : public testing::Test {
  protected:
    void SetUp() override {
        GTEST_FLAG_SET(death_test_style, "threadsafe");
        if (feenableexcept(traps) < 0)
            GTEST_SKIP() << "this processor has no traps";
        fedisableexcept(traps);
    }
};

// Exits with 0 if nothing that it expected failed.
[[noreturn]] void with_traps(void (*body)()) {
    const rlimit no_core = {0, 0};
    setrlimit(RLIMIT_CORE, &no_core);
    std::signal(SIGFPE, SIG_DFL);
    feenableexcept(traps);
    body();
    _exit(testing::Test::HasFailure());
}

void run_every_scheme() {
    for (int k = 0; imex_scheme_name(k); k++)
        for (const Ode::Term term : {Ode::Explicit, Ode::Cell, Ode::Dense}) {
            Ode ode = {{0, 0, 1}, [](double, const double *u, double *rate) {
                           rate[0] = 0, rate[1] = u[2], rate[2] = -u[2] * u[2];
                       }};
            ode.describe(term, imex_scheme_name(k));
            for (int property = IMEX_STAGES; property <= IMEX_A_STABLE && term == Ode::Cell;
                 property++)
                imex_scheme_property(ode.rk, static_cast<imex_property>(property));
            imex_set_step(ode.rk, 0.01);
            EXPECT_TRUE(ok(ode.rk, ode.run_to(0.05)));
            if (imex_scheme_property(ode.rk, IMEX_EMBEDDED_ORDER) == 0)
                continue;
            Ode adaptive = {{0, 0, 1}, ode.f};
            double between[3];
            adaptive.describe(term, imex_scheme_name(k));
            adaptive.watch(2, [](double t, const double *u, double *values) {
                values[0] = u[0], values[1] = t - 0.5;
            });
            imex_set_tolerances(adaptive.rk, 1e-3, 0);
            EXPECT_EQ(adaptive.run_to(1), IMEX_EVENT);
            EXPECT_TRUE(ok(adaptive.rk, imex_interpolate(adaptive.rk, 0.5, between)));
        }
}

// The overflow is in the library's arithmetic, on one thread and on three.
void blow_up() {
    for (const int threads : {1, 3}) {
        const Cpu cpu("auto", threads);
        Trial trial(cpu, {.slices = 50000, .has_g = false}, {});
        const double growth[] = {0, 1, 0};
        imex_set_band(trial.rk, IMEX_STIFF, 1, growth);
        trial.start(0, 0.5, Field(50000, 1e307));
        EXPECT_EQ(imex_advance(trial.rk, 10), IMEX_NOT_FINITE);
    }
}

volatile double zero = 0;

int divide_on_the_last_thread(const imex_block *block, void *) {
    std::fill_n(block->out, block->count, block->thread == 1 ? 1 / zero : 0);
    return 0;
}

void divide_in_a_callback() {
    const Cpu cpu("auto", 2);
    Trial trial(cpu, {.slices = 50000}, {});
    imex_set_explicit_blocks(trial.rk, 0, divide_on_the_last_thread, nullptr);
    trial.start(0, 0.01, Field(50000));
    imex_step(trial.rk);
}

void divide_after_a_run() {
    blow_up();
    zero = 1 / zero;
}

} // namespace

TEST_F(Traps, AreNotSprungByTheLibrary) {
    EXPECT_EXIT(with_traps(run_every_scheme), testing::ExitedWithCode(0), "");
    EXPECT_EXIT(with_traps(blow_up), testing::ExitedWithCode(0), "");
}

TEST_F(Traps, StillCatchTheUsersOwnFaults) {
    EXPECT_EXIT(with_traps(divide_in_a_callback), testing::KilledBySignal(SIGFPE), "");
    EXPECT_EXIT(with_traps(divide_after_a_run), testing::KilledBySignal(SIGFPE), "");
}

// A place to run. The tests in tests/backend are linked once with each list of targets.
#pragma once

#include "tests/support/equation.h"

#include <gtest/gtest.h>
#include <imexrk/spectral.h>

#include <memory>

struct BoxFormula;

class Target {
  public:
    virtual ~Target() = default;
    virtual std::string name() const = 0;
    virtual bool is_gpu() const { return false; }
    // Empty, or why this machine cannot run it.
    virtual std::string obstacle() const = 0;
    virtual void configure(imex_integrator *rk, const Equation &equation) const = 0;
    virtual void configure(imex_fft *fft) const = 0;
    // Sets g in a form of the target's own, if it has one. The result must outlive the run.
    virtual std::shared_ptr<void> compile_g(imex_integrator *, const Equation &) const {
        return nullptr;
    }
    virtual std::shared_ptr<void> compile_box_g(imex_integrator *, const BoxFormula &) const {
        return nullptr;
    }

    virtual std::shared_ptr<double> allocate(int64_t count) const = 0;
    virtual void copy(double *to, const double *from, int64_t count) const = 0;

    virtual bool is_on_device(const void * /*address*/) const { return false; }

    // The slices that this process holds, and a whole field from each one's part.
    struct Range {
        int64_t first, count;
    };
    virtual Range own_slices(int64_t slices) const { return {0, slices}; }
    virtual Field gather(const Field &own) const { return own; }

    // Sizes at which the work is cut differently, and how many random cases there is time for.
    virtual std::vector<int64_t> edges() const = 0;
    virtual int random_cases() const = 0;

    Field read(const double *from, int64_t count) const {
        std::vector<double> values(count);
        copy(values.data(), from, count);
        return {values.begin(), values.end()};
    }
    void write(double *to, const Field &field) const {
        const std::vector<double> values(field.begin(), field.end());
        copy(to, values.data(), static_cast<int64_t>(values.size()));
    }
};

const std::vector<const Target *> &targets();

class OnTarget : public testing::TestWithParam<const Target *> {
  protected:
    static const Target &target() { return *GetParam(); }
    void SetUp() override {
        if (!target().obstacle().empty())
            GTEST_SKIP() << target().obstacle();
    }
};

inline void PrintTo(const Target *target, std::ostream *out) {
    *out << target->name();
}

#define RUN_ON_ALL_TARGETS(Suite)                                                                  \
    typedef OnTarget Suite; /* NOLINT(bugprone-macro-parentheses) */                               \
    INSTANTIATE_TEST_SUITE_P(On, Suite, testing::ValuesIn(targets()),                              \
                             [](const auto &named) { return named.param->name(); })

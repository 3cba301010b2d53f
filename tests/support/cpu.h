// The CPU as a target.
#pragma once

#include "tests/support/run.h"

#include <algorithm>

class Cpu : public Target {
  public:
    Cpu(const char *isa, int threads) : isa_(isa), threads_(threads) {}

    std::string name() const override { return isa_ + "_" + std::to_string(threads_) + "_threads"; }
    std::string obstacle() const override {
        const Integrator rk;
        return imex_set_instruction_set(rk, isa_.c_str()) ? imex_message(rk) : "";
    }
    void configure(imex_fft * /*fft*/) const override {}
    void configure(imex_integrator *rk, const Equation & /*equation*/) const override {
        imex_set_instruction_set(rk, isa_.c_str());
        imex_set_threads(rk, threads_);
    }
    // Off by one value, since a user's array need not be aligned.
    std::shared_ptr<double> allocate(int64_t count) const override {
        const auto memory = std::make_shared<std::vector<double>>(count + 1);
        return {memory, memory->data() + 1};
    }
    void copy(double *to, const double *from, int64_t count) const override {
        std::copy_n(from, count, to);
    }
    std::vector<int64_t> edges() const override {
        if (threads_ > 1)
            return {16384 * int64_t{threads_} + 2048};
        return {8, 512, 1024, 2048, 4096};
    }
    int random_cases() const override { return threads_ > 1 ? 10 : 300; }

  private:
    std::string isa_;
    int threads_;
};

// For tests that one CPU thread is enough for.
inline const Target &plain_cpu() {
    static const Cpu best("auto", 1);
    return best;
}

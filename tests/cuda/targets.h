// The ways to run on a GPU, real or emulated.
#pragma once

#include "tests/support/run.h"

#include <cuda_runtime.h>

class Cuda : public Target {
  public:
    struct Choices {
        const char *name;
        bool functor; // g is compiled into the stage kernel, not a callback
        imex_device_solver solver;
        bool fused;
    };
    explicit Cuda(Choices choices) : choices_(choices) {}

    // Not the default stream, so that work which forgets it is not ordered with the rest.
    static cudaStream_t stream();

    std::string name() const override { return choices_.name; }
    bool is_gpu() const override { return true; }
    std::string obstacle() const override;
    void configure(imex_integrator *rk, const Equation &equation) const override;
    void configure(imex_fft *fft) const override;
    std::shared_ptr<void> compile_g(imex_integrator *rk, const Equation &equation) const override;
    std::shared_ptr<void> compile_box_g(imex_integrator *rk, const BoxFormula &g) const override;
    std::shared_ptr<double> allocate(int64_t count) const override;
    void copy(double *to, const double *from, int64_t count) const override;
    bool is_on_device(const void *address) const override;
    std::vector<int64_t> edges() const override { return {288, 1024, 2296, 2304}; }
    int random_cases() const override { return 60; }

  private:
    Choices choices_;
};

extern const Cuda fused_gpu, callback_gpu, cusparse_gpu, unfused_gpu;

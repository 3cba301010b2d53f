// Any target, with its grid shared unevenly between the ranks of MPI_COMM_WORLD.
#pragma once

#include "tests/support/run.h"

#include <imexrk/mpi.h>

int own_rank();
int rank_count();

// Rank r holds a part in proportion to r + 2, or so.
Target::Range uneven_range(int64_t slices);

// What has gone through MPI on this rank.
struct Traffic {
    int messages = 0, gathers = 0, from_device = 0;
};
extern Traffic traffic;

// While it is set, MPI claims to be CUDA-aware, and acts so through this target's copies.
extern const Target *cuda_aware;

class Shared : public Target {
  public:
    explicit Shared(const Target &inner) : inner_(inner) {}

    std::string name() const override { return inner_.name(); }
    bool is_gpu() const override { return inner_.is_gpu(); }
    std::string obstacle() const override { return inner_.obstacle(); }
    void configure(imex_integrator *rk, const Equation &equation) const override;
    void configure(imex_fft *fft) const override { inner_.configure(fft); }
    std::shared_ptr<void> compile_g(imex_integrator *rk, const Equation &e) const override {
        return inner_.compile_g(rk, e);
    }
    std::shared_ptr<void> compile_box_g(imex_integrator *rk, const BoxFormula &g) const override {
        return inner_.compile_box_g(rk, g);
    }
    std::shared_ptr<double> allocate(int64_t count) const override {
        return inner_.allocate(count);
    }
    void copy(double *to, const double *from, int64_t count) const override {
        inner_.copy(to, from, count);
    }
    std::vector<int64_t> edges() const override { return inner_.edges(); }
    int random_cases() const override { return inner_.random_cases(); }

    Range own_slices(int64_t slices) const override { return uneven_range(slices); }
    Field gather(const Field &own) const override;

  private:
    const Target &inner_;
};

// A test equation handed to the library, at any level of description, on any target.
#pragma once

#include "tests/support/reference.h"
#include "tests/support/target.h"

#include <functional>

class Integrator {
  public:
    operator imex_integrator *() const { return rk_.get(); }

  private:
    std::unique_ptr<imex_integrator, void (*)(imex_integrator *)> rk_{imex_create(), imex_destroy};
};

// For EXPECT_TRUE: the call succeeded; or it failed with this status and these words.
testing::AssertionResult ok(imex_integrator *rk, imex_status status);
testing::AssertionResult fails(imex_integrator *rk, imex_status status, imex_status expected,
                               const std::string &words);

// For EXPECT_TRUE: there is one warning, with these words.
testing::AssertionResult warns(imex_integrator *rk, const std::string &words);

enum class Given { Data, Blocks, Array };

struct Form {
    std::string scheme = "cb3c";
    Given matrices = Given::Data;
    Given g = Given::Blocks;
    bool spare = false; // ask for one more register than the scheme needs
    bool one_register = false;

    std::string label() const;
};

// Every distinct way to run a scheme.
std::vector<Form> forms_of(const std::string &scheme);

class Trial {
  public:
    Trial(const Target &where, const Equation &what, const Form &form);
    Trial(const Trial &) = delete;
    Trial &operator=(const Trial &) = delete;

    imex_status start(double t, double dt, const Field &u);
    Field state() const { return read_whole(memory.get()); }
    void set_state(const Field &u) const { write_own(memory.get(), u); }

    // Between a whole field, and an array of this process's slices.
    Field read_whole(const double *array) const {
        return target.gather(target.read(array, own.count));
    }
    void write_own(double *array, const Field &whole) const {
        target.write(array, {whole.begin() + own.first, whole.begin() + own.first + own.count});
    }

    const Target &target;
    const Equation equation;
    const Target::Range own; // in values
    const std::shared_ptr<double> memory;
    const Integrator rk;
    bool g_is_compiled() const { return compiled_g_ != nullptr; }

    // Told of each callback, by name, and gives its return value.
    std::function<int(const std::string &callback, double t)> spy = [](auto &, double) {
        return 0;
    };

  private:
    void describe_matrix(imex_matrix matrix, Given given);
    void describe_band(imex_matrix matrix);
    void describe_diagonal(imex_matrix matrix);

    std::array<std::array<std::vector<double>, 5>, 2> coefficients_;
    std::shared_ptr<void> compiled_g_;
};

// How far round-off may take a few steps from the reference.
double round_off(const Equation &equation, double dt);

// Takes `steps` steps with the library and with the reference, and expects the same.
void expect_reference_result(const Target &target, const Equation &equation, const Form &form,
                             double dt = 0.05, int steps = 2);

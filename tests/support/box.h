// Test boxes: their description, the full-storage step on them, and their runs on any target.
#pragma once

#include "tests/support/box_formula.h"
#include "tests/support/run.h"

#include <imexrk/box.h>

#include <random>

struct BoxField {
    std::vector<imex_box_term> stiff, mass;
    std::array<std::array<imex_box_wall, 2>, 3> walls{}; // a kind of 0 sets no condition
    bool is_complex = false;

    int parts() const { return is_complex ? 2 : 1; }
};

struct BoxDerivative {
    int field;
    imex_derivative_use use;
    imex_box_term term;
};

enum class BoxG { Absent, Pointwise, Array };

struct BoxCase {
    std::vector<imex_axis> axes;
    std::vector<BoxField> fields;
    BoxG g = BoxG::Pointwise; // by BoxFormula
    int halo = 0;
    std::string scheme = "cb3c";
    bool is_spectral = false;
    std::vector<BoxDerivative> derivatives;

    int components() const;
    int64_t values() const;
    BoxFormula formula() const;
    Field initial() const { return Equation{.slices = values()}.initial(values()); }
    std::string label() const;
};

// These share no code with the library: see box_reference.cpp.
bool box_holds_mean(const BoxCase &box, const BoxField &field);
Field box_reference_g(const BoxCase &box, double t, const Field &u);
Field box_reference_step(const BoxCase &box, const imex_tableau &tableau, double t, double dt,
                         const Field &u);

// Wall values that vary along the wall and in time, and a positive profile.
int moving_box_wall(double t, const double x[3], double values[4], void *user);
double wavy_profile(double x, void *user);

// An axis whose points are 0.4 apart, or so.
imex_axis box_axis(int64_t points, imex_ends ends, double stretch = 0);

// A field with a Laplacian, and for order 4 its square. Each of its walls has values of its own.
BoxField diffusing_field(int order, imex_wall_kind kind, imex_wall_values_fn *values = nullptr);

// Two fields, one of them complex and with a mass matrix, between unlike walls that move.
BoxCase mixed_box(const std::vector<imex_axis> &axes);

// The first axis has at least so many points for each of the widest halo.
BoxCase random_box(std::mt19937 &random, int64_t slices_per_halo);
BoxCase random_spectral_box(std::mt19937 &random);

class BoxTrial {
  public:
    BoxTrial(const Target &where, const BoxCase &what);
    BoxTrial(const BoxTrial &) = delete;
    BoxTrial &operator=(const BoxTrial &) = delete;

    imex_status start(double t, double dt, const Field &u) const;
    Field state() const { return read_whole(memory.get()); }
    Field read_whole(const double *array) const {
        return target.gather(target.read(array, own.count));
    }
    void write_own(double *array, const Field &whole) const {
        target.write(array, {whole.begin() + own.first, whole.begin() + own.first + own.count});
    }

    const Target &target;
    const BoxCase box;
    const Target::Range own; // in values
    const std::shared_ptr<double> memory;
    const Integrator rk;

  private:
    void describe_field(int field);

    BoxFormula formula_;
    std::shared_ptr<void> compiled_g_;
};

// Checks that a grid on one rank and one on many must both pass. Each axis that they choose first
// has at least `slices` points.
void expect_box_reference(const Target &target, const BoxCase &box, int steps = 2);
void expect_each_box_wall(const Target &target, int64_t slices);
void expect_each_box_scheme(const Target &target, int64_t slices);
void expect_held_box_means(const Target &target, int64_t slices);
void expect_box_error_estimate(const Target &target, const BoxCase &box);
void expect_box_dense_output(const Target &target, const BoxCase &box);
void expect_same_bits_after_box_restart(const Target &target, const BoxCase &box);

// Checks that are made on every target, both alone and shared between ranks.
#pragma once

#include "tests/support/run.h"

// Diffusion that loses nothing, marched far into its steady state.
struct ClosedLine {
    enum Kind { Insulated, Periodic, Variable, FourthOrder };
    Kind kind = Insulated;
    int64_t slices = 1000, width = 1;
    Form form = {};
    bool has_mass = false;
    double rate = 1e6 / 3; // 1 / dx^2
};
void expect_the_mean_to_stay(const Target &target, const ClosedLine &line);

// One backward Euler step of u_t = -u_xxx, whose right-hand side is made from a known solution.
struct KdvSolve {
    double error; // infinite if the step was refused
    bool has_warned;
};
KdvSolve solve_kdv(const Target &target, int64_t slices, bool periodic, double dt_over_dx3);

void expect_tolerances_of_components(const Target &target, const Form &form, int64_t run);
void expect_nonnegative_components(const Target &target, const Form &form);
void expect_edits_to_be_seen(const Target &target);
void expect_event_state(const Target &target, const Equation &equation, const Form &form,
                        bool is_adaptive);

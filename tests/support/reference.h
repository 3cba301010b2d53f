// The textbook additive Runge-Kutta step, with every stage's slopes kept.
#pragma once

#include "tests/support/equation.h"

extern "C" {
#include "lowstorage/schemes.h"
}

const imex_tableau &tableau_named(const std::string &name);
// The names of the additive pairs.
std::vector<std::string> scheme_names();

Field reference_step(const Equation &equation, const imex_tableau &tableau, double t, double dt,
                     const Field &u);

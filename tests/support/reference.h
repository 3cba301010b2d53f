// The textbook additive Runge-Kutta step, with every stage's slopes kept.
#pragma once

#include "tests/support/equation.h"

#include <numeric>

extern "C" {
#include "lowstorage/schemes.h"
}

const imex_tableau &tableau_named(const std::string &name);
// The names of the additive pairs.
std::vector<std::string> scheme_names();

// The system has `multiply`, `solve` and `g`, as an Equation does.
template <class System>
Field full_storage_step(const System &system, const imex_tableau &tableau, double t, double dt,
                        const Field &u) {
    const Field start = system.multiply(IMEX_MASS, t, u);
    std::vector<Field> f, g;
    const auto with_slopes = [&](const double *a_implicit, const double *a_explicit) {
        Field sum = start;
        for (size_t k = 0; k < f.size(); k++)
            for (size_t i = 0; i < sum.size(); i++)
                sum[i] += dt * (a_implicit[k] * f[k][i] + a_explicit[k] * g[k][i]);
        return sum;
    };
    for (int k = 0; k < tableau.stages; k++) {
        const double *a_implicit = tableau.implicit_part.a[k],
                     *a_explicit = tableau.explicit_part.a[k];
        const double t_implicit = t + dt * std::accumulate(a_implicit, a_implicit + k + 1, 0.0);
        const double t_explicit = t + dt * std::accumulate(a_explicit, a_explicit + k, 0.0);
        const Field stage =
            system.solve(t_implicit, dt * a_implicit[k], with_slopes(a_implicit, a_explicit));
        f.push_back(system.multiply(IMEX_STIFF, t_implicit, stage));
        g.push_back(system.g(t_explicit, t_implicit, stage));
    }
    return system.solve(t + dt, 0, with_slopes(tableau.implicit_part.b, tableau.explicit_part.b));
}

Field reference_step(const Equation &equation, const imex_tableau &tableau, double t, double dt,
                     const Field &u);

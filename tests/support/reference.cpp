#include "tests/support/reference.h"

#include <numeric>
#include <stdexcept>

const imex_tableau &tableau_named(const std::string &name) {
    for (int k = 0; imex_builtin_scheme(k); k++)
        if (name == imex_builtin_scheme(k)->name)
            return *imex_builtin_scheme(k);
    throw std::invalid_argument(name);
}

std::vector<std::string> scheme_names() {
    std::vector<std::string> names;
    for (int k = 0; imex_scheme_name(k); k++)
        if (!imex_builtin_scheme(k)->is_implicit && !imex_builtin_scheme(k)->sirk.method)
            names.emplace_back(imex_scheme_name(k));
    return names;
}

namespace {

struct Slopes {
    std::vector<Field> f, g;

    Field added_to(Field sum, double dt, const double *a_implicit, const double *a_explicit) const {
        for (size_t k = 0; k < f.size(); k++)
            for (size_t i = 0; i < sum.size(); i++)
                sum[i] += dt * (a_implicit[k] * f[k][i] + a_explicit[k] * g[k][i]);
        return sum;
    }
};

} // namespace

Field reference_step(const Equation &equation, const imex_tableau &tableau, double t, double dt,
                     const Field &u) {
    const Field start = equation.multiply(IMEX_MASS, t, u);
    Slopes slopes;
    for (int k = 0; k < tableau.stages; k++) {
        const double *a_implicit = tableau.implicit_part.a[k],
                     *a_explicit = tableau.explicit_part.a[k];
        const double t_implicit = t + dt * std::accumulate(a_implicit, a_implicit + k + 1, 0.0);
        const double t_explicit = t + dt * std::accumulate(a_explicit, a_explicit + k, 0.0);
        const Field stage = equation.solve(t_implicit, dt * a_implicit[k],
                                           slopes.added_to(start, dt, a_implicit, a_explicit));
        slopes.f.push_back(equation.multiply(IMEX_STIFF, t_implicit, stage));
        slopes.g.push_back(equation.g(t_explicit, t_implicit, stage));
    }
    return equation.solve(
        t + dt, 0, slopes.added_to(start, dt, tableau.implicit_part.b, tableau.explicit_part.b));
}

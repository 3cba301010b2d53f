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

    Field added_to(Field sum, double dt, const double *im, const double *ex) const {
        for (size_t k = 0; k < f.size(); k++)
            for (size_t i = 0; i < sum.size(); i++)
                sum[i] += dt * (im[k] * f[k][i] + ex[k] * g[k][i]);
        return sum;
    }
};

} // namespace

Field reference_step(const Equation &equation, const imex_tableau &tableau, double t, double dt,
                     const Field &u) {
    const Field start = equation.multiply(IMEX_MASS, t, u);
    Slopes slopes;
    for (int k = 0; k < tableau.stages; k++) {
        const double *im = tableau.im.a[k], *ex = tableau.ex.a[k];
        const double t_im = t + dt * std::accumulate(im, im + k + 1, 0.0);
        const double t_ex = t + dt * std::accumulate(ex, ex + k, 0.0);
        const Field stage = equation.solve(t_im, dt * im[k], slopes.added_to(start, dt, im, ex));
        slopes.f.push_back(equation.multiply(IMEX_STIFF, t_im, stage));
        slopes.g.push_back(equation.g(t_ex, t_im, stage));
    }
    return equation.solve(t + dt, 0, slopes.added_to(start, dt, tableau.im.b, tableau.ex.b));
}

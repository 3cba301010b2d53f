#include "tests/support/ode.h"

namespace {

Ode &ode_of(void *user) {
    return *static_cast<Ode *>(user);
}

int on_array(double t, const double *u, double *out, void *user) {
    ode_of(user).f(t, u, out);
    return 0;
}

int on_cell(const imex_block *block, void *user) {
    return on_array(block->t, block->u, block->out, user);
}

int dense_jacobian(double, const double *u, double *entries, void *user) {
    Ode &ode = ode_of(user);
    ode.kept_jacobian.assign(ode.u.size() * ode.u.size(), 0);
    ode.jacobian(u, ode.kept_jacobian.data());
    if (entries)
        std::ranges::copy(ode.kept_jacobian, entries);
    return 0;
}

int cell_jacobian(const imex_block *block, void *user) {
    return dense_jacobian(block->t, block->u, block->out, user);
}

int band_jacobian(double t, const double *u, double *entries, void *user) {
    const size_t n = ode_of(user).u.size();
    dense_jacobian(t, u, nullptr, user);
    for (size_t k = 0; k < n * n; k++)
        entries[k / n * (2 * n - 2) + k % n + n - 1] = ode_of(user).kept_jacobian[k];
    return 0;
}

int diagonal_solver(double, double gamma, double *x, void *user) {
    const size_t n = ode_of(user).u.size();
    for (size_t i = 0; i < n; i++)
        x[i] /= 1 - gamma * ode_of(user).kept_jacobian[i * (n + 1)];
    return 0;
}

} // namespace

void Ode::describe(Term term, const std::string &scheme) {
    const auto n = static_cast<int>(u.size());
    imex_set_grid(rk, term == Cell ? 1 : n, term == Cell ? n : 1, IMEX_WALLS);
    imex_set_scheme(rk, scheme.c_str());
    imex_set_step_cap(rk, 200000);
    zeros.assign(n, 0);
    if (term == Explicit) {
        imex_set_diagonal(rk, IMEX_STIFF, IMEX_REAL, zeros.data());
        imex_set_explicit_array(rk, on_array, this);
    } else if (term == Cell) {
        imex_set_stiff_cells(rk, n, on_cell, jacobian ? cell_jacobian : nullptr, this);
    } else {
        const int bandwidth = term == Band ? n - 1 : IMEX_DENSE;
        imex_set_stiff_array(rk, on_array, this);
        imex_set_jacobian(rk, bandwidth, bandwidth,
                          !jacobian      ? nullptr
                          : term == Band ? band_jacobian
                                         : dense_jacobian,
                          this);
    }
    if (term == OwnSolver)
        imex_set_solver(rk, diagonal_solver, this);
}

void Ode::watch(int count, const decltype(events) &functions) {
    events = functions;
    const auto evaluate = [](double t, const double *state, double *values, void *user) {
        ode_of(user).events(t, state, values);
        return 0;
    };
    imex_set_events(rk, count, evaluate, this);
}

std::vector<std::string> schemes_with_estimates() {
    std::vector<std::string> names;
    const Integrator rk;
    for (int k = 0; imex_scheme_name(k); k++)
        if (imex_set_scheme(rk, imex_scheme_name(k)) == IMEX_OK &&
            imex_scheme_property(rk, IMEX_EMBEDDED_ORDER) > 0)
            names.emplace_back(imex_scheme_name(k));
    return names;
}

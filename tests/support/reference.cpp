#include "tests/support/reference.h"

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

Field reference_step(const Equation &equation, const imex_tableau &tableau, double t, double dt,
                     const Field &u) {
    return full_storage_step(equation, tableau, t, dt, u);
}

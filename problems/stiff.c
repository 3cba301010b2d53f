#include "problems/stiff.h"

#include <stddef.h>

const stiff_problem *stiff_problem_at(int index) {
    static const stiff_problem *const problems[] = {&reacting_problem, &kaps_problem,
                                                    &van_der_pol_problem, &pareschi_russo_problem,
                                                    &prothero_robinson_problem};
    return index >= 0 && (size_t)index < sizeof problems / sizeof(const stiff_problem *)
               ? problems[index]
               : NULL;
}

imex_status stiff_describe(stiff_model *m, imex_integrator *rk) {
    const stiff_problem *p = m->problem;
    const int halo = p->walls != NULL;

    const bool refused =
        state_divide(&m->state, rk, m->cells, p->species) ||
        imex_set_walls(rk, halo, p->walls, m) ||
        imex_set_stiff_cells(rk, p->species, p->f, m->estimates_jacobian ? NULL : p->jacobian, m) ||
        imex_set_explicit_blocks(rk, halo, p->g, m);
    return refused ? IMEX_BAD_ARGUMENT : IMEX_OK;
}

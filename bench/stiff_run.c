#include "bench/stiff_run.h"

#include <math.h>
#include <omp.h>
#include <string.h>

stiff_model stiff_model_of(const stiff_case *chosen) {
    return (stiff_model){chosen->problem, chosen->eps, chosen->cells ? chosen->cells : 1,
                         REACTING_SPACING};
}

stiff_cost run_stiff(stiff_case chosen, double *u) {
    stiff_model m = stiff_model_of(&chosen);
    imex_integrator *rk = imex_create();
    chosen.problem->start(&m, u);
    require(rk, stiff_describe(&m, rk));
    require(rk, imex_set_threads(rk, 1));
    require(rk, imex_set_scheme(rk, chosen.scheme));
    require(rk, imex_set_all_implicit(rk, chosen.all_implicit));
    require(rk, chosen.dt > 0 ? imex_set_step(rk, chosen.dt)
                              : imex_set_tolerances(rk, chosen.tolerance, chosen.tolerance));
    if (chosen.controller)
        require(rk, imex_set_controller(rk, chosen.controller));
    require(rk, imex_start(rk, 0, u));
    const double start = omp_get_wtime();
    bool failed = false;
    for (int k = 0; k <= chosen.earlier_outputs && !failed; k++) {
        if (k > 0)
            memcpy(u + k * m.state.values, u, (size_t)m.state.values * sizeof *u);
        failed = imex_advance(rk, output_time(&chosen, k)) != IMEX_OK;
    }
    require_model(failed && chosen.dt > 0 ? imex_message(rk) : NULL);
    const stiff_cost cost = {failed ? INFINITY : omp_get_wtime() - start,
                             imex_count(rk, IMEX_STEPS), imex_count(rk, IMEX_REJECTED)};
    imex_destroy(rk);
    return cost;
}

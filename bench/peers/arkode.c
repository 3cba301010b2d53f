/* ARKStep, told that the problem is linear, with a fixed step and a solver that holds its own
 * matrix. */
#include "bench/peers/ks.h"

#include <arkode/arkode_arkstep.h>
#include <nvector/nvector_serial.h>
#include <omp.h>

static int stiff_term(double t, N_Vector u, N_Vector out, void *user) {
    (void)t, (void)user;
    ks_stiff(NV_LENGTH_S(u), NV_DATA_S(u), NV_DATA_S(out));
    return 0;
}

static int explicit_term(double t, N_Vector u, N_Vector out, void *user) {
    (void)t, (void)user;
    ks_explicit(NV_LENGTH_S(u), NV_DATA_S(u), NV_DATA_S(out));
    return 0;
}

static SUNLinearSolver_Type solver_type(SUNLinearSolver solver) {
    (void)solver;
    return SUNLINEARSOLVER_MATRIX_EMBEDDED;
}

static int solve(SUNLinearSolver solver, SUNMatrix unused, N_Vector x, N_Vector rhs,
                 double tolerance) {
    (void)unused, (void)tolerance;
    double gamma = 0;
    ARKStepGetCurrentGamma(solver->content, &gamma);
    ks_solve(NV_LENGTH_S(x), gamma, 1, NV_DATA_S(rhs), NV_DATA_S(x));
    return 0;
}

void march_with_arkode(int64_t n, double *u, double seconds[TURNS]) {
    peer_tableau scheme = peer_scheme();
    SUNContext context;
    SUNContext_Create(NULL, &context);
    N_Vector state = N_VMake_Serial((sunindextype)n, u, context);
    N_VEnableFusedOps_Serial(state, SUNTRUE);
    void *ark = ARKStepCreate(explicit_term, stiff_term, 0, state, context);
    SUNLinearSolver solver = SUNLinSolNewEmpty(context);
    solver->content = ark;
    solver->ops->gettype = solver_type;
    solver->ops->solve = solve;
    ARKodeButcherTable implicit =
        ARKodeButcherTable_Create(PEER_STAGES, 3, 0, scheme.c, scheme.implicit, scheme.b, NULL);
    ARKodeButcherTable explicit =
        ARKodeButcherTable_Create(PEER_STAGES, 3, 0, scheme.c, scheme.explicit, scheme.b, NULL);
    bool failed = ARKStepSetTables(ark, 3, 0, implicit, explicit) ||
                  ARKStepSetFixedStep(ark, peer_dt) || ARKStepSetLinearSolver(ark, solver, NULL) ||
                  ARKStepSetLinear(ark, 0) || ARKStepSetDeduceImplicitRhs(ark, SUNTRUE) ||
                  ARKStepSetInterpolantType(ark, ARK_INTERP_LAGRANGE) ||
                  ARKStepSetInterpolantDegree(ark, 0);
    for (int step = 0; step < PEER_STEPS && !failed; step++) {
        const double start = omp_get_wtime();
        failed = ARKStepEvolve(ark, 1, state, &(double){0}, ARK_ONE_STEP) < 0;
        seconds[step > 0 ? step - 1 : 0] = omp_get_wtime() - start;
    }
    require_model(failed ? "ARKODE failed" : NULL);
}

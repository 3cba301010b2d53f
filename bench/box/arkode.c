/* ARKStep, told that A is linear, with a fixed step, tolerances of 1e-5, and its own conjugate
 * gradients on an exact product. */
#include "bench/box/allen_cahn.h"
#include "bench/peers/ks.h"

#include <arkode/arkode_arkstep.h>
#include <nvector/nvector_serial.h>
#include <omp.h>
#include <sunlinsol/sunlinsol_pcg.h>

static N_Vector state;

static int diffusion(double t, N_Vector given, N_Vector out, void *user) {
    (void)t, (void)user;
    for (int64_t slice = 0; slice < SIDE; slice++) {
        const double *u = NV_DATA_S(given) + slice * PLANE;
        diffuse(slice > 0 ? u - PLANE : u, u, slice < SIDE - 1 ? u + PLANE : u,
                NV_DATA_S(out) + slice * PLANE);
    }
    return 0;
}

static int reaction(double t, N_Vector u, N_Vector out, void *user) {
    (void)t, (void)user;
    react(NV_DATA_S(u), POINTS, NV_DATA_S(out));
    return 0;
}

static int times_jacobian(N_Vector v, N_Vector out, double t, N_Vector u, N_Vector f, void *user,
                          N_Vector room) {
    (void)u, (void)f, (void)room;
    return diffusion(t, v, out, user);
}

void *start_arkode(double *u) {
    enum { MOST_ITERATIONS = 200 };
    peer_tableau scheme = peer_scheme();
    SUNContext context;
    SUNContext_Create(NULL, &context);
    state = N_VMake_Serial(POINTS, u, context);
    N_VEnableFusedOps_Serial(state, SUNTRUE);
    void *ark = ARKStepCreate(reaction, diffusion, 0, state, context);
    ARKodeButcherTable implicit =
        ARKodeButcherTable_Create(PEER_STAGES, 3, 0, scheme.c, scheme.implicit, scheme.b, NULL);
    ARKodeButcherTable explicit =
        ARKodeButcherTable_Create(PEER_STAGES, 3, 0, scheme.c, scheme.explicit, scheme.b, NULL);
    const bool failed =
        ARKStepSetTables(ark, 3, 0, implicit, explicit) || ARKStepSetFixedStep(ark, step_size) ||
        ARKStepSStolerances(ark, 1e-5, 1e-5) ||
        ARKStepSetLinearSolver(ark, SUNLinSol_PCG(state, SUN_PREC_NONE, MOST_ITERATIONS, context),
                               NULL) ||
        ARKStepSetJacTimes(ark, NULL, times_jacobian) || ARKStepSetLinear(ark, 0) ||
        ARKStepSetDeduceImplicitRhs(ark, SUNTRUE) ||
        ARKStepSetInterpolantType(ark, ARK_INTERP_LAGRANGE) || ARKStepSetInterpolantDegree(ark, 0);
    require_model(failed ? "ARKODE refused its set-up" : NULL);
    time_arkode_step(ark);
    return ark;
}

double time_arkode_step(void *arkode) {
    const double start = omp_get_wtime();
    require_model(
        ARKStepEvolve(arkode, 1e3, state, &(double){0}, ARK_ONE_STEP) < 0 ? "ARKODE failed" : NULL);
    return 1e9 * (omp_get_wtime() - start) / POINTS;
}

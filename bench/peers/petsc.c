/* TSARKIMEX, told that the problem is linear, with a fixed step and one direct solve a stage. */
#include "bench/peers/ks.h"

#include <omp.h>
#include <petscts.h>

typedef struct {
    int64_t n;
    double shift; /* the Jacobian is shift I - A */
} context;

static PetscErrorCode explicit_term(TS ts, double t, Vec u, Vec out, void *user) {
    (void)ts, (void)t;
    const double *from;
    double *to;
    if (VecGetArrayRead(u, &from) || VecGetArrayWrite(out, &to))
        return 1;
    ks_explicit(((context *)user)->n, from, to);
    return VecRestoreArrayRead(u, &from) || VecRestoreArrayWrite(out, &to);
}

/* u' - A u */
static PetscErrorCode residual(TS ts, double t, Vec u, Vec slope, Vec out, void *user) {
    (void)ts, (void)t;
    const double *from;
    double *to;
    if (VecGetArrayRead(u, &from) || VecGetArrayWrite(out, &to))
        return 1;
    ks_stiff(((context *)user)->n, from, to);
    return VecRestoreArrayRead(u, &from) || VecRestoreArrayWrite(out, &to) ||
           VecAYPX(out, -1, slope);
}

static PetscErrorCode note_shift(TS ts, double t, Vec u, Vec slope, double shift, Mat a, Mat b,
                                 void *user) {
    (void)ts, (void)t, (void)u, (void)slope, (void)a, (void)b;
    ((context *)user)->shift = shift;
    return 0;
}

static PetscErrorCode solve(PC pc, Vec rhs, Vec x) {
    context *own;
    const double *from;
    double *to;
    if (PCShellGetContext(pc, &own) || VecGetArrayRead(rhs, &from) || VecGetArrayWrite(x, &to))
        return 1;
    ks_solve(own->n, 1 / own->shift, 1 / own->shift, from, to);
    return VecRestoreArrayRead(rhs, &from) || VecRestoreArrayWrite(x, &to);
}

static bool set_up(TS ts, Vec state, context *own) {
    const peer_tableau scheme = peer_scheme();
    const PetscInt n = (PetscInt)own->n;
    Mat jacobian;
    SNES snes;
    KSP ksp;
    PC pc;
    TSAdapt adapt;
    return !(TSARKIMEXRegister("cb3c", 3, PEER_STAGES, scheme.implicit, scheme.b, scheme.c,
                               scheme.explicit, scheme.b, scheme.c, NULL, NULL, 0, NULL, NULL) ||
             MatCreateShell(PETSC_COMM_SELF, n, n, n, n, NULL, &jacobian) ||
             TSSetProblemType(ts, TS_LINEAR) || TSSetType(ts, TSARKIMEX) ||
             TSARKIMEXSetType(ts, "cb3c") || TSSetRHSFunction(ts, NULL, explicit_term, own) ||
             TSSetIFunction(ts, NULL, residual, own) ||
             TSSetIJacobian(ts, jacobian, jacobian, note_shift, own) || TSGetAdapt(ts, &adapt) ||
             TSAdaptSetType(adapt, TSADAPTNONE) || TSSetTimeStep(ts, peer_dt) ||
             TSSetMaxTime(ts, 1) || TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER) ||
             TSSetSolution(ts, state) || TSGetSNES(ts, &snes) || SNESSetType(snes, SNESKSPONLY) ||
             SNESGetKSP(snes, &ksp) || KSPSetType(ksp, KSPPREONLY) || KSPGetPC(ksp, &pc) ||
             PCSetType(pc, PCSHELL) || PCShellSetContext(pc, own) || PCShellSetApply(pc, solve));
}

void march_with_petsc(int64_t n, double *u, double seconds[TURNS]) {
    context own = {n};
    Vec state = NULL;
    TS ts = NULL;
    bool failed = PetscInitializeNoArguments() ||
                  VecCreateSeqWithArray(PETSC_COMM_SELF, 1, (PetscInt)n, u, &state) ||
                  TSCreate(PETSC_COMM_SELF, &ts) || !set_up(ts, state, &own);
    for (int step = 0; step < PEER_STEPS && !failed; step++) {
        const double start = omp_get_wtime();
        failed = TSStep(ts) != 0;
        seconds[step > 0 ? step - 1 : 0] = omp_get_wtime() - start;
    }
    require_model(failed || PetscFinalize() ? "PETSc failed" : NULL);
}

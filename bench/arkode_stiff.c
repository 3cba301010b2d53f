/* ARKStep gets the problem's own callbacks, and the exact Jacobian as a dense matrix for one cell
 * or the narrowest band for many. */
#include "bench/arkode_stiff.h"

#include <arkode/arkode_arkstep.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <omp.h>
#include <string.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>

enum { MOST_SPECIES = 3, CHUNK = 64 };

static int stiff_term(double t, N_Vector u, N_Vector out, void *user) {
    const stiff_model *m = user;
    return m->problem->f(
        &(imex_block){t, 0, m->cells, m->problem->species, NV_DATA_S(u), NV_DATA_S(out)}, user);
}

/* The two cells at the walls are copied, to give them their halo. */
static int explicit_term(double t, N_Vector vector, N_Vector out, void *user) {
    const stiff_model *m = user;
    const int64_t n = m->problem->species, last = m->cells - 1;
    double *u = NV_DATA_S(vector), *g = NV_DATA_S(out), low[3 * MOST_SPECIES],
           high[3 * MOST_SPECIES];
    if (!m->problem->walls)
        return m->problem->g(&(imex_block){t, 0, 1, n, u, g}, user);
    m->problem->walls(t, low, high + 2 * n, user);
    memcpy(low + n, u, 2 * (size_t)n * sizeof *u);
    memcpy(high, u + (last - 1) * n, 2 * (size_t)n * sizeof *u);
    return m->problem->g(&(imex_block){t, 0, 1, n, low + n, g}, user) ||
           m->problem->g(&(imex_block){t, 1, last - 1, n, u + n, g + n}, user) ||
           m->problem->g(&(imex_block){t, last, 1, n, high + n, g + last * n}, user);
}

static int jacobian(double t, N_Vector u, N_Vector f, SUNMatrix matrix, void *user, N_Vector a,
                    N_Vector b, N_Vector c) {
    (void)f, (void)a, (void)b, (void)c;
    const stiff_model *m = user;
    const int64_t n = m->problem->species;
    double entries[CHUNK * MOST_SPECIES * MOST_SPECIES];
    for (int64_t first = 0; first < m->cells; first += CHUNK) {
        const int64_t count = m->cells - first < CHUNK ? m->cells - first : CHUNK;
        m->problem->jacobian(&(imex_block){t, first, count, n, NV_DATA_S(u) + first * n, entries},
                             user);
        for (int64_t cell = 0, at = first * n; cell < count; cell++, at += n)
            for (int64_t j = 0; j < n; j++) {
                double *column =
                    m->cells > 1 ? SM_COLUMN_B(matrix, at + j) - j : SM_COLUMN_D(matrix, j);
                for (int64_t i = 0; i < n; i++)
                    column[i] = entries[(cell * n + i) * n + j];
            }
    }
    return 0;
}

stiff_cost run_arkode(stiff_case chosen, int predictor, double *u) {
    stiff_model m = stiff_model_of(&chosen);
    const sunindextype reach = chosen.problem->species - 1,
                       size = (sunindextype)m.cells * (reach + 1);
    SUNContext context;
    SUNContext_Create(NULL, &context);
    chosen.problem->start(&m, u);
    N_Vector state = N_VMake_Serial(size, u, context);
    N_VEnableFusedOps_Serial(state, SUNTRUE);
    SUNMatrix matrix = m.cells > 1 ? SUNBandMatrix(size, reach, reach, context)
                                   : SUNDenseMatrix(size, size, context);
    SUNLinearSolver solver =
        (m.cells > 1 ? SUNLinSol_Band : SUNLinSol_Dense)(state, matrix, context);
    void *ark = ARKStepCreate(explicit_term, stiff_term, 0, state, context);
    const bool refused =
        ARKStepSetUserData(ark, &m) ||
        ARKStepSetTableNum(ark, ARKODE_ARK436L2SA_DIRK_6_3_4, ARKODE_ARK436L2SA_ERK_6_3_4) ||
        ARKStepSStolerances(ark, chosen.tolerance, chosen.tolerance) ||
        ARKStepSetLinearSolver(ark, solver, matrix) || ARKStepSetJacFn(ark, jacobian) ||
        ARKStepSetPredictorMethod(ark, predictor) || ARKStepSetDeduceImplicitRhs(ark, SUNTRUE) ||
        ARKStepSetMaxNumSteps(ark, 1000000) || ARKStepSetErrFile(ark, NULL);
    require_model(refused ? "ARKODE refused its set-up" : NULL);
    double reached = 0;
    long steps = 0, attempts = 0;
    const double start = omp_get_wtime();
    int status = 0;
    for (int k = 0; k <= chosen.earlier_outputs && status >= 0; k++) {
        if (k > 0)
            memcpy(u + k * size, u, (size_t)size * sizeof *u);
        ARKStepSetStopTime(ark, output_time(&chosen, k));
        status = ARKStepEvolve(ark, output_time(&chosen, k), state, &reached, ARK_NORMAL);
    }
    const double seconds = status < 0 ? INFINITY : omp_get_wtime() - start;
    ARKStepGetNumSteps(ark, &steps);
    ARKStepGetNumStepAttempts(ark, &attempts);
    ARKStepFree(&ark);
    SUNLinSolFree(solver);
    SUNMatDestroy(matrix);
    N_VDestroy(state);
    SUNContext_Free(&context);
    return (stiff_cost){seconds, steps, attempts - steps};
}

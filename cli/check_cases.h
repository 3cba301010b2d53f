/* The cases of `imexrk check`: one for each way of making a step. */
#ifndef IMEXRK_CLI_CHECK_CASES_H
#define IMEXRK_CLI_CHECK_CASES_H

#include "problems/channel/channel.h"
#include "problems/model.h"
#include "problems/stiff.h"

typedef enum {
    KS_LINE,
    KS_RING,
    KS_LONG_REACH,
    KS_WITH_MASS_AND_WALLS,
    WENO_BURGERS,
    VARIABLE_BATCH,
    SPECTRAL_KS,
    KS_FINE_GRID,
    WALLED_BOX,
    STRETCHED_BOX,
    SPECTRAL_BOX,
    CHANNEL_FLOW,
    REACTING_FLOW
} check_system;

typedef struct {
    const char *name;
    check_system system;
    int smaller_by;     /* than the grid that fills the device; 0 means 1 */
    const char *scheme; /* NULL for cb3c */
    int registers;
    int least_traffic; /* registers that a step must read or write; 0 where that is not its cost */
    imex_device_solver solver;
    double tolerance, cfl;   /* 0 for a fixed step */
    double allowed_distance; /* 0 for round-off alone */
    bool unfused, never_replays;
    enum { ON_EITHER, ON_CPU, ON_GPU } where;
} check_case;

/* It ends at the first NULL name. */
extern const check_case check_cases[];

/* A case, ready to step. */
typedef struct {
    imex_integrator *rk;
    problem_state *state; /* that of the model in use */
    model line;
    channel flow;
    stiff_model reacting;
    double *coefficients;
} check_run;

/* Zero the run first. The reference takes portable code, one thread, and where it can a pass for
 * each operation. Returns NULL, or why it failed; either way the run must be closed. */
typedef enum { AS_REFERENCE, TUNED_CPU, TUNED_GPU } check_place;
const char *open_check_run(check_run *run, const check_case *chosen, int64_t points,
                           check_place place);
void close_check_run(check_run *run);

#endif

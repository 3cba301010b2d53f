/* A back end's operations, on a grid that ranks share. The back end knows nothing of ranks: its
 * grid is this rank's slices, and before each operation its walls are filled with the neighbours'
 * values. All are collective, and defer their failures unless they make a step's final check. */
#ifndef IMEXRK_PARALLEL_EXCHANGE_H
#define IMEXRK_PARALLEL_EXCHANGE_H

#include "parallel/interface_system.h"

typedef struct {
    imex_halo halo;
    bool solves_bands; /* through the interface system */
    imex_interface_system joins;
    imex_value *cell_edges; /* solved cells for the neighbours; as large as both walls */
} imex_exchange;

/* A step's operations across ranks. Their context is an imex_exchange. */
extern const imex_operations imex_shared_operations;

/* `context` is the back end's. The grid's ends meet if it `is_ring`. */
imex_exchange *imex_lay_out_exchange(const imex_layout *layout, imex_team *team, void *context,
                                     bool is_ring);

/* Whether each rank holds all that its neighbours' steps in one register could need. */
bool imex_ranks_hold_margin(const imex_team *team, const imex_system *system,
                            imex_one_register_size size);

/* With a pass's status on this rank. The ranks agree after a final check, and otherwise go on. */
imex_status imex_conclude_pass(const imex_halo *halo, const imex_pass *pass, imex_status status);

/* After each new factorisation. */
imex_status imex_plan_solve(imex_exchange *exchange, const imex_factors *factors);

#endif

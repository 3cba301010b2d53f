/* What a step works on: the system, a back end, the registers and the factors. */
#ifndef IMEXRK_HOST_REGISTERS_STEPPER_H
#define IMEXRK_HOST_REGISTERS_STEPPER_H

#include "boxes/run.h"
#include "lowstorage/recurrence.h"
#include "parallel/exchange.h"

typedef struct {
    int64_t explicit_evaluations, solves, factorisations;
    imex_newton_work newton;
} imex_work;

enum { IMEX_COMPONENT_VALUES = sizeof(imex_component) / sizeof(double) };

/* The registers after the recipe's. */
enum {
    IMEX_SPARE = IMEX_X + IMEX_MAX_UPDATES, /* takes g, in the form with one more register */
    IMEX_STAGE_VALUE,                       /* Y and its slope f, where they are solved for apart */
    IMEX_STAGE_SLOPE,
    IMEX_REGISTER_NUMBERS
};

typedef struct {
    imex_system system; /* this rank's part of the system, unless the route wants the whole */
    imex_grid part;
    const imex_tableau *scheme;
    imex_recipe recipe;
    imex_report *report;

    const imex_backend *backend;
    void *context;
    imex_team *team;                   /* NULL on one rank */
    imex_exchange *exchange;           /* NULL on one rank */
    imex_box_run *box;                 /* NULL unless the grid is one */
    const imex_operations *operations; /* the box's, the exchange's, or else the back end's */
    void *operations_context;

    const struct imex_route *route;
    void *route_state;
    struct imex_newton *newton; /* NULL unless the route solves stages apart from their passes */
    int route_number;           /* by which ranks compare their routes */
    bool g_is_implicit;

    /* What the route's plan asks for. */
    bool has_spare;
    bool has_tile_registers; /* the recipe's registers, but for the state, are held for one tile
                                only */
    int route_registers;     /* registers that the route lays out itself */

    imex_value *registers[IMEX_REGISTER_NUMBERS];
    imex_value *saved; /* the state before the step */
    imex_walls walls;
    imex_tolerance tolerance;
    bool has_saved;
    bool has_components;       /* some component has a tolerance or a sign of its own */
    bool clips;                /* some component must not be negative */
    double *device_components; /* a copy of the components' own choices, on a GPU */

    /* One set for each distinct diagonal entry of the tableau. */
    int factor_count;
    double diagonals[IMEX_MAX_STAGES + 1];
    imex_factors *factors;
    double safe_diagonal_gamma;

    bool recovers_f; /* no stage of the latest step multiplied the result of a solve by A */
    imex_work work;
} imex_stepper;

static inline bool imex_has_linear_stages(const imex_stepper *stepper) {
    return !stepper->g_is_implicit && !imex_is_nonlinear(&stepper->system);
}

static inline int imex_stepper_registers(const imex_stepper *stepper) {
    return (stepper->has_tile_registers ? 1 : imex_recipe_registers(&stepper->recipe)) +
           stepper->has_spare + stepper->has_saved + stepper->route_registers;
}

#endif

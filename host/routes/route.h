/* A route is one way of taking a step. Each is a file that keeps its own state and fills this
 * table; nothing else asks which one a run has. */
#ifndef IMEXRK_HOST_ROUTES_ROUTE_H
#define IMEXRK_HOST_ROUTES_ROUTE_H

#include "host/registers/stepper.h"

/* What the user has asked for, beyond the stepper's system and scheme. */
typedef struct {
    const imex_system *whole; /* the system of all the ranks together */
    const imex_placement *placement;
    imex_predictor predictor;
    int registers; /* 0 for the default */
    bool wants_all_implicit, wants_dense_output, is_adaptive, rejects;
    bool has_fixed_step, has_stability_hook;
    double longest_step;
    bool has_outgrown_one_register;
} imex_request;

typedef struct imex_route {
    /* Asked in the order of choice.c, until one does. */
    bool (*applies)(const imex_stepper *stepper, const imex_request *request);
    /* Refuses what it cannot do, and says which registers it needs. */
    imex_status (*plan)(imex_stepper *stepper, const imex_request *request);
    /* Takes its own storage, after the stepper's. */
    void (*lay_out)(imex_stepper *stepper, const imex_request *request, imex_arena *host,
                    imex_arena *grid);
    /* Gets ready for steps of dt. It leaves the registers alone, even when it fails. */
    imex_status (*prepare)(imex_stepper *stepper, double dt);
    /* A recipe with an estimate fills `sums`; one without checks that the result is finite. */
    imex_status (*step)(imex_stepper *stepper, const imex_recipe *recipe, imex_interval step,
                        imex_error_sums *sums);

    /* Optional. Before the first try at a step; the dense registers are of `previous`, unless its
     * dt is 0. */
    void (*leave_step)(imex_stepper *stepper, imex_interval previous);
    /* Optional. Drops what it has kept from earlier steps, which a restart would not have. */
    void (*forget)(imex_stepper *stepper);
} imex_route;

/* Refuses a mass matrix, and Newton stages on a GPU: the limits of all but the linear routes. */
imex_status imex_check_beyond_linear(const imex_stepper *stepper);

/* For a route that has no choice of registers, once it has said which it needs. */
imex_status imex_check_register_request(const imex_stepper *stepper, const imex_request *request);

imex_status imex_refuse_one_register(const imex_stepper *stepper, const char *needed);

#endif

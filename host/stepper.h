/* Takes one step of a recipe on a back end. It owns the registers and the factors. */
#ifndef IMEXRK_HOST_STEPPER_H
#define IMEXRK_HOST_STEPPER_H

#include "distributed/exchange.h"
#include "host/jacobian.h"
#include "kernels/traps.h"
#include "lowstorage/recurrence.h"

typedef struct {
    int64_t explicit_evaluations, solves, factorisations;
    imex_newton_work newton;
} imex_work;

enum { IMEX_COMPONENT_VALUES = sizeof(imex_component) / sizeof(double) };

typedef enum {
    IMEX_LINEAR_ROUTE,
    IMEX_WHOLE_ROUTE,  /* the same passes, as one chain */
    IMEX_CELL_ROUTE,   /* a pointwise f, solved within each stage's pass */
    IMEX_NEWTON_ROUTE, /* nonlinear stages, solved apart */
    IMEX_SIRK_ROUTE,
    IMEX_SIRK_IN_TWO_ROUTE
} imex_route;

/* For stages that are solved apart. */
typedef struct {
    int registers;                  /* how many of the next three there are */
    double *value, *f, *correction; /* the last only if the iteration is over the whole grid */
    double value_time;

    bool holds_matrix, has_jacobian, has_factors;
    imex_jacobian matrix;
    double factored_gamma;

    bool extrapolates, skips_prediction; /* the second, for one step */
    double *known[IMEX_DENSE_TERMS];     /* the dense output of the previous step, */
    imex_interval known_step;            /* whose dt is 0 if there is none */
} imex_newton;

typedef struct {
    imex_system system; /* this rank's part of it; but a chain is given the whole */
    imex_grid part;
    const imex_backend *backend;
    void *context;
    imex_team *team;         /* NULL on one rank, */
    imex_exchange *exchange; /* as is this */
    imex_report *report;
    imex_route route;
    bool g_is_implicit;
    bool is_whole_by_choice, is_noting;
    imex_recipe recipe;
    const imex_tableau *sirk; /* which takes only its registers and diagonals from the recipe */
    imex_newton newton;
    imex_chain *chain;
    double *chain_walls;

    double *registers[IMEX_MAX_REGISTERS];
    double *spare; /* takes g, in the form with one more register */
    double *saved; /* the state before the step */
    imex_tolerance tolerance;
    double *device_components; /* a copy of the components' own choices, on a GPU */
    imex_walls walls;
    bool has_spare, has_saved;
    bool has_components, clips; /* some component has choices of its own; must not be negative */
    bool recovers_f;            /* in every stage of the last step that solved */

    /* One set for each distinct diagonal entry of the tableau. */
    int factor_count;
    double diagonals[IMEX_MAX_STAGES + 1];
    imex_factors *factors;
    double safe_diagonal_gamma;

    imex_work work;
} imex_stepper;

/* Whether the system can only be marched with one more register than its scheme needs. */
bool imex_needs_spare(const imex_system *system);

void imex_list_diagonals(imex_stepper *stepper);

/* After imex_choose_route. The grid's ends meet if it `is_ring`. */
void imex_lay_out_stepper(imex_stepper *stepper, const imex_placement *placement, bool is_ring,
                          imex_arena *host, imex_arena *grid);

/* Makes the factors ready for this dt. It leaves the registers alone, even when it fails. */
imex_status imex_prepare_step(imex_stepper *stepper, double dt);

/* A recipe with an estimate fills `sums`; one without checks that the result is finite. */
imex_status imex_take_step(imex_stepper *stepper, const imex_recipe *recipe, imex_interval step,
                           imex_error_sums *sums);

/* The same, on each route. */
imex_status imex_take_linear_step(imex_stepper *stepper, const imex_recipe *recipe,
                                  imex_interval step, imex_error_sums *sums);
imex_status imex_take_whole_step(imex_stepper *stepper, const imex_recipe *recipe,
                                 imex_interval step, imex_error_sums *sums);
imex_status imex_take_newton_step(imex_stepper *stepper, const imex_recipe *recipe,
                                  imex_interval step, imex_error_sums *sums);
imex_status imex_take_sirk_step(imex_stepper *stepper, imex_interval step);

/* Adds a pass to the chain. */
imex_status imex_note_pass(const imex_stepper *stepper, const imex_pass *pass);

/* Once the factors are ready, fails with IMEX_STEP_TOO_LONG unless a chain should take the step. */
imex_status imex_check_whole_step(const imex_stepper *stepper, double dt);

/* What the routes share. */
static inline imex_status imex_run_pass(const imex_stepper *stepper, const imex_pass *pass) {
    return stepper->is_noting  ? imex_note_pass(stepper, pass)
           : stepper->exchange ? imex_shared_pass(stepper->exchange, pass)
                               : stepper->backend->pass(stepper->context, pass);
}

/* Returns the failure of a callback on whole arrays. It may communicate, so all ranks call it or
 * none. */
#define IMEX_TRY_CALLBACK(stepper, name, t, call)                                                  \
    do {                                                                                           \
        int callback_result;                                                                       \
        IMEX_TRY(imex_agree((stepper)->team, IMEX_OK));                                            \
        IMEX_WITH_TRAPS(callback_result = (call));                                                 \
        IMEX_TRY(imex_agree((stepper)->team,                                                       \
                            imex_callback_status((stepper)->report, callback_result, name, t)));   \
    } while (0)

imex_status imex_copy_register(const imex_stepper *stepper, double *to, const double *from);

/* out = base + weight term, where a NULL base is zero, and a term of weight 0 is not read. */
imex_status imex_add_register(const imex_stepper *stepper, double *out, const double *base,
                              double weight, const double *term);

imex_status imex_update_walls(imex_stepper *stepper, double t);
imex_status imex_solve_linear(imex_stepper *stepper, const imex_factors *factors, double t,
                              double *u);

/* Clears a pass and gives it the stage's times, to be filled in by the next three. */
void imex_begin_pass(const imex_stepper *stepper, const imex_stage *stage, imex_interval step,
                     imex_pass *pass);

/* Has the pass evaluate g of its source; a whole-array g is evaluated now, into `room`. */
imex_status imex_add_g_to_pass(imex_stepper *stepper, double *room, imex_pass *pass);

/* Has it look at the step's result: measure its error, or else check that it is finite. */
void imex_add_verdict(const imex_stepper *stepper, const imex_recipe *recipe, imex_error_sums *sums,
                      imex_pass *pass);

/* After any verdict. The pass's f is the stiff term, or if it `is_recovered`, Y - R. */
void imex_list_updates(const imex_stepper *stepper, const imex_recipe *recipe,
                       const imex_stage *stage, bool is_recovered, imex_pass *pass);

/* out = f(t, u), and g too if that is implicit. */
imex_status imex_evaluate_implicit(imex_stepper *stepper, double t, const double *u, double *out);

/* Solves for newton.value, which holds the guess. A stage with a `point` needs imex_linearise
 * first. */
imex_status imex_solve_stage(imex_stepper *stepper, imex_stage_equation stage, const double *rhs);
imex_status imex_linearise(imex_stepper *stepper, const imex_stage_equation *stage);

/* Before a step, sets aside the dense output of the last, if stages are predicted from it. */
void imex_keep_for_prediction(imex_stepper *stepper, imex_interval step);

/* Measures an array as an error of the state. */
imex_status imex_measure_register(const imex_stepper *stepper, const double *array,
                                  imex_error_sums *sums);

/* out = u(t), from the dense registers of `step` and the state at its end; or `from_saved`, at its
 * start. */
imex_status imex_evaluate_dense(imex_stepper *stepper, imex_interval step, bool from_saved,
                                double t, double *out);

static inline int imex_stepper_registers(const imex_stepper *stepper) {
    if (stepper->route == IMEX_WHOLE_ROUTE)
        return 1 + stepper->has_saved;
    return imex_recipe_registers(&stepper->recipe) + stepper->has_spare + stepper->has_saved +
           stepper->newton.registers +
           (stepper->newton.extrapolates ? stepper->recipe.dense_terms : 0);
}

/* The factors for a stage with this diagonal entry. */
static inline const imex_factors *imex_factors_for(const imex_stepper *stepper, double diagonal) {
    for (int k = 0; k < stepper->factor_count; k++)
        if (stepper->diagonals[k] == diagonal)
            return &stepper->factors[k];
    return NULL;
}

static inline bool imex_has_mass(const imex_system *system) {
    return system->mass.kind != IMEX_TERM_ABSENT;
}

#endif

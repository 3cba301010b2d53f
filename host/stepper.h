/* Takes one step of a recipe on a back end. It owns the registers and the factors. */
#ifndef IMEXRK_HOST_STEPPER_H
#define IMEXRK_HOST_STEPPER_H

#include "lowstorage/recurrence.h"

typedef struct {
    int64_t explicit_evaluations, solves, factorisations;
} imex_work;

typedef struct {
    const imex_system *system;
    const imex_backend *backend;
    void *context;
    imex_report *report;
    imex_recipe recipe;

    double *registers[IMEX_MAX_REGISTERS];
    double *spare; /* takes g, in the form with one more register */
    double *saved; /* the state before the step */
    bool has_spare, has_saved;
    imex_tolerance tolerance;
    imex_walls walls;

    /* One set for each distinct diagonal entry of the tableau. */
    int factor_count;
    double diagonals[IMEX_MAX_STAGES + 1];
    imex_factors *factors;
    double safe_diagonal_gamma;

    imex_work work;
} imex_stepper;

/* Whether the system can only be marched with one more register than its scheme needs. */
bool imex_needs_spare(const imex_system *system);

/* The system, back end, report, recipe, has_spare and has_saved must be set. */
void imex_lay_out_stepper(imex_stepper *stepper, const imex_placement *placement, imex_arena *host,
                          imex_arena *grid);

/* Makes the factors ready for this dt. It leaves the registers alone, even when it fails. */
imex_status imex_prepare_step(imex_stepper *stepper, double dt);

/* A recipe with an estimate fills `sums`; one without checks that the result is finite. */
imex_status imex_take_step(imex_stepper *stepper, const imex_recipe *recipe, imex_interval step,
                           imex_error_sums *sums);

imex_status imex_copy_register(const imex_stepper *stepper, double *to, const double *from);

/* Measures an array as an error of the state. */
imex_status imex_measure_register(const imex_stepper *stepper, const double *array,
                                  imex_error_sums *sums);

/* out = u(t), from the dense registers of `step` and the state, which stands at time `now`. */
imex_status imex_evaluate_dense(imex_stepper *stepper, imex_interval step, double now, double t,
                                double *out);

static inline int imex_stepper_registers(const imex_stepper *stepper) {
    return imex_recipe_registers(&stepper->recipe) + stepper->has_spare + stepper->has_saved;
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

/* imex_check_callbacks: which checks a system gets, and in what order. Each callback is first tried
 * alone. Solvers and Jacobians are then compared with the terms, unless those were found faulty. */
#include "host/checks/arrays.h"
#include "host/checks/blocks.h"
#include "host/checks/box.h"
#include "host/checks/jacobian.h"
#include "host/checks/solver.h"
#include "host/loop/own_gpu.h"

static const double perturbation = 1e-3;

typedef imex_status check_fn(imex_checker *checker, const imex_term *term);

typedef struct {
    imex_checker checker;
    imex_report findings;
    imex_status failure; /* set if the checks themselves cannot go on */
} check_run;

/* Returns whether the check passed. A NULL one does. */
static bool passes(check_run *run, check_fn *check, const imex_term *term) {
    imex_checker *checker = &run->checker;
    if (!check || run->failure != IMEX_OK)
        return !check;
    const int kept = checker->loan_count;
    imex_status status = IMEX_RETRY;
    for (int attempt = 0; attempt < 2 && status == IMEX_RETRY; attempt++) {
        checker->perturbation = attempt == 0 ? perturbation : 0;
        status = imex_agree(checker->stepper.team, check(checker, term));
        imex_return_loans(checker, kept);
    }
    if (status == IMEX_CALLBACK_FAILED || status == IMEX_RETRY)
        imex_append(&run->findings, "%s%s", run->findings.message[0] ? "\n" : "",
                    checker->stepper.report->message);
    else
        run->failure = status;
    return status == IMEX_OK;
}

static bool term_passes(check_run *run, const imex_term *term) {
    return passes(run,
                  term->on_block      ? imex_check_blocks
                  : term->evaluate    ? imex_check_function
                  : term->add_product ? imex_check_product
                                      : NULL,
                  term);
}

/* A spectral box's g has inputs and outputs that no block holds. */
static bool explicit_term_passes(check_run *run, const imex_system *system) {
    const imex_term *g = &system->nonstiff;
    return passes(run, g->on_box ? imex_check_box_g : NULL, g) &&
           ((system->box && system->box->is_spectral) || term_passes(run, g));
}

/* The check of what solves the stages of the whole grid, if that is the user's. A solver's own
 * Jacobian cannot be renewed without changing the steps that would have kept it. */
static check_fn *check_of_stages(const imex_stepper *stepper) {
    const imex_system *system = &stepper->system;
    const imex_newton *newton = stepper->newton;
    if (newton && newton->holds_matrix)
        return system->jacobian.evaluate ? imex_check_grid_jacobian : NULL;
    if (!imex_is_nonlinear(system))
        return system->solve ? imex_check_linear_solver : NULL;
    if (!newton)
        return NULL;
    const bool keeps_jacobian = system->jacobian.evaluate && newton->has_jacobian;
    return newton->correction && !keeps_jacobian ? imex_check_newton_solver : NULL;
}

static void run_checks(check_run *run) {
    const imex_stepper *stepper = &run->checker.stepper;
    const imex_system *system = &stepper->system;
    const imex_term *stiff = &system->stiff;
    if (!passes(run, imex_check_walls, NULL)) /* on every rank, though only some may have walls */
        return;
    const bool g_passes = explicit_term_passes(run, system);
    if (system->box && system->stiff.kind == IMEX_TERM_BLOCKS) { /* which the user did not write */
        const imex_term *cells = &stepper->box->cells;
        if (cells->kind == IMEX_TERM_CELLS && term_passes(run, cells) && cells->cell_jacobian &&
            passes(run, imex_check_jacobian_blocks, cells))
            passes(run, imex_check_cell_jacobian, cells);
        passes(run, run->checker.rk->events.evaluate ? imex_check_events : NULL, NULL);
        return;
    }
    const bool mass_passes = term_passes(run, &system->mass),
               stiff_passes = term_passes(run, stiff);
    if (stiff->cell_jacobian && passes(run, imex_check_jacobian_blocks, stiff) && stiff_passes)
        passes(run, imex_check_cell_jacobian, stiff);
    if (mass_passes && stiff_passes && (g_passes || !stepper->g_is_implicit))
        passes(run, check_of_stages(stepper), stiff);
    passes(run, run->checker.rk->events.evaluate ? imex_check_events : NULL, NULL);
}

static imex_status check_callbacks(imex_integrator *rk) {
    const char *obstacle =
        rk->phase == IMEX_UNSTARTED  ? "call imex_start first, and again after changing the set-up"
        : rk->phase == IMEX_STEPPING ? "not allowed from a callback; return from the step first"
        : rk->phase == IMEX_SPOILT ? "a failed step spoilt the state; refill it and call imex_start"
                                   : NULL;
    const imex_status ready =
        obstacle ? imex_fail(&rk->report, IMEX_BAD_ARGUMENT, "imex_check_callbacks: %s", obstacle)
                 : IMEX_OK;
    IMEX_TRY(imex_agree(rk->phase == IMEX_STEPPING ? NULL : imex_team_of(rk), ready));
    const imex_report before = rk->report;
    check_run run = {0};
    run.failure = imex_open_checker(&run.checker, rk);
    rk->phase = IMEX_STEPPING;
    run_checks(&run);
    rk->phase = IMEX_READY;
    imex_return_loans(&run.checker, 0);
    if (run.findings.message[0] == '\0') {
        if (run.failure == IMEX_OK)
            rk->report = before;
        return run.failure;
    }
    if (run.failure != IMEX_OK)
        imex_append(&run.findings, "\n%s", rk->report.message);
    rk->report = run.findings;
    return run.failure != IMEX_OK ? run.failure : IMEX_CALLBACK_FAILED;
}

imex_status imex_check_callbacks(imex_integrator *rk) {
    imex_status status = IMEX_BAD_ARGUMENT;
    if (rk)
        IMEX_WITHOUT_TRAPS(IMEX_ON_OWN_GPU(rk, status, check_callbacks(rk)));
    return status;
}

#include "host/loop/doubts.h"

#include "host/routes/iteration.h"

/* Under error control, factors serve until gamma moves by a tenth. */
static bool factors_every_stage(const imex_integrator *rk) {
    const imex_part *part = &rk->tableau.implicit_part;
    const double slack = imex_is_adaptive(&rk->control) ? 0.1 : 0;
    double first = 0;
    for (int k = 0; k < rk->tableau.stages; k++) {
        first = first == 0 ? part->a[k][k] : first;
        if (part->a[k][k] != 0 && fabs(part->a[k][k] - first) > slack * fabs(part->a[k][k]))
            return true;
    }
    return rk->tableau.sirk.method == IMEX_SIRK_C;
}

void imex_doubt_set_up(imex_integrator *rk) {
    for (imex_warning_kind kind = IMEX_ROUND_OFF; kind < IMEX_WARNING_KINDS; kind++)
        imex_drop_warning(&rk->warnings, kind);
    rk->measured_round_off = 0;
    if (rk->stepper.newton && rk->stepper.newton->holds_matrix && factors_every_stage(rk))
        imex_warn(&rk->warnings, IMEX_MANY_FACTORISATIONS,
                  "%s has the Jacobian of the whole grid factored anew at every stage, which can "
                  "take most of the time; ark3, ark4 and the esdirk schemes keep their factors",
                  rk->tableau.name);
}

/* What the growth of unpivoted factors makes of round-off. Joining a line's pieces squares it:
 * always between ranks, and within a GPU or round a ring once it is large. The constants bound the
 * errors measured on a third derivative. */
static double amplification(const imex_stepper *stepper) {
    const bool is_on_device = stepper->backend->device != NULL;
    double growth = 1;
    for (int k = 0; k < stepper->factor_count; k++)
        growth = fmax(growth, stepper->factors[k].growth);
    if (!stepper->team && !((is_on_device || stepper->system.grid.periodic) && growth > 1e5))
        return growth;
    return growth + (is_on_device ? 100 : 8) * (growth - 1) * (growth - 1);
}

/* The relative error that round-off may leave in a stage with a band. It grows as the condition
 * number; or as its square root for three diagonals that go by sums and for a box's constant terms,
 * unless a product with A then amplifies it. A first stage's product does so only for a rough
 * field, which error control would not give a long step. */
static double round_off_in_solve(const imex_stepper *stepper, double dt, bool is_adaptive) {
    const imex_system *system = &stepper->system;
    if (system->stiff.kind != IMEX_TERM_BAND && !(system->box && !system->box->is_spectral))
        return 0;
    double diagonal = 0;
    for (int k = 0; k < stepper->recipe.stage_count; k++)
        diagonal = fmax(diagonal, stepper->recipe.stages[k].diagonal);
    const bool is_recovered =
        stepper->recovers_f && (is_adaptive || !stepper->recipe.stages[0].uses_f);
    const double condition =
        diagonal * dt * (stepper->box ? stepper->box->stiffness : system->stiffness);
    if (stepper->box)
        return DBL_EPSILON *
               (is_recovered ? sqrt(condition) + diagonal * dt * stepper->box->varying_stiffness
                             : condition);
    const bool is_spared =
        system->stiff.band.goes_by_sums && system->stiff.band.half_width == 1 && is_recovered;
    return DBL_EPSILON * (amplification(stepper) + (is_spared ? sqrt(condition) : condition));
}

/* Against an absolute tolerance it takes a pass over the state, so that is done only now and then.
 */
static imex_status doubt_round_off(imex_integrator *rk) {
    const imex_progress *progress = &rk->progress;
    const bool is_adaptive = imex_is_adaptive(&rk->control);
    const double round_off = round_off_in_solve(&rk->stepper, progress->last_dt, is_adaptive);
    if (round_off <= (is_adaptive ? rk->control.tolerance.relative : 1e-6))
        return IMEX_OK;
    if (is_adaptive) {
        if (round_off < 2 * rk->measured_round_off && progress->steps % 16 != 0)
            return IMEX_OK;
        double size = 0;
        IMEX_TRY(imex_measure_state(rk, &size));
        rk->measured_round_off = round_off;
        if (round_off * size <= 1)
            return IMEX_OK;
    }
    imex_warn(
        &rk->warnings, IMEX_ROUND_OFF,
        "round-off in the solve may be %.1e of the solution at every step%s, as M - gamma A is "
        "ill-conditioned for a step of %g (at t = %.15g); take a coarser grid or a shorter step",
        round_off, is_adaptive ? ", which passes the tolerance" : "", progress->last_dt,
        progress->clock.now);
    return IMEX_OK;
}

static imex_status doubt_newton(imex_integrator *rk) {
    double was_noisy = rk->stepper.work.newton.was_noisy;
    if (rk->stepper.system.stiff.kind == IMEX_TERM_CELLS && !imex_is_adaptive(&rk->control))
        IMEX_TRY(imex_agree_on_largest(rk->stepper.team, IMEX_OK, &was_noisy, 1));
    if (was_noisy > 0)
        imex_warn(&rk->warnings, IMEX_NOISY_STAGE,
                  "before t = %.15g the Newton iteration stalled in round-off that is large beside "
                  "some small values, which are less exact than the rest; f may lose them in a "
                  "difference, as exp(u) - 1 does",
                  rk->progress.clock.now);
    return IMEX_OK;
}

imex_status imex_doubt_step(imex_integrator *rk, const imex_trial *trial) {
    if (trial->clipped > 10)
        imex_warn(
            &rk->warnings, IMEX_HELD_AT_ZERO,
            "at t = %.15g a component that must not be negative fell below zero by %.3g times the "
            "tolerance; holding it there adds to its total",
            trial->step.t_next, trial->clipped);
    if (!imex_has_warned(&rk->warnings, IMEX_ROUND_OFF))
        IMEX_TRY(doubt_round_off(rk));
    return doubt_newton(rk);
}

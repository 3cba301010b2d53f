/* Finds the states that enter whole lines, from their walls or the meeting of their ends. It is
 * included through phases.h. */

enum { UNKNOWNS = 2 * REACH };

/* How far the ghost values at a wall are from what its rule asks, without the wall values. `before`
 * is the forward state at that face, and `after` the backward one. It goes by differences, so that
 * nothing cancels on a fine grid. */
SET_UP column wall_residual(const imex_line_job *job, int side, const recurrence *backward,
                            column before, column after) {
    const imex_box_plan *plan = &job->plan;
    const double *mirror = imex_rule_of(plan, plan->fields[job->field].component, 0, side)->mirror;
    const int last = REACH - 1;
    if (job->varies && REACH == 2) {
        before.of[last] = minus(before.of[0], before.of[last]);
        after.of[last] = minus(after.of[0], after.of[last]);
    }
    /* The value next to the wall; and outwards, its first, second and third differences. */
    number value = after.of[0], slope = minus(before.of[0], times(backward->alpha, value));
    number second = minus(slope, times(backward->beta, after.of[last]));
    slope = REACH == 2 ? plus(after.of[last], second) : slope;
    number third = minus(multiple(-1, before.of[last]),
                         plus(times(backward->alpha, slope), times(backward->beta, second)));
    if (side == 1) {
        value = plus(value, slope);
        slope = multiple(-1, slope);
        second = plus(second, third);
        third = multiple(-1, third);
    }
    column residual;
    residual.of[last] =
        plan->at_nodes ? plus(multiple(1 + mirror[1], slope), plus(second, third))
                       : plus(multiple(1 - mirror[1] - (2 + mirror[1]) * (1 - mirror[0]), value),
                              plus(multiple(1 - mirror[1], second), third));
    residual.of[0] = plus(multiple(1 - mirror[0], value), slope);
    return residual;
}

/* What those residuals must be. */
SET_UP column wall_values(const imex_line_job *job, int side) {
    const imex_box_plan *plan = &job->plan;
    const imex_field_plan *field = &plan->fields[job->field];
    column wanted = unit_column(-1);
    for (int p = 0; p < PARTS && job->takes_wall_values; p++) {
        const imex_ghost_rule *rule = imex_rule_of(plan, field->component + p, 0, side);
        const double nearest = imex_wall_part(rule, 0, plan->wall_values + rule->values),
                     next = imex_wall_part(rule, 1, plan->wall_values + rule->values),
                     share = plan->at_nodes ? 1 - rule->mirror[1] : 2 + rule->mirror[1];
        wanted.of[REACH - 1].part[p] = in_all_lanes(next - share * nearest);
        wanted.of[0].part[p] = in_all_lanes(nearest);
    }
    return wanted;
}

SET_UP states end_residuals(const imex_line_job *job, const transfer *line,
                            const recurrence *backward, column forward_in, column backward_in) {
    states out = leaving(line, forward_in, backward_in), residuals;
    if (!job->plan.periodic[0]) {
        residuals.forward = wall_residual(job, 0, backward, forward_in, out.backward);
        residuals.backward = wall_residual(job, 1, backward, out.forward, backward_in);
        return residuals;
    }
    for (int i = 0; i < REACH; i++) {
        residuals.forward.of[i] = minus(forward_in.of[i], out.forward.of[i]);
        residuals.backward.of[i] = minus(backward_in.of[i], out.backward.of[i]);
    }
    return residuals;
}

/* Gaussian elimination, with each lane's own pivots. The solution replaces the last column. A lane
 * whose `is_singular` is positive gets 0 for its last unknown. */
SET_UP void solve_small_system(number a[UNKNOWNS][UNKNOWNS + 1], lanes is_singular) {
    for (int k = 0; k < UNKNOWNS; k++) {
        for (int i = k + 1; i < UNKNOWNS; i++) {
            const lanes other = squared_size(a[i][k]), own = squared_size(a[k][k]);
            for (int j = k; j <= UNKNOWNS; j++) {
                const number pivot_row = if_greater(other, own, a[i][j], a[k][j]);
                a[i][j] = if_greater(other, own, a[k][j], a[i][j]);
                a[k][j] = pivot_row;
            }
        }
        a[k][k] = reciprocal(a[k][k]);
        for (int i = k + 1; i < UNKNOWNS; i++)
            for (int j = k + 1; j <= UNKNOWNS; j++)
                a[i][j] = minus(a[i][j], times(times(a[i][k], a[k][k]), a[k][j]));
    }
    for (int k = UNKNOWNS - 1; k >= 0; k--) {
        a[k][UNKNOWNS] = times(a[k][UNKNOWNS], a[k][k]);
        if (k == UNKNOWNS - 1)
            a[k][UNKNOWNS] = if_greater(is_singular, in_all_lanes(0), constant(0), a[k][UNKNOWNS]);
        for (int i = 0; i < k; i++)
            a[i][UNKNOWNS] = minus(a[i][UNKNOWNS], times(a[i][k], a[k][UNKNOWNS]));
    }
}

/* The backward state comes in reverse, so that the last unknown is a value of the solution. */
SET_UP void close_lines(const imex_line_job *job, const task *own) {
    transfer line;
    line_factors factors;
    number a[UNKNOWNS][UNKNOWNS + 1];
    get_transfer(job, job->records, &own->record, &line);
    factors.backward.alpha = factors.backward.beta = constant(1);
    if (!job->varies)
        get_factors(job, own, &factors);
    const column wanted[2] = {wall_values(job, 0), wall_values(job, 1)};
    for (int j = UNKNOWNS; j >= 0; j--) {
        const states found = end_residuals(job, &line, &factors.backward, unit_column(j),
                                           unit_column(UNKNOWNS - 1 - j));
        for (int i = 0; i < UNKNOWNS; i++) {
            const number residual = i < REACH ? found.forward.of[i] : found.backward.of[i - REACH];
            a[i][j] = j < UNKNOWNS ? residual : minus(wanted[i / REACH].of[i % REACH], residual);
        }
        line.phi = line.psi = unit_column(-1);
    }
    lanes is_singular = in_all_lanes(0);
    for (int lane = 0; lane < LANES; lane++)
        LANE(is_singular, lane) = job->is_singular && job->first_line + own->line.at[lane] == 0;
    solve_small_system(a, is_singular);
    states entering;
    for (int i = 0; i < REACH; i++) {
        entering.forward.of[i] = a[i][UNKNOWNS];
        entering.backward.of[i] = a[UNKNOWNS - 1 - i][UNKNOWNS];
    }
    put_states(job, job->records, &own->record, entering.forward, entering.backward);
}

/* Pieces of lines whose coefficients vary. It is included through phases.h.
 *
 * Each piece is factored afresh as L U, where U has a unit diagonal. Its states are values of the
 * solution, in the order met: those just outside it enter, and those at its ends leave. */

typedef struct {
    number band[2 * REACH + 1]; /* the constant terms' */
    number weights[IMEX_MOST_VARYING_TERMS];
    column upper[REACH]; /* the rows of U just before, nearest first */
} varying_line;

/* w[j] = scale r[j] - lower . (w[j-1], w[j-2]),   y[j] = w[j] - upper . (y[j+1], y[j+2]) */
typedef struct {
    number scale;
    column lower, upper;
} lu_row;

SET_UP void open_line(const imex_line_job *job, const task *own, varying_terms *tables,
                      varying_line *line) {
    const double differences[5][5] = {{0, 0, 1, 0, 0},
                                      {0, -0.5, 0, 0.5, 0},
                                      {0, 1, -2, 1, 0},
                                      {-0.5, 1, 0, -1, 0.5},
                                      {1, -4, 6, -4, 1}};
    number c[5];
    find_operator(job, own, c, tables, line->weights);
    for (int d = -REACH; d <= REACH; d++) {
        line->band[REACH + d] = constant(0);
        for (int k = 0; k <= 2 * REACH; k++)
            line->band[REACH + d] =
                plus(line->band[REACH + d], multiple(differences[k][2 + d], c[k]));
    }
    for (int i = 0; i < REACH; i++)
        line->upper[i] = unit_column(-1);
}

STEP lanes table_entry(const double *table, const place *rows) {
    return rows->at[0] == rows->at[LANES - 1] ? in_all_lanes(table[rows->at[0]])
                                              : gather(table, rows);
}

STEP lu_row factor_row(const imex_line_job *job, const task *own, const varying_terms *tables,
                       int64_t row, varying_line *line) {
    number b[2 * REACH + 1];
    for (int j = 0; j <= 2 * REACH; j++)
        b[j] = line->band[j];
    for (int k = 0; k < tables->count; k++)
        for (int d = -REACH; d <= REACH; d++)
            if (d >= -tables->reach[k] && d <= tables->reach[k])
                b[REACH + d] = plus(
                    b[REACH + d],
                    scaled(table_entry(tables->rows[k] + d * job->plan.slices + row, &own->item),
                           line->weights[k]));
    for (int j = 0; j < REACH; j++)
        for (int i = 0; i < REACH; i++)
            b[j + 1 + i] = minus(b[j + 1 + i], times(b[j], line->upper[REACH - 1 - j].of[i]));
    lu_row factored;
    factored.scale = reciprocal(b[REACH]);
    for (int i = 0; i < REACH; i++) {
        factored.lower.of[i] = times(factored.scale, b[REACH - 1 - i]);
        factored.upper.of[i] = times(factored.scale, b[REACH + 1 + i]);
    }
    line->upper[REACH - 1] = line->upper[0];
    line->upper[0] = factored.upper;
    return factored;
}

/* Puts input - weights . state at the front of the state. */
STEP void push(column *state, const column *weights, number input) {
    for (int i = REACH - 1; i >= 0; i--)
        input = minus(input, times(weights->of[i], state->of[i]));
    state->of[REACH - 1] = state->of[0];
    state->of[0] = input;
}

/* A piece so far. Case i < REACH has the unit state i entering forward, and case REACH the rows'
 * own right-hand sides. What leaves backward is then `gathered`, plus `ahead` times the values to
 * come.
 */
typedef struct {
    column eliminated[REACH + 1], gathered[REACH + 1];
    matrix ahead;
} probe;

STEP void probe_row(probe *so_far, const lu_row *row, number right_side) {
    for (int c = 0; c <= REACH; c++) {
        push(&so_far->eliminated[c], &row->lower,
             c == REACH ? times(row->scale, right_side) : constant(0));
        for (int i = 0; i < REACH; i++)
            so_far->gathered[c].of[i] =
                plus(so_far->gathered[c].of[i],
                     times(so_far->ahead.row[i].of[0], so_far->eliminated[c].of[0]));
    }
    for (int i = 0; i < REACH; i++) {
        const column old = so_far->ahead.row[i];
        for (int j = 0; j < REACH; j++)
            so_far->ahead.row[i].of[j] = minus(j + 1 < REACH ? old.of[REACH - 1] : constant(0),
                                               times(row->upper.of[j], old.of[0]));
    }
}

/* The values in a piece's last rows, the very last first. */
STEP column last_values(const varying_line *line, column eliminated, column beyond) {
    column last;
    for (int i = 0; i < REACH; i++) {
        push(&beyond, &line->upper[i], eliminated.of[i]);
        last.of[i] = beyond.of[0];
    }
    return last;
}

SET_UP void put_probe(const imex_line_job *job, const task *own, const varying_line *line,
                      const probe *found) {
    const column zero = unit_column(-1);
    transfer piece;
    for (int j = 0; j < REACH; j++) {
        const column passed = last_values(line, found->eliminated[j], zero),
                     returned = last_values(line, zero, unit_column(j));
        for (int i = 0; i < REACH; i++) {
            piece.f.row[i].of[j] = passed.of[i];
            piece.k.row[i].of[j] = returned.of[i];
            piece.h.row[i].of[j] = found->gathered[j].of[i];
        }
    }
    piece.g = found->ahead;
    piece.phi = last_values(line, found->eliminated[REACH], zero);
    piece.psi = found->gathered[REACH];
    put_transfer(job, &own->record, &piece);
}

SET_UP void probe_varying(const imex_line_job *job, const task *tasks, int count) {
    varying_terms tables;
    varying_line lines[GROUP];
    probe probes[GROUP];
    for (int g = 0; g < count; g++) {
        open_line(job, &tasks[g], &tables, &lines[g]);
        probes[g].ahead = diagonal(true);
        for (int c = 0; c <= REACH; c++) {
            probes[g].eliminated[c] = unit_column(c);
            probes[g].gathered[c] = unit_column(-1);
        }
    }
    for (int64_t row = 0; row < job->length; row++)
        for (int g = 0; g < count; g++) {
            const lu_row factored = factor_row(job, &tasks[g], &tables, row, &lines[g]);
            probe_row(&probes[g], &factored, read_row(job, &tasks[g], row));
        }
    for (int g = 0; g < count; g++)
        put_probe(job, &tasks[g], &lines[g], &probes[g]);
}

SET_UP void finish_varying(const imex_line_job *job, const task *tasks, int count, scratch room) {
    varying_terms tables;
    varying_line lines[GROUP];
    states state[GROUP];
    for (int g = 0; g < count; g++) {
        open_line(job, &tasks[g], &tables, &lines[g]);
        state[g] = get_states(job, job->records, &tasks[g].record);
    }
    for (int64_t row = 0; row < job->length; row++)
        for (int g = 0; g < count; g++) {
            const lu_row factored = factor_row(job, &tasks[g], &tables, row, &lines[g]);
            push(&state[g].forward, &factored.lower,
                 times(factored.scale, read_row(job, &tasks[g], row)));
            keep(room, row * (1 + REACH), g, state[g].forward.of[0]);
            for (int i = 0; i < REACH; i++)
                keep(room, row * (1 + REACH) + 1 + i, g, factored.upper.of[i]);
        }
    for (int64_t row = job->length - 1; row >= 0; row--)
        for (int g = 0; g < count; g++) {
            column upper;
            for (int i = 0; i < REACH; i++)
                upper.of[i] = kept(room, row * (1 + REACH) + 1 + i, g);
            push(&state[g].backward, &upper, kept(room, row * (1 + REACH), g));
            write_row(job, &tasks[g], row, state[g].backward.of[0]);
        }
}

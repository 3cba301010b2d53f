/* Where each lane's task finds its data, which is included through phases.h. */

/* An offset for each lane, or -1 for none. `step` is their spacing if that is even, and else 0. */
typedef struct {
    int64_t step, at[LANES];
} place;

STEP void find_step(place *where) {
    where->step = where->at[0] < 0 ? 0 : LANES > 1 ? where->at[LANES > 1] - where->at[0] : 1;
    for (int lane = 1; lane < LANES; lane++)
        if (where->at[lane] < 0 || where->at[lane] - where->at[lane - 1] != where->step)
            where->step = 0;
}

STEP lanes gather(const double *array, const place *where) {
    if (where->step == 1)
        return load_lanes(array + where->at[0]);
    if (where->step != 0)
        return load_spaced(array + where->at[0], where->step);
    lanes values = in_all_lanes(0);
    for (int lane = 0; lane < LANES; lane++)
        LANE(values, lane) = where->at[lane] < 0 ? 0 : array[where->at[lane]];
    return values;
}

STEP void scatter(double *array, const place *where, lanes values) {
    if (where->step == 1) {
        store_lanes(array + where->at[0], values);
        return;
    }
    for (int lane = 0; lane < LANES; lane++)
        if (where->at[lane] >= 0)
            array[where->at[lane]] = LANE(values, lane);
}

/* Number `member` of records that have so much room. */
SET_UP number get_number(const double *records, int64_t room, int member, const place *where) {
    number z;
    for (int p = 0; p < PARTS; p++)
        z.part[p] = gather(records + (member * PARTS + p) * room, where);
    return z;
}

SET_UP void put_number(double *records, int64_t room, int member, const place *where, number z) {
    for (int p = 0; p < PARTS; p++)
        scatter(records + (member * PARTS + p) * room, where, z.part[p]);
}

/* Lanes beyond the last task repeat it. */
typedef struct {
    place line, record;
    place item;         /* the piece's first row, or the record of its first child */
    place value[PARTS]; /* in that row of a register */
} task;

/* A real field with odd derivatives across the first axis has each complex line in the places of a
 * mode and its opposite; the later of the two has no line. */
STEP void place_values(const imex_line_job *job, int64_t line, int64_t row, int lane, task *own) {
    const imex_box_plan *plan = &job->plan;
    const imex_field_plan *field = &plan->fields[job->field];
    const int64_t start = row * plan->width + field->component * plan->plane;
    own->value[PARTS - 1].at[lane] = start + plan->plane + line;
    own->value[0].at[lane] = start + line;
    if (field->parts == PARTS)
        return;
    const int64_t j = line / plan->points[2], k = line % plan->points[2];
    const int64_t opposite =
        (field->odd & 2 ? imex_opposite(j, plan->points[1]) : j) * plan->points[2] +
        (field->odd & 4 ? imex_opposite(k, plan->points[2]) : k);
    own->value[0].at[lane] = line <= opposite ? start + line : -1;
    own->value[PARTS - 1].at[lane] = line < opposite ? start + opposite : -1;
}

SET_UP void place_task(const imex_line_job *job, int64_t first, task *own) {
    const bool has_rows = job->phase == IMEX_PROBE_PIECES || job->phase == IMEX_FINISH_PIECES;
    int64_t piece = job->first_piece + first / job->lines, line = first % job->lines;
    for (int lane = 0; lane < LANES; lane++) {
        own->line.at[lane] = line;
        own->record.at[lane] = piece * job->lines + line;
        own->item.at[lane] = has_rows ? piece * job->pitch : piece * job->pitch * job->lines + line;
        if (has_rows)
            place_values(job, job->first_line + line, piece * job->pitch, lane, own);
        if (first + lane + 1 < job->pieces * job->lines && ++line == job->lines) {
            line = 0;
            piece++;
        }
    }
    find_step(&own->line);
    find_step(&own->record);
    find_step(&own->item);
    for (int p = 0; has_rows && p < PARTS; p++)
        find_step(&own->value[p]);
}

STEP number read_row(const imex_line_job *job, const task *own, int64_t row) {
    const imex_value *in = job->in + row * job->plan.width;
    number z;
    for (int p = 0; p < PARTS; p++) {
        prefetch_rows(in + own->value[p].at[0], job->plan.width);
        z.part[p] = gather(in, &own->value[p]);
    }
    return z;
}

STEP void write_row(const imex_line_job *job, const task *own, int64_t row, number z) {
    imex_value *out = job->out + (row - job->out_slice) * job->plan.width;
    for (int p = 0; p < PARTS; p++) {
        prefetch_rows(out + own->value[p].at[0], -job->plan.width);
        scatter(out, &own->value[p], z.part[p]);
    }
}

/* Whether all the tasks' real values lie side by side in each row. */
STEP bool lie_in_one_run(const task *tasks, int count) {
    bool in_run = PARTS == 1 && GROUP > 1;
    for (int g = 0; g < count; g++)
        in_run = in_run && tasks[g].value[0].step == 1 &&
                 tasks[g].value[0].at[0] == tasks[0].value[0].at[0] + g * LANES;
    return in_run;
}

/* Scratch between a piece's two sweeps: task g's part of entry e is at e stride + g. */
typedef struct {
    lanes *entries;
    int64_t stride;
} scratch;

STEP void keep(scratch room, int64_t entry, int g, number z) {
    for (int p = 0; p < PARTS; p++)
        room.entries[(entry * PARTS + p) * room.stride + g] = z.part[p];
}

STEP number kept(scratch room, int64_t entry, int g) {
    number z;
    for (int p = 0; p < PARTS; p++)
        z.part[p] = room.entries[(entry * PARTS + p) * room.stride + g];
    return z;
}

/* The symbols of the lanes' modes, for each order of derivative along the two other axes. */
typedef struct {
    lanes of[2][5];
} mode_symbols;

SET_UP void find_symbols(const imex_line_job *job, const task *own, mode_symbols *symbols) {
    const imex_box_plan *plan = &job->plan;
    const imex_field_plan *field = &plan->fields[job->field];
    for (int lane = 0; lane < LANES; lane++) {
        const int64_t line = job->first_line + own->line.at[lane];
        const int64_t mode[2] = {line / plan->points[2], line % plan->points[2]};
        for (int a = 0; a < 2; a++) {
            const int bit = 2 << a;
            LANE(symbols->of[a][1], lane) =
                field->odd & bit ? imex_axis_symbol(plan, field, a + 1, 1, mode[a]) : 0;
            LANE(symbols->of[a][2], lane) =
                field->transformed & bit ? imex_axis_symbol(plan, field, a + 1, 2, mode[a]) : 0;
        }
    }
    for (int a = 0; a < 2; a++) {
        symbols->of[a][0] = in_all_lanes(1);
        symbols->of[a][3] = symbols->of[a][1] * symbols->of[a][2];
        symbols->of[a][4] = symbols->of[a][2] * symbols->of[a][2];
    }
}

typedef struct {
    int count, reach[IMEX_MOST_VARYING_TERMS];
    const double *rows[IMEX_MOST_VARYING_TERMS];
} varying_terms;

/* M - gamma A on the lanes' lines. Its constant part is the sum of c[k] times the k-th central
 * difference; each term that varies is a weight times the rows of its table. */
SET_UP void find_operator(const imex_line_job *job, const task *own, number c[5],
                          varying_terms *tables, number *weights) {
    const imex_box_plan *plan = &job->plan;
    const double h = 1 / plan->spacing, per_step[5] = {1, h, h * h, h * h * h, h * h * h * h};
    mode_symbols symbols = {{{in_all_lanes(0)}}};
    find_symbols(job, own, &symbols);
    tables->count = 0;
    for (int k = 0; k < 5; k++)
        c[k] = constant(0);
    for (int is_mass = job->gamma == 0; is_mass < 2; is_mass++) {
        const imex_operator_plan *sum = imex_operator_of(plan, job->field, (imex_matrix)is_mass);
        for (int k = 0; k < sum->terms; k++) {
            const imex_term_plan *term = &plan->terms[sum->first_term + k];
            const number weight =
                scaled((is_mass ? 1 : -job->gamma) * symbols.of[0][term->order[1]] *
                           symbols.of[1][term->order[2]],
                       complex_constant(imex_turned_coefficient(term, 1)));
            if (!term->rows) {
                c[term->order[0]] =
                    plus(c[term->order[0]], multiple(per_step[term->order[0]], weight));
            } else if (weights) {
                tables->reach[tables->count] = (term->order[0] + 1) / 2;
                tables->rows[tables->count] = plan->numbers + term->rows;
                weights[tables->count++] = weight;
            }
        }
    }
}

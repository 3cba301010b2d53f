/* Joins the pieces of lines, as job.h describes. It is included through phases.h. */

typedef struct {
    matrix f, k, h, g;
    column phi, psi;
} transfer;

/* The states that enter a piece at its two ends, or those that leave it. */
typedef struct {
    column forward, backward;
} states;

enum { STATE_MEMBERS = 2 * REACH, MATRIX_MEMBERS = REACH * REACH };

SET_UP states get_states(const imex_line_job *job, const double *records, const place *where) {
    states both;
    for (int i = 0; i < REACH; i++) {
        both.forward.of[i] = get_number(records, job->room, i, where);
        both.backward.of[i] = get_number(records, job->room, REACH + i, where);
    }
    return both;
}

SET_UP void put_states(const imex_line_job *job, double *records, const place *where,
                       column forward, column backward) {
    for (int i = 0; i < REACH; i++) {
        put_number(records, job->room, i, where, forward.of[i]);
        put_number(records, job->room, REACH + i, where, backward.of[i]);
    }
}

SET_UP void get_transfer(const imex_line_job *job, const double *records, const place *where,
                         transfer *own) {
    const states constants = get_states(job, records, where);
    matrix *const blocks[] = {&own->f, &own->k, &own->h, &own->g};
    own->phi = constants.forward;
    own->psi = constants.backward;
    for (int b = 0; b < 4; b++)
        for (int m = 0; m < MATRIX_MEMBERS; m++)
            blocks[b]->row[m / REACH].of[m % REACH] =
                get_number(records, job->room, STATE_MEMBERS + b * MATRIX_MEMBERS + m, where);
}

SET_UP void put_transfer(const imex_line_job *job, const place *where, const transfer *own) {
    const matrix *const blocks[] = {&own->f, &own->k, &own->h, &own->g};
    put_states(job, job->records, where, own->phi, own->psi);
    for (int b = 0; b < 4; b++)
        for (int m = 0; m < MATRIX_MEMBERS; m++)
            put_number(job->records, job->room, STATE_MEMBERS + b * MATRIX_MEMBERS + m, where,
                       blocks[b]->row[m / REACH].of[m % REACH]);
}

SET_UP states leaving(const transfer *piece, column forward, column backward) {
    states out;
    out.forward = add_product(add_product(piece->phi, &piece->f, forward), &piece->k, backward);
    out.backward = add_product(add_product(piece->psi, &piece->h, forward), &piece->g, backward);
    return out;
}

/* Two pieces in a row. A state that crosses between them comes back, and `echoes` sums that. */
typedef struct {
    transfer lower, upper;
    matrix echoes;
} piece_pair;

SET_UP void get_pair(const imex_line_job *job, const task *own, piece_pair *pair) {
    get_transfer(job, job->children, &own->item, &pair->lower);
    get_transfer(job, job->children + job->lines, &own->item, &pair->upper);
    const matrix round_trip = product(&pair->lower.k, &pair->upper.h);
    pair->echoes = series_of(&round_trip);
}

/* The states that cross between the two, given those that enter the pair. */
SET_UP states crossing(const piece_pair *pair, column forward, column backward) {
    const column zero = unit_column(-1), returned = leaving(&pair->upper, zero, backward).backward;
    states middle;
    middle.forward =
        add_product(zero, &pair->echoes, leaving(&pair->lower, forward, returned).forward);
    middle.backward = add_product(returned, &pair->upper.h, middle.forward);
    return middle;
}

SET_UP void merge_pieces(const imex_line_job *job, const task *own) {
    transfer whole;
    if (job->length == 1) {
        get_transfer(job, job->children, &own->item, &whole);
        put_transfer(job, &own->record, &whole);
        return;
    }
    piece_pair pair;
    get_pair(job, own, &pair);
    const transfer *lower = &pair.lower, *upper = &pair.upper;
    const column zero = unit_column(-1);
    const states middle = crossing(&pair, zero, zero);
    const matrix turned = product(&lower->k, &upper->g),
                 up_from_below = product(&pair.echoes, &lower->f),
                 up_from_above = product(&pair.echoes, &turned),
                 down_from_below = product(&upper->h, &up_from_below),
                 down_from_above = add_products(upper->g, &upper->h, &up_from_above);
    whole.f = product(&upper->f, &up_from_below);
    whole.k = add_products(upper->k, &upper->f, &up_from_above);
    whole.h = add_products(lower->h, &lower->g, &down_from_below);
    whole.g = product(&lower->g, &down_from_above);
    whole.phi = add_product(upper->phi, &upper->f, middle.forward);
    whole.psi = add_product(lower->psi, &lower->g, middle.backward);
    put_transfer(job, &own->record, &whole);
}

SET_UP void spread_states(const imex_line_job *job, const task *own) {
    const states outer = get_states(job, job->records, &own->record);
    states middle = outer;
    if (job->length == 2) {
        piece_pair pair;
        get_pair(job, own, &pair);
        middle = crossing(&pair, outer.forward, outer.backward);
        put_states(job, job->children + job->lines, &own->item, middle.forward, outer.backward);
    }
    put_states(job, job->children, &own->item, outer.forward, middle.backward);
}

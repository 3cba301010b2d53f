/* Pieces of lines whose coefficients are constant. It is included through phases.h.
 *
 * The band is a polynomial in the shift z, and is split by its roots into two recurrences that both
 * decay, so no row is ever factored. On a fine grid the roots lie close to 1. They are therefore
 * found in v = (z - 1) / (z + 1), and a recurrence carries its value x and its last change e:
 *
 *     e <- e + input - alpha x - beta e,     x <- x + e.
 *
 * alpha and beta are then small, and known to their last bits. The round-off of a fourth derivative
 * goes as the square root of its condition number. With three diagonals, beta is 1. */

typedef struct {
    number alpha, beta;
} recurrence;

typedef struct {
    number scale; /* of the forward recurrence's input */
    recurrence forward, backward;
} line_factors;

STEP void advance(column *state, const recurrence *by, number input) {
    number *x = &state->of[0];
    if (REACH == 1) {
        *x = plus(minus(*x, times(by->alpha, *x)), input);
        return;
    }
    number *change = &state->of[REACH - 1];
    *change = plus(minus(*change, times(by->beta, *change)), minus(input, times(by->alpha, *x)));
    *x = plus(*x, *change);
}

/* The factor v^2 + sum v + product, or v + sum, or the same with -v. */
typedef struct {
    number sum, product;
} root_pair;

/* (1 - v^2) B = -shortest (v + p) (v - r), where `shortest` is B's symbol for the shortest wave. */
STEP void split_quadratic(const number c[5], number per_shortest, root_pair roots[2]) {
    const number half_gap = multiple(-1, times(c[1], per_shortest)),
                 both = times(c[0], per_shortest);
    const number mean = square_root(plus(times(half_gap, half_gap), both));
    const number p = plus(mean, half_gap), r = minus(mean, half_gap);
    roots[0].sum = if_greater(squared_size(r), squared_size(p), times(both, reciprocal(r)), p);
    roots[1].sum = if_greater(squared_size(p), squared_size(r), times(both, reciprocal(p)), r);
    roots[0].product = roots[1].product = constant(0);
}

/* (1 - v^2)^2 B / shortest is a monic quartic, and without odd derivatives a quadratic in v^2. */
SET_UP void split_quartic(const number c[5], number per_shortest, root_pair roots[2]) {
    const number terms[4] = {c[0], multiple(2, c[1]), minus(multiple(4, c[2]), multiple(2, c[0])),
                             minus(multiple(8, c[3]), multiple(2, c[1]))};
    const number even_product = square_root(times(terms[0], per_shortest)),
                 even_sum =
                     square_root(minus(multiple(2, even_product), times(terms[2], per_shortest)));
    imex_complex sums[2][LANES], products[2][LANES];
    for (int lane = 0; lane < LANES; lane++) {
        sums[0][lane] = sums[1][lane] = in_lane(even_sum, lane);
        products[0][lane] = products[1][lane] = in_lane(even_product, lane);
        if (imex_squared_size(in_lane(c[1], lane)) + imex_squared_size(in_lane(c[3], lane)) == 0)
            continue;
        imex_complex v[5] = {{0, 0}, {0, 0}, {0, 0}, {0, 0}, {1, 0}};
        const imex_complex zero = {0, 0};
        for (int k = 0; k < 4; k++)
            v[k] = imex_multiply(in_lane(terms[k], lane), in_lane(per_shortest, lane));
        imex_find_roots(v);
        for (int side = 0; side < 2; side++) {
            sums[side][lane] = imex_add_scaled(zero, side ? 1 : -1,
                                               imex_add_scaled(v[2 * side], 1, v[2 * side + 1]));
            products[side][lane] = imex_multiply(v[2 * side], v[2 * side + 1]);
        }
    }
    for (int side = 0; side < 2; side++) {
        roots[side].sum = from_lanes(sums[side]);
        roots[side].product = from_lanes(products[side]);
    }
}

SET_UP void factor_lines(const imex_line_job *job, const task *own) {
    number c[5];
    varying_terms none;
    root_pair roots[2];
    find_operator(job, own, c, &none, NULL);
    number scale = reciprocal(plus(minus(c[0], multiple(4, c[2])), multiple(16, c[4])));
    if (REACH == 1)
        split_quadratic(c, scale, roots);
    else
        split_quartic(c, scale, roots);
    for (int side = 0; side < 2; side++) {
        const number share = multiple(
            2 * REACH, reciprocal(plus(plus(constant(1), roots[side].sum), roots[side].product)));
        scale = times(scale, share);
        put_number(job->factors, job->lines, 1 + side, &own->line,
                   times(share, REACH == 1 ? roots[side].sum : roots[side].product));
        if (REACH == 2)
            put_number(job->factors, job->lines, 3 + side, &own->line,
                       multiple(0.5, times(share, roots[side].sum)));
    }
    put_number(job->factors, job->lines, 0, &own->line, scale);
}

SET_UP void get_factors(const imex_line_job *job, const task *own, line_factors *factors) {
    factors->scale = get_number(job->factors, job->lines, 0, &own->line);
    for (int side = 0; side < 2; side++) {
        recurrence *by = side ? &factors->backward : &factors->forward;
        by->alpha = get_number(job->factors, job->lines, 1 + side, &own->line);
        by->beta =
            REACH == 2 ? get_number(job->factors, job->lines, 3 + side, &own->line) : constant(1);
    }
}

/* F - I, G - I and H of some rows. Over a few rows of a fine grid, F itself would round away what
 * sets it apart from I. */
typedef struct {
    matrix f, g, h;
} stretch;

STEP matrix change_in_one_row(const recurrence *by) {
    matrix change;
    change.row[0].of[REACH - 1] = minus(constant(1), by->beta);
    change.row[REACH - 1].of[REACH - 1] = multiple(-1, by->beta);
    for (int i = 0; i < REACH; i++)
        change.row[i].of[0] = multiple(-1, by->alpha);
    return change;
}

SET_UP stretch one_after_another(const stretch *lower, const stretch *upper) {
    const matrix passed_up = add_products(upper->h, &upper->h, &lower->f);
    stretch both;
    both.f = add_products(matrix_sum(lower->f, &upper->f), &lower->f, &upper->f);
    both.g = add_products(matrix_sum(lower->g, &upper->g), &lower->g, &upper->g);
    both.h = add_products(matrix_sum(lower->h, &passed_up), &lower->g, &passed_up);
    return both;
}

/* The square of the most that any lane's state can keep of itself. */
STEP double largest_remnant(const stretch *rows) {
    lanes sum = in_all_lanes(0);
    for (int i = 0; i < REACH; i++)
        for (int j = 0; j < REACH; j++)
            sum += squared_size(plus(rows->f.row[i].of[j], constant(i == j))) +
                   squared_size(plus(rows->g.row[i].of[j], constant(i == j)));
    double largest = 0;
    for (int lane = 0; lane < LANES; lane++)
        largest = LANE(sum, lane) <= largest ? largest : LANE(sum, lane);
    return largest;
}

/* Finds F, G and H by doubling. Returns the rows within which a state dies out, or the length. */
SET_UP int64_t find_matrices(const line_factors *factors, int64_t length, transfer *piece) {
    const matrix identity = diagonal(true);
    stretch power, total;
    power.f = change_in_one_row(&factors->forward);
    power.g = change_in_one_row(&factors->backward);
    for (int i = 0; i < REACH; i++)
        power.h.row[i] = matrix_sum(power.f, &identity).row[0];
    piece->k = total.f = total.g = total.h = diagonal(false);
    for (int64_t rows = 1;; rows *= 2) {
        if (length & rows)
            total = one_after_another(&total, &power);
        if (2 * rows > length)
            break;
        const double remnant = largest_remnant(&power);
        power = one_after_another(&power, &power);
        if (remnant < 0x1p-58) { /* it falls to 2^-114, and the state to 2^-57, in proportion */
            piece->f = piece->g = piece->k;
            piece->h = power.h;
            return rows * 114 / -(ilogb(remnant + 0x1p-100) + 1) + 1;
        }
    }
    piece->f = matrix_sum(total.f, &identity);
    piece->g = matrix_sum(total.g, &identity);
    piece->h = total.h;
    return length;
}

/* psi is the sum of each row's forward result, times what the backward recurrence makes of a unit
 * input there. Only the rows near each end can matter. */
SET_UP void probe_constant(const imex_line_job *job, const task *tasks, int count) {
    line_factors factors[GROUP];
    column state[GROUP], response[GROUP], psi[GROUP];
    int64_t reach = 0;
    for (int g = 0; g < count; g++) {
        transfer piece;
        get_factors(job, &tasks[g], &factors[g]);
        const int64_t own_reach = find_matrices(&factors[g], job->length, &piece);
        reach = own_reach > reach ? own_reach : reach;
        state[g] = psi[g] = piece.phi = piece.psi = unit_column(-1);
        put_transfer(job, &tasks[g].record, &piece);
        for (int i = 0; i < REACH; i++)
            response[g].of[i] = constant(1);
    }
    reach = reach < job->length ? reach : job->length;
    for (int64_t row = 0; row < reach; row++)
        for (int g = 0; g < count; g++) {
            advance(&state[g], &factors[g].forward,
                    times(factors[g].scale, read_row(job, &tasks[g], row)));
            for (int i = 0; i < REACH; i++)
                psi[g].of[i] = plus(psi[g].of[i], times(response[g].of[i], state[g].of[0]));
            advance(&response[g], &factors[g].backward, constant(0));
        }
    for (int64_t row = job->length > 2 * reach ? job->length - reach : reach; row < job->length;
         row++)
        for (int g = 0; g < count; g++)
            advance(&state[g], &factors[g].forward,
                    times(factors[g].scale, read_row(job, &tasks[g], row)));
    for (int g = 0; g < count; g++)
        put_states(job, job->records, &tasks[g].record, state[g], psi[g]);
}

/* The usual case of finish_constant, with nothing in its loops but the recurrences. */
STEP void finish_run(const imex_line_job *job, int64_t first, int count,
                     const line_factors *factors, states *state, scratch room) {
    const int64_t width = job->plan.width, length = job->length;
    const imex_value *in = job->in + first;
    imex_value *out = job->out + first + (length - 1 - job->out_slice) * width;
    for (int64_t row = 0; row < length; row++, in += width)
        for (int g = 0; g < count; g++) {
            const lanes value = load_lanes(in + g * LANES);
            prefetch_rows(in + g * LANES, width);
            advance(&state[g].forward, &factors[g].forward, scaled(value, factors[g].scale));
            keep(room, row, g, state[g].forward.of[0]);
        }
    for (int64_t row = length - 1; row >= 0; out -= row > 0 ? width : 0, row--)
        for (int g = 0; g < count; g++) {
            prefetch_rows(out + g * LANES, -width);
            advance(&state[g].backward, &factors[g].backward, kept(room, row, g));
            store_lanes(out + g * LANES, RE(state[g].backward.of[0]));
        }
}

SET_UP void finish_constant(const imex_line_job *job, const task *tasks, int count, scratch room) {
    line_factors factors[GROUP];
    states state[GROUP];
    for (int g = 0; g < count; g++) {
        get_factors(job, &tasks[g], &factors[g]);
        state[g] = get_states(job, job->records, &tasks[g].record);
    }
    if (lie_in_one_run(tasks, count)) {
        finish_run(job, tasks[0].value[0].at[0], count, factors, state, room);
        return;
    }
    for (int64_t row = 0; row < job->length; row++)
        for (int g = 0; g < count; g++) {
            advance(&state[g].forward, &factors[g].forward,
                    times(factors[g].scale, read_row(job, &tasks[g], row)));
            keep(room, row, g, state[g].forward.of[0]);
        }
    for (int64_t row = job->length - 1; row >= 0; row--)
        for (int g = 0; g < count; g++) {
            advance(&state[g].backward, &factors[g].backward, kept(room, row, g));
            write_row(job, &tasks[g], row, state[g].backward.of[0]);
        }
}

/* The arithmetic of the line solver, which is included through phases.h. A number is real or
 * complex, and has a lane for each of several tasks. */

typedef struct {
    lanes part[PARTS];
} number;

typedef struct {
    number of[REACH];
} column;

typedef struct {
    column row[REACH];
} matrix;

#define RE(z) ((z).part[0])
#define IM(z) ((z).part[PARTS - 1]) /* a real number's is its real part */

STEP number number_of(lanes re, lanes im) {
    number z;
    IM(z) = im;
    RE(z) = re;
    return z;
}

STEP number complex_constant(imex_complex z) {
    return number_of(in_all_lanes(z.re), in_all_lanes(z.im));
}

STEP number constant(double x) {
    return number_of(in_all_lanes(x), in_all_lanes(0));
}

STEP number plus(number a, number b) {
    return number_of(RE(a) + RE(b), IM(a) + IM(b));
}

STEP number minus(number a, number b) {
    return number_of(RE(a) - RE(b), IM(a) - IM(b));
}

STEP number scaled(lanes x, number z) {
    return number_of(x * RE(z), x * IM(z));
}

STEP number multiple(double x, number z) {
    return number_of(x * RE(z), x * IM(z));
}

STEP number times(number a, number b) {
    if (PARTS == 1)
        return scaled(RE(a), b);
    return number_of(RE(a) * RE(b) - IM(a) * IM(b), RE(a) * IM(b) + IM(a) * RE(b));
}

STEP lanes squared_size(number z) {
    return PARTS == 1 ? RE(z) * RE(z) : RE(z) * RE(z) + IM(z) * IM(z);
}

STEP number reciprocal(number z) {
    if (PARTS == 1)
        return number_of(1 / RE(z), IM(z));
    return scaled(1 / squared_size(z), number_of(RE(z), -IM(z)));
}

STEP imex_complex in_lane(number z, int lane) {
    const imex_complex own = {LANE(RE(z), lane), PARTS == 2 ? LANE(IM(z), lane) : 0};
    return own;
}

STEP number from_lanes(const imex_complex values[LANES]) {
    double re[LANES], im[LANES];
    for (int lane = 0; lane < LANES; lane++) {
        re[lane] = values[lane].re;
        im[lane] = values[lane].im;
    }
    return number_of(load_lanes(re), load_lanes(im));
}

STEP number square_root(number z) {
    imex_complex roots[LANES];
    for (int lane = 0; lane < LANES; lane++) {
        const imex_complex own = in_lane(z, lane), real_root = {PARTS == 1 ? sqrt(own.re) : 0, 0};
        roots[lane] = PARTS == 2 ? imex_square_root(own) : real_root;
    }
    return from_lanes(roots);
}

/* In each lane, `chosen` if a > b. */
STEP number if_greater(lanes a, lanes b, number chosen, number otherwise) {
    imex_complex values[LANES];
    for (int lane = 0; lane < LANES; lane++)
        values[lane] =
            LANE(a, lane) > LANE(b, lane) ? in_lane(chosen, lane) : in_lane(otherwise, lane);
    return from_lanes(values);
}

/* Zeros if there is no such entry. */
STEP column unit_column(int entry) {
    column x;
    for (int i = 0; i < REACH; i++)
        x.of[i] = constant(i == entry);
    return x;
}

STEP matrix diagonal(bool is_identity) {
    matrix a;
    for (int i = 0; i < REACH; i++)
        a.row[i] = unit_column(is_identity ? i : -1);
    return a;
}

/* y + a x */
STEP column add_product(column y, const matrix *a, column x) {
    for (int i = 0; i < REACH; i++)
        for (int j = 0; j < REACH; j++)
            y.of[i] = plus(y.of[i], times(a->row[i].of[j], x.of[j]));
    return y;
}

/* c + a b */
SET_UP matrix add_products(matrix c, const matrix *a, const matrix *b) {
    for (int i = 0; i < REACH; i++)
        for (int j = 0; j < REACH; j++)
            for (int k = 0; k < REACH; k++)
                c.row[i].of[j] = plus(c.row[i].of[j], times(a->row[i].of[k], b->row[k].of[j]));
    return c;
}

STEP matrix product(const matrix *a, const matrix *b) {
    return add_products(diagonal(false), a, b);
}

STEP matrix matrix_sum(matrix a, const matrix *b) {
    for (int i = 0; i < REACH; i++)
        for (int j = 0; j < REACH; j++)
            a.row[i].of[j] = plus(a.row[i].of[j], b->row[i].of[j]);
    return a;
}

/* (I - a)^-1 */
SET_UP matrix series_of(const matrix *a) {
    const int last = REACH - 1;
    const number first_entry = minus(constant(1), a->row[0].of[0]);
    matrix sum;
    if (REACH == 1) {
        sum.row[0].of[0] = reciprocal(first_entry);
        return sum;
    }
    const number last_entry = minus(constant(1), a->row[last].of[last]);
    const number scale = reciprocal(
        minus(times(first_entry, last_entry), times(a->row[0].of[last], a->row[last].of[0])));
    sum.row[0].of[last] = times(scale, a->row[0].of[last]);
    sum.row[last].of[0] = times(scale, a->row[last].of[0]);
    sum.row[0].of[0] = times(scale, last_entry);
    sum.row[last].of[last] = times(scale, first_entry);
    return sum;
}

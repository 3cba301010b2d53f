/* A box is transformed an axis at a time, and the threads share each axis's lines. Lines that are
 * strided ("columns") go through a buffer, a few neighbours at a time.
 *
 * One long line of m = s k s complex values is read as s rows of k s. With w = exp(-+2 pi i / m),
 *
 *   1. the columns are transformed;
 *   2. entry q of row r is multiplied by w^(r q), and the rows are transformed. Entry j + k l of
 *      row r is then coefficient r + s (j + k l), and is stored at [r][j][l] of an s x k x s array;
 *   3. swapping [r][j][l] with [l][j][r] puts the coefficients in order, in place. */
#include "spectral/threaded.h"

#include "kernels/arena.h"
#include "kernels/memory.h"

#include <fftw3.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>

enum {
    BUFFER_VALUES = 1 << 16, /* the most, of complex numbers */
    NEIGHBOURS = 8,          /* columns that move together: two cache lines of each row */
    SKEW = 4,                /* added to a buffer's lines, so that they use different cache sets */
    FINE_TWIDDLES = 64,
    SWAP_TILE = 8
};

typedef struct {
    int64_t length, stride, groups; /* each group is `length` rows of `stride` columns */
    fftw_plan forward, backward;    /* each transforms one column, from buffer to buffer */
} column_set;

struct imex_threaded_fft {
    int threads;
    column_set columns[2]; /* a length of 1 is nothing to do */
    int64_t rows, row_values;
    fftw_plan row_forward, row_backward;
    int64_t side;                /* s, or 0 for a box */
    imex_complex *fine, *coarse; /* w^e for e < s, and w^(s e) for e < k s; with the forward sign */
    int64_t buffer_values;
    imex_complex *buffers; /* two for each thread */
};

/* The largest s whose square divides m. */
static int64_t square_side(int64_t m) {
    int64_t side = (int64_t)sqrt((double)m) + 1;
    while (m % (side * side) != 0)
        side--;
    return side;
}

bool imex_threaded_fft_applies(const imex_fft_box *box, int axes) {
    const int64_t *points = box->points, m = points[2] / 2;
    if (axes == 1)
        return points[2] % 2 == 0 && square_side(m) >= NEIGHBOURS &&
               m / square_side(m) <= BUFFER_VALUES;
    return points[0] * points[1] > 1 && imex_max(points[0], points[1]) <= BUFFER_VALUES;
}

static int64_t neighbours_of(const column_set *set) {
    return imex_min(imex_min(NEIGHBOURS, set->stride), BUFFER_VALUES / set->length);
}

static int64_t line_room(int64_t length) {
    return imex_round_up(length, SKEW) + SKEW;
}

static fftw_plan plan_between_buffers(const imex_threaded_fft *plan, int64_t length, int sign) {
    return fftw_plan_dft_1d((int)length, (fftw_complex *)plan->buffers,
                            (fftw_complex *)(plan->buffers + plan->buffer_values), sign,
                            FFTW_ESTIMATE | FFTW_DESTROY_INPUT);
}

static imex_complex root_of_unity(int64_t power, int64_t order) {
    const double angle = IMEX_TWO_PI * (double)imex_mode_number(power, order) / (double)order;
    return (imex_complex){cos(angle), -sin(angle)};
}

static void plan_rows_of_line(imex_threaded_fft *plan) {
    plan->fine = plan->buffers + 2 * plan->buffer_values * plan->threads;
    plan->coarse = plan->fine + plan->side;
    for (int64_t e = 0; e < plan->side; e++)
        plan->fine[e] = root_of_unity(e, plan->side * plan->row_values);
    for (int64_t e = 0; e < plan->row_values; e++)
        plan->coarse[e] = root_of_unity(e, plan->row_values);
    plan->row_forward = plan_between_buffers(plan, plan->row_values, FFTW_FORWARD);
    plan->row_backward = plan_between_buffers(plan, plan->row_values, FFTW_BACKWARD);
}

/* An estimating planner never touches the array, so a stand-in of the right alignment will do. */
static void plan_rows_of_box(imex_threaded_fft *plan, int64_t points) {
    _Alignas(64) fftw_complex stand_in[1];
    const fftw_iodim64 row = {points, 1, 1};
    plan->row_forward =
        fftw_plan_guru64_dft_r2c(1, &row, 0, NULL, stand_in[0], stand_in, FFTW_ESTIMATE);
    plan->row_backward =
        fftw_plan_guru64_dft_c2r(1, &row, 0, NULL, stand_in, stand_in[0], FFTW_ESTIMATE);
}

static imex_threaded_fft lay_out(const imex_fft_box *box, int axes, int threads) {
    const int64_t *points = box->points;
    const int64_t side = axes == 1 ? square_side(points[2] / 2) : 0;
    const int64_t row = side ? points[2] / 2 / side : imex_row_modes(box);
    imex_threaded_fft plan = {
        threads,
        {{side ? side : points[1], row, points[0]}, {points[0], points[1] * row, 1}},
        .rows = side ? side : points[0] * points[1],
        .row_values = row,
        .side = side,
        .buffer_values = side ? line_room(row) : 0};
    for (const column_set *set = plan.columns; set < plan.columns + 2; set++)
        plan.buffer_values =
            imex_max(plan.buffer_values, neighbours_of(set) * line_room(set->length));
    return plan;
}

static bool make_plans(imex_threaded_fft *plan, const imex_fft_box *box) {
    const int64_t tables = plan->side ? plan->side + plan->row_values : 0;
    plan->buffers = imex_allocate_bytes((2 * plan->buffer_values * plan->threads + tables) *
                                        (int64_t)sizeof(imex_complex));
    if (!plan->buffers)
        return false;
    for (column_set *set = plan->columns; set < plan->columns + 2; set++) {
        set->forward = plan_between_buffers(plan, set->length, FFTW_FORWARD);
        set->backward = plan_between_buffers(plan, set->length, FFTW_BACKWARD);
        if (!set->forward || !set->backward)
            return false;
    }
    if (plan->side)
        plan_rows_of_line(plan);
    else
        plan_rows_of_box(plan, box->points[2]);
    return plan->row_forward && plan->row_backward;
}

imex_threaded_fft *imex_threaded_fft_plan(const imex_fft_box *box, int axes, int threads) {
    imex_threaded_fft *plan = malloc(sizeof *plan);
    if (!plan)
        return NULL;
    *plan = lay_out(box, axes, threads);
    if (make_plans(plan, box))
        return plan;
    imex_threaded_fft_destroy(plan);
    return NULL;
}

void imex_threaded_fft_destroy(imex_threaded_fft *plan) {
    if (!plan)
        return;
    for (column_set *set = plan->columns; set < plan->columns + 2; set++) {
        fftw_destroy_plan(set->forward);
        fftw_destroy_plan(set->backward);
    }
    fftw_destroy_plan(plan->row_forward);
    fftw_destroy_plan(plan->row_backward);
    free(plan->buffers);
    free(plan);
}

/* One thread's part in a transform. All the threads call each of the passes below, which ends at a
 * barrier. */
typedef struct {
    const imex_threaded_fft *plan;
    bool is_forward;
    imex_complex *u, *in, *out;
} worker;

static void transform_columns(const worker *own, const column_set *set) {
    const int64_t together = neighbours_of(set), room = line_room(set->length);
    const int64_t blocks = imex_divide_up(set->stride, together);
    if (set->length == 1)
        return;
#pragma omp for schedule(static)
    for (int64_t block = 0; block < set->groups * blocks; block++) {
        const int64_t first = block % blocks * together;
        const int64_t count = imex_min(together, set->stride - first);
        imex_complex *top = own->u + block / blocks * set->length * set->stride + first;
        for (int64_t i = 0; i < set->length; i++)
            for (int64_t c = 0; c < count; c++)
                own->in[c * room + i] = top[i * set->stride + c];
        for (int64_t c = 0; c < count; c++)
            fftw_execute_dft(own->is_forward ? set->forward : set->backward,
                             (fftw_complex *)(own->in + c * room),
                             (fftw_complex *)(own->out + c * room));
        for (int64_t i = 0; i < set->length; i++)
            for (int64_t c = 0; c < count; c++)
                top[i * set->stride + c] = own->out[c * room + i];
    }
}

static void transform_real_rows(const worker *own) {
    const imex_threaded_fft *plan = own->plan;
#pragma omp for schedule(static)
    for (int64_t r = 0; r < plan->rows; r++) {
        imex_complex *row = own->u + r * plan->row_values;
        if (own->is_forward)
            fftw_execute_dft_r2c(plan->row_forward, (double *)row, (fftw_complex *)row);
        else
            fftw_execute_dft_c2r(plan->row_backward, (fftw_complex *)row, (double *)row);
    }
}

/* w^power, for a power below m. */
static imex_complex twiddle(const worker *own, int64_t power) {
    const imex_threaded_fft *plan = own->plan;
    const imex_complex w =
        imex_multiply(plan->coarse[power / plan->side], plan->fine[power % plan->side]);
    return (imex_complex){w.re, own->is_forward ? w.im : -w.im};
}

/* in[q] = w^(r q) row[q] */
IMEX_VECTORIZED static void twiddle_row(const worker *own, int64_t r) {
    const int64_t length = own->plan->row_values;
    const imex_complex *restrict row = own->u + r * length;
    imex_complex *restrict in = own->in, near[FINE_TWIDDLES];
    for (int64_t q = 0; q < imex_min(FINE_TWIDDLES, length); q++)
        near[q] = twiddle(own, r * q);
    for (int64_t first = 0; first < length; first += FINE_TWIDDLES) {
        const imex_complex far = twiddle(own, r * first);
        const int64_t count = imex_min(FINE_TWIDDLES, length - first);
        for (int64_t q = 0; q < count; q++)
            in[first + q] = imex_multiply(imex_multiply(far, near[q]), row[first + q]);
    }
}

static void transform_rows_of_line(const worker *own) {
    const imex_threaded_fft *plan = own->plan;
    const int64_t s = plan->side, k = plan->row_values / s;
#pragma omp for schedule(static)
    for (int64_t r = 0; r < s; r++) {
        twiddle_row(own, r);
        fftw_execute_dft(own->is_forward ? plan->row_forward : plan->row_backward,
                         (fftw_complex *)own->in, (fftw_complex *)own->out);
        for (int64_t j = 0; j < k; j++)
            for (int64_t l = 0; l < s; l++)
                own->u[(r * k + j) * s + l] = own->out[j + k * l];
    }
}

/* Swaps the tile at (top, left) with its mirror image, in a square whose rows lie `stride` apart.
 */
static void swap_tiles(imex_complex *square, int64_t side, int64_t stride, int64_t top,
                       int64_t left) {
    for (int64_t r = top; r < imex_min(top + SWAP_TILE, side); r++)
        for (int64_t l = imex_max(left, r + 1); l < imex_min(left + SWAP_TILE, side); l++) {
            const imex_complex kept = square[r * stride + l];
            square[r * stride + l] = square[l * stride + r];
            square[l * stride + r] = kept;
        }
}

static void put_in_order(const worker *own) {
    const int64_t s = own->plan->side, stride = own->plan->row_values;
#pragma omp for schedule(static, 1)
    for (int64_t top = 0; top < s; top += SWAP_TILE)
        for (int64_t square = 0; square < stride; square += s)
            for (int64_t left = top; left < s; left += SWAP_TILE)
                swap_tiles(own->u + square, s, stride, top, left);
}

void imex_threaded_fft_run(const imex_threaded_fft *plan, int sign, double *u) {
#pragma omp parallel num_threads(plan->threads)
    {
        imex_complex *in = plan->buffers + 2 * plan->buffer_values * omp_get_thread_num();
        const worker own = {plan, sign == FFTW_FORWARD, (imex_complex *)u, in,
                            in + plan->buffer_values};
        if (!plan->side && own.is_forward)
            transform_real_rows(&own);
        transform_columns(&own, &plan->columns[0]);
        transform_columns(&own, &plan->columns[1]);
        if (plan->side) {
            transform_rows_of_line(&own);
            put_in_order(&own);
        } else if (!own.is_forward) {
            transform_real_rows(&own);
        }
    }
}

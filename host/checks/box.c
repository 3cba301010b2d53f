/* g is tried on the first, middle and last rows of this rank. Its input lies in a patch whose rim,
 * beyond the halo, holds zeros and then poisons; its output starts so too, and lies between fences.
 * Every point of the halo holds nearly the value of the row's nearest point. */
#include "host/checks/box.h"

#include "boxes/geometry.h"

enum { RIM = 3, LONGEST_RUN = 64, TRIES = 4 };

/* fmax and branches hide a NaN, and a limiter hides a large value of one sign. */
static const double poisons[TRIES] = {0, NAN, 1e30, -1e30};

typedef struct {
    imex_checker *checker;
    const imex_box_run *run;
    int inputs, outputs, halo;
    imex_box_block block;
    int64_t extent[3], margin[3], points; /* of the patch, and before the run in it */
    const double *row;                    /* in the state */
    double *patch, *out, *expected;
    double x[3][LONGEST_RUN + 2 * (IMEX_MAX_BOX_HALO + RIM)];
    const double *u[IMEX_MAX_SPECIES + 2 * IMEX_MAX_BOX_DERIVATIVES];
    double *outs[IMEX_MAX_SPECIES + 2 * IMEX_MAX_BOX_DERIVATIVES];
} row_check;

enum { OUT_PITCH = LONGEST_RUN + 2 * RIM };

/* The rim holds the poison from this distance beyond the halo, and zeros before. */
static double input_at(const row_check *check, int component, int64_t number, double poison,
                       int from) {
    const imex_box_plan *plan = &check->run->plan;
    int64_t beyond = 0, nearest = 0;
    for (int a = 0; a < plan->axes; a++) {
        const int64_t at = number / check->block.stride[a] % check->extent[a] - check->margin[a],
                      last = a == plan->axes - 1 ? check->block.count - 1 : 0;
        beyond = imex_max(beyond, imex_max(-at, at - last) - check->halo);
        nearest = imex_max(0, imex_min(at, last));
    }
    if (beyond > 0)
        return beyond >= from ? poison : 0;
    const int own = component < plan->components ? component : 0;
    return imex_trial_value(check->checker, number * plan->components + own,
                            check->row[nearest * plan->components + own], 0);
}

static imex_status call(row_check *check, double in_rim, int from, double in_out) {
    const imex_term *g = &check->run->g;
    for (int64_t k = 0; k < check->inputs * check->points; k++)
        check->patch[k] =
            input_at(check, (int)(k / check->points), k % check->points, in_rim, from);
    for (int64_t k = 0; k < check->outputs * OUT_PITCH; k++)
        check->out[k] = in_out;
    int returned;
    IMEX_WITH_TRAPS(returned = g->on_box(&check->block, g->user));
    const imex_status status =
        imex_callback_status(check->checker->stepper.report, returned, g->name, check->block.t);
    return status != IMEX_OK && in_rim == 0 && in_out == 0 ? IMEX_RETRY : IMEX_OK;
}

static imex_status report_at(const row_check *check, imex_status status, const char *fault,
                             int64_t k) {
    imex_report *report = check->checker->stepper.report;
    const int last = check->run->plan.axes - 1;
    imex_fail(report, status, "the explicit term %s, for component %d of its output at point (",
              fault, (int)(k / OUT_PITCH));
    for (int a = 0; a <= last; a++)
        imex_append(report, "%lld%s",
                    (long long)check->block.index[a] + (a == last ? k % OUT_PITCH - RIM : 0),
                    a == last ? ")" : ", ");
    return status;
}

static bool is_in_run(const row_check *check, int64_t k) {
    return k % OUT_PITCH >= RIM && k % OUT_PITCH < RIM + check->block.count;
}

/* Within the run or beside it, or -1. */
static int64_t first_change(const row_check *check, bool in_run, double fence) {
    for (int64_t k = 0; k < check->outputs * OUT_PITCH; k++)
        if (is_in_run(check, k) == in_run && check->out[k] != (in_run ? check->expected[k] : fence))
            return k;
    return -1;
}

static imex_status check_output(row_check *check) {
    IMEX_TRY(call(check, 0, 1, 0));
    memcpy(check->expected, check->out, (size_t)(check->outputs * OUT_PITCH) * sizeof(double));
    for (int64_t k = 0; k < check->inputs * check->points; k++)
        if (check->patch[k] != input_at(check, (int)(k / check->points), k % check->points, 0, 1) &&
            !isnan(check->patch[k]))
            return imex_fail(check->checker->stepper.report, IMEX_CALLBACK_FAILED,
                             "the explicit term writes to its input");
    for (int64_t k = 0; k < check->outputs * OUT_PITCH; k++)
        if (is_in_run(check, k) && !isfinite(check->out[k]))
            return report_at(check, IMEX_RETRY, "is not finite, unless it reads past its halo", k);
    IMEX_TRY(call(check, 0, 1, poisons[2]));
    if (first_change(check, false, poisons[2]) >= 0)
        return report_at(check, IMEX_CALLBACK_FAILED, "writes outside its block",
                         first_change(check, false, poisons[2]));
    if (first_change(check, true, 0) >= 0)
        return report_at(check, IMEX_CALLBACK_FAILED,
                         "leaves a value unwritten, adds to it, or changes between calls",
                         first_change(check, true, 0));
    return IMEX_OK;
}

static imex_status check_halo(row_check *check) {
    for (int from = RIM; from > 0; from--)
        for (int k = 1; k < TRIES; k++) {
            IMEX_TRY(call(check, poisons[k], from, 0));
            if (first_change(check, true, 0) < 0)
                continue;
            report_at(check, IMEX_CALLBACK_FAILED, "reads past its halo",
                      first_change(check, true, 0));
            imex_append(check->checker->stepper.report, "; declare a halo of %d%s",
                        check->halo + from, from == RIM ? " or more" : "");
            return IMEX_CALLBACK_FAILED;
        }
    return IMEX_OK;
}

/* Place 0 is the start of the first row, 1 is in the middle of the box, and 2 the end of the last
 * row. */
static void move_to(row_check *check, int place) {
    const imex_box_plan *plan = &check->run->plan;
    int64_t at[3] = {0};
    for (int a = 0; a < plan->axes; a++) {
        const int64_t points = a == 0 ? plan->slices : plan->points[a],
                      own = check->extent[a] - 2 * check->margin[a];
        at[a] = (points - own) * place / 2;
        check->block.index[a] = at[a] + (a == 0 ? plan->origin : 0);
        check->block.x[a] = check->x[a] + check->margin[a];
        for (int64_t j = 0; j < check->extent[a]; j++)
            check->x[a][j] = imex_axis_point(&check->run->box->axis[a],
                                             check->block.index[a] + j - check->margin[a]);
    }
    check->row = check->checker->state +
                 (at[0] * plan->plane + at[1] * plan->points[2] + at[2]) * plan->components;
}

static imex_status lay_out(row_check *check) {
    const imex_box_plan *plan = &check->run->plan;
    const int last = plan->axes - 1;
    check->block = (imex_box_block){
        check->checker->t, imex_min(LONGEST_RUN, last == 0 ? plan->slices : plan->points[last]),
        .u = check->u, .out = check->outs};
    check->points = 1;
    for (int a = last; a >= 0; a--) {
        check->margin[a] = check->halo + RIM;
        check->extent[a] = 2 * check->margin[a] + (a == last ? check->block.count : 1);
        check->block.stride[a] = check->points;
        check->points *= check->extent[a];
    }
    IMEX_TRY(imex_borrow(check->checker,
                         check->inputs * check->points + 2 * check->outputs * OUT_PITCH, true,
                         &check->patch));
    check->out = check->patch + check->inputs * check->points;
    check->expected = check->out + check->outputs * OUT_PITCH;
    for (int c = 0; c < check->inputs; c++)
        check->u[c] =
            check->patch + c * check->points + imex_offset_of(check->block.stride, check->margin);
    for (int c = 0; c < check->outputs; c++)
        check->outs[c] = check->out + c * OUT_PITCH + RIM;
    return IMEX_OK;
}

imex_status imex_check_box_g(imex_checker *checker, const imex_term *term) {
    const imex_box_run *run = checker->stepper.box;
    const int *extras = run->box->extra_components;
    row_check check = {checker, run, run->plan.components + extras[IMEX_INPUT],
                       run->plan.components + extras[IMEX_OUTPUT], term->halo};
    IMEX_TRY(lay_out(&check));
    for (int place = 0; place <= 2; place++) {
        move_to(&check, place);
        IMEX_TRY(check_output(&check));
        IMEX_TRY(check_halo(&check));
    }
    return IMEX_OK;
}

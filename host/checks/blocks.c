/* Checks a block callback on every block of the grid, in a block's worth of memory.
 *
 * The input lies between guard slices, and the output between fences. A correct callback gives the
 * same output whatever the guards and the output held before, and however its block is cut in two,
 * and it changes neither its input nor the fences. A pointwise f is treated as a callback with no
 * halo, whose slices are cells. */
#include "host/checks/blocks.h"

#include "kernels/cpu/loops.h"

#include <stdio.h>
#include <string.h>

enum {
    FEWEST_GUARDS = 4,
    GPU_BLOCK_VALUES = 1 << 16,
    ALIGNED = IMEX_ALIGNMENT / sizeof(double),
    POISONS = 3
};

/* fmax and branches hide a NaN, and a limiter hides a large value of one sign. */
static const double poisons[POISONS] = {NAN, 1e30, -1e30};
static const double fence_value = -0x1.23456789abcdep+77;

/* Relative to the largest output. A vector loop and its remainder may round differently. */
static const double round_off = 1e-11;

typedef struct {
    imex_checker *checker;
    const imex_term *term;
    imex_block_fn *callback;
    const char *name;
    bool has_cells;
    int64_t width, out_width; /* values in a slice of the input, and of the output */
    int64_t most, guards;     /* slices in a block, and in each guard */
    imex_walls neighbours;    /* the other ranks' nearest slices */

    double *image, *given; /* all that the callback can reach: on the host, and where it runs */
    int64_t u_at, out_at, fence, length; /* offsets into `image`, and its length */

    int64_t first, count; /* the present block, in the whole grid */
    double *input;        /* a block's values, with their halo */
    double *expected;     /* the output, when the guards and the output start as zeros */
    int expected_return;
    double largest; /* the largest finite output so far */
} block_check;

/* One call of the callback. */
typedef struct {
    int64_t skipped, count; /* the part of the block that it is given */
    bool follows;
    double in_guards, in_out;
    int64_t clean_guards; /* so many guard values next to the input hold zeros */
} block_call;

static imex_place place_of(const block_check *check, int64_t offset) {
    const int64_t index = check->first * check->out_width + offset;
    if (!check->has_cells)
        return imex_place_of(check->checker, index);
    const long long cell = index / check->out_width, within = index % check->out_width;
    imex_place place;
    if (check->callback == check->term->on_block)
        snprintf(place.text, sizeof place.text, "cell %lld, species %lld", cell, within);
    else
        snprintf(place.text, sizeof place.text, "cell %lld, row %lld, column %lld", cell,
                 within / check->width, within % check->width);
    return place;
}

static void set_all(double *values, int64_t count, double value) {
    for (int64_t i = 0; i < count; i++)
        values[i] = value;
}

/* The trial state in the block and its halo. Wall values are not perturbed. */
static imex_status gather_input(const block_check *check) {
    const imex_checker *checker = check->checker;
    const imex_grid *whole = &checker->rk->system.grid;
    const int64_t width = check->width, total = imex_values(whole) / width;
    const int64_t origin = checker->first_value / width, halo = check->term->halo;
    const imex_grid own = {checker->values / width, width,
                           whole->periodic && !checker->stepper.team};
    const imex_grid walled = {total, width};
    const int64_t end = check->first + check->count + halo;
    double *to = check->input;
    for (int64_t slice = check->first - halo, run; slice < end; slice += run, to += run * width) {
        const bool is_wall = !whole->periodic && (slice < 0 || slice >= total);
        const double *from =
            is_wall ? imex_find_slice(&walled, &checker->stepper.walls, NULL, slice)
                    : imex_find_slice(&own, &check->neighbours, checker->state, slice - origin);
        run = slice == check->first ? check->count : 1;
        if (from)
            IMEX_TRY(imex_transfer(checker, to, from, run * width));
        else
            set_all(to, width, 0);
        const int64_t index = imex_wrap(slice, total) * width;
        for (int64_t i = 0; !is_wall && i < run * width; i++)
            to[i] = imex_trial_value(checker, index + i, to[i], 0);
    }
    return IMEX_OK;
}

static void prepare_image(const block_check *check, block_call call) {
    const int64_t halo = check->term->halo, width = check->width;
    double *u = check->image + check->u_at, *out = check->image + check->out_at;
    for (int64_t k = halo; k < halo + check->guards; k++) {
        const double value = k - halo < call.clean_guards ? 0 : call.in_guards;
        set_all(u - (k + 1) * width, width, value);
        set_all(u + (check->count + k) * width, width, value);
    }
    memcpy(u - halo * width, check->input, (size_t)((check->count + 2 * halo) * width) * sizeof *u);
    set_all(out - check->fence, check->fence, fence_value);
    set_all(out, call.count * check->out_width, call.in_out);
    set_all(out + call.count * check->out_width, check->fence, fence_value);
}

static imex_status find_stray_writes(const block_check *check, block_call call) {
    imex_report *report = check->checker->stepper.report;
    const char *unit = check->has_cells ? "cell" : "slice";
    const int64_t before = check->term->halo * check->width, end = call.count * check->out_width;
    const long long first = check->first + call.skipped, last = first + call.count - 1;
    const double *u = check->image + check->u_at, *out = check->image + check->out_at;
    for (int64_t i = -before; i < check->count * check->width + before; i++)
        if (u[i] != check->input[before + i])
            return imex_fail(report, IMEX_CALLBACK_FAILED,
                             "the %s changes u[%lld] in the block of %ss %lld to %lld; it must "
                             "only read u",
                             check->name, (long long)(i - call.skipped * check->width), unit, first,
                             last);
    for (int64_t k = 0; k < 2 * check->fence; k++) {
        const int64_t i = k % 2 ? -1 - k / 2 : end + k / 2;
        if (out[i] != fence_value)
            return imex_fail(report, IMEX_CALLBACK_FAILED,
                             "the %s writes out[%lld] in the block of %ss %lld to %lld; it must "
                             "write only out[0] to out[%lld]",
                             check->name, (long long)i, unit, first, last, (long long)end - 1);
    }
    return IMEX_OK;
}

/* Leaves the output in the image. */
static imex_status make_call(const block_check *check, block_call call, int *returned) {
    const imex_checker *checker = check->checker;
    const imex_block block = {.t = checker->t,
                              .first = check->first + call.skipped,
                              .count = call.count,
                              .width = check->width,
                              .u = check->given + check->u_at + call.skipped * check->width,
                              .out = check->given + check->out_at,
                              .follows = call.follows,
                              .stream = checker->staging ? checker->rk->placement.stream : NULL};
    prepare_image(check, call);
    IMEX_TRY(imex_transfer(checker, check->given, check->image, check->length));
    *returned = check->callback(&block, check->term->user);
    IMEX_TRY(imex_transfer(checker, check->image, check->given, check->length));
    return find_stray_writes(check, call);
}

/* Where in the block a call's output first differs from that expected, or -1. */
typedef struct {
    int64_t offset;
    double value;
} difference;

static imex_status compare_call(const block_check *check, block_call call, difference *found) {
    const int64_t skipped = call.skipped * check->out_width;
    const double *out = check->image + check->out_at, *expected = check->expected + skipped;
    int returned = 0;
    IMEX_TRY(make_call(check, call, &returned));
    *found = (difference){returned == check->expected_return ? -1 : skipped, NAN};
    for (int64_t i = 0; returned == 0 && found->offset < 0 && i < call.count * check->out_width;
         i++)
        if (!(fabs(out[i] - expected[i]) <= round_off * check->largest) && out[i] != expected[i] &&
            !(isnan(out[i]) && isnan(expected[i])))
            *found = (difference){skipped + i, out[i]};
    return IMEX_OK;
}

/* Poisons ever more of the guards, from the furthest in, until the output changes. */
static imex_status report_reach(const block_check *check) {
    imex_report *report = check->checker->stepper.report;
    difference found = {-1};
    int64_t clean = check->guards;
    while (found.offset < 0 && clean-- > 0)
        for (int k = 0; k < POISONS && found.offset < 0; k++)
            IMEX_TRY(compare_call(
                check,
                (block_call){0, check->count, .in_guards = poisons[k], .clean_guards = clean},
                &found));
    if (found.offset < 0)
        return IMEX_OK;
    const long long reach = check->term->halo + clean + 1;
    const char *or_more = clean + 1 == check->guards ? " or more" : "";
    if (check->has_cells)
        return imex_fail(report, IMEX_CALLBACK_FAILED,
                         "the %s reads other cells, %lld%s away, for its output at %s; it must be "
                         "pointwise, or else be given by imex_set_stiff_array",
                         check->name, reach, or_more, place_of(check, found.offset).text);
    return imex_fail(
        report, IMEX_CALLBACK_FAILED,
        "the %s reads past its halo of %d, to a distance of %lld%s from its block, for "
        "its output at %s; declare a halo of %lld%s",
        check->name, check->term->halo, reach, or_more, place_of(check, found.offset).text, reach,
        or_more);
}

/* Finds what changed the output: chance, the guards, or what the output held before. */
static imex_status explain_poisoning(const block_check *check, double poison, difference seen) {
    imex_report *report = check->checker->stepper.report;
    difference again;
    IMEX_TRY(compare_call(check, (block_call){0, check->count}, &again));
    if (again.offset >= 0)
        return imex_fail(report, IMEX_CALLBACK_FAILED,
                         "the %s gives %.9g and then %.9g at %s, for the same input; blocks may "
                         "come more than once, so it must keep nothing between calls",
                         check->name, check->expected[again.offset], again.value,
                         place_of(check, again.offset).text);
    IMEX_TRY(compare_call(check, (block_call){0, check->count, .in_out = poison}, &again));
    if (again.offset < 0)
        IMEX_TRY(report_reach(check));
    else
        seen = again;
    return imex_fail(report, IMEX_CALLBACK_FAILED,
                     "the %s %s at %s; it must set every value of out, even where that is zero",
                     check->name,
                     check->expected[seen.offset] == 0 ? "leaves its output unwritten"
                                                       : "adds to what its output held",
                     place_of(check, seen.offset).text);
}

/* The second part comes both before the first and after it. No cut splits a complex pair. */
static imex_status check_cut(const block_check *check) {
    const int64_t unit = check->count >= 16 ? 8 : check->width % 2 && !check->has_cells ? 2 : 1;
    const int64_t cut = imex_round_up(check->count / 2, unit), rest = check->count - cut;
    const block_call calls[] = {{cut, rest}, {0, cut}, {cut, rest, .follows = !check->has_cells}};
    for (int k = 0; k < 3 && cut > 0 && rest > 0; k++) {
        difference found;
        IMEX_TRY(compare_call(check, calls[k], &found));
        if (found.offset >= 0)
            return imex_fail(
                check->checker->stepper.report, IMEX_CALLBACK_FAILED,
                "the %s depends on how the grid is cut: at %s it gives %.12g in a block of %lld "
                "from %lld, but %.12g in one of %lld from %lld; %s",
                check->name, place_of(check, found.offset).text, check->expected[found.offset],
                (long long)check->count, (long long)check->first, found.value,
                (long long)calls[k].count, (long long)check->first + calls[k].skipped,
                calls[k].follows ? "check what it reuses when block->follows is set"
                                 : "count positions and find the walls from block->first");
    }
    return IMEX_OK;
}

static imex_status check_block(block_check *check) {
    imex_report *report = check->checker->stepper.report;
    const int64_t values = check->count * check->out_width;
    IMEX_TRY(gather_input(check));
    IMEX_TRY(make_call(check, (block_call){0, check->count}, &check->expected_return));
    int64_t not_finite = -1;
    for (int64_t i = values - 1; i >= 0; i--) {
        const double value = check->expected[i] = check->image[check->out_at + i];
        if (!isfinite(value))
            not_finite = i;
        else if (fabs(value) > check->largest)
            check->largest = fabs(value);
    }
    for (int k = 0; k < POISONS; k++) {
        difference found;
        IMEX_TRY(compare_call(check, (block_call){0, check->count, false, poisons[k], poisons[k]},
                              &found));
        if (found.offset >= 0)
            return explain_poisoning(check, poisons[k], found);
    }
    if (imex_callback_status(report, check->expected_return, check->name, check->checker->t)) {
        imex_append(report, ", in the block that starts at %s", place_of(check, 0).text);
        return IMEX_RETRY;
    }
    if (not_finite >= 0)
        return imex_fail(report, IMEX_RETRY, "the %s gives %g at %s; its output must be finite",
                         check->name, check->expected[not_finite],
                         place_of(check, not_finite).text);
    return check_cut(check);
}

/* A trial block has as many slices as the run's own, or on a GPU perhaps fewer. */
static int64_t block_slices(const imex_checker *checker) {
    const imex_placement *placement = &checker->rk->placement;
    const imex_layout layout = {.system = &checker->stepper.system, .placement = placement};
    const int64_t width = checker->stepper.part.width;
    const int64_t on_gpu = imex_max(1, imex_min(placement->slab_values, GPU_BLOCK_VALUES) / width);
    return imex_block_slices(
        &layout, placement->backend->device ? on_gpu : imex_divide_up(IMEX_BLOCK_VALUES, width));
}

static imex_status lay_out(block_check *check) {
    imex_checker *checker = check->checker;
    const int64_t width = check->width, halo = check->term->halo;
    check->most = imex_min(check->has_cells ? IMEX_CHECKED_CELLS : block_slices(checker),
                           checker->values / width);
    check->guards = imex_max(FEWEST_GUARDS, imex_min(check->most, IMEX_BLOCK_VALUES / 2 / width));
    const int64_t margin = (check->guards + halo) * width, outputs = check->most * check->out_width;
    check->fence = imex_max(check->out_width, imex_min(outputs, IMEX_BLOCK_VALUES));
    check->u_at = imex_round_up(margin, ALIGNED);
    check->out_at =
        imex_round_up(check->u_at + check->most * width + margin + check->fence, ALIGNED);
    check->length = check->out_at + outputs + check->fence;
    const int64_t inputs = (check->most + 2 * halo) * width;
    IMEX_TRY(imex_borrow(checker, check->length + inputs + outputs, true, &check->image));
    set_all(check->image, check->length, 0);
    check->input = check->image + check->length;
    check->expected = check->input + inputs;
    check->given = check->image;
    return checker->staging ? imex_borrow(checker, check->length, false, &check->given) : IMEX_OK;
}

static imex_status check_all_blocks(block_check check) {
    imex_checker *checker = check.checker;
    const int halo = check.term->halo;
    if (checker->stepper.team && halo > 0)
        check.neighbours =
            imex_swap_edges(&checker->stepper.exchange->halo, &(imex_walls){0}, halo,
                            checker->state, checker->state + checker->values - halo * check.width);
    IMEX_TRY(imex_update_walls(&checker->stepper, checker->t));
    IMEX_TRY(lay_out(&check));
    const int64_t end = (checker->first_value + checker->values) / check.width;
    for (check.first = checker->first_value / check.width; check.first < end;
         check.first += check.most) {
        check.count = imex_min(check.most, end - check.first);
        IMEX_TRY(check_block(&check));
    }
    return IMEX_OK;
}

imex_status imex_check_blocks(imex_checker *checker, const imex_term *term) {
    const bool has_cells = term->kind == IMEX_TERM_CELLS;
    const int64_t width = has_cells ? term->species : checker->stepper.part.width;
    return check_all_blocks(
        (block_check){checker, term, term->on_block, term->name, has_cells, width, width});
}

imex_status imex_check_jacobian_blocks(imex_checker *checker, const imex_term *term) {
    return check_all_blocks((block_check){checker, term, term->cell_jacobian, "Jacobian", true,
                                          term->species, term->species * term->species});
}

#include "cli/line_family.h"

#include "cli/json.h"
#include "problems/fields.h"
#include "problems/line.h"
#include "problems/step_size.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static model *line_of(const run *job) {
    return job->own;
}

static problem_title title(int member) {
    const problem *found = problem_at(member);
    return found ? (problem_title){found->name, found->equation} : (problem_title){0};
}

static field_grid grid_of(const model *m) {
    return (field_grid){m->n, m->spectral ? 0 : 1, model_spacing(m), "x"};
}

static bool is_named_field(const char *name) {
    return model_named_field(&(model){.length = 1}, name, 0, NULL);
}

static int choose_size(run *job) {
    options *given = &job->given;
    int64_t in_file = UNSET;
    io_error error;
    if (!given->restart && !is_named_field(given->init) &&
        !(input_open(job->ranks, &job->initial_field, given->init, &error) &&
          field_length(&job->initial_field, &in_file, &error)))
        return complain(EXIT_WRONG_CALL, "%s%s", error.message,
                        strpbrk(given->init, "./") ? "" : "; the named fields are random and sine");
    if (in_file > IMEX_MAX_VALUES - 2)
        return complain(EXIT_WRONG_CALL, "'%s' holds more values than a grid can", given->init);
    if (given->n == UNSET)
        given->n = in_file == UNSET ? 1024 : in_file;
    if (in_file != UNSET && in_file != given->n)
        return complain(EXIT_WRONG_CALL, "'%s' holds %lld values, but --n is %lld", given->init,
                        (long long)in_file, (long long)given->n);
    return 0;
}

static int check_scales(const model *m) {
    const double dx = model_spacing(m);
    if (dx < 1e-60 || dx > 1e60 || m->nu > 1e60)
        return complain(EXIT_WRONG_CALL,
                        "--length, --n and --nu give a spacing of %g and a viscosity of %g; the "
                        "spacing must be from 1e-60 to 1e60, and the viscosity at most 1e60",
                        dx, m->nu);
    return 0;
}

static int choose(run *job) {
    options *given = &job->given;
    model *m = line_of(job);
    const problem *equation = m->problem = problem_at(job->member);
    given->init = given->init ? given->init : equation->default_field;
    given->space = given->space ? given->space : "fd";
    CHECK(choose_size(job));
    m->spectral = strcmp(given->space, "spectral") == 0;
    m->weno = given->advection && strcmp(given->advection, "weno5") == 0;
    if (given->advection && m->spectral)
        return complain(EXIT_WRONG_CALL, "--advection applies only with --space fd");
    if (equation == &burgers_problem && !m->spectral && !given->advection)
        given->advection = "central";
    m->n = given->n;
    m->length = given->length == UNSET ? equation->default_length(m) : given->length;
    m->nu = given->nu == UNSET ? equation->default_nu : given->nu;
    given->length = m->length; /* for checkpoints */
    if (equation->default_nu != 0)
        given->nu = m->nu;
    m->threads = given->threads == UNSET ? 0 : (int)given->threads;

    job->state = &m->state;
    job->state->given_ranks = job->ranks;
    job->has_uncounted_plans = m->spectral;
    job->points = m->n;
    job->default_step = equation->default_step(m);
    job->default_end = equation->default_end(m);
    CHECK(check_scales(m));
    const char *obstacle = model_lay_out(m);
    return obstacle ? complain(EXIT_WRONG_CALL, "%s", obstacle) : 0;
}

static bool is_semi_implicit(const char *scheme) {
    while (*scheme && strncasecmp(scheme, "sirk", strlen("sirk")) != 0)
        scheme++;
    return *scheme != '\0';
}

/* Under error control the step is not known, and a typical one stands for it. The options that
 * choose how a band is solved keep the band, as do the schemes that are not additive. */
static double step_for_box(const run *job) {
    const options *given = &job->given;
    const bool is_fixed = given->rtol == UNSET && given->atol == UNSET;
    if (given->registers == 1 || given->solver || given->no_fuse ||
        is_semi_implicit(given->scheme) || isnan(imex_scheme_property(job->rk, IMEX_REAL_LIMIT)))
        return 0;
    if (is_fixed && given->dt != UNSET)
        return given->dt;
    return is_fixed
               ? job->default_step
               : fmin(5 * job->default_step, given->dt_max == UNSET ? INFINITY : given->dt_max);
}

static imex_status describe(run *job) {
    line_of(job)->box_step = step_for_box(job);
    return model_describe(line_of(job), job->rk);
}

static imex_status set_tolerances(run *job, imex_norm norm, double rtol, double atol) {
    return model_set_tolerances(line_of(job), job->rk, norm, rtol, atol);
}

static imex_status set_cfl(run *job, double cfl) {
    line_of(job)->cfl = cfl;
    return imex_set_stability_hook(job->rk, model_limit_step, line_of(job));
}

static void add_bytes(run *job) {
    job->bytes += model_bytes(line_of(job));
    job->device_bytes += model_device_bytes(line_of(job));
}

static const char *prepare(run *job) {
    return model_prepare(line_of(job), job->rk);
}

static int fill_state(run *job) {
    const options *given = &job->given;
    const model *m = line_of(job);
    const field_grid grid = grid_of(m);
    io_error error;
    if (!model_named_field(m, given->init, (uint64_t)given->seed, m->state.host))
        CHECK(check_file(field_read(&job->initial_field, &grid, m->points, m->state.host, &error),
                         EXIT_WRONG_CALL, &error));
    return check_model(model_to_state(m));
}

static void lay_out_records(run *job) {
    const model *m = line_of(job);
    job->files.snapshots =
        (series){.field = {1, {grid_of(m)}, .own = m->points},
                 .facts = {{"problem", m->problem->name},
                           {"equation", m->problem->equation, .may_change = true},
                           {"space", job->given.space},
                           {"scheme", job->given.scheme, .may_change = true},
                           {"length", .number = m->length},
                           {"nu", .number = m->nu}}};
    job->files.log.header = "t,step,dt,mean,rms,min,max\n";
}

static int view(run *job) {
    return check_model(
        model_view(line_of(job), imex_idle_register(job->rk), &job->files.snapshots.field.values));
}

static int summarise_field(run *job, double *row) {
    const double *u = job->files.snapshots.field.values, n = (double)job->points;
    double sums[2] = {0}, least = INFINITY, most = -INFINITY;
    for (int64_t i = 0; i < line_of(job)->points.count; i++) {
        sums[0] += u[i];
        sums[1] += u[i] * u[i];
        least = u[i] < least ? u[i] : least;
        most = u[i] > most ? u[i] : most;
    }
    imex_ranks_sum(job->ranks, sums, 2);
    least = -imex_ranks_largest(job->ranks, -least);
    const double found[] = {sums[0] / n, sqrt(sums[1] / n), least,
                            imex_ranks_largest(job->ranks, most)};
    memcpy(row, found, sizeof found);
    return 0;
}

static void print_heading(const run *job) {
    printf("%s (%s) on %lld points, length %.10g\n", line_of(job)->problem->name, job->given.space,
           (long long)job->points, line_of(job)->length);
}

static void print_json(const run *job) {
    put_text("space", job->given.space);
    put_real("length", line_of(job)->length);
}

static void release(run *job) {
    model_release(line_of(job));
}

const family line_family = {
    .own_bytes = sizeof(model),
    .title = title,
    .choose = choose,
    .describe = describe,
    .set_tolerances = set_tolerances,
    .set_cfl = set_cfl,
    .add_bytes = add_bytes,
    .prepare = prepare,
    .fill_state = fill_state,
    .lay_out_records = lay_out_records,
    .view = view,
    .find_log_row = summarise_field,
    .print_heading = print_heading,
    .print_json = print_json,
    .release = release,
};

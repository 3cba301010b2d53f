#include "cli/stiff_family.h"

#include "cli/json.h"
#include "problems/stiff.h"

#include <math.h>
#include <string.h>

static stiff_model *stiff_of(const run *job) {
    return job->own;
}

static problem_title title(int member) {
    const stiff_problem *found = stiff_problem_at(member);
    return found ? (problem_title){found->name, found->equation} : (problem_title){0};
}

static bool is_one_cell(int member) {
    return stiff_problem_at(member)->walls == NULL;
}

static bool is_on_grid(const run *job) {
    return !is_one_cell(job->member);
}

static int check_options(const run *job) {
    const options *given = &job->given;
    if (strcmp(given->device, "cpu") != 0)
        return complain(EXIT_WRONG_CALL, "%s has Newton stages, which run only on the CPU",
                        given->problem);
    if (given->cfl != UNSET && !is_on_grid(job))
        return complain(EXIT_WRONG_CALL, "--cfl does not apply to %s, which has no grid",
                        given->problem);
    if (given->init && !given->restart && is_on_grid(job))
        return complain(EXIT_WRONG_CALL,
                        "--init does not apply to %s, which starts from burnt kernels",
                        given->problem);
    if (stiff_of(job)->cells > IMEX_MAX_VALUES / stiff_of(job)->problem->species)
        return complain(EXIT_WRONG_CALL, "--n gives more than 2^40 values");
    CHECK(check_range("eps", given->eps, 1e-100, 1e100));
    return check_range("length", given->length, 1e-30, 1e30);
}

static int choose(run *job) {
    options *given = &job->given;
    stiff_model *m = stiff_of(job);
    const stiff_problem *chosen = m->problem = stiff_problem_at(job->member);
    m->eps = given->eps = given->eps == UNSET ? chosen->default_eps : given->eps;
    m->estimates_jacobian = given->jacobian && strcmp(given->jacobian, "differences") == 0;
    m->cells = 1;
    job->default_step = chosen->default_step;
    if (is_on_grid(job)) {
        m->cells = given->n = given->n == UNSET ? 1024 : given->n;
        given->length =
            given->length == UNSET ? REACTING_SPACING * (double)(m->cells + 1) : given->length;
        m->dx = given->length / (double)(m->cells + 1);
        job->default_step *= fmin(1, pow(m->dx / REACTING_SPACING, 2)); /* diffusion is explicit */
    }
    job->state = &m->state;
    job->state->given_ranks = job->ranks;
    job->points = m->cells;
    job->default_end = chosen->default_end;
    return check_options(job);
}

static imex_status describe(run *job) {
    const imex_status status =
        imex_set_threads(job->rk, job->given.threads == UNSET ? 0 : (int)job->given.threads);
    return status != IMEX_OK ? status : stiff_describe(stiff_of(job), job->rk);
}

static imex_status set_tolerances(run *job, imex_norm norm, double rtol, double atol) {
    (void)norm;
    return imex_set_tolerances(job->rk, rtol, atol);
}

static const char *species_names(const run *job) {
    return stiff_of(job)->problem->components;
}

/* The CFL number counts diffusion too. */
static int limit_step(double t, const double *u, double *scratch, double *dt, void *user) {
    (void)t;
    (void)u;
    (void)scratch;
    const run *job = user;
    *dt = job->given.cfl * stiff_of(job)->dx / (REACTING_SPEED + 2 / stiff_of(job)->dx);
    return 0;
}

static imex_status set_cfl(run *job, double cfl) {
    (void)cfl;
    return imex_set_stability_hook(job->rk, limit_step, job);
}

static field_grid component_axis(const run *job) {
    return (field_grid){stiff_of(job)->problem->species, 0, 1, "component"};
}

static int fill_state(run *job) {
    const field_grid axis = component_axis(job);
    io_error error;
    stiff_of(job)->problem->start(stiff_of(job), job->state->host);
    if (job->given.init &&
        !(input_open(job->ranks, &job->initial_field, job->given.init, &error) &&
          field_read(&job->initial_field, &axis, job->state->stored, job->state->host, &error)))
        return complain(EXIT_WRONG_CALL, "%s", error.message);
    return 0;
}

static void lay_out_records(run *job) {
    const stiff_model *m = stiff_of(job);
    const field_grid cells = {m->cells, 1, m->dx, "x"}, components = component_axis(job);
    job->files.snapshots =
        (series){.field = {1 + is_on_grid(job),
                           {is_on_grid(job) ? cells : components, components},
                           m->problem->components,
                           .own = imex_even_range(job->ranks,
                                                  is_on_grid(job) ? cells.count : components.count),
                           job->state->host},
                 .facts = {{"problem", m->problem->name},
                           {"equation", m->problem->equation, .may_change = true},
                           {"components", m->problem->components},
                           {"scheme", job->given.scheme, .may_change = true},
                           {"eps", .number = m->eps},
                           {is_on_grid(job) ? "length" : NULL, .number = job->given.length}}};
    snprintf(job->log_header, sizeof job->log_header, "t,step,dt,%s\n", m->problem->components);
    job->files.log.header = job->log_header;
}

/* The mean of each component. */
static int summarise_field(run *job, double *row) {
    const int species = stiff_of(job)->problem->species;
    for (int64_t i = 0; i < job->state->values; i++)
        row[i % species] += job->state->host[i];
    imex_ranks_sum(job->ranks, row, species);
    for (int k = 0; k < species; k++)
        row[k] /= (double)job->points;
    return 0;
}

static void print_heading(const run *job) {
    printf("%s with eps = %.10g", stiff_of(job)->problem->name, stiff_of(job)->eps);
    if (is_on_grid(job))
        printf(" on %lld points, length %.10g", (long long)job->points, job->given.length);
    putchar('\n');
}

static void print_json(const run *job) {
    put_real("eps", stiff_of(job)->eps);
    if (is_on_grid(job))
        put_real("length", job->given.length);
}

static void release(run *job) {
    state_release(&stiff_of(job)->state);
}

const family stiff_family = {
    .own_bytes = sizeof(stiff_model),
    .title = title,
    .is_one_cell = is_one_cell,
    .choose = choose,
    .describe = describe,
    .set_tolerances = set_tolerances,
    .species = species_names,
    .set_cfl = set_cfl,
    .fill_state = fill_state,
    .lay_out_records = lay_out_records,
    .find_log_row = summarise_field,
    .print_heading = print_heading,
    .print_json = print_json,
    .release = release,
};

/* The one-register route: the linear step's passes are handed to the back end together, which makes
 * them all on a tile at a time. See kernels/one_register.h. */
#include "host/routes/one_register.h"

#include "host/registers/factor_sets.h"
#include "host/registers/passes.h"
#include "host/routes/linear_passes.h"
#include "kernels/band_factors.h"

typedef struct {
    imex_pass_list list;
    imex_value *walls; /* each pass's wall values in turn, since they change with time */
    bool was_asked_for;
} one_register_state;

/* How far a step reaches, given each diagonal's factors. */
static int64_t total_reach(const imex_stepper *stepper, const imex_factors *factors) {
    int64_t reach = 0;
    for (int k = 0; k < stepper->factor_count; k++) {
        int64_t uses =
            stepper->diagonals[k] == 0 ? 1 + (stepper->recipe.error != IMEX_NO_REGISTER) : 0;
        for (int stage = 0; stage < stepper->recipe.stage_count; stage++)
            uses += stepper->recipe.stages[stage].diagonal == stepper->diagonals[k];
        reach += uses * imex_min(factors[k].reach, IMEX_MAX_VALUES);
    }
    return reach;
}

static imex_one_register_size size_of(const imex_stepper *stepper, const imex_factors *factors) {
    return (imex_one_register_size){total_reach(stepper, factors),
                                    stepper->recipe.stage_count +
                                        (imex_has_mass(&stepper->system) ? 6 : 0),
                                    imex_recipe_registers(&stepper->recipe), stepper->factor_count};
}

static imex_one_register_fit fit_of(const imex_stepper *stepper, const imex_system *whole,
                                    imex_one_register_size size) {
    if (stepper->team && !imex_ranks_hold_margin(stepper->team, whole, size))
        return IMEX_MARGIN_TOO_WIDE;
    return stepper->backend->one_register_fit(whole, size);
}

static imex_status refuse(const imex_stepper *stepper, imex_status status, double dt,
                          int64_t reach) {
    imex_fail(stepper->report, status, "one register cannot take a step of %g: its solves reach ",
              dt);
    if (reach < IMEX_MAX_VALUES)
        imex_append(stepper->report, "%lld points in all, ", (long long)reach);
    imex_append(
        stepper->report,
        "further than a tile %scan overlap; take a shorter step or a coarser grid, or %d registers",
        stepper->team ? "or a rank " : "", stepper->recipe.depth);
    return status;
}

/* Estimates the size from the interior of a constant band, on a line just long enough for any reach
 * that could fit. */
static imex_one_register_size foresee_size(const imex_stepper *stepper,
                                           const imex_request *request) {
    imex_system interior = *request->whole;
    imex_factors factors[IMEX_MAX_STAGES + 1];
    imex_report ignored;
    interior.grid = (imex_grid){imex_min(interior.grid.slices, 1 << 14), 1, false};
    interior.stiff.band.boundary_rows = interior.mass.band.boundary_rows = 0;
    for (int k = 0; k < stepper->factor_count; k++) {
        factors[k] = (imex_factors){0};
        if (imex_factorise_band(&interior, stepper->diagonals[k] * request->longest_step,
                                &factors[k], &ignored) != IMEX_OK)
            factors[k].reach = IMEX_UNBOUNDED;
    }
    return size_of(stepper, factors);
}

static bool varies(const imex_system *system) {
    const imex_stage_matrix matrix = imex_stage_matrix_of(system, 0);
    return imex_stage_varies(&matrix);
}

static bool can_foresee(const imex_request *request) {
    return isfinite(request->longest_step) && !varies(request->whole) &&
           !request->has_stability_hook;
}

/* What the system lacks, or NULL. */
static const char *obstacle(const imex_stepper *stepper, const imex_request *request) {
    const imex_system *system = request->whole;
    if (!imex_solves_band(system) || system->nonstiff.kind == IMEX_TERM_ARRAY)
        return "a banded stiff matrix as data, and g on blocks, not a whole-array term";
    if (stepper->recipe.dense_terms > 0)
        return "a run without dense output or events";
    if (stepper->team && varies(system))
        return "constant coefficients, if ranks share the grid";
    return stepper->backend->one_register_obstacle
               ? stepper->backend->one_register_obstacle(system, request->placement,
                                                         stepper->recipe.depth)
               : NULL;
}

/* If even a step of no reach would not pay, nothing need be factorised to find that out. */
static bool will_pay(const imex_stepper *stepper, const imex_request *request) {
    const imex_one_register_size least = {.registers = imex_recipe_registers(&stepper->recipe)};
    return fit_of(stepper, request->whole, least) == IMEX_MARGIN_PAYS &&
           fit_of(stepper, request->whole, foresee_size(stepper, request)) == IMEX_MARGIN_PAYS;
}

static bool applies(const imex_stepper *stepper, const imex_request *request) {
    if (!imex_has_linear_stages(stepper) || request->registers > 1)
        return false;
    return request->registers == 1 ||
           (!request->has_outgrown_one_register && !obstacle(stepper, request) &&
            can_foresee(request) && will_pay(stepper, request));
}

/* Tiles overlap the neighbours' slices, so the back end is given the whole grid's system. */
static imex_status plan(imex_stepper *stepper, const imex_request *request) {
    IMEX_TRY(imex_check_linear_request(stepper, request));
    if (obstacle(stepper, request))
        return imex_refuse_one_register(stepper, obstacle(stepper, request));
    stepper->system = *request->whole;
    stepper->has_tile_registers = true;
    if (request->registers != 1 || !request->has_fixed_step || !can_foresee(request))
        return IMEX_OK;
    const imex_one_register_size size = foresee_size(stepper, request);
    return fit_of(stepper, request->whole, size) != IMEX_MARGIN_TOO_WIDE
               ? IMEX_OK
               : refuse(stepper, IMEX_BAD_ARGUMENT, request->longest_step, size.reach);
}

static void lay_out(imex_stepper *stepper, const imex_request *request, imex_arena *host,
                    imex_arena *grid) {
    (void)grid;
    one_register_state own = {imex_lay_out_pass_list(imex_most_linear_passes(stepper), host),
                              .was_asked_for = request->registers == 1};
    own.walls = imex_arena_values(host, 2 * IMEX_MOST_TILE_PASSES * stepper->system.wall_depth *
                                            stepper->part.width);
    stepper->route_state = imex_arena_copy(host, &own, sizeof own);
}

/* Taken by default, the route gives way as soon as it no longer pays. */
static imex_status prepare(imex_stepper *stepper, double dt) {
    const one_register_state *own = stepper->route_state;
    IMEX_TRY(imex_prepare_factors(stepper, dt));
    const imex_one_register_size size = size_of(stepper, stepper->factors);
    if (fit_of(stepper, &stepper->system, size) >=
        (own->was_asked_for ? IMEX_MARGIN_FITS : IMEX_MARGIN_PAYS))
        return IMEX_OK;
    return refuse(stepper, IMEX_STEP_TOO_LONG, dt, size.reach);
}

static imex_status give_each_pass_its_walls(imex_stepper *stepper, const one_register_state *own) {
    const imex_walls *found = &stepper->walls;
    const int64_t values = found->depth * stepper->part.width;
    for (int k = 0; k < own->list.count; k++) {
        imex_value *kept = own->walls + 2 * values * k;
        if (!isnan(own->list.wall_times[k]))
            IMEX_TRY(imex_update_walls(stepper, own->list.wall_times[k]));
        memcpy(kept, found->below, (size_t)values * sizeof *kept);
        memcpy(kept + values, found->above, (size_t)values * sizeof *kept);
        own->list.passes[k].walls = (imex_walls){kept, kept + values, found->depth};
    }
    return IMEX_OK;
}

static imex_status take_step(imex_stepper *stepper, const imex_recipe *recipe, imex_interval step,
                             imex_error_sums *sums) {
    one_register_state *own = stepper->route_state;
    imex_list_linear_step(stepper, recipe, step, sums, &own->list);
    IMEX_TRY(give_each_pass_its_walls(stepper, own));
    for (int k = 0; k < own->list.count; k++)
        imex_count_work(stepper, &own->list.passes[k]);
    const imex_one_register_step passes = {stepper->registers[IMEX_X], .count = own->list.count,
                                           .passes = own->list.passes};
    return stepper->operations->run_in_one_register(stepper->operations_context, &passes);
}

const imex_route imex_one_register_route = {applies, plan, lay_out, prepare, take_step};

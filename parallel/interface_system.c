/* A banded solve across ranks, which is exact and stores nothing that grows with the grid.
 *
 * One read-only elimination gives a rank's first two and last two results, its interface rows, as
 * affine functions of the two values beyond each of its ends. Those are the neighbours' interface
 * rows. Once that small system is solved, each rank makes an ordinary solve between walls.
 *
 * If influence dies out within every rank, only the rows near an interface are read, and each
 * interface is a system of four unknowns between two neighbours. Otherwise all ranks solve for all
 * the interface rows. */
#include "parallel/interface_system.h"

#include "kernels/cpu/loops.h"
#include "kernels/lapack.h"

#include <string.h>

enum {
    GATHERED_LINES = 4096, /* bounds the lines that are joined at once */
    LINE_VALUES = sizeof(imex_interface_rows) / sizeof(double),
    HALF_WIDTH = 3 * IMEX_INTERFACE_ROWS - 1, /* a neighbour is at most two places away */
    COLUMN = 3 * HALF_WIDTH + 1
};

imex_interface_system imex_lay_out_interface_system(const imex_layout *layout,
                                                    const imex_halo *halo) {
    const imex_grid *grid = &halo->system->grid;
    imex_arena *arena = layout->host;
    const int64_t ranks = halo->team->ranks.count, unknowns = IMEX_INTERFACE_ROWS * ranks;
    const int64_t rows = imex_min(grid->slices, imex_strip_budget_for(grid).rows);
    imex_interface_system joins = {
        layout->placement->loops,
        .lines = imex_min(grid->width, imex_divide_up(GATHERED_LINES, ranks))};
    joins.own = imex_arena_alloc(arena, joins.lines * (int64_t)sizeof *joins.own);
    joins.others = imex_arena_alloc(arena, ranks * joins.lines * (int64_t)sizeof *joins.others);
    joins.right_sides = imex_arena_values(arena, rows * imex_min(grid->width, IMEX_STRIP_LINES));
    joins.strip_scratch = imex_arena_doubles(arena, imex_strip_scratch(grid, rows));
    joins.matrix = imex_arena_doubles(arena, COLUMN * unknowns);
    joins.unknowns = imex_arena_doubles(arena, unknowns);
    joins.corrections = imex_arena_doubles(arena, unknowns);
    joins.pivots = imex_arena_alloc(arena, imex_lapack_pivot_bytes(unknowns));
    return joins;
}

static imex_lapack_matrix matrix_of(const imex_interface_system *joins, int size) {
    return (imex_lapack_matrix){false,  size,          HALF_WIDTH,   HALF_WIDTH,
                                COLUMN, joins->matrix, joins->pivots};
}

/* Lines [first, first + count) of a solve. */
typedef struct {
    const imex_interface_system *joins;
    const imex_halo *halo;
    const imex_factors *factors;
    const imex_value *rhs;
    int64_t first, count;
} group;

static const imex_value *fetch_rows(const imex_strip *strip, int64_t begin, int64_t end) {
    const group *lines = strip->source;
    const int64_t width = lines->halo->system->grid.width;
    imex_value *rows = lines->joins->right_sides;
    if (lines->rhs)
        imex_move(lines->halo,
                  (imex_copy_task){rows, lines->rhs + begin * width + strip->first_line,
                                   strip->lines, width, end - begin});
    else
        memset(rows, 0, (size_t)((end - begin) * strip->lines) * sizeof *rows);
    return rows;
}

/* Takes the interface rows that rows [begin, end) hold. */
static void probe(const group *lines, int64_t begin, int64_t end) {
    const imex_halo *halo = lines->halo;
    const imex_stage_matrix matrix = imex_stage_matrix_of(halo->system, lines->factors->gamma);
    for (int64_t done = 0; done < lines->count; done += IMEX_STRIP_LINES) {
        imex_ring rings[IMEX_STRIP_LINES];
        imex_strip strip = {.first = begin,
                            .count = end - begin,
                            .first_line = lines->first + done,
                            .lines = (int)imex_min(IMEX_STRIP_LINES, lines->count - done),
                            .scratch = lines->joins->strip_scratch,
                            .interface_rows = rings,
                            .fetch = fetch_rows,
                            .source = lines};
        lines->joins->loops->solve_strip(&matrix, lines->factors, &strip);
        for (int line = 0; line < strip.lines; line++)
            for (int k = 0; k < IMEX_INTERFACE_ROWS; k++)
                if (k < 2 ? end == matrix.grid->slices : begin == 0)
                    lines->joins->own[done + line].of[k] = rings[line].interface_rows[k];
    }
}

/* Term k of the interface rows, for one line. */
static imex_value *wall_value(const imex_halo *halo, int64_t line, int k) {
    const int64_t width = halo->system->grid.width;
    return (k < 2 ? halo->walls.below + (1 - k) * width : halo->walls.above + (k - 2) * width) +
           line;
}

static int neighbour_of_term(const imex_halo *halo, int k) {
    return k < 2 ? halo->below : halo->above;
}

/* The grid's own walls are known, and become part of the constant term. */
static void put_in_outer_walls(const group *lines) {
    const imex_halo *halo = lines->halo;
    for (int k = 0; k < IMEX_INTERFACE_ROWS; k++)
        for (int64_t line = 0; line < lines->count && neighbour_of_term(halo, k) == IMEX_NO_RANK;
             line++)
            for (int j = 0; j < IMEX_INTERFACE_ROWS; j++) {
                imex_affine *known = &lines->joins->own[line].of[j];
                known->of[IMEX_INTERFACE_ROWS] +=
                    known->of[k] * *wall_value(halo, lines->first + line, k);
                known->uniform += known->of[k];
                known->of[k] = 0;
            }
}

/* Both ranks at an interface solve the same system, so they get the same bits. */
static double join_pair(const imex_interface_rows *lower, const imex_interface_rows *upper,
                        double solution[IMEX_INTERFACE_ROWS]) {
    imex_ring pair = {.interface_rows = {lower->of[0], lower->of[1], upper->of[2], upper->of[3]}};
    for (int j = 0; j < IMEX_INTERFACE_ROWS; j++) /* the terms from the far ends are negligible */
        pair.interface_rows[j].of[j < 2 ? 0 : 2] = pair.interface_rows[j].of[j < 2 ? 1 : 3] = 0;
    return imex_ring_close(&pair, false, solution);
}

static double join_neighbours(const group *lines) {
    const imex_halo *halo = lines->halo;
    const imex_ranks *ranks = &halo->team->ranks;
    const imex_interface_rows *own = lines->joins->own;
    imex_interface_rows *other = lines->joins->others;
    double smallest = INFINITY;
    for (int side = 0; side < 2; side++) {
        const int from = side ? halo->above : halo->below;
        ranks->shift(ranks->context, side ? halo->below : halo->above, own->of->of, from,
                     other->of->of, lines->count * (int64_t)sizeof(imex_interface_rows));
        for (int64_t line = 0; line < lines->count && from != IMEX_NO_RANK; line++) {
            double solution[IMEX_INTERFACE_ROWS];
            smallest = fmin(smallest, side ? join_pair(own + line, other + line, solution)
                                           : join_pair(other + line, own + line, solution));
            for (int k = 2 * side; k < 2 * side + 2; k++)
                *wall_value(halo, lines->first + line, k) = solution[k];
        }
    }
    return smallest;
}

/* Taking ranks from the two ends in turn makes even a ring's system a band. */
static int place_of(int rank, int ranks) {
    rank = (rank + ranks) % ranks;
    return IMEX_INTERFACE_ROWS * (2 * rank < ranks ? 2 * rank : 2 * (ranks - rank) - 1);
}

/* Term k of a rank's interface rows is interface row k of the rank below or above. */
static int unknown_of_term(int rank, int ranks, int k) {
    return place_of(k < 2 ? rank - 1 : rank + 1, ranks) + k;
}

/* Stiff diffusion makes the system nearly singular for a uniform field. Its residual is still exact
 * if it is taken from differences, and the interface rows' `uniform` terms. */
static void refine_line(const group *lines, int64_t line) {
    const imex_interface_system *joins = lines->joins;
    const int ranks = lines->halo->team->ranks.count, size = IMEX_INTERFACE_ROWS * ranks;
    for (int rank = 0; rank < ranks; rank++)
        for (int j = 0; j < IMEX_INTERFACE_ROWS; j++) {
            const imex_affine *known = &joins->others[rank * lines->count + line].of[j];
            const int row = place_of(rank, ranks) + j;
            const double own = joins->unknowns[row];
            joins->corrections[row] = known->of[IMEX_INTERFACE_ROWS] - known->uniform * own;
            for (int k = 0; k < IMEX_INTERFACE_ROWS; k++)
                joins->corrections[row] +=
                    known->of[k] * (joins->unknowns[unknown_of_term(rank, ranks, k)] - own);
        }
    const imex_lapack_matrix factors = matrix_of(joins, size);
    imex_lapack_solve(&factors, joins->corrections);
    for (int row = 0; row < size; row++)
        joins->unknowns[row] += joins->corrections[row];
}

static double join_line(const group *lines, int64_t line) {
    const imex_interface_system *joins = lines->joins;
    const int ranks = lines->halo->team->ranks.count, size = IMEX_INTERFACE_ROWS * ranks;
    double *diagonal = joins->matrix + 2 * HALF_WIDTH, smallest = INFINITY;
    memset(joins->matrix, 0, (size_t)size * COLUMN * sizeof *diagonal);
    for (int rank = 0; rank < ranks; rank++)
        for (int j = 0; j < IMEX_INTERFACE_ROWS; j++) {
            const imex_affine *known = &joins->others[rank * lines->count + line].of[j];
            const int row = place_of(rank, ranks) + j;
            diagonal[row * COLUMN] = 1;
            joins->unknowns[row] = known->of[IMEX_INTERFACE_ROWS];
            for (int k = 0; k < IMEX_INTERFACE_ROWS; k++)
                diagonal[unknown_of_term(rank, ranks, k) * (COLUMN - 1) + row] -= known->of[k];
        }
    const imex_lapack_matrix factors = matrix_of(joins, size);
    if (imex_lapack_factorise(&factors))
        imex_lapack_solve(&factors, joins->unknowns);
    for (int row = 0; row < size; row++)
        smallest = fmin(smallest, fabs(diagonal[row * COLUMN]));
    const imex_stage_matrix matrix =
        imex_stage_matrix_of(lines->halo->system, lines->factors->gamma);
    for (int turn = 0; turn < 2 && smallest < 1e-4 && imex_stage_goes_by_sums(&matrix); turn++)
        refine_line(lines, line);
    return smallest;
}

static double join_all(const group *lines) {
    const imex_halo *halo = lines->halo;
    const imex_ranks *ranks = &halo->team->ranks;
    double smallest = INFINITY;
    ranks->gather(ranks->context, lines->joins->own->of->of, (int)lines->count * LINE_VALUES,
                  lines->joins->others->of->of);
    for (int64_t line = 0; line < lines->count; line++) {
        smallest = fmin(smallest, join_line(lines, line));
        for (int k = 0; k < IMEX_INTERFACE_ROWS; k++)
            if (neighbour_of_term(halo, k) != IMEX_NO_RANK)
                *wall_value(halo, lines->first + line, k) =
                    lines->joins->unknowns[unknown_of_term(ranks->own, ranks->count, k)];
    }
    return smallest;
}

/* The rows next to an interface that its interface rows depend on. */
static int64_t window_of(const imex_factors *factors) {
    return imex_round_up(imex_min(factors->reach, IMEX_MAX_VALUES) + IMEX_INTERFACE_ROWS,
                         IMEX_ROW_ALIGNMENT);
}

double imex_solve_interface_system(const imex_interface_system *joins, const imex_halo *halo,
                                   const imex_factors *factors, const imex_walls *outer,
                                   const imex_value *rhs) {
    const imex_grid *grid = &halo->system->grid;
    const bool crosses_ranks = joins->plans[factors->slot].crosses_ranks;
    const int64_t window = window_of(factors);
    double smallest = INFINITY;
    imex_take_outer_walls(halo, outer, &halo->walls);
    for (int64_t first = 0; first < grid->width; first += joins->lines) {
        const group lines = {joins, halo,  factors,
                             rhs,   first, imex_min(joins->lines, grid->width - first)};
        if (2 * window < grid->slices) {
            probe(&lines, 0, window);
            probe(&lines, grid->slices - window, grid->slices);
        } else {
            probe(&lines, 0, grid->slices);
        }
        put_in_outer_walls(&lines);
        smallest = fmin(smallest, crosses_ranks ? join_all(&lines) : join_neighbours(&lines));
    }
    return smallest;
}

/* A fused pass finds its halo in the walls, which hold two slices of the solution. */
imex_status imex_plan_interface_system(imex_interface_system *joins, const imex_halo *halo,
                                       const imex_factors *factors) {
    const imex_system *system = halo->system;
    double objections[] = {imex_widest_halo(system) > IMEX_HALF_BAND ||
                               !halo->backend->operations.fuses(halo->context, factors),
                           window_of(factors) > system->grid.slices};
    IMEX_TRY(imex_agree_on_largest(halo->team, IMEX_OK, objections, 2));
    joins->plans[factors->slot] = (imex_solve_plan){objections[0] == 0, objections[1] > 0};
    if (objections[1] == 0 ||
        imex_solve_interface_system(joins, halo, factors, &(imex_walls){0}, NULL) > 1e-13)
        return imex_agree(halo->team, IMEX_OK);
    return imex_agree(
        halo->team,
        imex_fail(halo->team->report, IMEX_SINGULAR,
                  "M - gamma A, with gamma = %.6g, is singular where the ranks meet; %s",
                  factors->gamma,
                  factors->gamma > 0 ? "take a smaller step" : "check the mass matrix"));
}

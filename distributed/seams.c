/* A banded solve across ranks, which is exact and stores nothing that grows with the grid.
 *
 * One read-only elimination gives a rank's first two and last two results, its tips, as affine
 * functions of the two values beyond each of its ends. Those are the neighbours' tips. Once that
 * small system is solved, each rank makes an ordinary solve between walls.
 *
 * If influence dies out within every rank, only the rows near a seam are read, and each seam is a
 * system of four unknowns between two neighbours. Otherwise all ranks solve for all the tips. */
#include "distributed/exchange.h"
#include "kernels/cpu/loops.h"
#include "kernels/lapack.h"

#include <string.h>

enum {
    GATHERED_TIPS = 4096, /* bounds the lines that are joined at once */
    TIP_VALUES = sizeof(imex_tips) / sizeof(double),
    HALF_WIDTH = 3 * IMEX_SEAM - 1, /* a neighbour is at most two places away */
    COLUMN = 3 * HALF_WIDTH + 1
};

void imex_lay_out_seams(imex_exchange *exchange, imex_arena *arena) {
    const imex_grid *grid = &exchange->system->grid;
    const int64_t ranks = exchange->team->network.size, unknowns = IMEX_SEAM * ranks;
    const int64_t rows = imex_min(grid->slices, imex_strip_budget_for(grid).rows);
    imex_seams *seams = &exchange->seams;
    seams->lines = imex_min(grid->width, imex_divide_up(GATHERED_TIPS, ranks));
    seams->own = imex_take_bytes(arena, seams->lines * (int64_t)sizeof(imex_tips));
    seams->others = imex_take_bytes(arena, ranks * seams->lines * (int64_t)sizeof(imex_tips));
    seams->right_sides = imex_take(arena, rows * imex_min(grid->width, IMEX_STRIP_LINES));
    seams->strip_scratch = imex_take(arena, imex_strip_scratch(grid, rows));
    seams->matrix = imex_take(arena, COLUMN * unknowns);
    seams->unknowns = imex_take(arena, unknowns);
    seams->corrections = imex_take(arena, unknowns);
    seams->pivots = imex_take_bytes(arena, imex_lapack_pivot_bytes(unknowns));
}

static imex_lapack_matrix matrix_of(const imex_seams *seams, int size) {
    return (imex_lapack_matrix){false,  size,          HALF_WIDTH,   HALF_WIDTH,
                                COLUMN, seams->matrix, seams->pivots};
}

/* Lines [first, first + count) of a solve. */
typedef struct {
    const imex_exchange *exchange;
    const imex_factors *factors;
    const double *rhs;
    int64_t first, count;
} group;

static const double *fetch_rows(const imex_strip *strip, int64_t begin, int64_t end) {
    const group *lines = strip->source;
    const int64_t width = lines->exchange->system->grid.width;
    double *rows = lines->exchange->seams.right_sides;
    if (lines->rhs)
        imex_move(lines->exchange,
                  (imex_copy_task){rows, lines->rhs + begin * width + strip->first_line,
                                   strip->lines, width, end - begin});
    else
        memset(rows, 0, (size_t)((end - begin) * strip->lines) * sizeof *rows);
    return rows;
}

/* Takes the tips that rows [begin, end) hold. */
static void probe(const group *lines, int64_t begin, int64_t end) {
    const imex_exchange *exchange = lines->exchange;
    const imex_stage_matrix matrix = imex_stage_matrix_of(exchange->system, lines->factors->gamma);
    for (int64_t done = 0; done < lines->count; done += IMEX_STRIP_LINES) {
        imex_ring rings[IMEX_STRIP_LINES];
        imex_strip strip = {.first = begin,
                            .count = end - begin,
                            .first_line = lines->first + done,
                            .lines = (int)imex_min(IMEX_STRIP_LINES, lines->count - done),
                            .scratch = exchange->seams.strip_scratch,
                            .tips = rings,
                            .fetch = fetch_rows,
                            .source = lines};
        exchange->loops->solve_strip(&matrix, lines->factors, &strip);
        for (int line = 0; line < strip.lines; line++)
            for (int k = 0; k < IMEX_SEAM; k++)
                if (k < 2 ? end == matrix.grid->slices : begin == 0)
                    exchange->seams.own[done + line].of[k] = rings[line].seam[k];
    }
}

/* Term k of the tips, for one line. */
static double *wall_value(const imex_exchange *exchange, int64_t line, int k) {
    const int64_t width = exchange->system->grid.width;
    return (k < 2 ? exchange->walls.below + (1 - k) * width
                  : exchange->walls.above + (k - 2) * width) +
           line;
}

static int neighbour_of_term(const imex_exchange *exchange, int k) {
    return k < 2 ? exchange->below : exchange->above;
}

/* The grid's own walls are known, and become part of the constant term. */
static void put_in_outer_walls(const group *lines) {
    const imex_exchange *exchange = lines->exchange;
    for (int k = 0; k < IMEX_SEAM; k++)
        for (int64_t line = 0;
             line < lines->count && neighbour_of_term(exchange, k) == IMEX_NO_RANK; line++)
            for (int j = 0; j < IMEX_SEAM; j++) {
                imex_affine *tip = &exchange->seams.own[line].of[j];
                tip->of[IMEX_SEAM] += tip->of[k] * *wall_value(exchange, lines->first + line, k);
                tip->uniform += tip->of[k];
                tip->of[k] = 0;
            }
}

/* Both ranks at a seam solve the same system, so they get the same bits. */
static double join_pair(const imex_tips *lower, const imex_tips *upper,
                        double solution[IMEX_SEAM]) {
    imex_ring seam = {.seam = {lower->of[0], lower->of[1], upper->of[2], upper->of[3]}};
    for (int j = 0; j < IMEX_SEAM; j++) /* the terms from the far ends are negligible */
        seam.seam[j].of[j < 2 ? 0 : 2] = seam.seam[j].of[j < 2 ? 1 : 3] = 0;
    return imex_ring_close(&seam, false, solution);
}

static double join_neighbours(const group *lines) {
    const imex_exchange *exchange = lines->exchange;
    const imex_network *network = &exchange->team->network;
    const imex_tips *own = exchange->seams.own;
    imex_tips *other = exchange->seams.others;
    double smallest = INFINITY;
    for (int side = 0; side < 2; side++) {
        const int from = side ? exchange->above : exchange->below;
        network->shift(network->context, side ? exchange->below : exchange->above, own->of->of,
                       from, other->of->of, lines->count * TIP_VALUES);
        for (int64_t line = 0; line < lines->count && from != IMEX_NO_RANK; line++) {
            double solution[IMEX_SEAM];
            smallest = fmin(smallest, side ? join_pair(own + line, other + line, solution)
                                           : join_pair(other + line, own + line, solution));
            for (int k = 2 * side; k < 2 * side + 2; k++)
                *wall_value(exchange, lines->first + line, k) = solution[k];
        }
    }
    return smallest;
}

/* Taking ranks from the two ends in turn makes even a ring's system a band. */
static int place_of(int rank, int ranks) {
    rank = (rank + ranks) % ranks;
    return IMEX_SEAM * (2 * rank < ranks ? 2 * rank : 2 * (ranks - rank) - 1);
}

/* Term k of a rank's tips is tip k of the rank below or above. */
static int unknown_of_term(int rank, int ranks, int k) {
    return place_of(k < 2 ? rank - 1 : rank + 1, ranks) + k;
}

/* Stiff diffusion makes the system nearly singular for a uniform field. Its residual is still exact
 * if it is taken from differences, and the tips' `uniform` terms. */
static void refine_line(const group *lines, int64_t line) {
    const imex_seams *seams = &lines->exchange->seams;
    const int ranks = lines->exchange->team->network.size, size = IMEX_SEAM * ranks;
    for (int rank = 0; rank < ranks; rank++)
        for (int j = 0; j < IMEX_SEAM; j++) {
            const imex_affine *tip = &seams->others[rank * lines->count + line].of[j];
            const int row = place_of(rank, ranks) + j;
            const double own = seams->unknowns[row];
            seams->corrections[row] = tip->of[IMEX_SEAM] - tip->uniform * own;
            for (int k = 0; k < IMEX_SEAM; k++)
                seams->corrections[row] +=
                    tip->of[k] * (seams->unknowns[unknown_of_term(rank, ranks, k)] - own);
        }
    const imex_lapack_matrix factors = matrix_of(seams, size);
    imex_lapack_solve(&factors, seams->corrections);
    for (int row = 0; row < size; row++)
        seams->unknowns[row] += seams->corrections[row];
}

static double join_line(const group *lines, int64_t line) {
    const imex_seams *seams = &lines->exchange->seams;
    const int ranks = lines->exchange->team->network.size, size = IMEX_SEAM * ranks;
    double *diagonal = seams->matrix + 2 * HALF_WIDTH, smallest = INFINITY;
    memset(seams->matrix, 0, (size_t)size * COLUMN * sizeof *diagonal);
    for (int rank = 0; rank < ranks; rank++)
        for (int j = 0; j < IMEX_SEAM; j++) {
            const imex_affine *tip = &seams->others[rank * lines->count + line].of[j];
            const int row = place_of(rank, ranks) + j;
            diagonal[row * COLUMN] = 1;
            seams->unknowns[row] = tip->of[IMEX_SEAM];
            for (int k = 0; k < IMEX_SEAM; k++)
                diagonal[unknown_of_term(rank, ranks, k) * (COLUMN - 1) + row] -= tip->of[k];
        }
    const imex_lapack_matrix factors = matrix_of(seams, size);
    if (imex_lapack_factorise(&factors))
        imex_lapack_solve(&factors, seams->unknowns);
    for (int row = 0; row < size; row++)
        smallest = fmin(smallest, fabs(diagonal[row * COLUMN]));
    const imex_stage_matrix matrix =
        imex_stage_matrix_of(lines->exchange->system, lines->factors->gamma);
    for (int turn = 0; turn < 2 && smallest < 1e-4 && imex_stage_goes_by_sums(&matrix); turn++)
        refine_line(lines, line);
    return smallest;
}

static double join_all(const group *lines) {
    const imex_exchange *exchange = lines->exchange;
    const imex_network *network = &exchange->team->network;
    double smallest = INFINITY;
    network->gather(network->context, exchange->seams.own->of->of, (int)lines->count * TIP_VALUES,
                    exchange->seams.others->of->of);
    for (int64_t line = 0; line < lines->count; line++) {
        smallest = fmin(smallest, join_line(lines, line));
        for (int k = 0; k < IMEX_SEAM; k++)
            if (neighbour_of_term(exchange, k) != IMEX_NO_RANK)
                *wall_value(exchange, lines->first + line, k) =
                    exchange->seams.unknowns[unknown_of_term(network->rank, network->size, k)];
    }
    return smallest;
}

/* The rows next to a seam that its tips depend on. */
static int64_t window_of(const imex_factors *factors) {
    return imex_round_up(imex_min(factors->reach, IMEX_MAX_VALUES) + IMEX_SEAM, IMEX_ROW_ALIGNMENT);
}

double imex_solve_seams(imex_exchange *exchange, const imex_factors *factors,
                        const imex_walls *outer, const double *rhs) {
    const imex_grid *grid = &exchange->system->grid;
    const bool crosses_ranks = exchange->seams.plans[factors->slot].crosses_ranks;
    const int64_t window = window_of(factors);
    double smallest = INFINITY;
    imex_take_outer_walls(exchange, outer, &exchange->walls);
    for (int64_t first = 0; first < grid->width; first += exchange->seams.lines) {
        const group lines = {exchange, factors, rhs, first,
                             imex_min(exchange->seams.lines, grid->width - first)};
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
imex_status imex_plan_solve(imex_exchange *exchange, const imex_factors *factors) {
    const imex_system *system = exchange->system;
    double objections[] = {imex_widest_halo(system) > IMEX_HALF_BAND ||
                               !exchange->backend->fuses(exchange->context, factors),
                           window_of(factors) > system->grid.slices};
    IMEX_TRY(imex_agree_on_largest(exchange->team, IMEX_OK, objections, 2));
    exchange->seams.plans[factors->slot] = (imex_solve_plan){objections[0] == 0, objections[1] > 0};
    if (objections[1] == 0 || imex_solve_seams(exchange, factors, &(imex_walls){0}, NULL) > 1e-13)
        return imex_agree(exchange->team, IMEX_OK);
    return imex_agree(
        exchange->team,
        imex_fail(exchange->team->report, IMEX_SINGULAR,
                  "M - gamma A, with gamma = %.6g, is singular where the ranks meet; %s",
                  factors->gamma,
                  factors->gamma > 0 ? "take a smaller step" : "check the mass matrix"));
}

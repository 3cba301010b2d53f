/* The in-place solve, for stages whose pass does not make it. Threads take tiles of a single line
 * where its reach is short, strips of a batch, or ranges of a diagonal. A single line of long reach
 * is solved exactly by one thread. */
#include "kernels/cpu/cpu.h"

typedef struct {
    const imex_factors *factors;
    const imex_walls *walls;
    double *u;
} job;

void imex_strip_at_walls(imex_strip *strip, const imex_grid *grid, const imex_walls *walls) {
    for (int d = 0; d < imex_min(walls->depth, IMEX_HALF_BAND); d++)
        for (int line = 0; line < strip->lines; line++) {
            const int64_t index = d * grid->width + strip->first_line + line;
            if (strip->first == 0)
                strip->before[d][line] = walls->below[index];
            if (strip->first + strip->count == grid->slices)
                strip->after[d][line] = walls->above[index];
        }
}

static void solve_lines(const imex_cpu *cpu, const void *argument, int share) {
    const job *task = argument;
    const imex_grid *grid = &cpu->system->grid;
    const imex_stage_matrix matrix = imex_stage_matrix_of(cpu->system, task->factors->gamma);
    const int64_t end = imex_share_start(cpu, grid->width, IMEX_STRIP_LINES, share + 1);
    for (int64_t line = imex_share_start(cpu, grid->width, IMEX_STRIP_LINES, share); line < end;
         line += IMEX_STRIP_LINES) {
        imex_strip strip = {.count = grid->slices,
                            .first_line = line,
                            .lines = (int)imex_min(IMEX_STRIP_LINES, end - line),
                            .in = task->u + line,
                            .out = task->u + line,
                            .scratch = cpu->workers[share].strip_scratch};

        imex_strip_at_walls(&strip, grid, task->walls);
        cpu->loops->solve_strip(&matrix, task->factors, &strip);
    }
}

static void solve_diagonal(const imex_cpu *cpu, const void *argument, int share) {
    const job *task = argument;
    const int64_t values = imex_values(&cpu->system->grid);
    const int64_t begin = imex_share_start(cpu, values, IMEX_BLOCK_VALUES, share);
    const int64_t end = imex_share_start(cpu, values, IMEX_BLOCK_VALUES, share + 1);
    cpu->loops->solve_diagonal(cpu->system, task->factors->gamma, begin, end - begin, task->u);
}

/* Tiles of a variable band round their factors differently. The small jumps that this leaves at
 * their edges grow with the reach, and a later product with A would amplify them. */
static bool tiles_agree(const imex_cpu *cpu, const imex_factors *factors) {
    return imex_cpu_fuses(cpu, factors) &&
           (factors->settled != IMEX_UNBOUNDED || factors->reach <= IMEX_LONGEST_OVERLAP / 2);
}

imex_status imex_cpu_solve(void *context, const imex_factors *factors, const imex_walls *walls,
                           double *u) {
    const imex_cpu *cpu = context;
    const bool banded = imex_solves_band(cpu->system);
    if (banded && tiles_agree(cpu, factors)) {
        const imex_pass pass = {
            .source = u, .solve_first = factors, .solution = u, .walls = *walls};
        return imex_cpu_pass(context, &pass);
    }
    const job task = {factors, walls, u};
    imex_cpu_share_out(cpu, NULL, banded ? solve_lines : solve_diagonal, &task);
    return IMEX_OK;
}

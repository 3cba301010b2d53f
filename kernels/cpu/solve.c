/* The in-place solve, for stages whose pass does not make it. Threads take tiles where the grid is
 * narrow and the reach short, or else strips of lines, which are solved exactly; or ranges of a
 * diagonal. */
#include "kernels/cpu/solve.h"

#include "kernels/cpu/pass.h"
#include "kernels/cpu/threads.h"
#include "kernels/cpu/tile.h"

typedef struct {
    const imex_factors *factors;
    const imex_walls *walls;
    imex_value *u;
} job;

static void solve_lines(const imex_cpu *cpu, const void *argument, int thread) {
    const job *task = argument;
    const imex_grid *grid = &cpu->system->grid;
    const imex_stage_matrix matrix = imex_stage_matrix_of(cpu->system, task->factors->gamma);
    const int64_t end = imex_range_start(cpu, grid->width, IMEX_STRIP_LINES, thread + 1);
    const int most_lines = imex_most_strip_lines(&matrix);
    for (int64_t line = imex_range_start(cpu, grid->width, IMEX_STRIP_LINES, thread); line < end;
         line += most_lines) {
        imex_strip strip = {.count = grid->slices,
                            .first_line = line,
                            .lines = (int)imex_min(most_lines, end - line),
                            .in = task->u + line,
                            .out = task->u + line,
                            .scratch = cpu->workers[thread].strip_scratch};

        imex_strip_at_walls(&strip, grid, task->walls);
        cpu->loops->solve_strip(&matrix, task->factors, &strip);
    }
}

static void solve_diagonal(const imex_cpu *cpu, const void *argument, int thread) {
    const job *task = argument;
    const int64_t values = imex_values(&cpu->system->grid);
    const int64_t begin = imex_range_start(cpu, values, IMEX_BLOCK_VALUES, thread);
    const int64_t end = imex_range_start(cpu, values, IMEX_BLOCK_VALUES, thread + 1);
    cpu->loops->solve_diagonal(cpu->system, task->factors->gamma, begin, end - begin, task->u);
}

imex_status imex_cpu_solve(void *context, const imex_factors *factors, const imex_walls *walls,
                           imex_value *u) {
    const imex_cpu *cpu = context;
    const bool banded = imex_solves_band(cpu->system);
    if (banded && imex_cpu_fuses(cpu, factors) && imex_pieces_agree(factors)) {
        const imex_pass pass = {
            .value = {IMEX_Y_BY_FUSED_SOLVE, IMEX_X, IMEX_X, .factors = factors}, .walls = *walls};
        return imex_cpu_pass(context, &pass, (imex_value *[]){NULL, u});
    }
    const job task = {factors, walls, u};
    imex_run_threads(cpu, NULL, banded ? solve_lines : solve_diagonal, &task);
    return IMEX_OK;
}

#include "kernels/cpu/block.h"

#include "kernels/cpu/cell_pass.h"
#include "kernels/traps.h"

static imex_block in_cells(imex_block block, int species) {
    const int64_t cells = block.width / species;
    return (imex_block){block.t, block.first * cells, block.count * cells, species,
                        block.u, block.out,           block.thread};
}

static bool evaluate(const imex_cpu *cpu, const imex_term *term, const imex_block *block) {
    const imex_grid *grid = &cpu->system->grid;
    imex_worker *worker = &cpu->workers[block->thread];
    if (term->kind == IMEX_TERM_BAND) {
        cpu->loops->multiply_band(&term->band, grid, block);
    } else if (term->kind == IMEX_TERM_DIAGONAL) {
        cpu->loops->multiply_diagonal(term, block->first * grid->width, block->count * grid->width,
                                      block->u, block->out);
    } else {
        imex_block given = *block;
        given.first += grid->origin;
        if (term->kind == IMEX_TERM_CELLS)
            given = in_cells(given, term->species);
        int returned;
        IMEX_WITH_TRAPS(returned = term->on_block(&given, term->user));
        if (returned != 0) {
            worker->returned = returned;
            worker->failed_term = term;
            worker->failed_time = block->t;
            return false;
        }
    }
    return true;
}

static void end_block(const imex_cpu *cpu, const imex_pass *pass, imex_value *const *registers,
                      const imex_block *block, const imex_slopes *slopes, int64_t first) {
    const imex_ending *ending = &pass->ending;
    imex_worker *worker = &cpu->workers[block->thread];
    const int64_t count = block->count * block->width;
    if (ending->kind == IMEX_THEN_SOLVE_DIAGONAL) {
        cpu->loops->solve_diagonal(cpu->system, ending->factors->gamma, first, count,
                                   registers[pass->assignments[0].target]);
    } else if (ending->kind == IMEX_THEN_MEASURE_ERROR) {
        const int64_t own_slice = cpu->system->grid.origin + block->first - cpu->part.origin;
        cpu->loops->error_norm(&ending->check, registers, slopes, first, count,
                               own_slice * block->width, &worker->sums);
    } else if (ending->kind == IMEX_THEN_CHECK_FINITE &&
               !cpu->loops->all_finite(registers[IMEX_X] + first, count)) {
        worker->finite = false;
    }
}

bool imex_update_block(const imex_cpu *cpu, const imex_pass *pass, imex_value *const *registers,
                       imex_block block, int64_t first, const imex_value *rhs) {
    const imex_worker *worker = &cpu->workers[block.thread];
    const int64_t count = block.count * block.width;
    imex_slopes slopes = {0};
    if (pass->f.kind == IMEX_SLOPE_IS_RECOVERED) {
        slopes.f_plus = block.u;
        slopes.f_minus = rhs;
    } else if (pass->f.kind == IMEX_SLOPE_IS_STORED) {
        slopes.f_plus = registers[pass->f.stored] + first;
    } else if (pass->f.kind == IMEX_SLOPE_OF_TERM) {
        block.t = pass->f.t;
        slopes.f_plus = block.out = worker->f;
        if (!evaluate(cpu, pass->f.term, &block))
            return false;
    }
    if (pass->g.kind == IMEX_SLOPE_OF_TERM) {
        block.t = pass->g.t;
        slopes.g = block.out = worker->g;
        if (!evaluate(cpu, pass->g.term, &block))
            return false;
    } else if (pass->g.kind == IMEX_SLOPE_IS_STORED) {
        slopes.g = registers[pass->g.stored] + first;
    }
    if (pass->ending.kind == IMEX_THEN_SIRK_STAGE)
        return imex_sirk_block(cpu, &pass->ending.sirk, registers, &block, slopes.g);
    if (pass->value.copy)
        imex_copy(registers[pass->value.copy] + first, block.u, count);
    if (pass->assignment_count > 0)
        cpu->loops->update(pass, registers, &slopes, first, count);
    end_block(cpu, pass, registers, &block, &slopes, first);
    return true;
}

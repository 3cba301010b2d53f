#include "kernels/cpu/vector.h"

#define QUOTE_(name) #name
#define QUOTE(name) QUOTE_(name)

const imex_loops PER_ISA(loops) = {
    .name = QUOTE(IMEX_ISA),
    .update = PER_ISA(update),
    .error_norm = PER_ISA(error_norm),
    .all_finite = PER_ISA(all_finite),
    .multiply_band = PER_ISA(multiply_band),
    .multiply_diagonal = PER_ISA(multiply_diagonal),
    .solve_strip = PER_ISA(solve_strip),
    .solve_chunks = PER_ISA(solve_chunks),
    .solve_variable_chunks = PER_ISA(solve_variable_chunks),
    .solve_diagonal = PER_ISA(solve_diagonal),
    .correct_cells = PER_ISA(correct_cells),
};

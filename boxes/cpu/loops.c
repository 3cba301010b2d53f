#include "boxes/cpu/vector.h"

INLINE void copy_points(imex_value *restrict to, int64_t to_line, int64_t to_point,
                        const imex_value *restrict from, int64_t from_line, int64_t from_point,
                        int components, int64_t count) {
#pragma omp simd
    for (int64_t i = 0; i < count; i++)
        for (int c = 0; c < components; c++)
            to[c * to_line + i * to_point] = from[c * from_line + i * from_point];
}

/* With the number of components known, the compiler interleaves them in its vectors. */
INLINE bool interleave(imex_lines_view to, imex_lines_view from, int components, int64_t count) {
    if (to.line == 1 && to.point == components && from.point == 1)
        copy_points(to.values, 1, components, from.values, from.line, 1, components, count);
    else if (from.line == 1 && from.point == components && to.point == 1)
        copy_points(to.values, to.line, 1, from.values, 1, components, components, count);
    else
        return false;
    return true;
}

static void copy(imex_lines_view to, imex_lines_view from, int components, int64_t count) {
    if (to.line == 1 && from.line == 1 && to.point == components && from.point == components) {
        memcpy(to.values, from.values, (size_t)(count * components) * sizeof *to.values);
        return;
    }
    if ((components == 2 && interleave(to, from, 2, count)) ||
        (components == 3 && interleave(to, from, 3, count)) ||
        (components == 4 && interleave(to, from, 4, count)))
        return;
    for (int c = 0; c < components; c++, to.values += to.line, from.values += from.line)
        if (to.point == 1 && from.point == 1)
            memcpy(to.values, from.values, (size_t)count * sizeof *to.values);
        else
            copy_points(to.values, 0, to.point, from.values, 0, from.point, 1, count);
}

const imex_box_loops PER_ISA(box_loops) = {
    {{PER_ISA(real_tridiagonals), PER_ISA(complex_tridiagonals)},
     {PER_ISA(real_pentadiagonals), PER_ISA(complex_pentadiagonals)}},
    PER_ISA(to_modes),
    PER_ISA(to_values),
    PER_ISA(multiply_on_box),
    PER_ISA(filter_row),
    copy};

/* The checks that every format's values go through. */
#include "io/field_target.h"

#include <math.h>

bool field_expect(field_target *target, int64_t length, io_error *error) {
    if (target->is_x && length != target->length)
        return io_fail(error, "x and the field differ in length");
    target->length = length;
    if (length == 0)
        return io_fail(error, "it holds no values");
    return !target->u || length == target->grid->count ||
           io_fail(error, "it holds %lld values, but the grid has %lld points", (long long)length,
                   (long long)target->grid->count);
}

bool field_add(field_target *target, double value, io_error *error) {
    if (target->count == target->length)
        return io_fail(error, "it changed while it was read");
    if (target->is_x)
        return field_check_position(target->grid, target->count++, value, error);
    if (!isfinite(value))
        return io_fail(error, "the value at index %lld is not finite: it is NaN, Inf or missing",
                       (long long)target->count);
    if (target->count >= target->before && target->count < target->length - target->after)
        target->u[target->count - target->before] = value;
    target->count++;
    return true;
}

/* Allows for x printed to five digits, or to a twentieth of the spacing. */
bool field_check_position(const field_grid *grid, int64_t index, double x, io_error *error) {
    const double expected = field_position(grid, index);
    return fabs(x - expected) <= grid->spacing / 20 + 5e-5 * expected ||
           io_fail(error,
                   "x is %.10g, but this grid has %.10g at index %lld; check --length and --space, "
                   "or leave x out",
                   x, expected, (long long)index);
}

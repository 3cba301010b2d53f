#include "problems/fields.h"

#include "problems/random.h"

#include <math.h>
#include <string.h>

/* Random values at knots about 4 apart, half of KS's favoured wavelength, but at least 8 of them.
 * The ends are knots of value zero, and the curve is flat at each knot, so it suits clamped walls
 * and periodic ends alike. */
static void fill_random(const model *m, uint64_t seed, double *u) {
    const double spans = fmin(fmax(8, round(m->length / 4)), 0x1p50);
    for (int64_t i = 0; i < m->points.count; i++) {
        const double position = model_position(m, m->points.first + i) / m->length * spans;
        const uint64_t knot = (uint64_t)position;
        const double left = knot == 0 ? 0 : random_at(seed, knot);
        const double right = (double)knot + 1 >= spans ? 0 : random_at(seed, knot + 1);
        const double s = position - (double)knot;
        u[i] = left + (right - left) * s * s * s * (10 + s * (6 * s - 15));
    }
}

/* The longest wave that fits the ends. */
static void fill_sine(const model *m, double *u) {
    const double k = (m->spectral ? 2 : 1) * acos(-1) / m->length;
    for (int64_t i = 0; i < m->points.count; i++)
        u[i] = sin(k * model_position(m, m->points.first + i));
}

bool model_named_field(const model *m, const char *name, uint64_t seed, double *u) {
    if (strcmp(name, "random") == 0)
        fill_random(m, seed, u);
    else if (strcmp(name, "sine") == 0)
        fill_sine(m, u);
    else
        return false;
    return true;
}

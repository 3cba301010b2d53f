#include "problems/step_size.h"

#include "problems/device.h"
#include "problems/fourier.h"

#include <math.h>
#include <string.h>

/* By Parseval's theorem the field's mean square is the sum, not the mean, of the coefficients'
 * squares, each counted twice. The integrator's mean counts any padding too. */
imex_status model_set_tolerances(const model *m, imex_integrator *rk, imex_norm norm, double rtol,
                                 double atol) {
    const int64_t values = norm == IMEX_RMS_NORM ? m->marched_values : m->state.total;
    const double scale = m->spectral ? 1 / sqrt(2 * (double)values) : 1;
    return imex_set_tolerances(rk, scale * rtol, scale * atol);
}

/* Doubles that are not negative are ordered as their bits are, which a compiler can vectorise. */
IMEX_VECTORIZED static double largest_magnitude(const double *u, int64_t n) {
    int64_t largest = 0;
    for (int64_t i = 0; i < n; i++) {
        int64_t bits;
        memcpy(&bits, u + i, sizeof bits);
        bits &= INT64_MAX;
        largest = bits > largest ? bits : largest;
    }
    double value;
    memcpy(&value, &largest, sizeof value);
    return value;
}

int model_limit_step(double t, const double *u, double *scratch, double *dt, void *user) {
    (void)t;
    const model *m = user;
    const int64_t points = m->points.count;
    const double *field = u;
    if (m->spectral && fourier_to_values(m, u, true, scratch, &field))
        return 1;
    double speed = 0;
    if (!m->state.gpu || field == m->state.host)
        speed = largest_magnitude(field, points);
    else if (m->state.gpu->largest_magnitude(field, points, m->state.marched + m->state.values,
                                             &speed))
        return 1;
    *dt = m->cfl * model_spacing(m) / speed;
    return 0;
}

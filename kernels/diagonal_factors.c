/* A diagonal M - gamma A has no factors to keep; it is only checked for a zero. */
#include "kernels/diagonal_factors.h"

#include <float.h>
#include <math.h>

static int64_t length_of(const imex_system *system) {
    return imex_diagonal_length(system->stiff.diagonal_kind, imex_values(&system->grid));
}

double imex_safe_diagonal_gamma(const imex_system *system) {
    const imex_diagonal_kind kind = system->stiff.diagonal_kind;
    double fastest_growth = 0; /* the largest real part of a / m */
    for (int64_t i = 0; i < length_of(system); i++) {
        const imex_complex m = imex_diagonal_entry(kind, system->mass.entries, i);
        const imex_complex a = imex_diagonal_entry(kind, system->stiff.entries, i);
        const double growth = (a.re * m.re + a.im * m.im) / (m.re * m.re + m.im * m.im);
        if (!isfinite(growth))
            return 0;
        fastest_growth = growth > fastest_growth ? growth : fastest_growth;
    }
    return fastest_growth > 0 ? 0.99 / fastest_growth : INFINITY;
}

imex_status imex_check_diagonal(const imex_system *system, double gamma, imex_report *report) {
    const imex_diagonal_kind kind = system->stiff.diagonal_kind;
    const int64_t first = imex_diagonal_length(kind, system->grid.origin * system->grid.width);
    for (int64_t i = 0; i < length_of(system); i++) {
        const imex_complex m = imex_diagonal_entry(kind, system->mass.entries, i);
        const imex_complex a = imex_diagonal_entry(kind, system->stiff.entries, i);
        const double size = fabs(m.re - gamma * a.re) + fabs(m.im - gamma * a.im);
        if (!(size > 4 * DBL_EPSILON * (fabs(m.re) + fabs(m.im))))
            return imex_fail(report, IMEX_SINGULAR,
                             "M - gamma A, with gamma = %.6g, is singular at entry %lld; %s", gamma,
                             (long long)first + i,
                             gamma > 0 ? "take a smaller step" : "check the mass matrix");
    }
    return IMEX_OK;
}

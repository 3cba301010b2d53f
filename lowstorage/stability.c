/* Linear stability: the factor R(z) by which a step multiplies u, for u' = (z / dt) u. */
#include "lowstorage/stability.h"

#include <complex.h>
#include <math.h>

enum { TERMS = 2 * IMEX_STAGE_ROOM + 1 };

/* For the explicit part R is the polynomial 1 + sum of (b . A^(k-1) 1) z^k. */
static void explicit_polynomial(const imex_tableau *tableau, double r[TERMS]) {
    double power[IMEX_STAGE_ROOM];
    for (int j = 0; j < tableau->stages; j++)
        power[j] = 1;
    r[0] = 1;
    for (int k = 1; k <= tableau->stages; k++) {
        r[k] = imex_dot(tableau->explicit_part.b, power, tableau->stages);
        for (int j = tableau->stages - 1; j >= 0; j--)
            power[j] = imex_dot(tableau->explicit_part.a[j], power, j);
    }
}

/* |R|^2 - 1 as a polynomial in the distance along the axis. Its first terms cancel for a scheme of
 * high order; what round-off leaves of them would decide the sign near 0, so it is dropped. */
static void excess_polynomial(const imex_tableau *tableau, bool imaginary, double excess[TERMS]) {
    double r[TERMS] = {0};
    explicit_polynomial(tableau, r);
    excess[0] = 0;
    for (int k = 1; k < TERMS; k++) {
        double sum = 0, size = 0;
        for (int j = 0; j <= k; j++) {
            const int turns = imaginary ? j + k / 2 : k; /* the sign is (-1)^turns */
            sum += (turns % 2 ? -1 : 1) * r[j] * r[k - j];
            size += fabs(r[j] * r[k - j]);
        }
        excess[k] = (imaginary && k % 2) || fabs(sum) < 1e-12 * size ? 0 : sum;
    }
}

static bool grows(const double excess[TERMS], double distance) {
    double sum = 0;
    for (int k = TERMS - 1; k >= 0; k--)
        sum = sum * distance + excess[k];
    return sum > 0;
}

double imex_stability_limit(const imex_tableau *tableau, bool imaginary) {
    if (tableau->is_implicit)
        return NAN;
    const double stride = 0x1p-10; /* no s-stage scheme is stable beyond 2 s^2 */
    double excess[TERMS];
    excess_polynomial(tableau, imaginary, excess);
    int strides = 1;
    while (strides * stride <= 2 * tableau->stages * tableau->stages &&
           !grows(excess, strides * stride))
        strides++;
    double stable = (strides - 1) * stride;
    for (int halvings = 1; halvings <= 32; halvings++)
        if (!grows(excess, stable + ldexp(stride, -halvings)))
            stable += ldexp(stride, -halvings);
    return stable;
}

static long double complex implicit_factor(const imex_tableau *tableau, long double complex z) {
    long double complex stage[IMEX_STAGE_ROOM], result = 1;
    for (int j = 0; j < tableau->stages; j++) {
        long double complex rhs = 1;
        for (int k = 0; k < j; k++)
            rhs += z * tableau->implicit_part.a[j][k] * stage[k];
        stage[j] = rhs / (1 - z * tableau->implicit_part.a[j][j]);
        result += z * tableau->implicit_part.b[j] * stage[j];
    }
    return result;
}

/* Round-off in the tableau grows with z, so extrapolate from a moderate z, to six decimals. */
double imex_stiff_damping(const imex_tableau *tableau) {
    const long double near = creall(implicit_factor(tableau, -1e7L)),
                      far = creall(implicit_factor(tableau, -2e7L));
    if (fabsl(far - near) > 1)
        return far > 0 ? INFINITY : -INFINITY;
    return round(1e6 * (double)(2 * far - near)) / 1e6 + 0.0; /* + 0.0 turns -0 into 0 */
}

static bool amplifies(const imex_tableau *tableau, long double complex z) {
    return !(cabsl(implicit_factor(tableau, z)) <= 1 + 1e-12 + 1e-14 * cabsl(z));
}

/* The distance along a ray to where the implicit part first amplifies, looked for from 2^-8 to
 * 2^24. */
static double implicit_limit(const imex_tableau *tableau, long double complex direction) {
    const double ratio = exp2(1.0 / 64);
    int strides = -8 * 64;
    while (strides <= 24 * 64 && !amplifies(tableau, direction * pow(ratio, strides)))
        strides++;
    double stable = pow(ratio, strides - 1);
    for (int halvings = 0; halvings < 32; halvings++)
        if (!amplifies(tableau, direction * stable * pow(ratio, ldexp(0.5, -halvings))))
            stable *= pow(ratio, ldexp(0.5, -halvings));
    return strides > 24 * 64 ? INFINITY : stable;
}

double imex_stiff_limit(const imex_tableau *tableau) {
    return implicit_limit(tableau, -1);
}

/* Any poles are real, so the two axes decide. */
bool imex_is_a_stable(const imex_tableau *tableau) {
    return isinf(implicit_limit(tableau, -1)) && isinf(implicit_limit(tableau, I));
}

#include "bench/peers/ks.h"

#include "problems/advection.h"

#include <imexrk/detail/formulas.h>
#include <string.h>

peer_tableau peer_scheme(void) {
    const imex_tableau *scheme = imex_low_storage_schemes;
    peer_tableau table;
    while (strcmp(scheme->name, "cb3c") != 0)
        scheme++;
    for (int i = 0; i < PEER_STAGES; i++) {
        memcpy(table.implicit + i * PEER_STAGES, scheme->implicit_part.a[i], sizeof table.b);
        memcpy(table.explicit + i * PEER_STAGES, scheme->explicit_part.a[i], sizeof table.b);
        table.b[i] = scheme->implicit_part.b[i];
        table.c[i] = imex_abscissa(&scheme->implicit_part, i);
    }
    return table;
}

/* A's entry so far from the diagonal. */
static double entry(int distance) {
    const double d2 = 1 / (12 * peer_dx * peer_dx),
                 d4 = 1 / (peer_dx * peer_dx * peer_dx * peer_dx);
    return distance == 0 ? 30 * d2 - 6 * d4 : distance == 1 ? 4 * d4 - 16 * d2 : d2 - d4;
}

static inline double stiff_at(const double *u) {
    return entry(0) * u[0] + entry(1) * (u[-1] + u[1]) + entry(2) * (u[-2] + u[2]);
}

static inline double explicit_at(const double *u) {
    return ks_advection(1 / peer_dx, u);
}

/* The two points at each wall see its zero, and the mirrored ghost beyond. */
static inline void apply(double (*formula)(const double *), int64_t n, const double *restrict u,
                         double *restrict out) {
    const double low[] = {u[0], 0, u[0], u[1], u[2], u[3]},
                 high[] = {u[n - 4], u[n - 3], u[n - 2], u[n - 1], 0, u[n - 1]};
    for (int64_t i = 2; i < n - 2; i++)
        out[i] = formula(u + i);
    for (int i = 0; i < 2; i++) {
        out[i] = formula(low + 2 + i);
        out[n - 2 + i] = formula(high + 2 + i);
    }
}

IMEX_VECTORIZED static void apply_stiff(int64_t n, const double *u, double *out) {
    apply(stiff_at, n, u, out);
}

IMEX_VECTORIZED static void apply_explicit(int64_t n, const double *u, double *out) {
    apply(explicit_at, n, u, out);
}

void ks_stiff(int64_t n, const double *u, double *out) {
    apply_stiff(n, u, out);
}

void ks_explicit(int64_t n, const double *u, double *out) {
    apply_explicit(n, u, out);
}

static const imex_lu_row *factors_for(int64_t n, double gamma) {
    static struct {
        double gamma;
        imex_lu_row *rows;
    } kept[PEER_STAGES];
    int slot = 0;
    while (slot + 1 < PEER_STAGES && kept[slot].rows && fabs(kept[slot].gamma / gamma - 1) > 1e-12)
        slot++;
    if (kept[slot].rows)
        return kept[slot].rows;
    imex_lu_row *rows = kept[slot].rows = (imex_lu_row *)filled_array(5 * n), none = {0};
    kept[slot].gamma = gamma;
    for (int64_t i = 0; i < n; i++) {
        const double diagonal = 1 - gamma * (entry(0) + (i == 0 || i == n - 1 ? entry(2) : 0));
        const double row[] = {-gamma * entry(2), -gamma * entry(1), diagonal, -gamma * entry(1),
                              -gamma * entry(2)};
        rows[i] = imex_factor_row(row, i > 0 ? rows[i - 1] : none, i > 1 ? rows[i - 2] : none);
    }
    return rows;
}

IMEX_VECTORIZED static void substitute(int64_t n, const imex_lu_row *rows, double scale,
                                       const double *rhs, double *x) {
    double last = 0, before = 0;
    for (int64_t i = 0; i < n; before = last, last = x[i++])
        x[i] = imex_eliminate(rows[i], scale * rhs[i], last, before);
    last = before = 0;
    for (int64_t i = n - 1; i >= 0; before = last, last = x[i--])
        x[i] = imex_substitute(rows[i], x[i], last, before);
}

void ks_solve(int64_t n, double gamma, double scale, const double *rhs, double *x) {
    substitute(n, factors_for(n, gamma), scale, rhs, x);
}

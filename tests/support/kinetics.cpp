#include "tests/support/kinetics.h"

#include <numeric>

namespace {

constexpr int n = Kinetics::species;

// x = (I - gamma J)^-1 x, by Cramer's rule.
template <class T> void solve_cell(double gamma, const std::array<double, 9> &jacobian, T *x) {
    const auto determinant = [&](int replaced) {
        const auto at = [&](int i, int j) -> Real {
            return j % n == replaced ? x[i]
                                     : (i == j % n) - Real{gamma} * jacobian.at(i * n + j % n);
        };
        Real sum = 0;
        for (int j = 0; j < n; j++)
            sum += at(0, j) * (at(1, j + 1) * at(2, j + 2) - at(1, j + 2) * at(2, j + 1));
        return sum;
    };
    const Real whole = determinant(-1), parts[] = {determinant(0), determinant(1), determinant(2)};
    for (int i = 0; i < n; i++)
        x[i] = static_cast<T>(parts[i] / whole);
}

Kinetics &self(void *user) {
    return *static_cast<Kinetics *>(user);
}

int f_on_cells(const imex_block *block, void *user) {
    for (int64_t at = 0; at < n * block->count; at += n)
        self(user).f(block->t, block->u + at, block->out + at);
    return block->width != n || block->first < 0 ||
           (block->first + block->count) * n > self(user).values();
}

int jacobian_on_cells(const imex_block *block, void *user) {
    for (int64_t cell = 0; cell < block->count; cell++)
        std::ranges::copy(self(user).jacobian(block->t, block->u + n * cell),
                          block->out + n * n * cell);
    return 0;
}

int f_on_array(double t, const double *u, double *out, void *user) {
    const imex_block all = {t, 0, self(user).values() / n, n, u, out};
    return f_on_cells(&all, user);
}

// The band is wider below than it need be, so that the two bandwidths differ.
template <bool is_dense>
int jacobian_on_array(double t, const double *u, double *entries, void *user) {
    for (int64_t at = 0; at < self(user).values(); at += n)
        for (int k = 0; k < n * n; k++) {
            const int64_t i = at + k / n, j = at + k % n;
            entries[is_dense ? i * self(user).values() + j : i * 6 + j - i + 3] =
                self(user).jacobian(t, u + at).at(k);
        }
    return 0;
}

int linearise(double t, const double *u, double *entries, void *user) {
    self(user).linearised_at.assign(u, u + self(user).values());
    self(user).linearised_time = t;
    return entries != nullptr;
}

int own_solver(double, double gamma, double *x, void *user) {
    for (int64_t at = 0; at < self(user).values(); at += n)
        solve_cell(
            gamma,
            self(user).jacobian(self(user).linearised_time, &self(user).linearised_at.at(at)),
            x + at);
    return 0;
}

int64_t rotated(int64_t i) {
    return i - i % n + (i + 1) % n;
}

int g_on_blocks(const imex_block *block, void *) {
    for (int64_t i = 0; i < block->count * block->width; i++)
        block->out[i] =
            (block->u[rotated(i) - block->width] + block->u[rotated(i) + block->width]) / 2 +
            std::sin(block->t);
    return 0;
}

int g_on_whole(double t, const double *u, double *out, void *user) {
    std::ranges::copy(self(user).all_g(t, t, Field(u, u + self(user).values())), out);
    return 0;
}

int cosine_walls(double t, double *below, double *above, void *user) {
    std::fill_n(below, self(user).width(), std::cos(t));
    std::fill_n(above, self(user).width(), std::cos(t));
    return 0;
}

Field sum(Field total, const std::vector<Field> &terms, const double *weights, double scale = 1) {
    for (size_t k = 0; k < terms.size(); k++)
        for (size_t i = 0; i < total.size(); i++)
            total[i] += Real{scale} * weights[k] * terms[k][i];
    return total;
}

double row_sum(const double *row) {
    return std::accumulate(row, row + IMEX_STAGE_ROOM, 0.0);
}

// y += (I - gamma J)^-1 residual, with J at `point`.
void correct(const Kinetics &system, double gamma, double t, const Field &point, Field residual,
             Field &y) {
    for (size_t at = 0; at < y.size(); at += n) {
        const std::vector<double> cell(&point[at], &point[at] + n);
        solve_cell(gamma, system.jacobian(t, cell.data()), &residual[at]);
        for (size_t i = at; i < at + n; i++)
            y[i] += residual[i];
    }
}

// Solves y = rhs + gamma f(y), with g too if it is implicit, which is weak enough to leave out of
// J.
Field solve_stage(const Kinetics &system, double gamma, double t, const Field &rhs, Field y,
                  bool with_g) {
    const double weights[] = {-1, gamma, with_g ? gamma : 0};
    Field before(y.size(), 1e9);
    for (int iteration = 0; iteration < 100 && distance(y, before) > 1e-17; iteration++) {
        before = y;
        correct(system, gamma, t, before,
                sum(rhs, {y, system.all_f(t, y), system.all_g(t, t, y)}, weights), y);
    }
    return y;
}

Field sirk_step(const Kinetics &system, const imex_tableau &scheme, double t, double dt,
                const Field &u) {
    std::vector<Field> k;
    const Field zero(u.size());
    const double ones[] = {1, 1};
    for (int i = 0; i < scheme.stages; i++) {
        const double d = scheme.implicit_part.a[i][i],
                     t_explicit = t + dt * row_sum(scheme.explicit_part.a[i]);
        const Field g = system.all_g(t_explicit, t_explicit, sum(u, k, scheme.explicit_part.a[i])),
                    z = sum(u, k, scheme.implicit_part.a[i]);
        if (scheme.sirk.method == IMEX_SIRK_A) {
            const double t_implicit = t + dt * row_sum(scheme.implicit_part.a[i]);
            const Field y = solve_stage(system, d * dt, t_implicit, sum(z, {g}, &d, dt), z, false);
            k.push_back(sum(zero, {g, system.all_f(t_implicit, y)}, ones, dt));
        } else {
            const bool at_start = scheme.sirk.method == IMEX_SIRK_B;
            correct(system, d * dt, at_start ? t : t_explicit, at_start ? u : z,
                    sum(zero, {g, system.all_f(t_explicit, z)}, ones, dt), k.emplace_back(zero));
        }
    }
    return sum(u, k, scheme.implicit_part.b);
}

} // namespace

std::array<double, 9> Kinetics::jacobian(double t, const double *u) const {
    std::array<double, 9> entries = {
        -1, u[2] * std::cos(t), u[1] * std::cos(t), 2 * u[0], -1 - u[1] * u[1], 0, 1, -0.5, -1};
    for (double &entry : entries)
        entry *= rate;
    return entries;
}

Field Kinetics::all_f(double t, const Field &u) const {
    Field out(u.size());
    for (size_t at = 0; at < u.size(); at += n)
        f(t, &u[at], &out[at]);
    return out;
}

Field Kinetics::all_g(double t, double wall_time, const Field &u) const {
    const auto at = [&](int64_t i) {
        return periodic || (i >= 0 && i < values()) ? u[(i + values()) % values()]
                                                    : std::cos(wall_time);
    };
    Field out(u.size());
    for (int64_t i = 0; i < values(); i++)
        out[i] = (at(rotated(i) - width()) + at(rotated(i) + width())) / 2 + std::sin(t);
    return out;
}

std::vector<double> Kinetics::initial() const {
    std::vector<double> u(values());
    for (int64_t i = 0; i < values(); i++)
        u[i] = 0.8 * std::sin(1.3 * static_cast<double>(i) + 2);
    return u;
}

void Kinetics::describe(imex_integrator *rk, Stiff form) {
    imex_set_grid(rk, slices, width(), periodic ? IMEX_PERIODIC : IMEX_WALLS);
    if (g_on_array)
        imex_set_explicit_array(rk, g_on_whole, this);
    else
        imex_set_explicit_blocks(rk, 1, g_on_blocks, this);
    if (!periodic)
        imex_set_walls(rk, 1, cosine_walls, this);
    if (form <= Stiff::CellsByDifferences)
        imex_set_stiff_cells(rk, n, f_on_cells, form == Stiff::Cells ? jacobian_on_cells : nullptr,
                             this);
    else
        imex_set_stiff_array(rk, f_on_array, this);
    if (form == Stiff::Dense || form == Stiff::OwnSolver)
        imex_set_jacobian(rk, IMEX_DENSE, IMEX_DENSE,
                          form == Stiff::Dense ? jacobian_on_array<true> : linearise, this);
    if (form == Stiff::Band || form == Stiff::ArrayByDifferences)
        imex_set_jacobian(rk, 3, 2, form == Stiff::Band ? jacobian_on_array<false> : nullptr, this);
    if (form == Stiff::OwnSolver)
        imex_set_solver(rk, own_solver, this);
}

Field Kinetics::march(imex_integrator *rk, double dt, int steps) const {
    std::vector<double> u = initial();
    EXPECT_TRUE(ok(rk, imex_set_step(rk, dt)));
    EXPECT_TRUE(ok(rk, imex_start(rk, 0, u.data())));
    EXPECT_TRUE(ok(rk, imex_advance(rk, steps * dt)));
    return {u.begin(), u.end()};
}

Field Kinetics::reference_step(const imex_tableau &scheme, double t, double dt,
                               const Field &u) const {
    if (scheme.sirk.method)
        return sirk_step(*this, scheme, t, dt, u);
    const imex_part &implicit_part = scheme.implicit_part,
                    &explicit_part =
                        scheme.is_implicit ? scheme.implicit_part : scheme.explicit_part;
    std::vector<Field> fs, gs;
    Field y = u;
    for (int k = 0; k < scheme.stages; k++) {
        const double t_implicit = t + dt * row_sum(implicit_part.a[k]),
                     t_explicit = t + dt * row_sum(explicit_part.a[k]);
        y = solve_stage(*this, dt * implicit_part.a[k][k], t_implicit,
                        sum(sum(u, fs, implicit_part.a[k], dt), gs, explicit_part.a[k], dt), y,
                        scheme.is_implicit);
        fs.push_back(all_f(t_implicit, y));
        gs.push_back(all_g(t_explicit, g_on_array ? t_explicit : t_implicit, y));
    }
    return sum(sum(u, fs, implicit_part.b, dt), gs, explicit_part.b, dt);
}

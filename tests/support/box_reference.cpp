// A box's M, A and g, straight from the conventions: ghosts are filled one by one, stencils are
// multiplied out, and the whole matrix is eliminated with pivoting, all in extended precision.
#include "tests/support/box.h"

#include <algorithm>
#include <complex>
#include <numbers>

namespace box_reference {
namespace {

using Number = std::complex<Real>;
using Numbers = std::vector<Number>;
using Index = std::array<int64_t, 3>;
using Row = std::array<Real, 5>; // the weights of points j - 2 to j + 2

template <class Visit> void for_each_index(Index from, Index to, Visit visit) {
    for (int64_t i = from[0]; i < to[0]; i++)
        for (int64_t j = from[1]; j < to[1]; j++)
            for (int64_t k = from[2]; k < to[2]; k++)
                visit(Index{i, j, k});
}

Index with(Index index, int axis, int64_t value) {
    index[axis] = value;
    return index;
}

// A value at each point, and at `margin` ghosts each way.
struct Grid {
    Index size, margin = {};
    Numbers values =
        Numbers((size[0] + 2 * margin[0]) * (size[1] + 2 * margin[1]) * (size[2] + 2 * margin[2]));

    int64_t place(Index i) const {
        return ((i[0] + margin[0]) * (size[1] + 2 * margin[1]) + i[1] + margin[1]) *
                   (size[2] + 2 * margin[2]) +
               i[2] + margin[2];
    }
    Number &operator[](Index i) { return values[place(i)]; }
    Number operator[](Index i) const { return values[place(i)]; }

    // Sets the ghosts along an axis, with the corners that they share with later axes.
    template <class Ghost> void fill_ghosts(int axis, Ghost ghost) {
        Index from = {}, to = size;
        for (int later = axis + 1; later < 3; later++) {
            from[later] -= margin[later];
            to[later] += margin[later];
        }
        for (int64_t depth = 0; depth < margin[axis]; depth++)
            for (const int64_t j : {-1 - depth, size[axis] + depth})
                for_each_index(with(from, axis, j), with(to, axis, j + 1),
                               [&](Index i) { (*this)[i] = ghost(i); });
    }
};

// A ghost is a sum of these multiples: of its mirror image, of the wall's two values, and of
// `second` less the Laplacian of `value` along the wall.
struct GhostRule {
    int64_t mirror;
    Real of_mirror = 1, of_value = 0, of_second = 0, of_curvature = 0;
};

class Axis : public imex_axis {
  public:
    explicit Axis(const imex_axis &axis) : imex_axis(axis) {
        for (int64_t j = -beyond; j <= points + beyond; j++)
            faces_.push_back(find_face(j));
    }
    bool is_periodic() const { return ends == IMEX_PERIODIC; }
    Real face(int64_t j) const { return faces_[j + beyond]; }
    Real centre(int64_t j) const { return (face(j) + face(j + 1)) / 2; }
    int64_t wrapped(int64_t j) const { return (j % points + points) % points; }
    int64_t mode(int64_t j) const { return 2 * j > points ? j - points : j; }

    Row difference(int order, int64_t j, Real k_below = 1, Real k_above = 1) const {
        const Real width = face(j + 1) - face(j);
        const Real below = k_below / (centre(j) - centre(j - 1)) / width;
        const Real above = k_above / (centre(j + 1) - centre(j)) / width;
        const Row outer = order == 0  ? Row{0, 0, 1}
                          : order % 2 ? Row{0, -1 / (2 * width), 0, 1 / (2 * width)}
                                      : Row{0, below, -below - above, above};
        if (order <= 2)
            return outer;
        Row row = {};
        for (int o = 1; o <= 3; o++)
            for (int i = 1; i <= 3; i++)
                row[o + i - 2] += outer[o] * difference(2, j + o - 2)[i];
        return row;
    }

    GhostRule rule(const std::array<imex_box_wall, 2> &walls, int64_t j) const {
        if (is_periodic() || (j >= 0 && j < points))
            return {wrapped(j)};
        const imex_box_wall &wall = walls[j > 0];
        const int64_t nearest = j < 0 ? -1 : points, depth = std::abs(j - nearest);
        if (at_nodes && depth == 0)
            return {0, 0, 1};
        const int64_t mirror = j < 0 ? depth - at_nodes : points - 1 - depth + at_nodes;
        const Real x = j < 0 ? from : to;
        const Real s = std::abs(centre(j) - x);
        Real square = 0, cube = 0; // from 0 at the first ghost, with second differences 2 and 2 s
        for (int64_t k = 1; k <= depth; k++) {
            const int64_t between = j < 0 ? -k : points + k;
            const Real gap = centre(between) - centre(between - 1), f = std::abs(face(between) - x);
            square += 2 * f * gap;
            cube += f * f * gap;
        }
        if (wall.kind == IMEX_DIRICHLET || (wall.kind == IMEX_CLAMPED && depth == 0))
            return {mirror, -1, 2, 0, square};
        if (wall.kind == IMEX_NEUMANN)
            return {mirror, 1, 2 * s, 0, cube};
        if (wall.kind == IMEX_ROBIN)
            return {mirror, (1 - wall.robin * s) / (1 + wall.robin * s),
                    2 * s / (1 + wall.robin * s)};
        return {mirror, 1, 0, wall.kind == IMEX_CLAMPED ? 2 * s : 0};
    }

    // The parabola through the three points nearest to a ghost, or the most that there are.
    Number extrapolate(const Grid &grid, int axis, Index i) const {
        if (is_periodic())
            return grid[with(i, axis, wrapped(i[axis]))];
        const int64_t count = std::min<int64_t>(3, points),
                      first = i[axis] < 0 ? 0 : points - count;
        Number sum = 0;
        for (int64_t j = first; j < first + count; j++) {
            Real weight = 1;
            for (int64_t k = first; k < first + count; k++)
                weight *= k == j ? 1 : (centre(i[axis]) - centre(k)) / (centre(j) - centre(k));
            sum += weight * grid[with(i, axis, j)];
        }
        return sum;
    }

  private:
    Real find_face(int64_t j) const {
        const Real length = Real{to} - from, shift = is_periodic() ? -0.5 : 0.5 * at_nodes;
        if (stretch == 0)
            return from + (j + shift) * length / (points + at_nodes);
        if (j < 0 || j > points)
            return j < 0 ? 2 * from - find_face(-j) : 2 * to - find_face(2 * points - j);
        const Real s = 2 * static_cast<Real>(j) / points - 1;
        return from + length * (1 + std::tanh(stretch * s) / std::tanh(Real{stretch})) / 2;
    }

    static constexpr int64_t beyond = 6;
    std::vector<Real> faces_;
};

class BandedSystem {
  public:
    BandedSystem(int64_t size, int64_t half_width)
        : size_(size), half_(std::min(half_width, size - 1)), entries_(size * (3 * half_ + 1)) {}
    Number &at(int64_t i, int64_t j) { return entries_[i * (3 * half_ + 1) + j - i + half_]; }

    void solve(std::vector<Numbers> &sides) {
        for (int64_t k = 0, end = 0; k < size_; k++) {
            const int64_t rows = std::min(size_, k + half_ + 1);
            int64_t pivot = k;
            for (int64_t i = k + 1; i < rows; i++)
                pivot = std::norm(at(i, k)) > std::norm(at(pivot, k)) ? i : pivot;
            end = std::max(end, std::min(size_, pivot + half_ + 1));
            for (int64_t j = k; j < end; j++)
                std::swap(at(k, j), at(pivot, j));
            for (Numbers &side : sides)
                std::swap(side[k], side[pivot]);
            for (int64_t i = k + 1; i < rows; i++) {
                if (at(i, k) == Real{0})
                    continue;
                const Number multiple = at(i, k) / at(k, k);
                for (int64_t j = k + 1; j < end; j++)
                    at(i, j) -= multiple * at(k, j);
                for (Numbers &side : sides)
                    side[i] -= multiple * side[k];
            }
        }
        for (Numbers &side : sides)
            for (int64_t k = size_ - 1; k >= 0; k--) {
                for (int64_t j = k + 1; j < std::min(size_, k + 2 * half_ + 1); j++)
                    side[k] -= at(k, j) * side[j];
                side[k] /= at(k, k);
            }
    }

  private:
    int64_t size_, half_;
    Numbers entries_;
};

// A term without Laplacians, and its row at each point of each axis.
struct Product {
    imex_box_term term;
    std::array<std::vector<Row>, 3> rows;
};

// What BoxFormula sees.
struct Place {
    const std::vector<Axis> &axes;
    const std::vector<Grid> &inputs;
    std::vector<double> &outputs;
    double time;
    Index at;

    double t() const { return time; }
    int64_t index(int axis) const { return at[axis]; }
    double x(int a, int further) const {
        return static_cast<double>(axes[a].centre(at[a] + further));
    }
    double u(int c, int i, int j, int k) const {
        return static_cast<double>(inputs[c][{at[0] + i, at[1] + j, at[2] + k}].real());
    }
    double &out(int c) const { return outputs[c]; }
};

class System {
  public:
    // Means that are held are those of `start`.
    System(const BoxCase &box, const Field &start) : box_(box) {
        for (size_t a = 0; a < 3; a++) {
            axes_.emplace_back(a < box.axes.size() ? box.axes[a]
                                                   : imex_axis{1, 0, 1, IMEX_PERIODIC});
            size_[a] = axes_[a].points;
        }
        int64_t reach = box.halo;
        for (const BoxField &field : box.fields) {
            matrices_.push_back(
                {written_out(field.stiff),
                 written_out(field.mass.empty() ? std::vector<imex_box_term>{{1}} : field.mass)});
            for (const auto &matrix : matrices_.back())
                for (const Product &product : matrix)
                    reach =
                        std::max<int64_t>(reach, (std::ranges::max(product.term.order) + 1) / 2);
        }
        std::fill_n(margin_.begin(), box.axes.size(), reach);
        start_ = split(start);
    }

    Field multiply(imex_matrix matrix, double t, const Field &u) const {
        return for_each_field(u, [&](size_t f, const Grid &field) {
            if (box_.is_spectral)
                return filter(field, [&](Index m) { return symbol(matrices_[f][matrix], m); });
            return apply(matrices_[f][matrix], with_ghosts(f, t, field));
        });
    }

    Field solve(double t, double gamma, const Field &rhs) const {
        return for_each_field(rhs, [&](size_t f, const Grid &field) {
            return box_.is_spectral ? divide(f, gamma, field) : eliminate(f, t, gamma, field);
        });
    }

    Field g(double t, double wall_time, const Field &u) const {
        if (box_.g == BoxG::Absent)
            return Field(u.size());
        const std::vector<Grid> inputs = g_inputs(wall_time, split(u));
        const BoxFormula formula = box_.formula();
        std::vector<Grid> outputs(formula.outputs, Grid{size_}), sums;
        std::vector<double> out(formula.outputs);
        for_each_index({}, size_, [&](Index i) {
            formula(Place{axes_, inputs, out, t, i});
            for (size_t c = 0; c < out.size(); c++)
                outputs[c][i] = out[c];
        });
        auto next = outputs.begin();
        const auto take = [&](const BoxField &field) {
            for (size_t i = 0; field.is_complex && i < next->values.size(); i++)
                next->values[i].imag(next[1].values[i].real());
            return *std::exchange(next, next + field.parts());
        };
        for (const BoxField &field : box_.fields)
            sums.push_back(box_.is_spectral ? dealiased({1}, take(field)) : take(field));
        for (const auto &[f, use, term] : box_.derivatives)
            if (use == IMEX_OUTPUT)
                add(sums[f].values, 1, dealiased(term, take(box_.fields[f])).values);
        return join(sums);
    }

  private:
    static void add(Numbers &sum, Number weight, const Numbers &term) {
        for (size_t i = 0; i < sum.size(); i++)
            sum[i] += weight * term[i];
    }

    std::vector<Grid> split(const Field &u) const {
        std::vector<Grid> fields(box_.fields.size(), Grid{size_});
        for (size_t i = 0, next = 0; next < u.size(); i++)
            for (size_t f = 0; f < fields.size(); next += box_.fields[f++].parts())
                fields[f].values[i] = {u[next], box_.fields[f].is_complex ? u[next + 1] : 0};
        return fields;
    }

    Field join(const std::vector<Grid> &fields) const {
        Field u;
        for (size_t i = 0; i < fields[0].values.size(); i++)
            for (size_t f = 0; f < fields.size(); f++) {
                u.push_back(fields[f].values[i].real());
                if (box_.fields[f].is_complex)
                    u.push_back(fields[f].values[i].imag());
            }
        return u;
    }

    Field for_each_field(const Field &u,
                         const std::function<Grid(size_t, const Grid &)> &change) const {
        std::vector<Grid> fields = split(u);
        for (size_t f = 0; f < fields.size(); f++)
            fields[f] = change(f, fields[f]);
        return join(fields);
    }

    // Each component is the real part of one grid.
    std::vector<Grid> g_inputs(double wall_time, const std::vector<Grid> &fields) const {
        std::vector<Grid> inputs;
        const auto give = [&](size_t f, Grid grid) {
            inputs.push_back(grid);
            for (Number &value : grid.values)
                value = value.imag();
            if (box_.fields[f].is_complex)
                inputs.push_back(grid);
        };
        for (size_t f = 0; f < fields.size(); f++)
            give(f, box_.is_spectral ? dealiased({1}, fields[f])
                                     : with_ghosts(f, wall_time, fields[f]));
        for (const auto &[f, use, term] : box_.derivatives)
            if (use == IMEX_INPUT)
                give(f, dealiased(term, fields[f]));
        return inputs;
    }

    std::vector<Product> written_out(std::vector<imex_box_term> terms) const {
        std::vector<Product> products;
        while (!terms.empty()) {
            const imex_box_term term = terms.back();
            terms.pop_back();
            for (size_t a = 0; term.laplacians > 0 && a < box_.axes.size(); a++) {
                terms.push_back(term);
                terms.back().laplacians--;
                terms.back().order[a] += 2;
            }
            if (term.laplacians > 0)
                continue;
            products.push_back({term});
            for (int a = 0; a < 3; a++)
                for (int64_t j = 0; j < size_[a]; j++)
                    products.back().rows[a].push_back(a ? axes_[a].difference(term.order[a], j)
                                                        : first_axis_row(term, j));
        }
        return products;
    }

    Row first_axis_row(const imex_box_term &term, int64_t j) const {
        const Axis &axis = axes_[0];
        const auto at = [&](imex_profile_fn *profile, Real x) {
            return profile ? profile(static_cast<double>(x), term.user) : 1;
        };
        const Real below = axis.face(j == 0 && axis.is_periodic() ? axis.points : j);
        Row row = axis.difference(term.order[0], j, at(term.diffusivity, below),
                                  at(term.diffusivity, axis.face(j + 1)));
        for (Real &weight : row)
            weight *= Real{at(term.factor, axis.centre(j))} *
                      (term.order[0] ? 1 : at(term.diffusivity, axis.centre(j)));
        return row;
    }

    // Gives `visit` each point of the stencil at i, ghosts too, and its weight.
    template <class Visit>
    static void for_each_weight(const std::vector<Product> &matrix, Index i, Visit visit) {
        for (const Product &product : matrix) {
            Index from, to;
            for (int a = 0; a < 3; a++) {
                from[a] = 2 - (product.term.order[a] + 1) / 2;
                to[a] = 5 - from[a];
            }
            const Number coefficient(product.term.coefficient, product.term.imaginary);
            const auto &[rows0, rows1, rows2] = product.rows;
            const Row &x = rows0[i[0]], &y = rows1[i[1]], &z = rows2[i[2]];
            for_each_index(from, to, [&](Index d) {
                visit(Index{i[0] + d[0] - 2, i[1] + d[1] - 2, i[2] + d[2] - 2},
                      coefficient * (x[d[0]] * y[d[1]] * z[d[2]]));
            });
        }
    }

    Grid apply(const std::vector<Product> &matrix, const Grid &u) const {
        Grid out = {size_};
        for_each_index({}, size_, [&](Index i) {
            for_each_weight(matrix, i, [&](Index j, Number weight) { out[i] += weight * u[j]; });
        });
        return out;
    }

    // `value` and `second` on a wall, and beyond its edges.
    std::array<Grid, 2> wall_values(const imex_box_wall &wall, int axis, int side, double t) const {
        Index margin = {};
        std::fill_n(margin.begin(), box_.axes.size(), margin_[0] + 1);
        const Grid blank = {with(size_, axis, 1), with(margin, axis, 0)};
        std::array<Grid, 2> grids = {blank, blank};
        for_each_index({}, blank.size, [&](Index i) {
            double x[3], values[4] = {wall.value, wall.second};
            for (int a = 0; a < 3; a++)
                x[a] = static_cast<double>(axes_[a].centre(i[a]));
            x[axis] = side ? axes_[axis].to : axes_[axis].from;
            if (wall.values)
                wall.values(t, x, values, wall.user);
            grids[0][i] = {values[0], values[2]};
            grids[1][i] = {values[1], values[3]};
        });
        for (Grid &grid : grids)
            for (int a = 2; a >= 0; a--)
                grid.fill_ghosts(a, [&](Index i) { return axes_[a].extrapolate(grid, a, i); });
        return grids;
    }

    Number laplacian_along_wall(const Grid &value, int axis, Index i) const {
        Number sum = 0;
        for (int a = 0; a < static_cast<int>(box_.axes.size()); a++) {
            const Row row = axes_[a].difference(2, i[a]);
            for (int d = -1; d <= 1 && a != axis; d++)
                sum += row[2 + d] * value[with(i, a, i[a] + d)];
        }
        return sum;
    }

    Grid with_ghosts(size_t f, double t, const Grid &field) const {
        Grid u = {size_, margin_};
        for_each_index({}, size_, [&](Index i) { u[i] = field[i]; });
        for (int a = 2; a >= 0; a--) {
            const auto &walls = box_.fields[f].walls[a];
            std::vector<std::array<Grid, 2>> sides;
            for (int side = 0; side < 2 && !axes_[a].is_periodic(); side++)
                sides.push_back(wall_values(walls[side], a, side, t));
            u.fill_ghosts(a, [&](Index i) {
                const GhostRule rule = axes_[a].rule(walls, i[a]);
                Number ghost = rule.of_mirror * u[with(i, a, rule.mirror)];
                if (sides.empty())
                    return ghost;
                const auto &[value, second] = sides[i[a] > 0];
                const Index on = with(i, a, 0);
                if (rule.of_curvature != 0)
                    ghost += rule.of_curvature * (second[on] - laplacian_along_wall(value, a, on));
                return ghost + rule.of_value * value[on] + rule.of_second * second[on];
            });
        }
        return u;
    }

    bool holds_mean(size_t f) const { return box_holds_mean(box_, box_.fields[f]); }

    Number mean(const Grid &u) const {
        Number sum = 0;
        for_each_index({}, size_, [&](Index i) {
            sum += (axes_[0].face(i[0] + 1) - axes_[0].face(i[0])) * u[i];
        });
        return sum / ((axes_[0].face(size_[0]) - axes_[0].face(0)) * size_[1] * size_[2]);
    }

    // The longest axis comes first, and if periodic is folded, to keep the band narrow.
    int64_t row_of(Index i) const {
        const auto a = std::ranges::max_element(size_) - size_.begin();
        const int64_t n = size_[a], folded = 2 * i[a] < n ? 2 * i[a] : 2 * (n - i[a]) - 1;
        const auto b = (a + 1) % 3, c = (a + 2) % 3;
        return ((axes_[a].is_periodic() ? folded : i[a]) * size_[b] + i[b]) * size_[c] + i[c];
    }

    // M - gamma A, between walls whose values are zero.
    BandedSystem assemble(size_t f, double gamma) const {
        const auto a = std::ranges::max_element(size_) - size_.begin();
        const int64_t count = size_[0] * size_[1] * size_[2];
        const int64_t slices = margin_[0] * (axes_[a].is_periodic() ? 2 : 1) + 1;
        BandedSystem system(count, slices * count / size_[a] - 1);
        std::array<std::vector<GhostRule>, 3> rules;
        for (int b = 0; b < 3; b++)
            for (int64_t j = -margin_[b]; j < size_[b] + margin_[b]; j++)
                rules[b].push_back(axes_[b].rule(box_.fields[f].walls[b], j));
        for (const imex_matrix matrix : {IMEX_MASS, IMEX_STIFF})
            for_each_index({}, size_, [&](Index i) {
                const int64_t row = row_of(i);
                for_each_weight(matrices_[f][matrix], i, [&](Index j, Number weight) {
                    Real sign = matrix == IMEX_MASS ? 1 : -gamma;
                    for (int b = 0; b < 3; b++) {
                        const GhostRule &rule = rules[b][j[b] + margin_[b]];
                        sign *= rule.of_mirror;
                        j[b] = rule.mirror;
                    }
                    if (sign != 0)
                        system.at(row, row_of(j)) += sign * weight;
                });
            });
        return system;
    }

    // With a held mean, K u = rhs - c for the constant c that lets u have that mean. As K may be
    // singular, its first entry is raised by 1, and u[0] is added to the right-hand side.
    Grid eliminate(size_t f, double t, double gamma, Grid rhs) const {
        const Grid walls = with_ghosts(f, t, {size_});
        add(rhs.values, -1, apply(matrices_[f][IMEX_MASS], walls).values);
        add(rhs.values, gamma, apply(matrices_[f][IMEX_STIFF], walls).values);
        BandedSystem system = assemble(f, gamma);
        std::vector<Numbers> sides = {Numbers(rhs.values.size())};
        for_each_index({}, size_, [&](Index i) { sides[0][row_of(i)] = rhs[i]; });
        if (holds_mean(f)) {
            sides.emplace_back(rhs.values.size(), 1);
            sides.emplace_back(rhs.values.size())[0] = 1;
            system.at(0, 0) += 1;
        }
        system.solve(sides);
        std::vector<Grid> u(sides.size(), Grid{size_});
        for (size_t k = 0; k < u.size(); k++)
            for_each_index({}, size_, [&](Index i) { u[k][i] = sides[k][row_of(i)]; });
        if (holds_mean(f)) {
            const Number p = sides[1][0], q = sides[2][0] - Real{1}, first = -sides[0][0];
            const Number r = mean(u[1]), s = mean(u[2]), lack = mean(start_[f]) - mean(u[0]);
            add(u[0].values, (first * s - q * lack) / (p * s - q * r), u[1].values);
            add(u[0].values, (p * lack - first * r) / (p * s - q * r), u[2].values);
        }
        return u[0];
    }

    Grid transform(Grid u, int sign) const {
        for (int a = 0; a < 3; a++) {
            const int64_t n = size_[a];
            Numbers roots;
            for (int64_t j = 0; j < n; j++)
                roots.push_back(std::polar(1 / std::sqrt(static_cast<Real>(n)),
                                           sign * 2 * std::numbers::pi_v<Real> * j / n));
            Grid out = {size_};
            for_each_index({}, size_, [&](Index i) {
                for (int64_t j = 0; j < n; j++)
                    out[i] += roots[i[a] * j % n] * u[with(i, a, j)];
            });
            u = out;
        }
        return u;
    }

    Grid filter(const Grid &u, const std::function<Number(Index)> &gain) const {
        Grid modes = transform(u, -1);
        for_each_index({}, size_, [&](Index m) { modes[m] *= gain(m); });
        return transform(modes, 1);
    }

    Number symbol(const std::vector<Product> &matrix, Index m) const {
        Number sum = 0;
        for (const Product &product : matrix) {
            Number value(product.term.coefficient, product.term.imaginary);
            for (int a = 0; a < 3; a++) {
                const Real k = 2 * std::numbers::pi_v<Real> * axes_[a].mode(m[a]) /
                               (Real{axes_[a].to} - axes_[a].from);
                const bool vanishes = product.term.order[a] % 2 && 2 * m[a] == size_[a];
                for (int power = 0; power < product.term.order[a]; power++)
                    value *= Number(0, vanishes ? 0 : k);
            }
            sum += value;
        }
        return sum;
    }

    Grid dealiased(const imex_box_term &derivative, const Grid &u) const {
        const std::vector<Product> matrix = written_out({derivative});
        return filter(u, [&](Index m) {
            for (int a = 0; a < 3; a++)
                if (3 * std::abs(axes_[a].mode(m[a])) >= size_[a])
                    return Number(0);
            return symbol(matrix, m);
        });
    }

    Grid divide(size_t f, double gamma, const Grid &rhs) const {
        Grid u = filter(rhs, [&](Index m) {
            return m == Index{} && holds_mean(f)
                       ? Number(0)
                       : Real{1} / (symbol(matrices_[f][IMEX_MASS], m) -
                                    Real{gamma} * symbol(matrices_[f][IMEX_STIFF], m));
        });
        if (holds_mean(f))
            add(u.values, mean(start_[f]), Numbers(u.values.size(), 1));
        return u;
    }

    const BoxCase &box_;
    std::vector<Axis> axes_; // always three
    Index size_, margin_ = {};
    std::vector<std::array<std::vector<Product>, 2>> matrices_; // by field and imex_matrix
    std::vector<Grid> start_;
};

} // namespace
} // namespace box_reference

bool box_holds_mean(const BoxCase &box, const BoxField &field) {
    for (const imex_box_term &term : field.mass)
        if (term.laplacians + std::ranges::max(term.order) == 0)
            return false;
    for (size_t a = 0; a < box.axes.size(); a++)
        for (const imex_box_wall &wall : field.walls[a])
            if (box.axes[a].ends == IMEX_WALLS && wall.kind != IMEX_NEUMANN)
                return false;
    return !field.mass.empty();
}

Field box_reference_g(const BoxCase &box, double t, const Field &u) {
    return box_reference::System(box, u).g(t, t, u);
}

Field box_reference_step(const BoxCase &box, const imex_tableau &tableau, double t, double dt,
                         const Field &u) {
    return full_storage_step(box_reference::System(box, u), tableau, t, dt, u);
}

#include "tests/support/equation.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <random>
#include <sstream>

namespace {

int64_t wrap(int64_t slice, int64_t slices) {
    return (slice % slices + slices) % slices;
}

// Taking rows from the two ends in turn makes a periodic band an ordinary one, twice as wide.
int64_t folded(int64_t slice, int64_t slices) {
    return 2 * slice < slices ? 2 * slice : 2 * (slices - slice) - 1;
}

class PivotedBand {
  public:
    static constexpr int64_t half = 4;
    explicit PivotedBand(int64_t size) : rows(size), rhs(size) {}
    Real &at(int64_t i, int64_t j) { return rows[i].at(j - i + half); }

    Field solve() {
        const auto size = static_cast<int64_t>(rhs.size());
        for (int64_t k = 0; k < size; k++) {
            const int64_t rows_end = std::min(k + half + 1, size);
            const int64_t columns_end = std::min(k + 2 * half + 1, size);
            int64_t best = k;
            for (int64_t i = k; i < rows_end; i++)
                best = std::abs(at(i, k)) > std::abs(at(best, k)) ? i : best;
            for (int64_t j = k; j < columns_end; j++)
                std::swap(at(k, j), at(best, j));
            std::swap(rhs[k], rhs[best]);
            for (int64_t i = k + 1; i < rows_end; i++) {
                const Real multiple = at(i, k) / at(k, k);
                for (int64_t j = k; j < columns_end && multiple != 0; j++)
                    at(i, j) -= multiple * at(k, j);
                rhs[i] -= multiple * rhs[k];
            }
        }
        for (int64_t i = size - 1; i >= 0; i--) {
            for (int64_t j = i + 1; j < std::min(i + 2 * half + 1, size); j++)
                rhs[i] -= at(i, j) * rhs[j];
            rhs[i] /= at(i, i);
        }
        return rhs;
    }

    std::vector<std::array<Real, 3 * half + 1>> rows;
    Field rhs;
};

void solve_line(const Equation &e, double t, double gamma, int64_t line, Field &u) {
    PivotedBand band(e.slices);
    for (int64_t slice = 0; slice < e.slices; slice++) {
        const int64_t i = folded(slice, e.slices);
        const auto mass = e.row(IMEX_MASS, slice, line), stiff = e.row(IMEX_STIFF, slice, line);
        band.rhs[i] = u[slice * e.width + line];
        for (int j = 0; j < 5; j++) {
            const Real entry = mass[j] - static_cast<Real>(gamma) * stiff[j];
            const int64_t column = slice + j - 2;
            if (e.periodic || (column >= 0 && column < e.slices))
                band.at(i, folded(wrap(column, e.slices), e.slices)) += entry;
            else
                band.rhs[i] -= entry * e.wall(t, column, line);
        }
    }
    const Field solution = band.solve();
    for (int64_t slice = 0; slice < e.slices; slice++)
        u[slice * e.width + line] = solution[folded(slice, e.slices)];
}

// A diagonal's product with value `index`, whose partner in a complex pair is `other`.
Real times(std::complex<Real> entry, int64_t index, Real value, Real other) {
    return entry.real() * value + (index % 2 ? 1 : -1) * entry.imag() * other;
}

std::complex<Real> complex_entry(const Equation &e, imex_matrix matrix, int64_t index) {
    const auto parts = e.entry(matrix, index);
    return {parts[0], parts[1]};
}

} // namespace

std::string Equation::label() const {
    std::ostringstream text;
    text << slices << " x " << width << (periodic ? " periodic" : "") << ", operator "
         << static_cast<int>(kind) << ", half width " << half_width << ", stiffness " << stiffness
         << (has_mass ? ", mass" : "") << (moving_walls ? ", moving walls" : "");
    return text.str();
}

// Dissipative, and a little lopsided so that left and right cannot be mistaken.
std::array<double, 5> Equation::row(imex_matrix matrix, int64_t slice, int64_t line) const {
    const bool varies = kind == Operator::PerSlice || kind == Operator::PerValue;
    const auto phase = static_cast<double>(slice + (kind == Operator::PerValue ? 17 * line : 0));
    const double scale = varies ? 1 + 0.4 * std::sin(0.05 * phase) : 1;
    if (matrix == IMEX_MASS)
        return has_mass ? std::array<double, 5>{0, 0.15, 0.7 * scale + 0.1, 0.2, 0}
                        : std::array<double, 5>{0, 0, 1, 0, 0};
    const double s = stiffness * scale;
    std::array<double, 5> entries = {0, s + 0.3, -2 * s, s - 0.3, 0};
    if (half_width == 2)
        entries = {-s, 4 * s + 0.3, -6 * s, 4 * s - 0.3, -s};
    const int64_t from_wall = std::min(slice, slices - 1 - slice);
    if (kind == Operator::BoundaryRows && (from_wall == 0 || from_wall == 3))
        entries[2] -= s * (slice == from_wall ? 1 : 0.5);
    return entries;
}

std::array<double, 2> Equation::entry(imex_matrix matrix, int64_t index) const {
    const auto phase = static_cast<double>(kind == Operator::Real ? index : index / 2);
    const double imaginary = kind == Operator::Complex ? std::cos(phase) : 0;
    if (matrix == IMEX_MASS)
        return {has_mass ? 1.5 + std::sin(phase) : 1, has_mass ? 0.1 * imaginary : 0};
    return {-stiffness * (1 + std::sin(0.3 * phase)), 3 * imaginary};
}

double Equation::wall(double t, int64_t slice, int64_t line) const {
    const auto shift = static_cast<double>(line + (slice < 0 ? slice : 3 + slice - slices));
    return moving_walls ? 0.5 * std::sin(2 * t + 0.01 * shift) : 0;
}

Field Equation::initial(uint64_t seed) const {
    std::mt19937_64 random(seed);
    std::uniform_real_distribution<double> noise(-0.1, 0.1);
    Field u(values());
    for (int64_t i = 0; i < values(); i++)
        u[i] = std::sin(0.002 * static_cast<double>(i) + 1) + noise(random);
    return u;
}

Field Equation::padded(double t, const Field &u) const {
    Field wide;
    for (int64_t slice = -2; slice < slices + 2; slice++)
        for (int64_t line = 0; line < width; line++)
            wide.push_back(periodic || (slice >= 0 && slice < slices)
                               ? u[wrap(slice, slices) * width + line]
                               : wall(t, slice, line));
    return wide;
}

Field Equation::multiply_block(imex_matrix matrix, int64_t first, int64_t count,
                               const Field &u) const {
    Field out(count * width);
    for (int64_t i = 0; i < count * width; i++) {
        const int64_t index = first * width + i, centre = i + 2 * width;
        if (diagonal()) {
            out[i] = times(complex_entry(*this, matrix, index), index, u[centre], u[centre ^ 1]);
            continue;
        }
        const auto entries = row(matrix, index / width, index % width);
        for (int j = 0; j < 5; j++)
            out[i] += entries[j] * u[i + j * width];
    }
    return out;
}

Field Equation::g_block(double t, int64_t first, int64_t count, const Field &u) const {
    Field out(count * width);
    for (int64_t i = 0; has_g && i < count * width; i++)
        out[i] = -u[i + 2 * width] * (u[i + 3 * width] - u[i + width]) / 2 + u[i + 4 * width] / 10 +
                 std::cos(3 * t + static_cast<double>((first * width + i) % 44) / 7);
    return out;
}

Field Equation::multiply(imex_matrix matrix, double t, const Field &u) const {
    return multiply_block(matrix, 0, slices, padded(t, u));
}

Field Equation::g(double t, double wall_time, const Field &u) const {
    return g_block(t, 0, slices, padded(wall_time, u));
}

Field Equation::solve(double t, double gamma, const Field &rhs) const {
    Field u = rhs;
    for (int64_t line = 0; !diagonal() && line < width; line++)
        solve_line(*this, t, gamma, line, u);
    for (int64_t i = 0; diagonal() && i < values(); i++) {
        const auto inverse =
            1.0L / (complex_entry(*this, IMEX_MASS, i) -
                    static_cast<Real>(gamma) * complex_entry(*this, IMEX_STIFF, i));
        u[i] = times(inverse, i, rhs[i], kind == Operator::Complex ? rhs[i ^ 1] : 0);
    }
    return u;
}

double distance(const Field &a, const Field &b) {
    Real difference = a.size() == b.size() ? 0 : INFINITY, size = 1;
    for (size_t i = 0; i < std::min(a.size(), b.size()); i++) {
        if (!std::isfinite(a[i] - b[i]))
            return INFINITY;
        difference = std::max(difference, std::abs(a[i] - b[i]));
        size = std::max(size, std::abs(b[i]));
    }
    return static_cast<double>(difference / size);
}

#include "tests/support/promises.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace {

void set_closed_band(imex_integrator *rk, imex_matrix matrix, int64_t slices, bool periodic,
                     double diagonal, double c) {
    const double inner[] = {c, diagonal - 2 * c, c}, first[] = {0, diagonal - c, c},
                 last[] = {c, diagonal - c, 0};
    imex_set_band(rk, matrix, 1, inner);
    if (periodic)
        return;
    imex_set_band_row(rk, matrix, 0, first);
    imex_set_band_row(rk, matrix, slices - 1, last);
}

// Minus the square of the insulated second difference.
void set_fourth_order_band(imex_integrator *rk, int64_t slices, double c) {
    const double inner[] = {-c, 4 * c, -6 * c, 4 * c, -c};
    std::array<std::array<double, 5>, 2> rows = {
        {{0, 0, -2 * c, 3 * c, -c}, {0, 3 * c, -6 * c, 4 * c, -c}}};
    imex_set_band(rk, IMEX_STIFF, 2, inner);
    for (int k = 0; k < 2; k++) {
        imex_set_band_row(rk, IMEX_STIFF, k, rows.at(k).data());
        std::ranges::reverse(rows.at(k));
        imex_set_band_row(rk, IMEX_STIFF, slices - 1 - k, rows.at(k).data());
    }
}

Real mean_of(const Field &u) {
    return std::accumulate(u.begin(), u.end(), Real{0}) / static_cast<Real>(u.size());
}

} // namespace

// By default dt A is 4e11, so that plain factors would lose 1e-5 of the mean in each step.
void expect_the_mean_to_stay(const Target &target, const ClosedLine &line) {
    const int64_t n = line.slices;
    const bool periodic = line.kind == ClosedLine::Periodic;
    Trial trial(target, {.slices = n, .width = line.width, .periodic = periodic, .has_g = false},
                line.form);
    const double c = line.rate;
    std::array<std::vector<double>, 3> diagonals;
    for (int64_t i = trial.own.first / line.width;
         i < (trial.own.first + trial.own.count) / line.width; i++) {
        const auto face = [&](int64_t k) {
            return k == 0 || k == n ? 0 : c * (2 + std::sin(static_cast<double>(k)));
        };
        diagonals[0].push_back(face(i));
        diagonals[1].push_back(-face(i) - face(i + 1));
        diagonals[2].push_back(face(i + 1));
    }
    const double *pointers[] = {diagonals[0].data(), diagonals[1].data(), diagonals[2].data()};
    if (line.kind == ClosedLine::Variable)
        imex_set_variable_band(trial.rk, IMEX_STIFF, 1, pointers, IMEX_PER_SLICE);
    else if (line.kind == ClosedLine::FourthOrder)
        set_fourth_order_band(trial.rk, n, c);
    else
        set_closed_band(trial.rk, IMEX_STIFF, n, periodic, 0, c);
    if (line.has_mass)
        set_closed_band(trial.rk, IMEX_MASS, n, periodic, 1, 1.0 / 6);
    Field u(n * line.width);
    for (size_t i = 0; i < u.size(); i++) {
        const size_t slice = i / line.width;
        u[i] = 0.3 + 1e-3 * std::cos(2 * M_PI * (static_cast<double>(slice) + 0.5) /
                                     static_cast<double>(n));
    }
    ASSERT_TRUE(ok(trial.rk, trial.start(0, 3e5, u)));
    ASSERT_TRUE(ok(trial.rk, imex_advance(trial.rk, 1.2e6)));
    EXPECT_NEAR(static_cast<double>(mean_of(trial.state()) / mean_of(u) - 1), 0, 1e-9)
        << "kind " << line.kind << ", " << n << " x " << line.width << ", " << line.form.label()
        << (line.has_mass ? ", mass" : "");
}

KdvSolve solve_kdv(const Target &target, int64_t slices, bool periodic, double dt_over_dx3) {
    Trial trial(target, {.slices = slices, .periodic = periodic, .has_g = false}, {});
    const double stencil[] = {0.5, -1, 0, 1, -0.5}, one = 1, zero = 0;
    imex_set_band(trial.rk, IMEX_STIFF, 2, stencil);
    imex_set_tableau(trial.rk, 1, &one, &one, &zero, &one);
    Field solution(slices), rhs(slices);
    for (int64_t i = 0; i < slices; i++)
        solution[i] = std::pow(std::sin(M_PIl * (i + 1) / (slices + !periodic)), 8);
    for (int64_t i = 0; i < slices; i++) {
        rhs[i] = solution[i];
        for (int64_t j = i - 2; j <= i + 2; j++)
            if (periodic || (j >= 0 && j < slices))
                rhs[i] -= dt_over_dx3 * stencil[j - i + 2] * solution[(j + slices) % slices];
    }
    EXPECT_TRUE(ok(trial.rk, trial.start(0, dt_over_dx3, rhs)));
    if (imex_step(trial.rk) == IMEX_SINGULAR)
        return {INFINITY, false};
    return {distance(trial.state(), solution), bool{warns(trial.rk, "round-off")}};
}

void expect_tolerances_of_components(const Target &target, const Form &form, int64_t run) {
    const Equation equation = {.slices = 6000, .stiffness = 3};
    const double atols[] = {3, 1e-2, 0.4}, rtol = 0.05, dt = 0.02;
    Trial trial(target, equation, form);
    imex_set_tolerances(trial.rk, rtol, atols[0]);
    imex_set_components(trial.rk, 3, run);
    for (const int component : {1, 2})
        imex_set_component_atol(trial.rk, component, atols[component]);
    const Field u = equation.initial(1);
    ASSERT_TRUE(ok(trial.rk, trial.start(0, dt, u)));
    ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
    imex_tableau embedded = tableau_named(form.scheme);
    for (imex_part *part : {&embedded.implicit_part, &embedded.explicit_part})
        std::copy_n(part->embedded, embedded.stages, part->b);
    const double taken = imex_time(trial.rk);
    const Field high = reference_step(equation, tableau_named(form.scheme), 0, taken, u),
                low = reference_step(equation, embedded, 0, taken, u);
    Real squares = 0;
    for (int64_t i = 0; i < equation.slices; i++)
        squares +=
            std::pow((high[i] - low[i]) / (atols[i / run % 3] + rtol * std::abs(high[i])), 2);
    const double expected = static_cast<double>(std::sqrt(squares / equation.slices));
    EXPECT_NEAR(imex_read(trial.rk, IMEX_LAST_ERROR), expected, 1e-6 * expected) << form.label();
}

// Both components decay as exp(-100 t), in steps so long that the scheme overshoots zero.
void expect_nonnegative_components(const Target &target, const Form &form) {
    Trial trial(target, {.slices = 6000, .has_g = false}, form);
    const double decay[] = {0, -100, 0};
    imex_set_band(trial.rk, IMEX_STIFF, 1, decay);
    imex_set_tolerances(trial.rk, 0.1, 1e-3);
    imex_set_components(trial.rk, 2, 3);
    imex_set_nonnegative(trial.rk, 1, 1);
    ASSERT_TRUE(ok(trial.rk, trial.start(0, 1e-3, Field(6000, 1))));
    Real least[2] = {};
    while (imex_time(trial.rk) < 1) {
        ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
        const Field u = trial.state();
        for (size_t i = 0; i < u.size(); i++)
            least[i / 3 % 2] = std::min(least[i / 3 % 2], u[i]);
    }
    EXPECT_LT(least[0], 0) << form.label();
    EXPECT_EQ(least[1], 0) << form.label();
    EXPECT_EQ(imex_warning(trial.rk, 0), nullptr);
}

void expect_edits_to_be_seen(const Target &target) {
    const std::vector<std::function<void(Field &)>> edits = {
        [](Field &u) { u.back() = -u.back(); }, [](Field &u) { std::swap(u[0], u[1]); },
        [](Field &u) { u[300] = std::nextafter(static_cast<double>(u[300]), 9.0); }};
    for (const bool is_adaptive : {false, true}) {
        Trial trial(target, {.slices = 600, .has_mass = true, .moving_walls = true}, {});
        const auto out = target.allocate(trial.own.count);
        imex_set_dense_output(trial.rk, 1);
        imex_set_tolerances(trial.rk, is_adaptive, is_adaptive);
        ASSERT_TRUE(ok(trial.rk, trial.start(1, 0.002, trial.equation.initial(1))));
        ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
        ASSERT_TRUE(ok(trial.rk, imex_interpolate(trial.rk, 1.001, out.get())));
        const Field end = trial.state(), middle = trial.read_whole(out.get());
        for (const auto &edit : edits) {
            Field edited = end;
            edit(edited);
            trial.set_state(edited);
            const imex_status status = imex_interpolate(trial.rk, 1.001, out.get());
            EXPECT_TRUE(is_adaptive ? ok(trial.rk, status)
                                    : fails(trial.rk, status, IMEX_BAD_ARGUMENT, "edited"));
            EXPECT_LT(distance(trial.read_whole(out.get()), middle), 1e-13);
        }
    }
}

// The state at an event is that of one plain step to it. The first function starts at zero.
void expect_event_state(const Target &target, const Equation &equation, const Form &form,
                        bool is_adaptive) {
    Trial trial(target, equation, form);
    const auto events = [](double t, const double *, double *values, void *) {
        values[0] = t;
        values[1] = std::sin(t) - 0.012;
        return 0;
    };
    const Field u = equation.initial(1);
    imex_set_events(trial.rk, 2, events, nullptr);
    imex_set_tolerances(trial.rk, is_adaptive, is_adaptive);
    ASSERT_TRUE(ok(trial.rk, trial.start(0, 0.02, u)));
    ASSERT_TRUE(fails(trial.rk, imex_advance(trial.rk, 1), IMEX_EVENT, "event 1"));
    EXPECT_NEAR(imex_time(trial.rk), std::asin(0.012), 1e-16);
    EXPECT_LT(distance(trial.state(), reference_step(equation, tableau_named(form.scheme), 0,
                                                     std::asin(0.012), u)),
              1e-13)
        << form.label();
}

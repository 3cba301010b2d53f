// Every error estimate, on problems with exact solutions. An estimate that is blind to one kind of
// problem lets the steps grow until the run ends far outside its tolerance.
#include "tests/support/ode.h"

#include <algorithm>
#include <cmath>

namespace {

using State = std::vector<double>;
using Term = std::function<State(double t, const double *u)>;

struct Problem {
    std::string name;
    double t_end;
    Term slope;
    std::function<State(double t)> exact;
    double bound = 150; // in tolerances, for the errors of all the steps together
};

// An orbit of eccentricity 0.3, from Kepler's equation.
State orbit(double t) {
    const double e = 0.3, minor = std::sqrt(1 - e * e);
    double anomaly = t;
    for (int k = 0; k < 40; k++)
        anomaly = t + e * std::sin(anomaly);
    const double c = std::cos(anomaly), s = std::sin(anomaly), rate = 1 / (1 - e * c);
    return {c - e, minor * s, -s * rate, minor * c * rate};
}

State gravity(double, const double *u) {
    const double pull = -std::pow(std::hypot(u[0], u[1]), -3);
    return {u[2], u[3], pull * u[0], pull * u[1]};
}

const Problem rotation = {"rotation", 10,
                          [](double, auto u) {
                              return State{-u[1], u[0]};
                          },
                          [](double t) {
                              return State{std::cos(t), std::sin(t)};
                          }};
const Problem decay = {"decay", 3, [](double, auto u) { return State{-u[0]}; },
                       [](double t) { return State{std::exp(-t)}; }};
const Problem growth = {"growth", 5, [](double, auto u) { return State{u[0]}; },
                        [](double t) { return State{std::exp(t)}; }};
const Problem quadrature = {"quadrature", 10, [](double t, auto) { return State{std::cos(t)}; },
                            [](double t) { return State{std::sin(t)}; }};
const Problem logistic = {"logistic", 6, [](double, auto u) { return State{u[0] * (1 - u[0])}; },
                          [](double t) { return State{1 / (1 + 19 * std::exp(-t))}; }};
const Problem varying = {"varying rate", 10,
                         [](double t, auto u) { return State{std::cos(t) * u[0]}; },
                         [](double t) { return State{std::exp(std::sin(t))}; }};
// An error in the energy changes the period, and so grows.
const Problem kepler = {"Kepler", 5, gravity, orbit, 400};
const std::vector<Problem> problems = {rotation, decay,   growth, quadrature,
                                       logistic, varying, kepler};

// A problem's slope is f + g, of which f is implicit.
struct Split {
    Term f, g;
    bool all_implicit = false;
};

Term times(double factor, const Term &term) {
    return [=](double t, const double *u) {
        State slope = term(t, u);
        for (double &value : slope)
            value *= factor;
        return slope;
    };
}

Split shared(const Problem &problem, double implicit_share) {
    return {times(implicit_share, problem.slope), times(1 - implicit_share, problem.slope)};
}

int evaluate(const imex_block *block, void *term) {
    std::ranges::copy((*static_cast<Term *>(term))(block->t, block->u), block->out);
    return 0;
}

class Estimate : public testing::TestWithParam<std::string> {
  protected:
    static double order() {
        const Integrator rk;
        imex_set_scheme(rk, GetParam().c_str());
        return imex_scheme_property(rk, IMEX_ORDER);
    }

    // The tightest would take a second-order scheme too many steps.
    static std::vector<double> tolerances() {
        return order() > 2 ? std::vector{1e-4, 1e-6, 1e-8} : std::vector{1e-4, 1e-6};
    }

    // Checks the error at four times, and returns the attempted steps.
    static int64_t expect_accuracy(const Problem &problem, Split split, double tolerance) {
        SCOPED_TRACE(testing::Message() << problem.name << " at tolerance " << tolerance);
        State u = problem.exact(0);
        const int size = static_cast<int>(u.size());
        const Integrator rk;
        imex_set_grid(rk, 1, size, IMEX_WALLS);
        imex_set_stiff_cells(rk, size, evaluate, nullptr, &split.f);
        imex_set_explicit_blocks(rk, 0, evaluate, &split.g);
        imex_set_scheme(rk, GetParam().c_str());
        imex_set_all_implicit(rk, split.all_implicit);
        imex_set_tolerances(rk, tolerance, tolerance);
        EXPECT_TRUE(ok(rk, imex_start(rk, 0, u.data())));
        double worst = 0;
        for (int quarter = 1; quarter <= 4; quarter++) {
            const double t = problem.t_end * quarter / 4;
            EXPECT_TRUE(ok(rk, imex_advance(rk, t)));
            const State exact = problem.exact(t);
            for (int i = 0; i < size; i++)
                worst = std::max(worst, std::abs(u[i] - exact[i]) / (1 + std::abs(exact[i])));
        }
        EXPECT_LT(worst / tolerance, problem.bound);
        return imex_count(rk, IMEX_STEPS) + imex_count(rk, IMEX_REJECTED);
    }
};

// The esdirk schemes have one part, so a split makes no difference to them.
class AdditiveEstimate : public Estimate {};

std::vector<std::string> additive_schemes() {
    std::vector<std::string> names = schemes_with_estimates();
    std::erase_if(names, [](const std::string &name) { return tableau_named(name).is_implicit; });
    return names;
}

// The pull of Prothero and Robinson's equation towards sin t.
Term relaxation(double stiffness) {
    return [=](double t, const double *u) { return State{stiffness * (std::sin(t) - u[0])}; };
}

} // namespace

INSTANTIATE_TEST_SUITE_P(Of, Estimate, testing::ValuesIn(schemes_with_estimates()),
                         [](const auto &scheme) { return scheme.param; });
INSTANTIATE_TEST_SUITE_P(Of, AdditiveEstimate, testing::ValuesIn(additive_schemes()),
                         [](const auto &scheme) { return scheme.param; });

TEST_P(Estimate, SeesPurelyImplicitProblems) {
    for (const Problem &problem : problems)
        for (const double tolerance : tolerances())
            expect_accuracy(problem, shared(problem, 1), tolerance);
    // A leading term that nearly vanishes shows only in short steps.
    if (order() >= 5)
        for (const Problem &problem : {rotation, growth})
            expect_accuracy(problem, shared(problem, 1), 1e-12);
}

// An estimate that grew with the stiffness would need ever more steps.
TEST_P(Estimate, SeesStiffProblemsInABoundedNumberOfSteps) {
    const Problem problem = {"Prothero-Robinson", 2, {}, quadrature.exact, 50};
    for (const double stiffness : {1e1, 1e2, 1e3, 1e4, 1e6, 1e8}) {
        SCOPED_TRACE(stiffness);
        const Term whole = [pull = relaxation(stiffness)](double t, const double *u) {
            return State{pull(t, u)[0] + std::cos(t)};
        };
        EXPECT_LT(expect_accuracy(problem, {whole, times(0, whole)}, 1e-4), 1000);
        expect_accuracy(problem, {whole, times(0, whole)}, 1e-6);
    }
}

TEST_P(AdditiveEstimate, SeesPurelyExplicitProblems) {
    for (const Problem &problem : problems)
        for (const double tolerance : tolerances())
            expect_accuracy(problem, shared(problem, 0), tolerance);
}

TEST_P(AdditiveEstimate, SeesSplitProblems) {
    const Term crowding = [](double, const double *u) { return State{-u[0] * u[0]}; };
    for (const double tolerance : {1e-4, 1e-6}) {
        for (const double share : {0.1, 0.5, 0.9, 0.999})
            expect_accuracy(rotation, shared(rotation, share), tolerance);
        expect_accuracy(logistic, {growth.slope, crowding}, tolerance);
        for (const double stiffness : {1e0, 1e2, 1e4})
            expect_accuracy({"split Prothero-Robinson", 2, {}, quadrature.exact, 50},
                            {relaxation(stiffness), quadrature.slope}, tolerance);
    }
}

TEST_P(AdditiveEstimate, SeesProblemsThatAreMadeAllImplicit) {
    for (const Problem &problem : problems) {
        Split split = shared(problem, 0.5);
        split.all_implicit = true;
        expect_accuracy(problem, split, 1e-6);
    }
}

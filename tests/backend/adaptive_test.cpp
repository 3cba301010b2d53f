// Error control and dense output, where the back end and the system's form could be to blame.
#include "tests/support/run.h"

#include <cmath>

RUN_ON_ALL_TARGETS(Adaptive);

namespace {

// The scaled error of a step, from two plain steps: one with each set of weights.
double reference_error(const Equation &equation, const std::string &scheme, double dt,
                       const Field &u, double tolerance, imex_norm norm) {
    imex_tableau embedded = tableau_named(scheme);
    for (imex_part *part : {&embedded.implicit_part, &embedded.explicit_part})
        std::copy_n(part->embedded, embedded.stages, part->b);
    const Field high = reference_step(equation, tableau_named(scheme), 0, dt, u);
    const Field low = reference_step(equation, embedded, 0, dt, u);
    Real squares = 0, largest = 0;
    for (size_t i = 0; i < u.size(); i++) {
        const Real scaled =
            std::abs(high[i] - low[i]) / (tolerance + 2 * tolerance * std::abs(high[i]));
        squares += scaled * scaled / static_cast<Real>(u.size());
        largest = std::max(largest, scaled);
    }
    return static_cast<double>(norm == IMEX_RMS_NORM ? std::sqrt(squares) : largest);
}

void expect_reference_error(const Target &target, const Equation &equation, const Form &form,
                            imex_norm norm) {
    SCOPED_TRACE(equation.label() + "; " + form.label());
    Trial trial(target, equation, form);
    const Field u = equation.initial(1);
    imex_set_tolerances(trial.rk, 2, 1);
    imex_set_norm(trial.rk, norm);
    ASSERT_TRUE(ok(trial.rk, trial.start(0, 0.02, u)));
    ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
    const double expected = reference_error(equation, form.scheme, 0.02, u, 1, norm);
    EXPECT_NEAR(imex_read(trial.rk, IMEX_LAST_ERROR), expected, 1e-6 * expected);
    EXPECT_LE(
        distance(trial.state(), reference_step(equation, tableau_named(form.scheme), 0, 0.02, u)),
        round_off(equation, 0.02));
    EXPECT_EQ(imex_count(trial.rk, IMEX_REGISTERS),
              imex_scheme_property(trial.rk, IMEX_FEWEST_REGISTERS) + form.spare + 2);
}

} // namespace

TEST_P(Adaptive, TheEstimateEqualsThatOfTwoPlainSteps) {
    for (const char *scheme : {"cb2", "cb3c", "cb3d", "cb3f", "cb4", "ark3", "ark4", "ark5"})
        expect_reference_error(target(), {}, {scheme}, IMEX_RMS_NORM);
    for (const Form &form : forms_of("cb3c"))
        for (const Equation &equation :
             {Equation{.moving_walls = true}, Equation{.has_mass = true, .moving_walls = true},
              Equation{.kind = Operator::Complex, .has_mass = form.spare}})
            expect_reference_error(target(), equation, form, IMEX_RMS_NORM);
    for (const imex_norm norm : {IMEX_RMS_NORM, IMEX_MAXIMUM_NORM})
        for (const int64_t width : {1, 700})
            expect_reference_error(target(),
                                   {.slices = target().edges().back() / width + 9, .width = width},
                                   {"cb2"}, norm);
}

// Each callback of a step in turn asks for a retry. The step that follows must be the very one that
// a fresh run takes, so the state and the time were put back to the bit.
TEST_P(Adaptive, ARetryFromAnyCallbackIsTakenBackExactly) {
    for (const Form &form : {Form{"cb3f"}, Form{"cb3f", Given::Array, Given::Array, true}}) {
        Trial trial(target(), {.has_mass = true, .moving_walls = true}, form);
        const Field u = trial.equation.initial(1);
        imex_set_tolerances(trial.rk, 1, 1);
        int calls = 0, retry_at = -1;
        trial.spy = [&](auto &, double) { return calls++ == retry_at ? IMEX_RETRY : IMEX_OK; };
        trial.start(0.3, 0.01, u);
        ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
        const Field expected = trial.state();
        const int calls_in_a_step = calls;
        for (retry_at = 0; retry_at < calls_in_a_step; retry_at++) {
            calls = 0;
            trial.start(0.3, 0.04, u);
            ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
            EXPECT_EQ(imex_count(trial.rk, IMEX_REJECTED), 1);
            EXPECT_EQ(imex_time(trial.rk), 0.3 + 0.01);
            EXPECT_TRUE(trial.state() == expected) << "call " << retry_at;
        }
    }
}

TEST_P(Adaptive, ANanAtAnyIndexRejectsTheStepAndTheRunGoesOn) {
    const Equation equation = {
        .slices = target().edges().back() + 3, .kind = Operator::Real, .has_g = false};
    struct Fault {
        const Target &target;
        int64_t values, index;
    } fault = {target(), equation.slices, 0};
    const auto g = [](double t, const double *, double *out, void *user) {
        const Fault &at = *static_cast<Fault *>(user);
        Field zeros(at.values);
        zeros[at.index] = t > 0.5 ? NAN : 0;
        at.target.write(out, zeros);
        return 0;
    };
    Trial trial(target(), equation, {"cb2", Given::Data, Given::Array, true});
    imex_set_explicit_array(trial.rk, g, &fault);
    imex_set_tolerances(trial.rk, 1e3, 1e3);
    for (const int64_t index : {int64_t{0}, int64_t{7}, equation.slices / 2, equation.slices - 1})
        for (const imex_norm norm : {IMEX_RMS_NORM, IMEX_MAXIMUM_NORM}) {
            fault.index = index;
            imex_set_norm(trial.rk, norm);
            trial.start(0, 1, Field(equation.slices, 1));
            ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
            EXPECT_EQ(imex_time(trial.rk), 0.25);
            EXPECT_TRUE(ok(trial.rk, imex_advance(trial.rk, 0.5)));
        }
}

// Halving the step shows the order of one step's dense output, against many small plain steps.
TEST_P(Adaptive, DenseOutputHasItsOrder) {
    const std::map<std::string, int> orders = {{"cb2", 2},  {"cb3c", 3}, {"cb4", 3},
                                               {"ark3", 2}, {"ark4", 3}, {"ark5", 3}};
    int turn = 0;
    for (const auto &[scheme, order] : orders)
        for (const bool has_mass : {false, true}) {
            const Equation equation = {.slices = 8,
                                       .kind = turn % 3 ? Operator::Constant : Operator::Complex,
                                       .stiffness = 0.2,
                                       .has_mass = has_mass,
                                       .moving_walls = true};
            const Form form = forms_of(scheme)[turn++ % 7];
            Trial trial(target(), equation, form);
            imex_set_dense_output(trial.rk, 1);
            const auto out = target().allocate(8);
            std::vector<double> errors;
            for (const double dt : {0.004, 0.002}) {
                const Field u = equation.initial(1);
                trial.start(1, dt, u);
                ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
                ASSERT_TRUE(ok(trial.rk, imex_interpolate(trial.rk, 1, out.get())));
                EXPECT_LT(distance(target().read(out.get(), 8), u), 1e-14);
                ASSERT_TRUE(ok(trial.rk, imex_interpolate(trial.rk, 1 + 0.4 * dt, out.get())));
                errors.push_back(
                    distance(target().read(out.get(), 8),
                             reference_step(equation, tableau_named("ark5"), 1, 0.4 * dt, u)));
            }
            EXPECT_NEAR(std::log2(errors[0] / errors[1]), order + 1, 0.25) << form.label();
            EXPECT_EQ(imex_count(trial.rk, IMEX_REGISTERS),
                      imex_scheme_property(trial.rk, IMEX_FEWEST_REGISTERS) + form.spare +
                          (scheme == "ark3" ? 2 : 3));
        }
}

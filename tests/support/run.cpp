#include "tests/support/run.h"

#include <algorithm>
#include <cfloat>

namespace {

Trial &trial_of(void *user) {
    return *static_cast<Trial *>(user);
}

bool overlap(const double *a, const double *b, int64_t count) {
    return std::less<>()(a, b + count) && std::less<>()(b, a + count);
}

Field block_input(const Trial &trial, const imex_block *block) {
    const int64_t width = trial.equation.width;
    EXPECT_FALSE(overlap(block->u, block->out, block->count * width));
    EXPECT_LT(block->thread, imex_count(trial.rk, IMEX_THREADS));
    return trial.target.read(block->u - 2 * width, (block->count + 4) * width);
}

int g_on_block(const imex_block *block, void *user) {
    const Trial &trial = trial_of(user);
    trial.target.write(block->out, trial.equation.g_block(block->t, block->first, block->count,
                                                          block_input(trial, block)));
    return trial.spy("g", block->t);
}

template <imex_matrix matrix> int product_on_block(const imex_block *block, void *user) {
    const Trial &trial = trial_of(user);
    trial.target.write(block->out, trial.equation.multiply_block(matrix, block->first, block->count,
                                                                 block_input(trial, block)));
    return trial.spy(matrix == IMEX_MASS ? "mass" : "stiff", block->t);
}

int g_on_array(double t, const double *u, double *out, void *user) {
    const Trial &trial = trial_of(user);
    EXPECT_FALSE(overlap(u, out, trial.own.count));
    trial.write_own(out, trial.equation.g(t, t, trial.read_whole(u)));
    return trial.spy("g", t);
}

template <imex_matrix matrix>
int add_product(double t, double alpha, const double *u, double *out, void *user) {
    const Trial &trial = trial_of(user);
    EXPECT_FALSE(overlap(u, out, trial.own.count));
    const Field product = trial.equation.multiply(matrix, t, trial.read_whole(u));
    Field sum = trial.read_whole(out);
    for (size_t i = 0; i < sum.size(); i++)
        sum[i] += alpha * product[i];
    trial.write_own(out, sum);
    return trial.spy(matrix == IMEX_MASS ? "mass" : "stiff", t);
}

int solve(double t, double gamma, double *u, void *user) {
    const Trial &trial = trial_of(user);
    trial.write_own(u, trial.equation.solve(t, gamma, trial.read_whole(u)));
    return trial.spy("solve", t);
}

int walls(double t, double *below, double *above, void *user) {
    const Equation &equation = trial_of(user).equation;
    for (int64_t i = 0; i < 2 * equation.width; i++) {
        below[i] = equation.wall(t, -1 - i / equation.width, i % equation.width);
        above[i] = equation.wall(t, equation.slices + i / equation.width, i % equation.width);
    }
    return trial_of(user).spy("walls", t);
}

} // namespace

testing::AssertionResult ok(imex_integrator *rk, imex_status status) {
    if (status == IMEX_OK)
        return testing::AssertionSuccess();
    return testing::AssertionFailure() << "status " << status << ": " << imex_message(rk);
}

testing::AssertionResult fails(imex_integrator *rk, imex_status status, imex_status expected,
                               const std::string &words) {
    const std::string message = imex_message(rk);
    if (status == expected && message.find(words) != std::string::npos)
        return testing::AssertionSuccess();
    return testing::AssertionFailure() << "status " << status << ": " << message;
}

testing::AssertionResult warns(imex_integrator *rk, const std::string &words) {
    std::string all;
    for (int k = 0; imex_warning(rk, k); k++)
        all += std::string(imex_warning(rk, k)) + "\n";
    if (!imex_warning(rk, 1) && all.find(words) != std::string::npos)
        return testing::AssertionSuccess();
    return testing::AssertionFailure() << "the warnings are: " << all;
}

std::string Form::label() const {
    const std::array<std::string, 3> names = {"data", "blocks", "array"};
    return scheme + ", matrices as " + names.at(static_cast<int>(matrices)) + ", g on " +
           names.at(static_cast<int>(g)) + (spare ? ", spare register" : "") +
           (one_register ? ", one register" : "");
}

std::vector<Form> forms_of(const std::string &scheme) {
    return {
        {scheme, Given::Data, Given::Blocks, false}, {scheme, Given::Data, Given::Blocks, true},
        {scheme, Given::Data, Given::Array, true},   {scheme, Given::Blocks, Given::Blocks, false},
        {scheme, Given::Blocks, Given::Array, true}, {scheme, Given::Array, Given::Blocks, true},
        {scheme, Given::Array, Given::Array, true}};
}

Trial::Trial(const Target &where, const Equation &what, const Form &form)
    : target(where), equation(what), own{where.own_slices(what.slices).first * what.width,
                                         where.own_slices(what.slices).count * what.width},
      memory(where.allocate(own.count)) {
    target.configure(rk, equation);
    EXPECT_TRUE(ok(rk, imex_set_grid(rk, equation.slices, equation.width,
                                     equation.periodic ? IMEX_PERIODIC : IMEX_WALLS)));
    EXPECT_TRUE(ok(rk, imex_set_scheme(rk, form.scheme.c_str())));
    if (form.spare)
        imex_set_registers(rk,
                           static_cast<int>(imex_scheme_property(rk, IMEX_FEWEST_REGISTERS)) + 1);
    if (form.one_register)
        imex_set_registers(rk, 1);
    describe_matrix(IMEX_STIFF, form.matrices);
    if (equation.has_mass)
        describe_matrix(IMEX_MASS, form.matrices);
    if (equation.moving_walls)
        imex_set_walls(rk, 2, walls, this);
    if (equation.has_g && form.g == Given::Array)
        imex_set_explicit_array(rk, g_on_array, this);
    if (equation.has_g && form.g == Given::Blocks &&
        !(compiled_g_ = target.compile_g(rk, equation)))
        imex_set_explicit_blocks(rk, 2, g_on_block, this);
}

void Trial::describe_matrix(imex_matrix matrix, Given given) {
    const bool mass = matrix == IMEX_MASS;
    if (given == Given::Data)
        return equation.diagonal() ? describe_diagonal(matrix) : describe_band(matrix);
    if (given == Given::Blocks)
        imex_set_matrix_blocks(
            rk, matrix, 2, mass ? product_on_block<IMEX_MASS> : product_on_block<IMEX_STIFF>, this);
    else
        imex_set_matrix_array(rk, matrix, mass ? add_product<IMEX_MASS> : add_product<IMEX_STIFF>,
                              this);
    imex_set_solver(rk, solve, this);
}

void Trial::describe_band(imex_matrix matrix) {
    const int half_width = matrix == IMEX_MASS ? 1 : equation.half_width, skipped = 2 - half_width;
    if (equation.kind == Operator::Constant || equation.kind == Operator::BoundaryRows) {
        Equation plain = equation;
        plain.kind = Operator::Constant;
        imex_set_band(rk, matrix, half_width, &plain.row(matrix, 0, 0).at(skipped));
        for (int64_t slice = 0; slice < equation.slices; slice++)
            if (const auto row = equation.row(matrix, slice, 0); row != plain.row(matrix, 0, 0)) {
                EXPECT_TRUE(ok(rk, imex_set_band_row(rk, matrix, slice, &row.at(skipped))));
            }
        return;
    }
    const bool per_value = equation.kind == Operator::PerValue;
    std::array<const double *, 5> diagonals{};
    for (int j = 0; j < 5; j++) {
        std::vector<double> &diagonal = coefficients_.at(matrix).at(j);
        for (int64_t i = own.first; i < own.first + own.count; i += per_value ? 1 : equation.width)
            diagonal.push_back(equation.row(matrix, i / equation.width, i % equation.width).at(j));
        diagonals.at(j) = diagonal.data();
    }
    imex_set_variable_band(rk, matrix, half_width, &diagonals.at(skipped),
                           per_value ? IMEX_PER_VALUE : IMEX_PER_SLICE);
}

void Trial::describe_diagonal(imex_matrix matrix) {
    const imex_diagonal_kind kind = equation.kind == Operator::Real      ? IMEX_REAL
                                    : equation.kind == Operator::Complex ? IMEX_COMPLEX
                                                                         : IMEX_REAL_ON_COMPLEX;
    std::vector<double> &entries = coefficients_.at(matrix)[0];
    for (int64_t i = own.first; i < own.first + own.count;
         i += kind == IMEX_REAL_ON_COMPLEX ? 2 : 1)
        entries.push_back(equation.entry(matrix, i).at(kind == IMEX_COMPLEX ? i % 2 : 0));
    imex_set_diagonal(rk, matrix, kind, entries.data());
}

imex_status Trial::start(double t, double dt, const Field &u) {
    set_state(u);
    imex_set_step(rk, dt);
    return imex_start(rk, t, memory.get());
}

// The condition number of M - dt A is about 1 + 16 dt stiffness.
double round_off(const Equation &equation, double dt) {
    return 50 * DBL_EPSILON * (1 + 16 * dt * equation.stiffness) * (equation.has_mass ? 5 : 1);
}

void expect_reference_result(const Target &target, const Equation &equation, const Form &form,
                             double dt, int steps) {
    SCOPED_TRACE(equation.label() + "; " + form.label());
    const double t0 = 0.25;
    Field expected = equation.initial(equation.values());
    Trial trial(target, equation, form);
    ASSERT_TRUE(ok(trial.rk, trial.start(t0, dt, expected)));
    for (int step = 0; step < steps; step++) {
        ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
        expected =
            reference_step(equation, tableau_named(form.scheme), t0 + step * dt, dt, expected);
    }
    EXPECT_LE(distance(trial.state(), expected), round_off(equation, dt));
    EXPECT_EQ(
        imex_count(trial.rk, IMEX_REGISTERS),
        form.one_register ? 1 : imex_scheme_property(trial.rk, IMEX_FEWEST_REGISTERS) + form.spare);
}

#include "tests/support/box.h"

#include <algorithm>
#include <sstream>

namespace {

// One point of a block, as BoxFormula sees it.
struct PlaceInBlock {
    const imex_box_block &block;
    int last_axis;
    int64_t along;

    double t() const { return block.t; }
    int64_t index(int a) const { return block.index[a] + (a == last_axis ? along : 0); }
    double x(int a, int further) const {
        return block.x[a][further + (a == last_axis ? along : 0)];
    }
    double u(int c, int i, int j, int k) const {
        return block.u[c][along + i * block.stride[0] + j * block.stride[1] + k * block.stride[2]];
    }
    double &out(int c) const { return block.out[c][along]; }
};

int formula_on_block(const imex_box_block *block, void *user) {
    const BoxFormula &formula = *static_cast<BoxFormula *>(user);
    for (int64_t i = 0; i < block->count; i++)
        formula(PlaceInBlock{*block, formula.axes - 1, i});
    return 0;
}

int formula_on_array(double t, const double *u, double *out, void *user) {
    const BoxTrial &trial = *static_cast<BoxTrial *>(user);
    trial.write_own(out, box_reference_g(trial.box, t, trial.read_whole(u)));
    return 0;
}

Target::Range own_box_values(const Target &target, const BoxCase &box) {
    const Target::Range slices = target.own_slices(box.axes[0].points);
    const int64_t width = box.values() / box.axes[0].points;
    return {slices.first * width, slices.count * width};
}

std::ostream &operator<<(std::ostream &out, const imex_box_term &term) {
    return out << " (" << term.coefficient << (term.imaginary != 0 ? " complex" : "") << " lap^"
               << term.laplacians << " d" << term.order[0] << term.order[1] << term.order[2]
               << (term.factor ? " factor" : "") << (term.diffusivity ? " diffusivity)" : ")");
}

// Choices that are the same with every standard library.
struct BoxDice {
    std::mt19937 &random;

    int below(size_t count) const { return static_cast<int>(random() % count); }
    bool one_in(int count) const { return below(count) == 0; }
    double between(double low, double high) const { return low + (high - low) * below(101) / 100; }
    template <class T> T among(std::initializer_list<T> all) const {
        return all.begin()[below(all.size())];
    }
};

// Terms of up to this order, which may have profiles unless the box is spectral.
std::vector<imex_box_term> random_stiff_terms(BoxDice dice, const BoxCase &box, int order) {
    const auto profile = [&] {
        return !box.is_spectral && dice.one_in(5) ? wavy_profile : nullptr;
    };
    std::vector<imex_box_term> terms;
    if (dice.one_in(2))
        terms.push_back({.coefficient = -dice.between(0.1, 2), .factor = profile()});
    if (order == 0)
        return terms;
    if (order == 4)
        terms.push_back({-dice.between(0.05, 0.2), 2, {}, 0, dice.one_in(2) ? profile() : nullptr});
    if (order == 2 || !dice.one_in(4))
        terms.push_back({dice.between(order == 4 ? -0.3 : 0.3, 1), 1, {}, 0, profile(), profile()});
    for (int extras = dice.below(4); extras > 0; extras--) {
        imex_box_term term = {};
        int total = 0;
        for (int tries = 0; tries < 3; tries++) {
            const int a = dice.below(box.axes.size());
            const int more = (a > 0 && box.axes[a].ends == IMEX_WALLS) || dice.one_in(3) ? 2 : 1;
            if (total + more <= order && (total == 0 || dice.one_in(2))) {
                term.order[a] += more;
                total += more;
            }
        }
        term.coefficient = dice.between(0.2, 1) * std::array{0.0, 0.5, 0.1, 0.02, -0.01}.at(total);
        term.factor = profile();
        terms.push_back(term);
    }
    return terms;
}

// Leaves out the terms that would change a mean that is held.
void spare_held_mean(const BoxCase &box, BoxField &field) {
    if (box_holds_mean(box, field))
        std::erase_if(field.stiff, [&](const imex_box_term &term) {
            const bool is_odd = term.order[0] % 2 && box.axes[0].ends == IMEX_WALLS;
            return term.order[1] + term.order[2] == 0 && (term.factor || is_odd);
        });
}

BoxField random_box_field(BoxDice dice, const BoxCase &box, int highest_order) {
    const bool at_nodes = box.axes[0].at_nodes, is_insulated = !at_nodes && dice.one_in(5);
    const int order = std::min(highest_order, dice.among({0, 2, 2, 2, 4, 4, 4}));
    BoxField field = {random_stiff_terms(dice, box, order)};
    if (dice.one_in(order ? 3 : 6))
        field.mass = {{dice.between(0.5, 2),
                       0,
                       {},
                       0,
                       !box.is_spectral && dice.one_in(4) ? wavy_profile : nullptr}};
    if (order > 0 && dice.one_in(3))
        field.mass.push_back({-dice.between(0.2, 1), 1});
    if (!field.mass.empty() && field.mass[0].laplacians)
        for (imex_box_term &term : field.stiff) // A / M must not grow fast
            term.coefficient *= term.laplacians == 1 && term.coefficient < 0 ? -1 : 1;
    field.is_complex = dice.one_in(3);
    for (auto *terms : {&field.stiff, &field.mass})
        for (imex_box_term &term : *terms)
            if (field.is_complex && dice.one_in(terms == &field.stiff ? 2 : 4))
                term.imaginary = term.coefficient * dice.between(-0.5, 0.5);
    for (size_t a = 0; a < box.axes.size(); a++)
        for (imex_box_wall &wall : field.walls.at(a)) {
            const imex_wall_kind third = order == 4 ? IMEX_CLAMPED : IMEX_ROBIN;
            wall = {a > 0 ? dice.among({IMEX_DIRICHLET, IMEX_NEUMANN})
                          : dice.among({IMEX_DIRICHLET, IMEX_NEUMANN, third}),
                    dice.between(-1, 1), dice.between(-1, 1), 0,
                    dice.one_in(2) ? moving_box_wall : nullptr};
            if (a == 0 && at_nodes && wall.kind != IMEX_CLAMPED)
                wall.kind = IMEX_DIRICHLET;
            else if (is_insulated)
                wall.kind = IMEX_NEUMANN;
            else if (order == 0 && dice.one_in(2))
                wall = {};
            if (wall.kind == IMEX_ROBIN)
                wall = {IMEX_ROBIN, wall.value, 0, dice.between(0.3, 3), wall.values};
        }
    spare_held_mean(box, field);
    return field;
}

// Small enough for the reference, whose cost grows as the cube of a slice.
std::vector<imex_axis> random_box_axes(BoxDice dice, int64_t slices, bool are_periodic) {
    std::vector<imex_axis> axes;
    for (int64_t count = 1 + dice.below(3), room = 150; count > 0; count--) {
        int64_t points = dice.among({1, 2, 3, 3, 4, 5, 6, 7, 8, 9, 11, 12, 16, 17, 31, 37});
        points = axes.empty() ? std::max(points, slices) : points;
        while (points * count * count > room && points > 3 && !axes.empty())
            points = 2 + dice.below(points - 2);
        room /= points;
        axes.push_back(
            box_axis(points, are_periodic || dice.one_in(3) ? IMEX_PERIODIC : IMEX_WALLS));
        axes.back().to += dice.between(0, 0.2) * static_cast<double>(points);
    }
    return axes;
}

// Coordinates far from 0 carry their rounding into g, profiles and the widths of stretched cells.
// An M with no plain term has a condition number that grows as the square of the points.
double box_round_off(const BoxCase &box) {
    double longest = 0, condition = 1;
    for (const imex_axis &axis : box.axes)
        longest = std::max(longest, static_cast<double>(axis.points));
    for (const BoxField &field : box.fields)
        if (!field.mass.empty() && field.mass[0].laplacians)
            condition = 1 + longest * longest / 30;
    return (2e-12 + 1e-15 * longest) * condition;
}

} // namespace

int BoxCase::components() const {
    int count = 0;
    for (const BoxField &field : fields)
        count += field.parts();
    return count;
}

int64_t BoxCase::values() const {
    int64_t count = components();
    for (const imex_axis &axis : axes)
        count *= axis.points;
    return count;
}

BoxFormula BoxCase::formula() const {
    BoxFormula formula = {static_cast<int>(axes.size()), halo, components(), components()};
    for (const BoxDerivative &derivative : derivatives)
        (derivative.use == IMEX_INPUT ? formula.inputs : formula.outputs) +=
            fields[derivative.field].parts();
    return formula;
}

std::string BoxCase::label() const {
    std::ostringstream out;
    out << scheme << (is_spectral ? ", spectral" : "") << ", halo " << halo << ", g "
        << std::array{"absent", "pointwise", "on the array"}.at(static_cast<int>(g));
    for (const imex_axis &axis : axes)
        out << ", " << axis.points << (axis.ends == IMEX_PERIODIC ? " periodic" : " walled")
            << (axis.stretch != 0 ? " stretched" : "") << (axis.at_nodes ? " at nodes" : "");
    for (const BoxField &field : fields) {
        out << (field.is_complex ? "\n  complex" : "\n  real") << " field, A";
        for (const imex_box_term &term : field.stiff)
            out << term;
        out << ", M";
        for (const imex_box_term &term : field.mass)
            out << term;
        out << ", walls";
        for (size_t k = 0; k < 2 * axes.size(); k++)
            if (const imex_box_wall &wall = field.walls[k / 2][k % 2];
                axes[k / 2].ends == IMEX_WALLS)
                out << " "
                    << "-DNRC"[wall.kind] << (wall.values ? "(t)" : "");
    }
    for (const auto &[field, use, term] : derivatives)
        out << (use == IMEX_INPUT ? "\n  input " : "\n  output ") << field << term;
    return out.str();
}

int moving_box_wall(double t, const double x[3], double values[4], void * /*user*/) {
    const double phase = 3 * t + x[0] / 2 - x[1] / 3 + x[2] / 4 + values[0];
    values[0] += cos(phase);
    values[1] *= sin(phase + 1);
    values[2] += sin(phase) / 2;
    values[3] += cos(phase - 2);
    return 0;
}

double wavy_profile(double x, void * /*user*/) {
    return 1 + 0.4 * sin(x + 1);
}

imex_axis box_axis(int64_t points, imex_ends ends, double stretch) {
    return {points, -0.7, -0.7 + 0.4 * static_cast<double>(points), ends, stretch};
}

BoxField diffusing_field(int order, imex_wall_kind kind, imex_wall_values_fn *values) {
    BoxField field = {{{0.8, 1}}};
    if (order == 4)
        field.stiff.push_back({-0.1, 2});
    for (int k = 0; k < 6; k++)
        field.walls.at(k / 2).at(k % 2) = {kind, 0.9 - 0.4 * k, 0.3 * k - 0.7, 0, values};
    return field;
}

BoxCase mixed_box(const std::vector<imex_axis> &axes) {
    BoxField beam = diffusing_field(4, IMEX_DIRICHLET, moving_box_wall);
    beam.walls[0][1].kind = IMEX_CLAMPED;
    beam.walls[1][0].kind = IMEX_NEUMANN;
    BoxField wave = diffusing_field(2, IMEX_NEUMANN, moving_box_wall);
    wave.is_complex = true;
    wave.stiff = {{0.5, 1, {}, 0.3}, {0.4, 0, {1}}};
    wave.mass = {{1}, {-0.2, 1}};
    wave.walls[0][0] = {IMEX_ROBIN, 0.2, 0, 1.5, moving_box_wall};
    wave.walls[2][1].kind = IMEX_DIRICHLET;
    return {axes, {beam, wave}, BoxG::Pointwise, 1};
}

BoxCase random_box(std::mt19937 &random, int64_t slices_per_halo) {
    const BoxDice dice = {random};
    const int reach = dice.among({1, 2, 2, 2, 3});
    BoxCase box = {random_box_axes(dice, slices_per_halo * reach, false)};
    int64_t room = reach;
    for (const imex_axis &axis : box.axes)
        room = axis.ends == IMEX_WALLS ? std::min(room, axis.points) : room;
    if (imex_axis &first = box.axes[0]; first.ends == IMEX_WALLS) {
        first.stretch = dice.one_in(3) ? dice.between(0.3, 1.3) : 0;
        first.at_nodes = first.stretch == 0 && dice.one_in(4);
    }
    for (int count = dice.among({1, 1, 2, 3}); count > 0; count--)
        box.fields.push_back(random_box_field(dice, box, room > 1 ? 4 : 2));
    box.g = dice.one_in(5) ? dice.among({BoxG::Absent, BoxG::Array}) : BoxG::Pointwise;
    box.halo = dice.one_in(2) ? static_cast<int>(room) : dice.below(room + 1);
    box.scheme = dice.one_in(2) ? "cb3c" : scheme_names().at(dice.below(scheme_names().size()));
    return box;
}

BoxCase random_spectral_box(std::mt19937 &random) {
    const BoxDice dice = {random};
    BoxCase box = {.axes = random_box_axes(dice, 1, true), .is_spectral = true};
    for (int count = 1 + dice.below(3); count > 0; count--)
        box.fields.push_back(random_box_field(dice, box, 4));
    for (int count = dice.below(5); count > 0; count--) {
        const int field = dice.below(box.fields.size());
        imex_box_term term = {dice.between(0.02, 0.1), dice.one_in(4)};
        for (int order = dice.below(3); order > 0; order--)
            term.order[dice.below(box.axes.size())] += 1;
        term.coefficient /= term.laplacians ? 30 : 1;
        term.imaginary = box.fields[field].is_complex ? term.coefficient * dice.below(2) : 0;
        box.derivatives.push_back({field, dice.among({IMEX_INPUT, IMEX_OUTPUT}), term});
    }
    box.g = box.derivatives.empty() && dice.one_in(3) ? BoxG::Absent : BoxG::Pointwise;
    box.scheme = scheme_names().at(dice.below(scheme_names().size()));
    return box;
}

BoxTrial::BoxTrial(const Target &where, const BoxCase &what)
    : target(where), box(what), own(own_box_values(where, what)), memory(where.allocate(own.count)),
      formula_(what.formula()) {
    target.configure(rk, {.slices = box.axes[0].points});
    std::vector<imex_field_kind> kinds(box.fields.size());
    for (size_t f = 0; f < kinds.size(); f++)
        kinds[f] = box.fields[f].is_complex ? IMEX_COMPLEX_FIELD : IMEX_REAL_FIELD;
    const int fields = static_cast<int>(kinds.size());
    EXPECT_TRUE(ok(rk, imex_set_box(rk, formula_.axes, box.axes.data(), fields, kinds.data())));
    EXPECT_TRUE(ok(rk, imex_set_scheme(rk, box.scheme.c_str())));
    EXPECT_TRUE(ok(rk, imex_set_box_spectral(rk, box.is_spectral)));
    for (int field = 0; field < fields; field++)
        describe_field(field);
    for (const auto &[field, use, term] : box.derivatives)
        EXPECT_TRUE(ok(rk, imex_add_box_derivative(rk, field, use, &term)));
    if (box.g == BoxG::Array)
        imex_set_explicit_array(rk, formula_on_array, this);
    if (box.g == BoxG::Pointwise && !(compiled_g_ = target.compile_box_g(rk, formula_)))
        imex_set_box_explicit(rk, box.halo, formula_on_block, &formula_);
}

void BoxTrial::describe_field(int field) {
    for (const imex_box_term &term : box.fields[field].stiff)
        EXPECT_TRUE(ok(rk, imex_add_box_term(rk, field, IMEX_STIFF, &term)));
    for (const imex_box_term &term : box.fields[field].mass)
        EXPECT_TRUE(ok(rk, imex_add_box_term(rk, field, IMEX_MASS, &term)));
    for (int k = 0; k < 2 * formula_.axes; k++)
        if (const imex_box_wall &wall = box.fields[field].walls.at(k / 2).at(k % 2);
            wall.kind && box.axes[k / 2].ends == IMEX_WALLS) {
            EXPECT_TRUE(ok(rk, imex_set_box_wall(rk, field, k / 2, k % 2, &wall)));
        }
}

imex_status BoxTrial::start(double t, double dt, const Field &u) const {
    write_own(memory.get(), u);
    imex_set_step(rk, dt);
    return imex_start(rk, t, memory.get());
}

void expect_box_reference(const Target &target, const BoxCase &box, int steps) {
    SCOPED_TRACE(box.label());
    const double t0 = 0.25, dt = 0.05;
    Field expected = box.initial();
    const BoxTrial trial(target, box);
    ASSERT_TRUE(ok(trial.rk, trial.start(t0, dt, expected)));
    for (int step = 0; step < steps; step++) {
        ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
        expected = box_reference_step(box, tableau_named(box.scheme), t0 + step * dt, dt, expected);
    }
    EXPECT_LE(distance(trial.state(), expected), box_round_off(box));
}

// One wall differs from the rest, which are Dirichlet or Neumann.
void expect_each_box_wall(const Target &target, int64_t slices) {
    const std::array<imex_axis, 3> all = {box_axis(slices, IMEX_WALLS), box_axis(3, IMEX_WALLS),
                                          box_axis(2, IMEX_WALLS)};
    for (int axes = 1; axes <= 3; axes++)
        for (int k = 0; k < 2 * axes; k++)
            for (const auto kind : {IMEX_DIRICHLET, IMEX_NEUMANN, IMEX_ROBIN, IMEX_CLAMPED}) {
                if (k >= 2 && kind > IMEX_NEUMANN)
                    continue;
                BoxCase box = {.axes = {all.begin(), all.begin() + axes}, .halo = 2};
                for (const bool moves : {false, true})
                    for (const int order : {2, 4}) {
                        if (kind == (order == 2 ? IMEX_CLAMPED : IMEX_ROBIN))
                            continue;
                        BoxField &field = box.fields.emplace_back(diffusing_field(
                            order, kind == IMEX_DIRICHLET ? IMEX_NEUMANN : IMEX_DIRICHLET,
                            moves ? moving_box_wall : nullptr));
                        imex_box_wall &wall = field.walls.at(k / 2).at(k % 2);
                        wall.kind = kind;
                        if (kind == IMEX_ROBIN)
                            wall = {kind, wall.value, 0, 1.5, wall.values};
                    }
                expect_box_reference(target, box, 1);
            }
}

void expect_each_box_scheme(const Target &target, int64_t slices) {
    for (const std::string &scheme : scheme_names())
        for (const bool has_mass : {false, true}) {
            BoxCase box = mixed_box({box_axis(slices, IMEX_WALLS), box_axis(3, IMEX_WALLS)});
            box.scheme = scheme;
            box.fields[1].mass.resize(has_mass ? 2 : 0);
            expect_box_reference(target, box);
        }
}

// A stream function, whose M has a null mode, beside a field whose M has none.
void expect_held_box_means(const Target &target, int64_t slices) {
    BoxField stream = diffusing_field(4, IMEX_NEUMANN, moving_box_wall);
    stream.mass = {{-1, 1}};
    for (const imex_axis &first : {box_axis(slices, IMEX_PERIODIC), box_axis(slices, IMEX_WALLS),
                                   box_axis(slices, IMEX_WALLS, 1)})
        for (const std::vector<imex_axis> &axes :
             {std::vector{first}, std::vector{first, box_axis(4, IMEX_PERIODIC)},
              std::vector{first, box_axis(3, IMEX_WALLS), box_axis(2, IMEX_PERIODIC)}}) {
            stream.is_complex = !stream.is_complex;
            expect_box_reference(target, {axes, {diffusing_field(2, IMEX_NEUMANN), stream}});
        }
}

// The estimate is the difference between two plain steps, one with each set of weights.
void expect_box_error_estimate(const Target &target, const BoxCase &box) {
    SCOPED_TRACE(box.label());
    imex_tableau embedded = tableau_named(box.scheme);
    for (imex_part *part : {&embedded.implicit_part, &embedded.explicit_part})
        std::copy_n(part->embedded, embedded.stages, part->b);
    const Field u = box.initial();
    const BoxTrial trial(target, box);
    imex_set_tolerances(trial.rk, 0, 1e-4);
    ASSERT_TRUE(ok(trial.rk, trial.start(0, 0.1, u)));
    ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
    EXPECT_GT(imex_count(trial.rk, IMEX_REJECTED), 0);
    const double dt = imex_time(trial.rk);
    const Field high = box_reference_step(box, tableau_named(box.scheme), 0, dt, u);
    const Field low = box_reference_step(box, embedded, 0, dt, u);
    Real squares = 0;
    for (size_t i = 0; i < u.size(); i++)
        squares += (high[i] - low[i]) * (high[i] - low[i]) / static_cast<Real>(u.size());
    const double error = static_cast<double>(std::sqrt(squares)) / 1e-4;
    EXPECT_NEAR(imex_read(trial.rk, IMEX_LAST_ERROR), error, 1e-6 * error);
    EXPECT_LE(distance(trial.state(), high), box_round_off(box));
}

// Halving the step shows the order of one step's dense output, which is 3 for cb3c and ark4.
void expect_box_dense_output(const Target &target, const BoxCase &box) {
    SCOPED_TRACE(box.label());
    const BoxTrial trial(target, box);
    imex_set_dense_output(trial.rk, 1);
    const auto out = target.allocate(trial.own.count);
    const Field u = box.initial();
    std::vector<double> errors;
    for (const double dt : {4e-4, 2e-4}) {
        ASSERT_TRUE(ok(trial.rk, trial.start(1, dt, u)));
        ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
        ASSERT_TRUE(ok(trial.rk, imex_interpolate(trial.rk, 1 + 0.4 * dt, out.get())));
        errors.push_back(distance(trial.read_whole(out.get()),
                                  box_reference_step(box, tableau_named("ark5"), 1, 0.4 * dt, u)));
    }
    EXPECT_NEAR(std::log2(errors[0] / errors[1]), 4, 0.3) << errors[0];
}

void expect_same_bits_after_box_restart(const Target &target, const BoxCase &box) {
    for (const double tolerance : {0.0, 1e-2}) {
        SCOPED_TRACE(box.label() + (tolerance > 0 ? "\n  under error control" : ""));
        const BoxTrial whole(target, box), resumed(target, box);
        imex_set_tolerances(whole.rk, tolerance, tolerance);
        imex_set_tolerances(resumed.rk, tolerance, tolerance);
        ASSERT_TRUE(ok(whole.rk, whole.start(0.25, 0.01, box.initial())));
        ASSERT_TRUE(ok(whole.rk, imex_step(whole.rk)));
        std::array<double, IMEX_PROGRESS_ROOM> record{};
        int length = 0;
        ASSERT_TRUE(ok(whole.rk, imex_save_progress(whole.rk, record.data(), &length)));
        const std::string wisdom = imex_save_wisdom(whole.rk);
        EXPECT_LT(wisdom.size(), IMEX_WISDOM_ROOM);
        ASSERT_TRUE(ok(resumed.rk, resumed.start(0, 0.01, whole.state())));
        ASSERT_TRUE(ok(resumed.rk, imex_restore_wisdom(resumed.rk, wisdom.c_str())));
        ASSERT_TRUE(ok(resumed.rk, imex_restore_progress(resumed.rk, record.data(), length)));
        for (const BoxTrial *trial : {&whole, &resumed, &whole, &resumed})
            ASSERT_TRUE(ok(trial->rk, imex_step(trial->rk)));
        EXPECT_EQ(imex_time(resumed.rk), imex_time(whole.rk));
        EXPECT_TRUE(resumed.state() == whole.state());
    }
}

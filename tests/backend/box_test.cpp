// Boxes must equal the full-storage method to round-off, however the work is cut.
#include "tests/support/box.h"
#include "tests/support/cpu.h"

#include <cmath>

RUN_ON_ALL_TARGETS(Boxes);

// The GPU targets differ in nothing that depends on a box's size, and their emulation is slow.
using LargeBoxes = OnTarget;
INSTANTIATE_TEST_SUITE_P(On, LargeBoxes,
                         testing::ValuesIn(targets().begin(), targets()[0]->is_gpu()
                                                                  ? targets().begin() + 1
                                                                  : targets().end()),
                         testing::PrintToStringParamName());

namespace {

// Each target draws cases of its own.
std::mt19937 box_generator(const Target &target) {
    const std::string name = target.name();
    std::seed_seq seed(name.begin(), name.end());
    return std::mt19937(seed);
}

// One real field of the second order, which is all that a long reference has time for.
BoxCase slender_box(const std::vector<imex_axis> &axes) {
    BoxField field = diffusing_field(2, IMEX_DIRICHLET, moving_box_wall);
    field.walls[0][1].kind = field.walls[2][0].kind = IMEX_NEUMANN;
    return {axes, {field}, BoxG::Pointwise, 1, "cb2"};
}

BoxCase spectral_flow(const std::vector<imex_axis> &axes) {
    BoxField stream = diffusing_field(4, IMEX_NEUMANN), wave = {{{0.1, 1, {}, 1}, {0.1, 0, {3}}}};
    stream.mass = {{-1, 1}};
    wave.is_complex = true;
    return {.axes = axes,
            .fields = {stream, wave},
            .is_spectral = true,
            .derivatives = {{1, IMEX_INPUT, {0.3, 0, {0, 1}, 0.1}},
                            {0, IMEX_OUTPUT, {0.2, 0, {1}}},
                            {0, IMEX_INPUT, {0.02, 1}}}};
}

// A wave of a periodic axis, or between Dirichlet or Neumann walls, and its eigenvalue.
struct AxisMode {
    AxisMode(const imex_axis &axis, imex_wall_kind kind, int mode, bool is_spectral) {
        const double n = static_cast<double>(axis.points), h = (axis.to - axis.from) / n;
        const double angle = M_PI * mode / n * (axis.ends == IMEX_PERIODIC ? 2 : 1);
        eigenvalue = -std::pow((is_spectral ? angle : 2 * sin(angle / 2)) / h, 2);
        for (int j = 0; j < axis.points; j++)
            values.push_back(kind == IMEX_DIRICHLET ? sin(angle * (j + 0.5))
                                                    : cos(angle * (j + 0.5)));
    }
    double eigenvalue;
    std::vector<double> values;
};

// Each eigenfunction of the Laplacian must change as a box of one point does.
void expect_box_modes_to_decay(const Target &target, const BoxCase &box) {
    SCOPED_TRACE(box.label());
    Field u(box.values()), expected(box.values());
    const auto fields = box.fields.size();
    for (size_t f = 0; f < fields; f++)
        for (const std::array<int, 3> &mode : {std::array{1, 1, 1}, {2, 29, 3}, {2, 7, 30}}) {
            const auto along = [&](int a) {
                return AxisMode(box.axes[a], box.fields[f].walls[0][0].kind, mode.at(a),
                                box.is_spectral);
            };
            const AxisMode x = along(0), y = along(1), z = along(2);
            BoxCase point = {{box_axis(1, IMEX_PERIODIC)}, {box.fields[f]}, BoxG::Absent};
            for (imex_box_term &term : point.fields[0].stiff)
                term = {term.coefficient *
                        std::pow(x.eigenvalue + y.eigenvalue + z.eigenvalue, term.laplacians)};
            const Real gain = box_reference_step(point, tableau_named("cb3c"), 0, 0.05, {1})[0];
            for (size_t i = 0, ny = y.values.size(), nz = z.values.size(); i < u.size() / fields;
                 i++) {
                const double value =
                    x.values[i / nz / ny] * y.values[i / nz % ny] * z.values[i % nz];
                u[i * fields + f] += value;
                expected[i * fields + f] += gain * gain * value;
            }
        }
    const BoxTrial trial(target, box);
    ASSERT_TRUE(ok(trial.rk, trial.start(0, 0.05, u)));
    ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
    ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
    EXPECT_LT(distance(trial.state(), expected), 1e-12);
}

} // namespace

TEST_P(Boxes, MatchTheReferenceWithEachKindOfWallOnEachSide) {
    expect_each_box_wall(target(), 4);
}

TEST_P(Boxes, MatchTheReferenceInEveryScheme) {
    expect_each_box_scheme(target(), 5);
}

TEST_P(Boxes, HoldTheMeanWhereTheMassMatrixHasANullMode) {
    expect_held_box_means(target(), 5);
}

// A / M grows without bound as waves get longer, but none that fits in the box grows fast.
TEST_P(Boxes, StepWhereOnlyWavesTooLongForThemWouldGrowFast) {
    const BoxField field = {{{1, 1}, {0, 0, {1}, 0.3}}, {{-1, 1}}, {}, true};
    for (const bool is_spectral : {false, true})
        expect_box_reference(
            target(),
            {.axes = {box_axis(8, IMEX_PERIODIC)}, .fields = {field}, .is_spectral = is_spectral});
}

TEST_P(Boxes, MatchTheReferenceOnTheSmallestGrids) {
    for (const int64_t points : {1, 2, 3})
        for (const imex_ends ends : {IMEX_WALLS, IMEX_PERIODIC}) {
            const imex_axis small = box_axis(points, ends), other = box_axis(3, IMEX_WALLS);
            for (const std::vector<imex_axis> &axes :
                 {std::vector{small}, {small, other}, {other, small}, {small, small, small}})
                expect_box_reference(target(), points > 1 || ends == IMEX_PERIODIC
                                                   ? mixed_box(axes)
                                                   : slender_box(axes));
        }
}

TEST_P(Boxes, MatchTheReferenceInSeededRandomCases) {
    std::mt19937 random = box_generator(target());
    for (int done = 0; done < 15 + target().random_cases() / 15; done++)
        expect_box_reference(target(), random_box(random, 1));
}

TEST_P(Boxes, MatchTheSpectralReference) {
    expect_box_reference(target(),
                         spectral_flow({box_axis(12, IMEX_PERIODIC), box_axis(9, IMEX_PERIODIC)}));
    std::mt19937 random = box_generator(target());
    for (int done = 0; done < 8 + target().random_cases() / 40; done++)
        expect_box_reference(target(), random_spectral_box(random));
}

TEST_P(LargeBoxes, MatchTheReferenceAlongALongFirstAxis) {
    for (const imex_ends ends : {IMEX_WALLS, IMEX_PERIODIC}) {
        expect_box_reference(target(), mixed_box({box_axis(521, ends), box_axis(2, IMEX_WALLS)}),
                             1);
        expect_box_reference(target(), mixed_box({box_axis(1039, ends)}), 1);
        BoxCase line = slender_box({box_axis(ends == IMEX_WALLS ? 33001 : 20011, ends)});
        line.fields[0].stiff.push_back({-0.1, 2});
        expect_box_reference(target(), line, 1);
    }
    BoxCase varying = mixed_box({box_axis(1039, IMEX_WALLS, 1)});
    varying.fields[1].stiff[0].diffusivity = wavy_profile;
    expect_box_reference(target(), varying, 1);
}

TEST_P(LargeBoxes, MatchTheReferenceWithThousandsOfLinesInASlice) {
    expect_box_reference(target(),
                         slender_box({box_axis(2, IMEX_WALLS), box_axis(4100, IMEX_PERIODIC)}), 1);
    expect_box_reference(target(),
                         slender_box({box_axis(3, IMEX_PERIODIC), box_axis(4099, IMEX_WALLS)}), 1);
}

TEST_P(LargeBoxes, DampEigenfunctionsAtTheirOwnRates) {
    BoxCase box = {.fields = {diffusing_field(4, IMEX_DIRICHLET), diffusing_field(2, IMEX_NEUMANN)},
                   .g = BoxG::Absent};
    for (BoxField &field : box.fields)
        for (auto &sides : field.walls)
            sides.fill({sides[0].kind});
    box.axes = {box_axis(5, IMEX_WALLS), box_axis(67, IMEX_WALLS), box_axis(64, IMEX_WALLS)};
    expect_box_modes_to_decay(target(), box);
    for (imex_axis &axis : box.axes)
        axis.ends = IMEX_PERIODIC;
    for (const bool is_spectral : {false, true}) {
        box.is_spectral = is_spectral;
        expect_box_modes_to_decay(target(), box);
    }
}

TEST_P(LargeBoxes, AgreeWithOneCpuThread) {
    for (BoxCase box :
         {mixed_box(
              {box_axis(23, IMEX_WALLS, 1), box_axis(20, IMEX_WALLS), box_axis(25, IMEX_PERIODIC)}),
          spectral_flow({box_axis(96, IMEX_PERIODIC), box_axis(125, IMEX_PERIODIC)})}) {
        SCOPED_TRACE(box.label());
        box.scheme = "cb2";
        const BoxTrial here(target(), box), plain(plain_cpu(), box);
        for (const BoxTrial *trial : {&here, &plain}) {
            ASSERT_TRUE(ok(trial->rk, trial->start(0, 0.05, box.initial())));
            ASSERT_TRUE(ok(trial->rk, imex_step(trial->rk)));
        }
        EXPECT_LT(distance(here.state(), plain.state()), 1e-11);
    }
}

TEST_P(Boxes, EstimateTheErrorAsTwoPlainStepsDoAfterARejection) {
    for (BoxCase box : {mixed_box({box_axis(5, IMEX_WALLS), box_axis(3, IMEX_WALLS)}),
                        slender_box({box_axis(7, IMEX_PERIODIC), box_axis(3, IMEX_WALLS)}),
                        spectral_flow({box_axis(7, IMEX_PERIODIC), box_axis(4, IMEX_PERIODIC)})})
        for (const char *scheme : {"cb2", "cb3c", "cb3f", "ark3"}) {
            box.scheme = scheme;
            expect_box_error_estimate(target(), box);
        }
}

TEST_P(Boxes, HaveDenseOutputOfItsOrder) {
    for (BoxCase box : {mixed_box({box_axis(5, IMEX_WALLS), box_axis(3, IMEX_WALLS)}),
                        slender_box({box_axis(7, IMEX_WALLS)}),
                        spectral_flow({box_axis(7, IMEX_PERIODIC), box_axis(4, IMEX_PERIODIC)})})
        for (const char *scheme : {"cb3c", "ark4"}) {
            box.scheme = scheme;
            expect_box_dense_output(target(), box);
        }
}

TEST_P(Boxes, RestartToTheSameBits) {
    const imex_axis round = box_axis(6, IMEX_PERIODIC), walled = box_axis(7, IMEX_WALLS);
    for (const BoxCase &box : {mixed_box({walled, round}), slender_box({round, walled, walled}),
                               slender_box({walled}), spectral_flow({round, round})})
        expect_same_bits_after_box_restart(target(), box);
}

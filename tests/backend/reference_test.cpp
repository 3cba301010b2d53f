// Every form of every scheme must equal the full-storage method to round-off.
#include "tests/support/run.h"

#include <random>

RUN_ON_ALL_TARGETS(MatchesReference);

namespace {

const std::array<Operator, 4> bands = {Operator::Constant, Operator::BoundaryRows,
                                       Operator::PerSlice, Operator::PerValue};

template <class Choices> auto pick(std::mt19937 &random, const Choices &choices) {
    return choices[random() % choices.size()];
}

Equation random_equation(std::mt19937 &random, int64_t largest) {
    std::uniform_real_distribution<double> unit(0, 1);
    Equation e;
    e.kind = static_cast<Operator>(random() % 7);
    e.width = pick(random, std::array<int64_t, 8>{1, 1, 1, 1, 2, 5, 16, 37});
    // Where the first edge is large, so must the grid be.
    const double smallest = largest > 10000 ? 0.9 * static_cast<double>(largest) : 1;
    const double values =
        smallest * std::pow(2.0 * static_cast<double>(largest) / smallest, unit(random));
    e.slices = std::max<int64_t>(1, static_cast<int64_t>(values) / e.width);
    e.slices += e.kind > Operator::Real && e.values() % 2;
    e.periodic = e.kind != Operator::BoundaryRows && random() % 3 == 0;
    e.moving_walls = !e.periodic && random() % 2;
    e.half_width = 1 + static_cast<int>(random() % 2);
    e.stiffness = std::pow(10, 6 * unit(random) - 1);
    e.has_mass = random() % 3 == 0;
    e.has_g = random() % 10 != 0;
    return e;
}

bool is_one_cpu_thread(const Target &target) {
    return !target.is_gpu() && target.name().ends_with("_1_threads");
}

// One step of a band between moving walls, and on a ring where the band can be one.
void expect_both_ends(const Target &target, Equation equation) {
    for (const bool periodic : {false, true}) {
        equation.periodic = periodic;
        equation.moving_walls = !periodic;
        if (!periodic || equation.kind != Operator::BoundaryRows)
            expect_reference_result(target, equation, {"cb2"}, 0.05, 1);
    }
}

} // namespace

TEST_P(MatchesReference, InEveryFormOfEveryScheme) {
    for (const std::string &scheme : scheme_names())
        for (const Form &form : forms_of(scheme))
            for (const bool has_mass : {false, true})
                expect_reference_result(target(),
                                        {.slices = 90,
                                         .kind = Operator::BoundaryRows,
                                         .has_mass = has_mass,
                                         .moving_walls = true},
                                        form);
}

TEST_P(MatchesReference, OnTheSmallestGrids) {
    for (int64_t slices = 1; slices <= 13; slices++)
        for (const Operator kind : bands)
            for (const bool periodic : {false, true})
                if (!periodic || kind != Operator::BoundaryRows)
                    expect_reference_result(target(),
                                            {.slices = slices,
                                             .periodic = periodic,
                                             .kind = kind,
                                             .moving_walls = !periodic},
                                            {"cb3f"});
}

TEST_P(MatchesReference, AroundTileEdges) {
    for (const int64_t edge : target().edges())
        for (const int64_t offset : {-1, 0, 1, 2, 5})
            for (const bool periodic : {false, true})
                expect_reference_result(
                    target(),
                    {.slices = edge + offset,
                     .periodic = periodic,
                     .kind = periodic ? Operator::Constant : Operator::BoundaryRows,
                     .moving_walls = !periodic},
                    {offset % 2 ? "cb3c" : "cb3f"}, 0.05, 1);
}

// At dt / dx^4 = 1e8 the solve reaches over 5000 points.
TEST_P(MatchesReference, OnFineGrids) {
    const double dt = 0.05;
    const int64_t slices = std::max<int64_t>(target().edges().back(), 12001);
    for (const double ratio : {1e5, 1e6, 1e8})
        for (const Operator kind : {Operator::Constant, Operator::PerSlice})
            for (const bool periodic : {false, true})
                for (const bool spare : {false, true})
                    expect_reference_result(target(),
                                            {.slices = slices,
                                             .periodic = periodic,
                                             .kind = kind,
                                             .half_width = spare || ratio != 1e6 ? 2 : 1,
                                             .stiffness = ratio / dt},
                                            {"cb2", Given::Data, Given::Blocks, spare}, dt, 1);
}

TEST_P(MatchesReference, OnBatchesTooLongToKeepTheirFactors) {
    for (const bool periodic : {false, true})
        expect_reference_result(
            target(),
            {.slices = 1100, .width = 18, .periodic = periodic, .kind = Operator::PerValue},
            {"cb2"}, 0.05, 1);
}

// The widths at which the CPU changes loops, fills its lanes differently, or stops fusing.
TEST_P(MatchesReference, AtEveryKindOfWidth) {
    if (!is_one_cpu_thread(target()))
        GTEST_SKIP() << "these are the CPU's edges, and threads change no bit";
    for (const int64_t width : {2, 3, 4, 5, 6, 7, 8, 9, 12, 16, 17, 32, 33, 513})
        for (const Operator kind : bands) {
            const int half_width = 1 + static_cast<int>((width + static_cast<int>(kind)) % 2);
            for (const int64_t slices : {int64_t{1}, int64_t{2}, int64_t{3}, 2048 / width,
                                         2048 / width + 1, 6000 / width + 13})
                expect_both_ends(target(), {.slices = slices,
                                            .width = width,
                                            .kind = kind,
                                            .half_width = half_width,
                                            .has_mass = slices % 3 == 1});
        }
}

// The stiffnesses give reaches from a few slices to more than a tile may overlap, and the last goes
// by sums. A mass matrix makes the pass multiply by A, across the chunks' edges.
TEST_P(MatchesReference, InChunksOfAVariableBand) {
    if (!is_one_cpu_thread(target()))
        GTEST_SKIP() << "these are the CPU's edges, and threads change no bit";
    for (const auto &[half_width, stiffness] :
         {std::pair{1, 0.1}, {1, 3e3}, {1, 2e4}, {2, 10.0}, {2, 2e4}, {2, 1e6}})
        for (const int64_t width : {1, 3, 4})
            for (const bool has_mass : {false, true})
                expect_both_ends(target(),
                                 {.slices = (has_mass ? 12001 : 32771) / width,
                                  .width = width,
                                  .kind = width == 3 ? Operator::PerValue : Operator::PerSlice,
                                  .half_width = half_width,
                                  .stiffness = stiffness,
                                  .has_mass = has_mass});
}

// From lines too short to cut, through chunks that are nearly all overlap.
TEST_P(MatchesReference, WhereAVariableLineIsFirstCutIntoChunks) {
    if (!is_one_cpu_thread(target()))
        GTEST_SKIP() << "these are the CPU's edges, and threads change no bit";
    for (int64_t slices = 14; slices < 150; slices++)
        for (const int64_t width : {1, 2})
            expect_both_ends(target(), {.slices = slices,
                                        .width = width,
                                        .kind = Operator::PerValue,
                                        .half_width = 1 + static_cast<int>(slices % 2),
                                        .stiffness = 0.1});
}

// The factors settle within the stored head, beyond it, or never. The longest lines need two
// levels of checkpoints.
TEST_P(MatchesReference, OnBatchesOfLongReach) {
    if (!is_one_cpu_thread(target()))
        GTEST_SKIP() << "these are the CPU's edges, and threads change no bit";
    for (const double stiffness : {1e4, 1e6, 1e9})
        for (const Operator kind : bands)
            for (const auto &[slices, width] : {std::pair{513, 35}, {3000, 2}, {3000, 9}})
                expect_both_ends(target(), {.slices = slices,
                                            .width = width,
                                            .kind = kind,
                                            .half_width = 1,
                                            .stiffness = stiffness});
    for (const Operator kind : {Operator::PerSlice, Operator::PerValue})
        expect_both_ends(target(), {.slices = 66000, .width = 2, .kind = kind, .stiffness = 1e10});
}

TEST_P(MatchesReference, InSeededRandomCases) {
    std::mt19937 random(std::hash<std::string>()(target().name()));
    for (int done = 0; done < target().random_cases() && !HasFailure(); done++) {
        const Equation equation = random_equation(random, target().edges().back());
        const std::vector<Form> forms = forms_of(pick(random, scheme_names()));
        expect_reference_result(target(), equation, done % 2 ? pick(random, forms) : forms[0]);
    }
}

// Refusals must give their reason, and only a GPU may refuse what is not a constant line.
TEST_P(MatchesReference, InOneRegister) {
    const bool is_cpu = !target().is_gpu();
    const bool is_fused = is_cpu || target().name() == "fused";
    int taken = 0;
    const auto check = [&](const Equation &equation, const std::string &scheme) {
        const Form form = {.scheme = scheme, .one_register = true};
        Trial trial(target(), equation, form);
        imex_status status = trial.start(0, 0.05, equation.initial(1));
        const imex_status refusal = status == IMEX_OK ? IMEX_STEP_TOO_LONG : IMEX_BAD_ARGUMENT;
        if (is_cpu && status == IMEX_OK)
            status = imex_step(trial.rk);
        if (status == IMEX_OK) {
            expect_reference_result(target(), equation, form);
            taken++;
        } else {
            const bool is_far = equation.stiffness > 10 || equation.periodic;
            EXPECT_TRUE(fails(trial.rk, status, refusal,
                              equation.diagonal() ? "banded"
                              : !is_cpu           ? "one register"
                              : is_far            ? "further than a tile"
                                                  : "no refusal"))
                << equation.label();
        }
    };
    for (const std::string &scheme : scheme_names())
        for (const bool has_mass : {false, true})
            check({.slices = has_mass ? 90 : 4500,
                   .kind = Operator::BoundaryRows,
                   .has_mass = has_mass,
                   .moving_walls = true},
                  scheme);
    for (const int64_t slices : {1, 2, 5, 13, 256, 257, 4096, 4097, 4101, 20001})
        for (const bool periodic : {false, true})
            check(
                {.slices = slices, .periodic = periodic, .stiffness = 1, .moving_walls = !periodic},
                "cb3f");
    std::mt19937 random(std::hash<std::string>()(target().name()));
    for (int done = 0; done < target().random_cases() / 2 && !HasFailure(); done++)
        check(random_equation(random, std::max<int64_t>(9000, target().edges().back())),
              scheme_names().at(random() % 9));
    if (is_fused)
        EXPECT_GE(taken, 30);
    else
        EXPECT_EQ(taken, 0) << "only the fused kernel takes a step in one register";
}

// An implicit first stage, a later explicit one, unequal abscissae and a tiny diagonal entry.
TEST_P(MatchesReference, WithAnIrregularTableauOfTheUsers) {
    const std::array<double, 16> a_im = {0.3, 0,   0,    0, 0.4, 0,   0,   0,
                                         0.1, 0.2, 1e-9, 0, 0.2, 0.1, 0.3, 0.4};
    const std::array<double, 16> a_ex = {0,   0,   0, 0, 0.5, 0,   0,   0,
                                         0.2, 0.4, 0, 0, 0.3, 0.3, 0.1, 0};
    const std::array<double, 4> b_im = {0.25, 0.25, 0.1, 0.4}, b_ex = {0.1, 0.2, 0.3, 0.4};
    imex_tableau tableau{};
    tableau.stages = 4;
    for (int i = 0; i < 16; i++) {
        tableau.implicit_part.a[i / 4][i % 4] = a_im.at(i);
        tableau.explicit_part.a[i / 4][i % 4] = a_ex.at(i);
        tableau.implicit_part.b[i % 4] = b_im.at(i % 4);
        tableau.explicit_part.b[i % 4] = b_ex.at(i % 4);
    }
    for (const Form &form : forms_of("cb3c"))
        for (const Operator kind : {Operator::Constant, Operator::Complex})
            for (const bool has_mass : {false, true}) {
                const Equation equation = {.kind = kind, .stiffness = 1, .has_mass = has_mass};
                SCOPED_TRACE(equation.label() + "; " + form.label());
                Trial trial(target(), equation, form);
                imex_set_tableau(trial.rk, 4, a_im.data(), b_im.data(), a_ex.data(), b_ex.data());
                imex_set_registers(trial.rk, 4 + form.spare);
                const Field u = equation.initial(1);
                ASSERT_TRUE(ok(trial.rk, trial.start(0, 0.05, u)));
                ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
                EXPECT_LE(distance(trial.state(), reference_step(equation, tableau, 0, 0.05, u)),
                          round_off(equation, 0.05));
            }
}

// What a box refuses, and how its failures are told.
#include "tests/library/box_cases.h"

#include <cmath>

namespace {

testing::AssertionResult box_is_refused(const BoxCase &box, const std::string &words,
                                        const std::function<void(imex_integrator *)> &more = {}) {
    const BoxTrial trial(plain_cpu(), box);
    if (more)
        more(trial.rk);
    return fails(trial.rk, trial.start(0, 0.1, box.initial()), IMEX_BAD_ARGUMENT, words);
}

} // namespace

TEST(BoxRefusals, OfBadAxesAndFields) {
    const Integrator rk;
    const auto refuses = [&](std::vector<imex_axis> axes, int fields, const char *words) {
        return fails(rk,
                     imex_set_box(rk, static_cast<int>(axes.size()), axes.data(), fields, nullptr),
                     IMEX_BAD_ARGUMENT, words);
    };
    const imex_axis good = {4, 0, 1}, huge = {1 << 20, 0, 1};
    EXPECT_TRUE(fails(rk, imex_set_box_spectral(rk, 1), IMEX_BAD_ARGUMENT, "imex_set_box"));
    ASSERT_TRUE(ok(rk, imex_set_box(rk, 1, &good, 1, nullptr)));
    EXPECT_TRUE(refuses({}, 1, "axes is 0"));
    EXPECT_TRUE(refuses({good, good, good, good}, 1, "axes is 4"));
    EXPECT_TRUE(refuses({good}, 0, "0 fields"));
    EXPECT_TRUE(refuses({good}, IMEX_MAX_SPECIES + 1, "257 components"));
    EXPECT_TRUE(refuses({good, {0, 0, 1}}, 1, "axis 1 has 0 points"));
    EXPECT_TRUE(refuses({huge, huge, huge}, 1, "2^40"));
    EXPECT_TRUE(refuses({{4, 1, 1}}, 1, "above `from`"));
    EXPECT_TRUE(refuses({{4, 0, NAN}}, 1, "above `from`"));
    EXPECT_TRUE(refuses({{4, 0, 1, IMEX_WALLS, -1}}, 1, "stretch must be"));
    EXPECT_TRUE(refuses({{4, 0, 1, IMEX_PERIODIC, 1}}, 1, "only a first axis between walls"));
    EXPECT_TRUE(refuses({good, {4, 0, 1, IMEX_WALLS, 0, 1}}, 1, "declare it first"));
    EXPECT_TRUE(refuses({{4, 0, 1, IMEX_WALLS, 1, 1}}, 1, "both stretched and at nodes"));
    EXPECT_EQ(imex_box_coordinate(rk, 0, 3), 0.875) << "the good box must stand";
    for (const auto &[axis, index] : {std::pair{0, 4}, {0, -1}, {1, 0}, {-1, 0}})
        EXPECT_TRUE(std::isnan(imex_box_coordinate(rk, axis, index)));
}

TEST(BoxRefusals, OfBadTermsAndWallsChangeNothing) {
    const BoxCase box = {{box_axis(6, IMEX_WALLS), box_axis(5, IMEX_PERIODIC)}, small_box().fields};
    const BoxTrial trial(plain_cpu(), box);
    imex_integrator *rk = trial.rk;
    const auto refused = [&](imex_status status, const char *words) {
        return fails(rk, status, IMEX_BAD_ARGUMENT, words);
    };
    for (const auto &[term, words] : std::vector<std::pair<imex_box_term, const char *>>{
             {{1, -1}, "negative"},
             {{1, 0, {0, 0, 1}}, "the box lacks"},
             {{1, 2, {1}}, "beyond the fourth"},
             {{INFINITY}, "not finite"},
             {{1, 0, {}, 1}, "the field is real"},
             {{1, 0, {1, 1}, 0, nullptr, wavy_profile}, "use a factor"}}) {
        EXPECT_TRUE(refused(imex_add_box_term(rk, 0, IMEX_STIFF, &term), words));
        EXPECT_TRUE(refused(imex_add_box_derivative(rk, 0, IMEX_INPUT, &term), words));
    }
    for (const auto &[wall, words] : std::vector<std::pair<imex_box_wall, const char *>>{
             {{}, "imex_wall_kind"},
             {{IMEX_NEUMANN, NAN}, "finite"},
             {{IMEX_ROBIN, 0, 1}, "no second value"},
             {{IMEX_NEUMANN, 0, 0, 1}, "IMEX_ROBIN"}})
        EXPECT_TRUE(refused(imex_set_box_wall(rk, 0, 0, 0, &wall), words));
    const imex_box_term varying = {1, 0, {}, 0, wavy_profile};
    const imex_box_wall wall = {IMEX_NEUMANN};
    EXPECT_TRUE(refused(imex_add_box_term(rk, 1, IMEX_STIFF, &varying), "field is 1"));
    EXPECT_TRUE(refused(imex_add_box_term(rk, 0, IMEX_MASS, nullptr), "NULL"));
    EXPECT_TRUE(refused(imex_add_box_derivative(rk, 0, IMEX_OUTPUT, &varying), "profile"));
    EXPECT_TRUE(refused(imex_set_box_wall(rk, 0, 1, 0, &wall), "axis 1 is periodic"));
    EXPECT_TRUE(refused(imex_set_box_wall(rk, 0, 0, 2, &wall), "side 2"));
    EXPECT_TRUE(refused(imex_set_box_explicit(rk, IMEX_MAX_BOX_HALO + 1, cahn_hilliard_g, nullptr),
                        "halo"));
    EXPECT_TRUE(refused(imex_restore_wisdom(rk, ""), "imex_start first"));
    EXPECT_TRUE(advance_box(trial, box.initial(), 0.1, 0.1) ==
                advance_box(BoxTrial(plain_cpu(), box), box.initial(), 0.1, 0.1));
}

TEST(BoxRefusals, OfWallsThatDoNotFitTheTerms) {
    const auto with = [](int axis, imex_wall_kind kind, const imex_box_term &term) {
        BoxCase box = small_box();
        box.fields[0].walls.at(axis)[1] = {kind};
        box.fields[0].stiff.push_back(term);
        return box;
    };
    EXPECT_TRUE(box_is_refused(with(1, {}, {-1}), "no condition at its upper wall"));
    EXPECT_TRUE(box_is_refused(with(1, IMEX_ROBIN, {-1}), "declare that axis first"));
    EXPECT_TRUE(box_is_refused(with(1, IMEX_CLAMPED, {-1, 2}), "declare that axis first"));
    EXPECT_TRUE(box_is_refused(with(0, IMEX_ROBIN, {-1, 2}), "only one condition"));
    EXPECT_TRUE(box_is_refused(with(0, IMEX_CLAMPED, {-1}), "use a Dirichlet wall"));
    EXPECT_TRUE(
        box_is_refused(with(1, IMEX_NEUMANN, {1, 0, {0, 1}}), "odd derivative along axis 1"));
    BoxCase box = with(0, IMEX_NEUMANN, {-1});
    box.axes[0].at_nodes = 1;
    EXPECT_TRUE(box_is_refused(box, "must be Dirichlet or clamped"));
    box = small_box();
    box.halo = 6;
    EXPECT_TRUE(box_is_refused(box, "axis 1 has 5 points"));
}

TEST(BoxRefusals, OfMatricesThatCannotBeSolved) {
    BoxCase box = small_box();
    box.fields[0].mass = {{1}, {-1}};
    EXPECT_TRUE(box_is_refused(box, "M is zero"));
    box.fields[0].mass = {{1}, {0.1, 1}};
    EXPECT_TRUE(box_is_refused(box, "must be definite"));
    box = small_box();
    std::array<char, 13> users{};
    for (char &user : users)
        box.fields[0].stiff.push_back({-1, 0, {}, 0, wavy_profile, nullptr, &user});
    EXPECT_TRUE(box_is_refused(box, "13 terms that vary"));
    EXPECT_TRUE(box_is_refused(small_box(), "call imex_set_grid instead", [](imex_integrator *rk) {
        imex_set_solver(
            rk, [](double, double, double *, void *) { return 0; }, nullptr);
    }));
    EXPECT_TRUE(box_is_refused(
        small_box(), "must come from imex_set_box_explicit",
        [](imex_integrator *rk) { imex_set_explicit_blocks(rk, 0, brusselator_cells, nullptr); }));
    for (const int species : {1, 3})
        EXPECT_TRUE(box_is_refused(
            small_box(), species == 1 ? "only on a line" : "3 species", [&](imex_integrator *rk) {
                imex_set_stiff_cells(rk, species, brusselator_cells, nullptr, nullptr);
            }));
}

TEST(BoxRefusals, OfTermsThatWouldChangeAHeldMean) {
    for (const imex_box_term &term : {imex_box_term{1, 0, {1}}, {-1, 0, {}, 0, wavy_profile}}) {
        BoxCase box = {small_box().axes, {insulated_field({{1, 1}, term})}};
        box.fields[0].mass = {{-1, 1}};
        EXPECT_TRUE(box_is_refused(box, "would change it"));
    }
}

TEST(BoxRefusals, OfWhatASpectralBoxCannotDo) {
    BoxCase box = small_box();
    box.derivatives = {{0, IMEX_INPUT, {1, 1}}};
    EXPECT_TRUE(box_is_refused(box, "needs a spectral box"));
    box.is_spectral = true;
    EXPECT_TRUE(box_is_refused(box, "axis 0 has walls"));
    box.axes[0].ends = box.axes[1].ends = IMEX_PERIODIC;
    box.halo = 1;
    EXPECT_TRUE(box_is_refused(box, "with no halo"));
    box.halo = 0;
    box.fields[0].stiff[0].factor = wavy_profile;
    EXPECT_TRUE(box_is_refused(box, "constant coefficients"));
}

TEST(BoxRefusals, OfAStepThatGrowthMakesSingularLeaveTheStateAlone) {
    for (const bool is_spectral : {false, true}) {
        const BoxTrial trial(plain_cpu(),
                             {.axes = {box_axis(8, IMEX_PERIODIC), box_axis(5, IMEX_PERIODIC)},
                              .fields = {{{{1, 1}, {10}}}},
                              .is_spectral = is_spectral});
        ASSERT_TRUE(ok(trial.rk, trial.start(0, 1, trial.box.initial())));
        const Field u = trial.state();
        EXPECT_EQ(imex_step(trial.rk), IMEX_SINGULAR);
        EXPECT_TRUE(trial.state() == u);
        imex_set_step(trial.rk, 0.05);
        ASSERT_TRUE(ok(trial.rk, imex_step(trial.rk)));
        EXPECT_LT(distance(trial.state(),
                           box_reference_step(trial.box, tableau_named("cb3c"), 0, 0.05, u)),
                  1e-13);
    }
}

TEST(BoxCallbacks, FailTheStepOrAskForAShorterOne) {
    struct Fault {
        int calls, at, status;
        int next() { return calls++ == at ? status : 0; }
    } fault{};
    const auto g = [](const imex_box_block *block, void *user) {
        std::fill_n(block->out[0], block->count, 1);
        return static_cast<Fault *>(user)->next();
    };
    const auto values = [](double, const double *, double *, void *user) {
        return static_cast<Fault *>(user)->next();
    };
    BoxCase box = small_box();
    box.fields[0].walls[0][1] = box.fields[0].walls[1][0] = {IMEX_NEUMANN, 1, 0, 0, values, &fault};
    const BoxTrial trial(plain_cpu(), box);
    imex_set_box_explicit(trial.rk, 1, g, &fault);
    imex_set_tolerances(trial.rk, 1, 1);
    const auto step = [&](double dt, int at, int status) {
        fault = {0, -1};
        EXPECT_TRUE(ok(trial.rk, trial.start(0, dt, box.initial())));
        fault = {0, at, status};
        return imex_step(trial.rk);
    };
    ASSERT_TRUE(ok(trial.rk, step(0.01, -1, 0)));
    const Field expected = trial.state();
    for (int at = fault.calls - 1; at >= 0; at--) {
        EXPECT_TRUE(fails(trial.rk, step(0.04, at, 7), IMEX_CALLBACK_FAILED, "7")) << at;
        EXPECT_TRUE(trial.state() == box.initial()) << at;
        EXPECT_TRUE(ok(trial.rk, step(0.04, at, IMEX_RETRY))) << at;
        EXPECT_TRUE(trial.state() == expected) << at;
    }
}

TEST(BoxCallbacks, AreCheckedForUnwrittenOutput) {
    const BoxCase box = mixed_box(small_box().axes);
    const BoxTrial trial(plain_cpu(), box);
    ASSERT_TRUE(ok(trial.rk, trial.start(0, 0.05, box.initial())));
    EXPECT_TRUE(ok(trial.rk, imex_check_callbacks(trial.rk)));
    EXPECT_TRUE(trial.state() == box.initial());
    const auto forgetful = [](const imex_box_block *block, void *) {
        for (int c = 0; c < 3; c++)
            std::fill_n(block->out[c], block->count - (c == 2 && block->index[0] == 3), 1);
        return 0;
    };
    imex_set_box_explicit(trial.rk, 0, forgetful, nullptr);
    ASSERT_TRUE(ok(trial.rk, trial.start(0, 0.05, box.initial())));
    EXPECT_TRUE(fails(trial.rk, imex_check_callbacks(trial.rk), IMEX_CALLBACK_FAILED, "unwritten"));
}

TEST(BoxMistakes, AreNamedWithTheirRemedies) {
    const imex_axis axes[] = {{6, 0, 1, IMEX_WALLS}, {70, 0, 1, IMEX_PERIODIC}};
    const imex_box_term backwards = {-1, 1}, slope = {1, 0, {1}};
    const auto not_finite = [](double, const double *x, double *values, void *) {
        values[0] = std::sqrt(0.5 - x[1]);
        return 0;
    };
    const auto reads_a_corner = [](const imex_box_block *block, void *) {
        for (int64_t i = 0; i < block->count; i++)
            block->out[0][i] = std::fmax(block->u[0][i + block->stride[0] - 2], -1);
        return 0;
    };
    const imex_box_wall plain = {IMEX_NEUMANN}, unsound = {IMEX_DIRICHLET, 0, 0, 0, not_finite};
    std::vector<double> u(6 * 70, 1);
    const Integrator rk;
    const auto checked = [&] {
        return imex_start(rk, 0, u.data()) ? IMEX_BAD_ARGUMENT : imex_check_callbacks(rk);
    };
    ASSERT_FALSE(imex_set_box(rk, 2, axes, 1, nullptr) || imex_set_step(rk, 0.1) ||
                 imex_add_box_term(rk, 0, IMEX_STIFF, &backwards) ||
                 imex_set_box_wall(rk, 0, 0, IMEX_ALL, &unsound));
    EXPECT_TRUE(fails(rk, checked(), IMEX_CALLBACK_FAILED, "lower wall of axis 0 are not finite"));
    imex_set_box_wall(rk, 0, 0, IMEX_ALL, &plain);
    imex_set_box_explicit(rk, 1, reads_a_corner, nullptr);
    EXPECT_TRUE(fails(rk, checked(), IMEX_CALLBACK_FAILED, "declare a halo of 2"));
    imex_set_box_explicit(rk, 2, reads_a_corner, nullptr);
    EXPECT_TRUE(ok(rk, checked()));
    EXPECT_TRUE(fails(rk, imex_step(rk), IMEX_SINGULAR, "check the signs"));

    const auto forgets_its_flux = [](const imex_box_block *block, void *) {
        std::fill_n(block->out[0], block->count, 0);
        return 0;
    };
    ASSERT_FALSE(imex_set_box(rk, 1, &axes[1], 1, nullptr) || imex_set_box_spectral(rk, 1) ||
                 imex_add_box_derivative(rk, 0, IMEX_OUTPUT, &slope) ||
                 imex_set_box_explicit(rk, 0, forgets_its_flux, nullptr));
    EXPECT_TRUE(fails(rk, checked(), IMEX_CALLBACK_FAILED, "for component 1 of its output"));
}

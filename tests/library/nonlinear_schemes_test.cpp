// Every scheme on a nonlinear system: against the textbook formulas, and for its order.
#include "tests/support/cpu.h"
#include "tests/support/kinetics.h"

namespace {

std::vector<std::string> all_41() {
    std::vector<std::string> names;
    for (int k = 0; imex_scheme_name(k); k++)
        names.emplace_back(imex_scheme_name(k));
    EXPECT_EQ(names.size(), 41U);
    return names;
}

void expect_textbook_result(Kinetics system, const std::string &name, Stiff form,
                            bool alone = false, const char *isa = "auto") {
    imex_tableau scheme = tableau_named(name);
    scheme.is_implicit = scheme.is_implicit || alone;
    if (name == "lssirk4a") // a diagonal entry of 5.7 would give its stages several roots
        system.rate /= 5;
    const Integrator rk;
    system.describe(rk, form);
    imex_set_scheme(rk, name.c_str());
    imex_set_all_implicit(rk, alone);
    imex_set_threads(rk, 3);
    if (imex_set_instruction_set(rk, isa) != IMEX_OK) { // this processor lacks it
        ASSERT_TRUE(ok(rk, imex_set_instruction_set(rk, "auto")));
    }
    const std::vector<double> start = system.initial();
    Field expected(start.begin(), start.end());
    const int steps = system.values() > 1000 ? 1 : 2;
    for (int step = 0; step < steps; step++)
        expected = system.reference_step(scheme, 0.03 * step, 0.03, expected);
    const bool is_rough = scheme.sirk.method > IMEX_SIRK_A &&
                          (form == Stiff::CellsByDifferences || form == Stiff::ArrayByDifferences);
    EXPECT_LT(distance(system.march(rk, 0.03, steps), expected), is_rough ? 1e-5 : 2e-13)
        << name << ", form " << static_cast<int>(form) << ", " << system.slices << " slices";
}

TEST(NonlinearSchemes, EveryFormGivesTheTextbookResult) {
    for (const std::string &name : all_41())
        for (const Stiff form : {Stiff::Cells, Stiff::CellsByDifferences, Stiff::Dense, Stiff::Band,
                                 Stiff::ArrayByDifferences, Stiff::OwnSolver})
            for (const int variant : {0, 1, 2})
                expect_textbook_result({4, 1 + variant % 2, 15, variant == 1, variant == 2}, name,
                                       form);
}

TEST(NonlinearSchemes, AnImplicitPartRunsAlone) {
    for (const std::string &name : scheme_names())
        expect_textbook_result({20, 1, 15}, name, Stiff::Cells, true);
}

// Several tiles and threads, with the halo wrapping round or not.
TEST(NonlinearSchemes, LargeGridsGiveTheTextbookResult) {
    for (const std::string name : {"cb3c", "cb4", "lssirk4a", "lssirk4c", "sirk3b"}) {
        expect_textbook_result({11001, 1, 15, name != "cb3c"}, name, Stiff::Cells);
        expect_textbook_result({19, 250, 15}, name, Stiff::Cells, false,
                               name == "cb4" ? "portable" : "avx2");
    }
}

// The orders are the papers', but for the three-stage SIRK schemes, which are second order for
// systems.
TEST(NonlinearSchemes, AllHaveTheirOrder) {
    const std::string orders = "223333334"
                               "3453333334"
                               "233334444445556"
                               "2223333";
    Kinetics system = {2};
    const Integrator rk;
    system.describe(rk, Stiff::Cells);
    imex_set_scheme(rk, "esdirk647");
    const Field exact = system.march(rk, 1.0 / 256, 256);
    for (size_t k = 0; const std::string &name : all_41()) {
        const int order = orders.at(k++) - '0', steps = order > 4 ? 16 : order > 3 ? 64 : 256;
        imex_set_scheme(rk, name.c_str());
        EXPECT_EQ(imex_scheme_property(rk, IMEX_ORDER), order) << name;
        const double coarse = distance(system.march(rk, 1.0 / steps, steps), exact);
        EXPECT_NEAR(std::log2(coarse / distance(system.march(rk, 0.5 / steps, 2 * steps), exact)),
                    order, 0.25)
            << name;
    }
}

TEST(NonlinearSchemes, EsdirkEstimatesAndDenseOutputHaveTheirOrders) {
    const std::string embedded = "122223333333444", dense = "233333344434444";
    Kinetics system = {2};
    const Integrator rk, close;
    system.describe(rk, Stiff::Cells);
    system.describe(close, Stiff::Cells);
    imex_set_scheme(close, "esdirk647");
    imex_set_dense_output(rk, 1);
    imex_set_rejection(rk, 0);
    imex_set_tolerances(rk, 0, 1e-11);
    for (int k = 0; k < 15; k++) {
        double estimates[2], errors[2];
        imex_set_scheme(rk, imex_scheme_name(19 + k));
        for (int halved = 0; halved < 2; halved++) {
            const double dt = halved ? 0.01 : 0.02;
            std::vector<double> u = system.initial(), between(u.size());
            ASSERT_TRUE(!imex_set_step(rk, dt) && !imex_start(rk, 0, u.data()) && !imex_step(rk) &&
                        !imex_interpolate(rk, 0.3 * dt, between.data()));
            estimates[halved] = imex_read(rk, IMEX_LAST_ERROR);
            errors[halved] =
                distance({between.begin(), between.end()}, system.march(close, 0.3 * dt, 1));
        }
        EXPECT_NEAR(std::log2(estimates[0] / estimates[1]), embedded.at(k) - '0' + 1, 0.3)
            << imex_scheme_name(19 + k);
        EXPECT_GT(std::log2(errors[0] / errors[1]), dense.at(k) - '0' + 0.6)
            << imex_scheme_name(19 + k);
    }
}

TEST(NonlinearSchemes, StabilityIsAsTheErrataSay) {
    const struct {
        const char *name;
        double damping, limit, a_stable;
    } known[] = {{"sirk3a", 0, INFINITY, 1},           {"sirk3b", 0, INFINITY, 1},
                 {"sirk3c", 0, INFINITY, 1},           {"sirk4a", 0, INFINITY, 1},
                 {"sirk4c", 1.249173, 22.44, 0},       {"lssirk4a", -0.455516, INFINITY, 0},
                 {"lssirk4c", -4.456793, 5.431, 0},    {"esdirk436", 0, INFINITY, 1},
                 {"esdirk647", -0.376575, INFINITY, 1}};
    const Integrator rk;
    for (const auto &scheme : known) {
        imex_set_scheme(rk, scheme.name);
        EXPECT_NEAR(imex_scheme_property(rk, IMEX_STIFF_DAMPING), scheme.damping, 2e-6)
            << scheme.name;
        EXPECT_NEAR(1 / imex_scheme_property(rk, IMEX_STIFF_LIMIT), 1 / scheme.limit, 3e-5)
            << scheme.name;
        EXPECT_EQ(imex_scheme_property(rk, IMEX_A_STABLE), scheme.a_stable) << scheme.name;
    }
    EXPECT_NEAR(imex_scheme_property(rk, IMEX_ERROR_NORM), 0.002379, 1e-6);
}

// With a linear stiff term, against a fine additive run: in every description, and in two registers
// where the low-storage form applies.
TEST(NonlinearSchemes, ServeLinearTermsToo) {
    for (const std::string name : {"lssirk4a", "lssirk4c", "sirk4a", "sirk4c", "esdirk324"})
        for (const Operator kind : {Operator::BoundaryRows, Operator::Complex})
            for (const Given matrices : {Given::Data, Given::Blocks, Given::Array})
                for (const bool moving_walls : {false, true}) {
                    const Equation equation = {
                        .slices = 24, .kind = kind, .stiffness = 1, .moving_walls = moving_walls};
                    const auto result = [&](const std::string &scheme, int steps) {
                        Trial trial(plain_cpu(), equation, {scheme, matrices});
                        EXPECT_TRUE(ok(trial.rk, trial.start(0, 0.1 / steps, equation.initial(1))));
                        EXPECT_TRUE(ok(trial.rk, imex_advance(trial.rk, 0.1)));
                        if (scheme.starts_with("lssirk")) {
                            EXPECT_EQ(imex_count(trial.rk, IMEX_REGISTERS),
                                      matrices == Given::Data && !moving_walls ? 2 : 4);
                        }
                        return trial.state();
                    };
                    const Field exact = result("ark5", 64);
                    EXPECT_NEAR(std::log2(distance(result(name, 64), exact) /
                                          distance(result(name, 128), exact)),
                                3, 0.3)
                        << name << equation.label();
                }
}

} // namespace

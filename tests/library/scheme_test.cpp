// The tables against their order conditions, and the orders that they show in use.
#include "tests/support/cpu.h"
#include "tests/support/run.h"

#include <cmath>
#include <numeric>

namespace {

struct Expected {
    const char *name;
    int order, registers, embedded_order;
    double real_limit, imaginary_limit, stiff_damping, error_norm;
};

// Worked out apart from this code, from the tableaux to 30 digits.
const std::vector<Expected> expected = {
    {"cnrkw3", 2, 2, 0, 2.512745327, 1.732050808, -1, 0.03870857669},
    {"cb2", 2, 2, 1, 5.80648628, 0, 0, 0.11426091},
    {"cb3a", 3, 2, 0, 2.512745327, 1.732050808, -0.7378432589, 0.2077744723},
    {"cb3b", 3, 2, 0, 2.209466413, 0, -0.7320508076, 0.1858925119},
    {"cb3c", 3, 2, 2, 6, 2.076418342, 0, 0.1134272897},
    {"cb3d", 3, 2, 2, 2.5151766, 1.733092539, 0, 0.207275681},
    {"cb3e", 3, 2, 0, 2.785293563, 2.828427125, 0, 0.08242821211},
    {"cb3f", 3, 3, 2, 6, 2.076418342, 0, 0.1070543278},
    {"cb4", 4, 3, 3, 6.318384526, 3.734171208, 0, 0.01571596213},
    {"ark3", 3, 4, 2, 3.664204563, 2.484179417, 0, 0.07216617874},
    {"ark4", 4, 6, 3, 4.2344984, 4.000729197, 0, 0.01223614312},
    {"ark5", 5, 8, 4, 3.827873143, 0.7948419309, 0, 0.006987713355},
    {"bhr553a", 3, 5, 0, 1.989220659, 2.24931055, 0, 0.2093133245},
    {"bhr553b", 3, 5, 0, 2.868437462, 2.877664143, 0, 0.07954925749},
    {"ars233", 3, 3, 0, 2.512745327, 1.732050808, -0.7320508076, 0.2064372272},
    {"ars343", 3, 4, 0, 2.785293563, 2.828427125, 0, 0.1031145692},
    {"ars443", 3, 4, 0, 2.143159387, 1.569854854, 0, 0.1629685526},
    {"lirk3", 3, 3, 0, 2.208721135, 0, 0, 0.100282344},
    {"lirk4", 4, 5, 0, 3.406463128, 0, 0, 0.03918764988},
};

// A tree, as the vector that the weights multiply and its density.
struct Tree {
    Field phi;
    Real density;
};

// All ordered lists of subtrees with `nodes` nodes in all, each subtree's root in either part.
std::vector<Tree> forests(const imex_tableau &tableau, int nodes) {
    if (nodes == 0)
        return {{Field(tableau.stages, 1), 1}};
    std::vector<Tree> all;
    for (int first = 1; first <= nodes; first++)
        for (const Tree &inner : forests(tableau, first - 1))
            for (const imex_part *part : {&tableau.implicit_part, &tableau.explicit_part})
                for (Tree rest : forests(tableau, nodes - first)) {
                    for (int j = 0; j < tableau.stages; j++)
                        rest.phi[j] *= std::inner_product(inner.phi.begin(), inner.phi.end(),
                                                          part->a[j], Real{0});
                    rest.density *= first * inner.density;
                    all.push_back(rest);
                }
    return all;
}

double worst_defect(const imex_tableau &tableau, int order, const double *implicit_part,
                    const double *explicit_part) {
    Real worst = 0;
    for (const Tree &tree : forests(tableau, order - 1))
        for (const double *b : {implicit_part, explicit_part}) {
            const Real sum = std::inner_product(tree.phi.begin(), tree.phi.end(), b, Real{0});
            worst = std::max(worst, std::abs(sum - 1 / (order * tree.density)));
        }
    return static_cast<double>(worst);
}

// u = sin(2 t + x) on six points, held to it by a source, with moving walls.
struct Manufactured {
    static constexpr int n = 6;
    static double exact(double t, int64_t i) {
        return std::sin(2 * t + 0.5 * static_cast<double>(i));
    }

    static int walls(double t, double *below, double *above, void * /*user*/) {
        *below = exact(t, -1);
        *above = exact(t, n);
        return 0;
    }
    static int g(const imex_block *block, void * /*user*/) {
        for (int64_t i = 0; i < n; i++) {
            const double t = block->t, u = exact(t, i);
            const double u_t = 2 * std::cos(2 * t + 0.5 * static_cast<double>(i));
            block->out[i] = block->u[i] * block->u[i + 1] - u * exact(t, i + 1) + u_t -
                            (exact(t, i - 1) - 2 * u + exact(t, i + 1));
        }
        return 0;
    }
    static double error(const char *scheme, int steps) {
        const std::array<double, 3> stencil = {1, -2, 1};
        std::array<double, n> u{};
        Field solution(n);
        for (int i = 0; i < n; i++) {
            u.at(i) = exact(0, i);
            solution[i] = exact(1, i);
        }
        const Integrator rk;
        imex_set_grid(rk, n, 1, IMEX_WALLS);
        imex_set_band(rk, IMEX_STIFF, 1, stencil.data());
        imex_set_walls(rk, 1, walls, nullptr);
        imex_set_explicit_blocks(rk, 1, g, nullptr);
        imex_set_scheme(rk, scheme);
        imex_set_step(rk, 1.0 / steps);
        imex_start(rk, 0, u.data());
        EXPECT_TRUE(ok(rk, imex_advance(rk, 1)));
        return distance({u.begin(), u.end()}, solution);
    }
};

} // namespace

TEST(Schemes, AreAllListed) {
    std::vector<std::string> names;
    names.reserve(expected.size());
    for (const Expected &scheme : expected)
        names.emplace_back(scheme.name);
    EXPECT_EQ(scheme_names(), names);
    EXPECT_EQ(imex_scheme_name(-1), nullptr);
}

TEST(Schemes, MeetTheirOrderConditionsAndNoMore) {
    for (const Expected &scheme : expected) {
        const imex_tableau &t = tableau_named(scheme.name);
        for (int order = 1; order <= scheme.order; order++)
            EXPECT_LT(worst_defect(t, order, t.implicit_part.b, t.explicit_part.b), 4e-15)
                << scheme.name << order;
        EXPECT_GT(worst_defect(t, scheme.order + 1, t.implicit_part.b, t.explicit_part.b), 1e-4)
            << scheme.name;
        for (int order = 1; order <= scheme.embedded_order; order++)
            EXPECT_LT(worst_defect(t, order, t.implicit_part.embedded, t.explicit_part.embedded),
                      4e-15)
                << scheme.name;
    }
}

TEST(Schemes, HaveTheirKnownProperties) {
    const Integrator rk;
    for (const Expected &scheme : expected) {
        SCOPED_TRACE(scheme.name);
        imex_set_scheme(rk, scheme.name);
        EXPECT_EQ(imex_scheme_property(rk, IMEX_EMBEDDED_ORDER), scheme.embedded_order);
        EXPECT_NEAR(imex_scheme_property(rk, IMEX_REAL_LIMIT), scheme.real_limit, 1e-8);
        EXPECT_NEAR(imex_scheme_property(rk, IMEX_IMAGINARY_LIMIT), scheme.imaginary_limit, 1e-8);
        EXPECT_NEAR(imex_scheme_property(rk, IMEX_STIFF_DAMPING), scheme.stiff_damping, 1e-6);
        EXPECT_NEAR(imex_scheme_property(rk, IMEX_ERROR_NORM), scheme.error_norm, 1e-9);
    }
}

TEST(Schemes, HaveTheirStructureDetectedWhenGivenAsTableaux) {
    for (const Expected &scheme : expected) {
        const imex_tableau &t = tableau_named(scheme.name);
        std::vector<double> a_im, a_ex;
        for (int j = 0; j < t.stages; j++) {
            a_im.insert(a_im.end(), t.implicit_part.a[j], t.implicit_part.a[j] + t.stages);
            a_ex.insert(a_ex.end(), t.explicit_part.a[j], t.explicit_part.a[j] + t.stages);
        }
        const Integrator rk;
        ASSERT_TRUE(ok(rk, imex_set_tableau(rk, t.stages, a_im.data(), t.implicit_part.b,
                                            a_ex.data(), t.explicit_part.b)));
        EXPECT_EQ(imex_scheme_property(rk, IMEX_FEWEST_REGISTERS), scheme.registers) << scheme.name;
        EXPECT_EQ(imex_scheme_property(rk, IMEX_ORDER), scheme.order) << scheme.name;
    }
}

TEST(Schemes, ShowTheirOrderWithASourceAndMovingWalls) {
    for (const Expected &scheme : expected) {
        const int steps = scheme.order == 5 ? 16 : scheme.order == 4 ? 64 : 512;
        const double ratio =
            Manufactured::error(scheme.name, steps) / Manufactured::error(scheme.name, 2 * steps);
        EXPECT_NEAR(std::log2(ratio), scheme.order, 0.15) << scheme.name;
    }
}

TEST(Schemes, ShowTheirOrderWithAMassMatrix) {
    const Equation equation = {
        .slices = 8, .stiffness = 0.1, .has_mass = true, .moving_walls = true};
    for (const Expected &scheme : expected) {
        std::vector<Field> results;
        for (const int steps : {32, 64, 128}) {
            Trial trial(plain_cpu(), equation, {scheme.name});
            trial.start(0, 0.5 / steps, equation.initial(1));
            ASSERT_TRUE(ok(trial.rk, imex_advance(trial.rk, 0.5)));
            results.push_back(trial.state());
        }
        const double ratio = distance(results[0], results[1]) / distance(results[1], results[2]);
        EXPECT_NEAR(std::log2(ratio), scheme.order, 0.2) << scheme.name;
    }
}

TEST(Schemes, AreChosenByTheirPapersNamesInAnyCase) {
    const Integrator by_name, by_title;
    const auto expect_same = [&](const char *name, const char *title) {
        ASSERT_TRUE(!imex_set_scheme(by_name, name) &&
                    ok(by_title, imex_set_scheme(by_title, title)));
        for (const imex_property property : {IMEX_STAGES, IMEX_ERROR_NORM, IMEX_STIFF_DAMPING})
            EXPECT_EQ(std::to_string(imex_scheme_property(by_name, property)),
                      std::to_string(imex_scheme_property(by_title, property)))
                << title;
    };
    for (int k = 0; imex_scheme_name(k); k++)
        expect_same(imex_scheme_name(k), imex_scheme_title(k));
    for (const auto &[name, title] : {std::pair{"cb3e", "imexrkcb3E"},
                                      {"cnrkw3", "cn/rkw3"},
                                      {"ark4", "ARK4(3)6L[2]SA"},
                                      {"bhr553a", "BHR(5, 5, 3)"},
                                      {"bhr553b", "bhr(5,5,3), method 2"},
                                      {"sirk3b", "Sirk-3B"}})
        expect_same(name, title);
    for (const char *part : {"", "IMEXRKCB3", "BHR(5,5", "ARK4(3)6L[2]SAx"})
        EXPECT_TRUE(
            fails(by_title, imex_set_scheme(by_title, part), IMEX_BAD_ARGUMENT, "unknown scheme"));
}

// The problems with a nonlinear stiff term, WENO advection, and short versions of the papers'
// results.
#include "tests/support/program.h"

#include <cmath>

namespace {

class StiffProblems : public Program {
  protected:
    // Of one component, between `dt` and half of it.
    double rate(const std::string &problem, const std::string &scheme, double dt,
                int component) const {
        const Real exact =
            result(problem + " --scheme esdirk436c3 --dt " + std::to_string(dt / 50)).at(component);
        const auto error = [&](double step) {
            return result(problem + " --scheme " + scheme + " --dt " + std::to_string(step))
                       .at(component) -
                   exact;
        };
        return std::log2(std::abs(static_cast<double>(error(dt) / error(dt / 2))));
    }
};

TEST_F(StiffProblems, ReachTheirExactSolutions) {
    for (const std::string eps : {"1", "1e-3", "1e-9"})
        for (const std::string way : {"ark4 --rtol 1e-9", "esdirk436 --jacobian differences",
                                      "cb3c --implicit --dt 1e-3", "sirk4a --dt 1e-4"}) {
            const std::string options = " --eps " + eps + " --scheme " + way;
            const double allowed = way[0] == 's' && eps != "1" ? 1e-4 : 1e-7;
            EXPECT_LT(distance(result("kaps" + options), {std::exp(-2), std::exp(-1)}), allowed)
                << options;
            EXPECT_LT(distance(result("prothero-robinson" + options), {std::cos(1)}), allowed)
                << options;
        }
    // In the limit, ln y - y^2 / 2 grows at unit rate.
    const Real y = result("vdp --eps 1e-10 --scheme esdirk436 --dt 0.002").at(0);
    EXPECT_NEAR(static_cast<double>(std::log(y / 2) - (y * y - 4) / 2), 0.5, 1e-9);
}

TEST_F(StiffProblems, ExactJacobiansAgreeWithDifferences) {
    for (const std::string problem :
         {"kaps", "vdp", "pareschi-russo", "prothero-robinson", "reacting --n 64"}) {
        const std::string run = problem + " --eps 0.1 --steps 5 --scheme sirk3c";
        EXPECT_LT(distance(result(run), result(run + " --jacobian differences")), 1e-7) << problem;
    }
}

TEST_F(StiffProblems, LoseOrderAsCavaglieriAndBewleyAndKennedyAndCarpenterFound) {
    const struct {
        const char *scheme;
        double differential, algebraic;
    } published[] = {{"cb2", 2, 2},  {"cb3c", 3, 2},           {"cb3c --implicit", 3, 3},
                     {"cb3f", 3, 2}, {"cb4 --implicit", 4, 4}, {"ark3", 3, 2},
                     {"ark4", 4, 3}};
    for (const auto &row : published) {
        EXPECT_NEAR(rate("vdp --eps 1e-9", row.scheme, 0.0125, 0), row.differential, 0.3)
            << row.scheme;
        EXPECT_NEAR(rate("vdp --eps 1e-9", row.scheme, 0.0125, 1), row.algebraic, 0.3)
            << row.scheme;
    }
    EXPECT_NEAR(rate("kaps --eps 1e-9", "ark4", 0.05, 0), 3, 0.2);
}

TEST_F(StiffProblems, ConvergeAsInBoscarinosTable) {
    EXPECT_NEAR(rate("pareschi-russo --eps 1e-6", "ars343", 0.05, 1), 2.10, 0.02);
    EXPECT_NEAR(rate("pareschi-russo --eps 1e-2", "ark3", 0.05, 1), 2.45, 0.04);
    EXPECT_NEAR(rate("pareschi-russo --eps 1e-6", "bhr553a", 0.05, 1), 3.37, 0.02);
}

// A stage's equation has a second, unphysical root, which a poor guess finds.
TEST_F(StiffProblems, EveryAdditiveSchemeFollowsTheFrontHoweverStiff) {
    const std::string front = "reacting --n 128 --t-end 4 --eps 1e-9 --scheme ";
    const Field exact = result(front + "esdirk436 --dt 0.04");
    for (const std::string scheme : {"cnrkw3", "cb2", "cb3a", "cb3c", "cb3d", "cb3f", "cb4", "ark3",
                                     "ark4", "ark5", "bhr553a", "lirk4", "lssirk4a"})
        EXPECT_LT(distance(result(front + scheme), exact), 2e-4) << scheme;
    Real burnt = 0;
    for (size_t at = 0; at < exact.size(); at += 3) {
        EXPECT_NEAR(static_cast<double>(exact[at] + exact[at + 1] + 2 * exact[at + 2]), 1, 1e-12);
        EXPECT_NEAR(static_cast<double>(exact[at + 1] * exact[at + 1] - exact[at + 2]), 0, 1e-8);
        burnt += 0.5 * (1 - exact[at]);
    }
    EXPECT_GT(burnt, 1.4 * 4 * std::sqrt(M_PI));
}

TEST_F(StiffProblems, RestartToTheSameBits) {
    for (const std::string problem : {"vdp --rtol 1e-6 --t-end 9", "reacting --n 50 --scheme cb4",
                                      "kaps --scheme esdirk324 --predictor extrapolation"}) {
        const Field whole =
            result(problem + " --steps 20 --checkpoint whole.h5 --checkpoint-every 10");
        ASSERT_EQ(
            run("run " + problem + " --steps 10 --checkpoint c.h5 --log log.csv --output u.h5")
                .status,
            0);
        EXPECT_TRUE(result("--restart c.h5 --steps 20") == whole) << problem;
    }
    EXPECT_TRUE(contents("log.csv").starts_with("t,step,dt,y1,y2\n0,0,0,1,1\n"));
}

TEST_F(StiffProblems, TakeAStartFromAFileAndRefuseWhatDoesNotApply) {
    save("start.txt", "1.5 0.5\n");
    ASSERT_EQ(run("run pareschi-russo --init start.txt --steps 0 --output y.csv").status, 0);
    EXPECT_EQ(contents("y.csv"), "y1,y2\n1.5,0.5\n");
    EXPECT_TRUE(refuses("run prothero-robinson --init start.txt", "start.txt"));
    EXPECT_TRUE(refuses("run kaps --n 5", "does not apply to kaps"));
    EXPECT_TRUE(refuses("run ks --eps 1", "does not apply to ks"));
    EXPECT_TRUE(refuses("run vdp --device cuda", "only on the CPU"));
    EXPECT_TRUE(refuses("run vdp --scheme sirk4a --rtol 1e-3", "error estimate"));
    EXPECT_TRUE(refuses("run channel --scheme esdirk436", "mass matrix"));
    EXPECT_TRUE(refuses("run ks --space spectral --n 2^14 --implicit", "too large"));
    EXPECT_TRUE(refuses("run burgers --space spectral --advection weno5", "only with --space fd"));
}

// Without viscosity u = sin(pi (x - u t)), until a shock forms at t = 1 / pi.
TEST_F(StiffProblems, WenoIsFifthOrderAndDoesNotRingAtAShock) {
    const auto error = [&](int intervals) {
        const Field u =
            result("burgers --advection weno5 --nu 0 --scheme cb4 --dt 2e-4 --t-end 0.1 --n " +
                   std::to_string(intervals - 1));
        Field exact(u.size());
        for (size_t i = 0; i < u.size(); i++)
            for (int iteration = 0; iteration < 60; iteration++)
                exact[i] = std::sin(M_PI * (static_cast<Real>(i + 1) / intervals - 0.1 * exact[i]));
        return distance(u, exact);
    };
    EXPECT_GT(std::log2(error(320) / error(640)), 4.7);
    const auto variation = [&](const std::string &advection) {
        const Field u = result("burgers --nu 1e-4 --n 200 --t-end 0.6 --advection " + advection);
        Real sum = std::abs(u.back());
        for (size_t i = 0; i < u.size(); i++)
            sum += std::abs(u[i] - (i ? u[i - 1] : 0));
        return sum;
    };
    EXPECT_LT(variation("weno5"), 2.02);
    EXPECT_GT(variation("central"), 3);
}

TEST_F(StiffProblems, OptionsThatWouldDoNothingAreRefused) {
    EXPECT_TRUE(refuses("run ks --scheme ark4 --predictor extrapolation", "nothing to predict"));
    EXPECT_TRUE(refuses("run vdp --scheme esdirk436 --jacobian exact", "differences are used"));
    EXPECT_TRUE(refuses("run vdp --implicit --jacobian exact", "differences are used"));
}

} // namespace

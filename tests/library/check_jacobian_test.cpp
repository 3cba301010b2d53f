// imex_check_callbacks on nonlinear terms: their Jacobians, and solvers of their own.
#include "tests/support/kinetics.h"

#include <random>

namespace {

using Values = std::vector<double>;

// A system given by the formulas of one cell, and handed over as cells or as a whole array.
struct Cells {
    int species;
    Values state;
    std::function<void(int64_t cell, const double *u, double *f)> f;
    std::function<void(int64_t cell, const double *u, double *jacobian)> jacobian;
    Integrator rk = {};

    int64_t values() const { return static_cast<int64_t>(state.size()); }

    static int f_on_cells(const imex_block *block, void *user) {
        for (int64_t k = 0; k < block->count; k++)
            static_cast<Cells *>(user)->f(block->first + k, block->u + k * block->width,
                                          block->out + k * block->width);
        return 0;
    }
    static int jacobian_on_cells(const imex_block *block, void *user) {
        for (int64_t k = 0; k < block->count; k++)
            static_cast<Cells *>(user)->jacobian(block->first + k, block->u + k * block->width,
                                                 block->out + k * block->width * block->width);
        return 0;
    }
    static int f_on_array(double t, const double *u, double *out, void *user) {
        const Cells &self = *static_cast<Cells *>(user);
        const imex_block all = {t, 0, self.values() / self.species, self.species, u, out};
        return f_on_cells(&all, user);
    }
    static int dense(double, const double *u, double *entries, void *user) {
        const Cells &self = *static_cast<Cells *>(user);
        const int n = self.species;
        Values cell(n * n);
        for (int64_t at = 0; at < self.values(); at += n) {
            self.jacobian(at / n, u + at, cell.data());
            for (int k = 0; k < n * n; k++)
                entries[(at + k / n) * self.values() + at + k % n] = cell[k];
        }
        return 0;
    }

    imex_status check(Stiff form = Stiff::Cells) {
        imex_set_grid(rk, values() / species, species, IMEX_WALLS);
        if (form == Stiff::Cells) {
            imex_set_stiff_cells(rk, species, f_on_cells, jacobian_on_cells, this);
        } else {
            imex_set_stiff_array(rk, f_on_array, this);
            imex_set_jacobian(rk, IMEX_DENSE, IMEX_DENSE, dense, this);
        }
        EXPECT_TRUE(ok(rk, imex_start(rk, 0, state.data())));
        return imex_check_callbacks(rk);
    }
    testing::AssertionResult finds(const std::string &words, Stiff form = Stiff::Cells) {
        return fails(rk, check(form), IMEX_CALLBACK_FAILED, words);
    }
};

// f[i] = u[i - 2] u[i] - 3 u[i] + sin u[i + 1], with the part of its Jacobian that a band holds.
struct Line {
    static constexpr int64_t n = 30;
    int64_t lower, upper, wrong_row = -1;
    double solver_factor = 1;
    Values state = Values(n, 1);
    Integrator rk = {};

    static double at(const double *u, int64_t i) { return i >= 0 && i < n ? u[i] : 0; }
    static int f(double, const double *u, double *out, void *) {
        for (int64_t i = 0; i < n; i++)
            out[i] = at(u, i - 2) * u[i] - 3 * u[i] + std::sin(at(u, i + 1));
        return 0;
    }
    static int band(double, const double *u, double *entries, void *user) {
        const Line &self = *static_cast<Line *>(user);
        for (int64_t i = 0; i < n; i++) {
            const double row[] = {u[i], 0, at(u, i - 2) - 3,
                                  i == self.wrong_row ? 1 : std::cos(at(u, i + 1))};
            for (int64_t j = std::max<int64_t>(-2, -self.lower);
                 j <= std::min<int64_t>(1, self.upper); j++)
                entries[i * (self.lower + self.upper + 1) + j + self.lower] = row[j + 2];
        }
        return 0;
    }
    static int diagonal_solver(double, double gamma, double *u, void *user) {
        for (int64_t i = 0; i < n; i++)
            u[i] *= static_cast<Line *>(user)->solver_factor / (1 + 2 * gamma);
        return 0;
    }

    imex_status check(bool has_solver = false) {
        imex_set_grid(rk, n, 1, IMEX_WALLS);
        imex_set_stiff_array(rk, f, this);
        has_solver ? imex_set_solver(rk, diagonal_solver, this)
                   : imex_set_jacobian(rk, lower, upper, band, this);
        EXPECT_TRUE(ok(rk, imex_start(rk, 0, state.data())));
        return imex_check_callbacks(rk);
    }
};

Values future_of(Stiff form, const char *scheme, bool checks) {
    Kinetics system = {.slices = 7, .cells_in_slice = 2, .rate = 50};
    const Integrator rk;
    system.describe(rk, form);
    Values u = system.initial();
    imex_set_scheme(rk, scheme);
    imex_set_step(rk, 0.01);
    EXPECT_TRUE(ok(rk, imex_start(rk, 0, u.data())));
    for (int step = 0; step < 3; step++) {
        EXPECT_TRUE(!checks || ok(rk, imex_check_callbacks(rk))) << imex_message(rk);
        EXPECT_TRUE(ok(rk, imex_step(rk)));
    }
    Values seen = u;
    for (int counter = IMEX_STEPS; counter <= IMEX_JACOBIANS; counter++)
        seen.push_back(static_cast<double>(imex_count(rk, static_cast<imex_counter>(counter))));
    return seen;
}

} // namespace

TEST(JacobianCheck, PassesEveryFormAndChangesNothing) {
    for (const Stiff form : {Stiff::Cells, Stiff::CellsByDifferences, Stiff::Dense, Stiff::Band,
                             Stiff::ArrayByDifferences, Stiff::OwnSolver})
        for (const char *scheme : {"cb3c", "ark4", "sirk3b", "lssirk4a"}) {
            SCOPED_TRACE(std::to_string(static_cast<int>(form)) + ", " + scheme);
            EXPECT_EQ(future_of(form, scheme, true), future_of(form, scheme, false));
        }
}

TEST(JacobianCheck, WantsGWhereThatIsImplicit) {
    Kinetics system = {.slices = 4};
    const Integrator rk;
    system.describe(rk, Stiff::Dense);
    Values u = system.initial();
    imex_set_scheme(rk, "esdirk436");
    ASSERT_TRUE(ok(rk, imex_start(rk, 0, u.data())));
    EXPECT_TRUE(fails(rk, imex_check_callbacks(rk), IMEX_CALLBACK_FAILED, "with g included"));
}

TEST(JacobianCheck, FindsEachWrongEntryInAnyUnits) {
    for (const double unit : {1.0, 1e15, 1e-15})
        for (int wrong = -1; wrong < 4; wrong++) {
            // The second species is a trace of the first, and saturates.
            Cells cells = {2,
                           {},
                           [&](int64_t, const double *u, double *f) {
                               f[0] = -u[0] * u[1] * 1e3;
                               f[1] = u[0] / unit * 1e-3 - 1e-3 * u[1] / (1e-3 + u[1]);
                           },
                           [&](int64_t cell, const double *u, double *j) {
                               j[0] = -u[1] * 1e3;
                               j[1] = -u[0] * 1e3;
                               j[2] = 1e-3 / unit;
                               j[3] = -1e-6 / std::pow(1e-3 + u[1], 2);
                               if (cell == 9 && wrong >= 0)
                                   j[wrong] *= 1.01;
                           }};
            for (int cell = 0; cell < 11; cell++)
                cells.state.insert(cells.state.end(), {unit, 1e-3});
            const auto place = [&](int origin) {
                return "row " + std::to_string(origin + wrong / 2) + ", column " +
                       std::to_string(origin + wrong % 2);
            };
            EXPECT_TRUE(wrong < 0 ? ok(cells.rk, cells.check())
                                  : cells.finds("cell 9, " + place(0)));
            EXPECT_TRUE(wrong < 0 ? ok(cells.rk, cells.check(Stiff::Dense))
                                  : cells.finds(place(18), Stiff::Dense));
        }
}

TEST(JacobianCheck, FindsATransposeAndWhatAZeroStateWouldHide) {
    Cells cells = {
        2,
        {0, 0},
        [](int64_t, const double *u, double *f) { f[0] = u[1] * u[1], f[1] = 0; },
        [](int64_t, const double *u, double *j) { j[0] = j[1] = j[3] = 0, j[2] = 2 * u[1]; }};
    EXPECT_TRUE(cells.finds("cell 0, row 1, column 0"));
    EXPECT_TRUE(cells.finds("transposed"));
    EXPECT_TRUE(cells.finds("transposed", Stiff::Dense));
    cells.jacobian = [](int64_t, const double *u, double *j) { j[1] = 2 * u[1]; };
    EXPECT_TRUE(cells.finds("Jacobian leaves its output unwritten at cell 0, row 0, column 0"));
    EXPECT_TRUE(ok(cells.rk, cells.check(Stiff::Dense)));
    cells.jacobian = [](int64_t, const double *u, double *j) { j[1] = 2 * u[1], j[2] = NAN; };
    EXPECT_TRUE(cells.finds("row 1, column 0; it must be finite", Stiff::Dense));
}

TEST(JacobianCheck, FindsACellThatReadsItsNeighbour) {
    Cells cells = {2, Values(40, 1),
                   [](int64_t, const double *u, double *f) { f[0] = 0, f[1] = u[2]; },
                   [](int64_t, const double *, double *j) { std::fill_n(j, 4, 0); }};
    EXPECT_TRUE(
        cells.finds("stiff term reads other cells, 1 away, for its output at cell 7, species 1"));
}

TEST(JacobianCheck, SparesRightEntriesThatDifferencesFindHard) {
    using Function = double (*)(double);
    const std::pair<Function, Function> terms[] = {
        {[](double x) { return 3 * (1 - std::exp(-1e6 * x)); },
         [](double x) { return 3e6 * std::exp(-1e6 * x); }},
        {[](double x) { return 0.3 * ((300 + x) - 300); }, [](double) { return 0.3; }},
        {[](double x) { return std::exp(-50 / x); },
         [](double x) { return std::exp(-50 / x) * 50 / x / x; }},
        {[](double x) { return std::abs(x - 0.9995); },
         [](double x) { return x < 0.9995 ? -1.0 : 1.0; }},
        {[](double x) { return std::sqrt(x); }, [](double x) { return 0.5 / std::sqrt(x); }},
        {[](double x) { return std::sin(300 * x); },
         [](double x) { return 300 * std::cos(300 * x); }},
        {[](double x) -> double { return static_cast<float>(x * x); },
         [](double x) { return 2 * x; }}};
    std::mt19937 random(1);
    Values state = {0};
    for (int k = 0; k < 20000; k++)
        state.push_back(k % 4 ? std::pow(10, std::uniform_real_distribution<>(-30, 3)(random)) : 1);
    for (const auto &term : terms) {
        Cells cells = {1, state, [&](int64_t, const double *u, double *f) { *f = term.first(*u); },
                       [&](int64_t, const double *u, double *j) { *j = term.second(*u); }};
        EXPECT_TRUE(ok(cells.rk, cells.check())) << "term " << &term - terms;
    }
}

TEST(JacobianCheck, TellsANarrowBandFromAWrongEntry) {
    for (const int64_t width : {2, 40}) {
        Line right = {width, width - 1};
        EXPECT_TRUE(ok(right.rk, right.check()));
    }
    Line wrong = {2, 1, 17}, narrow_below = {1, 1}, narrow_above = {2, 0};
    EXPECT_TRUE(fails(wrong.rk, wrong.check(), IMEX_CALLBACK_FAILED, "has 1 at row 17, column 18"));
    EXPECT_TRUE(fails(narrow_below.rk, narrow_below.check(), IMEX_CALLBACK_FAILED,
                      "row 2 has an entry in column 0, outside the bandwidths 1 and 1; declare at "
                      "least 2 and 1"));
    EXPECT_TRUE(fails(narrow_above.rk, narrow_above.check(), IMEX_CALLBACK_FAILED,
                      "declare at least 2 and 1"));
}

TEST(NewtonSolverCheck, AsksOnlyForContraction) {
    for (const double dt : {0.0, 0.5})
        for (const double factor : {1.0, 0.3, -1.0, 3.0, 0.0}) {
            Line line = {.solver_factor = factor};
            if (dt > 0)
                imex_set_step(line.rk, dt);
            const imex_status status = line.check(true);
            EXPECT_TRUE(factor == 1 || factor == 0.3
                            ? ok(line.rk, status)
                            : fails(line.rk, status, IMEX_CALLBACK_FAILED, "iteration contract"))
                << factor << ", " << dt;
        }
}

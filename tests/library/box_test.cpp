// Boxes against exact solutions and published values, and what they store.
#include "tests/library/box_cases.h"
#include "tests/support/heap.h"

#include <fftw3.h>

#include <cmath>
#include <numeric>

namespace {

using BoxFormulaFn = std::function<double(const double x[3])>;

Field sample_on_box(const BoxTrial &trial, const BoxFormulaFn &formula) {
    Field u;
    for (int64_t i = 0; i < trial.box.values() / trial.box.components(); i++) {
        double x[3] = {};
        for (int64_t a = std::ssize(trial.box.axes) - 1, rest = i; a >= 0; a--) {
            const int64_t points = trial.box.axes[a].points;
            x[a] = imex_box_coordinate(trial.rk, static_cast<int>(a), rest % points);
            rest /= points;
        }
        u.push_back(formula(x));
    }
    return u;
}

// u = cos(k.x + 3 t) obeys u_t = 0.1 lap u, or -0.002 lap lap u, with a source and -u^3 added.
class PlaneWave {
  public:
    PlaneWave(const std::vector<imex_axis> &axes, int order, imex_wall_kind first,
              const std::string &scheme = "cb4")
        : trial_(plain_cpu(), {.axes = axes, .fields = {{}}, .g = BoxG::Absent, .scheme = scheme}),
          axes_(static_cast<int>(axes.size())) {
        std::fill(k_.begin() + axes_, k_.end(), 0);
        k_squared_ = std::inner_product(k_.begin(), k_.end(), k_.begin(), 0.0);
        const imex_box_term term = {order == 2 ? 0.1 : -0.002, order / 2};
        rate_ = term.coefficient * std::pow(-k_squared_, term.laplacians);
        imex_add_box_term(trial_.rk, 0, IMEX_STIFF, &term);
        for (int k = 0; k < 2 * axes_; k++) {
            const imex_wall_kind kind = k < 2 ? first : k % 3 ? IMEX_DIRICHLET : IMEX_NEUMANN;
            sides_.at(k) = {this, kind, k % 2 ? k_.at(k / 2) : -k_.at(k / 2)};
            const imex_box_wall wall = {kind,         0, 0, kind == IMEX_ROBIN ? 2.0 : 0, on_wall,
                                        &sides_.at(k)};
            imex_set_box_wall(trial_.rk, 0, k / 2, k % 2, &wall);
        }
        imex_set_box_explicit(trial_.rk, 0, source, this);
    }

    Field exact(double t) const {
        return sample_on_box(trial_, [&](const double *x) { return cos(phase(t, x)); });
    }
    Field computed(double dt, double t) const { return advance_box(trial_, exact(0), dt, t); }
    double scheme_order() const { return imex_scheme_property(trial_.rk, IMEX_ORDER); }

  private:
    struct Side {
        const PlaneWave *wave;
        imex_wall_kind kind;
        double outward_k;
    };

    double phase(double t, const double *x) const {
        return std::inner_product(x, x + axes_, k_.begin(), 3 * t);
    }

    static int on_wall(double t, const double x[3], double values[4], void *user) {
        const auto &[wave, kind, outward_k] = *static_cast<Side *>(user);
        const double u = cos(wave->phase(t, x)), slope = -outward_k * sin(wave->phase(t, x));
        values[0] = kind == IMEX_NEUMANN ? slope : kind == IMEX_ROBIN ? slope + 2 * u : u;
        values[1] = kind == IMEX_CLAMPED ? slope : -wave->k_squared_ * values[0];
        return 0;
    }

    static int source(const imex_box_block *block, void *user) {
        const PlaneWave &wave = *static_cast<PlaneWave *>(user);
        for (int64_t i = 0; i < block->count; i++) {
            double x[3] = {};
            for (int a = 0; a < wave.axes_; a++)
                x[a] = block->x[a][a == wave.axes_ - 1 ? i : 0];
            const double phase = wave.phase(block->t, x), u = block->u[0][i], exact = cos(phase);
            block->out[0][i] =
                -3 * sin(phase) - wave.rate_ * exact + exact * exact * exact - u * u * u;
        }
        return 0;
    }

    BoxTrial trial_;
    int axes_;
    std::array<double, 3> k_ = {2.1, -1.7, 1.3};
    double k_squared_, rate_;
    std::array<Side, 6> sides_{};
};

const std::array<std::pair<int, imex_wall_kind>, 6> orders_and_box_walls = {{{2, IMEX_DIRICHLET},
                                                                             {2, IMEX_NEUMANN},
                                                                             {2, IMEX_ROBIN},
                                                                             {4, IMEX_DIRICHLET},
                                                                             {4, IMEX_NEUMANN},
                                                                             {4, IMEX_CLAMPED}}};

// The mean of u times a smooth function, after Kuramoto-Sivashinsky has run on a line of length 22.
double ks_moment(int64_t points, imex_ends ends) {
    BoxField field = {{{-1, 1}, {-1, 2}}};
    field.walls[0].fill({IMEX_CLAMPED});
    const imex_axis axis = {points, 0, 22, ends, 0, ends == IMEX_WALLS};
    const BoxTrial trial(plain_cpu(), {{axis}, {field}, BoxG::Absent});
    const auto advection = [](const imex_box_block *block, void *) {
        const double *u = block->u[0], twice_h = block->x[0][1] - block->x[0][-1];
        for (int64_t i = 0; i < block->count; i++)
            block->out[0][i] = -u[i] * (u[i + 1] - u[i - 1]) / twice_h;
        return 0;
    };
    imex_set_box_explicit(trial.rk, 1, advection, nullptr);
    const Field start = sample_on_box(trial, [](const double *x) {
        return std::pow(sin(M_PI * x[0] / 22), 4) * (0.3 + cos(6 * M_PI * x[0] / 22 + 1));
    });
    const Field u = advance_box(trial, start, 0.25, 5);
    return static_cast<double>(std::inner_product(u.begin(), u.end(), start.begin(), Real{0}) /
                               (points + axis.at_nodes));
}

} // namespace

TEST(BoxAccuracy, IsOfSecondOrderInSpaceBetweenMovingWalls) {
    const auto check = [](std::vector<imex_axis> axes, int order, imex_wall_kind kind) {
        std::array<double, 2> errors{};
        for (double &error : errors) {
            const PlaneWave wave(axes, order, kind);
            error = distance(wave.computed(0.0125, 0.4), wave.exact(0.4));
            for (imex_axis &axis : axes)
                axis.points = 2 * axis.points + axis.at_nodes;
        }
        EXPECT_NEAR(std::log2(errors[0] / errors[1]), 2, 0.25)
            << axes.size() << " axes, order " << order << ", wall " << kind << ", stretch "
            << axes[0].stretch << ", at nodes " << axes[0].at_nodes;
    };
    const imex_axis across = {14, -0.5, 0.5};
    for (const auto &[order, kind] : orders_and_box_walls) {
        check({{14, 0, 1, IMEX_WALLS, 1}, across}, order, kind);
        check({{13, 0, 1, IMEX_WALLS, 0, kind == IMEX_DIRICHLET || kind == IMEX_CLAMPED}, across},
              order, kind);
    }
    check({{8, 0, 0.6}, {7, -0.5, 0}, {7, 1, 1.5}}, 4, IMEX_CLAMPED);
}

// The grid is coarse, since walls that move cost any such scheme its order where dt A is large.
TEST(BoxAccuracy, HasTheSchemesOrderInTimeBetweenMovingWalls) {
    for (const std::string &scheme : scheme_names())
        for (const auto &[order, kind] : orders_and_box_walls) {
            const PlaneWave wave({{5, 0, 1.5}, {4, -0.5, 0.7}}, order, kind, scheme);
            const Field coarse = wave.computed(0.02, 0.12), middle = wave.computed(0.01, 0.12);
            const double ratio =
                distance(coarse, middle) / distance(middle, wave.computed(0.005, 0.12));
            EXPECT_GT(std::log2(ratio), wave.scheme_order() - 0.3)
                << scheme << ", order " << order << ", wall " << kind;
            EXPECT_TRUE(std::isfinite(ratio));
        }
}

// Two coarse grids say where a second-order method must land on a fine one.
TEST(BoxAccuracy, SurvivesAFourthDerivativeOnAVeryFineLine) {
    for (const imex_ends ends : {IMEX_PERIODIC, IMEX_WALLS}) {
        const double coarse = ks_moment(511, ends), middle = ks_moment(1023, ends);
        const double truncation = (coarse - middle) / 3;
        EXPECT_LT(std::abs(truncation), 1e-3 * std::abs(middle));
        EXPECT_NEAR(ks_moment(131071, ends), middle - truncation, 0.05 * std::abs(truncation));
    }
}

TEST(BoxAccuracy, InsulatedWallsConserveTheIntegral) {
    const imex_axis first = box_axis(17, IMEX_WALLS, 1.5);
    BoxField field = insulated_field({{1, 1, {}, 0, nullptr, wavy_profile}, {-0.3, 2}});
    field.mass = {{1}, {-0.5, 1}};
    const BoxTrial trial(
        plain_cpu(),
        {{first, box_axis(6, IMEX_WALLS), box_axis(5, IMEX_PERIODIC)}, {field}, BoxG::Absent});
    const auto integral = [](const Field &u) {
        Real sum = 0;
        for (int i = 0; i < 17; i++)
            sum += (tanh(1.5 * (2 * i - 15) / 17) - tanh(1.5 * (2 * i - 17) / 17)) *
                   std::accumulate(&u[30 * i], &u[30 * i] + 30, Real{0});
        return static_cast<double>(sum);
    };
    const Field start =
        sample_on_box(trial, [](const double *x) { return 2 + sin(x[0] * (1 + x[1]) + x[2]); });
    const Field end = advance_box(trial, start, 0.1, 10);
    EXPECT_GT(distance(end, start), 0.2);
    EXPECT_NEAR(integral(end), integral(start), 1e-12 * integral(start));
}

// The output of the example ark_brusselator1D in SUNDIALS: r.m.s. values over 201 nodes at t = 10.
TEST(BoxValues, OfTheBrusselatorOnALine) {
    const std::array<double, 3> ends = {0.6, 2 / 0.6, 2},
                                published = {0.530857, 3.640395, 1.999990};
    BoxCase box = {.axes = {{199, 0, 1, IMEX_WALLS, 0, 1}}, .g = BoxG::Absent, .scheme = "ark4"};
    for (const double end : ends)
        box.fields.emplace_back(BoxField{{{0.025, 1}}}).walls[0].fill({IMEX_DIRICHLET, end});
    const BoxTrial trial(plain_cpu(), box);
    imex_set_stiff_cells(trial.rk, 3, brusselator_cells, nullptr, nullptr);
    imex_set_tolerances(trial.rk, 1e-8, 1e-10);
    Field u;
    for (const Real bump :
         sample_on_box(trial, [](const double *x) { return 0.1 * sin(M_PI * x[0]); }))
        u.insert(u.end(), {ends[0] + bump, ends[1] + bump, ends[2] + bump});
    u = advance_box(trial, u, 1e-6, 10);
    for (int c = 0; c < 3; c++) {
        Real squares = 2 * ends.at(c) * ends.at(c);
        for (int i = 0; i < 199; i++)
            squares += u[3 * i + c] * u[3 * i + c];
        EXPECT_NEAR(std::sqrt(squares / 201), published.at(c), 3e-6);
    }
}

// PFHub's benchmark 1b, with the free energies that MOOSE gives. They start from 319.04.
TEST(BoxValues, OfCahnHilliardBetweenInsulatedWalls) {
    const imex_axis side = {200, 0, 200};
    const BoxTrial trial(plain_cpu(), {{side, side}, {insulated_field({{-10, 2}})}, BoxG::Absent});
    imex_set_box_explicit(trial.rk, 1, cahn_hilliard_g, nullptr);
    const Field start = sample_on_box(trial, [](const double *at) {
        const double x = at[0], y = at[1];
        return 0.5 + 0.01 * (cos(0.105 * x) * cos(0.11 * y) +
                             std::pow(cos(0.13 * x) * cos(0.087 * y), 2) +
                             cos(0.025 * x - 0.15 * y) * cos(0.07 * x - 0.02 * y));
    });
    ASSERT_TRUE(ok(trial.rk, trial.start(0, 0.1, start)));
    for (const auto &[t, published, tolerance] :
         {std::array{1.0, 318.84, 0.02}, {5.526, 316.40, 0.2}}) {
        ASSERT_TRUE(ok(trial.rk, imex_advance(trial.rk, t)));
        const Field c = trial.state();
        Real energy = 0, gained = 0;
        for (size_t i = 0; i < c.size(); i++) {
            const Real dx = i < 200 ? 0 : c[i] - c[i - 200], dy = i % 200 ? c[i] - c[i - 1] : 0;
            energy += 5 * std::pow((c[i] - 0.3) * (0.7 - c[i]), 2) + dx * dx + dy * dy;
            gained += c[i] - start[i];
        }
        EXPECT_NEAR(energy, published, tolerance);
        EXPECT_NEAR(gained, 0, 1e-9);
    }
}

// Linear chemistry is a plain term of A, which the reference can take.
TEST(BoxChemistry, MatchesTheReferenceAloneOrWithDiffusionOnALine) {
    const auto decay = [](const imex_block *block, void *) {
        for (int64_t i = 0; i < 2 * block->count; i++)
            block->out[i] = (i % 2 ? -300 : -2) * block->u[i];
        return 0;
    };
    const imex_axis walled = box_axis(9, IMEX_WALLS, 1), round = box_axis(7, IMEX_PERIODIC);
    for (const std::vector<imex_axis> &axes :
         {std::vector{walled}, {round}, {walled, round}, {round, box_axis(3, IMEX_WALLS), round}})
        for (const char *scheme : {"cb3c", "ark4"}) {
            BoxCase box = {axes,
                           {diffusing_field(4, IMEX_DIRICHLET, moving_box_wall),
                            diffusing_field(2, IMEX_NEUMANN)},
                           BoxG::Pointwise,
                           2,
                           scheme};
            for (BoxField &field : box.fields)
                field.stiff.resize(axes.size() == 1 ? field.stiff.size() : 0);
            const BoxTrial trial(plain_cpu(), box);
            ASSERT_TRUE(ok(trial.rk, imex_set_stiff_cells(trial.rk, 2, decay, nullptr, nullptr)));
            box.fields[0].stiff.push_back({-2});
            box.fields[1].stiff.push_back({-300});
            const Field u = box.initial();
            EXPECT_LT(distance(advance_box(trial, u, 0.05, 0.05),
                               box_reference_step(box, tableau_named(scheme), 0, 0.05, u)),
                      1e-8)
                << box.label();
        }
}

TEST(BoxWisdom, IsKeptOnlyOfLargeBoxesAndApartFromTheUsers) {
    const auto users_wisdom = [] {
        return std::string(
            std::unique_ptr<char, void (*)(void *)>(fftw_export_wisdom_to_string(), fftw_free)
                .get());
    };
    std::array<fftw_complex, 2> array{};
    fftw_forget_wisdom();
    fftw_destroy_plan(fftw_plan_dft_1d(2, array.data(), array.data(), FFTW_FORWARD, FFTW_MEASURE));
    const std::string before = users_wisdom();
    for (const int64_t slices : {4096, 6}) {
        const BoxTrial trial(plain_cpu(), {{box_axis(slices, IMEX_WALLS), box_axis(64, IMEX_WALLS)},
                                           small_box().fields});
        ASSERT_TRUE(ok(trial.rk, trial.start(0, 0.05, Field(trial.box.values()))));
        EXPECT_EQ(std::string(imex_save_wisdom(trial.rk)).empty(), slices == 6);
        EXPECT_TRUE(ok(trial.rk, imex_restore_wisdom(trial.rk, "(fftw-0.1 of elsewhere)")));
        EXPECT_TRUE(warns(trial.rk, "last bits"));
        EXPECT_EQ(users_wisdom(), before);
    }
}

TEST(BoxThreads, GiveTheSameBitsAsOne) {
    const imex_axis round = box_axis(130, IMEX_PERIODIC), walled = box_axis(131, IMEX_WALLS);
    const BoxCase spectral = {.axes = {round, round},
                              .fields = {{{{1, 1}}}, {{{0.1, 0, {3}}}}, {}},
                              .is_spectral = true,
                              .derivatives = {{0, IMEX_INPUT, {1, 0, {1}}}}};
    for (const BoxCase &box : {mixed_box({walled, round}), mixed_box({round, walled}),
                               mixed_box({box_axis(20011, IMEX_WALLS)}),
                               mixed_box({box_axis(20011, IMEX_PERIODIC)}), spectral,
                               mixed_box({box_axis(4, IMEX_WALLS, 1), box_axis(67, IMEX_WALLS),
                                          box_axis(64, IMEX_WALLS)})}) {
        const Field expected = advance_box(BoxTrial(plain_cpu(), box), box.initial(), 0.05, 0.05);
        for (const int threads : {2, 3}) {
            const Cpu cpu("auto", threads);
            const BoxTrial trial(cpu, box);
            EXPECT_EQ(distance(advance_box(trial, box.initial(), 0.05, 0.05), expected), 0)
                << box.label();
            EXPECT_EQ(imex_count(trial.rk, IMEX_THREADS), threads) << box.label();
        }
    }
}

TEST(BoxStorage, TheQueryIsExactAndSteppingAllocatesNothing) {
    std::mt19937 random(1);
    for (int k = 0; k < 30; k++) {
        const BoxCase box =
            k == 0  ? mixed_box({box_axis(130, IMEX_PERIODIC), box_axis(90, IMEX_WALLS)})
            : k % 3 ? random_box(random, 1)
                    : random_spectral_box(random);
        SCOPED_TRACE(box.label());
        const int64_t before = heap().held;
        {
            const Cpu cpu("auto", 2);
            const BoxTrial trial(cpu, box);
            imex_set_dense_output(trial.rk, k % 2);
            int64_t allocations = heap().allocations, bytes = 0;
            ASSERT_TRUE(ok(trial.rk, imex_bytes(trial.rk, &bytes)));
            EXPECT_EQ(heap().allocations, allocations);
            ASSERT_TRUE(ok(trial.rk, trial.start(0, 0.02, box.initial())));
            EXPECT_EQ(heap().held - before + 8 * box.values(), bytes);
            allocations = heap().allocations;
            ASSERT_TRUE(ok(trial.rk, imex_advance(trial.rk, 0.03)));
            EXPECT_EQ(heap().allocations, allocations);
        }
        EXPECT_EQ(heap().held, before);
    }
}

TEST(BoxStorage, ALargeBoxNeedsLittleMoreThanTwoRegisters) {
    const Integrator rk;
    const std::vector<imex_axis> axes(3, box_axis(256, IMEX_WALLS));
    const imex_box_term laplacian = {1, 1};
    const imex_box_wall insulated = {IMEX_NEUMANN};
    imex_set_threads(rk, 1);
    imex_set_box(rk, 3, axes.data(), 1, nullptr);
    imex_add_box_term(rk, 0, IMEX_STIFF, &laplacian);
    imex_set_box_wall(rk, IMEX_ALL, IMEX_ALL, IMEX_ALL, &insulated);
    imex_set_box_explicit(rk, 1, cahn_hilliard_g, nullptr);
    int64_t bytes = 0;
    ASSERT_TRUE(ok(rk, imex_bytes(rk, &bytes)));
    EXPECT_NEAR(static_cast<double>(bytes) / (1 << 24), 17, 1);
}

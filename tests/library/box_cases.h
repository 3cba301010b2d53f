// Equations and fields that the tests of a box's results and of its refusals share.
#pragma once

#include "tests/support/box.h"
#include "tests/support/cpu.h"

inline Field advance_box(const BoxTrial &trial, const Field &u, double dt, double t_end) {
    EXPECT_TRUE(ok(trial.rk, trial.start(0, dt, u)));
    EXPECT_TRUE(ok(trial.rk, imex_advance(trial.rk, t_end)));
    return trial.state();
}

inline int brusselator_cells(const imex_block *block, void * /*user*/) {
    for (int64_t i = 0; i < 3 * block->count; i += 3) {
        const double u = block->u[i], v = block->u[i + 1], w = block->u[i + 2];
        block->out[i] = 0.6 - (w + 1) * u + v * u * u;
        block->out[i + 1] = w * u - v * u * u;
        block->out[i + 2] = (2 - w) / 1e-5 - w * u;
    }
    return 0;
}

// 5 lap(f'(c)), for the double well f = 5 (c - 0.3)^2 (0.7 - c)^2 on cells of size 1.
inline int cahn_hilliard_g(const imex_box_block *block, void * /*user*/) {
    for (int64_t i = 0; i < block->count; i++) {
        double sum = 0;
        for (const int64_t d : {int64_t{0}, block->stride[0], -block->stride[0], block->stride[1],
                                -block->stride[1]}) {
            const double c = block->u[0][i + d];
            sum += (d ? 1 : -4) * 10 * (c - 0.3) * (0.7 - c) * (1 - 2 * c);
        }
        block->out[0][i] = 5 * sum;
    }
    return 0;
}

inline BoxField insulated_field(const std::vector<imex_box_term> &stiff) {
    BoxField field = {stiff};
    for (auto &sides : field.walls)
        sides.fill({IMEX_NEUMANN});
    return field;
}

inline BoxCase small_box() {
    return {{box_axis(6, IMEX_WALLS), box_axis(5, IMEX_WALLS)},
            {diffusing_field(2, IMEX_DIRICHLET)}};
}

// The test boxes' g, for the reference, a block callback and a device functor alike.
#pragma once

#include <imexrk/imexrk.h>

#include <cmath>

struct BoxFormula {
    int axes, halo;
    int inputs, outputs; // components, with those of a spectral box's derivatives

    // Towards each corner, it reads the furthest point and one that depends on the indices.
    // The point is like an imex::BoxPoint.
    template <class Place> IMEX_HOST_DEVICE void operator()(const Place &p) const {
        int seed = 0;
        for (int a = 0; a < axes; a++)
            seed = 5 * seed + static_cast<int>(p.index(a) % 101);
        const int reads = halo > 0 ? 2 << axes : 1;
        for (int c = 0; c < outputs; c++) {
            double around = 0, phase = 3 * p.t() + seed + c, others = 0;
            for (int read = 0; read < reads; read++) {
                int offset[3] = {0, 0, 0};
                for (int a = 0; a < axes; a++) {
                    const int depth = read % 2 ? (seed + c + a * read / 2) % (halo + 1) : halo;
                    offset[a] = read >> (a + 1) & 1 ? depth : -depth;
                    phase += p.x(a, offset[a]) / (3 + read + a);
                }
                around +=
                    p.u((c + read % 2) % inputs, offset[0], offset[1], offset[2]) / (4 + read);
            }
            for (int k = 0; k < inputs; k++)
                others += p.u(k, 0, 0, 0) / (2 + k + c);
            p.out(c) = around * (1 - others / 2) + cos(phase);
        }
    }
};

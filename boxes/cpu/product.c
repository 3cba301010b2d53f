/* imex_product_at along a run of points. */
#include "boxes/cpu/vector.h"

#include "boxes/stencil.h"

enum { MOST_TAPS = 32, UNROLLED = 4 };

/* Real taps on one component. */
typedef struct {
    int count;
    double centre, weights[MOST_TAPS];
    int64_t offsets[MOST_TAPS];
} tap_list;

static void add_taps(const tap_list *taps, const imex_value *u, int64_t count, imex_value *out,
                     bool adds) {
    int64_t i = 0;
    for (; i + UNROLLED * LANES <= count; i += UNROLLED * LANES) {
        vector centres[UNROLLED], sums[UNROLLED];
        for (int v = 0; v < UNROLLED; v++) {
            centres[v] = load(u + i + v * LANES);
            sums[v] = (adds ? load(out + i + v * LANES) : (vector){0}) + taps->centre * centres[v];
        }
        for (int k = 0; k < taps->count; k++)
            for (int v = 0; v < UNROLLED; v++)
                sums[v] +=
                    taps->weights[k] * (load(u + i + taps->offsets[k] + v * LANES) - centres[v]);
        for (int v = 0; v < UNROLLED; v++)
            store(out + i + v * LANES, sums[v]);
    }
    for (int64_t j = i; j < count; j++)
        out[j] = (adds ? out[j] : 0) + taps->centre * u[j];
    for (int k = 0; k < taps->count; k++)
        for (int64_t j = i; j < count; j++)
            out[j] += taps->weights[k] * (u[j + taps->offsets[k]] - u[j]);
}

/* On a box of one axis the run goes along the profile. */
static void add_varying_tap(const imex_tap *tap, double weight, const double *restrict profile,
                            const imex_value *restrict u, int64_t count, imex_value *restrict out) {
    const double share = !imex_tap_is_central(tap);
    for (int64_t i = 0; i < count; i++)
        out[i] += weight * profile[i] * (u[i + tap->offset[0]] - share * u[i]);
}

/* The share of one part of u in one part of the product, whose weights are the real parts, or plus
 * or minus the imaginary ones, by `turn`. The real parts' come first, and start the sum. */
static void add_share(const imex_box_plan *plan, const imex_operator_plan *sum, int turn,
                      const imex_box_view *u, int64_t slice, int64_t count, imex_value *out) {
    const imex_tap *const first = plan->taps + sum->first_tap, *const end = first + sum->taps;
    bool adds = turn != 0;
    tap_list taps;
    taps.centre = taps.count = 0;
    for (const imex_tap *tap = first; tap < end; tap++) {
        const imex_complex both = imex_tap_weight(plan, tap, slice);
        const double weight = turn ? turn * both.im : both.re;
        if (weight == 0 || (tap->profile && plan->axes == 1))
            continue;
        if (imex_tap_is_central(tap)) {
            taps.centre += weight;
            continue;
        }
        taps.offsets[taps.count] = imex_tap_offset(tap, u->stride);
        taps.weights[taps.count++] = weight;
        if (taps.count == MOST_TAPS) {
            add_taps(&taps, u->values, count, out, adds);
            taps.centre = taps.count = 0;
            adds = true;
        }
    }
    if (!adds || taps.count > 0 || taps.centre != 0)
        add_taps(&taps, u->values, count, out, adds);
    for (const imex_tap *tap = first; tap < end && plan->axes == 1; tap++)
        if (tap->profile)
            add_varying_tap(tap, turn ? turn * tap->weight.im : tap->weight.re,
                            plan->numbers + tap->profile + slice, u->values, count, out);
}

void PER_ISA(multiply_on_box)(const imex_box_plan *plan, int field, imex_matrix matrix,
                              const imex_box_view *u, int64_t slice, int64_t count, imex_value *out,
                              int64_t pitch) {
    const imex_field_plan *own = &plan->fields[field];
    for (int part = 0; part < own->parts; part++)
        for (int k = 0; k < own->parts; k++) {
            const imex_box_view from = imex_view_from(*u, own->component + (part ^ k), 0);
            add_share(plan, imex_operator_of(plan, field, matrix), part - (part ^ k), &from, slice,
                      count, out + part * pitch);
        }
}

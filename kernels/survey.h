/* Two looks at a finished state, as formulas for the host and the device. */
#ifndef IMEXRK_KERNELS_SURVEY_H
#define IMEXRK_KERNELS_SURVEY_H

#include <imexrk/detail/formulas.h>

#include <string.h>

/* Summed over an array, these tell whether any bit of it has been edited, or any value moved. */
IMEX_FORMULA uint64_t imex_value_fingerprint(int64_t i, double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    bits ^= (uint64_t)i * 0x9e3779b97f4a7c15U;
    bits = (bits ^ bits >> 32) * 0xd6e8feb86659fd93U;
    return bits ^ bits >> 32;
}

/* A thread's sum in 32 bits, so that those of 2^21 threads add up exactly. */
IMEX_FORMULA double imex_folded_print(uint64_t sum) {
    return (double)((sum ^ sum >> 32) & 0xffffffffU);
}

/* Raises u[i] to zero if its component must not be negative. Returns by how many tolerances. */
IMEX_FORMULA double imex_clip_value(const imex_tolerance *tolerance, int64_t i, imex_value *u) {
    if (!(u[i] < 0))
        return 0;
    const imex_component component = imex_component_at(tolerance, i);
    if (!component.is_nonnegative)
        return 0;
    const double depth =
        imex_scaled_error(tolerance->relative, component.absolute, u[i], tolerance->before[i]);
    u[i] = 0;
    return depth;
}

#endif

/* Checksums against accidents. They are part of the file formats: see docs/formats.md. */
#ifndef IMEXRK_IO_CHECKSUM_H
#define IMEXRK_IO_CHECKSUM_H

#include <stdint.h>
#include <string.h>

/* The checksum of values [first, first + count) of an array. The parts' checksums add up to the
 * whole's, so it does not matter who holds them. Each term is a one-to-one function of its value's
 * bits, so any one changed value shows. */
static inline uint64_t checksum_of_values(const double *values, int64_t first, int64_t count) {
    uint64_t sum = 0;
    for (int64_t i = 0; i < count; i++) {
        uint64_t bits;
        memcpy(&bits, values + i, sizeof bits);
        bits += (uint64_t)(first + i + 1) * 0x9e3779b97f4a7c15U;
        sum += (bits ^ bits >> 32) * 0xbf58476d1ce4e5b9U;
    }
    return sum;
}

/* FNV-1a, but from zero, going on from the checksum of the bytes before. */
static inline uint64_t checksum_of_bytes(uint64_t before, const void *bytes, size_t count) {
    for (size_t k = 0; k < count; k++)
        before = (before ^ ((const unsigned char *)bytes)[k]) * 0x100000001b3U;
    return before;
}

#endif

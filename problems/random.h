/* Random numbers that depend on a seed and an index alone. */
#ifndef IMEXRK_PROBLEMS_RANDOM_H
#define IMEXRK_PROBLEMS_RANDOM_H

#include <stdint.h>

/* Uniform in [-1, 1), from the SplitMix64 sequence, which can be entered anywhere. */
static inline double random_at(uint64_t seed, uint64_t index) {
    uint64_t bits = seed * 0xd1342543de82ef95U + (index + 1) * 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return (double)((bits ^ (bits >> 31)) >> 11) * 0x1p-52 - 1;
}

#endif

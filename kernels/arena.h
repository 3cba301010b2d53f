/* Storage is laid out twice by the same code: first with no memory, which measures it, then in one
 * allocation of that size. So the bytes query cannot drift from what is held. */
#ifndef IMEXRK_KERNELS_ARENA_H
#define IMEXRK_KERNELS_ARENA_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    char *memory; /* NULL while measuring */
    int64_t used;
} imex_arena;

enum { IMEX_ALIGNMENT = 256 };

/* Aligned, on huge pages if it is large, and released by free. */
void *imex_allocate_bytes(int64_t bytes);
int64_t imex_physical_memory(void);

static inline int64_t imex_min(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static inline int64_t imex_max(int64_t a, int64_t b) {
    return a > b ? a : b;
}

static inline int64_t imex_divide_up(int64_t value, int64_t divisor) {
    return (value + divisor - 1) / divisor;
}

static inline int64_t imex_round_up(int64_t value, int64_t multiple) {
    return imex_divide_up(value, multiple) * multiple;
}

static inline void *imex_take_bytes(imex_arena *arena, int64_t bytes) {
    char *start = arena->memory ? arena->memory + arena->used : NULL;
    arena->used += imex_round_up(bytes, IMEX_ALIGNMENT);
    return start;
}

static inline double *imex_take(imex_arena *arena, int64_t values) {
    return (double *)imex_take_bytes(arena, values * (int64_t)sizeof(double));
}

#endif

/* Storage is laid out twice by the same code: first with no memory, which measures it, then in one
 * allocation of that size. So the bytes query cannot drift from what is held. */
#ifndef IMEXRK_KERNELS_ARENA_H
#define IMEXRK_KERNELS_ARENA_H

#include <imexrk/detail/formulas.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

typedef struct {
    char *memory; /* NULL while measuring */
    int64_t used;
} imex_arena;

enum { IMEX_ALIGNMENT = 256 };

/* For a table or a view of arrays, where this one is only read. */
static inline imex_value *imex_only_read(const imex_value *array) {
    const union {
        const imex_value *given;
        imex_value *entry;
    } same = {array};
    return same.entry;
}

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

static inline void *imex_arena_alloc(imex_arena *arena, int64_t bytes) {
    char *start = arena->memory ? arena->memory + arena->used : NULL;
    arena->used += imex_round_up(bytes, IMEX_ALIGNMENT);
    return start;
}

/* Returns the arena's copy of a small struct, or NULL while measuring. */
static inline void *imex_arena_copy(imex_arena *arena, const void *original, size_t bytes) {
    void *copy = imex_arena_alloc(arena, (int64_t)bytes);
    return copy ? memcpy(copy, original, bytes) : NULL;
}

static inline imex_value *imex_arena_values(imex_arena *arena, int64_t count) {
    return (imex_value *)imex_arena_alloc(arena, count * (int64_t)sizeof(imex_value));
}

static inline double *imex_arena_doubles(imex_arena *arena, int64_t count) {
    return (double *)imex_arena_alloc(arena, count * (int64_t)sizeof(double));
}

#endif

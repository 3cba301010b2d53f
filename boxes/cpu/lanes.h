/* The line solver in a CPU's vector lanes, as the function BAND. Each kind of band has a file that
 * defines that, REACH and PARTS, and includes this. */
#include "boxes/cpu/vector.h"
#include "boxes/lines/quartic.h"
#include "boxes/stencil.h"

#if LANES > 2
#include <immintrin.h>
#endif
#if LANES == 8
#define STREAM _mm512_stream_pd
#else
#define STREAM _mm256_stream_pd
#endif

typedef vector lanes;
#define LANE(values, lane) ((values)[lane])
#define GROUP (IMEX_LINE_BATCH / LANES)
#define STEP INLINE
#define SET_UP static __attribute__((noinline, unused))

INLINE lanes in_all_lanes(double x) {
    return x - (lanes){0};
}

INLINE lanes load_lanes(const double *from) {
    return load(from);
}

INLINE lanes load_spaced(const double *from, int64_t step) {
#if LANES == 2
    return (lanes){from[0], from[step]};
#elif LANES == 4
    return (lanes){from[0], from[step], from[2 * step], from[3 * step]};
#else
    return (lanes){from[0],        from[step],     from[2 * step], from[3 * step],
                   from[4 * step], from[5 * step], from[6 * step], from[7 * step]};
#endif
}

INLINE void store_lanes(double *to, lanes values) {
    store(to, values);
}

/* Writes past the cache, which spares reading the old values. Returns false if it cannot. */
INLINE bool stream_lanes(double *to, lanes values) {
#if LANES > 2
    if ((uintptr_t)to % sizeof values == 0) {
        STREAM(to, values);
        return true;
    }
#endif
    (void)to, (void)values;
    return false;
}

/* The processor does not foresee a stride of a whole slice. Rows that are a power of two apart
 * share a cache set, so only a few may be on their way. */
INLINE void prefetch_rows(const double *row, int64_t stride) {
    imex_prefetch(row, 3 * stride);
}

#include "boxes/lines/phases.h"

void PER_ISA(BAND)(const imex_line_job *job, int64_t first, int count, double *room) {
    const imex_line_job own = *job; /* a copy, which the stores cannot alias */
    const int vectors = (count + LANES - 1) / LANES;
    const unsigned mode = flush_subnormals();
    run_tasks(&own, own.phase, first, vectors, (scratch){(lanes *)room, vectors});
    restore_subnormals(mode);
#if LANES > 2
    if (own.outgrows_cache) /* streamed values are not ordered with other stores */
        _mm_sfence();
#endif
}

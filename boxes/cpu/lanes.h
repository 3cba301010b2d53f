/* The line solver in a CPU's vector lanes, as the function BAND. Each kind of band has a file that
 * defines that, REACH and PARTS, and includes this. */
#include "boxes/cpu/vector.h"
#include "boxes/lines/quartic.h"
#include "boxes/stencil.h"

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
}

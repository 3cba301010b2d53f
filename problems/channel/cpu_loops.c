#include "problems/channel/cpu_loops.h"

#include <string.h>

/* Each loop copies its task, so that no store can alias it. */
#define OVER_PLANES(name, task_type, formula, entries)                                             \
    IMEX_VECTORIZED static void name##_loop(const task_type *given, int64_t planes) {              \
        const task_type task = *given;                                                             \
        const int64_t count = (entries);                                                           \
        for (int64_t p = 0; p < planes; p++) {                                                     \
            _Pragma("omp simd") for (int64_t i = 0; i < count; i++) formula(&task, p, i);          \
        }                                                                                          \
    }

FORMULA void packed_tendency_at(const tendency_task *task, int64_t p, int64_t i) {
    tendency_at(task, p, i, i);
}

OVER_PLANES(velocity, velocity_task, velocity_at, task.grid.modes)
OVER_PLANES(divergence, velocity_task, divergence_at, task.grid.modes)
OVER_PLANES(normal_flux, flux_task, normal_flux_at, channel_plane_values(&task.grid))
OVER_PLANES(shear_flux, flux_task, shear_flux_at, channel_plane_values(&task.grid))
OVER_PLANES(face_flux, flux_task, face_flux_at, channel_plane_values(&task.grid))
OVER_PLANES(tendency, tendency_task, packed_tendency_at, task.grid.modes)
OVER_PLANES(product, product_task, product_at, 2 * task.grid.modes)

void channel_cpu_velocities(const velocity_task *task, int64_t planes, bool as_divergence) {
    velocity_loop(task, planes);
    for (int64_t p = 0; p < planes; p++)
        mean_velocity_at(task, p);
    if (as_divergence)
        divergence_loop(task, planes);
}

void channel_cpu_flux(int flux, const flux_task *task, int64_t planes) {
    (flux == FLUX_UW                      ? shear_flux_loop
     : flux == FLUX_UU || flux == FLUX_WW ? normal_flux_loop
                                          : face_flux_loop)(task, planes);
}

void channel_cpu_tendency(const tendency_task *task, int64_t planes) {
    tendency_loop(task, planes);
    for (int64_t p = 0; p < planes; p++)
        mean_tendency_at(task, p);
}

int channel_cpu_product(const product_task *task, int64_t planes) {
    product_loop(task, planes);
    return 0;
}

/* Doubles that are not negative are ordered as their bits are, with NaN last. */
IMEX_VECTORIZED static void largest_loop(const size_task *given, int64_t planes, double *largest) {
    const size_task task = *given;
    int64_t most;
    memcpy(&most, largest, sizeof most);
    for (int64_t p = 0; p < planes; p++)
        for (int64_t first = 0; first < channel_plane_values(&task.grid); first += task.grid.pitch)
            for (int64_t i = first; i < first + task.grid.nx; i++) {
                const double size = fabs(size_at(&task, p, i));
                int64_t bits;
                memcpy(&bits, &size, sizeof bits);
                most = bits > most ? bits : most;
            }
    memcpy(largest, &most, sizeof most);
}

int channel_cpu_raise_to_largest(const size_task *task, int64_t planes, double *largest) {
    largest_loop(task, planes, largest);
    return 0;
}

/* The CPU's loops over the formulas. Each copies its task, so that no store can alias it. */
#include "problems/channel/cpu_solve.h"
#include "problems/channel/kernels.h"

#include <string.h>

#define OVER_PLANES(name, task_type, formula, entries)                                             \
    IMEX_VECTORIZED static int name(const task_type *given, int64_t planes) {                      \
        const task_type task = *given;                                                             \
        const int64_t count = (entries);                                                           \
        for (int64_t p = 0; p < planes; p++) {                                                     \
            _Pragma("omp simd") for (int64_t i = 0; i < count; i++) formula(&task, p, i);          \
        }                                                                                          \
        return 0;                                                                                  \
    }

OVER_PLANES(wave_velocities, velocity_task, velocity_at, task.grid.modes)
OVER_PLANES(divergence, velocity_task, divergence_at, task.grid.modes)
OVER_PLANES(normal_flux, flux_task, normal_flux_at, channel_plane_values(&task.grid))
OVER_PLANES(shear_flux, flux_task, shear_flux_at, channel_plane_values(&task.grid))
OVER_PLANES(face_flux, flux_task, face_flux_at, channel_plane_values(&task.grid))
OVER_PLANES(wave_tendency, tendency_task, tendency_at, task.grid.modes)
OVER_PLANES(product, product_task, product_at, 2 * task.grid.modes)

static int velocities(const velocity_task *task, int64_t planes) {
    wave_velocities(task, planes);
    for (int64_t p = 0; p < planes; p++)
        mean_velocity_at(task, p);
    return 0;
}

static int tendency(const tendency_task *task, int64_t planes) {
    wave_tendency(task, planes);
    for (int64_t p = 0; p < planes; p++)
        mean_tendency_at(task, p);
    return 0;
}

/* Doubles that are not negative are ordered as their bits are, with NaN last. */
IMEX_VECTORIZED static int largest(const size_task *given, int64_t planes, double *slot,
                                   double *found) {
    (void)slot;
    const size_task task = *given;
    int64_t most = 0;
    for (int64_t p = 0; p < planes; p++)
        for (int64_t first = 0; first < channel_plane_values(&task.grid); first += task.grid.pitch)
            for (int64_t i = first; i < first + task.grid.nx; i++) {
                const double size = fabs(size_at(&task, p, i));
                int64_t bits;
                memcpy(&bits, &size, sizeof bits);
                most = bits > most ? bits : most;
            }
    memcpy(found, &most, sizeof most);
    return 0;
}

static int hold(const solve_task *task, double bulk) {
    hold_flow_rate(&task->grid, task->matrix, bulk, task->state + channel_mean_at(&task->grid, 0),
                   channel_width(&task->grid), task->scratch);
    return 0;
}

const channel_kernels channel_cpu_kernels = {
    .velocities = velocities,
    .divergence = divergence,
    .normal_flux = normal_flux,
    .shear_flux = shear_flux,
    .face_flux = face_flux,
    .tendency = tendency,
    .product = product,
    .largest = largest,
    .lines_at_once = channel_cpu_lines_at_once,
    .solve_scratch = channel_cpu_solve_scratch,
    .solve = channel_cpu_solve,
    .hold_flow_rate = hold,
    .eliminate = channel_cpu_eliminate,
    .substitute = channel_cpu_substitute,
};

/* How <imexrk/box.cuh> hands the library a kernel. Not part of the interface, but compiled into
 * users' programs: members may only be added, at the end. */
#ifndef IMEXRK_DETAIL_BOX_SLAB_H
#define IMEXRK_DETAIL_BOX_SLAB_H

#include <imexrk/box.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Component c at point (i, j, k) is values[c * component + i * stride[0] + ...]. */
typedef struct {
    double *values;
    int64_t component, stride[3];
} imex_box_view;

/* Some slices in device memory. The views and the coordinates start at the first. */
typedef struct {
    double t;
    int64_t first, count[3];
    imex_box_view u, out;
    const double *x[3]; /* NULL for an even line, whose point i lies at start + i spacing */
    double start, spacing;
    void *stream;
} imex_box_slab;

/* Returns a cudaError_t. */
typedef int imex_box_launch_fn(const imex_box_slab *slab, void *user);
IMEX_API imex_status imex_private_set_box_kernel(imex_integrator *rk, int halo,
                                                 imex_box_launch_fn *launch, void *user);

#ifdef __cplusplus
}
#endif

#endif

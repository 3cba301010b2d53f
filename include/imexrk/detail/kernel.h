/* How <imexrk/cuda.cuh> hands the library a kernel. Not part of the interface. */
#ifndef IMEXRK_DETAIL_KERNEL_H
#define IMEXRK_DETAIL_KERNEL_H

#include <imexrk/imexrk.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Raise it with any change to the structs in this folder. */
enum { IMEX_KERNEL_VERSION = 3 };

/* imex_set_explicit_blocks, with a kernel that fuses g. If that is of another version it is left
 * out, so a program that was compiled earlier still runs, but unfused. With a NULL stage, `launch`
 * returns the bytes of the functor that `user` points to. */
typedef int imex_launch_fn(const void *stage, void *user);
IMEX_API imex_status imex_private_set_kernel(imex_integrator *rk, int version, int halo,
                                             imex_block_fn *g, imex_launch_fn *launch, void *user);

#ifdef __cplusplus
}
#endif

#endif

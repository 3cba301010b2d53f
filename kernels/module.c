#include "kernels/module.h"

#include <dlfcn.h>
#include <stddef.h>

/* Its tables are private, so the module must be of the same version. The library's run path leads
 * to its own folder. */
#define MODULE "libimexrk_cuda.so." IMEX_VERSION

imex_status imex_load_cuda(const char *name, const void **table, imex_report *report) {
    void *module = dlopen(MODULE, RTLD_NOW | RTLD_LOCAL);
    const imex_probe *probe = module ? dlsym(module, "imex_cuda_probe") : NULL;
    *table = probe ? dlsym(module, name) : NULL;
    if (!*table)
        return imex_fail(report, IMEX_DEVICE_FAILED,
                         "the CUDA back end cannot be loaded (%s); it is built only where CMake "
                         "finds nvcc, and needs the CUDA libraries",
                         dlerror());
    return probe->find_gpu(report);
}

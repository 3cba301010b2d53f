/* Host memory. */
#include "kernels/memory.h"

#include "kernels/arena.h"

#include <imexrk/imexrk.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum { HUGE_PAGE = 2 << 20 };

void *imex_allocate_bytes(int64_t bytes) {
    const bool huge = bytes >= 2 * (int64_t)HUGE_PAGE;
    void *memory = NULL;
    if (posix_memalign(&memory, huge ? HUGE_PAGE : IMEX_ALIGNMENT, (size_t)bytes) != 0)
        return NULL;
#ifdef MADV_HUGEPAGE
    if (huge) /* only advice: small pages work too */
        (void)madvise(memory, (size_t)(bytes - bytes % HUGE_PAGE), MADV_HUGEPAGE);
#endif
    return memory;
}

int64_t imex_physical_memory(void) {
    const long pages = sysconf(_SC_PHYS_PAGES), page_size = sysconf(_SC_PAGESIZE);
    return pages > 0 && page_size > 0 ? (int64_t)pages * page_size : INT64_MAX;
}

double *imex_allocate(int64_t values) {
    if (values < 1 || values > imex_physical_memory() / (int64_t)sizeof(double))
        return NULL;
    return imex_allocate_bytes(values * (int64_t)sizeof(double));
}

void imex_free(double *array) {
    free(array);
}
